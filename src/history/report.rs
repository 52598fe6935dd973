//! The account of a history.

use std::fmt;

use serde_json::json;

use super::Period;
use crate::comparisons::{Account, DateStyle};
use crate::diagnostics::{Message, Wording, message};
use crate::ranking::{anchors_json, counted, describe_anchors, describe_effects, rounded};
use crate::{CovariateEffect, Method, Units, Warning};

/// What was fitted, and how well. Its `Display` is the command line's summary, without the warnings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HistoryReport {
    /// The number of items.
    pub items: usize,
    /// The number of items that [`Options::min_comparisons`](crate::Options::min_comparisons) hides.
    pub hidden_items: usize,
    /// The number of rows used.
    pub comparisons: usize,
    /// How the columns were read, one sentence for each distinct way.
    pub readings: Vec<String>,
    /// Dynamic, least squares or Bradley-Terry.
    pub method: Method,
    /// The units of the scores.
    pub units: Units,
    /// The length of a period.
    pub period: Period,
    /// The number of periods that hold a comparison.
    pub periods: usize,
    /// The standard deviation of a score's change in a year.
    pub drift: f64,
    /// The standard deviation of a margin about its prediction, where margins are fitted.
    pub noise: Option<f64>,
    /// The first item's edge, in the units of the scores.
    pub home_edge: Option<f64>,
    /// Its standard error, unless the comparisons cannot tell it from strength.
    pub home_edge_se: Option<f64>,
    /// Each covariate's effect.
    pub covariates: Vec<CovariateEffect>,
    /// The items that are held at a score at all times, and those scores.
    pub anchors: Vec<(String, f64)>,
    /// Whether the scores and the bands met their tolerances.
    pub converged: bool,
    /// Passes over the comparisons.
    pub products: usize,
    /// Reasons to doubt the history, each with a next step.
    pub warnings: Vec<Warning>,
    pub(super) drift_is_given: bool,
    pub(crate) dates: DateStyle,
    pub(super) input: Account,
}

impl fmt::Display for HistoryReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}

impl HistoryReport {
    /// A point's day as the input would write it, with the time if a period is shorter than a day.
    pub fn date_text(&self, day: f64) -> String {
        self.dates.text(day, self.period < Period::Day)
    }

    #[doc(hidden)]
    pub fn summary(&self) -> Message {
        let mut lines: Vec<_> = self.input.lines().collect();
        let [comparisons, items] = [counted(self.comparisons, "comparison"), counted(self.items, "item")];
        let periods = format!("{} of one {}", counted(self.periods, "period"), self.period);
        let origin = if self.drift_is_given { "as given" } else { "as estimated" };
        lines.extend([
            message!("data:    {comparisons} of {items} in {periods}"),
            message!("method:  {}, with a random walk for each score", self.method.name()),
            message!("scores:  {}", self.units.explanation()),
            message!("drift:   a score moves by about {} in a year, {origin}", rounded(self.drift, 3)),
        ]);
        let held = |(anchors, them)| message!("anchor:  {anchors} at all times, and scores are measured from {them}");
        lines.extend(describe_anchors(&self.anchors).map(held));
        message!("{}{}", Message::join(lines, "\n"), describe_effects(self.home_edge, &self.covariates))
    }

    pub(crate) fn reading_messages(&self) -> impl Iterator<Item = Message> {
        self.input.readings.iter().cloned()
    }

    /// One for each of the [`warnings`](Self::warnings).
    #[doc(hidden)]
    pub fn warning_messages(&self) -> impl Iterator<Item = Message> {
        Warning::messages(&self.warnings, &self.input)
    }

    #[doc(hidden)]
    pub fn to_worded_json(&self, wording: Wording) -> String {
        let json = json!({
            "items": self.items,
            "comparisons": self.comparisons,
            "hidden_items": self.hidden_items,
            "readings": self.reading_messages().map(|reading| reading.worded(wording)).collect::<Vec<_>>(),
            "method": self.method.name(),
            "units": self.units.name(),
            "period": self.period.name(),
            "periods": self.periods,
            "drift": self.drift,
            "noise": self.noise,
            "home_edge": self.home_edge,
            "home_edge_se": self.home_edge_se,
            "covariates": self.covariates,
            "anchors": anchors_json(&self.anchors),
            "converged": self.converged,
            "products": self.products,
            "warnings": self.warning_messages().map(|warning| warning.worded(wording)).collect::<Vec<_>>(),
            "warning_codes": self.warning_messages().map(|warning| warning.code().to_owned()).collect::<Vec<_>>(),
            "version": env!("CARGO_PKG_VERSION"),
        });
        format!("{json:#}\n")
    }
}
