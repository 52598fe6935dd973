//! Choosing the parameters whose pass best forecasts its own games, by Gauss-Newton steps within bounds.

use super::objective::{Expansion, Objective};
use super::parameters::{Parameters, Rule};
use super::readout;
use super::sample::Sample;
use super::unknowns::{Role, Unknown};
use crate::parallel::vector::dot;
use crate::solver::dense::Cholesky;
use crate::solver::{Convergence, StopReason};
use crate::{Progress, Result};

/// Derivatives are differences over this many prior deviations: far above rounding, and far below any curvature.
const NUDGE: f64 = 1e-5;

/// The search ends when a step promises less than the first figure in all, which is a quarter of a standard error,
/// or less than the second for each game, which no forecast would show.
const LEAST_GAIN: f64 = 0.03;
const LEAST_GAIN_A_GAME: f64 = 5e-6;

/// The home edge is taken to move if that lowers the loss by this much: a likelihood-ratio test at about 1%.
const EVIDENT_GAIN: f64 = 3.0;

/// Bounds the time where the loss is too flat for the steps to settle.
const MOST_STEPS: usize = 80;

/// The expansion is trusted for no step longer than this many prior deviations.
const LONGEST_STEP: f64 = 1.5;

/// A step is shortened to a third this often, before the loss is taken to be as low as it goes.
const MOST_RETREATS: usize = 6;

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
    least_gain: f64,
    passes: usize,
}

/// Where a search ended.
struct Minimum {
    point: Vec<f64>,
    expansion: Expansion,
    stop: StopReason,
    /// What the last step promised.
    gain: f64,
}

/// What the log holds beside who met and who won.
pub(super) struct Features<'a> {
    /// For each term, whether its effect can be told.
    pub is_fitted: &'a [bool],
    pub has_home_edge: bool,
    pub tells_draws: bool,
}

pub(super) fn learn(sample: &Sample, guess: &Parameters, features: &Features, progress: &Progress) -> Result<Learned> {
    let Features { is_fitted, has_home_edge, tells_draws } = *features;
    let unknowns = Unknown::list(guess, sample, is_fitted);
    let games = sample.games().count().max(1) as f64;
    let least_gain = LEAST_GAIN.max(LEAST_GAIN_A_GAME * games);
    let mut search = Search { objective: Objective::new(sample), guess, unknowns, least_gain, passes: 0 };
    let mut minimum = search.run(vec![0.0; search.unknowns.len()], progress)?;
    if has_home_edge && guess.rule != Rule::Elo {
        search.unknowns.push(Unknown::HOME_DRIFT);
        let moving = search.run([&minimum.point[..], &[0.0]].concat(), progress)?;
        if moving.expansion.loss < minimum.expansion.loss - EVIDENT_GAIN {
            minimum = moving;
        } else {
            search.unknowns.pop();
        }
    }

    let Minimum { point, expansion, stop, gain } = minimum;
    let mut parameters = search.parameters(&point);
    let mut standard_errors = vec![f64::INFINITY; is_fitted.len()];
    let variances = Cholesky::new(expansion.hessian, |_| 0.0).inverse_diagonal();
    for (unknown, variance) in search.unknowns.iter().zip(variances) {
        if let Role::Effect(term) = unknown.role {
            standard_errors[term] = unknown.deviation * variance.sqrt();
        }
    }
    let mut forecasts = Vec::new();
    search.objective.for_each(&parameters, |game, outlook| forecasts.push((game, outlook)));
    parameters.even_draw = tells_draws.then(|| readout::even_draw(&parameters, &forecasts));
    if parameters.rule == Rule::Margins {
        parameters.odds_slope = readout::odds_slope(&parameters, &forecasts);
        parameters.margin_slope = readout::margin_slope(&parameters, &forecasts);
    }
    Ok(Learned { parameters, standard_errors, convergence: Convergence::new(stop, gain / games, search.passes) })
}

impl Search<'_> {
    fn run(&mut self, mut point: Vec<f64>, progress: &Progress) -> Result<Minimum> {
        let mut steps = 0;
        loop {
            progress.report("learning", None)?;
            let expansion = self.expand(&point);
            let step = self.newton_step(&point, &expansion);
            let gain = -0.5 * dot(&step, &expansion.gradient);
            steps += 1;
            if steps > MOST_STEPS {
                return Ok(Minimum { point, expansion, stop: StopReason::OutOfProducts, gain });
            }
            // Where a game starts to act in parts the loss has a corner, at which no step may help.
            let better = self.descend(&point, &step, expansion.loss);
            let has_ended = better.is_none() || gain < self.least_gain;
            point = better.unwrap_or(point);
            if has_ended {
                return Ok(Minimum { point, expansion, stop: StopReason::Converged, gain });
            }
        }
    }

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
