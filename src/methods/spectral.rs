//! Zhong and Ling's two spectral methods. [`solve`] lists their steps, and each step is a function below it.

use num_complex::Complex64;

use super::intervals;
use super::likelihood::least_squares;
use super::margin_units;
use super::method::Method;
use super::options::Options;
use super::problem::Problem;
use super::solution::Solution;
use super::spec::{Reads, Spec, Units};
use crate::Result;
use crate::diagnostics::Setting;
use crate::matrix::{Graph, Pattern, Totals};
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, CounterRng};
use crate::solver::eigen::{self, BasisSizes, Parameters, RealPair, Scaled, Symmetry};
use crate::solver::{Convergence, Limits};

/// Algorithm 2.
pub(super) const NORMALIZED: Spec = Spec {
    reads: Reads::MeanMargins,
    units: Units::Margin,
    offers: &[Setting::Intervals, Setting::Distributed],
    compared_by_default: true,
    solve: |problem| fit(problem, Method::Normalized),
};

/// Algorithm 1.
pub(super) const UNNORMALIZED: Spec = Spec { solve: |problem| fit(problem, Method::Unnormalized), ..NORMALIZED };

/// sum(psi) counts as 0 below this many residuals of sum(abs(psi)), kept within [`VANISHING_SUM`].
const ERROR_PER_RESIDUAL: f64 = 100.0;
const VANISHING_SUM: (f64, f64) = (1e-12, 1e-6);

/// Algorithm 1 (`unnormalized`) or Algorithm 2 (`normalized`).
/// Also returns the part of the sum of w y^2 that the scores explain.
fn solve(
    h: &Graph,
    comm: &dyn Communicator,
    method: Method,
    options: &Options,
    limits: Limits,
) -> Result<(Solution, f64)> {
    let items = h.items();
    if comm.sum_over(h.totals.len(), |i| [h.totals[i].absolute]) == [0.0] {
        return Ok((no_answer(h, method, 0.0, Convergence::EXACT), 0.0));
    }
    let d = Degrees::new(h, method);
    // The solver gives phi in real arithmetic, as (u + iv) / sqrt(2).
    let phi = top_eigenvector(&h.pattern, &h.margin, d.inverse_root.as_deref(), comm, options, limits)?;
    let RealPair { value, u, v, convergence } = phi;
    // Step 1: rotate psi.
    let Some(rotation) = rotation(&d, &u, &v, comm, convergence.residual) else {
        return Ok((no_answer(h, method, value, convergence), 0.0));
    };
    let alignment = alignment(&d, &u, &v, rotation, comm, items);
    // Step 2: x = D Re psi.
    let raw_scores = raw_scores(&d, &u, v, rotation);
    // Step 3: centre x, and scale it to margin units. The scores take the memory of u.
    let mut scores = u;
    scores.copy_from_slice(&raw_scores);
    let explained = margin_units::rescale(h, comm, &mut scores);

    let mut solution = Solution::new(method, items, scores, convergence);
    solution.report.eigenvalue = Some(value);
    solution.report.alignment = Some(alignment);
    solution.raw_scores = Some(raw_scores);
    Ok((solution, explained))
}

/// D = the identity in Algorithm 1, and diag(row sums of abs(H)) in Algorithm 2.
struct Degrees<'a> {
    totals: &'a [Totals],
    /// D^-1/2, with 0 where D is 0. Absent for the identity.
    inverse_root: Option<Vec<f64>>,
}

impl<'a> Degrees<'a> {
    fn new(Graph { totals, .. }: &'a Graph, method: Method) -> Self {
        let inverse_root = || vector::from_fn(totals.len(), |i| inverse_or_zero(totals[i].absolute.sqrt()));
        Self { totals, inverse_root: (method == Method::Normalized).then(inverse_root) }
    }

    fn of(&self, item: usize) -> f64 {
        if self.inverse_root.is_some() { self.totals[item].absolute } else { 1.0 }
    }
}

/// phi = the top eigenvector of iS, with S = D^-1/2 H D^-1/2.
///
/// The start is D^-1/2 1, which is nearly half the answer.
pub(crate) fn top_eigenvector(
    pattern: &Pattern,
    values: &[f64],
    inverse_root: Option<&[f64]>,
    comm: &dyn Communicator,
    options: &Options,
    limits: Limits,
) -> Result<RealPair> {
    let owned = comm.owned(pattern.items());
    let rng = CounterRng::new(options.seed);
    let first_guess = |perturbation: f64| {
        let jitter = |i: usize| 1.0 + perturbation * rng.normal((owned.start + i) as u64);
        vector::from_fn(owned.len(), |i| inverse_root.map_or(1.0, |scale| scale[i]) * jitter(i))
    };
    let basis = BasisSizes::default();
    let parameters = Parameters { symmetry: Symmetry::Antisymmetric, solver: options.solver, basis, limits };
    eigen::top_pair_near(&mut Scaled::new(pattern, values, inverse_root, comm), first_guess, parameters)
}

/// psi = D^-1/2 phi, the top eigenvector of i D^-1 H, at one item. `u + iv` is sqrt(2) phi.
#[inline(always)]
fn psi(d: &Degrees, item: usize, u: f64, v: f64) -> Complex64 {
    Complex64::new(u, v) * d.inverse_root.as_ref().map_or(1.0, |scale| scale[item])
}

/// The rotation that makes sum(Re psi) = 0 and sum(Im psi) <= 0, which is -i conj(sum psi) / abs(sum psi).
/// It is also divided by sqrt(2), which gives phi length 1. There is none if sum(psi) vanishes.
fn rotation(d: &Degrees, u: &[f64], v: &[f64], comm: &dyn Communicator, residual: f64) -> Option<Complex64> {
    let [re, im, absolute_sum] = comm.sum_over(u.len(), |i| {
        let psi = psi(d, i, u[i], v[i]);
        [psi.re, psi.im, psi.norm_sqr().sqrt()]
    });
    let sum = Complex64::new(re, im);
    if sum.norm() <= absolute_sum * (ERROR_PER_RESIDUAL * residual).clamp(VANISHING_SUM.0, VANISHING_SUM.1) {
        return None;
    }
    Some(-Complex64::I * sum.conj() / (sum.norm() * 2f64.sqrt()))
}

/// The cosine between -D Im psi and the all-ones vector, or 0 if that is negative.
fn alignment(d: &Degrees, u: &[f64], v: &[f64], rotation: Complex64, comm: &dyn Communicator, items: usize) -> f64 {
    let [sum, squares] = comm.sum_over(u.len(), |i| {
        let entry = -(psi(d, i, u[i], v[i]) * rotation).im * d.of(i);
        [entry, entry * entry]
    });
    (sum * inverse_or_zero((squares * items as f64).sqrt())).clamp(0.0, 1.0)
}

/// x = D Re psi, in the memory of `v`.
fn raw_scores(d: &Degrees, u: &[f64], mut v: Vec<f64>, rotation: Complex64) -> Vec<f64> {
    vector::map_in_place(&mut v, |i, v| (psi(d, i, u[i], v) * rotation).re * d.of(i));
    v
}

/// Where H is zero or sum(psi) vanishes, as in rock-paper-scissors, all items tie at 0.
fn no_answer(h: &Graph, method: Method, eigenvalue: f64, convergence: Convergence) -> Solution {
    let zeros = vec![0.0; h.totals.len()];
    let mut solution = Solution::new(method, h.items(), zeros.clone(), convergence);
    solution.raw_scores = Some(zeros);
    solution.report.eigenvalue = Some(eigenvalue);
    solution.report.alignment = Some(0.0);
    solution.findings.no_answer = true;
    solution
}

fn fit(problem: &Problem, method: Method) -> Result<Solution> {
    with_intervals(problem, attempt(problem, method, problem.options.limits())?)
}

/// The scores, and the noise of the margins about them.
pub(crate) fn attempt(problem: &Problem, method: Method, limits: Limits) -> Result<Solution> {
    let (mut solution, explained) = solve(problem.graph, problem.comm, method, problem.options, limits)?;
    margin_units::record_noise(problem, explained, &mut solution);
    Ok(solution)
}

/// Least squares tells where the true scores lie. An interval reaches from the spectral score across that range.
fn with_intervals(problem: &Problem, mut solution: Solution) -> Result<Solution> {
    if !problem.options.intervals {
        return Ok(solution);
    }
    let best = least_squares::fit(problem)?;
    let around_best = best.intervals.expect("intervals were asked for");
    solution.intervals = Some(intervals::moved(around_best, &best.scores, &solution.scores, problem));
    Ok(solution)
}
