//! Scores over time.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use skewrank::{HistoryOptions, ItemHistory, Warning};

use crate::keywords::Keywords;
use crate::messages::{as_keyword, exception};
use crate::page::page;
use crate::reading::Comparisons;
use crate::table::Table;
use crate::work;

/// A fit, and the items that were asked for by name.
#[pyclass(frozen, module = "skewrank._native")]
pub struct History {
    fit: skewrank::History,
    named: Option<Vec<String>>,
}

#[pymethods]
impl History {
    fn page(&self, keywords: Keywords<'_>) -> PyResult<String> {
        page(&keywords, |page| {
            let named = self.named.as_ref().map(|names| names.iter().map(|name| self.fit.item(name)).collect());
            Ok(page.of_history(&self.fit, named.transpose()?))
        })
    }
}

/// The items' names and numbers of points, the points' columns, and the account of the fit.
#[pyfunction]
pub fn history<'py>(comparisons: &Comparisons, keywords: Keywords<'py>) -> PyResult<Bound<'py, PyDict>> {
    let mut options = keywords.fit_options()?;
    let mut own = HistoryOptions::default();
    own.period = keywords.parsed("period")?;
    own.drift = keywords.optional("drift")?;
    let named: Option<Vec<String>> = keywords.optional("item")?;
    let top = keywords.optional("top")?.unwrap_or(usize::MAX);
    let comparisons = comparisons.get()?;
    let history = work::run(&keywords, |progress| {
        options.progress = progress;
        skewrank::history(comparisons, &options, &own)
    })?;

    let items: Vec<ItemHistory> = match &named {
        Some(names) => names.iter().map(|name| history.item(name).map_err(exception)).collect::<PyResult<_>>()?,
        None => history.iter().take(top).collect(),
    };
    let points: Vec<_> = items.iter().flat_map(|item| item.points).collect();
    let table = Table::new(keywords.py(), &points);
    table.values("day", |point| point.day)?;
    table.values("score", |point| point.score)?;
    table.values("score_low", |point| point.score_low)?;
    table.values("score_high", |point| point.score_high)?;

    let report = history.report();
    let messages = report.warning_messages().map(|message| message.worded(as_keyword));
    let are_unfinished = report.warnings.iter().map(|warning| matches!(warning, Warning::NotConverged { .. }));
    let result = table.columns;
    // Counted dates are given back as counts.
    let count = |point: &&skewrank::HistoryPoint| report.date_text(point.day).parse::<f64>().ok();
    result.set_item("counts", points.iter().map(count).collect::<Option<Vec<f64>>>().filter(|all| !all.is_empty()))?;
    result.set_item("names", items.iter().map(|item| &*item.item).collect::<Vec<_>>())?;
    result.set_item("lengths", items.iter().map(|item| item.points.len()).collect::<Vec<_>>())?;
    result.set_item("integer_names", history.integer_names())?;
    result.set_item("warnings", messages.zip(are_unfinished).collect::<Vec<_>>())?;
    result.set_item("summary", report.summary().worded(as_keyword))?;
    result.set_item("report", report.to_worded_json(as_keyword))?;
    result.set_item("fit", History { fit: history, named })?;
    Ok(result)
}
