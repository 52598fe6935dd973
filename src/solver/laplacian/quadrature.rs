//! How a vector's squared length is shared among the eigenvalues of a symmetric matrix, by Lanczos quadrature.
//!
//! After k steps from v, the eigenvalues of the k x k tridiagonal matrix and the squares of their eigenvectors' first
//! entries are a Gauss rule: v' f(A) v is close to the sum of weight f(value), for every smooth f at once.

use crate::Result;
use crate::parallel::pages;
use crate::parallel::vector::{self, add_scaled, dot};
use crate::solver::{Convergence, Limits, Operator, StopReason};

/// The matrix has norm about 1, so a new vector this short is rounding error.
const BREAKDOWN: f64 = 1e-10;

/// Each eigenvalue takes two or three sweeps; this only bounds the work on input that is not finite.
const MOST_SWEEPS: usize = 50;

/// A point of a quadrature rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub value: f64,
    pub weight: f64,
}

/// The rule for `v` less its share of `null`, the unit vector that the positive semidefinite `operator` sends to 0.
///
/// The residual is the one that conjugate gradients would have for `A x = v`: once it is small, no mode is hidden.
pub(crate) fn gauss_rule(
    operator: &mut dyn Operator,
    null: &[f64],
    mut v: Vec<f64>,
    limits: Limits,
) -> Result<(Vec<Node>, Convergence)> {
    let overlap = operator.comm().dot(&v, null);
    add_scaled(&mut v, -overlap, null);
    let norm = operator.comm().norm(&v);
    let mut q = v;
    let mut q_before = pages::zeroed(q.len());
    let mut w = pages::zeroed(q.len());
    let mut beta = norm;
    let mut alphas = Vec::new();
    let mut betas = Vec::new();
    let mut pivot = f64::INFINITY;
    let mut residual = f64::from(norm > 0.0);
    while !limits.accepts(residual) && alphas.len() < limits.max_products {
        vector::map_in_place(&mut q, |_, entry| entry / beta);
        // w = A q_j - beta_(j-1) q_(j-1), and alpha_j = q_j . w
        let sums = operator.apply_then(&q, &mut w, &|range, w| {
            add_scaled(w, -beta, &q_before[range.clone()]);
            let null = &null[range.clone()];
            let q = &q[range];
            [dot(w, q), dot(w, null), dot(q, null)]
        });
        let [alpha, w_overlap, q_overlap] = operator.comm().total(sums);
        // Left in, the rounding error along `null` would double at every step and become a mode of its own.
        let overlap = w_overlap - alpha * q_overlap;
        // w -= alpha_j q_j, and beta_j = norm(w)
        let [squared] = operator.comm().total(vector::update([&mut w], |range, [w]| {
            add_scaled(w, -alpha, &q[range.clone()]);
            add_scaled(w, -overlap, &null[range]);
            [dot(w, w)]
        }));
        pivot = alpha - beta * beta / pivot;
        beta = squared.sqrt();
        residual = if beta <= BREAKDOWN { 0.0 } else { residual * beta / pivot.abs() };
        alphas.push(alpha);
        betas.push(beta);
        (q_before, q, w) = (q, w, q_before);
        limits.progress.report("solving", None)?;
    }
    let stop = if limits.accepts(residual) { StopReason::Converged } else { StopReason::OutOfProducts };
    let convergence = Convergence::new(stop, residual, alphas.len());
    let mut nodes = tridiagonal_rule(alphas, betas);
    nodes.iter_mut().for_each(|node| node.weight *= norm * norm);
    Ok((nodes, convergence))
}

/// Golub and Welsch: diagonalize by shifted QR sweeps, and carry only the first row of the rotations along.
/// `off[k]` joins rows k and k + 1. The nodes come in ascending order.
fn tridiagonal_rule(mut diagonal: Vec<f64>, mut off: Vec<f64>) -> Vec<Node> {
    let mut first_row: Vec<f64> = (0..diagonal.len()).map(|k| f64::from(k == 0)).collect();
    for last in (1..diagonal.len()).rev() {
        for _ in 0..MOST_SWEEPS {
            let is_negligible = |k: usize| off[k].abs() <= f64::EPSILON * (diagonal[k].abs() + diagonal[k + 1].abs());
            let start = (0..last).rev().find(|&k| is_negligible(k)).map_or(0, |k| k + 1);
            if start == last {
                break;
            }
            qr_sweep(&mut diagonal[start..=last], &mut off[start..last], &mut first_row[start..=last]);
        }
    }
    let node = |(value, entry): (f64, f64)| Node { value, weight: entry * entry };
    let mut nodes: Vec<_> = diagonal.into_iter().zip(first_row).map(node).collect();
    nodes.sort_by(|a, b| a.value.total_cmp(&b.value));
    nodes
}

/// One implicit QR step with Wilkinson's shift: Givens rotations chase a bulge down the matrix.
fn qr_sweep(diagonal: &mut [f64], off: &mut [f64], first_row: &mut [f64]) {
    let last = off.len();
    let half_gap = (diagonal[last - 1] - diagonal[last]) / 2.0;
    let corner = off[last - 1];
    let shift = diagonal[last] - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
    let mut kept = diagonal[0] - shift;
    let mut bulge = off[0];
    for k in 0..last {
        let radius = (kept * kept + bulge * bulge).sqrt();
        let (cos, sin) = if radius > 0.0 { (kept / radius, bulge / radius) } else { (1.0, 0.0) };
        if k > 0 {
            off[k - 1] = radius;
        }
        let [upper, between, lower] = [diagonal[k], off[k], diagonal[k + 1]];
        diagonal[k] = cos * cos * upper + 2.0 * cos * sin * between + sin * sin * lower;
        diagonal[k + 1] = upper + lower - diagonal[k];
        off[k] = cos * sin * (lower - upper) + (cos * cos - sin * sin) * between;
        (first_row[k], first_row[k + 1]) =
            (cos * first_row[k] + sin * first_row[k + 1], cos * first_row[k + 1] - sin * first_row[k]);
        if k + 1 < last {
            kept = off[k];
            bulge = sin * off[k + 1];
            off[k + 1] *= cos;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_legendre_recurrence_gives_a_rule_that_integrates_powers() {
        let off = (1..=12).map(|k| f64::from(k) / f64::from(4 * k * k - 1).sqrt()).collect();
        let nodes = tridiagonal_rule(vec![0.0; 12], off);
        for power in (0..24).step_by(2) {
            let mean: f64 = nodes.iter().map(|node| node.weight * node.value.powi(power)).sum();
            assert!((mean * f64::from(power + 1) - 1.0).abs() < 1e-12, "{power}: {mean}");
        }
    }
}
