//! Unknowns that lie along paths in time: the scores of one item, each tied to the one before by a random walk.

use std::ops::Range;

use rayon::prelude::*;

use super::prior::Prior;
use crate::parallel::SharedJoin;
use crate::parallel::vector::{inverse_or_zero, take_front};

/// Passes along the paths are made in this many parts, whatever the threads.
const PARTS: usize = 16;

/// The fewest nodes worth a part.
const PART_LEN: usize = 1 << 13;

/// The nodes of a path are consecutive. The ridge pulls only its first, so the system has no null space.
#[derive(Default)]
pub(crate) struct Paths {
    /// Where each path starts, and where the last one ends.
    pub starts: Vec<usize>,
    /// One over the days since the node before, or 0 where a path starts.
    pub closeness: Vec<f64>,
    /// Each node's period. Items that no comparisons link share none.
    pub period: Vec<u32>,
    /// Each period's date.
    pub dates: Vec<f64>,
    /// Where the ridge pulls each path's first score.
    pub centres: Vec<f64>,
}

impl Paths {
    pub fn len(&self) -> usize {
        self.centres.len()
    }

    pub fn nodes_of(&self, path: usize) -> Range<usize> {
        self.starts[path]..self.starts[path + 1]
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.len()).map(|path| self.nodes_of(path))
    }

    /// The ridge's weight on `node`.
    #[inline(always)]
    pub fn ridge_at(&self, node: usize, prior: Prior) -> f64 {
        if self.closeness[node] == 0.0 { prior.ridge } else { 0.0 }
    }

    /// The walk's links among `nodes`, which are whole paths.
    pub fn links(&self, nodes: Range<usize>, prior: Prior) -> Links<'_> {
        Links { closeness: &self.closeness[nodes], walk: prior.walk }
    }

    /// Adds the prior's matrix times `x` to `y`, which holds these `nodes`.
    pub fn add_product(&self, prior: Prior, x: &[f64], nodes: Range<usize>, y: &mut [f64]) {
        let flow = |node: usize| match node == 0 || node == x.len() {
            true => 0.0,
            false => prior.walk * self.closeness[node] * (x[node] - x[node - 1]),
        };
        let mut flow_in = flow(nodes.start);
        for (node, y) in nodes.zip(y) {
            let flow_out = flow(node + 1);
            *y += (flow_in - flow_out) + self.ridge_at(node, prior) * x[node];
            flow_in = flow_out;
        }
    }

    /// What `work` makes of each part of `values`, in order. A part holds whole paths.
    pub(super) fn map_parts<T: Send>(
        &self,
        mut values: &mut [f64],
        work: impl Fn(Range<usize>, &mut [f64]) -> T + Sync,
    ) -> Vec<T> {
        let count = (values.len() / PART_LEN).clamp(1, PARTS);
        let start_of = |part: usize| self.starts[part * self.len() / count];
        let ranges = (0..count).map(|part| start_of(part)..start_of(part + 1));
        let parts: Vec<_> = ranges.map(|nodes| (nodes.clone(), take_front(&mut values, nodes.len()))).collect();
        parts.into_par_iter().shared_join().map(|(nodes, values)| work(nodes, values)).collect()
    }
}

/// The Laplacian of some paths. With a diagonal it is tridiagonal, and eliminating along it is a Kalman filter.
/// In that form nothing is subtracted, so stiff links lose no digits.
#[derive(Clone, Copy)]
pub(crate) struct Links<'a> {
    pub closeness: &'a [f64],
    /// Entry k is joined to the one before with the weight `walk * closeness[k]`.
    pub walk: f64,
}

impl Links<'_> {
    #[inline(always)]
    fn after(self, entry: usize) -> f64 {
        self.closeness.get(entry + 1).map_or(0.0, |closeness| self.walk * closeness)
    }

    /// Turns the diagonal into the inverse pivots.
    pub fn factor(self, diagonal: &mut [f64]) {
        let mut from_before = 0.0;
        for (entry, value) in diagonal.iter_mut().enumerate() {
            let precision = *value + from_before;
            *value = inverse_or_zero(precision + self.after(entry));
            from_before = precision * self.after(entry) * *value;
        }
    }

    /// Turns the right-hand side `x` into the solution.
    pub fn solve(self, inverse_pivots: &[f64], x: &mut [f64]) {
        let mut from_before = 0.0;
        for (entry, (x, inverse)) in x.iter_mut().zip(inverse_pivots).enumerate() {
            *x += from_before;
            from_before = (self.after(entry) * inverse) * *x;
        }
        let mut next = 0.0;
        for (entry, (x, inverse)) in x.iter_mut().zip(inverse_pivots).enumerate().rev() {
            *x = inverse * *x + (self.after(entry) * inverse) * next;
            next = *x;
        }
    }

    /// Turns the inverse pivots into the diagonal of the inverse. Returns the number of steps that the diagonal
    /// decides and not the links, which is the sum of 1 - link * (the step's variance).
    pub fn invert(self, inverse_pivots: &mut [f64]) -> f64 {
        let mut determined = 0.0;
        let mut next_variance = 0.0;
        for (entry, value) in inverse_pivots.iter_mut().enumerate().rev() {
            let link = self.after(entry);
            let gain = link * *value;
            if link > 0.0 {
                determined += (1.0 - gain) * (1.0 - link * (1.0 - gain) * next_variance);
            }
            *value += gain * gain * next_variance;
            next_variance = *value;
        }
        determined
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solve_and_the_inverse_are_those_of_the_dense_matrix() {
        let diagonal = [1.0, 0.0, 2.5, 0.1, 3.0, 7.0];
        let closeness = [0.0, 2.0, 0.25, 0.0, 45.0, 0.0];
        let links = Links { closeness: &closeness, walk: 2.0 };
        let mut dense = nalgebra::DMatrix::from_diagonal(&diagonal.to_vec().into());
        for (k, closeness) in closeness.iter().enumerate().skip(1) {
            for (row, column, sign) in [(k, k, 1.0), (k - 1, k - 1, 1.0), (k, k - 1, -1.0), (k - 1, k, -1.0)] {
                dense[(row, column)] += sign * 2.0 * closeness;
            }
        }
        let inverse = dense.try_inverse().unwrap();

        let mut pivots = diagonal;
        links.factor(&mut pivots);
        let mut variances = pivots;
        let determined = links.invert(&mut variances);
        let mut expected = 0.0;
        for k in 0..diagonal.len() {
            let mut column: [f64; 6] = std::array::from_fn(|other| f64::from(other == k));
            links.solve(&pivots, &mut column);
            assert!(column.iter().zip(inverse.column(k).iter()).all(|(x, expected)| (x - expected).abs() < 1e-12));
            assert!((variances[k] - inverse[(k, k)]).abs() < 1e-12);
            if closeness[k] > 0.0 {
                let step = inverse[(k, k)] + inverse[(k - 1, k - 1)] - 2.0 * inverse[(k, k - 1)];
                expected += 1.0 - 2.0 * closeness[k] * step;
            }
        }
        assert!((determined - expected).abs() < 1e-10);
    }
}
