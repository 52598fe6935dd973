//! How far to trust a ranking: its warnings, and the facts of its making.

use serde::Serialize;

use super::{facts, visitor};
use crate::comparisons::Source;
use crate::diagnostics::Message;
use crate::ranking::{Calibration, counted};
use crate::{Ranking, Warning};

#[derive(Clone, Default, Serialize)]
pub(super) struct Trust {
    pub severity: Severity,
    /// The line above the leaderboard that leads to the warnings.
    pub notice: String,
    pub warnings: Vec<String>,
    /// Each is a heading and its text.
    pub facts: Vec<(&'static str, String)>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(into = "&str")]
pub(super) enum Severity {
    #[default]
    Clear,
    Doubt,
    /// The method itself says that its answer may be wrong.
    Failed,
}

impl From<Severity> for &str {
    /// The class in the stylesheet.
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Clear => "clear",
            Severity::Doubt => "doubt",
            Severity::Failed => "failed",
        }
    }
}

impl Severity {
    pub fn of(warnings: &[Warning]) -> Self {
        let of_one = |warning: &Warning| match warning {
            Warning::LowAlignment { .. }
            | Warning::NoAnswer { .. }
            | Warning::NotConverged { .. }
            | Warning::Localized { .. } => Self::Failed,
            _ => Self::Doubt,
        };
        warnings.iter().map(of_one).max().unwrap_or_default()
    }
}

impl Trust {
    fn new(severity: Severity, warnings: Vec<String>, facts: Vec<(&'static str, String)>) -> Self {
        let notice = match severity {
            Severity::Clear => "No check raised a warning.".into(),
            Severity::Doubt => format!("Read {} before you rely on this ranking.", counted(warnings.len(), "warning")),
            Severity::Failed => "This ranking failed a check and may be wrong. Read why.".into(),
        };
        Self { severity, notice, warnings, facts }
    }

    /// Each of the `warnings` has one of the `messages`. Keeps those of the facts that apply.
    pub fn of(
        notices: &[Message],
        warnings: &[Warning],
        messages: impl Iterator<Item = Message>,
        facts: impl IntoIterator<Item = (&'static str, Option<String>)>,
    ) -> Self {
        let least = if notices.is_empty() { Severity::Clear } else { Severity::Doubt };
        let meanings = warnings.iter().zip(messages).map(|(warning, message)| visitor::meaning(warning, &message));
        let meanings = notices.iter().map(visitor::of_input).chain(meanings);
        let facts = facts.into_iter().filter_map(|(term, text)| Some((term, text?)));
        Self::new(Severity::of(warnings).max(least), meanings.collect(), facts.collect())
    }

    /// A group's own report says nothing of the input, so that comes from the `source` of all groups.
    pub fn of_ranking(ranking: &Ranking, source: Option<&Source>, calibration: Option<&Calibration>) -> Self {
        let report = ranking.report();
        let all_readings = source.into_iter().flat_map(Source::reading_messages).chain(report.reading_messages());
        let facts = [
            ("Data", Some(facts::data(report))),
            ("How it was read", facts::readings(all_readings)),
            ("Method", Some(facts::method(report))),
            ("Alignment", report.ratings.is_none().then(|| facts::alignment(&report.components[0]))),
            ("Time", report.ratings.as_ref().map(facts::time)),
            ("Scores", Some(facts::units(report.units).into())),
            ("Marks", Some(facts::marks(ranking.has_dates()))),
            ("Anchor", facts::anchors(&report.anchors, ranking.half_widths().is_some())),
            ("Home edge", report.home_edge.map(facts::home_edge)),
            ("Covariates", facts::covariates(&report.covariates)),
            ("Recency", report.half_life_days.filter(|days| days.is_finite()).map(facts::recency)),
            ("Intervals", Some(facts::intervals(ranking).into())),
            ("Past results", facts::past_results(report, calibration)),
        ];
        let notices: Vec<_> = source.into_iter().flat_map(Source::messages).collect();
        Self::of(&notices, &report.warnings, report.warning_messages(), facts)
    }

    /// For a view without the switch of groups: all their warnings, and the facts of the first.
    pub fn of_all<'a>(groups: impl Iterator<Item = (Option<&'a str>, &'a Self)>) -> Self {
        let mut all = Self::default();
        for (group, trust) in groups {
            let Some(name) = group else { return trust.clone() };
            all.severity = all.severity.max(trust.severity);
            all.warnings.extend(trust.warnings.iter().map(|warning| format!("{name}: {warning}")));
            if all.facts.is_empty() {
                all.facts = [&[("Group", name.to_owned())], &trust.facts[..]].concat();
            }
        }
        Self::new(all.severity, all.warnings, all.facts)
    }
}
