//! Saved models: writing, opening and updating them.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::keywords::Keywords;
use crate::ranking::Ranking;
use crate::reading::Comparisons;
use crate::work;

#[pyfunction]
pub fn load(path: PathBuf, keywords: Keywords<'_>) -> PyResult<Ranking> {
    let options = keywords.fit_options()?;
    work::run(&keywords, |_| skewrank::Ranking::load(path, &options).map(Ranking))
}

#[pyfunction]
pub fn from_model_json(text: &str, keywords: Keywords<'_>) -> PyResult<Ranking> {
    let options = keywords.fit_options()?;
    work::run(&keywords, |_| skewrank::Ranking::from_model_json(text, &options).map(Ranking))
}

#[pyfunction]
pub fn save(model: &Ranking, path: PathBuf, keywords: Keywords<'_>) -> PyResult<()> {
    work::run(&keywords, |_| model.0.save(path))
}

/// `None` if the method predicts nothing.
#[pyfunction]
pub fn to_model_json(model: &Ranking) -> Option<String> {
    model.0.to_model_json().ok()
}

#[pyfunction]
pub fn update(model: &Ranking, comparisons: &Comparisons, keywords: Keywords<'_>) -> PyResult<Ranking> {
    let mut options = keywords.fit_options()?;
    // Without a date of their own, the comparisons were read as the model's first were.
    if !keywords.has("date")? {
        options.home = keywords.read_options()?.home;
    }
    let comparisons = comparisons.get()?;
    work::run(&keywords, |progress| {
        options.progress = progress;
        model.0.update(comparisons, &options).map(Ranking)
    })
}
