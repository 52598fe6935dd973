//! Least squares: minimize sum w (y - x_a + x_b)^2 + prior * sum x^2.

use super::loss::LossTerms;
use super::newton::Newton;
use crate::Result;
use crate::diagnostics::Setting;
use crate::methods::statistics::SufficientStatistics;
use crate::methods::{Home, Method, Problem, Reads, Solution, Spec, Units};
use crate::parallel::vector::inverse_or_zero;
use crate::solver::Convergence;

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::MeanMargins,
    units: Units::Margin,
    offers: &[Setting::Home, Setting::HalfLife, Setting::Prior, Setting::Intervals, Setting::Distributed],
    compared_by_default: true,
    solve: fit,
};

/// A finished least-squares solve, which the robust fit continues from.
pub(super) struct Solved<'a> {
    pub newton: Newton<'a>,
    pub statistics: SufficientStatistics,
    pub convergence: Convergence,
    pub prior: f64,
    /// Absent if no comparison is spare.
    pub variance: Option<f64>,
    pub exact: bool,
}

pub(crate) fn fit(problem: &Problem) -> Result<Solution> {
    solve(problem, problem.options.prior)?.finish(Method::LeastSquares)
}

pub(super) fn solve<'a>(problem: &'a Problem<'a>, prior: Option<f64>) -> Result<Solved<'a>> {
    let (mut newton, statistics) = (Newton::new(problem), SufficientStatistics::new(problem));
    if problem.home == Home::Absent {
        // At scores of 0 the item_terms are the row totals.
        for (loss, row) in newton.item_terms.iter_mut().zip(&problem.graph.totals) {
            *loss = LossTerms { curvature: row.weight, descent: row.net, misfit: row.squares };
        }
    } else {
        newton.linearize(loss);
    }
    let mut convergence = minimize(&mut newton, prior.unwrap_or(0.0))?;
    let misfit = newton.total(|loss| loss.misfit) + statistics.scatter;
    let (variance, exact) = (statistics.variance(misfit, 1.0), statistics.is_exact(misfit));
    let mut prior_used = prior.unwrap_or(0.0);
    if let (None, Some(variance), false, true) = (prior, variance, exact, convergence.converged) {
        prior_used = estimate_prior(&newton, variance, 0.0);
        convergence = minimize(&mut newton, prior_used)?;
    }
    Ok(Solved { newton, statistics, convergence, prior: prior_used, variance, exact })
}

impl Solved<'_> {
    pub fn finish(self, method: Method) -> Result<Solution> {
        let variance = self.variance.unwrap_or(self.statistics.total_variance());
        let mut fit = self.newton.finish(method, self.convergence, self.prior, variance)?;
        (fit.report.noise, fit.findings.noise_unknown) = (Some(variance.sqrt()), self.variance.is_none());
        Ok(fit)
    }
}

fn loss(gap: f64, margin: f64, weight: f64) -> LossTerms {
    let miss = margin - gap;
    LossTerms { curvature: weight, descent: weight * miss, misfit: weight * miss * miss }
}

/// One solve is enough unless rounding misled it, which the recomputed gradient shows.
fn minimize(newton: &mut Newton, prior: f64) -> Result<Convergence> {
    let tol = newton.problem.options.tol;
    let mut last = f64::INFINITY;
    loop {
        let descent = newton.descent(prior);
        let residual = newton.residual(&descent);
        if residual <= tol || residual > last / 2.0 || !newton.has_budget() {
            return Ok(newton.record(residual <= tol, residual));
        }
        let step = newton.step(&descent, prior, 0.5 * tol / residual)?;
        newton.advance(&step, 1.0);
        newton.linearize(loss);
        last = residual;
    }
}

/// Noise variance over score variance, from scores fitted with the prior `fitted_with`.
///
/// A score without its shrinkage is the true one plus noise of variance about `variance / weight`. The fixed point below is
/// the likeliest score variance under that model, in which thinly seen items have little say.
pub(super) fn estimate_prior(newton: &Newton, variance: f64, fitted_with: f64) -> f64 {
    let (scores, item_terms, comm) = (&newton.scores, &newton.item_terms, newton.problem.comm);
    // Past ten times an item's usual weight, a prior only shrinks all scores together, until they drown in the tolerance.
    let strongest = 20.0 * newton.total(|loss| loss.curvature) / newton.graph.items() as f64;
    let mut prior = fitted_with;
    for _ in 0..50 {
        let [seen, spread] = comm.sum_over(scores.len(), |i| {
            let (weight, share) = (item_terms[i].curvature, inverse_or_zero(item_terms[i].curvature + prior));
            [weight * share, ((weight + fitted_with) * share * scores[i]).powi(2)]
        });
        let last = std::mem::replace(&mut prior, (variance * seen / spread).min(strongest));
        if (prior - last).abs() <= 0.01 * prior {
            break;
        }
    }
    prior
}
