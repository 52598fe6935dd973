//! What was done, in words for a reader who does not know the methods.

use crate::comparisons::quoted;
use crate::diagnostics::{Message, Setting, message};
use crate::methods::MIN_ALIGNMENT;
use crate::ranking::{Calibration, SETTLED_FROM, counted, describe_anchors, explain, floored, grouped, rounded};
use crate::{ComponentReport, CovariateEffect, Method, Ranking, RatingsReport, Report, Units};

/// A number of comparisons, which weights can make a fraction.
pub(super) fn weighted_count(count: f64) -> String {
    if count.fract() == 0.0 && count < 1e12 { grouped(count as usize) } else { rounded(count, 3) }
}

pub(super) fn lead(items: usize, comparisons: usize) -> String {
    format!("{}, ranked from {}", counted(items, "item"), counted(comparisons, "comparison"))
}

pub(super) fn data(report: &Report) -> Message {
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
    if report.inactive_items > 0 {
        text.push(format!(" Not shown, for not having played lately: {}.", counted(report.inactive_items, "item")));
    }
    text
}

pub(super) fn hidden(items: usize) -> String {
    if items > 0 { format!(" Not shown, for too few comparisons: {}.", counted(items, "item")) } else { String::new() }
}

pub(super) fn readings(readings: impl Iterator<Item = Message>) -> Option<Message> {
    let sentences: Vec<_> = readings.map(|reading| message!("{}.", reading)).collect();
    (!sentences.is_empty()).then(|| Message::join(sentences, " "))
}

pub(super) fn method(report: &Report) -> Message {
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
        Method::Dynamic => ", which goes through the results in order of date and follows each score as it changes",
        Method::Elo => ", which moves both scores by a fixed step times the surprise of each result",
        _ => "",
    }
}

pub(super) fn alignment(component: &ComponentReport) -> Message {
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

pub(super) fn covariates(covariates: &[CovariateEffect]) -> Option<Message> {
    let describe = |CovariateEffect { name, effect, standard_error }: &CovariateEffect| {
        let (effect, error) = (rounded(*effect, 3), rounded(*standard_error, 2));
        format!("Each unit of {} is worth {effect} in score to the first item (standard error {error}). ", quoted(name))
    };
    let effects: String = covariates.iter().map(describe).collect();
    (!covariates.is_empty()).then(|| message!("{effects}The scores and predictions here take each as 0."))
}

pub(super) fn anchors(anchors: &[(String, f64)], has_intervals: bool) -> Option<Message> {
    let (anchors, them) = describe_anchors(anchors)?;
    let also = if has_intervals { ", and so are their intervals" } else { "" };
    Some(message!("{anchors}. The scores of the items linked to {them} are measured from {them}{also}."))
}

pub(super) fn time(ratings: &RatingsReport) -> Message {
    message!(
        "The scores are as of {}, and recent results count most. One from fewer than {SETTLED_FROM} comparisons is provisional.",
        ratings.last_date.as_str()
    )
}

pub(super) fn recency(half_life_days: f64) -> Message {
    message!("A comparison counts half as much for every {} days of its age.", weighted_count(half_life_days))
}

pub(super) fn intervals(ranking: &Ranking) -> Option<Message> {
    if ranking.half_widths().is_some() {
        let text = "The bar and the ± give a 95% interval for each score, and the range under each rank one for the rank. \
                    Where bars overlap widely, the order may be chance.";
        return Some(text.into());
    }
    let could_have = ranking.report().components[0].method.offers(Setting::Intervals);
    let way =
        if could_have { message!(" Ranking with {} shows how far.", Setting::Intervals) } else { Message::default() };
    Some(message!("None were computed, but items with close scores may be in this order by chance.{}", way))
}

pub(super) fn past_results(report: &Report, calibration: Option<&Calibration>) -> Option<Message> {
    let accuracy = 100.0 * calibration?.accuracy?;
    let mut text = message!("The favourite won {accuracy:.0}% of the comparisons that had a winner.");
    let largest = &report.components[0];
    if let Some(noise) = largest.noise.filter(|_| report.units == Units::Margin) {
        let outliers = largest.outlier_share.filter(|&share| share > 0.0);
        let apart = outliers.map_or(String::new(), |share| format!(", apart from {:.1}% outliers", 100.0 * share));
        text.push(format!(" A margin typically misses its prediction by {}{apart}.", rounded(noise, 2)));
    }
    text.push(match report.ratings {
        Some(_) => " Each was forecast from earlier dates alone.",
        None => " The scores were fitted to these same comparisons, so expect them to do less well on new ones.",
    });
    Some(text)
}
