//! Parallel passes in which every pair updates both of its items.

use std::cell::Cell;
use std::sync::Mutex;

use super::pattern::{Pattern, Tile};
use super::schedule::Turn;
use crate::parallel::cpu::{CACHE_LINE, fetch_all, prefetch_all};
use crate::parallel::vector::{for_blocks, take_front};
use crate::parallel::{Communicator, lock, pages};

/// The states of a tile's rows and of its columns. On the diagonal they are the same.
pub(crate) struct Endpoints<'a, S> {
    pub rows: &'a [Cell<S>],
    pub columns: &'a [Cell<S>],
}

// Kernels take them by value: behind a reference, each store would make the compiler load them again.
impl<S> Copy for Endpoints<'_, S> {}

impl<S> Clone for Endpoints<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<const SUMS: usize> Endpoints<'_, [f64; SUMS]> {
    /// Adds `terms` to the row's sums, and `signs` times `terms` to the column's.
    #[inline(always)]
    pub fn add(&self, (row, column): (usize, usize), terms: [f64; SUMS], signs: [f64; SUMS]) {
        self.rows[row].update(|sums| std::array::from_fn(|k| sums[k] + terms[k]));
        self.columns[column].update(|sums| std::array::from_fn(|k| sums[k] + signs[k] * terms[k]));
    }
}

/// One group's states in a sweep. It shares no cache line with another.
#[repr(align(128))]
struct Group<'a, S> {
    states: &'a mut [S],
    /// The thread that had them last.
    holder: Option<usize>,
}

impl<'a, S: Copy> Group<'a, S> {
    fn new(states: &'a mut [S]) -> Self {
        Self { states, holder: None }
    }

    /// States that are in another core's cache, or further off, come much faster in order than as the `tile` asks for
    /// them, unless it asks for few. It asks for columns at random, so it waits for those that `are_new_columns`.
    fn take(&mut self, thread: usize, tile: &Tile, are_new_columns: bool) -> &[Cell<S>] {
        if tile.entries.len() * CACHE_LINE >= size_of_val(self.states) {
            if are_new_columns {
                fetch_all(self.states);
            } else if self.holder != Some(thread) {
                prefetch_all(self.states);
            }
            self.holder = Some(thread);
        }
        Cell::from_mut(self.states).as_slice_of_cells()
    }
}

impl Pattern {
    /// Calls `work` on every tile that has entries. `states` has one element an item.
    /// Other threads may be waiting for `work`, so it must start no parallel work of its own.
    pub fn sweep<S: Copy + Send>(&self, states: &mut [S], work: impl Fn(&Tile, Endpoints<S>) + Sync) {
        assert_eq!(states.len(), self.items());
        // The schedule lets one tile at a time have a group, so nobody waits for these locks.
        let groups: Vec<_> = states.chunks_mut(self.group_size()).map(Group::new).map(Mutex::new).collect();
        self.schedule.run(self.threads(), |Turn { thread, tile: [row, column], next, has_new_column }| {
            let tile = self.tile_before([row, column], next);
            let mut high = lock(&groups[row]);
            let mut low = (row != column).then(|| lock(&groups[column]));
            let rows = high.take(thread, &tile, has_new_column && row == column);
            let columns = low.as_mut().map_or(rows, |low| low.take(thread, &tile, has_new_column));
            work(&tile, Endpoints { rows, columns });
        });
    }

    /// Sets each item's sum to that of `flow(row, column, entry)` over its entries, negated where it is the column.
    pub fn net_sums(&self, sums: &mut [f64], flow: impl Fn(usize, usize, usize) -> f64 + Sync) {
        for_blocks(sums, |_, block| block.fill(0.0));
        self.sweep(bytemuck::cast_slice_mut(sums), |tile, sums| {
            for (place, (a, b, entry)) in tile.places().zip(tile.pairs()) {
                sums.add(place, [flow(a, b, entry)], [-1.0]);
            }
        });
    }

    /// The [`net_sums`](Self::net_sums) of the owned items, over all processes.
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
    pub fn sweep_into<S: Copy + Send>(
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
