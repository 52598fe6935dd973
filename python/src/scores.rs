//! Scores by name, measured against true scores or comparisons.

use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use skewrank::metrics::{Accuracy, ItemScores, ScoreFile};

use crate::keywords::Keywords;
use crate::messages::exception;
use crate::reading::Comparisons;
use crate::work;

/// A ranking or a truth.
#[pyclass(frozen, module = "skewrank._native")]
pub struct Scores(ItemScores);

/// The scores in a file, and the warnings about it.
#[pyfunction]
pub fn read_scores(path: PathBuf, keywords: Keywords<'_>) -> PyResult<(Scores, Vec<String>)> {
    let (columns, ignore_case) = (keywords.optional("columns")?, keywords.optional("ignore_case")?.unwrap_or(false));
    let file = work::run(&keywords, |_| ScoreFile::read(&path, columns.as_ref(), ignore_case))?;
    Ok((Scores(file.scores), file.warnings))
}

#[pymethods]
impl Scores {
    #[new]
    fn new(py: Python<'_>, names: Vec<String>, scores: PyReadonlyArray1<'_, f64>, ignore_case: bool) -> PyResult<Self> {
        let mut all = ItemScores::empty(ignore_case);
        let mut pairs = names.iter().zip(scores.as_slice()?);
        py.detach(|| pairs.try_for_each(|(name, &score)| all.push(name, score))).map_err(exception)?;
        Ok(Self(all))
    }

    fn against_truth<'py>(&self, truth: &Self, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
        let found = work::run(&keywords, |_| self.0.against_truth(&truth.0))?;
        let measures = PyDict::new(keywords.py());
        measures.set_item("items", found.items)?;
        Accuracy::NAMES
            .iter()
            .zip(found.accuracy.values())
            .try_for_each(|(key, value)| measures.set_item(key, value))?;
        if let Some(top) = keywords.optional("top")? {
            measures.set_item("top_share", work::run(&keywords, |_| self.0.top_share(&truth.0, top))?)?;
        }
        measures.set_item("missing_items", found.missing)?;
        measures.set_item("extra_items", found.extra)?;
        Ok(measures)
    }

    fn against_comparisons<'py>(&self, games: &Comparisons, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
        let games = games.get()?;
        let found = work::run(&keywords, |_| self.0.against_comparisons(games))?;
        let measures = PyDict::new(keywords.py());
        measures.set_item("comparisons", found.comparisons)?;
        measures.set_item("upsets", found.rate)?;
        measures.set_item("unranked_items", found.unranked)?;
        Ok(measures)
    }
}
