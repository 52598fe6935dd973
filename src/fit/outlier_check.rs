//! Whether a fit's residuals look like outliers, judged on a sample of the comparisons.

use crate::comparisons::Rows;
use crate::matrix::select;
use crate::methods::Problem;
use crate::methods::likelihood::least_squares::Pilot;
use crate::methods::likelihood::mixture::{Mixture, gaussian_log_density};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::{Communicator, CounterRng, vector};

const SAMPLE: f64 = 2000.0;
const ROUNDS: usize = 25;

/// With fewer comparisons than this, in all or an item, residuals say little about their law.
const FEWEST: f64 = 200.0;
const FEWEST_AN_ITEM: f64 = 2.0;

/// Margins of a few distinct sizes, such as 1 and -1, are far from Gaussian without having outliers.
/// They show in more than this share of the margins being the largest.
const MOST_EXTREME: f64 = 0.05;

/// The log-likelihood a comparison that outliers must gain. The heavy tails of real scores gain a few hundredths.
const NOTABLE_GAIN: f64 = 0.08;

/// The most of its own margin that a comparison's gap is taken to hold.
const MOST_LEVERAGE: f64 = 0.5;

/// A residual of this many deviations is a slip of the pen, even if it is the only one.
const WILD: f64 = 20.0;

/// The comparisons to judge by: one from each stretch of the rows, if there are enough.
pub(super) fn sample(rows: &Rows, comm: &dyn Communicator) -> Option<Rows> {
    let [count] = comm.total([rows.len() as f64]);
    if count < FEWEST || count < FEWEST_AN_ITEM * rows.items as f64 {
        return None;
    }
    let stride = (count / SAMPLE).ceil() as usize;
    let sampled = (0..rows.len() / stride).map(|k| k * stride + CounterRng::new(0).bits(k as u64) as usize % stride);
    Some(select(rows, &sampled.collect::<Vec<_>>(), rows.items, |item| item))
}

/// Whether the robust fit is worth trying.
pub(super) fn shows_outliers(problem: &Problem, sample: &Rows, pilot: &Pilot) -> bool {
    let Problem { graph, comm, .. } = *problem;
    let Some(noise) = pilot.noise() else { return false };
    let effects = pilot.effects();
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
    let gaps: Vec<f64> = (0..sample.len()).map(gap_without_itself).collect();
    if share_given_gaps(&sample.margin, &gaps, comm).is_some() {
        return true;
    }
    // A sample misses rare outliers, and one that is large enough still moves its two items.
    let residual = |a: usize, b: usize, entry: usize| graph.margin[entry] - graph.gap(scores, effects, (a, b, entry));
    graph.largest(comm, |a, b, entry| residual(a, b, entry).abs()) > WILD * noise
}

/// The share of outliers, if a Gaussian with outliers explains the residuals much better than a Gaussian alone.
pub(super) fn notable_share(sample: &Rows, comm: &dyn Communicator, scores: &[f64], effects: &[f64]) -> Option<f64> {
    let scores = comm.gather(scores);
    let gaps: Vec<f64> = (0..sample.len()).map(|row| sample.expected(&scores, effects, row)).collect();
    share_given_gaps(&sample.margin, &gaps, comm)
}

fn share_given_gaps(margins: &[f64], gaps: &[f64], comm: &dyn Communicator) -> Option<f64> {
    let largest = comm.max(vector::largest(margins));
    let [size, along, gap_squares] = comm.sum_over(gaps.len(), |k| [1.0, margins[k] * gaps[k], gaps[k] * gaps[k]]);
    let plain_slope = along * vector::inverse_or_zero(gap_squares);
    let [squares] = comm.sum_over(gaps.len(), |k| [(margins[k] - plain_slope * gaps[k]).powi(2)]);
    let plain_noise = (squares / size).sqrt();
    let [extreme] = comm.sum_over(margins.len(), |k| [f64::from(margins[k].abs() == largest)]);
    if size < FEWEST / 2.0 || plain_noise <= 1e-6 * largest || extreme > MOST_EXTREME * size {
        return None;
    }
    // Outliers shrink all scores, so the good margins follow the gaps with a slope above 1.
    let mut mixture = Mixture::new(0.7, plain_noise / 2.0, largest);
    let mut slope = plain_slope;
    let mut chances = vec![0.0; gaps.len()];
    for _ in 0..ROUNDS {
        // Apart from the sums, this loop vectorizes.
        with_wide_vectors(
            #[inline(always)]
            || {
                for ((chance, margin), gap) in chances.iter_mut().zip(margins).zip(gaps) {
                    *chance = mixture.probability_good(margin - slope * gap);
                }
            },
        );
        let [good, misfit, cross, gap_squares] = comm.sum_over(gaps.len(), |k| {
            let gap = gaps[k];
            let residual = margins[k] - slope * gap;
            [1.0, residual * residual, residual * gap, gap * gap].map(|term| chances[k] * term)
        });
        slope += cross * vector::inverse_or_zero(gap_squares);
        mixture =
            Mixture::new(good / size, (misfit * vector::inverse_or_zero(good)).sqrt().max(0.01 * plain_noise), largest);
    }
    let [mixed] = comm.sum_over(gaps.len(), |k| [mixture.log_density(margins[k] - slope * gaps[k])]);
    (mixed / size - gaussian_log_density(plain_noise) > NOTABLE_GAIN).then_some(1.0 - mixture.good)
}
