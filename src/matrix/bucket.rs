//! Sorting and merging one cache-sized bucket of rows.

use super::short_sort::{SHORT_ROW, count_smaller, move_to};
use crate::parallel::cpu::{for_each_key, with_wide_vectors};

/// The entries of some neighbouring rows, in file order.
pub(super) struct Bucket<'a> {
    /// The row within the bucket, above `column_bits` bits of column. Sorting leaves the column alone.
    pub keys: &'a mut [u32],
    pub margin: &'a mut [f64],
    pub weight: Option<&'a mut [f64]>,
    pub covariates: Vec<&'a mut [f64]>,
    pub lengths: &'a mut [usize],
    pub column_bits: u32,
}

/// What is left of a bucket after merging.
pub(super) struct Sorted {
    pub len: usize,
    /// Without weights: an entry's place, once for each further comparison merged into it.
    pub repeats: Vec<u32>,
    /// The sum of w (y - pair mean)^2.
    pub scatter: f64,
}

#[derive(Default)]
pub(super) struct Scratch {
    keys: Vec<u32>,
    values: Vec<f64>,
    cursors: Vec<usize>,
}

const DIGIT_BITS: u32 = 11;

impl Bucket<'_> {
    pub fn sort(mut self, merge: bool, scratch: &mut Scratch) -> Sorted {
        let bits = self.column_bits;
        let rows = self.lengths.len();
        let mut distinct = all_neighbours(self.keys, |a, b| a < b);
        // Files sorted by pair are common, and need one pass or none.
        if !distinct {
            self.sort_by_digit(rows, |key| (key >> bits) as usize, scratch);
            distinct = all_neighbours(self.keys, |a, b| a < b);
        }
        self.measure_rows();
        if !distinct && !all_neighbours(self.keys, |a, b| a <= b) {
            if bits + SHORT_ROW.ilog2() < i32::BITS && self.lengths.iter().all(|&length| length <= SHORT_ROW) {
                self.sort_short_rows();
            } else {
                let key_bits = bits + rows.next_power_of_two().ilog2();
                let width = key_bits.div_ceil(key_bits.div_ceil(DIGIT_BITS));
                for shift in (0..key_bits).step_by(width as usize) {
                    self.sort_by_digit(1 << width, |key| (key >> shift) as usize & ((1 << width) - 1), scratch);
                }
            }
            distinct = all_neighbours(self.keys, |a, b| a < b);
        }
        self.keys.iter_mut().for_each(|key| *key &= (1 << bits) - 1);
        if merge && !distinct {
            return self.merge();
        }
        Sorted { len: self.keys.len(), repeats: Vec::new(), scatter: 0.0 }
    }

    /// The keys must be in order of row.
    fn measure_rows(&mut self) {
        let bits = self.column_bits;
        let ends = &mut *self.lengths;
        for_each_key(self.keys, |k, key| ends[(key >> bits) as usize] = k + 1);
        let mut start = 0;
        for length in self.lengths.iter_mut().filter(|end| **end > 0) {
            (*length, start) = (*length - start, *length);
        }
    }

    /// A stable counting sort.
    fn sort_by_digit(&mut self, digits: usize, digit: impl Fn(u32) -> usize, scratch: &mut Scratch) {
        let Scratch { keys, values, cursors } = scratch;
        keys.clear();
        keys.extend_from_slice(self.keys);
        cursors.clear();
        cursors.resize(digits, 0);
        let cursors = &mut cursors[..];
        keys.iter().for_each(|&key| cursors[digit(key)] += 1);
        let mut start = 0;
        cursors.iter_mut().for_each(|cursor| (*cursor, start) = (start, start + *cursor));

        let mut reorder = |array: &mut [f64], cursors: &mut [usize]| {
            values.clear();
            values.extend_from_slice(array);
            let sorted_keys = &mut self.keys[..array.len()];
            for (&key, &value) in keys.iter().zip(values.iter()) {
                let cursor = &mut cursors[digit(key)];
                let at = std::mem::replace(cursor, *cursor + 1);
                (sorted_keys[at], array[at]) = (key, value);
            }
        };
        for array in self.weight.iter_mut().chain(&mut self.covariates) {
            reorder(array, &mut cursors.to_vec());
        }
        reorder(self.margin, cursors);
    }

    /// An entry's place in its row is the number of entries that must come before it.
    fn sort_short_rows(&mut self) {
        let (mut order, mut places) = ([0; SHORT_ROW], [0; SHORT_ROW]);
        let (mut keys, mut values, mut start) = ([0; SHORT_ROW], [0.0; SHORT_ROW], 0);
        for &length in self.lengths.iter() {
            let row = start..start + length;
            // The position breaks ties, which keeps the sort stable.
            for ((order, key), position) in order.iter_mut().zip(&self.keys[row.clone()]).zip(0..) {
                *order = ((key & ((1 << self.column_bits) - 1)) * SHORT_ROW as u32 + position) as i32;
            }
            count_smaller(&order, length, &mut places);
            move_to(&mut self.keys[row.clone()], &places, &mut keys);
            for array in [&mut self.margin].into_iter().chain(&mut self.weight).chain(&mut self.covariates) {
                move_to(&mut array[row.clone()], &places, &mut values);
            }
            start = row.end;
        }
    }

    fn merge(mut self) -> Sorted {
        let (mut from, mut to) = (0, 0);
        let (mut repeats, mut scatter) = (Vec::new(), 0.0);
        for length in self.lengths.iter_mut() {
            let (row_start, row_end) = (to, from + *length);
            if all_neighbours(&self.keys[from..row_end], |a, b| a != b) {
                self.keys.copy_within(from..row_end, to);
                self.margin.copy_within(from..row_end, to);
                self.weight.iter_mut().for_each(|weight| weight.copy_within(from..row_end, to));
                from = row_end;
                to += *length;
                continue;
            }
            while from < row_end {
                let column = self.keys[from];
                let run = from..from + self.keys[from..row_end].iter().take_while(|&&key| key == column).count();
                let weight_of = |k: usize| self.weight.as_ref().map_or(1.0, |weight| weight[k]);
                let (weight, mean, own_scatter) = pool(run.clone().map(|k| (self.margin[k], weight_of(k))));
                scatter += own_scatter;
                (self.keys[to], self.margin[to]) = (column, mean);
                match &mut self.weight {
                    Some(weights) => weights[to] = weight,
                    None => repeats.extend(std::iter::repeat_n(to as u32, run.len() - 1)),
                }
                (from, to) = (run.end, to + 1);
            }
            *length = to - row_start;
        }
        Sorted { len: to, repeats, scatter }
    }
}

fn all_neighbours(keys: &[u32], holds: impl Fn(u32, u32) -> bool) -> bool {
    // No early exit, so that the loop vectorizes.
    let pairs = keys.iter().zip(keys.get(1..).unwrap_or_default());
    with_wide_vectors(
        #[inline(always)]
        move || pairs.fold(true, |all, (&a, &b)| all & holds(a, b)),
    )
}

/// The total weight and mean of some weighted margins, and their scatter about that mean.
pub(super) fn pool(run: impl ExactSizeIterator<Item = (f64, f64)> + Clone) -> (f64, f64, f64) {
    if let (1, Some((y, w))) = (run.len(), run.clone().next()) {
        return (w, y, 0.0);
    }
    let (weight, net, gross) = run
        .clone()
        .fold((0.0, 0.0, 0.0), |(weight, net, gross), (y, w)| (weight + w, net + w * y, gross + w * y.abs()));
    // 0.1 + 0.2 - 0.3 is a draw in any row order, not a win by a rounding error.
    let mean = if f64::abs(net) <= 4.0 * f64::EPSILON * gross { 0.0 } else { net / weight };
    (weight, mean, run.map(|(y, w)| w * (y - mean) * (y - mean)).sum())
}
