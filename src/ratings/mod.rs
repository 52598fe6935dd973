//! Ratings that follow time: `dynamic` and `elo`.
//!
//! One `filter` passes over the games in order of date and keeps a belief about each item. Its `parameters` are
//! learned from its own forecasts, and then kept, so that later games only carry the `state` on.

mod batch;
mod filter;
mod learn;
mod objective;
mod parameters;
mod readout;
mod sample;
mod scorecard;
mod seen;
mod standings;
mod state;
#[cfg(feature = "files")]
mod stored;
#[cfg(test)]
mod tests;
mod unknowns;

use std::borrow::Cow;

use rayon::prelude::*;

use crate::comparisons::{Names, Outcome, Rows, Term};
use crate::fit::covariates;
use crate::matrix::{self, Components};
use crate::solver::laplacian::Anchor;
use crate::{Convergence, Method, Options, Progress, Result, Scale, StopReason};
use batch::Log;
pub(crate) use parameters::{Belief, LOGIT_A_PROBIT, Outlook, Parameters, Rule, draw_probability, logistic};
use sample::Sample;
pub(crate) use scorecard::Scorecard;
pub(crate) use seen::Overlap;
use seen::{Fingerprinter, Seen};
pub(crate) use standings::ACTIVE_DAYS;
pub(crate) use state::State;
#[cfg(feature = "files")]
pub(crate) use {batch::Batch, filter::Step, state::Observer, stored::StoredRatings};

/// A model that follows time, as it stands after some games.
#[derive(Clone, Debug)]
pub(crate) struct Ratings {
    pub parameters: Parameters,
    pub terms: Vec<Term>,
    /// Of each term's effect; infinite where the games cannot tell it.
    pub standard_errors: Vec<f64>,
    pub training: Training,
    pub state: State,
    seen: Seen,
}

/// What the parameters were learned on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Training {
    /// The games of the log, and those of them that were used.
    pub games: usize,
    pub sampled: usize,
    pub first_day: f64,
    pub last_day: f64,
    pub converged: bool,
    pub residual: f64,
    pub passes: usize,
}

impl Training {
    pub fn convergence(&self) -> Convergence {
        let stop = if self.converged { StopReason::Converged } else { StopReason::OutOfProducts };
        Convergence::new(stop, self.residual, self.passes)
    }
}

/// Comparisons in order of date. Those of one date keep their order.
pub(crate) struct Chronicle<'a> {
    pub rows: Cow<'a, Rows>,
    outcome: Outcome,
    /// The number that each row had, unless they were in order.
    origins: Option<Vec<usize>>,
}

impl<'a> Chronicle<'a> {
    /// The rows must have dates.
    pub fn new(rows: Cow<'a, Rows>, outcome: Outcome) -> Self {
        let days = rows.day.as_deref().expect("the options have been checked");
        if days.is_sorted() {
            return Self { rows, outcome, origins: None };
        }
        let mut keys: Vec<(f64, usize)> = days.par_iter().copied().zip(0..days.len()).collect();
        keys.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let origins: Vec<usize> = keys.into_par_iter().map(|(_, row)| row).collect();
        let rows = Cow::Owned(matrix::select(&rows, &origins, rows.items, |item| item));
        Self { rows, outcome, origins: Some(origins) }
    }

    pub fn days(&self) -> &[f64] {
        self.rows.day.as_deref().unwrap_or_default()
    }

    /// The number that a row had before it was put in order.
    pub fn origin(&self, row: usize) -> usize {
        self.origins.as_ref().map_or(row, |origins| origins[row])
    }

    /// Without the rising rows `left_out`.
    pub fn without(self, left_out: &[usize]) -> Self {
        if left_out.is_empty() {
            return self;
        }
        let kept: Vec<usize> = (0..self.rows.len()).filter(|row| left_out.binary_search(row).is_err()).collect();
        let rows = Cow::Owned(matrix::select(&self.rows, &kept, self.rows.items, |item| item));
        Self { rows, outcome: self.outcome, origins: Some(kept.into_iter().map(|row| self.origin(row)).collect()) }
    }

    fn log<'b>(&'b self, rule: Rule, terms: &'b [Term]) -> Log<'b> {
        Log { rows: &self.rows, days: self.days(), outcome: self.outcome, rule, terms }
    }
}

impl Ratings {
    /// Learns the parameters on the `games`, but has yet to [`take_in`](Self::take_in) any.
    ///
    /// `anchors` are in the units of the scores: log-odds if the scale is Elo. `options.method` follows time.
    pub fn learn(
        games: &Chronicle,
        names: &Names,
        components: &Components,
        anchors: &[Anchor],
        options: &Options,
    ) -> Result<Self> {
        let Chronicle { rows, outcome, .. } = games;
        let rule = match (options.method, outcome) {
            (Method::Elo, _) => Rule::Elo,
            (_, Outcome::Wins) => Rule::Wins,
            (_, Outcome::Margins) => Rule::Margins,
        };
        let terms = rows.terms(options.home);
        let fitted_terms = covariates::check(rows, *outcome, rule != Rule::Margins, options.home)?;
        let is_fitted: Vec<bool> = terms.iter().map(|term| fitted_terms.contains(term)).collect();
        let tells_draws = rows.drawn_weight(*outcome).is_some();
        let features =
            learn::Features { is_fitted: &is_fitted, has_home_edge: fitted_terms.contains(&Term::Home), tells_draws };
        let mut held = held_anchors(anchors, components);
        let log = games.log(rule, &terms);
        let mut sample = Sample::new(log, &Fingerprinter::new(names), &held, sample::MOST_GAMES);
        let sampled_anchors = std::mem::take(&mut sample.anchors);
        let unit = if rule == Rule::Margins { usual_margin(&sample) } else { 1.0 };
        let guess = Parameters::guess(rule, unit, terms.len());
        let learn = |sample: &Sample| learn::learn(sample, &guess, &features, &options.progress);

        let mut learned = learn(&sample)?;
        if !held.is_empty() {
            // What a point of score is worth in strength is known only now, and must then stay.
            let Parameters { odds_slope, margin_slope, .. } = learned.parameters;
            let factor = learned.parameters.score_factor(options.scale == Scale::Elo);
            sample.anchors = sampled_anchors;
            held.iter_mut().chain(&mut sample.anchors).for_each(|anchor| anchor.score /= factor);
            learned = learn(&sample)?;
            learned.parameters = Parameters { odds_slope, margin_slope, ..learned.parameters };
        }

        let Convergence { converged, residual, products: passes, .. } = learned.convergence;
        let (first_day, last_day) = (log.days[0], log.days[rows.len() - 1]);
        let sampled = sample.games().count();
        let training = Training { games: rows.len(), sampled, first_day, last_day, converged, residual, passes };
        let state = State { beliefs: state::first_beliefs(&learned.parameters, rows.items, &held), ..State::default() };
        let learn::Learned { parameters, standard_errors, .. } = learned;
        Ok(Self { parameters, terms, standard_errors, training, state, seen: Seen::default() })
    }

    /// Which of the `games` have been taken in already, or come too late to be.
    pub fn overlap(&self, games: &Chronicle, names: &Names) -> Overlap {
        let log = games.log(self.parameters.rule, &self.terms);
        self.seen.overlap(self.state.last_day(), log, &Fingerprinter::new(names))
    }

    /// None of the `games` may be dated before the last date so far.
    pub fn take_in(
        &mut self,
        games: &Chronicle,
        names: &Names,
        observer: &mut impl state::Observer,
        progress: &Progress,
    ) -> Result<()> {
        let log = games.log(self.parameters.rule, &self.terms);
        self.seen.add(self.state.last_day(), log, &Fingerprinter::new(names));
        self.state.advance(&self.parameters, log, observer, progress)
    }

    /// An item's strength today and its standard deviation, in log-odds. Elo has no variances, so there each of the
    /// item's `games` counts as one between equals.
    pub fn log_odds_of(&self, item: usize, games: f64) -> (f64, f64) {
        let Belief { mean, variance } = self.state.strength(&self.parameters, item, self.state.last_day());
        let variance = if self.parameters.rule == Rule::Elo { 4.0 / (games + 1.0) } else { variance };
        (self.parameters.odds_slope * mean, self.parameters.odds_slope * variance.sqrt())
    }

    pub fn method(&self) -> Method {
        if self.parameters.rule == Rule::Elo { Method::Elo } else { Method::Dynamic }
    }

    /// For a game on `day` between these items, each with its side. One without an id is a newcomer.
    pub fn outlook(&self, players: &[(Option<u32>, f64)], edge: f64, day: f64) -> Outlook {
        let has_played = |&item: &u32| self.state.careers[item as usize].has_played();
        let strength =
            |item: Option<u32>| Some(self.state.strength(&self.parameters, item.filter(has_played)? as usize, day));
        let known: Vec<f64> = players.iter().filter_map(|&(item, _)| Some(strength(item)?.mean)).collect();
        let start = self.parameters.matching * known.iter().sum::<f64>() / known.len().max(1) as f64;
        let mut outlook = Outlook { gap: edge, variance: 0.0 };
        for &(item, side) in players {
            let belief = strength(item).unwrap_or(Belief { mean: start, ..self.parameters.newcomer() });
            outlook.gap += side * belief.mean;
            outlook.variance += belief.variance;
        }
        outlook
    }
}

/// The anchors that share a component with another, each measured from the mean of those. A lone anchor only shifts
/// the scores, so it need not stand still.
fn held_anchors(anchors: &[Anchor], components: &Components) -> Vec<Anchor> {
    let component = |anchor: &Anchor| components.of_item[anchor.item];
    let mut anchors = anchors.to_vec();
    anchors.sort_by_key(component);
    let mut held = Vec::new();
    for group in anchors.chunk_by(|a, b| component(a) == component(b)).filter(|group| group.len() > 1) {
        let mean = group.iter().map(|anchor| anchor.score).sum::<f64>() / group.len() as f64;
        held.extend(group.iter().map(|anchor| Anchor { score: anchor.score - mean, ..*anchor }));
    }
    held
}

/// The median size of the margins that are not 0.
fn usual_margin(sample: &Sample) -> f64 {
    let mut sizes: Vec<f64> = sample.games().map(|game| game.margin.abs()).filter(|&size| size > 0.0).collect();
    let middle = sizes.len() / 2;
    if sizes.is_empty() { 1.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
