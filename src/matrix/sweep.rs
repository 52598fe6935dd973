//! Parallel passes in which every pair updates both of its items.

use std::cell::Cell;
use std::sync::Mutex;

use super::pattern::{Pattern, TASK_ENTRIES, Tile};
use super::schedule::lock;
use crate::parallel::vector::take_front;
use crate::parallel::{Communicator, pages};

/// The states of a tile's rows and of its columns. On the diagonal they are the same.
pub(crate) struct Endpoints<'a, S> {
    pub rows: &'a [Cell<S>],
    pub columns: &'a [Cell<S>],
}

impl<const SUMS: usize> Endpoints<'_, [f64; SUMS]> {
    /// Adds `terms` to the row's sums, and `signs` times `terms` to the column's.
    #[inline(always)]
    pub fn add(&self, (row, column): (usize, usize), terms: [f64; SUMS], signs: [f64; SUMS]) {
        self.rows[row].update(|sums| std::array::from_fn(|k| sums[k] + terms[k]));
        self.columns[column].update(|sums| std::array::from_fn(|k| sums[k] + signs[k] * terms[k]));
    }
}

impl Pattern {
    /// Calls `work` on every tile that has entries. `states` has one element an item.
    /// Other threads may be waiting for `work`, so it must start no parallel work of its own.
    pub fn sweep<S: Send>(&self, states: &mut [S], work: impl Fn(&Tile, Endpoints<S>) + Sync) {
        assert_eq!(states.len(), self.items());
        // The schedule lets one tile at a time have a group, so nobody waits for these locks.
        let groups: Vec<_> = states.chunks_mut(self.group_size()).map(Mutex::new).collect();
        let threads = (self.entries() / TASK_ENTRIES).min(groups.len() / 2).min(rayon::current_num_threads());
        self.schedule.run(threads, |row, column| {
            let (mut high, mut low) = (lock(&groups[row]), (row != column).then(|| lock(&groups[column])));
            let rows = Cell::from_mut(&mut **high).as_slice_of_cells();
            let columns = low.as_mut().map_or(rows, |low| Cell::from_mut(&mut ***low).as_slice_of_cells());
            work(&self.tile(row, column), Endpoints { rows, columns });
        });
    }

    /// For each owned item, the sum of `flow(row, column, entry)` over its entries, negated where it is the column.
    ///
    /// The rounding error of each addition is kept (Knuth's two-sum), so huge flows that cancel leave small ones whole.
    pub fn exact_net_sums(
        &self,
        comm: &dyn Communicator,
        flow: impl Fn(usize, usize, usize) -> f64 + Sync,
    ) -> Vec<f64> {
        let add = |[sum, error]: [f64; 2], term: f64| {
            let new_sum = sum + term;
            let taken = new_sum - sum;
            [new_sum, error + ((sum - (new_sum - taken)) + (term - taken))]
        };
        let mut sums: Vec<[f64; 2]> = pages::zeroed(self.items());
        self.sweep(&mut sums, |tile, sums| {
            for ((row, column), (a, b, entry)) in tile.places().zip(tile.pairs()) {
                let flow = flow(a, b, entry);
                sums.rows[row].update(|sum| add(sum, flow));
                sums.columns[column].update(|sum| add(sum, -flow));
            }
        });
        comm.reduce_scatter(sums).into_iter().map(|[sum, error]| sum + error).collect()
    }

    /// Like [`sweep`](Self::sweep), and hands `work` the tile's part of `per_entry`, unless that is empty.
    /// Returns the sum of what `work` returns.
    pub fn sweep_into<S: Send>(
        &self,
        states: &mut [S],
        mut per_entry: &mut [f64],
        work: impl Fn(&Tile, Endpoints<S>, &mut [f64]) -> f64 + Sync,
    ) -> f64 {
        let has_values = !per_entry.is_empty();
        let part = |tile: Tile| take_front(&mut per_entry, if has_values { tile.index.len() } else { 0 });
        let parts: Vec<_> = self.tiles().map(part).map(|part| Mutex::new((part, 0.0))).collect();
        self.sweep(states, |tile, endpoints| {
            let (part, sum) = &mut *lock(&parts[tile.number]);
            *sum = work(tile, endpoints, part);
        });
        parts.iter().map(|part| lock(part).1).sum()
    }
}
