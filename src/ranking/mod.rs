//! From scores to a ranking: order, ties, warnings, predictions and cross-validation.

mod anchor;
#[cfg(feature = "files")]
mod calibration;
mod compare;
mod dated;
mod difference;
mod draws;
mod effects;
mod forecasts;
#[cfg(feature = "files")]
mod groups;
mod half_life;
mod holdout;
mod league;
mod lookup;
mod next;
mod predict;
mod report;
#[cfg(feature = "files")]
mod saved;
mod settings;
mod summary;
mod trained;
mod update;
mod voters;
mod warning;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::Instant;

use rayon::prelude::*;

use crate::comparisons::{Comparisons, Names, Rows, Source, quoted};
use crate::fit::{self, Fitted};
use crate::methods::intervals::independent_rank_ranges;
use crate::methods::statistics::NORMAL_95;
use crate::parallel::{pages, vector};
use crate::{Options, Result, Scale, Units};
#[cfg(feature = "files")]
pub(crate) use anchor::anchors_json;
pub(crate) use anchor::{Anchors, describe_anchors};
#[cfg(feature = "files")]
pub(crate) use calibration::Calibration;
#[cfg(feature = "cli")]
pub(crate) use compare::period_starts;
pub use compare::{CalibrationBin, MethodScore, Verdict, compare, compare_forward};
pub use dated::RatingsReport;
pub use difference::Difference;
use draws::Draws;
pub use effects::CovariateEffect;
pub(crate) use effects::{ShownEffects, describe_effects};
pub use forecasts::Forecast;
#[cfg(feature = "files")]
pub use groups::{GroupRankings, rank_groups};
pub use holdout::Estimate;
#[cfg(feature = "files")]
pub(crate) use holdout::dates;
pub use league::ItemRecord;
#[cfg(feature = "files")]
pub(crate) use league::SETTLED_FROM;
#[cfg(feature = "files")]
pub(crate) use lookup::find_item;
pub use next::{Suggestion, next_pairs};
pub use predict::Prediction;
pub use report::{Report, Seconds};
#[cfg(feature = "files")]
pub(crate) use summary::{counted, explain, floored, grouped, rounded};
pub use voters::Voter;
pub use warning::Warning;

/// Ranks the items, each connected component on its own.
///
/// A solver that runs out of products is no error: see [`Report::converged`] and [`Report::warnings`].
pub fn rank(comparisons: &Comparisons, options: &Options) -> Result<Ranking> {
    let options = half_life::resolve(comparisons, options)?;
    Ranking::new(comparisons.names.clone(), Cow::Borrowed(&comparisons.rows), comparisons.source.clone(), &options)
}

impl Comparisons {
    /// Like [`rank`], but faster and in less memory, since the comparisons make room for the matrix.
    pub fn into_ranking(self, options: &Options) -> Result<Ranking> {
        let options = half_life::resolve(&self, options)?;
        Ranking::new(self.names, Cow::Owned(self.rows), self.source, &options)
    }
}

/// Items in rank order, with the evidence for that order.
#[derive(Clone, Debug)]
pub struct Ranking {
    names: Names,
    source: Source,
    fitted: Fitted,
    /// Item ids and their ranks, by component and then by score.
    order: Vec<(u32, u32)>,
    report: Report,
    ids: OnceLock<HashMap<String, u32>>,
    /// Under the names with their letter case folded.
    folded_ids: OnceLock<HashMap<String, u32>>,
    anchors: Anchors,
    draws: Draws,
    /// Some of the comparisons, to set beside their predictions.
    #[cfg(feature = "files")]
    sample: Option<Rows>,
    even_draw_probability: OnceLock<Option<f64>>,
    dated: Option<dated::Dated>,
    /// Whether an unknown item is predicted as a newcomer. Where the data is at hand, it is more likely a slip.
    takes_newcomers: bool,
    /// By component, the mean and the variance of the scores.
    spreads: OnceLock<Vec<(f64, f64)>>,
    /// The days of the first comparison and the last.
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only the page shows it"))]
    span: Option<[f64; 2]>,
    /// The table of the model that this one updates.
    earlier: Option<league::Earlier>,
}

/// One line of a ranking.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankedItem<'a> {
    /// From 1 within the component. Scores that are equal within the tolerance share a rank.
    pub rank: usize,
    /// The item's name.
    pub item: Cow<'a, str>,
    /// Higher is better; see [`Report::units`].
    pub score: f64,
    /// The item's comparisons, counted with their weights.
    pub comparisons: f64,
    /// From 1, largest first. Scores in different components do not compare.
    pub component: usize,
    /// Present if [`Options::intervals`] was set.
    pub interval: Option<Interval>,
}

/// 95% intervals for an item's score and rank.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The lowest plausible score.
    pub score_low: f64,
    /// The highest plausible score.
    pub score_high: f64,
    /// The best plausible rank.
    pub rank_low: usize,
    /// The worst plausible rank.
    pub rank_high: usize,
}

/// A comparison that the robust method takes for an outlier.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outlier<'a> {
    /// The file that it came from, if any.
    pub file: Option<&'a str>,
    /// Its line or record there, from 1.
    pub line: u64,
    /// The first item.
    pub a: Cow<'a, str>,
    /// The second item.
    pub b: Cow<'a, str>,
    /// The margin given.
    pub margin: f64,
    /// The margin that the scores predict.
    pub expected_margin: f64,
    /// The probability that it is an outlier, above one half.
    pub probability: f64,
}

impl Ranking {
    fn new(names: Names, rows: Cow<'_, Rows>, source: Source, options: &Options) -> Result<Self> {
        if let Some((options, reason)) = options.following_time(rows.day.is_some()) {
            return Self::over_time(names, rows, source, reason, &options);
        }
        let comparisons = rows.comparisons();
        let needs_records = options.record || options.active_within_days.is_some() || rows.len() <= league::FEW_ROWS;
        let span = rows.day.as_deref().and_then(vector::range);
        let records = needs_records.then(|| rows.records(source.outcome, Vec::new()));
        let draws = Draws::new(&rows, source.outcome, options.half_life_days);
        #[cfg(feature = "files")]
        let sample = Some(calibration::sample(&rows, options.half_life_days));
        let anchors = Anchors::find(&names, options)?;
        let held = anchors.for_a_fit(options);
        let fitted = fit::fit_named(rows, source.outcome, options, &held, &|item| quoted(&names.get(item)))?;
        let fitted = Fitted { records, ..fitted };
        Ok(Self {
            draws,
            span,
            #[cfg(feature = "files")]
            sample,
            ..Self::from_fitted(names, source, comparisons, fitted, anchors, options)
        })
    }

    pub(crate) fn from_fitted(
        names: Names,
        source: Source,
        comparisons: usize,
        mut fitted: Fitted,
        mut anchors: Anchors,
        options: &Options,
    ) -> Self {
        let started = Instant::now();
        let (by_score, scores) = sort(&fitted);
        let is_active = fitted.played_within(options.active_within_days);
        let is_shown = |item: u32| is_active(item) && fitted.has_enough_comparisons(item, options);
        let order = assign_ranks(&fitted, &by_score, &scores, is_shown, options.tol);
        let inactive_items = (0..names.len() as u32).filter(|&item| !is_active(item)).count();
        let mut leaders = by_score;
        leaders.truncate(fitted.reports[0].items);
        leaders.retain(|&item| is_active(item));
        drop(is_active);
        let warnings = warning::collect(&names, &source, &fitted, &leaders, order.is_empty(), options);
        draw_rank_ranges(&mut fitted, &order, inactive_items > 0, options);
        let units = Units::of(fitted.reports[0].method, source.outcome, options.scale == Scale::Elo);
        let ShownEffects { covariates, home_edge, home_edge_se } =
            ShownEffects::new(&fitted.effects, options.home, units.factor());
        anchors.locate(&fitted.component);
        let named_anchors = anchors.named(&names);
        let report = Report {
            items: names.len(),
            comparisons,
            skipped_rows: source.skipped_rows,
            hidden_items: names.len() - order.len() - inactive_items,
            inactive_items,
            ratings: None,
            clusters: fitted.clusters,
            voters: fitted.voters.as_ref().map(|voters| voters.standings.len()),
            doubted_voters: fitted
                .voters
                .iter()
                .flat_map(|voters| &voters.standings)
                .filter(|voter| voter.weight < 0.5)
                .count(),
            readings: source.account().reading_texts(),
            units,
            upsets: fitted.upsets.rate(),
            home_edge,
            home_edge_se,
            covariates,
            anchor: named_anchors.first().cloned(),
            anchors: named_anchors,
            half_life_days: options.half_life_days,
            half_life_is_chosen: options.auto_half_life,
            warnings,
            seconds: Seconds {
                read: 0.0,
                build: fitted.build_seconds,
                solve: fitted.solve_seconds,
                write: fitted.upsets_seconds + started.elapsed().as_secs_f64(),
            },
            components: std::mem::take(&mut fitted.reports),
            input: source.account().clone(),
        };
        Self {
            names,
            source,
            fitted,
            order,
            report,
            ids: OnceLock::new(),
            folded_ids: OnceLock::new(),
            anchors,
            draws: Draws::Unknown,
            #[cfg(feature = "files")]
            sample: None,
            even_draw_probability: OnceLock::new(),
            dated: None,
            takes_newcomers: false,
            spreads: OnceLock::new(),
            span: None,
            earlier: None,
        }
    }

    /// The number of ranked items, without those that the options hide.
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Whether every item is hidden.
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// The items, best first within each component, the largest component first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = RankedItem<'_>> + DoubleEndedIterator {
        (0..self.len()).map(|place| self.at(place))
    }

    /// The names in the order of [`iter`](Self::iter) as integers, if every name is one.
    pub fn integer_items(&self) -> Option<impl ExactSizeIterator<Item = i64>> {
        self.names.integers().map(|integers| self.order.iter().map(|&(item, _)| integers[item as usize]))
    }

    /// The score of the named item, hidden or not.
    pub fn score(&self, item: &str) -> Option<f64> {
        self.id(item).map(|item| self.score_of(item as usize))
    }

    /// What was done, how well it went, and what to watch out for.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The suspect comparisons in their original order, if [`Options::outliers`] was set.
    pub fn outliers(&self) -> impl ExactSizeIterator<Item = Outlier<'_>> {
        (0..self.fitted.suspects.len()).map(|number| self.outlier(number))
    }

    pub(crate) fn outlier(&self, number: usize) -> Outlier<'_> {
        let suspect = &self.fitted.suspects[number];
        let ((file, line), [a, b]) = (self.source.place(suspect.row), suspect.items.map(|item| self.names.get(item)));
        Outlier {
            file,
            line,
            a,
            b,
            margin: suspect.margin,
            expected_margin: suspect.expected,
            probability: suspect.probability,
        }
    }

    #[doc(hidden)]
    pub fn at(&self, place: usize) -> RankedItem<'_> {
        let (id, rank) = self.order[place];
        let (item, score) = (id as usize, self.score_of(id as usize));
        let interval = self.fitted.intervals.as_ref().map(|intervals| {
            let (interval, factor) = (intervals[item], self.report.units.factor());
            Interval {
                score_low: score - factor * interval.half_width,
                score_high: score + factor * interval.half_width,
                rank_low: interval.rank_low.clamp(1, rank) as usize,
                rank_high: interval.rank_high.max(rank) as usize,
            }
        });
        let (comparisons, component) = (self.fitted.comparisons[item], self.fitted.component[item] as usize + 1);
        RankedItem { rank: rank as usize, item: self.names.get(id), score, comparisons, component, interval }
    }

    /// How far each item's interval reaches on either side of its score, in the order of [`iter`](Self::iter).
    #[cfg(feature = "files")]
    pub(crate) fn half_widths(&self) -> Option<impl Iterator<Item = f64>> {
        let intervals = self.fitted.intervals.as_ref()?;
        Some(self.order.iter().map(|&(item, _)| self.report.units.factor() * intervals[item as usize].half_width))
    }

    #[cfg(feature = "files")]
    pub(crate) fn read_with(&self) -> Option<&serde_json::Value> {
        self.source.read_with.as_ref()
    }

    #[cfg(feature = "files")]
    pub(crate) fn outcome(&self) -> crate::Outcome {
        self.source.outcome
    }

    /// Asks early for what [`at`](Self::at) will read, which lies all over memory.
    #[cfg(feature = "cli")]
    pub(crate) fn prefetch(&self, place: usize) {
        use crate::parallel::cpu::prefetch;
        let Some(&(id, _)) = self.order.get(place) else { return };
        prefetch(&self.fitted.scores[id as usize]);
        prefetch(&self.fitted.comparisons[id as usize]);
        prefetch(&self.fitted.component[id as usize]);
        self.names.prefetch(id, self.order[place.saturating_sub(4)].0);
    }

    fn score_of(&self, item: usize) -> f64 {
        let Fitted { scores, component, .. } = &self.fitted;
        self.anchors.shown(item, component[item], self.report.units, scores[item], |anchor| scores[anchor])
    }
}

/// Item ids by component, then by falling score, then by id; and their scores.
fn sort(fitted: &Fitted) -> (Vec<u32>, Vec<f64>) {
    // Flipping bits makes an integer that sorts as the negated score does. Adding 0 turns -0 into 0.
    let falling = |score: f64| {
        let bits = (score + 0.0).to_bits();
        if score < 0.0 { bits } else { bits ^ (u64::MAX >> 1) }
    };
    let key = |item: usize| {
        u128::from(fitted.component[item]) << 96 | u128::from(falling(fitted.scores[item])) << 32 | item as u128
    };
    let mut keys = pages::zeroed(fitted.scores.len());
    vector::map_in_place(&mut keys, |item, _| key(item));
    keys.par_sort_unstable();
    let scores = vector::from_fn(keys.len(), |place| fitted.scores[keys[place] as u32 as usize]);
    (keys.into_iter().map(|key| key as u32).collect(), scores)
}

/// Gives the items in `order` their ranges of ranks among each other, if the fit has not, or has counted items that
/// are hidden since.
fn draw_rank_ranges(fitted: &mut Fitted, order: &[(u32, u32)], hides_more: bool, options: &Options) {
    let Fitted { intervals: Some(intervals), own_deviations, scores, component, .. } = fitted else { return };
    let from_widths = || intervals.iter().map(|interval| interval.half_width / NORMAL_95).collect();
    let Some(deviations) = own_deviations.take().or_else(|| hides_more.then(from_widths)) else { return };
    for members in order.chunk_by(|a, b| component[a.0 as usize] == component[b.0 as usize]) {
        let of_members = |values: &[f64]| members.iter().map(|&(item, _)| values[item as usize]).collect::<Vec<_>>();
        let ranges = independent_rank_ranges(&of_members(scores), &of_members(&deviations), options);
        for (&(item, _), [low, high]) in members.iter().zip(ranges) {
            intervals[item as usize].rank_low = low;
            intervals[item as usize].rank_high = high;
        }
    }
}

fn assign_ranks(
    fitted: &Fitted,
    by_score: &[u32],
    scores: &[f64],
    is_shown: impl Fn(u32) -> bool,
    tol: f64,
) -> Vec<(u32, u32)> {
    let (mut order, mut members) = (Vec::with_capacity(by_score.len()), 0..0);
    for report in &fitted.reports {
        members = members.end..members.end + report.items;
        let margin = tol * scores[members.start].abs().max(scores[members.end - 1].abs());
        // A tie is measured from its first member, so that it cannot creep along a run of close scores.
        let (mut rank, mut leader) = (0, f64::INFINITY);
        for (place, k) in (1..).zip(members.clone().filter(|&k| is_shown(by_score[k]))) {
            if leader - scores[k] > margin {
                (rank, leader) = (place, scores[k]);
            }
            order.push((by_score[k], rank));
        }
    }
    order
}
