//! How far to trust a ranking, in words for a reader who did not make it.

use serde::Serialize;

use crate::comparisons::Source;
use crate::diagnostics::{Message, Setting, Wording, message};
use crate::methods::MIN_ALIGNMENT;
use crate::ranking::{Calibration, counted, explain, floored, grouped, rounded};
use crate::{ComponentReport, Method, Ranking, Report, Units, Warning};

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

    /// Keeps those of the facts that apply.
    pub fn worded(
        severity: Severity,
        warnings: impl Iterator<Item = Message>,
        facts: impl IntoIterator<Item = (&'static str, Option<Message>)>,
        wording: Wording,
    ) -> Self {
        let warnings = warnings.map(|warning| sentence(&warning.worded(wording)));
        let facts = facts.into_iter().filter_map(|(term, text)| Some((term, text?.worded(wording))));
        Self::new(severity, warnings.collect(), facts.collect())
    }

    /// A group's own report says nothing of the input, so that comes from the `source` of all groups.
    pub fn of_ranking(
        ranking: &Ranking,
        source: Option<&Source>,
        calibration: Option<&Calibration>,
        wording: Wording,
    ) -> Self {
        let report = ranking.report();
        let all_readings = source.into_iter().flat_map(Source::reading_messages).chain(report.reading_messages());
        let facts = [
            ("Data", Some(data(report))),
            ("How it was read", readings(all_readings)),
            ("Method", Some(method(report))),
            ("Alignment", Some(alignment(&report.components[0]))),
            ("Scores", Some(units(report.units).into())),
            ("Home edge", report.home_edge.map(home_edge)),
            ("Recency", report.half_life_days.filter(|days| days.is_finite()).map(recency)),
            ("Intervals", intervals(ranking)),
            ("Past results", past_results(report, calibration)),
        ];
        let notices: Vec<_> = source.into_iter().flat_map(Source::messages).collect();
        let least = if notices.is_empty() { Severity::Clear } else { Severity::Doubt };
        let warnings = notices.into_iter().chain(report.warning_messages());
        Self::worded(Severity::of(&report.warnings).max(least), warnings, facts, wording)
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

/// Only a first word of plain letters gets a capital, so that an option or a file keeps its spelling.
fn sentence(text: &str) -> String {
    let is_word = text.split(' ').next().is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()));
    let mut sentence = format!("{text}.");
    if is_word {
        sentence[..1].make_ascii_uppercase();
    }
    sentence
}

/// A number of comparisons, which weights can make a fraction.
pub(super) fn weighted_count(count: f64) -> String {
    if count.fract() == 0.0 && count < 1e12 { grouped(count as usize) } else { rounded(count, 3) }
}

fn data(report: &Report) -> Message {
    let Report { comparisons, items, skipped_rows, hidden_items, .. } = *report;
    let mut text = message!("{} of {}.", counted(comparisons, "comparison"), counted(items, "item"));
    if report.components.len() > 1 {
        let components = counted(report.components.len(), "component");
        text.push(format!(" They fall into {components}: sets of items that never met the others, even indirectly."));
    }
    if skipped_rows > 0 {
        text.push(format!(" Skipped: {}.", counted(skipped_rows, "row")));
    }
    text.push(hidden(hidden_items));
    text
}

pub(super) fn hidden(items: usize) -> String {
    if items > 0 { format!(" Not shown, for too few comparisons: {}.", counted(items, "item")) } else { String::new() }
}

pub(super) fn readings(readings: impl Iterator<Item = Message>) -> Option<Message> {
    let sentences: Vec<_> = readings.map(|reading| message!("{}.", reading)).collect();
    (!sentences.is_empty()).then(|| Message::join(sentences, " "))
}

fn method(report: &Report) -> Message {
    let ComponentReport { method, reason, prior, local_prior, .. } = report.components[0];
    let mut text = message!("{method}{}. It was used because {}.", idea(method), explain(reason));
    if local_prior.is_some() {
        text.push(" An item with few comparisons is pulled towards the scores of its opponents.");
    } else if prior.is_some_and(|prior| prior > 0.0) {
        text.push(" An item with few comparisons is pulled towards the middle.");
    }
    let mut others: Vec<_> = report.components.iter().map(|other| other.method.name()).collect();
    others.retain(|other| *other != method.name());
    others.sort_unstable();
    others.dedup();
    if !others.is_empty() {
        text.push(format!(" Some smaller components have {} instead.", others.join(" or ")));
    }
    text
}

pub(super) fn idea(method: Method) -> &'static str {
    match method {
        Method::Normalized | Method::Unnormalized => {
            ", a spectral method, which reads the scores off the strongest pattern in all the margins"
        }
        Method::LeastSquares => ", which finds the scores whose differences come closest to the margins",
        Method::Robust => ", which fits the margins and sets aside those that look like outliers",
        Method::BradleyTerry => ", which finds the scores that make the wins and losses most likely",
        Method::FewestUpsets => ", which looks for an order that contradicts few past results",
        Method::Sync | Method::RankCentrality | Method::RowSums => ", a baseline for studies of ranking methods",
        _ => "",
    }
}

fn alignment(component: &ComponentReport) -> Message {
    let Some(alignment) = component.alignment else {
        return "Not measured. It is the spectral method's check on itself, and that method did not run.".into();
    };
    let verdict = match (component.method.is_spectral(), alignment >= MIN_ALIGNMENT) {
        (true, true) => "It passed.",
        (true, false) => "It failed, so these scores are unreliable.",
        (false, true) => "It passed, and the scores shown come from a more accurate method still.",
        (false, false) => "It did not pass, so its scores were set aside. That casts no doubt on those shown.",
    };
    let alignment = floored(alignment);
    message!(
        "{alignment} out of 1. This is the spectral method's check on itself, and {MIN_ALIGNMENT} passes. {verdict}"
    )
}

pub(super) fn units(units: Units) -> &'static str {
    match units {
        Units::Margin => "Higher is better. The difference of two scores is the margin to expect when those two meet.",
        Units::LogOdds => "Higher is better. They are log-odds: an item that leads by 1 wins 73% of the time.",
        Units::Elo => "Higher is better. They are Elo points: an item that leads by 400 wins 10 times in 11.",
        Units::ItemsBelow => {
            "The number of items ranked below. This order describes past results, and predicts nothing."
        }
    }
}

pub(super) fn home_edge(edge: f64) -> Message {
    message!("Being at home is worth {} in score. The scores are those on neutral ground.", rounded(edge, 3))
}

fn recency(half_life_days: f64) -> Message {
    message!("A comparison counts half as much for every {} days of its age.", weighted_count(half_life_days))
}

fn intervals(ranking: &Ranking) -> Option<Message> {
    if ranking.half_widths().is_some() {
        let text = "The bar and the ± give a 95% interval for each score, and the range under each rank one for the rank. \
                    Where bars overlap widely, the order may be chance.";
        return Some(text.into());
    }
    let could_have = ranking.report().components[0].method.spec()?.offers.contains(&Setting::Intervals);
    let way =
        if could_have { message!(" Ranking with {} shows how far.", Setting::Intervals) } else { Message::default() };
    Some(message!("None were computed, but items with close scores may be in this order by chance.{}", way))
}

fn past_results(report: &Report, calibration: Option<&Calibration>) -> Option<Message> {
    let accuracy = 100.0 * calibration?.accuracy?;
    let mut text = message!("The favourite won {accuracy:.0}% of the comparisons that had a winner.");
    let largest = &report.components[0];
    if let Some(noise) = largest.noise.filter(|_| report.units == Units::Margin) {
        let outliers = largest.outlier_share.filter(|&share| share > 0.0);
        let apart = outliers.map_or(String::new(), |share| format!(", apart from {:.1}% outliers", 100.0 * share));
        text.push(format!(" A margin typically misses its prediction by {}{apart}.", rounded(noise, 2)));
    }
    text.push(" The scores were fitted to these same comparisons, so expect them to do less well on new ones.");
    Some(text)
}
