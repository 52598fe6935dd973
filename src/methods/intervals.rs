//! 95% intervals for scores and ranks.

use rayon::prelude::*;

use super::options::Options;
use super::problem::Problem;
use super::solution::ItemInterval;
use super::statistics::NORMAL_95;
use crate::parallel::SharedJoin;
use crate::parallel::{CounterRng, vector};
use crate::solver::dense::{Cholesky, Triangle};

/// One sample in this many lies beyond each end of a range.
const TAIL: usize = 40;

/// A pivot of a covariance below this share of its variance is the solver's error.
const LEAST_PIVOT: f64 = 1e-5;

/// The best and the worst plausible rank of each item that is shown.
pub(crate) type Bounds = Vec<[u32; 2]>;

/// The ranks that the items take when their scores are shaken by their errors.
pub(super) struct RankRanges<'a> {
    scores: &'a [f64],
    shown: Vec<usize>,
    replicates: usize,
    seed: u64,
}

impl<'a> RankRanges<'a> {
    pub fn new(&Problem { comparisons, options, .. }: &Problem, scores: &'a [f64]) -> Self {
        let shown = (0..scores.len()).filter(|&i| comparisons[i] >= options.min_comparisons as f64).collect();
        Self { scores, shown, replicates: options.replicates, seed: options.seed }
    }

    /// The ranks under one sample of `errors`, taken with each of the `signs`.
    pub fn ranks(&self, errors: &[f64], signs: &[f64]) -> Vec<Vec<u32>> {
        let with_sign = |sign: &f64| ranks(self.shown.iter().map(|&i| self.scores[i] + sign * errors[i]).collect());
        signs.par_iter().shared_join().map(with_sign).collect()
    }

    pub fn by_samples(&self, samples: Vec<Vec<Vec<u32>>>) -> Bounds {
        let samples: Vec<_> = samples.into_iter().flatten().collect();
        let tail = samples.len() / TAIL;
        let bounds = |ranks: &mut Vec<u32>, place: usize| {
            ranks.clear();
            ranks.extend(samples.iter().map(|ranks| ranks[place]));
            [tail, samples.len() - 1 - tail].map(|order| *ranks.select_nth_unstable(order).1)
        };
        (0..self.shown.len()).into_par_iter().shared_join().map_init(Vec::new, bounds).collect()
    }

    /// For few items, whose ranks are simply counted. Each sample also serves with its sign changed.
    pub fn by_covariance(&self, covariance: Triangle) -> Bounds {
        let (items, shown) = (self.scores.len(), self.shown.len());
        let variances: Vec<f64> = covariance.iter().enumerate().map(|(item, row)| row[item]).collect();
        let factor = Cholesky::new(covariance, |item| LEAST_PIVOT * variances[item].abs());
        let draws = CounterRng::new(self.seed);
        let [mut normals, mut errors, mut shaken] = [items, items, shown].map(|len| vec![0.0; len]);
        let mut counts = vec![0; shown * shown];
        let pairs = self.replicates.div_ceil(2);
        for pair in 0..pairs {
            normals.iter_mut().zip(pair * items..).for_each(|(normal, at)| *normal = draws.normal(at as u64));
            factor.times(&normals, &mut errors);
            for sign in [1.0, -1.0] {
                shaken.iter_mut().zip(&self.shown).for_each(|(score, &i)| *score = self.scores[i] + sign * errors[i]);
                for (place, own) in shaken.iter().enumerate() {
                    counts[place * shown + shaken.iter().filter(|&other| other > own).count()] += 1;
                }
            }
        }
        let tail = 2 * pairs / TAIL;
        let rank_at = |counts: &[usize], order: usize| {
            let running = counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count)));
            running.filter(|&before| before <= order).count() as u32
        };
        counts.chunks(shown.max(1)).map(|own| [rank_at(own, tail), rank_at(own, 2 * pairs - 1 - tail)]).collect()
    }

    pub fn into_intervals(self, variances: &[f64], bounds: Bounds) -> Vec<ItemInterval> {
        let of_variance =
            |variance: &f64| ItemInterval { half_width: NORMAL_95 * variance.max(0.0).sqrt(), ..Default::default() };
        let mut intervals: Vec<_> = variances.iter().map(of_variance).collect();
        for (&item, [rank_low, rank_high]) in self.shown.iter().zip(bounds) {
            intervals[item] = ItemInterval { rank_low, rank_high, ..intervals[item] };
        }
        intervals
    }
}

/// The best and the worst plausible rank of each of the `scores`, if their errors are independent.
pub(crate) fn independent_rank_ranges(scores: &[f64], deviations: &[f64], options: &Options) -> Bounds {
    let ranges =
        RankRanges { scores, shown: (0..scores.len()).collect(), replicates: options.replicates, seed: options.seed };
    let sample = |pair: usize| {
        let draws = CounterRng::new(options.seed).fork(pair as u64);
        let errors: Vec<f64> = deviations.iter().zip(0..).map(|(deviation, at)| deviation * draws.normal(at)).collect();
        ranges.ranks(&errors, &[1.0, -1.0])
    };
    ranges.by_samples((0..options.replicates.div_ceil(2)).into_par_iter().shared_join().map(sample).collect())
}

/// Intervals around `scores` that cover as often as the `intervals` around the better scores `centres` do.
pub(super) fn moved(
    mut intervals: Vec<ItemInterval>,
    centres: &[f64],
    scores: &[f64],
    problem: &Problem,
) -> Vec<ItemInterval> {
    let offset = problem.origin().map_or(0.0, |anchor| scores[anchor] - centres[anchor]);
    for (i, interval) in intervals.iter_mut().enumerate() {
        interval.half_width =
            folded_normal_95((scores[i] - centres[i] - offset).abs(), interval.half_width / NORMAL_95);
    }
    let shown = RankRanges::new(problem, scores).shown;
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
