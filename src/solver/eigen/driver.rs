//! Runs an iteration, recomputes the residual of its answer, and starts afresh if that falls short.

use super::lanczos::{self, BasisSizes};
use super::pair::{Candidate, RealPair, normalize};
use super::power;
use crate::Result;
use crate::parallel::pages;
use crate::solver::{Convergence, Limits, Operator, StopReason};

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

/// How to solve, and when to stop.
#[derive(Clone, Copy)]
pub(crate) struct Parameters<'a> {
    pub solver: Solver,
    pub basis: BasisSizes,
    pub limits: Limits<'a>,
}

/// Checking a pair multiplies both of its vectors.
const CHECK_PRODUCTS: usize = 2;

/// The top eigenpair of iS among those that `first_guess` has a share of.
pub(crate) fn top_pair(operator: &mut dyn Operator, first_guess: Vec<f64>, parameters: Parameters) -> Result<RealPair> {
    let Parameters { solver, basis, limits } = parameters;
    let can_check = |products: usize| limits.max_products - products >= 2 * CHECK_PRODUCTS;
    let mut start = first_guess;
    let mut products = 0;
    let mut last_residual = f64::INFINITY;
    loop {
        let will_check = can_check(products);
        let round = limits.after(if will_check { products + CHECK_PRODUCTS } else { products });
        let mut pair = match solver {
            Solver::Lanczos => lanczos::iterate(operator, start, basis, round, !will_check)?,
            Solver::Power => power::iterate(operator, start, round)?,
        };
        products += pair.products;
        if !will_check {
            return Ok(finish(pair, StopReason::OutOfProducts, products));
        }
        if pair.value == 0.0 {
            return Ok(finish(pair, StopReason::Stalled, products));
        }
        complete_and_check(operator, &mut pair);
        products += CHECK_PRODUCTS;
        if pair.residual <= limits.tol {
            return Ok(finish(pair, StopReason::Converged, products));
        }
        if !can_check(products) {
            return Ok(finish(pair, StopReason::OutOfProducts, products));
        }
        // Rounding can make the running estimate optimistic. Starting afresh helps, until it stops helping.
        let has_halved = pair.residual < last_residual / 2.0;
        if !has_halved {
            return Ok(finish(pair, StopReason::Stalled, products));
        }
        last_residual = pair.residual;
        start = pair.u;
    }
}

fn finish(Candidate { value, u, v, residual, .. }: Candidate, stop: StopReason, products: usize) -> RealPair {
    RealPair { value, u, v, convergence: Convergence::new(stop, residual, products) }
}

/// Makes `v` afresh from S u = value v, which gains a step of power iteration, and then tests S v = -value u.
/// The residual becomes norm(iS phi - value phi) / value.
fn complete_and_check(operator: &mut dyn Operator, pair: &mut Candidate) {
    operator.apply(&pair.u, &mut pair.v);
    pair.value = normalize(operator.comm(), &mut pair.v);
    let mut image = pages::zeroed(pair.u.len());
    operator.apply(&pair.v, &mut image);
    let [squared] = operator.comm().sum_over(image.len(), |i| [(image[i] + pair.value * pair.u[i]).powi(2)]);
    pair.residual = (squared / 2.0).sqrt() / pair.value;
}
