//! Ranking, predicting and cross-validating.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use rayon::prelude::*;
use skewrank::{Error, ErrorKind, Estimate, MethodScore};

use crate::keywords::Keywords;
use crate::messages::{as_keyword, exception};
use crate::page::page;
use crate::reading::Comparisons;
use crate::table::Table;
use crate::work;

/// A fit, from which Python takes only what its caller asks for.
#[pyclass(frozen, module = "skewrank._native")]
pub struct Ranking(pub skewrank::Ranking);

#[pyfunction]
pub fn rank(comparisons: &mut Comparisons, keywords: Keywords<'_>) -> PyResult<Ranking> {
    let mut options = keywords.fit_options()?;
    let comparisons = comparisons.take()?;
    work::run(&keywords, |progress| {
        options.progress = progress;
        comparisons.into_ranking(&options).map(Ranking)
    })
}

#[pymethods]
impl Ranking {
    fn integer_items<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<i64>>> {
        self.0.integer_items().map(|items| PyArray1::from_iter(py, items))
    }

    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, self.0.iter().map(|line| line.item))
    }

    /// Every column of the command line's output but `item`.
    fn columns<'py>(&self, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
        type Both = (Vec<i64>, Vec<f64>);
        let ((rank, score), (component, comparisons)): (Both, Both) = work::run(&keywords, |_| {
            let lines = (0..self.0.len()).into_par_iter().map(|place| self.0.at(place));
            Ok(lines.map(|line| ((line.rank as i64, line.score), (line.component as i64, line.comparisons))).collect())
        })?;
        let intervals: Vec<_> = self.0.iter().map_while(|line| line.interval).collect();
        let py = keywords.py();
        let table = Table::new(py, &intervals);
        table.columns.set_item("rank", rank.into_pyarray(py))?;
        table.columns.set_item("score", score.into_pyarray(py))?;
        table.columns.set_item("comparisons", comparisons.into_pyarray(py))?;
        table.columns.set_item("component", component.into_pyarray(py))?;
        if keywords.required("intervals")? {
            table.values("score_low", |interval| interval.score_low)?;
            table.values("score_high", |interval| interval.score_high)?;
            table.counts("rank_low", |interval| interval.rank_low)?;
            table.counts("rank_high", |interval| interval.rank_high)?;
        }
        Ok(table.columns)
    }

    fn outliers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let outliers: Vec<_> = self.0.outliers().collect();
        let table = Table::new(py, &outliers);
        table.texts("file", |outlier| outlier.file.unwrap_or_default())?;
        table.values("line", |outlier| outlier.line as i64)?;
        table.texts("a", |outlier| &outlier.a)?;
        table.texts("b", |outlier| &outlier.b)?;
        table.values("margin", |outlier| outlier.margin)?;
        table.values("expected_margin", |outlier| outlier.expected_margin)?;
        table.values("outlier_probability", |outlier| outlier.probability)?;
        Ok(table.columns)
    }

    fn report_json(&self) -> String {
        self.0.report().to_worded_json(as_keyword)
    }

    fn page(&self, keywords: Keywords<'_>) -> PyResult<String> {
        page(&keywords, |page| Ok(page.of_ranking(&self.0)))
    }

    fn summary(&self) -> String {
        self.0.report().summary().worded(as_keyword)
    }

    /// Each warning, and whether it is about convergence.
    fn warnings(&self) -> Vec<(String, bool)> {
        let is_unfinished = |warning: &_| matches!(warning, &skewrank::Warning::NotConverged { .. });
        let report = self.0.report();
        let messages = report.warning_messages().map(|message| message.worded(as_keyword));
        messages.zip(report.warnings.iter().map(is_unfinished)).collect()
    }

    /// A row a pair. One without an answer has a note and a help text.
    fn predict<'py>(
        &self,
        py: Python<'py>,
        a: Vec<String>,
        b: Vec<String>,
        neutral_ground: bool,
        covariates: Vec<(String, Vec<f64>)>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let answer = |(row, (a, b)): (usize, (&String, &String))| {
            py.check_signals()?;
            let values: Vec<_> = covariates.iter().map(|(name, values)| (name.as_str(), values[row])).collect();
            match self.0.predict_with(a, b, !neutral_ground, &values) {
                Err(error) if error.kind() == ErrorKind::Usage && !values.is_empty() => Err(exception(error)),
                answer => Ok(answer),
            }
        };
        let answers = a.iter().zip(&b).enumerate().map(answer).collect::<PyResult<Vec<_>>>()?;
        let table = Table::new(py, &answers);
        table.optional("expected_margin", |answer| answer.as_ref().ok()?.expected_margin)?;
        table.optional("win_probability", |answer| Some(answer.as_ref().ok()?.win_probability))?;
        table.texts("note", |answer| answer.as_ref().err().map_or("", Error::message))?;
        table.optional("draw_probability", |answer| answer.as_ref().ok()?.draw_probability)?;
        table.optional("outright_win_probability", |answer| answer.as_ref().ok()?.outright_win_probability)?;
        let help = |answer: &skewrank::Result<_>| Some(answer.as_ref().err()?.typed_help()?.worded(as_keyword));
        table.columns.set_item("help", answers.iter().map(help).collect::<Vec<_>>())?;
        Ok(table.columns)
    }
}

#[pyfunction]
pub fn compare<'py>(comparisons: &Comparisons, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
    let mut options = keywords.fit_options()?;
    let methods = keywords.methods()?;
    let folds = keywords.required("folds")?;
    let validate = if keywords.required("forward")? { skewrank::compare_forward } else { skewrank::compare };
    let comparisons = comparisons.get()?;
    let scores = work::run(&keywords, |progress| {
        options.progress = progress;
        validate(comparisons, &methods, folds, &options)
    })?;
    let table = Table::new(keywords.py(), &scores);
    let estimates = |name: &str, estimate: fn(&MethodScore) -> Option<Estimate>| {
        table.optional(name, |score| estimate(score).map(|mean| mean.value))?;
        table.optional(&format!("{name}_se"), |score| estimate(score).map(|mean| mean.standard_error))
    };
    table.texts("method", |score| score.method.name())?;
    table.texts("verdict", |score| score.verdict.name())?;
    estimates("accuracy", |score| Some(score.accuracy))?;
    estimates("log_loss", |score| score.log_loss)?;
    estimates("margin_error", |score| score.margin_error)?;
    table.optional("upsets", |score| score.upsets)?;
    table.values("seconds", |score| score.seconds)?;
    table.values("converged", |score| score.converged)?;
    if options.auto_half_life {
        table.optional("half_life_days", |score| score.half_life_days.filter(|days| days.is_finite()))?;
    }
    Ok(table.columns)
}
