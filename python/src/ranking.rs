//! Ranking, predicting and cross-validating.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use rayon::prelude::*;
use skewrank::{ErrorKind, Estimate, MethodScore, Prediction};

pub use crate::fit::Ranking;
use crate::keywords::Keywords;
use crate::messages::{as_keyword, exception};
use crate::page::page;
use crate::reading::Comparisons;
use crate::table::Table;
use crate::work;

#[pyfunction]
pub fn rank(comparisons: &mut Comparisons, keywords: Keywords<'_>) -> PyResult<Ranking> {
    let mut options = keywords.fit_options()?;
    // A saved model can then show its records.
    options.record |= keywords.optional::<bool>("will_save")? == Some(true);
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
        if keywords.optional("record")? == Some(true) {
            let records: Vec<_> = self.0.records().into_iter().flatten().collect();
            let counts = Table::new(py, &records);
            counts.values("wins", |record| record.wins)?;
            counts.values("draws", |record| record.draws)?;
            counts.values("losses", |record| record.losses)?;
            if records.iter().any(|record| record.last_played.is_some()) {
                counts.texts("last_played", |record| record.last_played.as_deref().unwrap_or_default())?;
            }
            counts.values("provisional", |record| record.provisional)?;
            table.columns.update(counts.columns.as_mapping())?;
        }
        Ok(table.columns)
    }

    fn forecasts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let forecasts: Vec<_> = self.0.forecasts().collect();
        let table = Table::new(py, &forecasts);
        table.texts("a", |forecast| &forecast.a)?;
        table.texts("b", |forecast| &forecast.b)?;
        table.texts("date", |forecast| &forecast.date)?;
        add_predictions(&table, |forecast| forecast.prediction, |forecast| &forecast.note)?;
        table.values("line", |forecast| forecast.line as i64)?;
        Ok(table.columns)
    }

    fn voters<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let voters: Vec<_> = self.0.voters().collect();
        let table = Table::new(py, &voters);
        table.texts("voter", |voter| voter.voter)?;
        table.values("votes", |voter| voter.votes)?;
        table.optional("agreement", |voter| voter.agreement)?;
        table.optional("side_bias", |voter| voter.side_bias)?;
        table.values("weight", |voter| voter.weight)?;
        Ok(table.columns)
    }

    /// A row a pair, with NaN for one that has no answer.
    fn differences<'py>(&self, py: Python<'py>, a: Vec<String>, b: Vec<String>) -> PyResult<Bound<'py, PyDict>> {
        let answer = |(a, b): (&String, &String)| match self.0.difference(a, b) {
            Err(error) if error.kind() == ErrorKind::Usage => Err(exception(error)),
            answer => Ok(answer.ok()),
        };
        let answers = a.iter().zip(&b).map(answer).collect::<PyResult<Vec<_>>>()?;
        let table = Table::new(py, &answers);
        table.optional("difference", |answer| Some(answer.as_ref()?.difference))?;
        table.optional("difference_low", |answer| Some(answer.as_ref()?.difference_low))?;
        table.optional("difference_high", |answer| Some(answer.as_ref()?.difference_high))?;
        table.optional("better_probability", |answer| Some(answer.as_ref()?.better_probability))?;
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
                Err(error) => Ok((error.message().to_owned(), Err(error))),
                Ok(prediction) => Ok((self.0.note(a, b).unwrap_or_default(), Ok(prediction))),
            }
        };
        let answers = a.iter().zip(&b).enumerate().map(answer).collect::<PyResult<Vec<_>>>()?;
        let table = Table::new(py, &answers);
        add_predictions(&table, |(_, answer)| answer.as_ref().ok().copied(), |(note, _)| note)?;
        let help =
            |(_, answer): &(String, skewrank::Result<_>)| Some(answer.as_ref().err()?.typed_help()?.worded(as_keyword));
        table.columns.set_item("help", answers.iter().map(help).collect::<Vec<_>>())?;
        Ok(table.columns)
    }
}

#[pyfunction]
pub fn next_pairs<'py>(ranking: Option<&Ranking>, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
    let (new_items, count): (Vec<String>, usize) = (keywords.required("add")?, keywords.required("count")?);
    let pairs = work::run(&keywords, |_| skewrank::next_pairs(ranking.map(|ranking| &ranking.0), &new_items, count))?;
    let table = Table::new(keywords.py(), &pairs);
    table.texts("a", |pair| &pair.a)?;
    table.texts("b", |pair| &pair.b)?;
    table.values("gain", |pair| pair.gain)?;
    Ok(table.columns)
}

fn add_predictions<'a, Row>(
    table: &Table<'a, '_, Row>,
    prediction: impl Fn(&Row) -> Option<Prediction>,
    note: impl Fn(&'a Row) -> &'a str,
) -> PyResult<()> {
    table.optional("expected_margin", |row| prediction(row)?.expected_margin)?;
    table.optional("win_probability", |row| Some(prediction(row)?.win_probability))?;
    table.texts("note", note)?;
    table.optional("draw_probability", |row| prediction(row)?.draw_probability)?;
    table.optional("outright_win_probability", |row| prediction(row)?.outright_win_probability)
}

/// The methods' scores, and under "calibration" the columns of their tenths.
#[pyfunction]
pub fn compare<'py>(comparisons: &Comparisons, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
    let mut options = keywords.fit_options()?;
    let methods = keywords.methods()?;
    let folds = keywords.required("folds")?;
    options.follow_time = keywords.required("forward")?;
    let validate = if options.follow_time { skewrank::compare_forward } else { skewrank::compare };
    let comparisons = comparisons.get()?;
    let is_grouped = keywords.required::<bool>("is_grouped")?;
    // For each of the scores.
    let mut groups = Vec::new();
    let scores = work::run(&keywords, |progress| {
        options.progress = progress;
        if !is_grouped {
            return validate(comparisons, &methods, folds, &options);
        }
        let mut scores = Vec::new();
        for (name, own) in comparisons.groups()? {
            scores.extend(validate(&own, &methods, folds, &options)?);
            groups.resize(scores.len(), name);
        }
        Ok(scores)
    })?;
    let table = Table::new(keywords.py(), &scores);
    if is_grouped {
        table.columns.set_item("group", &groups)?;
    }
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
    let bins: Vec<_> =
        scores.iter().flat_map(|score| score.calibration.iter().map(|bin| (score.method, bin))).collect();
    let tenths = Table::new(keywords.py(), &bins);
    if is_grouped {
        let of_bins = groups.iter().zip(&scores).flat_map(|(name, score)| vec![name; score.calibration.len()]);
        tenths.columns.set_item("group", of_bins.collect::<Vec<_>>())?;
    }
    tenths.texts("method", |(method, _)| method.name())?;
    tenths.values("chance_from", |(_, bin)| bin.tenth as f64 / 10.0)?;
    tenths.values("chance_to", |(_, bin)| (bin.tenth + 1) as f64 / 10.0)?;
    tenths.counts("comparisons", |(_, bin)| bin.comparisons)?;
    tenths.values("predicted", |(_, bin)| bin.predicted)?;
    tenths.values("observed", |(_, bin)| bin.observed.value)?;
    tenths.values("observed_se", |(_, bin)| bin.observed.standard_error)?;
    table.columns.set_item("calibration", tenths.columns)?;
    Ok(table.columns)
}
