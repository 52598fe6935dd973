//! The class that holds a ranking. Its methods are in `ranking.rs`.

use pyo3::prelude::*;

/// A fit, from which Python takes only what its caller asks for.
#[pyclass(frozen, module = "skewrank._native")]
pub struct Ranking(pub skewrank::Ranking);
