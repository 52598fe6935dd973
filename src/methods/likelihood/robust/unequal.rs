//! Items of unequal noise. A mixture would take most of a noisy item's margins for outliers, and trust the rest.

use super::em;
use crate::methods::likelihood::fit::Fit;
use crate::methods::likelihood::loss::Loss;
use crate::methods::likelihood::minimize::{ROUGH, step};
use crate::methods::likelihood::mixture::{Mixture, gaussian_log_density};
use crate::methods::likelihood::{least_squares, noise};
use crate::methods::statistics::Noise;
use crate::methods::{Method, Problem, Solution};
use crate::parallel::vector::inverse_or_zero;
use crate::solver::Run;
use crate::solver::laplacian::Norm;
use crate::{Reason, Result};

/// Outliers belong to items if the items' shares of them vary this many times as much as chance would have it.
const CLUSTERED: f64 = 3.0;

/// Each round takes a good part of the way to the items' variances, and the first few matter.
const MOST_ROUNDS: usize = 8;

/// All items' noise variances, up to a factor, if they explain the residuals better than the `mixture` of the `fit`.
pub(super) fn better_than(fit: &Fit, mixture: Mixture) -> Run<Option<Vec<f64>>> {
    let problem = fit.objective.problem;
    let Problem { graph, comm, .. } = problem;
    let (good, degree, heaviest) = (mixture.good, &fit.objective.terms.degree, graph.statistics.heaviest);
    let [chi_squared] = comm.sum_over(graph.len(), |i| {
        let weight = graph.totals[i].weight;
        [(degree[i] - good * weight).powi(2) * inverse_or_zero(good * (1.0 - good) * weight)]
    });
    let items = graph.items() as f64;
    if chi_squared < CLUSTERED * comm.max(heaviest) * items {
        return Ok(None);
    }

    let mut variances = vec![1.0; graph.items()];
    let mut misfit = 0.0;
    for round in 1..=MOST_ROUNDS {
        let graph = graph.reweighted(comm, |a, b| precision(&variances, a, b));
        let mut objective = fit.on(&Problem { graph: &graph, ..problem }).objective;
        objective.set_loss(Loss::Gaussian);
        step(&mut objective, Norm::Scores, ROUGH)?;
        objective.linearize()?;
        misfit = objective.terms.misfit;
        let Some(ratios) = noise::by_item(&objective).filter(|_| round < MOST_ROUNDS) else { break };
        variances.iter_mut().zip(&*comm.gather(&ratios)).for_each(|(variance, ratio)| *variance *= ratio);
    }

    // Akaike's criterion charges 1 for each item's variance.
    let statistics = &fit.objective.statistics;
    let [logs] = graph.sum(comm, |a, b, entry| [graph.weight_of(entry) * libm::log(precision(&variances, a, b))]);
    let by_item = gaussian_log_density((misfit / statistics.weight).sqrt()) + 0.5 * logs / statistics.weight;
    let [mixed] = em::sum_residuals(&fit.objective, |residual, weight| [weight * mixture.log_density(residual)]);
    Ok((by_item - items / statistics.size > mixed / statistics.weight).then_some(variances))
}

/// Least squares with each comparison weighted by its precision. Forecasts keep the noise of the `plain` fit.
pub(super) fn fit(problem: &Problem, variances: &[f64], plain: Noise) -> Result<Solution> {
    let Problem { graph, comm, .. } = *problem;
    // The weights keep their sum, which counts the observations.
    let [sum] = graph.sum(comm, |a, b, entry| [graph.weight_of(entry) * precision(variances, a, b)]);
    let weighted = graph.reweighted(comm, |a, b| precision(variances, a, b) * graph.sums[0] / sum);
    let mut solution = least_squares::fit(&Problem { graph: &weighted, undecayed: None, ..*problem })?;
    solution.record_noise(plain);
    solution.report.method = Method::Robust;
    solution.report.reason = Reason::UnequalNoise;
    solution.report.outlier_share = Some(0.0);
    Ok(solution)
}

fn precision(variances: &[f64], a: usize, b: usize) -> f64 {
    1.0 / (variances[a] + variances[b])
}
