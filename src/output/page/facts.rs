//! What was done, in words for a reader who does not know the methods.

use crate::comparisons::quoted;
use crate::diagnostics::Message;
use crate::methods::MIN_ALIGNMENT;
use crate::ranking::{Calibration, SETTLED_FROM, counted, describe_anchors, floored, grouped, rounded};
use crate::{ComponentReport, CovariateEffect, Method, Ranking, RatingsReport, Reason, Report, Units};

/// A number of comparisons, which weights can make a fraction.
pub(super) fn weighted_count(count: f64) -> String {
    if count.fract() == 0.0 && count < 1e12 { grouped(count as usize) } else { rounded(count, 3) }
}

pub(super) fn lead(items: usize, comparisons: usize, dates: Option<[String; 2]>) -> String {
    let span = match dates {
        Some([first, last]) if first == last => format!(" on {first}"),
        Some([first, last]) => format!(" between {first} and {last}"),
        None => String::new(),
    };
    format!("{}, ranked from {}{span}", counted(items, "item"), counted(comparisons, "comparison"))
}

pub(super) fn data(report: &Report) -> String {
    let Report { comparisons, items, skipped_rows, hidden_items, .. } = *report;
    let mut text = format!("{} of {}.", counted(comparisons, "comparison"), counted(items, "item"));
    if report.components.len() > 1 {
        let components = counted(report.components.len(), "component");
        text.push_str(&format!(
            " They fall into {components}: sets of items that never met the others, even indirectly."
        ));
    }
    if skipped_rows > 0 {
        text.push_str(&format!(" Skipped: {}.", counted(skipped_rows, "row")));
    }
    text.push_str(&hidden(hidden_items));
    if report.inactive_items > 0 {
        text.push_str(&format!(
            " Not shown, for not having played lately: {}.",
            counted(report.inactive_items, "item")
        ));
    }
    text
}

pub(super) fn hidden(items: usize) -> String {
    if items > 0 { format!(" Not shown, for too few comparisons: {}.", counted(items, "item")) } else { String::new() }
}

pub(super) fn readings(readings: impl Iterator<Item = Message>) -> Option<String> {
    let sentences: Vec<_> = readings.map(|reading| reading.without_advice() + ".").collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

pub(super) fn method(report: &Report) -> String {
    let ComponentReport { method, reason, prior, local_prior, .. } = report.components[0];
    let why = match reason {
        Reason::Flag(_) => "the spectral method cannot allow for all that is in the data".into(),
        _ => reason.to_string(),
    };
    let mut text = format!("{method}{}. It was used because {why}.", idea(method));
    if local_prior.is_some() {
        text.push_str(" An item with few comparisons is pulled towards the scores of its opponents.");
    } else if prior.is_some_and(|prior| prior > 0.0) {
        text.push_str(" An item with few comparisons is pulled towards the middle.");
    }
    let mut others: Vec<_> = report.components.iter().map(|other| other.method.name()).collect();
    others.retain(|other| *other != method.name());
    others.sort_unstable();
    others.dedup();
    if !others.is_empty() {
        text.push_str(&format!(" Some smaller components have {} instead.", others.join(" or ")));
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
        Method::Dynamic => ", which goes through the results in order of date and follows each score as it changes",
        Method::Elo => ", which moves both scores by a fixed step times the surprise of each result",
        _ => "",
    }
}

pub(super) fn alignment(component: &ComponentReport) -> String {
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
    format!(
        "{alignment} out of 1. This is the spectral method's check on itself, and {MIN_ALIGNMENT} passes. {verdict}"
    )
}

pub(super) fn unit(units: Units) -> &'static str {
    match units {
        Units::Margin => "margin",
        Units::LogOdds => "log-odds",
        Units::Elo => "Elo points",
        Units::ItemsBelow => "items below",
    }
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

pub(super) fn home_edge(edge: f64) -> String {
    format!("Being at home is worth {} in score. The scores are those on neutral ground.", rounded(edge, 3))
}

pub(super) fn covariates(covariates: &[CovariateEffect]) -> Option<String> {
    let describe = |CovariateEffect { name, effect, standard_error }: &CovariateEffect| {
        let (effect, error) = (rounded(*effect, 3), rounded(*standard_error, 2));
        format!("Each unit of {} is worth {effect} in score to the first item (standard error {error}). ", quoted(name))
    };
    let effects: String = covariates.iter().map(describe).collect();
    (!covariates.is_empty()).then(|| format!("{effects}The scores and predictions here take each as 0."))
}

pub(super) fn anchors(anchors: &[(String, f64)], has_intervals: bool) -> Option<String> {
    let (anchors, them) = describe_anchors(anchors)?;
    let also = if has_intervals { ", and so are their intervals" } else { "" };
    Some(format!("{anchors}. The scores of the items linked to {them} are measured from {them}{also}."))
}

pub(super) fn time(ratings: &RatingsReport) -> String {
    format!("The scores are as of {}, and recent results count most.", ratings.last_date)
}

pub(super) fn marks(has_dates: bool) -> String {
    let inactive = if has_dates { " An inactive one has had none for two years." } else { "" };
    format!("A provisional item has fewer than {SETTLED_FROM} comparisons.{inactive}")
}

pub(super) fn recency(half_life_days: f64) -> String {
    format!("A comparison counts half as much for every {} days of its age.", weighted_count(half_life_days))
}

pub(super) fn intervals(ranking: &Ranking) -> &'static str {
    match ranking.half_widths() {
        Some(_) => {
            "The bar and the ± give a 95% interval for each score, and the range under each rank one for the rank. \
             Where bars overlap widely, the order may be chance."
        }
        None => "None were computed, but items with close scores may be in this order by chance.",
    }
}

pub(super) fn past_results(report: &Report, calibration: Option<&Calibration>) -> Option<String> {
    let accuracy = 100.0 * calibration?.accuracy?;
    let mut text = format!("The favourite won {accuracy:.0}% of the comparisons that had a winner.");
    let largest = &report.components[0];
    if let Some(noise) = largest.noise.filter(|_| report.units == Units::Margin) {
        let outliers = largest.outlier_share.filter(|&share| share > 0.0);
        let apart = outliers.map_or(String::new(), |share| format!(", apart from {:.1}% outliers", 100.0 * share));
        text.push_str(&format!(" A margin typically misses its prediction by {}{apart}.", rounded(noise, 2)));
    }
    text.push_str(match report.ratings {
        Some(_) => " Each was forecast from earlier dates alone.",
        None => " The scores were fitted to these same comparisons, so expect them to do less well on new ones.",
    });
    Some(text)
}
