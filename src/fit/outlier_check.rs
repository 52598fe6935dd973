//! Whether a fit's residuals look like outliers, judged on a sample of the comparisons.

use crate::comparisons::{Effect, Rows};
use crate::matrix::select;
use crate::methods::Problem;
use crate::methods::likelihood::fit::Fit;
use crate::methods::likelihood::robust::outliers;
use crate::parallel::{Communicator, CounterRng, vector};

/// The most comparisons behind a hint, and behind a choice of method. A sample depends on the order of the rows,
/// which a choice should not, so all but huge files are judged whole.
pub(super) const FOR_A_HINT: f64 = 2000.0;
pub(super) const FOR_A_CHOICE: f64 = 100_000.0;

/// With fewer comparisons than this, in all or an item, residuals say little about their law.
const FEWEST: f64 = 200.0;
const FEWEST_AN_ITEM: f64 = 2.0;

/// The most of its own margin that a comparison's gap is taken to hold.
const MOST_LEVERAGE: f64 = 0.5;

/// A residual of this many deviations is a slip of the pen, even if it is the only one.
const WILD: f64 = 20.0;

/// The comparisons to judge by: one from each stretch of the rows, if there are enough.
pub(super) fn sample(rows: &Rows, most: f64, comm: &dyn Communicator) -> Option<Rows> {
    let [count] = comm.total([rows.len() as f64]);
    if count < FEWEST || count < FEWEST_AN_ITEM * rows.items as f64 {
        return None;
    }
    let stride = (count / most).ceil() as usize;
    let sampled = (0..rows.len() / stride).map(|k| k * stride + CounterRng::new(0).bits(k as u64) as usize % stride);
    Some(select(rows, &sampled.collect::<Vec<_>>(), rows.items, |item| item))
}

/// Whether the robust fit is worth trying.
pub(super) fn shows_outliers(problem: &Problem, sample: &Rows, pilot: &Fit) -> bool {
    let Problem { graph, comm, .. } = *problem;
    let Some(noise) = pilot.residual_deviation() else { return false };
    let effects = &pilot.effects();
    let scores = &*comm.gather(pilot.scores());
    let degrees = vector::from_fn(graph.len(), |i| graph.totals[i].weight);
    let degrees = &*comm.gather(&degrees);
    // Least squares bends towards each outlier, which hides it where items have few comparisons.
    let gap_without_itself = |row: usize| {
        let share_of = |item: u32| sample.weight_of(row) / degrees[item as usize];
        let leverage = (share_of(sample.first[row]) + share_of(sample.second[row])).min(MOST_LEVERAGE);
        let margin = sample.margin[row];
        margin - (margin - sample.expected(scores, effects, row)) / (1.0 - leverage)
    };
    let gaps = vector::from_fn(sample.len(), gap_without_itself);
    if outliers::among(&sample.margin, &gaps, comm).is_some() {
        return true;
    }
    // A sample misses rare outliers, and one that is large enough still moves its two items.
    let values: Vec<f64> = effects.iter().map(|effect| effect.value).collect();
    graph.largest_residual(comm, scores, &values) > WILD * noise
}

/// The share of outliers, if a Gaussian with outliers explains the residuals much better than a Gaussian alone.
pub(super) fn notable_share(sample: &Rows, comm: &dyn Communicator, scores: &[f64], effects: &[Effect]) -> Option<f64> {
    let scores = comm.gather(scores);
    let gaps: Vec<f64> = (0..sample.len()).map(|row| sample.expected(&scores, effects, row)).collect();
    outliers::among(&sample.margin, &gaps, comm).map(|found| 1.0 - found.mixture.good)
}
