//! The bare eigensolver, for callers who bring their own matrix.

use num_complex::Complex64;
use sprs::{CsMatViewI, SpIndex};

use super::prepare::unit_near;
use crate::matrix::{Graph, Matrix};
use crate::methods::spectral;
use crate::parallel::{SingleProcess, vector};
use crate::{Comparisons, Convergence, Error, Options, Result};

/// The top eigenpair of `iS`, with the evidence that it is one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigenpair {
    /// The largest eigenvalue, which is the largest singular value of `S`.
    pub value: f64,
    /// Of length 1. Its phase is arbitrary.
    pub vector: Vec<Complex64>,
    /// Whether, and at what cost, the tolerance was met.
    pub convergence: Convergence,
}

/// The top eigenpair of `iS` for a real antisymmetric `S`, which is checked.
///
/// Of the options, `solver`, `tol`, `max_products`, `seed` and `progress` apply.
pub fn top_eigenpair<I: SpIndex, P: SpIndex>(
    matrix: CsMatViewI<'_, f64, I, P>,
    options: &Options,
) -> Result<Eigenpair> {
    options.check()?;
    let mut rows = Comparisons::from_matrix(matrix)?.rows;
    let largest = vector::largest(&rows.margin);
    if largest == 0.0 {
        return Err(Error::data("the matrix is zero, so every vector is an eigenvector"));
    }
    let unit = unit_near(largest);
    vector::map_in_place(&mut rows.margin, |_, value| value / unit);
    let graph = Graph::new(Matrix::new(rows), &SingleProcess);
    let pair =
        spectral::top_eigenvector(&graph.pattern, &graph.margin, None, &SingleProcess, options, options.limits())?;
    let vector = pair.u.iter().zip(&pair.v).map(|(&u, &v)| Complex64::new(u, v) / 2f64.sqrt()).collect();
    Ok(Eigenpair { value: pair.value * unit, vector, convergence: pair.convergence })
}
