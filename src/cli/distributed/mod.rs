//! `skewrank rank --distributed`: one ranking from many MPI processes, none of which holds all the comparisons.
//!
//! Each process reads a share (`share`), and the names get common ids (`naming`). Once every item has an owner
//! (`placement`), each comparison travels to the owner of one of its items (`deal`). The usual methods then run on a
//! `Communicator` of processes (`solve`, `team`), and process 0 writes the result. Only `world` calls MPI.

#[cfg(feature = "mpi")]
mod deal;
#[cfg(feature = "mpi")]
mod failure;
#[cfg(feature = "mpi")]
mod naming;
#[cfg(feature = "mpi")]
mod packed_fit;
#[cfg(feature = "mpi")]
mod placement;
#[cfg(feature = "mpi")]
mod run;
#[cfg(feature = "mpi")]
mod share;
#[cfg(feature = "mpi")]
mod solve;
#[cfg(feature = "mpi")]
mod team;
#[cfg(feature = "mpi")]
mod world;

#[cfg(feature = "mpi")]
pub(super) use run::run;

#[cfg(not(feature = "mpi"))]
pub(super) fn run(_: &super::rank::Args, _quiet: bool) -> crate::Result<u8> {
    Err(crate::Error::usage("--distributed needs a build with MPI")
        .with_help("install MPI and libclang, then build with `cargo install --path . --features mpi`"))
}
