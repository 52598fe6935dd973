//! Results as a dictionary of columns, which `skewrank.Table` wraps.

use numpy::{Element, IntoPyArray};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// Rows, and the columns taken from them so far.
pub struct Table<'a, 'py, Row> {
    rows: &'a [Row],
    pub columns: Bound<'py, PyDict>,
}

impl<'a, 'py, Row> Table<'a, 'py, Row> {
    pub fn new(py: Python<'py>, rows: &'a [Row]) -> Self {
        Self { rows, columns: PyDict::new(py) }
    }

    pub fn values<T: Element>(&self, name: &str, value: impl Fn(&'a Row) -> T) -> PyResult<()> {
        let values: Vec<T> = self.rows.iter().map(value).collect();
        self.columns.set_item(name, values.into_pyarray(self.columns.py()))
    }

    /// Signed, because differences of unsigned integers wrap around in NumPy.
    pub fn counts(&self, name: &str, count: impl Fn(&'a Row) -> usize) -> PyResult<()> {
        self.values(name, |row| count(row) as i64)
    }

    pub fn optional(&self, name: &str, value: impl Fn(&'a Row) -> Option<f64>) -> PyResult<()> {
        self.values(name, |row| value(row).unwrap_or(f64::NAN))
    }

    pub fn texts<T: IntoPyObject<'py>>(&self, name: &str, text: impl Fn(&'a Row) -> T) -> PyResult<()> {
        self.columns.set_item(name, PyList::new(self.columns.py(), self.rows.iter().map(text))?)
    }
}
