//! How badly a pass with given parameters forecasts its own games, and how that changes with them.

use rayon::prelude::*;

use super::batch::{Batch, Game};
use super::filter::Filter;
use super::parameters::{Beliefs, Outlook, Parameters, Rule, logistic};
use super::sample::Sample;
use super::state::first_beliefs;
use crate::parallel::SharedJoin;
use crate::parallel::vector::{add_scaled, dot};
use crate::solver::dense::{Triangle, zero_triangle};

/// The margins' own likelihood counts as at most this many games. That fixes their scale and steadies a short log,
/// and leaves a long one to be judged by who won.
const MARGIN_GAMES: f64 = 2000.0;

/// Beyond 4 deviations a margin's loss grows as a logarithm, so that one typing slip cannot set the noise.
const OUTLYING_SQUARE: f64 = 16.0;

/// The loss with its gradient, and the Gauss-Newton form of its Hessian.
pub(super) struct Expansion {
    pub loss: f64,
    pub gradient: Vec<f64>,
    pub hessian: Triangle,
}

pub(super) struct Objective<'a> {
    sample: &'a Sample,
    /// What a weight of 1 counts for in the log loss, and what a row does in the margins' loss.
    win_weight: f64,
    margin_weight: f64,
}

/// A pass that is under way.
struct Pass<'a> {
    parameters: &'a Parameters,
    beliefs: Beliefs,
    filter: Filter,
}

/// A game's loss as a function of one number that a pass gives for it.
#[derive(Clone, Copy)]
enum Part {
    /// The log-odds of a win.
    Odds,
    /// The expected margin.
    Gap,
    /// The variance of the margin.
    Spread,
}

impl<'a> Objective<'a> {
    pub fn new(sample: &'a Sample) -> Self {
        let weight: f64 = sample.games().map(|game| game.weight).sum();
        let rows = sample.games().count() as f64;
        // A heavy row is one look at the forecasts, however many games it stands for.
        Self { sample, win_weight: (rows / weight).min(1.0), margin_weight: (MARGIN_GAMES / rows).min(1.0) }
    }

    /// Calls `visit` with each game and its outlook.
    pub fn for_each(&self, parameters: &Parameters, mut visit: impl FnMut(&'a Game, Outlook)) {
        let mut pass = Pass::new(parameters, self.sample);
        for batch in &self.sample.batches {
            pass.run(batch);
            batch.games.iter().zip(&pass.filter.outlooks).for_each(|(game, &outlook)| visit(game, outlook));
        }
    }

    pub fn loss(&self, parameters: &Parameters) -> f64 {
        let mut loss = 0.0;
        self.for_each(parameters, |game, outlook| loss += self.loss_of(parameters, game, outlook));
        loss
    }

    /// The derivatives are differences, for a step from `parameters` to each of those that are `nudged`.
    pub fn expand(&self, parameters: &Parameters, nudged: &[Parameters]) -> Expansion {
        let all = std::iter::once(parameters).chain(nudged);
        let mut passes: Vec<Pass> = all.map(|parameters| Pass::new(parameters, self.sample)).collect();
        let parts =
            if parameters.rule == Rule::Margins { &[Part::Odds, Part::Gap, Part::Spread][..] } else { &[Part::Odds] };
        let mut sum = Expansion { loss: 0.0, gradient: vec![0.0; nudged.len()], hessian: zero_triangle(nudged.len()) };
        for batch in &self.sample.batches {
            let run = |pass: &mut Pass| {
                pass.run(batch);
                parts.iter().flat_map(|&part| pass.values(part, batch)).collect()
            };
            let mut values: Vec<Vec<f64>> = passes.par_iter_mut().with_max_len(1).shared_join().map(run).collect();
            let base = values.remove(0);
            let games = || batch.games.iter().zip(passes[0].filter.outlooks.iter().copied());
            let derivatives = || {
                let of_part =
                    |&part| games().map(move |(game, outlook)| self.derivatives(parameters, part, game, outlook));
                parts.iter().flat_map(of_part).unzip()
            };
            let loss = || games().map(|(game, outlook)| self.loss_of(parameters, game, outlook)).sum::<f64>();
            let ((slopes, curvatures), loss): ((Vec<f64>, Vec<f64>), _) = crate::parallel::join(derivatives, loss);
            values.iter_mut().for_each(|changes| add_scaled(changes, -1.0, &base));
            sum.loss += loss;
            sum.gradient.par_iter_mut().zip(&mut sum.hessian).zip(&values).shared_join().for_each(
                |((gradient, row), changes)| {
                    *gradient += dot(changes, &slopes);
                    let weighted: Vec<f64> = changes.iter().zip(&curvatures).map(|(change, by)| change * by).collect();
                    row.iter_mut().zip(&values).for_each(|(entry, other)| *entry += dot(&weighted, other));
                },
            );
        }
        sum
    }

    fn loss_of(&self, parameters: &Parameters, game: &Game, outlook: Outlook) -> f64 {
        let (decided, share) = game.decided(parameters.rule);
        let loss = self.win_weight * decided * log_loss(parameters.log_odds(outlook), share);
        if parameters.rule != Rule::Margins {
            return loss;
        }
        let spread = parameters.spread(outlook, game.weight);
        let square = parameters.surprise(game.margin, outlook.gap).powi(2) / spread;
        let bounded =
            if square < OUTLYING_SQUARE { square } else { OUTLYING_SQUARE * (1.0 + (square / OUTLYING_SQUARE).ln()) };
        loss + self.margin_weight * 0.5 * (bounded + spread.ln())
    }

    /// The slope of a game's loss by one part, and the curvature that is expected.
    fn derivatives(&self, parameters: &Parameters, part: Part, game: &Game, outlook: Outlook) -> (f64, f64) {
        if let Part::Odds = part {
            let (decided, share) = game.decided(parameters.rule);
            let chance = logistic(parameters.log_odds(outlook));
            let weight = self.win_weight * decided;
            return (weight * (chance - share), weight * chance * (1.0 - chance));
        }
        let weight = self.margin_weight;
        let precision = 1.0 / parameters.spread(outlook, game.weight);
        let surprise = parameters.surprise(game.margin, outlook.gap);
        let square = surprise * surprise * precision;
        let trust = (OUTLYING_SQUARE / square).min(1.0);
        match part {
            Part::Gap => (-weight * trust * surprise * precision, weight * precision),
            _ => (weight * 0.5 * (1.0 - trust * square) * precision, weight * 0.5 * precision * precision),
        }
    }
}

impl<'a> Pass<'a> {
    fn new(parameters: &'a Parameters, sample: &Sample) -> Self {
        Self {
            parameters,
            beliefs: first_beliefs(parameters, sample.items, &sample.anchors),
            filter: Filter::default(),
        }
    }

    fn run(&mut self, batch: &Batch) {
        self.filter.run(self.parameters, batch, &mut self.beliefs, |_| ());
    }

    /// One for each game of the latest batch.
    fn values(&self, part: Part, batch: &Batch) -> Vec<f64> {
        let outlooks = self.filter.outlooks.iter();
        match part {
            Part::Odds => outlooks.map(|&outlook| self.parameters.log_odds(outlook)).collect(),
            Part::Gap => outlooks.map(|outlook| outlook.gap).collect(),
            Part::Spread => outlooks
                .zip(&batch.games)
                .map(|(&outlook, game)| self.parameters.spread(outlook, game.weight))
                .collect(),
        }
    }
}

/// Of a forecast with these `log_odds`, where the first side took this `share` of the win.
#[inline]
pub(super) fn log_loss(log_odds: f64, share: f64) -> f64 {
    let to_the_favourite = if log_odds < 0.0 { 1.0 - share } else { share };
    (1.0 - to_the_favourite) * log_odds.abs() - logistic(log_odds.abs()).ln()
}
