//! The automatic prior: whether the schedule says anything about the scores, and how much.
//!
//! Scores and noise are split among the eigenvectors of the normalized Laplacian N = I - D^-1/2 A D^-1/2. In a mode
//! with eigenvalue v, the prior `ridge |x|^2 + local |x - D^-1 A x|^2` has precision about ridge + local v^2, so
//! the marginal likelihood of both weights is a sum over modes. It needs only the share of the data in each mode
//! and the number of modes, and one Lanczos run gives each.

mod marginal;
mod modes;
mod ridge;

use crate::Result;
use crate::methods::Problem;
use crate::methods::statistics::SufficientStatistics;
use crate::parallel::vector;
use crate::solver::Limits;
use crate::solver::laplacian::Prior;
use marginal::{Estimate, MarginalLikelihood};
use modes::Modes;
pub(super) use ridge::{ridge_for_margins, ridge_for_wins, rounded};

/// With no mode slower than this, an item's opponents say nothing about its score.
const WELL_MIXED: f64 = 0.6;

/// With no mode slower than this, scores fitted without a prior do not drift, and the ridge is estimated from them.
const NO_DRIFT: f64 = 0.05;

/// Margins that scores can fit up to this share of their squares need next to no prior.
const NEARLY_CLEAN: f64 = 1e-3;

/// Modes treat an item as being of the mean degree. Past this ratio to the geometric mean, few are.
const MOST_UNEVEN: f64 = 30.0;

/// Twice the log-likelihood that the second part must gain. Chance alone gives this about once in a hundred times.
const LEAST_GAIN: f64 = 6.0;

/// The slow modes' excess that rules out a ridge which would flatten them. Less will do if items are known to meet
/// their near equals, or if those modes would outweigh all others.
const EVIDENT_DRIFT: f64 = 16.0;
const LIKELY_DRIFT: f64 = 4.0;

/// The least variance of a sign about its expectation, for the purposes of a prior.
const LEAST_SIGN_VARIANCE: f64 = 0.25;

/// What the margins stand for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Margins,
    /// Mean signs, for scores in log-odds.
    Signs,
}

/// The prior that suits a schedule.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// Absent if a ridge will do, and is best estimated from the fit itself.
    pub prior: Option<Prior>,
    /// The noise variance at weight 1 that goes with it.
    pub variance: f64,
    pub products: usize,
    /// The products ran out before the choice was made.
    pub cut_short: bool,
    /// The results cannot tell whether distant groups differ greatly, and the prior takes them as equal.
    pub weak_links: bool,
}

impl Choice {
    /// Where the caller gave the prior, or there is nothing to choose it by.
    pub const NONE: Self = Self { prior: None, variance: 0.0, products: 0, cut_short: false, weak_links: false };
}

/// Spends no more products than `limits` allow.
pub(super) fn choose(problem: &Problem, scale: Scale, limits: Limits) -> Result<Choice> {
    let problem = &Problem { graph: problem.undecayed.unwrap_or(problem.graph), ..*problem };
    let mut modes = Modes::new(problem, limits);
    let (estimate, weak_links) = estimate(problem, scale, &mut modes)?;
    let mean_degree = modes.mean_degree;
    let to_prior = |estimate: Estimate| {
        // A sign has expectation tanh(gap / 2), whose mean slope is half the noise variance.
        let units = if scale == Scale::Signs { estimate.variance.clamp(LEAST_SIGN_VARIANCE, 1.0) / 4.0 } else { 1.0 };
        Prior { ridge: rounded(estimate.prior.ridge * units), local: rounded(estimate.prior.local * units) }
            .times(mean_degree)
    };
    Ok(Choice {
        prior: estimate.filter(|_| !modes.cut_short).map(to_prior),
        variance: estimate.map_or(0.0, |estimate| estimate.variance),
        products: modes.products,
        cut_short: modes.cut_short,
        weak_links,
    })
}

/// In units of the mean degree. Also returns whether it flattens large differences that may be real.
fn estimate(problem: &Problem, scale: Scale, modes: &mut Modes) -> Result<(Option<Estimate>, bool)> {
    let graph = problem.graph;
    let items = graph.items() as f64;
    let log_degree = |i: usize| [libm::log(graph.totals[i].weight.max(f64::MIN_POSITIVE))];
    let geometric_mean = libm::exp(problem.comm.sum_over(graph.len(), log_degree)[0] / items);
    if modes.mean_degree > MOST_UNEVEN * geometric_mean {
        return Ok((None, false));
    }
    let data = modes.of_data(scale == Scale::Margins)?;
    let slowest = data.first().map_or(f64::INFINITY, |node| node.value);
    if slowest > WELL_MIXED {
        return Ok((None, false));
    }

    let statistics = SufficientStatistics::new(problem);
    let explained: f64 = data.iter().map(|node| node.weight / node.value).sum();
    if scale == Scale::Margins && explained >= (1.0 - NEARLY_CLEAN) * statistics.squares {
        return Ok((None, false));
    }
    let observations = statistics.observations;
    let squares = match scale {
        Scale::Margins => statistics.squares,
        // A row of win counts has lost the squares of its games.
        Scale::Signs => statistics.weight,
    };
    let least_noise = match scale {
        Scale::Margins => 0.0,
        // On a tree any signs can be fitted exactly, which must not pass for an absence of noise.
        Scale::Signs => LEAST_SIGN_VARIANCE * ((items - 1.0) / observations).min(1.0),
    };
    let likelihood = MarginalLikelihood::new(&data, &modes.count()?, squares, observations, least_noise);
    let ridge = likelihood.best_ridge();
    let two_parts = likelihood.best_two_parts();
    let gains = ridge.deviance - two_parts.deviance >= LEAST_GAIN && two_parts.prior.local > two_parts.prior.ridge;
    let is_evident = gains && !likelihood.pairs_follow_results(ridge, two_parts);
    let favoured = if is_evident { two_parts } else { ridge };
    let flattens = likelihood.flattens(favoured);
    let drifts = likelihood.slow_excess(two_parts) > EVIDENT_DRIFT
        || ((is_evident || flattens) && likelihood.slow_excess(favoured) > LIKELY_DRIFT);
    let chosen = if drifts {
        Some(likelihood.sparing_the_trend(likelihood.best_local()))
    } else if is_evident {
        Some(likelihood.sparing_the_trend(two_parts))
    } else {
        (slowest < NO_DRIFT && problem.undecayed.is_none()).then_some(ridge)
    };
    // From the variance of one observation to that at weight 1.
    let per_weight = observations * vector::inverse_or_zero(statistics.weight);
    let at_weight_one = |estimate: Estimate| match scale {
        Scale::Margins => estimate,
        Scale::Signs => Estimate { variance: estimate.variance * per_weight, ..estimate },
    };
    Ok((chosen.map(at_weight_one), flattens && !drifts))
}
