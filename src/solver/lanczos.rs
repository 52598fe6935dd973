//! The Lanczos driver: extend, test, restart.

use super::factorization::Factorization;
use super::{Convergence, Limits, Operator, RealPair, is_done};
use crate::Result;
use crate::parallel::pages;

/// The most vectors held. It must be even.
const BASIS: usize = 32;

/// The pairs of Ritz vectors that survive a restart.
const KEPT_PAIRS: usize = 5;

/// From this order a product costs more than the small problem, so every one that can be saved is.
const LARGE: usize = 5000;

/// A forecast that proves too low costs a fresh start.
const CAUTION: f64 = 1.05;

/// The residual in the result is an estimate. Its `v` is left at 0 unless `both`.
pub(super) fn iterate(operator: &mut dyn Operator, start: Vec<f64>, limits: Limits, both: bool) -> Result<RealPair> {
    let capacity = BASIS.min(operator.order().next_multiple_of(2));
    let mut storage = pages::zeroed((capacity + 1) * start.len());
    let mut lanczos = Factorization::new(operator.comm(), start, &mut storage, capacity, limits.tol);
    let mut products = 0;
    loop {
        // Clean, complete data has rank 2, so an early breakdown is the answer, not a failure.
        let step = lanczos.extend(operator);
        products += 1;
        let last = step.invariant || products >= limits.max_products || lanczos.len() >= operator.order();
        let full = lanczos.len() == capacity;
        if !(last || full || step.shrank || products % 4 == 0 || operator.order() >= LARGE) {
            continue;
        }
        let ritz = lanczos.ritz_pairs();
        let residual = ritz.first().map_or(1.0, |top| lanczos.residual(top));
        limits.report(residual)?;
        let done = last || is_done(residual, limits);
        let ahead = if done || operator.order() < LARGE { None } else { lanczos.look_ahead() };
        let ahead = ahead.filter(|&(_, forecast)| is_done(CAUTION * forecast, limits));
        if done || ahead.is_some() {
            let top = ahead.as_ref().map_or(ritz.first(), |(top, _)| Some(top));
            let (value, u, v) = lanczos.expand(operator.comm(), top, both);
            return Ok(RealPair { value, u, v, convergence: Convergence { converged: false, residual, products } });
        }
        if full {
            lanczos.restart(&ritz[..KEPT_PAIRS]);
        }
    }
}
