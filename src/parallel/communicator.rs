//! What processes that share a matrix must do together.

use std::borrow::Cow;
use std::ops::Range;

use crate::parallel::vector;

/// The processes that share a matrix. Each owns a range of the items, and each pair lies with an owner of its items.
/// Every process must make the same calls in the same order, and all get the same answer.
pub(crate) trait Communicator {
    /// Whether there is no other process.
    fn is_single_process(&self) -> bool;
    /// Which of all `items` are this process's. Its vectors have an entry for each of these.
    fn owned(&self, items: usize) -> Range<usize>;
    /// Adds the other processes' `sums` to those of the owned items. There are `width` for every item.
    fn add_at_owners(&self, sums: &mut [f64], width: usize);
    /// Replaces each value with its sum over all processes.
    fn sum(&self, values: &mut [f64]);
    /// The largest `value` of any process.
    fn max(&self, value: f64) -> f64;
    /// The whole vector, from each process's part of it.
    fn gather<'a>(&self, part: &'a [f64]) -> Cow<'a, [f64]>;
    /// Every process's `values`, one after the other. Their numbers may be any.
    fn concatenate<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]>;
}

impl dyn Communicator + '_ {
    /// From this process's sums for every item, the complete sums of its own. A sum is one or more `f64`s.
    pub fn reduce_scatter<S: bytemuck::Pod>(&self, mut sums: Vec<S>) -> Vec<S> {
        if self.is_single_process() {
            return sums;
        }
        self.add_at_owners(bytemuck::cast_slice_mut(&mut sums), size_of::<S>() / size_of::<f64>());
        sums[self.owned(sums.len())].to_vec()
    }

    pub fn total<const SUMS: usize>(&self, mut values: [f64; SUMS]) -> [f64; SUMS] {
        self.sum(&mut values);
        values
    }

    /// Adds up `term(i)` over every process's `0..len`.
    pub fn sum_over<const SUMS: usize>(&self, len: usize, term: impl Fn(usize) -> [f64; SUMS] + Sync) -> [f64; SUMS] {
        self.total(vector::sum(len, term))
    }

    pub fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.total(vector::sum_blocks(a.len(), |range| [vector::dot(&a[range.clone()], &b[range])]))[0]
    }

    pub fn norm(&self, values: &[f64]) -> f64 {
        self.dot(values, values).sqrt()
    }

    /// Subtracts the mean.
    pub fn centre(&self, values: &mut [f64]) {
        let [sum, count] = self.sum_over(values.len(), |i| [values[i], 1.0]);
        vector::map_in_place(values, |_, value| value - sum / count);
    }
}

/// One process that holds everything.
pub(crate) struct SingleProcess;

impl Communicator for SingleProcess {
    fn is_single_process(&self) -> bool {
        true
    }

    fn owned(&self, items: usize) -> Range<usize> {
        0..items
    }

    fn add_at_owners(&self, _: &mut [f64], _: usize) {}

    fn sum(&self, _: &mut [f64]) {}

    fn max(&self, value: f64) -> f64 {
        value
    }

    fn gather<'a>(&self, part: &'a [f64]) -> Cow<'a, [f64]> {
        Cow::Borrowed(part)
    }

    fn concatenate<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        Cow::Borrowed(values)
    }
}
