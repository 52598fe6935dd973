//! The weights of the ridge and of the walk, at the peak of their marginal likelihood.
//!
//! There each is the noise over a variance, and that variance is a sum of squares over the number of values which the
//! comparisons decide (MacKay's fixed point). Both sums come from each item's own block, with its opponents held.

use rayon::prelude::*;

use crate::methods::likelihood::loss::Loss;
use crate::methods::likelihood::minimize::{ROUGH, step};
use crate::methods::likelihood::noise;
use crate::methods::likelihood::objective::Objective;
use crate::methods::statistics::SufficientStatistics;
use crate::methods::{Problem, Walk};
use crate::parallel::SharedJoin;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::solver::Run;
use crate::solver::laplacian::{Norm, Paths, Prior};

const MOST_ROUNDS: usize = 30;

/// After this many rounds each goes only half of the way, which ends any swinging.
const BOLD_ROUNDS: usize = 8;

/// Weights have settled when they change by less than this factor, after a step of less than that share of the scores.
const SETTLED: f64 = 1.03;
const SHORT_STEP: f64 = 0.1;

/// A ridge that changes by less than this share of an item's curvature moves no score enough to change its estimate.
const NEGLIGIBLE: f64 = 0.05;

/// Past this many times an item's curvature, a ridge only shrinks all scores together, into the tolerance.
const STRONGEST: f64 = 10.0;

/// Scores of the typical size are imagined beside the real ones; for margins only one, since that size is an upper
/// bound. Wins get this share more on a tree, where they say nothing of their spread, and fewer with the square of
/// the games.
const IMAGINED_FOR_WINS: f64 = 2.0;
const IMAGINED_ON_A_TREE: f64 = 0.25;

/// The likeliest scores lie nearer to 0 than the mean ones, since a lopsided game says less. In simulated leagues and
/// Swiss rounds the squares that this hides are so many times the first-order term, and at most that share.
const HIGHER_ORDERS: f64 = 1.5;
const MOST_HIDDEN: f64 = 0.45;

/// A given drift stays within these multiples of the typical one, beyond which nothing changes but the rounding.
const DRIFT_RANGE: [f64; 2] = [1e-12, 1e4];

/// Noise below this share of the typical variance is rounding error.
const LEAST_NOISE: f64 = 1e-12;

/// With fewer decided steps than this in all walks together, the scores stand still.
const STANDING_STILL: f64 = 0.01;

/// A step is at most this many times the typical variance of scores.
const WILDEST_STEP: f64 = 10.0;

/// The paths that hold this many nodes tell the drift to a few percent.
const ENOUGH_NODES: usize = 1 << 18;

/// An estimate comes from rough solves, whose errors depend on the order of the items. Rounded to so many steps an
/// octave, it does not.
const STEPS_AN_OCTAVE: f64 = 16.0;

/// Each weight over `unit`, rounded.
pub(super) fn rounded(prior: Prior, unit: f64) -> Prior {
    let steps = |weight: f64| (STEPS_AN_OCTAVE * libm::log2(weight / unit) + 0.1).round();
    prior.map(|weight| unit * libm::exp2(steps(weight) / STEPS_AN_OCTAVE))
}

/// Log-odds have a variance of about 1, and half of a margin's square is put down to each of its scores.
/// A side's players share that. Anchors may show that scores are further apart.
fn typical_variance(problem: &Problem, loss: Loss) -> f64 {
    let [weight, squares] = problem.graph.sums;
    let [scatter] = problem.comm.total([problem.graph.statistics.scatter]);
    let of_results = if loss.is_logistic() { 1.0 } else { (squares + scatter) / weight / 2.0 };
    let of_results = of_results / problem.players_a_side();
    let distances = problem.anchors.iter().flat_map(|group| group.iter().map(|anchor| anchor.score - group[0].score));
    distances.map(|distance| distance * distance / 4.0).fold(of_results.max(f64::EPSILON.powi(2)), f64::max)
}

/// Margins at one time start without a prior, so that exact ones stay exact.
pub(super) fn first_guess(problem: &Problem, statistics: &SufficientStatistics, loss: Loss) -> Prior {
    let Some(walk) = problem.walk else { return Prior::ridge(f64::from(loss.is_logistic())) };
    let spread = typical_variance(problem, loss);
    let noise = if loss.is_logistic() { 1.0 } else { spread * statistics.weight / statistics.size };
    Prior { ridge: noise / spread, local: 0.0, walk: noise / drift_or_typical(walk, spread) }
}

/// The variance of a day's step. Unless it is given, a career changes a score by as much as scores differ.
fn drift_or_typical(Walk { paths, drift }: Walk, spread: f64) -> f64 {
    let [days] = vector::sum(paths.closeness.len(), |node| [inverse_or_zero(paths.closeness[node])]);
    let typical = spread * paths.iter().filter(|nodes| nodes.len() > 1).count() as f64 / days;
    drift.map_or(typical, |drift| drift.clamp(DRIFT_RANGE[0] * typical, DRIFT_RANGE[1] * typical))
}

/// The noise that the walk's weight stands for, if its drift was given.
pub(in crate::methods::likelihood) fn noise_behind_walk(objective: &Objective) -> Option<f64> {
    let walk = objective.problem.walk.filter(|walk| walk.drift.is_some())?;
    Some(objective.prior.walk * drift_or_typical(walk, typical_variance(&objective.problem, objective.loss)))
}

/// Alternates steps with estimates until the weights stand. The ridge is estimated if it has a `strongest_ridge`.
pub(in crate::methods::likelihood) fn settle(objective: &mut Objective, strongest_ridge: Option<f64>) -> Run<()> {
    let Problem { graph, comm, .. } = objective.problem;
    let is_linear = !objective.loss.is_logistic() && objective.problem.walk.is_none();
    let mut is_near = is_linear;
    for round in 0..MOST_ROUNDS {
        objective.linearize()?;
        let last = objective.prior;
        let mut next = estimate(objective, variance(objective), strongest_ridge);
        if round >= BOLD_ROUNDS {
            next = Prior { ridge: (last.ridge * next.ridge).sqrt(), walk: (last.walk * next.walk).sqrt(), ..next };
        }
        objective.set_prior(next);
        let mean_curvature = 2.0 * objective.total_curvature() / graph.items() as f64;
        let is_negligible = is_linear && (next.ridge - last.ridge).abs() <= NEGLIGIBLE * mean_curvature;
        if is_near && (is_negligible || next.is_within(SETTLED, last)) {
            break;
        }
        is_near = step(objective, Norm::Scores, ROUGH)?.length <= SHORT_STEP * comm.norm(&objective.scores);
    }
    if strongest_ridge.is_some() {
        let ridge = rounded(objective.prior, 2.0 * objective.statistics.weight / graph.items() as f64).ridge;
        objective.set_prior(Prior { ridge, ..objective.prior });
    }
    Ok(())
}

/// The noise that the weights are estimated with.
fn variance(objective: &Objective) -> f64 {
    let statistics = &objective.statistics;
    let misfit = objective.misfit();
    match objective.problem.walk {
        _ if objective.loss.is_logistic() => noise::of_wins(objective),
        // Walks can fit any margins, so they need the cautious estimate.
        Some(_) => {
            let least = LEAST_NOISE * typical_variance(&objective.problem, objective.loss);
            statistics.noise(misfit, determined(objective)).variance.max(least)
        }
        None => statistics.variance(misfit, 1.0, determined(objective)),
    }
}

/// The number of scores and effects that the comparisons decide, and not the prior.
pub(in crate::methods::likelihood) fn determined(objective: &Objective) -> f64 {
    let sums = Sums::settled(objective, objective.prior);
    sums.first_count + sums.step_count + objective.problem.fitted_effects().len() as f64
}

/// The weights at the fixed point for this `noise`, with the terms as they stand.
pub(in crate::methods::likelihood) fn estimate(
    objective: &Objective,
    noise: f64,
    strongest_ridge: Option<f64>,
) -> Prior {
    let Objective { problem, statistics, loss, .. } = objective;
    let items = problem.items() as f64;
    let typical = typical_variance(problem, *loss);
    let total_curvature = objective.total_curvature();
    let mean_curvature = 2.0 * problem.players_a_side() * total_curvature / items;
    let strongest = strongest_ridge.map(|ridge| ridge.min(STRONGEST * mean_curvature));
    let mut imagined = if loss.is_logistic() { IMAGINED_FOR_WINS } else { 1.0 };
    let mut skew = 0.0;
    if loss.is_logistic() && problem.walk.is_none() {
        imagined += IMAGINED_ON_A_TREE * items * (items / statistics.observations).powi(2);
        // The games' share of the curvature along the scores, over the mean curvature of an item.
        let along_scores = 2.0 * objective.terms.misfit;
        let by_ridge = objective.prior.ridge * problem.comm.dot(&objective.scores, &objective.scores);
        skew = along_scores * inverse_or_zero((along_scores + by_ridge) * 2.0 * total_curvature);
    }

    let mut prior = objective.prior;
    let mut walk = problem.walk.map(|walk| DriftSearch::new(walk, typical));
    let mut sums = Sums::settled(objective, prior);
    for _ in 0..MOST_ROUNDS {
        let last = prior;
        if let Some(strongest) = strongest {
            let squares = sums.first_squares * (1.0 + (HIGHER_ORDERS * skew * sums.own_count).min(MOST_HIDDEN));
            prior.ridge = (noise * (sums.first_count + imagined) / (squares + imagined * typical)).min(strongest);
        }
        if let Some(search) = &mut walk {
            prior.walk = noise / search.next(noise / last.walk, &sums);
        }
        if prior.is_within(SETTLED.sqrt(), last) {
            break;
        }
        sums = Sums::new(objective, prior, sums.own_count);
    }
    prior
}

/// The fixed point is slow to move the drift, so its steps are lengthened while they go the same way.
struct DriftSearch {
    given: Option<f64>,
    wildest: f64,
    stride: f64,
    last_error: f64,
}

impl DriftSearch {
    fn new(walk: Walk, spread: f64) -> Self {
        let steps = (walk.paths.closeness.len() - walk.paths.len()) as f64;
        let wildest = WILDEST_STEP * spread * vector::total(&walk.paths.closeness) / steps;
        Self { given: walk.drift.map(|_| drift_or_typical(walk, spread)), wildest, stride: 1.0, last_error: 0.0 }
    }

    fn next(&mut self, drift: f64, sums: &Sums) -> f64 {
        let error = libm::log(sums.step_squares * inverse_or_zero(sums.step_count) / drift).max(-1.0);
        self.stride = if error * self.last_error > 0.0 { 2.0 * self.stride } else { (self.stride / 4.0).max(1.0) };
        self.last_error = error;
        let stands_still = error < 0.0 && sums.step_count < STANDING_STILL;
        let change = if stands_still { 0.0 } else { (self.stride * error).clamp(-1.0, 1.0) };
        self.given.unwrap_or((drift * libm::exp(change)).min(self.wildest))
    }
}

/// What the items' own blocks give under a prior. A count is of the values that the comparisons decide.
struct Sums {
    first_count: f64,
    first_squares: f64,
    step_count: f64,
    /// Each over its days.
    step_squares: f64,
    /// Both counts together, before what the level of the whole field takes.
    own_count: f64,
}

impl Sums {
    fn settled(objective: &Objective, prior: Prior) -> Self {
        Self::new(objective, prior, Self::new(objective, prior, 0.0).own_count)
    }

    /// Opponents are not known either. So of each pair's curvature, the share that they take is left out of the counts,
    /// which an `earlier_count` tells.
    fn new(objective: &Objective, prior: Prior, earlier_count: f64) -> Self {
        let Objective { problem, scores, terms, .. } = objective;
        let own_share = 0.5 / problem.players_a_side();
        let kept = (1.0 - (1.0 - own_share) * earlier_count / problem.graph.entries(problem.comm)).max(own_share);
        let information = |i: usize| terms.degree[i] * scores[i] + terms.descent[i];
        let pull = prior.ridge + prior.local;
        let [first_count, first_squares, step_count, step_squares] = match problem.paths() {
            Some(paths) => along(paths, prior, &terms.degree, kept, information),
            None => problem.comm.sum_over(scores.len(), |i| {
                let curvature = kept * terms.degree[i];
                let score = information(i) * inverse_or_zero(terms.degree[i] + pull);
                [curvature * inverse_or_zero(curvature + pull), score * score, 0.0, 0.0]
            }),
        };
        let less_level = 1.0 - 1.0 / problem.items() as f64;
        let own_count = first_count + step_count;
        Self {
            first_count: less_level * first_count,
            first_squares,
            step_count: less_level * step_count,
            step_squares,
            own_count,
        }
    }
}

/// The first four [`Sums`] for scores over time.
fn along(
    paths: &Paths,
    prior: Prior,
    degree: &[f64],
    kept: f64,
    information: impl Fn(usize) -> f64 + Sync,
) -> [f64; 4] {
    let of_path = |path: usize| {
        let nodes = paths.nodes_of(path);
        let links = paths.links(nodes.clone(), prior);
        let pivots = |share: f64| {
            let mut diagonal: Vec<f64> = degree[nodes.clone()].iter().map(|degree| share * degree).collect();
            diagonal[0] += prior.ridge;
            links.factor(&mut diagonal);
            diagonal
        };
        let mut scores: Vec<f64> = nodes.clone().map(&information).collect();
        scores[0] += prior.ridge * paths.centres[path];
        links.solve(&pivots(1.0), &mut scores);
        let mut variances = pivots(kept);
        let step_count = links.invert(&mut variances);
        let steps =
            scores.windows(2).zip(&links.closeness[1..]).map(|(two, closeness)| closeness * (two[1] - two[0]).powi(2));
        [(1.0 - prior.ridge * variances[0]).max(0.0), scores[0] * scores[0], step_count, steps.sum()]
    };
    // Many short careers may hide a few long ones, so a sample is taken only of many paths.
    let stride = (degree.len() / ENOUGH_NODES).min(paths.len() / ENOUGH_NODES.isqrt()).max(1);
    let parts: Vec<_> = (0..paths.len()).into_par_iter().step_by(stride).shared_join().map(of_path).collect();
    let factor = paths.len() as f64 / parts.len() as f64;
    vector::add_in_order(parts).map(|sum| factor * sum)
}
