//! Expectation-maximization for margins with outliers.
//!
//! Each round finds every comparison's probability of being good, and takes a least-squares step with those weights.
//! It starts from least squares, whose wide noise lets it narrow down gradually.

use super::least_squares::Pilot;
use super::loss::LossTerms;
use super::mixture::{Mixture, Range, gaussian_log_density};
use super::newton::Newton;
use super::{outliers, prior, relocate};
use crate::Result;
use crate::methods::Problem;
use crate::methods::statistics::SufficientStatistics;
use crate::parallel::vector;
use crate::solver::Convergence;
use crate::solver::laplacian::Prior;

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
pub(super) fn run(pilot: &mut Pilot, variance: f64, range: Range) -> Result<(Mixture, Convergence)> {
    let Pilot { newton, statistics, choice, .. } = pilot;
    let problem = newton.problem;
    let items = problem.graph.items() as f64;
    let estimates_ridge = problem.options.prior.is_none() && choice.prior.is_none();
    if estimates_ridge {
        newton.prior = pilot.prior.times(FAINT);
    }
    // The rounds converge linearly, and long after the scores have stopped moving by any share of their error.
    let tol = problem.options.tol.sqrt();
    let mut mixture = range.mixture(0.5, variance);
    if let Some(found) = choice.prior.is_none().then(|| head_start(newton)).flatten() {
        vector::map_in_place(&mut newton.scores, |_, score| found.slope * score);
        newton.effects[..problem.fitted_effects()].iter_mut().for_each(|effect| *effect *= found.slope);
        mixture = range.mixture(found.mixture.good, found.mixture.noise.powi(2));
    }
    let mut change = 1.0;
    let mut has_narrowed = false;
    let mut has_evidence = false;
    let mut moves = relocate::Moves::default();
    newton.vary_curvature();
    for round in 0..MOST_ROUNDS {
        newton.linearize(loss(mixture));
        if round < FREE_ROUNDS && newton.has_budget() && relocate::lost_items(newton, mixture, &mut moves) {
            newton.linearize(loss(mixture));
        }
        if !newton.has_budget() {
            break;
        }
        let descent = newton.descent();
        let step = newton.step(&descent, newton.accuracy_for(STEP_ACCURACY))?;
        newton.advance(&step, 1.0);
        if newton.is_starved {
            break;
        }

        let size = problem.comm.norm(&newton.scores);
        let last = mixture;
        let last_prior = newton.prior;
        if round < FREE_ROUNDS {
            let good = newton.total_curvature() / statistics.weight;
            let misfit = newton.misfit - newton.dot(&descent, &step);
            // The step is rough, so the residuals shrink by no more than its accuracy.
            let least = (LEAST_VARIANCE * size * size / items).max((STEP_ACCURACY * last.noise).powi(2));
            let good_variance = statistics.variance(misfit, good).unwrap_or(0.0).max(least);
            mixture = range.mixture(good, good_variance);
            has_narrowed |= mixture.is_near(last);
            if let Some(chosen) = choice.prior {
                // Outliers shrank the scores that it was chosen for by the share of good margins.
                newton.prior = chosen.times(mixture.good.powi(2) * good_variance / variance);
            } else if estimates_ridge && has_narrowed {
                newton.prior = Prior::ridge(prior::ridge_for_margins(newton, good_variance));
            } else if estimates_ridge {
                newton.prior = pilot.prior.times(FAINT * good_variance / variance);
            }
        }
        change = problem.comm.norm(&step.scores) * vector::inverse_or_zero(size.max(mixture.noise));
        if has_collapsed(problem, mixture) {
            return Ok((mixture, newton.record(true, change)));
        }
        // Without outliers their share would creep to 0 for hundreds of rounds.
        if mixture.good > NEARLY_ALL && !is_narrow(mixture, variance) && !has_evidence {
            has_evidence = outliers_are_evident(newton, statistics, mixture);
            if !has_evidence {
                return Ok((mixture, newton.record(true, change)));
            }
        }
        let prior_change = (newton.prior.ridge - last_prior.ridge).abs();
        let prior_has_settled = prior_change <= SETTLED_PRIOR * newton.prior.ridge + tol * statistics.weight / items;
        // Noise below the tolerance need not be measured further.
        let is_noiseless = mixture.noise <= tol * size / items.sqrt() && mixture.has_share_of(last);
        if change <= tol && (is_noiseless || (mixture.is_near(last) && prior_has_settled)) {
            return Ok((mixture, newton.record(true, change)));
        }
    }
    Ok((mixture, newton.record(false, change.max(tol))))
}

/// Where least squares has many good margins an item, a sample tells how far outliers shrank its scores, and spares
/// the rounds that would find that out.
fn head_start(newton: &Newton) -> Option<outliers::Outliers> {
    let Problem { graph, comm, .. } = *newton.problem;
    if graph.entries(comm) < SAMPLE_FROM || newton.weight_ratio() > EVEN_WEIGHTS {
        return None;
    }
    let scores = &*comm.gather(&newton.scores);
    let stride = (graph.margin.len() / SAMPLE).max(1);
    let mut margins = Vec::new();
    let mut gaps = Vec::new();
    for tile in graph.pattern.tiles() {
        let skipped = tile.entries.start.next_multiple_of(stride) - tile.entries.start;
        for (a, b, entry) in (skipped..tile.entries.len()).step_by(stride).map(|k| tile.pair(k)) {
            margins.push(graph.margin[entry]);
            gaps.push(graph.gap(scores, &newton.effects, (a, b, entry)));
        }
    }
    outliers::among(&margins, &gaps, comm).filter(|found| good_an_item(newton.problem, found.mixture) >= PLENTY)
}

/// Whether the noise is clearly less than that of least squares, which has this `variance`.
pub(super) fn is_narrow(mixture: Mixture, variance: f64) -> bool {
    mixture.noise.powi(2) <= EVIDENT_NARROWING * variance
}

/// Whether the mixture beats a single Gaussian by more than the Bayesian information criterion asks
/// for two more fitted numbers: the share of outliers, and their range.
pub(super) fn outliers_are_evident(newton: &Newton, statistics: &SufficientStatistics, mixture: Mixture) -> bool {
    let Problem { graph, comm, .. } = *newton.problem;
    let scores = &*comm.gather(&newton.scores);
    let effects = &newton.effects;
    let [mixed, squares] = graph.sum(comm, |a, b, entry| {
        let residual = graph.margin[entry] - graph.gap(scores, effects, (a, b, entry));
        [mixture.log_density(residual), residual * residual]
            .map(|term| term * graph.weight_of(entry) / statistics.weight)
    });
    (mixed - gaussian_log_density(squares.sqrt())) * statistics.size > statistics.size.ln()
}

/// Whether fewer margins count as good than there are scores to fit. The mixture then describes nothing.
pub(super) fn has_collapsed(problem: &Problem, mixture: Mixture) -> bool {
    good_an_item(problem, mixture) < 1.0
}

/// The good margins an item, each counted once. Their share goes by weight, and a few heavy ones can hold most of it.
pub(super) fn distinct_good_an_item(newton: &Newton, mixture: Mixture) -> f64 {
    let Problem { graph, comm, .. } = *newton.problem;
    let (lightest, heaviest) = newton.weights;
    if lightest == heaviest {
        return good_an_item(newton.problem, mixture);
    }
    let scores = &*comm.gather(&newton.scores);
    let effects = &newton.effects;
    let [good] = graph.sum(comm, |a, b, entry| {
        [mixture.probability_good(graph.margin[entry] - graph.gap(scores, effects, (a, b, entry)))]
    });
    good / (graph.items() - 1) as f64
}

fn good_an_item(Problem { graph, comm, .. }: &Problem, mixture: Mixture) -> f64 {
    mixture.good * graph.entries(*comm) / (graph.items() - 1) as f64
}

fn loss(mixture: Mixture) -> impl Fn(f64, f64, f64) -> LossTerms + Sync {
    #[inline(always)]
    move |gap, margin, weight| {
        let residual = margin - gap;
        let curvature = weight * mixture.probability_good(residual);
        LossTerms { curvature, descent: curvature * residual, misfit: curvature * residual * residual }
    }
}
