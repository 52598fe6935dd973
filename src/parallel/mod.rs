//! What threads and processes need in order to be fast and to agree: sums in a fixed order, random values addressed
//! by position, processor dispatch, memory pages and the communicator.

mod communicator;
mod counter_rng;
pub(crate) mod cpu;
mod join;
mod lock;
pub(crate) mod memory;
pub(crate) mod pages;
#[cfg(all(feature = "files", unix))]
pub(crate) mod rlimit;
pub(crate) mod vector;

pub(crate) use communicator::{Communicator, SingleProcess};
pub(crate) use counter_rng::CounterRng;
pub(crate) use join::{SharedJoin, join};
pub(crate) use lock::lock;
