//! Rankings by a method that follows time.

use std::borrow::Cow;
use std::time::Instant;

use super::forecasts::Forecasts;
use super::summary::{counted, grouped, rounded};
use super::{Anchors, Ranking, Warning};
use crate::comparisons::{DateStyle, Names, Record, Rows, Source};
use crate::diagnostics::{Setting, message};
use crate::matrix::Components;
use crate::parallel::memory;
use crate::ratings::{Chronicle, Ratings, Rule, Scorecard};
use crate::{Error, Options, Reason, Result, Scale};

/// Parameters from this many games gain little from more.
const ENOUGH_TO_LEARN: usize = 10_000;

/// Below that, they are worth learning again once the log is this many times as long.
const OUTGROWN: usize = 3;

/// What a ranking that follows time has beside its scores.
#[derive(Clone, Debug)]
pub(super) struct Dated {
    pub ratings: Ratings,
    /// Of the games that this run took in.
    pub scorecard: Scorecard,
    pub forecasts: Option<Forecasts>,
}

/// How ratings that follow time came about. Sizes are in the units of the scores.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize))]
#[non_exhaustive]
pub struct RatingsReport {
    /// The date of the scores, which is that of the last comparison.
    pub last_date: String,
    /// The number of comparisons in the log that the parameters were learned on.
    pub learned_on: usize,
    /// How many of them were used; fewer only in a long log.
    pub learned_on_sample: usize,
    /// The last date of that log. Forecasts of later dates owe nothing to their own results.
    pub learned_until: String,
    /// The number of comparisons that an update added.
    pub new_comparisons: Option<usize>,
    /// The number of items that it added.
    pub new_items: Option<usize>,
    /// That of the forecasts for the decided comparisons that this run took in, each from earlier dates alone.
    pub log_loss: Option<f64>,
    /// For `elo`: what a win that had no chance would add.
    pub step: Option<f64>,
    /// For `dynamic`: the standard deviation of a newcomer's score.
    pub newcomer_deviation: Option<f64>,
    /// For `dynamic`: the standard deviation of a score's change in a year.
    pub drift: Option<f64>,
    /// The same for the home edge, where the comparisons show that it moves. The report then gives today's edge.
    pub home_drift: Option<f64>,
}

/// All that a dated ranking is put together from.
pub(super) struct Parts {
    pub names: Names,
    pub source: Source,
    pub comparisons: usize,
    pub dated: Dated,
    pub components: Components,
    pub records: Vec<Record>,
    pub reason: Reason,
}

impl Ranking {
    pub(super) fn over_time(
        names: Names,
        rows: Cow<'_, Rows>,
        source: Source,
        reason: Reason,
        options: &Options,
    ) -> Result<Self> {
        options.check_against(&rows, source.outcome)?;
        let anchors = Anchors::find(&names, options)?;
        memory::guarded(|| {
            let started = Instant::now();
            options.progress.report("building", None)?;
            let comparisons = rows.len();
            let mut forecasts = options.forecasts.then(|| Forecasts::new(&rows));
            let (components, records) =
                crate::parallel::join(|| Components::new(&rows), || rows.records(source.outcome, Vec::new()));
            let games = Chronicle::new(rows, source.outcome);
            let build_seconds = started.elapsed().as_secs_f64();

            let mut ratings = Ratings::learn(&games, &names, &components, &anchors.for_a_fit(options), options)?;
            let mut scorecard = Scorecard::new(comparisons, options.forecasts);
            ratings.take_in(&games, &names, &mut scorecard, &options.progress)?;
            forecasts.iter_mut().for_each(|forecasts| forecasts.fill(&games, &mut scorecard));
            let solve_seconds = started.elapsed().as_secs_f64() - build_seconds;

            let dated = Dated { ratings, scorecard, forecasts };
            let parts = Parts { names, source, comparisons, dated, components, records, reason };
            let mut ranking = Self::from_ratings(parts, anchors, options)?;
            ranking.report.seconds.build = build_seconds;
            ranking.report.seconds.solve = solve_seconds;
            Ok(ranking)
        })
    }

    pub(super) fn from_ratings(parts: Parts, anchors: Anchors, options: &Options) -> Result<Self> {
        let Parts { names, source, comparisons, dated, components, records, reason } = parts;
        let ratings = &dated.ratings;
        let fixed = anchors.for_a_fit(options);
        let mut anchored: Vec<_> = fixed.iter().map(|anchor| (components.of_item[anchor.item], anchor.item)).collect();
        anchored.sort_unstable();
        let shared = anchored.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
        if shared.flatten().any(|&(_, item)| ratings.state.beliefs.items[item].variance > 0.0) {
            return Err(Error::usage("two anchors are linked by comparisons, but the model did not hold them apart")
                .with_help(message!("keep one {}, or rank the whole log again with all", Setting::Anchor)));
        }
        let mut fitted = ratings.standings(components, records, &fixed, reason, options)?;
        fitted.upsets = dated.scorecard.upsets;

        let mut ranking = Self::from_fitted(names, source, comparisons, fitted, anchors, options);
        let factor = ranking.report.units.factor() * ratings.parameters.score_factor(options.scale == Scale::Elo);
        ranking.report.ratings = Some(RatingsReport::new(&dated, ranking.source.dates, factor));
        let training = ratings.training;
        if training.first_day == ratings.state.last_day() {
            ranking.report.warnings.push(Warning::OneDate);
        }
        if training.games < ENOUGH_TO_LEARN && comparisons >= OUTGROWN * training.games {
            ranking.report.warnings.push(Warning::Outgrown { learned_on: training.games });
        }
        let span = Some([training.first_day, ratings.state.last_day()]);
        Ok(Self { dated: Some(dated), span, takes_newcomers: true, ..ranking })
    }
}

#[cfg(feature = "files")]
impl Ranking {
    pub(crate) fn parameters(&self) -> Option<&crate::ratings::Parameters> {
        self.dated.as_ref().map(|dated| &dated.ratings.parameters)
    }

    /// Of each strength today, in the order of [`iter`](Self::iter). There are none unless the method follows time.
    pub(crate) fn variances(&self) -> impl Iterator<Item = f64> {
        self.dated.iter().flat_map(|Dated { ratings: Ratings { parameters, state, .. }, .. }| {
            self.order.iter().map(|&(item, _)| state.strength(parameters, item as usize, state.last_day()).variance)
        })
    }
}

impl RatingsReport {
    fn new(Dated { ratings, scorecard, .. }: &Dated, dates: DateStyle, factor: f64) -> Self {
        let Ratings { parameters, training, .. } = ratings;
        let is_elo = parameters.rule == Rule::Elo;
        Self {
            last_date: dates.exact(ratings.state.last_day()),
            learned_on: training.games,
            learned_on_sample: training.sampled,
            learned_until: dates.exact(training.last_day),
            new_comparisons: None,
            new_items: None,
            log_loss: scorecard.log_loss(),
            step: is_elo.then_some(factor * parameters.first_variance),
            newcomer_deviation: (!is_elo).then(|| factor * parameters.first_variance.sqrt()),
            drift: (!is_elo).then(|| factor * parameters.drift.sqrt()),
            home_drift: (parameters.home_drift > 0.0).then(|| factor * parameters.home_drift.sqrt()),
        }
    }

    /// The summary's lines, each after a line break.
    pub(super) fn describe(&self) -> String {
        let mut text = String::new();
        if let (Some(comparisons), Some(items)) = (self.new_comparisons, self.new_items) {
            text +=
                &format!("\nupdate:  {} and {}", counted(comparisons, "new comparison"), counted(items, "new item"));
        }
        text += &format!("\ntime:    the scores are as of {}", self.last_date);
        if let Some(drift) = self.drift {
            text += &format!(", and move by about {} in a year", rounded(drift, 2));
        }
        if let Some(drift) = self.home_drift {
            text += &format!("; the home edge by {}", rounded(drift, 2));
        }
        if let Some(step) = self.step {
            text += &format!(", and move by a step of {}", rounded(step, 3));
        }
        let games = match self.learned_on_sample < self.learned_on {
            true => format!("{} of {}", grouped(self.learned_on_sample), counted(self.learned_on, "comparison")),
            false => counted(self.learned_on, "comparison"),
        };
        text += &format!("\nlearned: the parameters, from {games} up to {}", self.learned_until);
        if let Some(loss) = self.log_loss {
            let which =
                if self.new_comparisons.is_some() { "the new ones" } else { "those, which flatters it a little" };
            text += &format!("\nloss:    {loss:.4} in forecasts of {which}; a coin has 0.6931");
        }
        text
    }
}
