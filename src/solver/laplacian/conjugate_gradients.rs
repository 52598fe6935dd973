//! Preconditioned conjugate gradients among vectors whose entries sum to zero.
//!
//! A Laplacian maps that subspace to itself and is positive definite on it, with or without a prior.

use crate::Result;
use crate::parallel::pages;
use crate::parallel::vector::{self, add_scaled};
use crate::solver::{Convergence, Limits, Operator, StopReason};

/// A solve has stalled if a window of steps does not shrink the residual by this factor.
const GAIN_PER_WINDOW: f64 = 1e-3;

/// How the error that is left is measured, from r = b - A x and z = M^-1 r.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Norm {
    /// sqrt(r . z), which is what the error costs in the objective. Lightly weighted items hardly count.
    Energy,
    /// norm(z), in which every item counts alike.
    Scores,
}

/// Solves `A x = b`, starting from 0; `precondition(r, z)` solves `M z = r`.
/// With a `stall_window`, it stops once that many steps gain too little.
///
/// The residual is the recurrence's. The caller checks its answer against the comparisons themselves.
pub(crate) fn solve(
    operator: &mut dyn Operator,
    precondition: &dyn Fn(&[f64], &mut [f64]),
    b: &[f64],
    norm: Norm,
    limits: Limits,
    stall_window: Option<usize>,
) -> Result<(Vec<f64>, Convergence)> {
    let len = b.len();
    // `work` holds z, and then A p.
    let [mut x, mut r, mut p, mut work] = [(); 4].map(|()| pages::zeroed(len));
    r.copy_from_slice(b);
    let mut products = 0;
    let mut first_error = None;
    let mut residual;
    let mut residual_before_window = 1.0;
    let mut last_rho = f64::INFINITY;
    let stop = loop {
        // z = M^-1 r, less its mean; rho = r . z
        precondition(&r, &mut work);
        let [z_sum] = operator.comm().sum_over(len, |i| [work[i]]);
        let z_mean = z_sum / operator.order() as f64;
        let [rho, z_squared] =
            operator.comm().sum_over(len, |i| [r[i] * (work[i] - z_mean), (work[i] - z_mean).powi(2)]);

        let error = if norm == Norm::Energy { rho.abs().sqrt() } else { z_squared.sqrt() };
        residual = error * vector::inverse_or_zero(*first_error.get_or_insert(error));
        limits.report(residual)?;
        if limits.accepts(residual) {
            break StopReason::Converged;
        }
        if products >= limits.max_products {
            break StopReason::OutOfProducts;
        }
        if products > 0 && stall_window.is_some_and(|window| products % window == 0) {
            if residual > GAIN_PER_WINDOW * residual_before_window {
                break StopReason::Stalled;
            }
            residual_before_window = residual;
        }

        // p = z + beta p, with beta = rho / last rho
        let beta = rho / last_rho;
        last_rho = rho;
        vector::map_in_place(&mut p, |i, p| work[i] - z_mean + beta * p);

        // alpha = rho / (p . A p)
        operator.apply(&p, &mut work);
        products += 1;
        let alpha = rho / operator.comm().dot(&p, &work);
        if !(alpha > 0.0 && alpha.is_finite()) {
            break StopReason::Stalled;
        }

        // x += alpha p; r -= alpha A p
        vector::update([&mut x, &mut r], |range, [x, r]| {
            add_scaled(x, alpha, &p[range.clone()]);
            add_scaled(r, -alpha, &work[range]);
            []
        });
    };
    Ok((x, Convergence::new(stop, residual, products)))
}
