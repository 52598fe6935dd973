//! The solvers' sums and vectors, across MPI processes.

use std::borrow::Cow;
use std::ops::Range;

use super::world::World;
use crate::parallel::Communicator;
use crate::parallel::vector::add_scaled;

/// All processes, of which number `p` owns the next `lengths[p]` items of one component.
pub(super) struct MpiCommunicator<'a> {
    pub world: &'a World,
    pub lengths: &'a [usize],
}

impl MpiCommunicator<'_> {
    fn items_of(&self, process: usize) -> Range<usize> {
        self.lengths[..process].iter().sum()..self.lengths[..=process].iter().sum()
    }

    fn all_gather(&self, values: &[f64]) -> Vec<f64> {
        self.world.all_gather_parts(values, &vec![values.len(); self.world.size])
    }
}

impl Communicator for MpiCommunicator<'_> {
    fn is_single_process(&self) -> bool {
        self.world.size == 1
    }

    fn owned(&self, _: usize) -> Range<usize> {
        self.items_of(self.world.rank)
    }

    fn add_at_owners(&self, sums: &mut [f64], width: usize) {
        let rank = self.world.rank;
        let part = |process: usize| width * self.items_of(process).start..width * self.items_of(process).end;
        let outgoing = |process: usize| if process == rank { &[] } else { &sums[part(process)] };
        let incoming = self.world.all_to_all::<f64>(&(0..self.world.size).map(outgoing).collect::<Vec<_>>());
        incoming.iter().for_each(|theirs| add_scaled(&mut sums[part(rank)], 1.0, theirs));
    }

    /// MPI's own sum may round differently on each process, and they would then disagree on when to stop.
    fn sum(&self, values: &mut [f64]) {
        let terms = self.all_gather(values);
        values.fill(0.0);
        terms.chunks(values.len().max(1)).for_each(|term| add_scaled(values, 1.0, term));
    }

    fn max(&self, value: f64) -> f64 {
        self.all_gather(&[value]).into_iter().fold(f64::NEG_INFINITY, f64::max)
    }

    fn gather<'a>(&self, part: &'a [f64]) -> Cow<'a, [f64]> {
        Cow::Owned(self.world.all_gather_parts(part, self.lengths))
    }

    fn concatenate<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        Cow::Owned(self.world.concatenate(values))
    }
}
