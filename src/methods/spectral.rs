//! Zhong and Ling's two spectral methods, with the phase rule, margin units and the alignment check.

use num_complex::Complex64;

use super::sample::Sample;
use super::{Fit, Job, Method, Options, intervals};
use crate::Result;
use crate::matrix::{Graph, Pattern, Totals};
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, CounterRng, SingleProcess, pages};
use crate::solver::{self, Convergence, Limits, RealPair, Scaled};

/// The start vector's random part, which gives it a share of every eigenvector.
const PERTURBATION: f64 = 0.01;

/// Up to this many items, symmetry can repeat the top eigenvalue, and a second solve costs nothing.
const SYMMETRIC_UP_TO: usize = 100;

/// H with the sums that the methods need. A bootstrap replicate swaps in other margins.
#[derive(Clone, Copy)]
struct Margins<'a> {
    graph: &'a Graph,
    values: &'a [f64],
    totals: &'a [Totals],
}

pub(super) fn fit(job: &Job, graph: &Graph, method: Method, comparisons: &[f64]) -> Result<Fit> {
    with_intervals(job, graph, attempt(job, graph, method, job.options.limits())?, comparisons)
}

pub(super) fn attempt(job: &Job, graph: &Graph, method: Method, limits: Limits) -> Result<Fit> {
    let h = Margins { graph, values: &graph.margin, totals: &graph.totals };
    let (mut fit, explained) = solve(h, job.comm, method, job.options, limits)?;
    let sample = Sample::new(job, graph);
    let variance = sample.variance(sample.squares - explained, 1.0);
    fit.findings.noise_unknown = variance.is_none();
    fit.report.noise = Some(variance.unwrap_or(sample.total_variance()).sqrt());
    Ok(fit)
}

/// Each replicate draws new margins around the fitted ones, on the same pairs, and solves again.
pub(super) fn with_intervals(job: &Job, graph: &Graph, mut fit: Fit, comparisons: &[f64]) -> Result<Fit> {
    let Some(noise) = fit.report.noise.filter(|_| job.options.intervals) else { return Ok(fit) };
    let (scores, method, options) = (&fit.scores, fit.report.method, job.options);
    let deviation = |draws: CounterRng, limits: Limits| {
        let mut values = pages::zeroed(graph.margin.len());
        graph.pattern.sweep_into(&mut vec![(); graph.len()], &mut values, |tile, _, values| {
            for ((a, b, entry), value) in tile.pairs().zip(values) {
                *value = scores[a] - scores[b] + noise * draws.antisymmetric(a, b) / graph.weight_of(entry).sqrt();
            }
        });
        let redrawn = Margins { graph, values: &values, totals: &graph.totals_with(&values, &SingleProcess) };
        let (replicate, _) = solve(redrawn, &SingleProcess, method, options, limits)?;
        Ok(vector::from_fn(scores.len(), |i| replicate.scores[i] - scores[i]))
    };
    fit.spreads = Some(intervals::bootstrap(options, graph.margin.len(), scores, comparisons, deviation)?);
    Ok(fit)
}

/// The fit, and the part of the sum of w y^2 that its scores explain.
fn solve(h: Margins, comm: &dyn Communicator, method: Method, options: &Options, limits: Limits) -> Result<(Fit, f64)> {
    let (len, items) = (h.totals.len(), h.graph.pattern.items());
    let no_answer = |eigenvalue: f64, convergence: Convergence| {
        let mut fit = Fit::new(method, items, vec![0.0; len], convergence);
        (fit.report.eigenvalue, fit.report.alignment) = (Some(eigenvalue), Some(0.0));
        (fit.raw_scores, fit.findings.no_answer) = (Some(vec![0.0; len]), true);
        Ok((fit, 0.0))
    };
    if comm.sum_over(len, |i| [h.totals[i].absolute])[0] == 0.0 {
        return no_answer(0.0, Convergence::EXACT);
    }
    let scale =
        (method == Method::Normalized).then(|| vector::from_fn(len, |i| inverse_or_zero(h.totals[i].absolute.sqrt())));
    let RealPair { value, u, mut v, convergence } =
        eigenpair(&h.graph.pattern, h.values, scale.as_deref(), comm, options, limits)?;

    let psi = |i: usize, v: f64| Complex64::new(u[i], v) * scale.as_ref().map_or(1.0, |scale| scale[i]);
    let [re, im, size] = comm.sum_over(len, |i| {
        let psi = psi(i, v[i]);
        [psi.re, psi.im, psi.norm_sqr().sqrt()]
    });
    let sum = Complex64::new(re, im);
    if sum.norm() <= size * (100.0 * convergence.residual).clamp(1e-12, 1e-6) {
        return no_answer(value, convergence);
    }
    // The phase that makes sum(Re psi) = 0 and sum(Im psi) <= 0. The root of 2 gives phi length 1.
    let turn = -Complex64::I * sum.conj() / (sum.norm() * 2f64.sqrt());
    let d_psi = |i: usize, v: f64| psi(i, v) * turn * if scale.is_some() { h.totals[i].absolute } else { 1.0 };
    let [flat, length] = comm.sum_over(len, |i| [-d_psi(i, v[i]).im, d_psi(i, v[i]).im.powi(2)]);
    vector::map_in_place(&mut v, |i, v| d_psi(i, v).re);
    let raw = v;
    let (scores, explained) = in_margin_units(h, comm, &raw, u);

    let mut fit = Fit::new(method, items, scores, convergence);
    fit.report.eigenvalue = Some(value);
    fit.report.alignment = Some((flat * inverse_or_zero((length * items as f64).sqrt())).clamp(0.0, 1.0));
    fit.raw_scores = Some(raw);
    Ok((fit, explained))
}

/// The top eigenpair of `i diag(scale) H diag(scale)`, starting from `scale`, which is nearly half the answer.
pub(crate) fn eigenpair(
    pattern: &Pattern,
    values: &[f64],
    scale: Option<&[f64]>,
    comm: &dyn Communicator,
    options: &Options,
    limits: Limits,
) -> Result<RealPair> {
    let (owned, noise) = (comm.owned(pattern.items()), CounterRng::new(options.seed));
    let start = |perturbation: f64| {
        let jitter = |i: usize| 1.0 + perturbation * noise.normal((owned.start + i) as u64);
        vector::from_fn(owned.len(), |i| scale.map_or(1.0, |scale| scale[i]) * jitter(i))
    };
    let mut operator = Scaled::new(pattern, values, scale, comm);
    let top = solver::top_pair(&mut operator, start(PERTURBATION), options.solver, limits)?;
    let left = limits.max_products - top.convergence.products;
    if pattern.items() > SYMMETRIC_UP_TO || !top.convergence.converged || left == 0 {
        return Ok(top);
    }
    // Within a repeated eigenvalue the perturbation would pick the vector, and so break ties by item order.
    // The plain start does not, and the first solve shows whether it reached the top.
    let plain = solver::top_pair(&mut operator, start(0.0), options.solver, Limits { max_products: left, ..limits })?;
    let products = top.convergence.products + plain.convergence.products;
    let mut best =
        if plain.convergence.converged && plain.value >= top.value * (1.0 - limits.tol) { plain } else { top };
    best.convergence.products = products;
    Ok(best)
}

/// Centres x and multiplies it by abs(sum w y (x_a - x_b)) / sum w (x_a - x_b)^2.
fn in_margin_units(h: Margins, comm: &dyn Communicator, raw: &[f64], mut x: Vec<f64>) -> (Vec<f64>, f64) {
    x.copy_from_slice(raw);
    comm.centre(&mut x);
    let ([agreement], gaps) = (comm.sum_over(x.len(), |i| [x[i] * h.totals[i].net]), h.graph.squared_gaps(comm, &x));
    let factor = agreement.abs() * inverse_or_zero(gaps);
    vector::map_in_place(&mut x, |_, x| factor * x);
    (x, factor * (2.0 * agreement - agreement.abs()))
}
