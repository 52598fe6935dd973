//! Groups of items with nearly the same score.
//!
//! On a ladder the slow modes are smooth functions of the score, and the first steps of a solve already show it.

use crate::parallel::{Communicator, vector};
use crate::solver::laplacian::conjugate_gradients::Iterate;

/// The most bins, which keeps their dense system cheap.
pub(super) const MOST: usize = 160;
const FEWEST: usize = 48;

/// A vector with a Rayleigh quotient below this is nearly the same at both ends of most comparisons.
const SMOOTH: f64 = 0.15;

/// The bins that span the usual gap between opponents.
const BINS_A_GAP: f64 = 3.0;

/// Scores further than this many deviations from the mean share the outermost bins.
const REACH: f64 = 3.5;

/// Every item's bin, if the solve for `b` has reached an `iterate` that is smooth.
pub(super) fn of_smooth_iterate(
    comm: &dyn Communicator,
    inverse_diagonal: &[f64],
    b: &[f64],
    Iterate { x, r, .. }: &Iterate,
) -> Option<Vec<u32>> {
    let [numerator, denominator, squares, items] = comm.sum_over(x.len(), |i| {
        let square = x[i] * x[i];
        [x[i] * (b[i] - r[i]), square * vector::inverse_or_zero(inverse_diagonal[i]), square, 1.0]
    });
    let quotient = numerator * vector::inverse_or_zero(denominator);
    if !(quotient > 0.0 && quotient < SMOOTH) {
        return None;
    }
    // Opponents differ by sqrt(2 quotient) deviations.
    let bins = ((2.0 * REACH * BINS_A_GAP / (2.0 * quotient).sqrt()) as usize).clamp(FEWEST, MOST);
    let reach = REACH * (squares / items).sqrt();
    // A step of Jacobi's method takes the noise out, and A x = b - r is known.
    let smoothed = vector::from_fn(x.len(), |i| x[i] - inverse_diagonal[i] * (b[i] - r[i]));
    let bin = |score: &f64| (((score + reach) / (2.0 * reach) * bins as f64) as u32).min(bins as u32 - 1);
    Some(comm.gather(&smoothed).iter().map(bin).collect())
}
