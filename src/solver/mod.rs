//! The iterative solvers: the top eigenpair of iS for a real antisymmetric S, and Laplacian systems.
//!
//! With phi = (u + iv) / sqrt(2), the eigenproblem iS phi = s phi reads S u = s v and S v = -s u,
//! so real arithmetic is enough.

mod cholesky;
mod conjugate_gradients;
mod factorization;
mod lanczos;
mod laplacian;
mod power;
mod small_svd;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use crate::matrix::{Pattern, Product, Values};
use crate::parallel::{Communicator, pages, vector};
use crate::{Progress, Result};
pub(crate) use laplacian::Laplacian;

/// The eigensolver of the spectral methods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Solver {
    /// Thick-restart Lanczos, which needs the fewest products.
    #[default]
    Lanczos,
    /// Power iteration, which needs the least memory.
    Power,
}

/// The evidence that a solve is finished.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// Whether the residual, recomputed from the answer, met the tolerance.
    pub converged: bool,
    /// The relative residual.
    pub residual: f64,
    /// Real matrix-vector products used, those of the final check among them.
    pub products: usize,
}

impl Convergence {
    /// The record of an answer that needed no iteration.
    pub(crate) const EXACT: Self = Self { converged: true, residual: 0.0, products: 0 };
}

/// When to stop.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub tol: f64,
    pub max_products: usize,
    pub progress: &'a Progress,
}

impl Limits<'_> {
    /// Reports progress as the share of the wanted digits that `residual` has.
    fn report(&self, residual: f64) -> Result<()> {
        self.progress.report("solving", Some((residual.ln() / self.tol.ln()).clamp(0.0, 1.0)))
    }
}

/// A square matrix as a solver sees it. Vectors hold this process's items.
pub(crate) trait Operator {
    /// The order of the whole matrix.
    fn order(&self) -> usize;
    /// `y = A x`.
    fn apply(&mut self, x: &[f64], y: &mut [f64]);
    /// Who makes sums global.
    fn comm(&self) -> &dyn Communicator;
}

/// The antisymmetric matrix `diag(scale) H diag(scale)`.
pub(crate) struct Scaled<'a> {
    h: Product<'a>,
    /// For every item.
    scale: Option<Cow<'a, [f64]>>,
}

impl<'a> Scaled<'a> {
    pub fn new(pattern: &'a Pattern, values: &'a [f64], scale: Option<&'a [f64]>, comm: &'a dyn Communicator) -> Self {
        Self { h: Product::new(pattern, Values::Antisymmetric(values), comm), scale: scale.map(|own| comm.gather(own)) }
    }
}

impl Operator for Scaled<'_> {
    fn order(&self) -> usize {
        self.h.pattern.items()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        let x = &*self.h.comm.gather(x);
        let Some(scale) = self.scale.as_deref() else { return self.h.apply(|item| x[item], y, |_, sum| sum) };
        let own_scale = &scale[self.h.comm.owned(scale.len())];
        self.h.apply(|item| scale[item] * x[item], y, |i, sum| own_scale[i] * sum);
    }

    fn comm(&self) -> &dyn Communicator {
        self.h.comm
    }
}

/// An approximate eigenpair of iS, with unit vectors `u` and `v`.
pub(crate) struct RealPair {
    pub value: f64,
    pub u: Vec<f64>,
    pub v: Vec<f64>,
    pub convergence: Convergence,
}

/// Checking a pair multiplies both of its vectors.
const CHECK_PRODUCTS: usize = 2;

/// The top eigenpair of iS among those that `start` has a share of.
pub(crate) fn top_pair(
    operator: &mut dyn Operator,
    mut start: Vec<f64>,
    solver: Solver,
    limits: Limits,
) -> Result<RealPair> {
    let (mut products, mut last_residual) = (0, f64::INFINITY);
    loop {
        let left = limits.max_products - products;
        let can_check = left >= 2 * CHECK_PRODUCTS;
        let round = Limits { max_products: if can_check { left - CHECK_PRODUCTS } else { left }, ..limits };
        let mut pair = match solver {
            Solver::Lanczos => lanczos::iterate(operator, start, round, !can_check)?,
            Solver::Power => power::iterate(operator, start, round)?,
        };
        products += pair.convergence.products;
        if !can_check || pair.value == 0.0 {
            pair.convergence = Convergence { converged: false, products, ..pair.convergence };
            return Ok(pair);
        }
        let residual = complete_and_check(operator, &mut pair);
        products += CHECK_PRODUCTS;
        pair.convergence = Convergence { converged: residual <= limits.tol, residual, products };
        // Rounding can make the running estimate optimistic. Starting afresh helps, until it stops helping.
        let worth_another = residual < last_residual / 2.0 && limits.max_products - products >= 2 * CHECK_PRODUCTS;
        if pair.convergence.converged || !worth_another {
            return Ok(pair);
        }
        (start, last_residual) = (pair.u, residual);
    }
}

/// Makes `v` afresh from S u = value v, which gains a step of power iteration, and then tests S v = -value u.
/// Returns norm(iS phi - value phi) / value.
fn complete_and_check(operator: &mut dyn Operator, RealPair { value, u, v, .. }: &mut RealPair) -> f64 {
    operator.apply(u, v);
    *value = normalize(operator.comm(), v);
    let (mut image, value) = (pages::zeroed(u.len()), *value);
    operator.apply(v, &mut image);
    let [miss] = operator.comm().sum_over(u.len(), |i| [(image[i] + value * u[i]).powi(2)]);
    (miss / 2.0).sqrt() / value
}

/// Scales `vector` to length 1, unless it is zero, and returns the length that it had.
fn normalize(comm: &dyn Communicator, vector: &mut [f64]) -> f64 {
    let norm = comm.norm(vector);
    let factor = vector::inverse_or_zero(norm);
    vector::map_in_place(vector, |_, value| value * factor);
    norm
}

/// An estimate stops a little early in the tolerance's favour, so that the check passes at the first try.
const SAFETY_MARGIN: f64 = 0.95;

/// No estimate below this can be trusted.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

fn is_done(estimate: f64, limits: Limits) -> bool {
    estimate <= (SAFETY_MARGIN * limits.tol).max(ROUNDING)
}
