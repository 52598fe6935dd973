//! Products of a vector with the matrix that a triangle stands for.

use std::ops::Range;

use super::kernel::{State, Values, multiply_tile};
use super::pattern::Pattern;
use crate::parallel::cpu::with_wide_vectors;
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
    pub fn apply(&mut self, x: &[f64], y: &mut [f64], finish: impl Fn(usize, f64) -> f64 + Sync) {
        self.apply_then(None, x, y, |range, y| {
            range.zip(y).for_each(|(i, y)| *y = finish(i, *y));
            []
        });
    }

    /// Sets `y` to A diag(`scale`) x, and runs `step` on each block of it while that is in cache.
    /// Returns this process's sums of what `step` returns.
    pub fn apply_then<const SUMS: usize>(
        &mut self,
        scale: Option<&[f64]>,
        x: &[f64],
        y: &mut [f64],
        step: impl Fn(Range<usize>, &mut [f64]) -> [f64; SUMS] + Sync,
    ) -> [f64; SUMS] {
        self.multiply(scale, x);
        let states = &self.states[..];
        let is_shared = !self.comm.is_single_process();
        let shared = is_shared.then(|| self.comm.reduce_scatter(vector::from_fn(states.len(), |item| states[item][1])));
        vector::update([y], |range, [y]| {
            match &shared {
                Some(sums) => y.copy_from_slice(&sums[range.clone()]),
                None => take_sums(&states[range.clone()], y),
            }
            step(range, y)
        })
    }

    /// Leaves this process's sums in the states.
    fn multiply(&mut self, scale: Option<&[f64]>, x: &[f64]) {
        vector::for_blocks(&mut self.states, |range, states| {
            let pairs = states.iter_mut().zip(&x[range.clone()]);
            with_wide_vectors(|| match scale {
                Some(scale) => pairs.zip(&scale[range]).for_each(|((state, x), scale)| *state = [scale * x, 0.0]),
                None => pairs.for_each(|(state, &x)| *state = [x, 0.0]),
            });
        });
        let values = self.values;
        self.pattern.sweep(&mut self.states, |tile, endpoints| multiply_tile(tile, values, endpoints));
    }
}

fn take_sums(states: &[State], y: &mut [f64]) {
    with_wide_vectors(|| y.iter_mut().zip(states).for_each(|(y, state)| *y = state[1]));
}
