//! The processes of an MPI job, and the few ways in which they talk.
//!
//! Every method that communicates is collective: all processes must call it, in the same order.

use std::cell::Cell;

use bytemuck::Pod;
use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use mpi::{Count, Threading};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::diagnostics::{Setting, message};
use crate::parallel::pages;
use crate::{Error, Result};

/// The process that collects the result, and prints and writes it.
pub(super) const ROOT: usize = 0;

/// MPI counts in 32 bits, so a longer message goes in pieces of this many bytes.
const LONGEST_MESSAGE: usize = 1 << 30;

/// The exit status of a Rust program that panics.
const PANICKED: i32 = 101;

/// Dropping it leaves the job, and waits for the others to do so.
pub(crate) struct World {
    /// This process's number, from 0.
    pub rank: usize,
    pub size: usize,
    received: Cell<usize>,
    processes: SimpleCommunicator,
    _universe: Universe,
}

impl World {
    pub fn join() -> Result<Self> {
        // Threads work inside a process, but only the main one calls MPI.
        let (universe, threading) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| Error::usage(message!("{} can be used only once in a process", Setting::Distributed)))?;
        if threading < Threading::Funneled && rayon::current_num_threads() > 1 {
            return Err(Error::usage("this MPI library does not allow threads")
                .with_help(message!("add {}", Setting::Threads.to(1))));
        }
        let processes = universe.world();
        let rank = processes.rank() as usize;
        let size = processes.size() as usize;
        Ok(Self { rank, size, received: Cell::new(0), processes, _universe: universe })
    }

    /// Whether this is the process that prints and writes.
    pub fn is_root(&self) -> bool {
        self.rank == ROOT
    }

    /// The bytes of data that have arrived from other processes since the last call.
    pub fn take_received(&self) -> usize {
        self.received.take()
    }

    /// Sends `outgoing[p]` to process `p`, and returns what each process sent here.
    pub fn all_to_all<T: Pod>(&self, outgoing: &[impl AsRef<[T]>]) -> Vec<Vec<T>> {
        let sending: Vec<u64> = outgoing.iter().map(|values| values.as_ref().len() as u64).collect();
        let mut arriving = vec![0u64; self.size];
        self.processes.all_to_all_into(&sending[..], &mut arriving[..]);
        let mut incoming: Vec<Vec<T>> = arriving.iter().map(|&len| pages::zeroed(len as usize)).collect();
        incoming[self.rank].copy_from_slice(outgoing[self.rank].as_ref());
        // Each process starts with its neighbour, so that they do not all queue at one.
        let others = (1..self.size).map(|step| (self.rank + step) % self.size);
        mpi::request::scope(|scope| {
            let mut sends = Vec::new();
            for other in others.clone() {
                let pieces = bytemuck::cast_slice::<T, u8>(outgoing[other].as_ref()).chunks(LONGEST_MESSAGE);
                let process = self.processes.process_at_rank(other as i32);
                sends.extend(pieces.map(|piece| process.immediate_send(scope, piece)));
            }
            for other in others.rev() {
                for piece in bytemuck::cast_slice_mut::<T, u8>(&mut incoming[other]).chunks_mut(LONGEST_MESSAGE) {
                    self.processes.process_at_rank(other as i32).receive_into(piece);
                    self.note_received(piece.len());
                }
            }
            sends.into_iter().for_each(|send| send.wait_without_status());
        });
        incoming
    }

    /// Sends `values` to one process or to none, and returns what each process sent here.
    pub fn send<T: Pod>(&self, to: Option<usize>, values: &[T]) -> Vec<Vec<T>> {
        let outgoing: Vec<&[T]> = (0..self.size).map(|other| if Some(other) == to { values } else { &[] }).collect();
        self.all_to_all(&outgoing)
    }

    /// Every process's values, one after the other.
    pub fn concatenate<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.all_to_all(&vec![values; self.size]).concat()
    }

    /// Every process's `value`.
    pub fn all_gather<T: Serialize + DeserializeOwned>(&self, value: &T) -> Vec<T> {
        decode(self.all_to_all(&vec![&encode(value)[..]; self.size]))
    }

    /// Every process's `value`, on the root alone.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: &T) -> Option<Vec<T>> {
        let messages = self.send(Some(ROOT), &encode(value));
        self.is_root().then(|| decode(messages))
    }

    /// The largest `count` of any process.
    pub fn max(&self, count: usize) -> usize {
        self.all_gather(&count).into_iter().fold(count, usize::max)
    }

    /// Like [`concatenate`](Self::concatenate), but quicker, since all know that process `p` has `lengths[p]` values.
    pub fn all_gather_parts(&self, part: &[f64], lengths: &[usize]) -> Vec<f64> {
        let count = |len: usize| Count::try_from(len).expect("the number of items is limited");
        let counts: Vec<Count> = lengths.iter().copied().map(count).collect();
        let starts: Vec<Count> = counts.iter().scan(0, |end, len| Some(std::mem::replace(end, *end + len))).collect();
        let mut whole = pages::zeroed::<f64>(lengths.iter().sum());
        self.processes.all_gather_varcount_into(part, &mut PartitionMut::new(&mut whole[..], counts, starts));
        self.note_received(size_of_val(&whole[..]) - size_of_val(part));
        whole
    }

    /// Each count, added up over all processes.
    pub fn all_reduce_sum(&self, counts: &[u64]) -> Vec<u64> {
        let mut sums = pages::zeroed::<u64>(counts.len());
        self.processes.all_reduce_into(counts, &mut sums[..], SystemOperation::sum());
        self.note_received(if self.size > 1 { size_of_val(counts) } else { 0 });
        sums
    }

    /// Overwrites `values` with those of the root.
    pub fn broadcast(&self, values: &mut [u32]) {
        self.processes.process_at_rank(ROOT as i32).broadcast_into(values);
        self.note_received(if self.is_root() { 0 } else { size_of_val(values) });
    }

    fn note_received(&self, bytes: usize) {
        self.received.set(self.received.get() + bytes);
    }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every list knows its length")
}

fn decode<T: DeserializeOwned>(messages: Vec<Vec<u8>>) -> Vec<T> {
    messages.into_iter().map(|bytes| postcard::from_bytes(&bytes).expect("all processes run one program")).collect()
}

impl Drop for World {
    fn drop(&mut self) {
        // The others are in some collective call, and would wait there forever.
        if std::thread::panicking() {
            self.processes.abort(PANICKED);
        }
    }
}
