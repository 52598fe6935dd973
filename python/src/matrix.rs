//! Sparse antisymmetric matrices: as comparisons, and for the bare eigensolver.

use numpy::{Complex64, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use skewrank::Convergence;
use skewrank::sprs::CsMatViewI;

use crate::keywords::Keywords;
use crate::reading::Comparisons;
use crate::work;

/// `skewrank._matrix.Csr`: a square matrix in compressed rows.
#[derive(FromPyObject)]
pub struct Csr<'py> {
    size: usize,
    indptr: PyReadonlyArray1<'py, i64>,
    indices: PyReadonlyArray1<'py, i32>,
    data: PyReadonlyArray1<'py, f64>,
}

impl Csr<'_> {
    fn view(&self) -> PyResult<CsMatViewI<'_, f64, i32, i64>> {
        let shape = (self.size, self.size);
        CsMatViewI::try_new(shape, self.indptr.as_slice()?, self.indices.as_slice()?, self.data.as_slice()?)
            .map_err(|(.., cause)| PyValueError::new_err(format!("the sparse matrix is malformed: {cause}")))
    }
}

#[pyfunction]
pub fn read_matrix(matrix: Csr<'_>, keywords: Keywords<'_>) -> PyResult<Comparisons> {
    let view = matrix.view()?;
    work::run(&keywords, |_| skewrank::Comparisons::from_matrix(view).map(Comparisons::new))
}

#[derive(IntoPyObject)]
pub struct Eigenpair<'py> {
    value: f64,
    vector: Bound<'py, PyArray1<Complex64>>,
    converged: bool,
    residual: f64,
    products: usize,
}

#[pyfunction]
pub fn top_eigenpair<'py>(matrix: Csr<'py>, keywords: Keywords<'py>) -> PyResult<Eigenpair<'py>> {
    let view = matrix.view()?;
    let mut options = keywords.fit_options()?;
    let pair = work::run(&keywords, |progress| {
        options.progress = progress;
        skewrank::top_eigenpair(view, &options)
    })?;
    let Convergence { converged, residual, products, .. } = pair.convergence;
    Ok(Eigenpair { value: pair.value, vector: pair.vector.into_pyarray(keywords.py()), converged, residual, products })
}
