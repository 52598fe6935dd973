//! Looking for outliers among a sample of margins, given the gaps that a fit expects for them.

use std::ops::Range;

use crate::methods::likelihood::mixture::{Mixture, gaussian_log_density};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::{Communicator, vector};

const ROUNDS: usize = 25;

/// Fewer residuals than this say little about their law.
const FEWEST: f64 = 100.0;

/// Margins of a few distinct sizes, such as 1 and -1, are far from Gaussian without having outliers.
/// They show in more than this share of the margins being the largest.
const MOST_EXTREME: f64 = 0.05;

/// The log-likelihood a comparison that outliers must gain. The heavy tails of real scores gain a few hundredths.
const NOTABLE_GAIN: f64 = 0.08;

pub(crate) struct Outliers {
    pub mixture: Mixture,
    /// The good margins are this many times their gaps.
    pub slope: f64,
}

/// The outliers, if a Gaussian with outliers explains the residuals much better than a Gaussian alone.
pub(crate) fn among(margins: &[f64], gaps: &[f64], comm: &dyn Communicator) -> Option<Outliers> {
    let largest = comm.max(vector::largest(margins));
    let [size, along, gap_squares] = comm.sum_over(gaps.len(), |k| [1.0, margins[k] * gaps[k], gaps[k] * gaps[k]]);
    let plain_slope = along * vector::inverse_or_zero(gap_squares);
    let [squares] = comm.sum_over(gaps.len(), |k| [(margins[k] - plain_slope * gaps[k]).powi(2)]);
    let plain_noise = (squares / size).sqrt();
    let [extreme] = comm.sum_over(margins.len(), |k| [f64::from(margins[k].abs() == largest)]);
    if size < FEWEST || plain_noise <= 1e-6 * largest || extreme > MOST_EXTREME * size {
        return None;
    }
    // Outliers shrink all scores, so the good margins follow the gaps with a slope above 1.
    let mut mixture = Mixture::new(0.7, plain_noise / 2.0, largest);
    let mut slope = plain_slope;
    for _ in 0..ROUNDS {
        let of_block = |block: Range<usize>| good_sums(&margins[block.clone()], &gaps[block], slope, mixture);
        let [good, misfit, cross, gap_squares] = comm.total(vector::sum_blocks(gaps.len(), of_block));
        slope += cross * vector::inverse_or_zero(gap_squares);
        mixture =
            Mixture::new(good / size, (misfit * vector::inverse_or_zero(good)).sqrt().max(0.01 * plain_noise), largest);
    }
    let [mixed] = comm.sum_over(gaps.len(), |k| [mixture.log_density(margins[k] - slope * gaps[k])]);
    (mixed / size - gaussian_log_density(plain_noise) > NOTABLE_GAIN).then_some(Outliers { mixture, slope })
}

/// The sums of 1, residual^2, residual * gap and gap^2 over a block, each term times its chance of being good.
fn good_sums(margins: &[f64], gaps: &[f64], slope: f64, mixture: Mixture) -> [f64; 4] {
    let mut residuals = margins.to_vec();
    vector::add_scaled(&mut residuals, -slope, gaps);
    let mut chances = residuals.clone();
    with_wide_vectors(
        #[inline(always)]
        || chances.iter_mut().for_each(|residual| *residual = mixture.probability_good(*residual)),
    );
    let good = vector::total(&chances);
    let mut good_gaps = chances.clone();
    vector::multiply(&mut good_gaps, gaps);
    let mut good_residuals = chances;
    vector::multiply(&mut good_residuals, &residuals);
    [good, vector::dot(&good_residuals, &residuals), vector::dot(&good_residuals, gaps), vector::dot(&good_gaps, gaps)]
}
