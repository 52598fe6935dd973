//! Products of a vector with the matrix that a triangle stands for.

use super::Pattern;
use super::kernel::{State, Values, multiply_tile};
use crate::parallel::{Communicator, pages, vector};

/// A matrix, with the room that its products need.
pub(crate) struct Product<'a> {
    pub pattern: &'a Pattern,
    pub comm: &'a dyn Communicator,
    values: Values<'a>,
    states: Vec<State>,
}

impl<'a> Product<'a> {
    pub fn new(pattern: &'a Pattern, values: Values<'a>, comm: &'a dyn Communicator) -> Self {
        Self { pattern, comm, values, states: pages::zeroed(pattern.items()) }
    }

    /// Sets `y[i]` to `finish(i, (A x)[i])`. `x` goes by all items, and `y` by this process's.
    pub fn apply(&mut self, x: impl Fn(usize) -> f64 + Sync, y: &mut [f64], finish: impl Fn(usize, f64) -> f64 + Sync) {
        vector::map_in_place(&mut self.states, |item, _| [x(item), 0.0]);
        let values = self.values;
        self.pattern.sweep(&mut self.states, |tile, endpoints| multiply_tile(tile, values, endpoints));
        let states = &self.states[..];
        if self.comm.is_single_process() {
            return vector::map_in_place(y, |i, _| finish(i, states[i][1]));
        }
        let sums = self.comm.reduce_scatter(vector::from_fn(states.len(), |item| states[item][1]));
        vector::map_in_place(y, |i, _| finish(i, sums[i]));
    }
}
