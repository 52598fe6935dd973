//! Choosing the parameters whose pass best forecasts its own games, by Gauss-Newton steps within bounds.

use super::objective::{Expansion, Objective};
use super::parameters::{Outlook, Parameters, Rule, draw_probability, logistic};
use super::sample::Sample;
use super::unknowns::{Role, Unknown};
use crate::solver::dense::Cholesky;
use crate::solver::{Convergence, StopReason};
use crate::{Progress, Result};

/// Derivatives are differences over this many prior deviations: far above rounding, and far below any curvature.
const NUDGE: f64 = 1e-5;

/// The search ends when a step promises less than the first figure in all, which is a quarter of a standard error,
/// or less than the second for each game, which no forecast would show.
const LEAST_GAIN: f64 = 0.03;
const LEAST_GAIN_A_GAME: f64 = 5e-6;

/// No real or simulated log that was tried needs half as many.
const MOST_STEPS: usize = 80;

/// The expansion is trusted for no step longer than this many prior deviations.
const LONGEST_STEP: f64 = 1.5;

/// A step is shortened to a third this often, before the loss is taken to be as low as it goes.
const MOST_RETREATS: usize = 6;

/// Halving the range from 0 to 1 this often leaves less than a part in a million.
const BISECTIONS: usize = 20;

pub(super) struct Learned {
    pub parameters: Parameters,
    /// Of each effect; infinite for one that was not fitted.
    pub standard_errors: Vec<f64>,
    /// Its products are passes, and its residual the gain for each game that a further step promised.
    pub convergence: Convergence,
}

/// The unknowns are counted in prior deviations from what is expected of them.
struct Search<'a> {
    objective: Objective<'a>,
    guess: &'a Parameters,
    unknowns: Vec<Unknown>,
    passes: usize,
}

/// `tells_draws` says whether the outcomes do.
pub(super) fn learn(
    sample: &Sample,
    guess: &Parameters,
    is_fitted: &[bool],
    tells_draws: bool,
    progress: &Progress,
) -> Result<Learned> {
    let unknowns = Unknown::list(guess, sample, is_fitted);
    let games = sample.games().count().max(1) as f64;
    let mut point = vec![0.0; unknowns.len()];
    let mut search = Search { objective: Objective::new(sample), guess, unknowns, passes: 0 };
    let mut steps = 0;
    let (stop, gain, expansion) = loop {
        progress.report("learning", None)?;
        let expansion = search.expand(&point);
        let step = search.newton_step(&point, &expansion);
        let gain = -0.5 * step.iter().zip(&expansion.gradient).map(|(step, slope)| step * slope).sum::<f64>();
        steps += 1;
        if steps > MOST_STEPS {
            break (StopReason::OutOfProducts, gain, expansion);
        }
        // Where a game starts to act in parts the loss has a corner, at which no step may help.
        let better = search.descend(&point, &step, expansion.loss);
        let has_ended = better.is_none() || gain < LEAST_GAIN.max(LEAST_GAIN_A_GAME * games);
        point = better.unwrap_or(point);
        if has_ended {
            break (StopReason::Converged, gain, expansion);
        }
    };

    let mut parameters = search.parameters(&point);
    let mut standard_errors = vec![f64::INFINITY; is_fitted.len()];
    let variances = Cholesky::new(expansion.hessian, |_| 0.0).inverse_diagonal();
    for (unknown, variance) in search.unknowns.iter().zip(variances) {
        if let Role::Effect(term) = unknown.role {
            standard_errors[term] = unknown.deviation * variance.sqrt();
        }
    }
    fit_draws_and_slope(&mut parameters, &search.objective, tells_draws);
    Ok(Learned { parameters, standard_errors, convergence: Convergence::new(stop, gain / games, search.passes) })
}

impl Search<'_> {
    fn parameters(&self, point: &[f64]) -> Parameters {
        let mut parameters = self.guess.clone();
        for (unknown, deviations) in self.unknowns.iter().zip(point) {
            // Rounding could leave the range by a hair, and some parameters must not be negative.
            let value = (unknown.expected + unknown.deviation * deviations).max(unknown.range[0]);
            unknown.set(&mut parameters, value);
        }
        parameters
    }

    fn range(&self, unknown: usize) -> [f64; 2] {
        let Unknown { expected, deviation, range, .. } = self.unknowns[unknown];
        range.map(|end| (end - expected) / deviation)
    }

    /// With the prior.
    fn expand(&mut self, point: &[f64]) -> Expansion {
        let nudge = |unknown: usize| {
            let mut nudged = point.to_vec();
            nudged[unknown] += NUDGE;
            self.parameters(&nudged)
        };
        let nudged: Vec<_> = (0..point.len()).map(nudge).collect();
        let mut expansion = self.objective.expand(&self.parameters(point), &nudged);
        self.passes += 1 + nudged.len();
        expansion.loss += prior_loss(point);
        for (unknown, row) in expansion.hessian.iter_mut().enumerate() {
            expansion.gradient[unknown] = expansion.gradient[unknown] / NUDGE + point[unknown];
            row.iter_mut().for_each(|entry| *entry /= NUDGE * NUDGE);
            row[unknown] += 1.0;
        }
        expansion
    }

    /// An unknown stays where it is if it is at an end of its range, and the step would take it beyond.
    fn newton_step(&self, point: &[f64], expansion: &Expansion) -> Vec<f64> {
        let mut is_held = vec![false; point.len()];
        loop {
            let least_pivot = |unknown: usize| if is_held[unknown] { f64::INFINITY } else { 0.0 };
            let downhill = expansion.gradient.iter().map(|slope| -slope).collect();
            let step = Cholesky::new(expansion.hessian.clone(), least_pivot).solve(downhill);
            let leaves = |&unknown: &usize| {
                let [low, high] = self.range(unknown);
                (point[unknown] <= low && step[unknown] < 0.0) || (point[unknown] >= high && step[unknown] > 0.0)
            };
            match (0..point.len()).filter(leaves).min_by(|&a, &b| step[b].abs().total_cmp(&step[a].abs())) {
                Some(unknown) => is_held[unknown] = true,
                None => return step,
            }
        }
    }

    /// A point along the `step` with less than this `loss`.
    fn descend(&mut self, point: &[f64], step: &[f64], loss: f64) -> Option<Vec<f64>> {
        let longest = step.iter().fold(0.0, |longest, step| step.abs().max(longest));
        let mut length = (LONGEST_STEP / longest).min(1.0);
        for _ in 0..MOST_RETREATS {
            let moved = |unknown: usize| {
                let [low, high] = self.range(unknown);
                (point[unknown] + length * step[unknown]).clamp(low, high)
            };
            let trial: Vec<f64> = (0..point.len()).map(moved).collect();
            self.passes += 1;
            if self.objective.loss(&self.parameters(&trial)) + prior_loss(&trial) < loss {
                return Some(trial);
            }
            length /= 3.0;
        }
        None
    }
}

fn prior_loss(point: &[f64]) -> f64 {
    0.5 * point.iter().map(|deviations| deviations * deviations).sum::<f64>()
}

/// Sets the two parameters that move no belief. The likeliest chance of a draw expects as many as there were.
fn fit_draws_and_slope(parameters: &mut Parameters, objective: &Objective, tells_draws: bool) {
    let mut games = Vec::new();
    let (mut drawn, mut variances) = (0.0, 0.0);
    objective.for_each(parameters, |game, outlook| {
        games.push((game.weight, logistic(parameters.log_odds(outlook))));
        drawn += game.weight * game.drawn;
        variances += outlook.variance;
    });
    if parameters.rule == Rule::Margins {
        let variance = variances / games.len().max(1) as f64;
        parameters.usual_slope = parameters.log_odds(Outlook { gap: 1.0, variance });
    }
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..if drawn > 0.0 { BISECTIONS } else { 0 } {
        let middle = f64::midpoint(low, high);
        let expected: f64 = games.iter().map(|&(weight, chance)| weight * draw_probability(chance, middle)).sum();
        if expected < drawn {
            low = middle;
        } else {
            high = middle;
        }
    }
    parameters.even_draw = tells_draws.then_some(low);
}
