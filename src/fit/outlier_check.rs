//! Whether a fit's residuals look like outliers, judged on a sample of the comparisons.

use crate::comparisons::Rows;
use crate::matrix::select;
use crate::methods::Solution;
use crate::methods::likelihood::mixture::{Mixture, gaussian_log_density};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::{Communicator, CounterRng, vector};

const SAMPLE: f64 = 2000.0;
const ROUNDS: usize = 25;

/// The comparisons to judge by: one from each stretch of the rows, if there are enough.
pub(super) fn sample(rows: &Rows, comm: &dyn Communicator) -> Option<Rows> {
    let [count] = comm.total([rows.len() as f64]);
    if count < 200.0 || count < 2.0 * rows.items as f64 {
        return None;
    }
    let stride = (count / SAMPLE).ceil() as usize;
    let sampled = (0..rows.len() / stride).map(|k| k * stride + CounterRng::new(0).bits(k as u64) as usize % stride);
    Some(select(rows, &sampled.collect::<Vec<_>>(), rows.items, |item| item))
}

/// The share of outliers, if a Gaussian with outliers explains the residuals much better than a Gaussian alone.
pub(super) fn notable_share(sample: &Rows, comm: &dyn Communicator, fit: &Solution) -> Option<f64> {
    let (scores, margins) = (comm.gather(&fit.scores), &sample.margin);
    let gaps: Vec<f64> =
        (0..sample.len()).map(|row| sample.expected(&scores, fit.home_edge.unwrap_or(0.0), row)).collect();

    let largest = comm.max(vector::largest(margins));
    let [size, along, spread] = comm.sum_over(gaps.len(), |k| [1.0, margins[k] * gaps[k], gaps[k] * gaps[k]]);
    let plain_slope = along * vector::inverse_or_zero(spread);
    let [squares] = comm.sum_over(gaps.len(), |k| [(margins[k] - plain_slope * gaps[k]).powi(2)]);
    let plain_noise = (squares / size).sqrt();
    // Margins of a few distinct sizes, such as 1 and -1, are far from Gaussian without having outliers.
    let [extreme] = comm.sum_over(margins.len(), |k| [f64::from(margins[k].abs() == largest)]);
    if size < 100.0 || plain_noise <= 1e-6 * largest || extreme > 0.05 * size {
        return None;
    }
    // Outliers shrink all scores, so the good margins follow the gaps with a slope above 1.
    let (mut mixture, mut slope) = (Mixture::new(0.7, plain_noise / 2.0, largest), plain_slope);
    let mut chances = vec![0.0; gaps.len()];
    for _ in 0..ROUNDS {
        // Apart from the sums, this loop vectorizes.
        with_wide_vectors(
            #[inline(always)]
            || {
                for ((chance, margin), gap) in chances.iter_mut().zip(margins).zip(&gaps) {
                    *chance = mixture.probability_good(margin - slope * gap);
                }
            },
        );
        let [good, misfit, lean, spread] = comm.sum_over(gaps.len(), |k| {
            let (gap, miss) = (gaps[k], margins[k] - slope * gaps[k]);
            [1.0, miss * miss, miss * gap, gap * gap].map(|term| chances[k] * term)
        });
        slope += lean * vector::inverse_or_zero(spread);
        mixture =
            Mixture::new(good / size, (misfit * vector::inverse_or_zero(good)).sqrt().max(0.01 * plain_noise), largest);
    }
    let [mixed] = comm.sum_over(gaps.len(), |k| [mixture.log_density(margins[k] - slope * gaps[k])]);
    // In log-likelihood a comparison. The heavy tails of real scores gain a few hundredths.
    (mixed / size - gaussian_log_density(plain_noise) > 0.08).then_some(1.0 - mixture.good)
}
