//! One ranking from many MPI processes, none of which holds all the comparisons.
//!
//! Each process reads a share (`share`), and the names get common ids (`naming`). Once every item has an owner
//! (`partition`), each comparison travels to the owner of one of its items (`redistribute`). From there the work is
//! that of a single process, `fit::solve_components`, on a `communicator` of processes. The root then collects the
//! solutions (`solve`). Only `world` calls MPI.

mod communicator;
mod failure;
mod naming;
mod partition;
mod redistribute;
mod share;
mod solve;
mod support;
mod world;

use std::path::PathBuf;
use std::time::Instant;

use crate::input::ReadOptions;
use crate::ranking::Anchors;
use crate::{Options, Ranking, Result};
pub(crate) use failure::agree;
use partition::Partition;
pub(crate) use support::check_options;
pub(crate) use world::World;

/// What the root is left with.
pub(crate) struct Finished {
    pub ranking: Ranking,
    pub read_seconds: f64,
    /// The largest part of the comparisons that any process read.
    pub largest_share: f64,
    /// The most bytes that any process received before the solve.
    pub received_to_load: usize,
    /// The same during the solve.
    pub received_to_solve: usize,
}

/// Every process must call this, with options that passed [`check_options`]. It fails on all or on none.
pub(crate) fn rank(
    world: &World,
    files: &[PathBuf],
    reading: &ReadOptions,
    options: &Options,
) -> Result<Option<Finished>> {
    support::check_reading(reading)?;
    let started = Instant::now();
    let share = share::read(world, files, reading)?;
    let outcome = share.source.outcome;
    support::check_outcome(options, outcome)?;
    let read_seconds = started.elapsed().as_secs_f64();

    let started = Instant::now();
    let partition = Partition::new(world, &share.rows);
    let by_component = redistribute::to_owners(world, share.rows, &partition);
    let partition_seconds = started.elapsed().as_secs_f64();
    let received_to_load = world.take_received();

    let fitted = solve::fit(world, by_component, partition, outcome, options)?;
    let fit_seconds = started.elapsed().as_secs_f64();
    let received_to_solve = world.take_received();
    let [received_to_load, received_to_solve] = [received_to_load, received_to_solve].map(|bytes| world.max(bytes));

    let Some(mut fitted) = fitted else { return Ok(None) };
    fitted.build_seconds += partition_seconds;
    fitted.solve_seconds = (fit_seconds - fitted.build_seconds - fitted.upsets_seconds).max(0.0);
    let anchors = Anchors::find(&share.names, options)?;
    let ranking = Ranking::from_fitted(share.names, share.source, share.total, fitted, anchors, options);
    let largest_share = share.largest as f64 / share.total as f64;
    Ok(Some(Finished { ranking, read_seconds, largest_share, received_to_load, received_to_solve }))
}
