//! The iteration x += f(x) until f vanishes, with Anderson acceleration.
//!
//! Each step takes the blend of the last few iterates whose f would be least if f were linear.

use std::collections::VecDeque;

use super::{Convergence, Limits, StopReason};
use crate::Result;
use crate::parallel::vector::{self, add_scaled, dot};
use crate::parallel::{Communicator, SingleProcess, pages};

/// The past steps that are blended.
const DEPTH: usize = 6;

/// The share of f that a step takes. At 1, a bipartite graph would swing for ever.
const DAMPING: f64 = 0.8;

/// Above this, f is too far from linear to blend.
const LINEAR_BELOW: f64 = 0.5;

/// Added to the diagonal of the normal equations, relative to it, since past steps are nearly parallel.
const RIDGE: f64 = 1e-10;

/// Below this, f is rounding error.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// From one iterate to the next: the change of f, and that of x + DAMPING f.
struct Change {
    f: Vec<f64>,
    target: Vec<f64>,
    /// The dot products of `f` with those of the earlier changes, the latest first, after that with itself.
    dots: Vec<f64>,
}

/// Finds a zero of `f`, which counts as one product. The residual is the largest entry of f at the answer.
pub(crate) fn solve(
    mut f: impl FnMut(&[f64], &mut [f64]),
    mut x: Vec<f64>,
    limits: Limits,
) -> Result<(Vec<f64>, Convergence)> {
    let len = x.len();
    let mut value = pages::zeroed(len);
    let mut last: Option<(Vec<f64>, Vec<f64>)> = None;
    let mut changes = VecDeque::new();
    for products in 1.. {
        f(&x, &mut value);
        let residual = vector::largest(&value);
        limits.report(residual.min(1.0))?;
        let stop = match () {
            _ if residual <= limits.tol => Some(StopReason::Converged),
            _ if residual <= ROUNDING * vector::largest(&x).max(1.0) => Some(StopReason::Stalled),
            _ if products >= limits.max_products => Some(StopReason::OutOfProducts),
            _ => None,
        };
        if let Some(stop) = stop {
            return Ok((x, Convergence::new(stop, residual, products)));
        }

        let target = vector::from_fn(len, |i| x[i] + DAMPING * value[i]);
        match last.take().filter(|_| residual < LINEAR_BELOW) {
            Some((mut last_value, mut last_target)) => {
                vector::map_in_place(&mut last_value, |i, last| value[i] - last);
                vector::map_in_place(&mut last_target, |i, last| target[i] - last);
                remember(&mut changes, last_value, last_target);
            }
            None => changes.clear(),
        }
        let shares = best_shares(&changes, &value);
        vector::update([&mut x], |range, [x]| {
            x.copy_from_slice(&target[range.clone()]);
            changes
                .iter()
                .zip(&shares)
                .for_each(|(change, share)| add_scaled(x, -share, &change.target[range.clone()]));
            []
        });
        last = Some((std::mem::replace(&mut value, pages::zeroed(len)), target));
    }
    unreachable!("the products run out")
}

/// The latest change is the first.
fn remember(changes: &mut VecDeque<Change>, f: Vec<f64>, target: Vec<f64>) {
    let comm: &dyn Communicator = &SingleProcess;
    changes.truncate(DEPTH - 1);
    let dots = std::iter::once(&f).chain(changes.iter().map(|change| &change.f)).map(|other| comm.dot(&f, other));
    let dots = dots.collect();
    changes.push_front(Change { f, target, dots });
}

/// The shares that minimize norm(value - sum of share times change.f), by Cholesky on the normal equations.
fn best_shares(changes: &VecDeque<Change>, value: &[f64]) -> Vec<f64> {
    let comm: &dyn Communicator = &SingleProcess;
    let count = changes.len();
    let mut factor = vec![vec![0.0; count]; count];
    let mut shares = vec![0.0; count];
    for i in 0..count {
        for j in 0..i {
            let entry = changes[j].dots[i - j] - dot(&factor[i][..j], &factor[j][..j]);
            factor[i][j] = entry * vector::inverse_or_zero(factor[j][j]);
        }
        let pivot = (1.0 + RIDGE) * changes[i].dots[0] - dot(&factor[i][..i], &factor[i][..i]);
        factor[i][i] = pivot.max(0.0).sqrt();
        let known = dot(&factor[i][..i], &shares[..i]);
        shares[i] = (comm.dot(&changes[i].f, value) - known) * vector::inverse_or_zero(factor[i][i]);
    }
    for i in (0..count).rev() {
        let known: f64 = (i + 1..count).map(|j| factor[j][i] * shares[j]).sum();
        shares[i] = (shares[i] - known) * vector::inverse_or_zero(factor[i][i]);
    }
    shares
}
