//! Expectation-maximization for margins with outliers.
//!
//! Each round finds every comparison's probability of being good, and takes a least-squares step with those weights.
//! It starts from least squares, whose wide noise lets it narrow down gradually.

use super::{outliers, relocate};
use crate::methods::Problem;
use crate::methods::likelihood::fit::Fit;
use crate::methods::likelihood::loss::Loss;
use crate::methods::likelihood::minimize::step;
use crate::methods::likelihood::mixture::{Mixture, Range, gaussian_log_density};
use crate::methods::likelihood::objective::Objective;
use crate::methods::likelihood::prior::weights;
use crate::parallel::vector;
use crate::solver::laplacian::Norm;
use crate::solver::{Convergence, Run, StopReason};

const MOST_ROUNDS: usize = 1000;

/// After this many rounds only the scores change, and by small steps, which cannot go round in circles.
const FREE_ROUNDS: usize = 150;

/// The factor by which a step shrinks its own error. The next round's weights differ anyway.
const STEP_ACCURACY: f64 = 0.03;

/// While outliers still pass for noise, the ridge of least squares would shrink the scores to nothing. This share of it
/// only keeps the system well posed.
const FAINT: f64 = 1e-3;

/// The noise variance stays above this share of the scores' variance, where rounding error begins.
const LEAST_VARIANCE: f64 = 1e-12;

/// Outliers that leave less than this share of the variance need no test of their likelihood.
const EVIDENT_NARROWING: f64 = 0.5;

/// From this share of good margins, the rounds go on only if there is evidence of outliers.
const NEARLY_ALL: f64 = 0.97;

/// A head start rests on this many entries. It is tried on graphs this large, with weights this even, and taken
/// with this many good margins an item.
const SAMPLE: usize = 4000;
const SAMPLE_FROM: f64 = 1e5;
const EVEN_WEIGHTS: f64 = 10.0;
const PLENTY: f64 = 8.0;

/// The relative change at which the prior has settled.
const SETTLED_PRIOR: f64 = 0.02;

/// Moves the pilot's scores to the robust ones. `variance` is the pilot's.
pub(super) fn run(fit: &mut Fit, variance: f64, range: Range) -> Run<(Mixture, Convergence)> {
    let strongest_ridge = fit.choice.strongest_ridge;
    let estimates_ridge = strongest_ridge.is_some();
    let objective = &mut fit.objective;
    let Problem { graph, comm, options, budget, .. } = objective.problem;
    let items = graph.items() as f64;
    let mut mixture = range.mixture(0.5, variance);
    let mut first_prior = objective.prior;
    if estimates_ridge && first_prior.ridge == 0.0 {
        first_prior = weights::estimate(objective, variance, strongest_ridge).times(FAINT);
    }
    if let Some(found) = (objective.prior.local == 0.0).then(|| head_start(objective)).flatten() {
        objective.change(|scores, effects| scores.iter_mut().chain(effects).for_each(|value| *value *= found.slope));
        mixture = range.mixture(found.mixture.good, found.mixture.noise.powi(2));
    }
    objective.set_prior(first_prior);
    // The rounds converge linearly, and long after the scores have stopped moving by any share of their error.
    let tol = options.tol.sqrt();
    let mut change = 1.0;
    let mut has_narrowed = false;
    let mut has_evidence = false;
    let mut moves = relocate::Moves::default();
    for round in 0..MOST_ROUNDS {
        let (last, last_ridge) = (mixture, objective.prior.ridge);
        objective.set_loss(Loss::Mixture(mixture));
        objective.linearize()?;
        if round < FREE_ROUNDS {
            relocate::lost_items(objective, mixture, &mut moves);
            objective.linearize()?;
            if estimates_ridge && has_narrowed {
                objective.set_prior(weights::estimate(objective, mixture.noise.powi(2), strongest_ridge));
            }
        }
        let taken = step(objective, Norm::Scores, STEP_ACCURACY / objective.hidden_error())?;
        let size = comm.norm(&objective.scores);
        if round < FREE_ROUNDS {
            let statistics = &objective.statistics;
            let good = objective.total_curvature() / statistics.weight;
            // The step is rough, so the residuals shrink by no more than its accuracy.
            let least = (LEAST_VARIANCE * size * size / items).max((STEP_ACCURACY * last.noise).powi(2));
            let misfit = objective.terms.misfit - taken.decrement;
            let good_variance = statistics.variance(misfit, good, statistics.unknowns).max(least);
            mixture = range.mixture(good, good_variance);
            has_narrowed |= mixture.is_near(last);
            if options.prior.is_none() && !(estimates_ridge && has_narrowed) {
                // Outliers shrank the scores that it was chosen for by the share of good margins.
                objective.set_prior(first_prior.times(mixture.good.powi(2) * good_variance / variance));
            }
        }
        change = taken.length * vector::inverse_or_zero(size.max(mixture.noise));

        // Without outliers their share would creep to 0 for hundreds of rounds.
        let needs_evidence = mixture.good > NEARLY_ALL && !is_narrow(mixture, variance) && !has_evidence;
        has_evidence |= needs_evidence && outliers_are_evident(objective, mixture);
        let is_pointless = has_collapsed(&objective.problem, mixture) || (needs_evidence && !has_evidence);
        let ridge = objective.prior.ridge;
        let negligible = SETTLED_PRIOR * ridge + tol * objective.statistics.weight / items;
        let has_settled = mixture.is_near(last) && (ridge - last_ridge).abs() <= negligible;
        // Noise below the tolerance need not be measured further.
        let is_noiseless = mixture.noise <= tol * size / items.sqrt() && mixture.has_share_of(last);
        if is_pointless || (change <= tol && (is_noiseless || has_settled)) {
            return Ok((mixture, Convergence::new(StopReason::Converged, change, budget.spent())));
        }
    }
    Ok((mixture, Convergence::new(StopReason::Stalled, change.max(tol), budget.spent())))
}

/// Where least squares has many good margins an item, a sample tells how far outliers shrank its scores, and spares
/// the rounds that would find that out.
fn head_start(objective: &Objective) -> Option<outliers::Outliers> {
    let Problem { graph, comm, .. } = objective.problem;
    if graph.entries(comm) < SAMPLE_FROM || objective.weight_ratio() > EVEN_WEIGHTS {
        return None;
    }
    let scores = &*comm.gather(&objective.scores);
    let stride = (graph.margin.len() / SAMPLE).max(1);
    let mut margins = Vec::new();
    let mut gaps = Vec::new();
    for tile in graph.pattern.tiles() {
        let skipped = tile.entries.start.next_multiple_of(stride) - tile.entries.start;
        for (a, b, entry) in (skipped..tile.entries.len()).step_by(stride).map(|k| tile.pair(k)) {
            margins.push(graph.margin[entry]);
            gaps.push(graph.gap(scores, &objective.effects, (a, b, entry)));
        }
    }
    outliers::among(&margins, &gaps, comm).filter(|found| good_an_item(&objective.problem, found.mixture) >= PLENTY)
}

/// Whether the noise is clearly less than that of least squares, which has this `variance`.
pub(super) fn is_narrow(mixture: Mixture, variance: f64) -> bool {
    mixture.noise.powi(2) <= EVIDENT_NARROWING * variance
}

/// Adds up `term(residual, weight)` over all entries.
pub(super) fn sum_residuals<const SUMS: usize>(
    Objective { problem, scores, effects, .. }: &Objective,
    term: impl Fn(f64, f64) -> [f64; SUMS] + Sync,
) -> [f64; SUMS] {
    let Problem { graph, comm, .. } = *problem;
    let scores = &*comm.gather(scores);
    graph.sum(comm, |a, b, entry| {
        term(graph.margin[entry] - graph.gap(scores, effects, (a, b, entry)), graph.weight_of(entry))
    })
}

/// Whether the mixture beats a single Gaussian by more than the Bayesian information criterion asks
/// for two more fitted numbers: the share of outliers, and their range.
pub(super) fn outliers_are_evident(objective: &Objective, mixture: Mixture) -> bool {
    let statistics = &objective.statistics;
    let sums = sum_residuals(objective, |residual, weight| {
        [weight * mixture.log_density(residual), weight * residual * residual]
    });
    let [mixed, squares] = sums.map(|sum| sum / statistics.weight);
    (mixed - gaussian_log_density(squares.sqrt())) * statistics.size > statistics.size.ln()
}

/// Whether fewer margins count as good than there are scores to fit. The mixture then describes nothing.
pub(super) fn has_collapsed(problem: &Problem, mixture: Mixture) -> bool {
    good_an_item(problem, mixture) < 1.0
}

/// The good margins an item, each counted once. Their share goes by weight, and a few heavy ones can hold most of it.
pub(super) fn distinct_good_an_item(objective: &Objective, mixture: Mixture) -> f64 {
    let (lightest, heaviest) = objective.hessian.weights;
    if lightest == heaviest {
        return good_an_item(&objective.problem, mixture);
    }
    let [good] = sum_residuals(objective, |residual, _| [mixture.probability_good(residual)]);
    good / (objective.problem.graph.items() - 1) as f64
}

fn good_an_item(Problem { graph, comm, .. }: &Problem, mixture: Mixture) -> f64 {
    mixture.good * graph.entries(*comm) / (graph.items() - 1) as f64
}
