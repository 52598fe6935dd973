//! A report in a few lines of text.

use std::fmt;

use super::{Report, Warning, describe_anchors, describe_effects};
use crate::diagnostics::{Message, Setting, message};
use crate::methods::{MIN_ALIGNMENT, PriorBasis};
use crate::{ComponentReport, Method, Reason};

/// With fewer clusters than this, Student's t is over 1% wider than the normal distribution.
const FEW_CLUSTERS: usize = 120;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}

impl Report {
    #[doc(hidden)]
    pub fn summary(&self) -> Message {
        let mut text = Message::default();
        for line in self.input.lines() {
            text.push(message!("{}\n", line));
        }
        text.push(format!(
            "data:    {} of {} in {}",
            counted(self.comparisons, "comparison"),
            counted(self.items, "item"),
            counted(self.components.len(), "component")
        ));
        if self.skipped_rows > 0 {
            text.push(format!("; {} skipped", counted(self.skipped_rows, "row")));
        }
        if self.hidden_items > 0 {
            text.push(message!("; {} hidden by {}", counted(self.hidden_items, "item"), Setting::MinComparisons));
        }
        if self.inactive_items > 0 {
            text.push(message!("; {} hidden by {}", counted(self.inactive_items, "item"), Setting::ActiveWithin));
        }
        if let [largest, others @ ..] = &self.components[..] {
            text.push(message!("\nmethod:  {}{}", describe(largest), describe_others(largest, others)));
            if largest.stages.len() > 1 {
                text.push(format!("\nstages:  {}", describe_stages(largest)));
            }
            if let Some(prior) = describe_prior(largest) {
                text.push(format!("\nprior:   {prior}"));
            }
        }
        if let Some(ratings) = &self.ratings {
            text.push(ratings.describe());
        }
        if let Some(clusters) = self.clusters {
            let widened =
                if clusters < FEW_CLUSTERS { "; with so few, intervals are widened by Student's t" } else { "" };
            text.push(format!("\nerrors:  by {}{widened}", counted(clusters, "cluster")));
        }
        if let Some(voters) = self.voters {
            let (voters, doubted) = (grouped(voters), grouped(self.doubted_voters));
            text.push(format!(
                "\nvoters:  {voters}, weighed by how they agree with the others; {doubted} with under half the weight"
            ));
        }
        text.push(format!("\nscores:  {}", self.units.explanation()));
        if let Some((anchors, them)) = describe_anchors(&self.anchors) {
            let within = if self.components.len() > 1 { " in the same component" } else { "" };
            text.push(format!("\nanchor:  {anchors}, and scores{within} are measured from {them}"));
        }
        text.push(describe_effects(self.home_edge, &self.covariates));
        if let Some(days) = self.half_life_days.filter(|_| self.half_life_is_chosen) {
            text.push(format!("\nrecency: {}", super::half_life::describe(days)));
        }
        text
    }

    #[cfg(feature = "files")]
    pub(crate) fn reading_messages(&self) -> impl Iterator<Item = Message> {
        self.input.readings.iter().cloned()
    }

    /// One for each of the [`warnings`](Self::warnings).
    #[doc(hidden)]
    pub fn warning_messages(&self) -> impl Iterator<Item = Message> {
        Warning::messages(&self.warnings, &self.input)
    }
}

fn describe(component: &ComponentReport) -> Message {
    let mut text = Message::from(component.method.name());
    if component.reason != Reason::Requested {
        text.push(message!(", because {}", explain(component.reason)));
    }
    match (component.reason, component.alignment.map(floored)) {
        (Reason::LowAlignment, Some(alignment)) => text.push(format!(" ({alignment}, below {MIN_ALIGNMENT})")),
        (Reason::Requested, Some(alignment)) => text.push(format!(" (alignment {alignment})")),
        _ => {}
    }
    if let (Some(share), Some(noise)) = (component.outlier_share, component.noise)
        && component.reason != Reason::UnequalNoise
    {
        text.push(format!("; {:.1}% outliers, and noise {} on the rest", 100.0 * share, rounded(noise, 3)));
    }
    text
}

fn describe_stages(component: &ComponentReport) -> String {
    let describe = |&stage: &Method| match component.alignment {
        Some(alignment) if stage.is_spectral() => format!("{stage} (alignment {})", floored(alignment)),
        _ if stage == Method::Robust && stage != component.method => format!("{stage} (no better)"),
        _ => stage.to_string(),
    };
    component.stages.iter().map(describe).collect::<Vec<_>>().join(", then ")
}

fn describe_prior(component: &ComponentReport) -> Option<String> {
    let weight = component.prior?;
    let ridge = rounded(weight, 2);
    let to_the_mean = format!("each score is pulled to the mean (weight {ridge})");
    Some(match (component.local_prior, component.prior_basis) {
        (Some(local), _) => format!(
            "items meet their near equals, so each score is pulled to its opponents' (weight {}) more than to the mean ({ridge})",
            rounded(local, 2)
        ),
        _ if weight == 0.0 => "none; the scores follow the results alone".into(),
        (_, PriorBasis::Assumed) => format!("{to_the_mean}, by assumption, since no comparison is spare"),
        (_, PriorBasis::FollowsResults) => {
            format!("{to_the_mean} and not to its opponents', since results seem to have decided who met next")
        }
        (_, PriorBasis::Unclear) => format!("{to_the_mean} and not to its opponents', whom it resembles only loosely"),
        (_, PriorBasis::Sparing) => format!("{to_the_mean}, and only weakly, since items meet their near equals"),
        _ => format!("{to_the_mean}, whoever its opponents are"),
    })
}

pub(crate) fn explain(reason: Reason) -> Message {
    match reason {
        Reason::Flag(flag) if flag == Setting::Team.name() => "the spectral method knows only pairs".into(),
        Reason::Flag(flag) if let Some(setting) = Setting::named(flag) => {
            message!("the spectral method cannot honour {}", setting)
        }
        _ => reason.to_string().into(),
    }
}

/// One line for each other choice of method among the smaller components.
fn describe_others(largest: &ComponentReport, others: &[ComponentReport]) -> Message {
    let mut choices: Vec<(Method, Reason, usize)> = Vec::new();
    for other in others.iter().filter(|other| (other.method, other.reason) != (largest.method, largest.reason)) {
        match choices.iter_mut().find(|(method, reason, _)| (*method, *reason) == (other.method, other.reason)) {
            Some((_, _, count)) => *count += 1,
            None => choices.push((other.method, other.reason, 1)),
        }
    }
    let lines = choices.into_iter().map(|(method, reason, count)| {
        message!("\n         {method} in {}, because {}", counted(count, "smaller component"), explain(reason))
    });
    Message::join(lines, "")
}

/// "1 item", "12,345 items".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// "12,345".
pub(crate) fn grouped(count: usize) -> String {
    let mut digits = count.to_string();
    for at in (1..=digits.len().saturating_sub(3)).rev().step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// Rounded down, so that a failed check never prints as its threshold.
pub(crate) fn floored(alignment: f64) -> String {
    format!("{:.2}", (alignment * 100.0 + 1e-9).floor() / 100.0)
}

/// At least `digits` significant digits, with an exponent only for extreme sizes.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if !(1e-4..1e12).contains(&size) => format!("{value:.*e}", digits - 1),
        size => format!("{value:.*}", (digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize),
    }
}
