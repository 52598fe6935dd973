//! Runs an iteration, recomputes the residual of its answer, and starts afresh if that falls short.

use super::lanczos::{self, BasisSizes};
use super::pair::{Candidate, RealPair, Symmetry, normalize};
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
    pub symmetry: Symmetry,
    pub solver: Solver,
    pub basis: BasisSizes,
    pub limits: Limits<'a>,
}

/// The start vector's random part, which gives it a share of every eigenvector.
const PERTURBATION: f64 = 0.01;

/// Up to this order, symmetry can repeat the top eigenvalue, and a second solve costs nothing.
const SYMMETRIC_UP_TO: usize = 100;

/// From this order the usual basis takes gigabytes, and a third as much as the matrix. So a lean one is tried first,
/// for about twice the products that data with a wide gap needs.
const HUGE_ORDER: usize = 1 << 23;
const LEAN_PRODUCTS: usize = 40;

/// The basis of the first round, and the most products that it gets.
pub(super) fn first_round(order: usize, solver: Solver, basis: BasisSizes) -> (BasisSizes, usize) {
    if order >= HUGE_ORDER && solver == Solver::Lanczos {
        (BasisSizes::LEAN, LEAN_PRODUCTS)
    } else {
        (basis, usize::MAX)
    }
}

/// The top eigenpair, even if the guess is orthogonal to it. `guess(size)` must have a random part of that size.
pub(crate) fn top_pair_near(
    operator: &mut dyn Operator,
    guess: impl Fn(f64) -> Vec<f64>,
    parameters: Parameters,
) -> Result<RealPair> {
    let limits = parameters.limits;
    let top = top_pair(operator, guess(PERTURBATION), parameters)?;
    let remaining = limits.after(top.convergence.products);
    if operator.order() > SYMMETRIC_UP_TO || !top.convergence.converged || remaining.max_products == 0 {
        return Ok(top);
    }
    // Within a repeated eigenvalue the perturbation would pick the vector, and so break ties by item order.
    // The plain start does not, and the first solve shows whether it reached the top.
    let plain = top_pair(operator, guess(0.0), Parameters { limits: remaining, ..parameters })?;
    let products = top.convergence.products + plain.convergence.products;
    let reached_top = plain.convergence.converged && plain.value >= top.value * (1.0 - limits.tol);
    let mut best = if reached_top { plain } else { top };
    best.convergence.products = products;
    Ok(best)
}

/// The top eigenpair among those that `first_guess` has a share of.
pub(crate) fn top_pair(operator: &mut dyn Operator, first_guess: Vec<f64>, parameters: Parameters) -> Result<RealPair> {
    let Parameters { symmetry, solver, basis, limits } = parameters;
    // A check multiplies each of the pair's vectors.
    let (check, check_products): (fn(&mut dyn Operator, &mut Candidate), usize) = match symmetry {
        Symmetry::Antisymmetric => (complete_and_check, 2),
        Symmetry::Hermitian => (check_hermitian, 1),
    };
    let can_check = |products: usize| limits.max_products - products >= 2 * check_products;
    let mut start = first_guess;
    let mut products = 0;
    let mut last_residual = f64::INFINITY;
    loop {
        let will_check = can_check(products);
        let round = limits.after(if will_check { products + check_products } else { products });
        let (basis, most) =
            if products == 0 { first_round(operator.order(), solver, basis) } else { (basis, usize::MAX) };
        let round = Limits { max_products: round.max_products.min(most), ..round };
        let mut pair = match (solver, symmetry) {
            (Solver::Lanczos, _) => lanczos::iterate(operator, symmetry, start, basis, round, !will_check)?,
            (Solver::Power, Symmetry::Antisymmetric) => power::antisymmetric(operator, start, round)?,
            (Solver::Power, Symmetry::Hermitian) => power::hermitian(operator, start, round)?,
        };
        products += pair.products;
        if !will_check {
            return Ok(finish(pair, StopReason::OutOfProducts, products));
        }
        if pair.value == 0.0 {
            return Ok(finish(pair, StopReason::Stalled, products));
        }
        check(operator, &mut pair);
        products += check_products;
        if pair.residual <= limits.tol {
            return Ok(finish(pair, StopReason::Converged, products));
        }
        if !can_check(products) {
            return Ok(finish(pair, StopReason::OutOfProducts, products));
        }
        // Rounding can make the running estimate optimistic. Starting afresh helps, until it stops helping.
        let has_halved = pair.residual < last_residual / 2.0;
        if !has_halved || limits.gives_up(products, pair.residual) {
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

fn check_hermitian(operator: &mut dyn Operator, pair: &mut Candidate) {
    (pair.value, pair.residual) = power::rayleigh_quotient(operator, &pair.u, &mut pages::zeroed(pair.u.len()));
}
