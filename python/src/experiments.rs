//! Random instances, and sweeps and thresholds over them.

use std::collections::HashMap;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use skewrank::experiments::{Cell, Regime, Sweep, Threshold, ThresholdSearch};
use skewrank::metrics::{Accuracy, ItemScores};
use skewrank::model::{Model, Schedule, Scores, Sparsity};

use crate::keywords::{Keywords, Value};
use crate::messages::{as_keyword, exception};
use crate::own_methods::{self, Listed};
use crate::table::Table;
use crate::work;

type Way = fn(f64) -> Sparsity;

/// The one of `p`, `density` and `snr` that is given, or else the `usual` p.
fn sparsity<T: Value>(keywords: &Keywords<'_>, usual: Option<T>) -> PyResult<(Way, T)> {
    let ways: [(&str, Way); 3] = [("p", Sparsity::Probability), ("density", Sparsity::Density), ("snr", Sparsity::Snr)];
    let mut given = Vec::new();
    for (name, way) in ways {
        given.extend(keywords.optional(name)?.map(|value| (way, value)));
    }
    let only = given.pop().or(usual.map(|p| (ways[0].1, p))).filter(|_| given.is_empty());
    only.ok_or_else(|| PyTypeError::new_err("give exactly one of p, density and snr, such as density=4"))
}

/// The schedules that have been read, by their paths.
type Schedules = HashMap<PathBuf, Schedule>;

fn regime(keywords: &Keywords<'_>, schedules: &mut Schedules) -> PyResult<Regime> {
    let mut regime = Regime::default();
    if let Some(path) = keywords.optional::<PathBuf>("schedule")? {
        let schedule = schedules.get(&path).cloned().map_or_else(|| Schedule::read(&path), Ok).map_err(exception)?;
        regime.schedule = Some(schedules.entry(path).or_insert(schedule).clone());
    }
    regime.scores = true_scores(keywords, regime.schedule.as_ref())?;
    regime.graph = keywords.parsed("graph")?.unwrap_or_default();
    keywords.update("noise", &mut regime.noise)?;
    keywords.update("wins", &mut regime.wins)?;
    keywords.update("seed", &mut regime.seed)?;
    Ok(regime)
}

fn regimes(listed: &[Keywords<'_>]) -> PyResult<Vec<Regime>> {
    let mut schedules = Schedules::new();
    listed.iter().map(|keywords| regime(keywords, &mut schedules)).collect()
}

/// A schedule's items find their scores by name, if the scores have names.
fn true_scores(keywords: &Keywords<'_>, schedule: Option<&Schedule>) -> PyResult<Scores> {
    let Some(scores) = keywords.optional::<Vec<f64>>("given_scores")? else {
        return keywords.parsed("scores").map(Option::unwrap_or_default);
    };
    match schedule.zip(keywords.optional::<Vec<String>>("given_names")?) {
        Some((schedule, names)) => {
            ItemScores::new(names.iter().zip(scores)).and_then(|named| schedule.scores_from(&named)).map_err(exception)
        }
        None => Ok(Scores::Given(scores)),
    }
}

/// Adds the columns of the regimes that `is_shown` by its place.
fn add_regimes<Row>(
    table: &Table<Row>,
    regimes: &[Regime],
    cell: fn(&Row) -> Cell,
    is_shown: impl Fn(usize) -> bool,
) -> PyResult<()> {
    let labels: Vec<_> = regimes.iter().map(Regime::labels).collect();
    for (place, name) in Regime::COLUMNS.into_iter().enumerate().filter(|&(place, _)| is_shown(place)) {
        match name {
            "noise" => table.values(name, |row| regimes[cell(row).regime].noise),
            "seed" => table.values(name, |row| regimes[cell(row).regime].seed),
            "wins" => table.values(name, |row| regimes[cell(row).regime].wins),
            _ => table.texts(name, |row| labels[cell(row).regime][place].clone()),
        }?;
    }
    Ok(())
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
    let Regime { scores, graph, schedule, noise, seed, wins, .. } = regime(&keywords, &mut Schedules::new())?;
    let (way, value) = sparsity(&keywords, schedule.as_ref().map(Schedule::p))?;
    let n = match (keywords.optional("n")?, &schedule, &scores) {
        (Some(n), ..) => n,
        (_, Some(schedule), _) => schedule.n(),
        (.., Scores::Given(scores)) => scores.len(),
        _ => keywords.required("n")?,
    };
    let mut model = Model::new(n, way(value), keywords.required("eta")?);
    (model.scores, model.graph, model.schedule) = (scores, graph, schedule);
    (model.noise, model.seed, model.wins) = (noise, seed, wins);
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
    let connectivity_threshold =
        if model.schedule.is_some() { 0.0 } else { model.graph.connectivity_threshold(model.n) };
    Ok(Instance { a, b, margin: margin.into_pyarray(py), truth, p: instance.p(), snr, connectivity_threshold })
}

/// The rows as columns, and a sentence on each cell that was left out.
#[pyfunction]
pub fn sweep<'py>(
    keywords: Keywords<'py>,
    settings: Vec<Keywords<'py>>,
    methods: Listed,
) -> PyResult<(Bound<'py, PyDict>, Vec<String>)> {
    let regimes = regimes(&settings)?;
    let has_schedule = regimes.iter().any(|regime| regime.schedule.is_some());
    let (way, values) = sparsity::<Vec<f64>>(&keywords, has_schedule.then(Vec::new))?;
    let mut sweep =
        Sweep::new(keywords.required("n")?, values.into_iter().map(way).collect(), keywords.required("eta")?);
    sweep.regimes = regimes;
    keywords.update("trials", &mut sweep.trials)?;
    sweep.top = keywords.optional("top")?;
    let (output, resume) = (keywords.optional::<PathBuf>("output")?, keywords.required("resume")?);
    let has_own = methods.iter().any(|(_, method)| method.bind(keywords.py()).is_callable());
    let results = own_methods::run(&keywords, methods, |methods, progress| {
        sweep.progress = progress;
        output.map_or_else(|| sweep.run_with(methods), |path| sweep.run_into(methods, &path, resume))
    })?;

    let table = Table::new(keywords.py(), &results.rows);
    table.counts("n", |row| row.cell.n)?;
    table.values("p", |row| row.cell.p)?;
    table.values("eta", |row| row.cell.eta)?;
    table.values("snr", |row| row.cell.snr)?;
    table.texts("method", |row| row.method.as_str())?;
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
    add_regimes(&table, &sweep.regimes, |row| row.cell, |_| true)?;
    if has_own {
        table.texts("failure", |row| row.failure.as_deref())?;
    }
    let impossible = results.impossible.iter().map(|cell| format!("{cell} needs p = {:.3}, above 1", cell.p));
    Ok((table.columns, impossible.collect()))
}

/// The thresholds as columns, and the warnings about them.
#[pyfunction]
pub fn threshold<'py>(
    keywords: Keywords<'py>,
    settings: Vec<Keywords<'py>>,
    methods: Listed,
) -> PyResult<(Bound<'py, PyDict>, Vec<String>)> {
    let taus: Vec<f64> = keywords.required("tau")?;
    let mut search = ThresholdSearch::new(keywords.required("n")?, keywords.required("eta")?, f64::NAN);
    search.regimes = regimes(&settings)?;
    search.max_density =
        keywords.optional("max_density")?.unwrap_or(ThresholdSearch::usual_max_density(&search.regimes));
    keywords.update("trials", &mut search.trials)?;
    let mut targets = Vec::new();
    let thresholds = own_methods::run(&keywords, methods, |methods, progress| {
        search.progress = progress;
        let mut found = Vec::new();
        for &tau in &taus {
            search.tau = tau;
            found.extend(search.run_with(methods)?);
            targets.resize(found.len(), tau);
        }
        Ok(found)
    })?;

    let table = Table::new(keywords.py(), &thresholds);
    table.counts("n", |row| row.cell.n)?;
    table.values("eta", |row| row.cell.eta)?;
    table.texts("method", |row| row.method.as_str())?;
    for (position, name) in Threshold::FIGURES.iter().enumerate() {
        table.optional(name, |row| row.figures().nth(position).flatten())?;
    }
    let regimes = &search.regimes;
    if regimes.iter().any(|regime| regime.schedule.is_some()) {
        table.optional("comparisons", |row| row.reached.then(|| row.cell.comparisons().round()))?;
        table.optional("more_comparisons", |row| row.more_comparisons(regimes[row.cell.regime].schedule.as_ref()?))?;
    }
    let varying = Regime::varying(regimes);
    add_regimes(&table, regimes, |row| row.cell, |place| varying.contains(&place))?;
    if taus.len() > 1 {
        table.columns.set_item("tau", targets.into_pyarray(keywords.py()))?;
    }
    let warnings = thresholds.iter().flat_map(|row| row.warnings(search.max_density));
    Ok((table.columns, warnings.map(|warning| warning.worded(as_keyword)).collect()))
}
