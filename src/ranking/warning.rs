//! Reasons to doubt a ranking. Each names the next step.

use std::fmt;

use super::summary::{counted, floored};
use crate::comparisons::{Account, Names, Notice, Source, quoted};
use crate::diagnostics::{Message, Setting, message};
use crate::fit::Fitted;
use crate::methods::{Doubt, Findings, MIN_ALIGNMENT};
use crate::ratings::ACTIVE_DAYS;
use crate::{ComponentReport, Method, Options, Units};

/// The top of the table, where a thinly seen item misleads.
const LEADERS: usize = 10;

/// With fewer items a reader sees at a glance that the results are few, and only intervals need a word on it.
const MANY_ITEMS: usize = 30;

/// Something that the user should know before trusting a ranking.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Warning {
    /// Rows were skipped, or something was assumed, on the way in.
    Input(Notice),
    /// The items fall into several components, of which the largest has `largest` items.
    #[non_exhaustive]
    Disconnected { components: usize, largest: usize },
    /// A spectral method failed its check in some components, at worst with the alignment `lowest`.
    #[non_exhaustive]
    LowAlignment { components: usize, lowest: f64 },
    /// A spectral method has no answer in some components.
    #[non_exhaustive]
    NoAnswer { components: usize },
    /// Some components missed the tolerance, at worst with this residual.
    #[non_exhaustive]
    NotConverged { components: usize, residual: f64 },
    /// This share of the residuals looks like outliers.
    #[non_exhaustive]
    Outliers { share: f64 },
    /// These items would be among the leaders on few comparisons; `hidden` if they are left out.
    #[non_exhaustive]
    ThinLeaders { items: Vec<(String, f64)>, hidden: bool },
    /// The schedule cannot tell a home edge from strength.
    HomeUnknown,
    /// Some components have no spare comparison to estimate the noise from.
    #[non_exhaustive]
    NoiseUnknown { components: usize },
    /// No item has as many comparisons as was asked for.
    AllHidden,
    /// The eigenvector of `sync` sits on a part of the items in some components.
    #[non_exhaustive]
    Localized { components: usize },
    /// Distant groups of items are so weakly linked that their order rests on the prior.
    WeakLinks,
    /// Distant groups of items are taken to differ, on little evidence.
    FaintTrend,
    /// Each score is pulled to its opponents', although results had a part in choosing them.
    FollowsResults,
    /// Some components have no spare game to estimate the spread of the scores from.
    #[non_exhaustive]
    SpreadUnknown { components: usize },
    /// No result contradicts another, so all were taken at their word.
    NoUpsets,
    /// These items are among the leaders, but have not played for over two years. Each has the date when it last did.
    #[non_exhaustive]
    IdleLeaders { items: Vec<(String, String)> },
    /// A top place rests on these few voters. If they have been weighed down, `prevented_rank` is the place that they
    /// would have given the item.
    #[non_exhaustive]
    FewVoters { item: String, voters: Vec<String>, prevented_rank: Option<usize> },
    /// A method that follows time has seen only one date.
    OneDate,
    /// A model's parameters were learned on this small part of the comparisons that it now holds.
    #[non_exhaustive]
    Outgrown { learned_on: usize },
}

impl Warning {
    /// One for each of the `warnings`. Those about the `input` are its notices, in their order.
    pub(crate) fn messages(warnings: &[Self], input: &Account) -> impl Iterator<Item = Message> {
        let mut notices = input.notices.iter();
        warnings.iter().map(move |warning| match warning {
            Self::Input(_) if let Some(notice) = notices.next() => notice.clone(),
            _ => warning.message().coded(warning.code()),
        })
    }

    /// A notice has a code of its own.
    fn code(&self) -> &'static str {
        match self {
            Self::Input(_) => "assumed",
            Self::Disconnected { .. } => "disconnected",
            Self::LowAlignment { .. } => "low-alignment",
            Self::NoAnswer { .. } => "no-answer",
            Self::NotConverged { .. } => "not-converged",
            Self::Outliers { .. } => "outliers",
            Self::ThinLeaders { .. } => "thin-leaders",
            Self::HomeUnknown => "home-unknown",
            Self::NoiseUnknown { .. } => "noise-unknown",
            Self::AllHidden => "all-hidden",
            Self::Localized { .. } => "localized",
            Self::WeakLinks => "weak-links",
            Self::FaintTrend => "faint-trend",
            Self::FollowsResults => "follows-results",
            Self::SpreadUnknown { .. } => "spread-unknown",
            Self::NoUpsets => "no-upsets",
            Self::IdleLeaders { .. } => "idle-leaders",
            Self::FewVoters { .. } => "few-voters",
            Self::OneDate => "one-date",
            Self::Outgrown { .. } => "outgrown",
        }
    }

    fn message(&self) -> Message {
        let some = |components: &usize| counted(*components, "component");
        match self {
            Self::Input(notice) => notice.message(),
            Self::Disconnected { components, largest } => message!(
                "no comparison links the {} (the largest has {}), so each is ranked on its own; compare scores only within one",
                some(components),
                counted(*largest, "item")
            ),
            Self::LowAlignment { components, lowest } => message!(
                "low alignment in {} ({}, below {MIN_ALIGNMENT}), so the spectral ranking is unreliable; use {}",
                some(components),
                floored(*lowest),
                Setting::Method.to_either(Method::LeastSquares, Method::Robust)
            ),
            Self::Localized { components } => message!(
                "the eigenvector sits on a part of the items in {}, so the others' scores are unreliable; use {}",
                some(components),
                Setting::Method.to_either(Method::LeastSquares, Method::Robust)
            ),
            Self::NoAnswer { components } => message!(
                "the spectral method has no answer in {} (only draws or cycles; alignment 0), so all items there tie at 0; try {}",
                some(components),
                Setting::Method.to(Method::LeastSquares)
            ),
            Self::NotConverged { components, residual } => message!(
                "not converged in {} (residual {residual:.1e}), so this is only the best result so far; raise {} or {}, or try another {}",
                some(components),
                Setting::MaxProducts,
                Setting::Tol,
                Setting::Method
            ),
            Self::Outliers { share } => {
                let percent = (100.0 * share).max(1.0);
                let robust = Setting::Method.to(Method::Robust);
                message!("about {percent:.0}% of the margins look like outliers; {} ignores them", robust)
            }
            Self::ThinLeaders { items, hidden } => {
                let shown = |count: f64| {
                    if count.fract() == 0.0 { count.to_string() } else { super::summary::rounded(count, 3) }
                };
                let listed: Vec<_> =
                    items.iter().map(|(name, count)| format!("{} ({})", quoted(name), shown(*count))).collect();
                let listed = listed.join(", ");
                match hidden {
                    true => message!("{} hides from the top {LEADERS}: {listed}", Setting::MinComparisons),
                    false => message!(
                        "in the top {LEADERS} on few comparisons: {listed}; {} hides such items, and {} shows the doubt",
                        Setting::MinComparisons.placeholder("K"),
                        Setting::Intervals
                    ),
                }
            }
            Self::HomeUnknown => message!(
                "these comparisons cannot tell a home edge from strength, so none was fitted; check {}, or drop {}",
                Setting::Neutral,
                Setting::Home
            ),
            Self::NoiseUnknown { components } => message!(
                "no comparison is spare in {}, so noise cannot be seen: the scores follow every margin, and intervals and chances assume noise as large as the margins; repeat some comparisons",
                some(components)
            ),
            Self::WeakLinks => message!(
                "few comparisons link distant groups of items, too few to show that they differ, so they are taken as about equal; compare scores only between items that play near each other, or use {} if the groups are known to differ",
                Setting::Prior.to("local")
            ),
            Self::FaintTrend => message!(
                "few comparisons link distant groups of items; they suggest that the groups differ, but their order is uncertain; {} shows how far, and {} takes the groups as about equal",
                Setting::Intervals,
                Setting::Prior.to(1)
            ),
            Self::FollowsResults => message!(
                "opponents seem to be matched partly by these same results, which then count twice; the order is sound, but the scores may be too far apart and intervals too narrow; add the games from before the first row if you have them"
            ),
            Self::SpreadUnknown { components } => message!(
                "no comparison is spare in {}, as in a knockout, so neither luck nor the spread of the scores can be seen, and the prior is assumed; add games, or set {}",
                some(components),
                Setting::Prior
            ),
            Self::NoUpsets => message!(
                "no result contradicts another, as after a sort, so every winner is put ahead; if luck had a part, the scores are too far apart and chances and intervals too sure; {} allows for it",
                Setting::Prior.to(1)
            ),
            Self::IdleLeaders { items } => {
                let listed: Vec<_> = items.iter().map(|(name, date)| format!("{} ({date})", quoted(name))).collect();
                let listed = listed.join(", ");
                message!(
                    "in the top {LEADERS}, but last seen long ago: {listed}; {} hides such items",
                    Setting::ActiveWithin.to("2y")
                )
            }
            Self::FewVoters { item, voters, prevented_rank } => {
                let named: Vec<_> = voters.iter().take(LEADERS).map(|voter| quoted(voter)).collect();
                let (item, voters) =
                    (quoted(item), format!("{} ({})", counted(voters.len(), "voter"), named.join(", ")));
                match prevented_rank {
                    Some(rank) => message!(
                        "{voters} picked {item} far more often than the others do, and would lift it to place {rank}; their votes count for little"
                    ),
                    None => message!(
                        "{item} is in the top {LEADERS}, but most of its comparisons come from {voters}; get other voters to compare it"
                    ),
                }
            }
            Self::OneDate => message!(
                "every comparison has the same date, so nothing was learned about time; check {}",
                Setting::Date
            ),
            Self::Outgrown { learned_on } => message!(
                "the parameters were learned on only the first {}; rank the whole log again, and save that, to learn them on all",
                counted(*learned_on, "comparison")
            ),
            Self::AllHidden => message!("{} hides every item; lower it", Setting::MinComparisons),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// `leaders` are the active items of the largest component, best first.
pub(super) fn collect(
    names: &Names,
    source: &Source,
    fitted: &Fitted,
    leaders: &[u32],
    all_are_hidden: bool,
    options: &Options,
) -> Vec<Warning> {
    let mut warnings: Vec<_> = source.notices().iter().cloned().map(Warning::Input).collect();
    let largest = fitted.reports[0].items;
    if fitted.reports.len() > 1 {
        warnings.push(Warning::Disconnected { components: fitted.reports.len(), largest });
    }
    // The number of components for which `figure` is present, and its largest value.
    let worst = |figure: &dyn Fn(&ComponentReport, &Findings) -> Option<f64>| {
        let figures =
            fitted.reports.iter().zip(&fitted.findings).filter_map(|(report, findings)| figure(report, findings));
        figures
            .fold(None, |worst, figure| Some(worst.map_or((1, figure), |(count, most)| (count + 1, figure.max(most)))))
    };
    let shortfall = |report: &ComponentReport, findings: &Findings| {
        let checked = report.alignment.filter(|_| report.method.is_spectral() && !findings.no_answer);
        checked.filter(|&alignment| alignment < MIN_ALIGNMENT).map(|alignment| -alignment)
    };
    let needs_a_word = |report: &ComponentReport| options.intervals || report.items >= MANY_ITEMS;
    warnings.extend(
        [
            worst(&|report, _| (!report.converged).then_some(report.residual))
                .map(|(components, residual)| Warning::NotConverged { components, residual }),
            worst(&shortfall).map(|(components, negated)| Warning::LowAlignment { components, lowest: -negated }),
            worst(&|_, findings| findings.localized.then_some(0.0))
                .map(|(components, _)| Warning::Localized { components }),
            worst(&|_, findings| findings.no_answer.then_some(0.0))
                .map(|(components, _)| Warning::NoAnswer { components }),
            worst(&|report, findings| (findings.nothing_spare && needs_a_word(report)).then_some(0.0)).map(
                |(components, _)| match fitted.reports[0].method.units() {
                    Some(Units::LogOdds) => Warning::SpreadUnknown { components },
                    _ => Warning::NoiseUnknown { components },
                },
            ),
            fitted.findings[0].doubt.and_then(|doubt| match doubt {
                Doubt::WeakLinks => Some(Warning::WeakLinks),
                Doubt::FaintTrend => Some(Warning::FaintTrend),
                Doubt::FollowsResults => Some(Warning::FollowsResults),
                Doubt::Consistent => needs_a_word(&fitted.reports[0]).then_some(Warning::NoUpsets),
            }),
            fitted.findings[0].home_unknown.then_some(Warning::HomeUnknown),
            fitted.findings[0].outlier_share.map(|share| Warning::Outliers { share }),
            match all_are_hidden {
                true => Some(Warning::AllHidden),
                false => thin_leaders(names, &fitted.comparisons, leaders, options.min_comparisons as f64),
            },
            idle_leaders(names, source, fitted, leaders, options),
        ]
        .into_iter()
        .flatten(),
    );
    warnings.extend(fitted.voters.iter().flat_map(|voters| super::voters::warnings(voters, names)));
    warnings
}

fn thin_leaders(names: &Names, comparisons: &[f64], by_score: &[u32], least: f64) -> Option<Warning> {
    let count = |item: u32| comparisons[item as usize];
    let usual = by_score.iter().map(|&item| count(item)).sum::<f64>() / by_score.len() as f64;
    let thin_below = if least > 0.0 { least } else { (usual / 5.0).min(30.0) };
    let thin = by_score.iter().take(LEADERS).filter(|&&item| count(item) < thin_below);
    let items: Vec<_> = thin.map(|&item| (names.get(item).into_owned(), count(item))).collect();
    (!items.is_empty()).then_some(Warning::ThinLeaders { items, hidden: least > 0.0 })
}

/// Only for a method that claims to give today's scores, and where the caller has not said what counts as active.
fn idle_leaders(
    names: &Names,
    source: &Source,
    fitted: &Fitted,
    leaders: &[u32],
    options: &Options,
) -> Option<Warning> {
    let records =
        fitted.records.as_ref().filter(|_| options.method.follows_time() && options.active_within_days.is_none())?;
    let is_active = fitted.played_within(Some(ACTIVE_DAYS));
    let shown = leaders.iter().filter(|&&item| fitted.has_enough_comparisons(item, options));
    let idle = shown.take(LEADERS).filter(|&&item| !is_active(item));
    let with_date = |&item: &u32| (names.get(item).into_owned(), source.dates.date(records[item as usize].last_day));
    let items: Vec<_> = idle.map(with_date).collect();
    (!items.is_empty()).then_some(Warning::IdleLeaders { items })
}
