//! Grouping comparisons by the row of their higher item, in buckets that fit in cache.

use std::borrow::Cow;
use std::ops::Range;
use std::slice::IterMut;

use rayon::prelude::*;

use crate::comparisons::{Rows, Term};
use crate::parallel::SharedJoin;
use crate::parallel::cpu::{prefetch, with_wide_vectors};
use crate::parallel::pages;
use crate::parallel::vector::take_front;

/// About how many entries a bucket holds: it and its copy should fit in a level 2 cache.
const BUCKET_ENTRIES: usize = 1 << 15;

/// The fewest comparisons worth a thread.
pub(super) const PART_ROWS: usize = 1 << 14;

/// A bucket has `1 << shift` rows. An entry's key is its row in the bucket, above `column_bits` bits of column.
#[derive(Clone, Copy)]
pub(super) struct Buckets {
    pub shift: u32,
    pub column_bits: u32,
    count: usize,
}

/// An entry for each comparison: by bucket, and within a bucket in the given order.
pub(super) struct Partitioned {
    pub keys: Vec<u32>,
    pub margin: Vec<f64>,
    pub weight: Option<Vec<f64>>,
    /// Each term's values, negated as the margins are.
    pub covariates: Vec<Vec<f64>>,
    pub sizes: Vec<usize>,
}

impl Buckets {
    pub fn new(rows: &Rows) -> Self {
        let column_bits = rows.items.next_power_of_two().ilog2().clamp(1, 31);
        assert!(rows.items <= 1 << column_bits, "the reader limits the number of items");
        // The last rows of a triangle are twice as long as the mean. The product outgrows a 32-bit `usize`.
        let rows_per_bucket = BUCKET_ENTRIES as u64 * rows.items as u64 / (2 * rows.len() as u64).max(1);
        let shift = rows_per_bucket.max(1).ilog2().min(32 - column_bits);
        Self { shift, column_bits, count: rows.items.div_ceil(1 << shift) }
    }

    pub fn fill(self, rows: Cow<Rows>, terms: &[Term]) -> Partitioned {
        match rows {
            Cow::Owned(rows) if terms.is_empty() && self.are_in_order(&rows) => self.in_place(rows),
            mut rows => {
                let bucket_map = BucketMap::new(self, &rows);
                let margins = &rows.margin[..];
                let margin = bucket_map.scatter(&rows, |k, a, b| as_higher_sees(margins[k], a, b));
                // One array at a time, so that each can take the room of the one before.
                if let Cow::Owned(rows) = &mut rows {
                    rows.margin = Vec::new();
                }
                let keys = bucket_map.scatter(&rows, |_, a, b| self.key(a, b));
                let weight = rows.weight.as_ref().map(|weight| bucket_map.scatter(&rows, |k, _, _| weight[k]));
                let given = &*rows;
                let values =
                    |term| bucket_map.scatter(given, move |k, a, b| as_higher_sees(given.value(term, k), a, b));
                let covariates = terms.iter().map(values).collect();
                let size = |bucket: usize| bucket_map.parts.iter().map(|(_, counts)| counts[bucket]).sum();
                Partitioned { keys, margin, weight, covariates, sizes: (0..self.count).map(size).collect() }
            }
        }
    }

    #[inline(always)]
    fn of(self, a: u32, b: u32) -> u32 {
        a.max(b) >> self.shift
    }

    #[inline(always)]
    fn key(self, a: u32, b: u32) -> u32 {
        (a.max(b) & ((1 << self.shift) - 1)) << self.column_bits | a.min(b)
    }

    fn are_in_order(self, rows: &Rows) -> bool {
        let rises = |start: usize| {
            let range = start..rows.len().min(start + PART_ROWS + 1);
            let (first, second) = (&rows.first[range.clone()], &rows.second[range]);
            let buckets = |from: usize| first[from..].iter().zip(&second[from..]).map(|(&a, &b)| self.of(a, b));
            with_wide_vectors(|| buckets(0).zip(buckets(1)).fold(true, |all, (one, next)| all & (one <= next)))
        };
        (0..rows.len().div_ceil(PART_ROWS)).into_par_iter().shared_join().all(|part| rises(part * PART_ROWS))
    }

    /// For comparisons that are already in order of bucket, as in a file sorted by its higher item.
    fn in_place(self, Rows { first: mut keys, second, mut margin, weight, .. }: Rows) -> Partitioned {
        let mut start = 0;
        let size = |bucket: usize| {
            let mut unknown = start..keys.len();
            while !unknown.is_empty() {
                let k = unknown.start.midpoint(unknown.end);
                unknown =
                    if self.of(keys[k], second[k]) as usize > bucket { unknown.start..k } else { k + 1..unknown.end };
            }
            unknown.start - std::mem::replace(&mut start, unknown.start)
        };
        let sizes = (0..self.count).map(size).collect();
        let parts = keys.par_chunks_mut(PART_ROWS).zip(second.par_chunks(PART_ROWS));
        parts.zip(margin.par_chunks_mut(PART_ROWS)).shared_join().for_each(|((first, second), margin)| {
            let entries = first.iter_mut().zip(second).zip(margin);
            with_wide_vectors(|| {
                entries.for_each(|((a, &b), y)| (*a, *y) = (self.key(*a, b), as_higher_sees(*y, *a, b)))
            });
        });
        Partitioned { keys, margin, weight, covariates: Vec::new(), sizes }
    }
}

/// Negates `value` unless `a` is the higher item, by its sign bit, since a branch could not be predicted.
#[inline(always)]
fn as_higher_sees(value: f64, a: u32, b: u32) -> f64 {
    f64::from_bits(value.to_bits() ^ u64::from(a < b) << 63)
}

/// A stable counting sort by bucket.
struct BucketMap {
    buckets: Buckets,
    /// Each thread's comparisons, and how many of them go to each bucket.
    parts: Vec<(Range<usize>, Vec<usize>)>,
}

impl BucketMap {
    fn new(buckets: Buckets, rows: &Rows) -> Self {
        let parts = (rows.len() / PART_ROWS).clamp(1, 2 * rayon::current_num_threads());
        let start_of = |part: usize| (part as u64 * rows.len() as u64 / parts as u64) as usize;
        let count = |part: usize| {
            let range = start_of(part)..start_of(part + 1);
            let mut counts = vec![0; buckets.count];
            let pairs = rows.first[range.clone()].iter().zip(&rows.second[range.clone()]);
            pairs.for_each(|(&a, &b)| counts[buckets.of(a, b) as usize] += 1);
            (range, counts)
        };
        let parts =
            if parts == 1 { vec![count(0)] } else { (0..parts).into_par_iter().shared_join().map(count).collect() };
        Self { buckets, parts }
    }

    /// An array in bucket order. `entry(k, a, b)` gives its element for comparison `k`, of items `a` and `b`.
    fn scatter<T>(
        &self,
        Rows { first, second, .. }: &Rows,
        entry: impl Fn(usize, u32, u32) -> T + Sync + Copy,
    ) -> Vec<T>
    where
        T: bytemuck::Zeroable + Copy + Send,
    {
        let mut scattered = pages::zeroed(first.len());
        let mut left = &mut scattered[..];
        // By thread and bucket, the places that are still free.
        let mut slots: Vec<_> = self.parts.iter().map(|_| Vec::with_capacity(self.buckets.count)).collect();
        for bucket in 0..self.buckets.count {
            for (slots, (_, counts)) in slots.iter_mut().zip(&self.parts) {
                slots.push(take_front(&mut left, counts[bucket]).iter_mut());
            }
        }
        let fill = |(part, mut slots): (usize, Vec<IterMut<T>>)| {
            let (range, buckets, entry) = (self.parts[part].0.clone(), self.buckets, entry);
            let pairs = first[range.clone()].iter().zip(&second[range.clone()]);
            for (k, (&a, &b)) in range.zip(pairs) {
                if let Some(place) = slots[buckets.of(a, b) as usize].next() {
                    // The processor cannot follow this many streams by itself.
                    prefetch(std::ptr::from_ref(place).wrapping_byte_add(64));
                    *place = entry(k, a, b);
                }
            }
        };
        if slots.len() == 1 {
            slots.into_iter().enumerate().for_each(fill);
        } else {
            slots.into_par_iter().enumerate().shared_join().for_each(fill);
        }
        scattered
    }
}
