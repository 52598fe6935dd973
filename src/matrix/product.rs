//! Products of a vector with the matrix that a triangle stands for.

use super::kernel::{State, Values, multiply_tile};
use super::{Pattern, Team};
use crate::{pages, vector};

/// A matrix, with the room that its products need.
pub(crate) struct Product<'a> {
    pub pattern: &'a Pattern,
    pub team: &'a dyn Team,
    values: Values<'a>,
    states: Vec<State>,
}

impl<'a> Product<'a> {
    pub fn new(pattern: &'a Pattern, values: Values<'a>, team: &'a dyn Team) -> Self {
        Self { pattern, team, values, states: pages::zeroed(pattern.items()) }
    }

    /// Sets `y[i]` to `finish(i, (A x)[i])`. `x` goes by all items, and `y` by this process's.
    pub fn apply(&mut self, x: impl Fn(usize) -> f64 + Sync, y: &mut [f64], finish: impl Fn(usize, f64) -> f64 + Sync) {
        vector::map_in_place(&mut self.states, |item, _| [x(item), 0.0]);
        let values = self.values;
        self.pattern.sweep(&mut self.states, |tile, ends| multiply_tile(tile, values, ends));
        let states = &self.states[..];
        if self.team.is_solo() {
            return vector::map_in_place(y, |i, _| finish(i, states[i][1]));
        }
        let sums = self.team.own_sums(vector::from_fn(states.len(), |item| states[item][1]));
        vector::map_in_place(y, |i, _| finish(i, sums[i]));
    }
}
