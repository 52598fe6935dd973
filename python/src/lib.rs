//! `skewrank._native`: the library behind plain arrays and dictionaries. `skewrank/_native.pyi` gives the types.

mod experiments;
mod fit;
mod groups;
mod history;
mod keywords;
mod matrix;
mod messages;
mod model;
mod own_methods;
mod page;
mod pool;
mod ranking;
mod reading;
mod scores;
mod table;
mod work;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = skewrank::cli::run(arguments);
        // Only a Rust `main` flushes on exit.
        let _ = std::io::stdout().flush();
        status
    })
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        experiments::{generate, sweep, threshold},
        groups::{GroupRankings, rank_groups},
        history::{History, history},
        matrix::{read_matrix, top_eigenpair},
        model::{from_model_json, load, save, to_model_json, update},
        ranking::{Ranking, compare, next_pairs, rank},
        reading::{Comparisons, read_columns, read_cross_table, read_files},
        run_command,
        scores::{Scores, read_scores},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::pool::end_before_forks(module.py())
    }
}
