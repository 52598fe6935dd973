//! Comparisons from files and from columns.

use std::borrow::Cow;
use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use skewrank::input::{self, Column, column_error, column_wanted};

use crate::keywords::Keywords;
use crate::messages::as_keyword;
use crate::work;

/// Checked comparisons, ready to be ranked.
#[pyclass(module = "skewrank._native")]
pub struct Comparisons(Option<skewrank::Comparisons>);

impl Comparisons {
    pub fn new(comparisons: skewrank::Comparisons) -> Self {
        Self(Some(comparisons))
    }

    pub fn get(&self) -> PyResult<&skewrank::Comparisons> {
        self.0.as_ref().ok_or_else(used_up)
    }

    /// Hands the comparisons over, so that their memory can be reused.
    pub fn take(&mut self) -> PyResult<skewrank::Comparisons> {
        self.0.take().ok_or_else(used_up)
    }
}

fn used_up() -> PyErr {
    PyValueError::new_err("these comparisons were used up by rank")
}

#[pymethods]
impl Comparisons {
    fn notices(&self) -> PyResult<Vec<String>> {
        Ok(self.get()?.notice_messages().map(|notice| notice.worded(as_keyword)).collect())
    }

    fn assume(&mut self, assumption: &str) -> PyResult<()> {
        self.0.as_mut().ok_or_else(used_up).map(|comparisons| comparisons.assume(assumption))
    }
}

#[pyfunction]
pub fn read_files(paths: Vec<PathBuf>, keywords: Keywords<'_>) -> PyResult<Comparisons> {
    let mut options = keywords.read_options()?;
    work::run(&keywords, |progress| {
        options.progress = progress;
        input::read(&paths, &options).map(Comparisons::new)
    })
}

/// `None` if the comma-separated text is no cross table.
#[pyfunction]
pub fn read_cross_table(text: &[u8], keywords: Keywords<'_>) -> PyResult<Option<Comparisons>> {
    let options = keywords.read_options()?;
    work::run(&keywords, |_| Ok(input::read_cross_table(text, &options)?.map(Comparisons::new)))
}

/// The classes of `skewrank._columns`, told apart by their attributes.
#[derive(FromPyObject)]
pub enum Encoded<'py> {
    Integers {
        integers: PyReadonlyArray1<'py, i64>,
    },
    Floats {
        floats: PyReadonlyArray1<'py, f64>,
    },
    Days {
        days: PyReadonlyArray1<'py, f64>,
    },
    Labels {
        codes: PyReadonlyArray1<'py, i32>,
        labels: Vec<String>,
    },
    Unusable {
        #[pyo3(attribute("error"))]
        _error: Bound<'py, PyAny>,
    },
}

impl Encoded<'_> {
    /// Borrows the arrays, and moves the labels out. `None` if the column is unusable.
    fn lend(&mut self) -> PyResult<Option<Column<'_>>> {
        Ok(Some(match self {
            Self::Integers { integers } => Column::Integers(Cow::Borrowed(integers.as_slice()?)),
            Self::Floats { floats } => Column::Floats(Cow::Borrowed(floats.as_slice()?)),
            Self::Days { days } => Column::Days(Cow::Borrowed(days.as_slice()?)),
            Self::Labels { codes, labels } => {
                Column::Labels { codes: Cow::Borrowed(codes.as_slice()?), labels: std::mem::take(labels) }
            }
            Self::Unusable { .. } => return Ok(None),
        }))
    }
}

/// The comparisons, or the position of a column that is wanted but `None`, or is needed but unusable.
///
/// The caller converts that column and calls again. So unused columns cost nothing, and no worker needs the GIL.
#[pyfunction]
pub fn read_columns<'py>(
    names: Vec<String>,
    mut columns: Vec<Option<Encoded<'py>>>,
    keywords: Keywords<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    let mut options = keywords.read_options()?;
    let lent = columns.iter_mut().map(|column| column.as_mut().map(Encoded::lend).transpose());
    let mut lent = lent.collect::<PyResult<Vec<_>>>()?;
    let read = work::run(&keywords, |progress| {
        options.progress = progress;
        let mut last_refused = None;
        let fetch = |position: usize| {
            let error = match lent[position].as_mut().map(Option::take) {
                Some(Some(column)) => return Ok(column),
                Some(None) => column_error(&names[position], "cannot be converted"),
                None => column_wanted(),
            };
            last_refused = Some((position, error.clone()));
            Err(error)
        };
        match (input::read_columns(&names, fetch, &options), last_refused) {
            (Err(error), Some((position, refusal))) if error == refusal => Ok(Err(position)),
            (comparisons, _) => comparisons.map(Ok),
        }
    })?;
    match read {
        Ok(comparisons) => Comparisons::new(comparisons).into_bound_py_any(keywords.py()),
        Err(position) => position.into_bound_py_any(keywords.py()),
    }
}
