//! 95% intervals for scores and ranks, from bootstrap replicates.

use rayon::prelude::*;

use super::options::Options;
use super::solution::ItemInterval;
use crate::Result;
use crate::parallel::CounterRng;
use crate::solver::Limits;

/// A replicate need only be accurate beside the width of the interval.
pub(super) const REPLICATE_TOL: f64 = 1e-4;

const NORMAL_95: f64 = 1.959964;

/// From this many entries one replicate keeps all threads busy, and running several would only cost memory.
const LARGE: usize = 1 << 20;

/// `deviation(noise, limits)` is one replicate's scores minus `scores`.
pub(super) fn bootstrap(
    options: &Options,
    entries: usize,
    scores: &[f64],
    comparisons: &[f64],
    deviation: impl Fn(CounterRng, Limits) -> Result<Vec<f64>> + Sync,
) -> Result<Vec<ItemInterval>> {
    let shown: Vec<usize> = (0..scores.len()).filter(|&i| comparisons[i] >= options.min_comparisons as f64).collect();
    let progress = options.progress.within("intervals");
    let limits = Limits { tol: REPLICATE_TOL, progress: &progress, ..options.limits() };
    let replicate = |&number: &usize| {
        let deviation = deviation(CounterRng::new(options.seed).fork(number as u64), limits)?;
        // Both signs are used, since a method's bias could point either way from the truth.
        let sign = if number % 2 == 0 { 1.0 } else { -1.0 };
        let ranks = ranks(shown.iter().map(|&i| scores[i] + sign * deviation[i]));
        Ok((deviation, ranks))
    };

    let mut squares = vec![0.0; scores.len()];
    let mut all_ranks = Vec::with_capacity(options.replicates);
    let numbers: Vec<usize> = (0..options.replicates).collect();
    for batch in numbers.chunks(if entries >= LARGE { 1 } else { 4 * rayon::current_num_threads() }) {
        options.progress.report("intervals", Some(batch[0] as f64 / options.replicates as f64))?;
        for (deviation, ranks) in batch.par_iter().map(replicate).collect::<Result<Vec<_>>>()? {
            squares.iter_mut().zip(deviation).for_each(|(sum, deviation)| *sum += deviation * deviation);
            all_ranks.push(ranks);
        }
    }

    let half_width = |squares: &f64| NORMAL_95 * (squares / options.replicates as f64).sqrt();
    let mut intervals: Vec<_> =
        squares.iter().map(|sum| ItemInterval { half_width: half_width(sum), ..ItemInterval::default() }).collect();
    let tail = options.replicates / 40;
    let bounds = |place: usize| {
        let mut ranks: Vec<u32> = all_ranks.iter().map(|ranks| ranks[place]).collect();
        ranks.sort_unstable();
        (ranks[tail], ranks[ranks.len() - 1 - tail])
    };
    for (&item, (low, high)) in shown.iter().zip((0..shown.len()).into_par_iter().map(bounds).collect::<Vec<_>>()) {
        (intervals[item].rank_low, intervals[item].rank_high) = (low, high);
    }
    Ok(intervals)
}

/// One more than the number of higher scores.
fn ranks(scores: impl Iterator<Item = f64>) -> Vec<u32> {
    let mut order: Vec<(f64, usize)> = scores.zip(0..).collect();
    order.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut ranks = vec![0; order.len()];
    let mut above = 0;
    for tied in order.chunk_by(|a, b| a.0 == b.0) {
        tied.iter().for_each(|&(_, place)| ranks[place] = above + 1);
        above += tied.len() as u32;
    }
    ranks
}
