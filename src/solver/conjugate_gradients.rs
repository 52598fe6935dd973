//! Preconditioned conjugate gradients among vectors whose entries sum to zero.
//!
//! A Laplacian maps that subspace to itself and is positive definite on it, with or without a prior.

use super::{Convergence, Limits, Operator, is_done};
use crate::Result;
use crate::parallel::pages;
use crate::parallel::vector::{self, add_scaled, dot};

/// An impatient solve must gain three digits in this many steps.
const PATIENCE: usize = 30;

/// Solves `A x = rhs`; `precondition(r, z)` solves `M z = r`. If `impatient`, it stops once progress is slow.
///
/// The residual is the recurrence's. The caller checks its answer against the comparisons themselves.
pub(super) fn solve(
    operator: &mut dyn Operator,
    precondition: &dyn Fn(&[f64], &mut [f64]),
    rhs: &[f64],
    limits: Limits,
    impatient: bool,
) -> Result<(Vec<f64>, Convergence)> {
    let (len, order, size) = (rhs.len(), operator.order() as f64, operator.comm().norm(rhs));
    let [mut x, mut r, mut direction, mut work] = [(); 4].map(|()| pages::zeroed(len));
    r.copy_from_slice(rhs);
    let (mut products, mut residual) = (0, f64::from(size > 0.0));
    let (mut last_energy, mut milestone) = (f64::INFINITY, 1.0);
    while !is_done(residual, limits) && products < limits.max_products {
        precondition(&r, &mut work);
        let [r_dot_z, z_sum, r_sum] = operator.comm().sum_over(len, |i| [r[i] * work[i], work[i], r[i]]);
        let mean = z_sum / order;
        let energy = r_dot_z - mean * r_sum;
        let carry = energy / std::mem::replace(&mut last_energy, energy);
        vector::map_in_place(&mut direction, |i, old| work[i] - mean + carry * old);
        operator.apply(&direction, &mut work);
        products += 1;
        let length = energy / operator.comm().dot(&direction, &work);
        if !(length > 0.0 && length.is_finite()) {
            break;
        }
        let [squared] = operator.comm().total(vector::update([&mut x, &mut r], |range, [x, r]| {
            add_scaled(x, length, &direction[range.clone()]);
            add_scaled(r, -length, &work[range]);
            [dot(r, r)]
        }));
        residual = squared.sqrt() / size;
        limits.report(residual)?;
        if impatient && products % PATIENCE == 0 && residual > 1e-3 * std::mem::replace(&mut milestone, residual) {
            break;
        }
    }
    Ok((x, Convergence { converged: is_done(residual, limits), residual, products }))
}
