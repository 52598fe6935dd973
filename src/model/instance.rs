//! One draw from the model.

use std::ops::Range;

use rayon::prelude::*;

use super::pairs::{Pairs, pairs_among};
use super::random::{Purpose, Stream};
use super::scores::largest_magnitude;
use super::{Model, Theory, adaptive, memory};
use crate::comparisons::Rows;
use crate::parallel::SharedJoin;
use crate::parallel::cpu::prefetch;
use crate::parallel::{pages, vector};
use crate::{Progress, Result};

/// Blocks of about this many comparisons stay in the cache.
const BLOCK: f64 = 16_384.0;
const BLOCKS_PER_THREAD: usize = 8;
const BYTES_PER_COMPARISON: f64 = 16.0;

/// True scores, and comparisons that are drawn on demand and are the same every time.
///
/// Each row of the matrix has its own random streams, so no split of the work can change the result.
#[derive(Clone, Debug)]
pub struct Instance {
    truth: Vec<f64>,
    largest: f64,
    p: f64,
    eta: f64,
    noise: f64,
    pub(super) wins: bool,
    seed: u64,
    trial: u32,
    pairs: Pairs,
    /// The item at each position of the graph.
    labels: Option<Vec<u32>>,
}

/// Every `of`-th row of the matrix, from row `index`: shares of equal size in any graph.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub index: usize,
    pub of: usize,
}

impl Part {
    pub const WHOLE: Self = Self { index: 0, of: 1 };
}

impl Instance {
    pub(super) fn new(model: &Model, truth: Vec<f64>, p: f64) -> Result<Self> {
        let &Model { eta, noise, wins, graph, seed, trial, .. } = model;
        let stream = |purpose| Stream::new(seed, purpose, trial, 0);
        let (pairs, labels) = Pairs::new(model, &truth, p, stream);
        // On huge pages, since the partners' scores are read all over.
        let truth = vector::copy(&truth);
        let mut instance =
            Self { largest: largest_magnitude(&truth), truth, p, eta, noise, wins, seed, trial, pairs, labels };
        if let Pairs::Played(_) = instance.pairs {
            let wanted = instance.expected_comparisons().round() as usize;
            memory::check(wanted as f64 * BYTES_PER_COMPARISON, format_args!("a schedule of {wanted} games"))?;
            let mut margins = stream(Purpose::Margins);
            let margin = |a, b| instance.margin(a, b, &mut margins);
            instance.pairs =
                Pairs::Played(adaptive::play(graph, &instance.truth, wanted, stream(Purpose::Pairs), margin));
        }
        Ok(instance)
    }

    /// The true score of each item.
    pub fn truth(&self) -> &[f64] {
        &self.truth
    }

    /// How often a pair is observed, averaged over the pairs.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// `p n (n - 1) / 2`.
    pub(crate) fn expected_comparisons(&self) -> f64 {
        self.p * pairs_among(self.truth.len())
    }

    /// What the paper expects of this instance.
    pub fn theory(&self) -> Theory {
        Theory::new(&self.truth, self.p, self.eta)
    }

    /// The comparisons as columns `(a, b, margin)`. Items are indices into [`truth`](Self::truth), and `a > b`.
    /// With [`Model::wins`], `a` is the winner instead, and every margin is 1.
    ///
    /// Fails if they cannot fit in memory.
    pub fn edges(&self) -> Result<(Vec<u32>, Vec<u32>, Vec<f64>)> {
        let expected = self.expected_comparisons();
        memory::check(expected * BYTES_PER_COMPARISON, format_args!("an instance of {expected:.0} comparisons"))?;
        self.rows(&Progress::default()).map(|rows| (rows.first, rows.second, rows.margin))
    }

    pub(crate) fn rows(&self, progress: &Progress) -> Result<Rows> {
        fn with_room<T: bytemuck::Zeroable + Clone>(len: usize) -> Vec<T> {
            let mut column = pages::zeroed(len);
            column.clear();
            column
        }
        // Eight standard deviations of room: the columns all but never move.
        let expected = self.expected_comparisons();
        let room = (expected + 8.0 * expected.sqrt()) as usize;
        let (first, second, margin) = (with_room(room), with_room(room), with_room(room));
        let mut rows = Rows { items: self.truth.len(), first, second, margin, ..Rows::default() };
        let push = |block: &mut Vec<_>, a, b, margin| block.push((a, b, margin));
        self.stream(Part::WHOLE, push, |block, done| {
            rows.first.extend(block.iter().map(|edge| edge.0));
            rows.second.extend(block.iter().map(|edge| edge.1));
            rows.margin.extend(block.iter().map(|edge| edge.2));
            progress.report("generating", Some(done))
        })?;
        Ok(rows)
    }

    /// Threads `push` comparisons into a few reused blocks; `take` gets the blocks in order, with the share done.
    pub(crate) fn stream<T: Send, E>(
        &self,
        part: Part,
        push: impl Fn(&mut Vec<T>, u32, u32, f64) + Sync,
        mut take: impl FnMut(&[T], f64) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let n = self.truth.len();
        let rows = n.saturating_sub(part.index).div_ceil(part.of);
        let per_block = (BLOCK / (1.0 + self.p * n as f64)).ceil() as usize;
        let spans: Vec<Range<usize>> = (0..rows).step_by(per_block).map(|at| at..rows.min(at + per_block)).collect();
        let mut blocks: Vec<Vec<T>> = Vec::new();
        blocks.resize_with(BLOCKS_PER_THREAD * rayon::current_num_threads(), Vec::new);
        for wave in spans.chunks(blocks.len()) {
            blocks.par_iter_mut().zip(wave).with_max_len(1).shared_join().for_each(|(slot, span)| {
                // Neighbouring slots share a cache line, so fill the block away from them.
                let mut block = std::mem::take(slot);
                block.clear();
                let mut partners = Vec::new();
                for row in span.clone() {
                    self.draw_row(part.index + row * part.of, &mut partners, |a, b, margin| {
                        push(&mut block, a, b, margin)
                    });
                }
                *slot = block;
            });
            for (block, span) in blocks.iter().zip(wave) {
                take(block, self.pairs.share_within(span.end as f64 / rows as f64))?;
            }
        }
        Ok(())
    }

    /// `partners` is room to work in.
    fn draw_row(&self, row: usize, partners: &mut Vec<u32>, mut emit: impl FnMut(u32, u32, f64)) {
        let mut emit = |a: u32, b: u32, margin: f64| match self.wins {
            false => emit(a, b, margin),
            true if margin > 0.0 => emit(a, b, 1.0),
            true => emit(b, a, 1.0),
        };
        if let Pairs::Played(games) = &self.pairs {
            for &(a, b, margin) in
                games.chunks(games.len().div_ceil(self.truth.len()).max(1)).nth(row).unwrap_or_default()
            {
                emit(a.max(b), a.min(b), if a > b { margin } else { 0.0 - margin });
            }
            return;
        }
        let stream = |purpose| Stream::new(self.seed, purpose, self.trial, row as u32);
        let item = |position: usize| self.labels.as_ref().map_or(position as u32, |labels| labels[position]);
        let own = item(row);
        let mut margins = stream(Purpose::Margins);
        // The partners' scores lie all over memory, so all are requested before any is used.
        partners.clear();
        self.pairs.partners(row, &mut stream(Purpose::Pairs), |partner| {
            let other = item(partner);
            prefetch(&self.truth[other as usize]);
            partners.push(other);
        });
        for &other in &*partners {
            let (a, b) = (own.max(other), own.min(other));
            emit(a, b, self.margin(a, b, &mut margins));
        }
    }

    /// With wins only the sign counts, so an outlier is a coin toss.
    fn margin(&self, a: u32, b: u32, stream: &mut Stream) -> f64 {
        if stream.uniform() >= self.eta {
            return self.largest * (2.0 * stream.uniform() - 1.0);
        }
        let mut margin = self.truth[a as usize] - self.truth[b as usize];
        if self.noise > 0.0 {
            margin += self.noise * stream.normal();
        }
        if self.wins {
            // The sum is positive with probability 1 / (1 + exp(-margin)).
            margin += stream.logistic();
        }
        margin
    }
}
