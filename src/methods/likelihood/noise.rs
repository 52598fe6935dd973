//! How much outcomes really vary about a fit.

use super::objective::Objective;
use crate::methods::Problem;
use crate::parallel::pages;
use crate::parallel::vector::{self, inverse_or_zero};

/// Items differ in noise only if their residuals show it by this many standard errors.
const EVIDENT: f64 = 3.0;

/// Fitted chances are too sure where games are few, so uneven pairings may take at most this share off the variance.
const MOST_UNEVEN: f64 = 0.75;

/// The variance of a game's result over that of a game which cannot be drawn.
///
/// The share of a win has variance p (1 - p), less a quarter of the chance of a draw. One imagined decided game keeps
/// a run of draws from passing for certainty.
pub(super) fn of_wins(objective: &Objective) -> f64 {
    let games = objective.statistics.weight;
    let draws = objective.problem.draw_share * games;
    let if_even = 1.0 - draws / (games + 1.0);
    (1.0 - draws / (4.0 * objective.total_curvature() + 1.0)).max((1.0 - MOST_UNEVEN) * if_even)
}

/// Each item's noise variance over the usual one, if they differ by more than chance. Each is shrunk towards 1
/// by as much as chance has a part in it.
pub(super) fn by_item(objective: &Objective) -> Option<Vec<f64>> {
    let Objective { problem: Problem { graph, comm, .. }, effects, terms, prior, .. } = objective;
    if !graph.has_many_cycles(*comm) {
        return None;
    }
    let scores = &*comm.gather(&objective.scores);
    let mut sums = pages::zeroed(graph.items());
    graph.pattern.sweep(&mut sums, |tile, sums| {
        for (place, (a, b, entry)) in tile.places().zip(tile.pairs()) {
            let residual = graph.margin[entry] - graph.gap(scores, effects, (a, b, entry));
            let square = graph.weight_of(entry) * residual * residual;
            sums.add(place, [1.0, square, square * square], [1.0; 3]);
        }
    });
    let sums: Vec<[f64; 3]> = comm.reduce_scatter(sums);
    // An item's own score uses up as much as one of its residuals.
    let own_share = |i: usize| terms.degree[i] * inverse_or_zero(terms.degree[i] + prior.ridge + prior.local);
    let freedom = vector::from_fn(sums.len(), |i| (sums[i][0] - own_share(i)).max(0.0));
    let [count, squares, fourth_powers, all_freedom, squared_freedom, items] = comm.sum_over(sums.len(), |i| {
        [sums[i][0], sums[i][1], sums[i][2], freedom[i], freedom[i] * freedom[i], f64::from(freedom[i] > 0.0)]
    });
    let usual = squares * inverse_or_zero(all_freedom);
    let ratio = |i: usize| sums[i][1] * inverse_or_zero(freedom[i] * usual);
    // The variance of one squared residual of mean 1. It is 2 for a Gaussian, and more with heavy tails.
    let by_chance = (fourth_powers * count * inverse_or_zero(squares * squares) - 1.0).max(2.0);
    let [chi_squared] = comm.sum_over(sums.len(), |i| [freedom[i] * (ratio(i) - 1.0).powi(2) / by_chance]);
    if usual == 0.0 || chi_squared <= items + EVIDENT * (2.0 * items).sqrt() {
        return None;
    }
    let imagined = (all_freedom - squared_freedom / all_freedom) / (chi_squared - items);
    Some(vector::from_fn(sums.len(), |i| (freedom[i] * ratio(i) + imagined) / (freedom[i] + imagined)))
}
