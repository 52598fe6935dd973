//! 95% intervals for scores and ranks, from replicates of a fit.

use rayon::prelude::*;

use super::options::Options;
use super::problem::Problem;
use super::solution::ItemInterval;
use crate::Result;
use crate::parallel::{CounterRng, vector};
use crate::solver::Limits;

pub(crate) const NORMAL_95: f64 = 1.959964;

/// From this many entries one replicate keeps all threads busy, and running several would only cost memory.
/// Each then also serves a second time with its sign changed, which halves the solves.
const LARGE: usize = 1 << 20;

/// One draw of the scores' errors.
pub(super) struct Replicate {
    pub deviation: Vec<f64>,
    /// The part of it whose variance is not known in advance.
    pub sampled: Vec<f64>,
}

/// A score's variance is its `known_variance` plus the mean square of the replicates' sampled parts.
pub(super) fn from_replicates(
    options: &Options,
    entries: usize,
    scores: &[f64],
    comparisons: &[f64],
    known_variance: Vec<f64>,
    replicate: impl Fn(CounterRng, Limits) -> Result<Replicate> + Sync,
) -> Result<Vec<ItemInterval>> {
    let shown: Vec<usize> = (0..scores.len()).filter(|&i| comparisons[i] >= options.min_comparisons as f64).collect();
    let progress = options.progress.within("intervals");
    let limits = Limits { progress: &progress, ..options.limits() };
    let signs: &[f64] = if entries >= LARGE { &[1.0, -1.0] } else { &[1.0] };
    let with_ranks = |&number: &usize| {
        let Replicate { deviation, sampled } = replicate(CounterRng::new(options.seed).fork(number as u64), limits)?;
        let ranks_with = |sign: &f64| ranks(shown.iter().map(|&i| scores[i] + sign * deviation[i]).collect());
        Ok((sampled, signs.par_iter().map(ranks_with).collect::<Vec<_>>()))
    };

    let mut variances = known_variance;
    let mut all_ranks = Vec::with_capacity(options.replicates);
    let numbers: Vec<usize> = (0..options.replicates.div_ceil(signs.len())).collect();
    let solves = numbers.len() as f64;
    for batch in numbers.chunks(if entries >= LARGE { 1 } else { 4 * rayon::current_num_threads() }) {
        options.progress.report("intervals", Some(batch[0] as f64 / solves))?;
        for (sampled, ranks) in batch.par_iter().map(with_ranks).collect::<Result<Vec<_>>>()? {
            vector::map_in_place(&mut variances, |i, variance| variance + sampled[i] * sampled[i] / solves);
            all_ranks.extend(ranks);
        }
    }

    let of_variance = |variance: &f64| NORMAL_95 * variance.max(0.0).sqrt();
    let mut intervals: Vec<_> = variances
        .iter()
        .map(|variance| ItemInterval { half_width: of_variance(variance), ..Default::default() })
        .collect();
    let tail = all_ranks.len() / 40;
    let bounds = |ranks: &mut Vec<u32>, place: usize| {
        ranks.clear();
        ranks.extend(all_ranks.iter().map(|ranks| ranks[place]));
        let low = *ranks.select_nth_unstable(tail).1;
        (low, *ranks.select_nth_unstable(all_ranks.len() - 1 - tail).1)
    };
    let all_bounds: Vec<_> = (0..shown.len()).into_par_iter().map_init(Vec::new, bounds).collect();
    for (&item, (low, high)) in shown.iter().zip(all_bounds) {
        intervals[item].rank_low = low;
        intervals[item].rank_high = high;
    }
    Ok(intervals)
}

/// Intervals around `scores` that cover as often as the `intervals` around the better scores `centres` do.
pub(super) fn moved(
    mut intervals: Vec<ItemInterval>,
    centres: &[f64],
    scores: &[f64],
    &Problem { comparisons, options, anchor, .. }: &Problem,
) -> Vec<ItemInterval> {
    let offset = anchor.map_or(0.0, |anchor| scores[anchor] - centres[anchor]);
    for (i, interval) in intervals.iter_mut().enumerate() {
        interval.half_width =
            folded_normal_95((scores[i] - centres[i] - offset).abs(), interval.half_width / NORMAL_95);
    }
    let shown: Vec<usize> = (0..scores.len()).filter(|&i| comparisons[i] >= options.min_comparisons as f64).collect();
    for (&item, rank) in shown.iter().zip(ranks(shown.iter().map(|&i| scores[i]).collect())) {
        intervals[item].rank_low = intervals[item].rank_low.min(rank);
        intervals[item].rank_high = intervals[item].rank_high.max(rank);
    }
    intervals
}

/// The h with P(abs(X) <= h) = 0.95, for a normal X of this mean and deviation.
fn folded_normal_95(mean: f64, deviation: f64) -> f64 {
    const BISECTIONS: usize = 20;
    if deviation == 0.0 {
        return mean;
    }
    let tail = |z: f64| 0.5 * libm::erfc(z / std::f64::consts::SQRT_2);
    // h = mean + z deviation, with z between the one-sided and the two-sided quantile.
    let mut range = 1.6..NORMAL_95;
    for _ in 0..BISECTIONS {
        let z = range.start.midpoint(range.end);
        let outside = tail(z) + tail(z + 2.0 * mean / deviation);
        range = if outside > 0.05 { z..range.end } else { range.start..z };
    }
    mean + range.end * deviation
}

/// One more than the number of higher scores.
///
/// Scores are dealt into as many equal bins as there are scores, so that only those in one bin need comparing.
fn ranks(scores: Vec<f64>) -> Vec<u32> {
    let highest = scores.iter().copied().fold(f64::MIN, f64::max);
    let lowest = scores.iter().copied().fold(f64::MAX, f64::min);
    let bins_a_unit = scores.len() as f64 * vector::inverse_or_zero(highest - lowest);
    let bin = |score: f64| (((highest - score) * bins_a_unit) as usize).min(scores.len());
    let mut ends = vec![0u32; scores.len() + 2];
    scores.iter().for_each(|&score| ends[bin(score) + 1] += 1);
    (1..ends.len()).for_each(|k| ends[k] += ends[k - 1]);
    let mut order = vec![(0.0, 0u32); scores.len()];
    for (&score, place) in scores.iter().zip(0..) {
        let end = &mut ends[bin(score)];
        order[*end as usize] = (score, place);
        *end += 1;
    }
    let mut start = 0;
    for &end in &ends {
        order[start..end as usize].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        start = end as usize;
    }
    let mut ranks = vec![0; order.len()];
    let mut above = 0;
    for tied in order.chunk_by(|a, b| a.0 == b.0) {
        tied.iter().for_each(|&(_, place)| ranks[place as usize] = above + 1);
        above += tied.len() as u32;
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rank_is_one_more_than_the_number_of_higher_scores() {
        let rng = CounterRng::new(3);
        for len in [0, 1, 2, 50, 400] {
            let scores: Vec<f64> = (0..len).map(|i| (4.0 * rng.normal(i)).round().powi(5)).collect();
            let counted = scores.iter().map(|own| 1 + scores.iter().filter(|&other| other > own).count() as u32);
            assert_eq!(ranks(scores.clone()), counted.collect::<Vec<_>>());
        }
    }

    #[test]
    fn the_folded_quantile_goes_from_two_sided_to_one_sided() {
        assert!((folded_normal_95(0.0, 2.0) - 2.0 * 1.959964).abs() < 1e-4);
        assert!((folded_normal_95(10.0, 1.0) - 11.644854).abs() < 1e-4);
    }
}
