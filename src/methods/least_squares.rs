//! Least squares: minimize sum w (y - x_a + x_b)^2 + prior * sum x^2.

use super::newton::Newton;
use super::pull::Pull;
use super::sample::Sample;
use super::{Fit, Home, Job, Method};
use crate::Result;
use crate::matrix::Graph;
use crate::parallel::vector::inverse_or_zero;
use crate::solver::Convergence;

/// A finished least-squares solve, which the robust fit continues from.
pub(super) struct Solved<'a> {
    pub newton: Newton<'a>,
    pub sample: Sample,
    pub convergence: Convergence,
    pub prior: f64,
    /// Absent if no comparison is spare.
    pub variance: Option<f64>,
    pub exact: bool,
}

pub(super) fn fit(job: &Job, graph: &Graph, comparisons: &[f64]) -> Result<Fit> {
    solve(job, graph, job.options.prior)?.finish(Method::LeastSquares, comparisons)
}

pub(super) fn solve<'a>(job: &'a Job<'a>, graph: &'a Graph, prior: Option<f64>) -> Result<Solved<'a>> {
    let (mut newton, sample) = (Newton::new(job, graph), Sample::new(job, graph));
    if job.home == Home::Absent {
        // At scores of 0 the pulls are the row totals.
        for (pull, row) in newton.pulls.iter_mut().zip(&graph.totals) {
            *pull = Pull { curvature: row.weight, force: row.net, misfit: row.squares };
        }
    } else {
        newton.linearize(pull);
    }
    let mut convergence = minimize(&mut newton, prior.unwrap_or(0.0))?;
    let misfit = newton.total(|pull| pull.misfit) + sample.scatter;
    let (variance, exact) = (sample.variance(misfit, 1.0), sample.is_exact(misfit));
    let mut prior_used = prior.unwrap_or(0.0);
    if let (None, Some(variance), false, true) = (prior, variance, exact, convergence.converged) {
        prior_used = estimate_prior(&newton, variance, 0.0);
        convergence = minimize(&mut newton, prior_used)?;
    }
    Ok(Solved { newton, sample, convergence, prior: prior_used, variance, exact })
}

impl Solved<'_> {
    pub fn finish(self, method: Method, comparisons: &[f64]) -> Result<Fit> {
        let variance = self.variance.unwrap_or(self.sample.total_variance());
        let mut fit = self.newton.finish(method, self.convergence, self.prior, variance, comparisons)?;
        (fit.report.noise, fit.findings.noise_unknown) = (Some(variance.sqrt()), self.variance.is_none());
        Ok(fit)
    }
}

fn pull(gap: f64, margin: f64, weight: f64) -> Pull {
    let miss = margin - gap;
    Pull { curvature: weight, force: weight * miss, misfit: weight * miss * miss }
}

/// One solve is enough unless rounding misled it, which the recomputed gradient shows.
fn minimize(newton: &mut Newton, prior: f64) -> Result<Convergence> {
    let tol = newton.job.options.tol;
    let mut last = f64::INFINITY;
    loop {
        let descent = newton.descent(prior);
        let residual = newton.residual(&descent);
        if residual <= tol || residual > last / 2.0 || !newton.has_budget() {
            return Ok(Convergence { converged: residual <= tol, residual, products: newton.products });
        }
        let step = newton.step(&descent, prior, 0.5 * tol / residual)?;
        newton.advance(&step, 1.0);
        newton.linearize(pull);
        last = residual;
    }
}

/// Noise variance over score variance, from scores fitted with the prior `fitted_with`.
///
/// A score without its shrinkage is the true one plus noise of variance about `variance / weight`. The fixed point below is
/// the likeliest score variance under that model, in which thinly seen items have little say.
pub(super) fn estimate_prior(newton: &Newton, variance: f64, fitted_with: f64) -> f64 {
    let (scores, pulls, comm) = (&newton.scores, &newton.pulls, newton.job.comm);
    // Past ten times an item's usual weight, a prior only shrinks all scores together, until they drown in the tolerance.
    let strongest = 20.0 * newton.total(|pull| pull.curvature) / newton.graph.items() as f64;
    let mut prior = fitted_with;
    for _ in 0..50 {
        let [seen, spread] = comm.sum_over(scores.len(), |i| {
            let (weight, share) = (pulls[i].curvature, inverse_or_zero(pulls[i].curvature + prior));
            [weight * share, ((weight + fitted_with) * share * scores[i]).powi(2)]
        });
        let last = std::mem::replace(&mut prior, (variance * seen / spread).min(strongest));
        if (prior - last).abs() <= 0.01 * prior {
            break;
        }
    }
    prior
}
