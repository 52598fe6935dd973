//! From comparisons to the CSR arrays of a lower triangle, by radix partition.
//!
//! Each comparison gives one entry, in the row of its higher item. Entries are first grouped in buckets of
//! neighbouring rows; a bucket then fits in cache, where it is sorted and merged in place.
//! Every step is stable, so repeats add up in file order at any thread count.

use std::borrow::Cow;

use rayon::prelude::*;

use super::bucket::{Bucket, Scratch, Sorted, pool};
use super::partition::{Buckets, PART_ROWS, Partitioned};
use crate::comparisons::{Rows, Term};
use crate::parallel::SharedJoin;
use crate::parallel::pages;
use crate::parallel::vector::{self, take_front};

/// What becomes of comparisons of the same pair.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Repeats {
    /// One entry, with the weighted mean margin.
    Merge,
    /// An entry each.
    Keep,
}

/// CSR arrays. Columns ascend within a row, strictly so if repeats were merged.
pub(crate) struct Entries {
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub margin: Vec<f64>,
    pub weight: Option<Vec<f64>>,
    /// Each covariate's values, as the row's item sees them.
    pub covariates: Vec<Vec<f64>>,
    pub statistics: RowStatistics,
}

/// What the entries no longer tell of the comparisons behind them.
#[derive(Clone, Copy)]
pub(crate) struct RowStatistics {
    pub comparisons: usize,
    /// The largest weight of one comparison.
    pub heaviest: f64,
    /// The sum of w (y - pair mean)^2.
    pub scatter: f64,
}

impl Entries {
    pub fn new<'a>(rows: impl Into<Cow<'a, Rows>>, repeats: Repeats) -> Self {
        Self::build(rows.into(), repeats, &[])
    }

    /// An entry for each comparison, with its value of each of the `terms`.
    pub fn with_terms<'a>(rows: impl Into<Cow<'a, Rows>>, terms: &[Term]) -> Self {
        Self::build(rows.into(), Repeats::Keep, terms)
    }

    fn build(rows: Cow<Rows>, repeats: Repeats, terms: &[Term]) -> Self {
        let (items, buckets) = (rows.items, Buckets::new(&rows));
        let statistics = RowStatistics { comparisons: rows.comparisons(), heaviest: rows.heaviest(), scatter: 0.0 };
        let Partitioned { keys, margin, weight, covariates, sizes } = buckets.fill(rows, terms);
        let starts = pages::zeroed(items + 1);
        let mut entries = Self { starts, columns: keys, margin, weight, covariates, statistics };
        let sorted = entries.sort_buckets(buckets, &sizes, repeats == Repeats::Merge);
        entries.statistics.scatter = sorted.iter().map(|bucket| bucket.scatter).sum();
        entries.close_gaps(&sizes, sorted);
        for row in 0..items {
            entries.starts[row + 1] += entries.starts[row];
        }
        entries
    }

    fn columns_of(&self, row: usize) -> &[u32] {
        &self.columns[self.starts[row]..self.starts[row + 1]]
    }

    /// The entries whose pair an earlier entry has too.
    pub fn repeats(&self) -> usize {
        let in_row = |row: usize| [self.columns_of(row).windows(2).filter(|two| two[0] == two[1]).count() as f64];
        vector::sum(self.starts.len() - 1, in_row)[0] as usize
    }

    /// The same comparisons with each pair's repeats merged.
    pub fn merged(&self) -> Self {
        let items = self.starts.len() - 1;
        let pairs = self.columns.len() - self.repeats();
        let mut merged = Self {
            starts: pages::zeroed(items + 1),
            columns: pages::zeroed(pairs),
            margin: pages::zeroed(pairs),
            weight: None,
            covariates: Vec::new(),
            statistics: self.statistics,
        };
        let mut weights: Vec<f64> = pages::zeroed(pairs);
        let weight_of = |entry: usize| self.weight.as_ref().map_or(1.0, |weight| weight[entry]);
        let mut from = 0;
        let mut to = 0;
        for row in 0..items {
            for run in self.columns_of(row).chunk_by(|a, b| a == b) {
                let entries = from..from + run.len();
                let (weight, mean, scatter) = pool(entries.map(|entry| (self.margin[entry], weight_of(entry))));
                merged.columns[to] = run[0];
                merged.margin[to] = mean;
                merged.statistics.scatter += scatter;
                weights[to] = weight;
                from += run.len();
                to += 1;
            }
            merged.starts[row + 1] = to;
        }
        Self { weight: Some(weights), ..merged }
    }

    /// Leaves each row's length in `starts`.
    fn sort_buckets(&mut self, plan: Buckets, sizes: &[usize], merge: bool) -> Vec<Sorted> {
        let is_small = self.columns.len() < 2 * PART_ROWS;
        let (mut keys, mut margin) = (&mut self.columns[..], &mut self.margin[..]);
        let mut weight = self.weight.as_deref_mut();
        let mut covariates: Vec<&mut [f64]> = self.covariates.iter_mut().map(|values| &mut values[..]).collect();
        let buckets = self.starts[1..].chunks_mut(1 << plan.shift).zip(sizes).map(|(lengths, &size)| Bucket {
            keys: take_front(&mut keys, size),
            margin: take_front(&mut margin, size),
            weight: weight.as_mut().map(|rest| take_front(rest, size)),
            covariates: covariates.iter_mut().map(|rest| take_front(rest, size)).collect(),
            lengths,
            column_bits: plan.column_bits,
        });
        let sort = |scratch: &mut Scratch, bucket: Bucket| bucket.sort(merge, scratch);
        if is_small {
            let mut scratch = Scratch::default();
            return buckets.map(|bucket| sort(&mut scratch, bucket)).collect();
        }
        buckets.collect::<Vec<_>>().into_par_iter().shared_join().map_init(Scratch::default, sort).collect()
    }

    /// Merging leaves unused room at the end of a bucket.
    fn close_gaps(&mut self, sizes: &[usize], sorted: Vec<Sorted>) {
        let len = sorted.iter().map(|bucket| bucket.len).sum();
        if len == self.columns.len() {
            return;
        }
        fn pack<T: Copy>(array: &mut Vec<T>, sizes: &[usize], sorted: &[Sorted]) {
            let (mut from, mut to) = (0, 0);
            for (size, bucket) in sizes.iter().zip(sorted) {
                array.copy_within(from..from + bucket.len, to);
                (from, to) = (from + size, to + bucket.len);
            }
            array.truncate(to);
            array.shrink_to_fit();
        }
        let Self { columns, margin, weight, .. } = self;
        let mut pack_values = || pack(margin, sizes, &sorted);
        let mut pack_the_rest = || {
            pack(columns, sizes, &sorted);
            weight.iter_mut().for_each(|weight| pack(weight, sizes, &sorted));
        };
        match sizes.len() {
            1 => (pack_values(), pack_the_rest()),
            _ => crate::parallel::join(pack_values, pack_the_rest),
        };
        if weight.is_none() {
            let mut rest = &mut weight.insert(pages::zeroed(len))[..];
            let parts: Vec<_> = sorted.iter().map(|bucket| take_front(&mut rest, bucket.len)).collect();
            parts.into_par_iter().zip(&sorted).shared_join().for_each(|(weight, bucket)| {
                weight.fill(1.0);
                bucket.repeats.iter().for_each(|&at| weight[at as usize] += 1.0);
            });
        }
    }
}
