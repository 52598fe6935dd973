//! The weight of a ridge, estimated from fitted scores.

use crate::methods::likelihood::newton::Newton;
use crate::parallel::vector::inverse_or_zero;

/// Past this many times an item's usual weight, a ridge only shrinks all scores together, until they drown in the tolerance.
const STRONGEST: f64 = 10.0;

const MOST_ROUNDS: usize = 50;

/// The relative change at which the fixed point is reached.
const SETTLED: f64 = 0.01;

/// In simulated leagues of 6 to 75 games an item, the squares that skew hides are this many times the first-order term.
const HIGHER_ORDERS: f64 = 2.0;

/// Where few results are in doubt the expansion fails, so it may add at most this share.
const MOST_LOST: f64 = 0.75;

/// Estimates are rounded to powers of 2^(1 / this).
const STEPS_AN_OCTAVE: f64 = 16.0;

/// Noise variance over score variance.
///
/// A score without its shrinkage is the true one plus noise of variance about `variance / weight`. The fixed point
/// below is the likeliest score variance under that model, in which thinly seen items have little say.
pub(crate) fn ridge_for_margins(newton: &Newton, variance: f64) -> f64 {
    let Newton { scores, item_terms: terms, .. } = newton;
    let comm = newton.problem.comm;
    let fitted_with = newton.prior.ridge;
    let mean_curvature = 2.0 * newton.total_curvature() / newton.graph.items() as f64;
    let mut ridge = fitted_with;
    for _ in 0..MOST_ROUNDS {
        let [determined, squares] = comm.sum_over(scores.len(), |i| {
            let weight = terms[i].curvature;
            let share = inverse_or_zero(weight + ridge);
            [weight * share, ((weight + fitted_with) * share * scores[i]).powi(2)]
        });
        let last = ridge;
        ridge = (variance * determined / squares).min(STRONGEST * mean_curvature);
        if (ridge - last).abs() <= SETTLED * ridge {
            break;
        }
    }
    ridge
}

/// One over the score variance: the number of scores that the data pins down, over their squared size.
/// Two imagined scores of size 1 keep it sensible when there is little data.
///
/// The likeliest scores lie nearer to 0 than the mean ones, since a lopsided game says less. To first order that takes
/// skew / (curvature + ridge)^2 off an item's square, where skew is its sum of curvature * gap * tanh(gap / 2).
pub(crate) fn ridge_for_wins(newton: &Newton) -> f64 {
    let Newton { scores, item_terms: terms, .. } = newton;
    let ridge = newton.prior.ridge;
    // Items share the skew by their curvatures.
    let skew = newton.misfit * inverse_or_zero(newton.total_curvature());
    let [determined, squares, lost] = newton.problem.comm.sum_over(scores.len(), |i| {
        let variance = 1.0 / (terms[i].curvature + ridge);
        [terms[i].curvature * variance, scores[i] * scores[i], skew * terms[i].curvature * variance * variance]
    });
    // The mean of the scores is not fitted.
    let determined = (determined - 1.0).max(0.0);
    (determined + 2.0) / (squares + (HIGHER_ORDERS * lost).min(MOST_LOST * squares) + 2.0)
}

/// An estimate comes from rough solves, whose errors depend on the order of the items. Rounded, it does not.
pub(crate) fn rounded(weight: f64) -> f64 {
    libm::exp2((STEPS_AN_OCTAVE * libm::log2(weight) + 0.1).round() / STEPS_AN_OCTAVE)
}
