//! Counts equal rows instead of keeping each, so that memory follows the pairs in a long log of votes.
//!
//! Whether that happens depends on the rows alone, and not on the threads or on how the input was cut.

use std::hash::BuildHasher;

use foldhash::fast::{FixedState, RandomState};
use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

use super::counts::{Counts, Origin, Row};
use super::ledger::Ledger;
use super::numbering::Numbering;
use super::seen::{SPELLED, SeenNames};
use super::store::Run;
use crate::Outcome;
use crate::comparisons::{Rows, Source, canonical_integer};
use crate::input::ReadOptions;
use crate::input::layout::{Layout, Mirrors};
use crate::parallel::CounterRng;
use crate::parallel::SharedJoin;

/// Fewer rows than this take 16 MB, and are kept.
const FEWEST_ROWS: usize = 1 << 20;

/// A counted row takes about as much memory as this many kept ones.
const REPEATS_THAT_PAY: usize = 8;

/// The distinct rows are estimated from one in this many, chosen by their hash. That errs by at most about 5%.
const SAMPLED_ONE_IN: u64 = 256;

#[derive(Default)]
pub(super) struct Repeats {
    /// By thread and by number in its table: a hash of each name, which all threads share.
    name_hashes: Vec<Vec<u32>>,
    sampled: HashSet<u64, RandomState>,
    /// By thread; empty until counting starts.
    counts: Vec<Counts>,
}

impl Repeats {
    /// `None` unless rows hold nothing but two items and a result, and no later stage reads them one by one.
    pub fn if_allowed<'a>(mut layouts: impl Iterator<Item = &'a Layout>, options: &ReadOptions) -> Option<Self> {
        let is_bare = |layout: &Layout| {
            let has_more =
                layout.is_weighted() || layout.is_tagged() || layout.has_sides() || !layout.covariates.is_empty();
            let matches_rows = matches!(layout.mirrors, Mirrors::Expected | Mirrors::Matrix);
            layout.outcome() == Outcome::Wins && !has_more && !matches_rows && layout.neutral.or(layout.date).is_none()
        };
        (options.counts_repeats && layouts.all(is_bare)).then(Self::default)
    }

    pub fn is_counting(&self) -> bool {
        !self.counts.is_empty()
    }

    /// Whether the rows up to some point have had enough repeats. Each of the new `runs` must be shown once.
    pub fn are_many(&mut self, rows: &Rows, runs: &[Run], threads: &[SeenNames]) -> bool {
        if self.is_counting() {
            return true;
        }
        self.name_hashes.resize(threads.len(), Vec::new());
        for (hashes, seen) in self.name_hashes.iter_mut().zip(threads) {
            hashes.extend((hashes.len()..seen.table.len()).map(|number| name_hash(seen.table.name(number))));
        }
        let sample = |run: &Run| sample(rows, run, &self.name_hashes[run.thread]);
        let samples: Vec<_> = match runs {
            [] | [_] => runs.iter().map(sample).collect(),
            _ => runs.par_iter().shared_join().map(sample).collect(),
        };
        let pays = |rows: usize, sampled: usize| {
            rows >= FEWEST_ROWS && sampled * SAMPLED_ONE_IN as usize * REPEATS_THAT_PAY <= rows
        };
        for (row, hash) in samples.into_iter().flatten() {
            if pays(row, self.sampled.len()) {
                return true;
            }
            self.sampled.insert(hash);
        }
        runs.last().is_some_and(|last| pays(last.rows.end, self.sampled.len()))
    }

    /// Counts the `runs`, which are the last rows that the `ledger` has seen. It then forgets their lines.
    pub fn count(&mut self, rows: &Rows, runs: &[Run], ledger: &mut Ledger) {
        let Some(last) = runs.last() else { return };
        let (before, source) = (ledger.rows - last.rows.end, &mut ledger.source);
        let threads = runs.iter().map(|run| run.thread + 1).fold(self.counts.len(), usize::max);
        self.counts.resize_with(threads, Counts::new);
        self.counts.par_iter_mut().enumerate().shared_join().for_each(|(thread, counts)| {
            let origin = |number: usize| (before + number, source.place(before + number).1);
            runs.iter().filter(|run| run.thread == thread).for_each(|run| counts.add(rows, run.rows.clone(), origin));
        });
        source.jumps.drain(..source.jumps.len().saturating_sub(1));
    }

    /// Each distinct row once, in the order of the input, with its count for a weight. `source` is told their places.
    pub fn into_rows(self, numbering: &Numbering, source: &mut Source) -> Rows {
        let mut all: Vec<(Origin, Row, u64)> = Vec::new();
        for (thread, counts) in self.counts.iter().enumerate() {
            for ((first, second, margin), origin, count) in counts.iter() {
                let mut items = [first, second];
                numbering.apply(thread, &mut items);
                all.push((origin, (items[0], items[1], margin), count));
            }
        }
        all.par_sort_unstable();

        let mut rows = Rows { counts_repeats: true, ..Rows::default() };
        let mut weights = Vec::new();
        let mut places = Source::default();
        let mut numbers = HashMap::<Row, usize, RandomState>::default();
        for ((origin, line), row @ (first, second, margin), count) in all {
            let number = *numbers.entry(row).or_insert(rows.len());
            if number == rows.len() {
                places.note_place(number, (source.file_of(origin), line));
                rows.first.push(first);
                rows.second.push(second);
                rows.margin.push(f64::from_bits(margin));
                weights.push(0.0);
            }
            weights[number] += count as f64;
        }
        (source.files, source.jumps) = (places.files, places.jumps);
        Rows { weight: Some(weights), ..rows }
    }
}

/// A whole number is its own hash, since it is its own key in some rounds and spelled in others.
fn name_hash(name: &[u8]) -> u32 {
    let integer = str::from_utf8(name).ok().and_then(canonical_integer);
    integer.map_or_else(|| FixedState::default().hash_one(name) as u32, |integer| integer as u32)
}

/// The number and the hash of each sampled row.
fn sample(rows: &Rows, run: &Run, name_hashes: &[u32]) -> Vec<(usize, u64)> {
    let item = |key: u32| u64::from(if key & SPELLED == 0 { key } else { name_hashes[(key ^ SPELLED) as usize] });
    let rng = CounterRng::new(0);
    let hash = |row: usize| {
        let pair = item(rows.first[row]) << 32 | item(rows.second[row]);
        (row, rng.bits(pair ^ rows.margin[row].to_bits()))
    };
    run.rows.clone().map(hash).filter(|(_, hash)| hash % SAMPLED_ONE_IN == 0).collect()
}
