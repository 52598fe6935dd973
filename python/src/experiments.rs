//! Random instances, and sweeps and thresholds over them.

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use skewrank::experiments::{Sweep, Threshold, ThresholdSearch};
use skewrank::metrics::Accuracy;
use skewrank::model::{Model, Scores, Sparsity};

use crate::keywords::{Keywords, Value};
use crate::messages::as_keyword;
use crate::table::Table;
use crate::work;

type Way = fn(f64) -> Sparsity;

/// The one of `p`, `density` and `snr` that is given.
fn sparsity<T: Value>(keywords: &Keywords<'_>) -> PyResult<(Way, T)> {
    let ways: [(&str, Way); 3] = [("p", Sparsity::Probability), ("density", Sparsity::Density), ("snr", Sparsity::Snr)];
    let mut given = Vec::new();
    for (name, way) in ways {
        given.extend(keywords.optional(name)?.map(|value| (way, value)));
    }
    let only = given.pop().filter(|_| given.is_empty());
    only.ok_or_else(|| PyTypeError::new_err("give exactly one of p, density and snr, such as density=4"))
}

fn true_scores(keywords: &Keywords<'_>) -> PyResult<Scores> {
    match keywords.optional("given_scores")? {
        Some(scores) => Ok(Scores::Given(scores)),
        None => keywords.parsed("scores").map(Option::unwrap_or_default),
    }
}

#[derive(IntoPyObject)]
pub struct Instance<'py> {
    a: Bound<'py, PyArray1<i64>>,
    b: Bound<'py, PyArray1<i64>>,
    margin: Bound<'py, PyArray1<f64>>,
    truth: Bound<'py, PyArray1<f64>>,
    p: f64,
    snr: f64,
    connectivity_threshold: f64,
}

#[pyfunction]
pub fn generate(keywords: Keywords<'_>) -> PyResult<Instance<'_>> {
    let (way, value) = sparsity(&keywords)?;
    let mut model = Model::new(keywords.required("n")?, way(value), keywords.required("eta")?);
    model.scores = true_scores(&keywords)?;
    model.graph = keywords.parsed("graph")?.unwrap_or_default();
    keywords.update("noise", &mut model.noise)?;
    keywords.update("wins", &mut model.wins)?;
    keywords.update("seed", &mut model.seed)?;
    keywords.update("trial", &mut model.trial)?;
    let (items, margin, snr, instance) = work::run(&keywords, |_| {
        let instance = model.instance()?;
        let (a, b, margin) = instance.edges()?;
        let items: [Vec<i64>; 2] = [a, b].map(|ids| ids.into_par_iter().map(i64::from).collect());
        Ok((items, margin, instance.theory().snr, instance))
    })?;
    let py = keywords.py();
    let [a, b] = items.map(|ids| ids.into_pyarray(py));
    let truth = PyArray1::from_slice(py, instance.truth());
    let connectivity_threshold = model.graph.connectivity_threshold(model.n);
    Ok(Instance { a, b, margin: margin.into_pyarray(py), truth, p: instance.p(), snr, connectivity_threshold })
}

/// The rows as columns, and a sentence on each cell that was left out.
#[pyfunction]
pub fn sweep(keywords: Keywords<'_>) -> PyResult<(Bound<'_, PyDict>, Vec<String>)> {
    let (way, values) = sparsity::<Vec<f64>>(&keywords)?;
    let mut sweep =
        Sweep::new(keywords.required("n")?, values.into_iter().map(way).collect(), keywords.required("eta")?);
    sweep.methods = keywords.methods()?;
    sweep.scores = true_scores(&keywords)?;
    sweep.graph = keywords.parsed("graph")?.unwrap_or_default();
    keywords.update("trials", &mut sweep.trials)?;
    keywords.update("noise", &mut sweep.noise)?;
    keywords.update("wins", &mut sweep.wins)?;
    sweep.top = keywords.optional("top")?;
    keywords.update("seed", &mut sweep.seed)?;
    let results = work::run(&keywords, |progress| {
        sweep.progress = progress;
        sweep.run()
    })?;

    let table = Table::new(keywords.py(), &results.rows);
    table.counts("n", |row| row.cell.n)?;
    table.values("p", |row| row.cell.p)?;
    table.values("eta", |row| row.cell.eta)?;
    table.values("snr", |row| row.cell.snr)?;
    table.texts("method", |row| row.method.name())?;
    table.counts("trial", |row| row.trial as usize)?;
    for (position, name) in Accuracy::NAMES.iter().enumerate() {
        table.optional(name, |row| row.accuracy.values().nth(position))?;
    }
    table.optional("alignment", |row| row.alignment)?;
    table.counts("components", |row| row.components)?;
    table.counts("products", |row| row.products)?;
    table.values("seconds", |row| row.seconds)?;
    table.values("converged", |row| row.converged)?;
    table.counts("comparisons", |row| row.comparisons)?;
    table.values("density", |row| row.cell.density)?;
    if sweep.top.is_some() {
        table.optional("top_share", |row| row.top_share)?;
    }
    let impossible = results.impossible.iter().map(|cell| format!("{cell} needs p = {:.3}, above 1", cell.p));
    Ok((table.columns, impossible.collect()))
}

/// The thresholds as columns, and the warnings about them.
#[pyfunction]
pub fn threshold(keywords: Keywords<'_>) -> PyResult<(Bound<'_, PyDict>, Vec<String>)> {
    let mut search =
        ThresholdSearch::new(keywords.required("n")?, keywords.required("eta")?, keywords.required("tau")?);
    search.methods = keywords.methods()?;
    search.scores = true_scores(&keywords)?;
    search.graph = keywords.parsed("graph")?.unwrap_or_default();
    keywords.update("max_density", &mut search.max_density)?;
    keywords.update("trials", &mut search.trials)?;
    keywords.update("noise", &mut search.noise)?;
    keywords.update("wins", &mut search.wins)?;
    keywords.update("seed", &mut search.seed)?;
    let thresholds = work::run(&keywords, |progress| {
        search.progress = progress;
        search.run()
    })?;

    let table = Table::new(keywords.py(), &thresholds);
    table.counts("n", |row| row.cell.n)?;
    table.values("eta", |row| row.cell.eta)?;
    table.texts("method", |row| row.method.name())?;
    for (position, name) in Threshold::FIGURES.iter().enumerate() {
        table.optional(name, |row| row.figures().nth(position).flatten())?;
    }
    let warnings = thresholds.iter().flat_map(|row| row.warnings(search.max_density));
    Ok((table.columns, warnings.map(|warning| warning.worded(as_keyword)).collect()))
}
