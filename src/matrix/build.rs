//! From comparisons to the CSR arrays of a lower triangle, by radix partition.
//!
//! Each comparison gives one entry, in the row of its higher item. Entries are dealt straight into the final arrays,
//! grouped in buckets of neighbouring rows; a bucket then fits in cache, where it is sorted and merged in place.
//! Every step is stable, so repeats add up in file order at any thread count.

use std::iter::Zip;
use std::ops::Range;
use std::slice::IterMut;

use rayon::prelude::*;

use super::bucket::{Bucket, Scratch, Sorted};
use crate::comparisons::Rows;
use crate::cpu::{prefetch, with_wide_vectors};
use crate::pages;
use crate::vector::take_front;

/// About how many entries a bucket holds: it and its copy should fit in a level 2 cache.
const BUCKET_ENTRIES: usize = 1 << 15;

/// The fewest comparisons worth a thread.
const PART_ROWS: usize = 1 << 14;

/// The comparisons that are dealt together if they share a bucket.
const RUN: usize = 256;

/// What becomes of comparisons of the same pair.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Repeats {
    /// One entry, with the weighted mean margin.
    Merge,
    /// An entry each.
    Keep,
    /// An entry each, marked with who was at home.
    KeepWithSides,
}

/// CSR arrays. Columns ascend within a row, strictly so if repeats were merged.
pub(crate) struct Entries {
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub margin: Vec<f64>,
    pub weight: Option<Vec<f64>>,
    /// 1 where the row's item was at home, -1 where the column's was, and 0 on neutral ground.
    pub side: Option<Vec<f64>>,
    /// The sum of w (y - pair mean)^2, which merging hides.
    pub scatter: f64,
}

impl Entries {
    pub fn new(rows: &Rows, repeats: Repeats) -> Self {
        let plan = Partition::new(rows);
        let key = |a: u32, b: u32| (a.max(b) & ((1 << plan.shift) - 1)) << plan.column_bits | a.min(b);
        // Flips the sign bit, since a branch on the order of the two items could not be predicted.
        let as_higher_sees = |value: f64, a: u32, b: u32| f64::from_bits(value.to_bits() ^ u64::from(a < b) << 63);
        let margins = &rows.margin[..];
        let (columns, margin) = plan.deal(|k, a, b| (key(a, b), as_higher_sees(margins[k], a, b)));
        let side = |k, a, b| ((), as_higher_sees(rows.side_of(k), a, b));
        let mut entries = Self {
            starts: pages::zeroed(rows.items + 1),
            columns,
            margin,
            weight: rows.weight.as_ref().map(|weight| plan.deal(|k, _, _| ((), weight[k])).1),
            side: (repeats == Repeats::KeepWithSides).then(|| plan.deal(side).1),
            scatter: 0.0,
        };
        let sorted = entries.sort_buckets(&plan, repeats == Repeats::Merge);
        entries.scatter = sorted.iter().map(|bucket| bucket.scatter).sum();
        entries.close_gaps(&plan.sizes, sorted);
        for row in 0..rows.items {
            entries.starts[row + 1] += entries.starts[row];
        }
        entries
    }

    /// Leaves each row's length in `starts`.
    fn sort_buckets(&mut self, plan: &Partition, merge: bool) -> Vec<Sorted> {
        let (mut keys, mut margin) = (&mut self.columns[..], &mut self.margin[..]);
        let (mut weight, mut side) = (self.weight.as_deref_mut(), self.side.as_deref_mut());
        let buckets = self.starts[1..].chunks_mut(1 << plan.shift).zip(&plan.sizes).map(|(lengths, &size)| Bucket {
            keys: take_front(&mut keys, size),
            margin: take_front(&mut margin, size),
            weight: weight.as_mut().map(|rest| take_front(rest, size)),
            side: side.as_mut().map(|rest| take_front(rest, size)),
            lengths,
            column_bits: plan.column_bits,
        });
        let sort = |scratch: &mut Scratch, bucket: Bucket| bucket.sort(merge, scratch);
        if plan.parts.len() == 1 {
            let mut scratch = Scratch::default();
            return buckets.map(|bucket| sort(&mut scratch, bucket)).collect();
        }
        buckets.collect::<Vec<_>>().into_par_iter().map_init(Scratch::default, sort).collect()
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
            _ => rayon::join(pack_values, pack_the_rest),
        };
        if weight.is_none() {
            let mut rest = &mut weight.insert(pages::zeroed(len))[..];
            let parts: Vec<_> = sorted.iter().map(|bucket| take_front(&mut rest, bucket.len)).collect();
            parts.into_par_iter().zip(&sorted).for_each(|(weight, bucket)| {
                weight.fill(1.0);
                bucket.repeats.iter().for_each(|&at| weight[at as usize] += 1.0);
            });
        }
    }
}

/// How many entries each thread's part of the comparisons sends to each bucket.
struct Partition<'a> {
    rows: &'a Rows,
    /// A bucket has `1 << shift` rows. An entry's key is its row in the bucket, then its column.
    shift: u32,
    column_bits: u32,
    parts: Vec<(Range<usize>, Vec<usize>)>,
    sizes: Vec<usize>,
}

impl<'a> Partition<'a> {
    fn new(rows: &'a Rows) -> Self {
        let column_bits = rows.items.next_power_of_two().ilog2().clamp(1, 31);
        assert!(rows.items <= 1 << column_bits, "the reader limits the number of items");
        // The last rows of a triangle are twice as long as the mean.
        let rows_per_bucket = BUCKET_ENTRIES * rows.items / (2 * rows.len()).max(1);
        let shift = rows_per_bucket.max(1).ilog2().min(32 - column_bits);
        let buckets = rows.items.div_ceil(1 << shift);

        let parts = (rows.len() / PART_ROWS).clamp(1, 2 * rayon::current_num_threads());
        let count = |part: usize| {
            let range = part * rows.len() / parts..(part + 1) * rows.len() / parts;
            let mut counts = vec![0; buckets];
            for (first, second) in rows.first[range.clone()].chunks(RUN).zip(rows.second[range.clone()].chunks(RUN)) {
                match common_bucket(first, second, shift) {
                    Some(bucket) => counts[bucket] += first.len(),
                    None => first.iter().zip(second).for_each(|(a, b)| counts[*a.max(b) as usize >> shift] += 1),
                }
            }
            (range, counts)
        };
        let parts = if parts == 1 { vec![count(0)] } else { (0..parts).into_par_iter().map(count).collect() };
        let sizes = (0..buckets).map(|bucket| parts.iter().map(|(_, counts)| counts[bucket]).sum()).collect();
        Self { rows, shift, column_bits, parts, sizes }
    }

    /// Two arrays in bucket order. `entry(k, a, b)` gives their elements for comparison `k`, of items `a` and `b`.
    fn deal<K>(&self, entry: impl Fn(usize, u32, u32) -> (K, f64) + Sync) -> (Vec<K>, Vec<f64>)
    where
        K: bytemuck::Zeroable + Copy + Send,
    {
        let (mut keys, mut values) = (pages::zeroed(self.rows.len()), pages::zeroed(self.rows.len()));
        let (mut keys_left, mut values_left) = (&mut keys[..], &mut values[..]);
        let mut rooms: Vec<_> = self.parts.iter().map(|_| Vec::with_capacity(self.sizes.len())).collect();
        for bucket in 0..self.sizes.len() {
            for (rooms, (_, counts)) in rooms.iter_mut().zip(&self.parts) {
                let len = counts[bucket];
                rooms.push(take_front(&mut keys_left, len).iter_mut().zip(take_front(&mut values_left, len)));
            }
        }
        let fill = |(part, mut rooms): (usize, Vec<Zip<IterMut<K>, IterMut<f64>>>)| {
            let (range, shift) = (self.parts[part].0.clone(), self.shift);
            let runs = self.rows.first[range.clone()].chunks(RUN).zip(self.rows.second[range.clone()].chunks(RUN));
            for (start, (first, second)) in range.step_by(RUN).zip(runs) {
                let pairs = (start..).zip(first.iter().zip(second));
                if let Some(bucket) = common_bucket(first, second, shift) {
                    pairs.zip(&mut rooms[bucket]).for_each(|((k, (&a, &b)), to)| (*to.0, *to.1) = entry(k, a, b));
                    continue;
                }
                for (k, (&a, &b)) in pairs {
                    if let Some((key, value)) = rooms[a.max(b) as usize >> shift].next() {
                        // The processor cannot follow this many streams by itself.
                        prefetch(std::ptr::from_ref(key).wrapping_byte_add(64));
                        prefetch(std::ptr::from_ref(value).wrapping_byte_add(64));
                        (*key, *value) = entry(k, a, b);
                    }
                }
            }
        };
        if rooms.len() == 1 {
            rooms.into_iter().enumerate().for_each(fill);
        } else {
            rooms.into_par_iter().enumerate().for_each(fill);
        }
        (keys, values)
    }
}

/// The bucket of all these comparisons, if they share one, as neighbours in a sorted file do.
#[inline(always)]
fn common_bucket(first: &[u32], second: &[u32], shift: u32) -> Option<usize> {
    let row = first[0].max(second[0]);
    let differs = |bits: u32, (a, b): (&u32, &u32)| bits | (a.max(b) ^ row);
    let is_common = |len: usize| with_wide_vectors(|| first[..len].iter().zip(second).fold(0, differs)) >> shift == 0;
    (is_common(first.len().min(4)) && is_common(first.len())).then_some(row as usize >> shift)
}
