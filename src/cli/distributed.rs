//! `skewrank rank --distributed`: what is printed and written around a run on MPI.

use super::rank::Args;
use super::say;
use crate::distributed::{self, Finished, World, agree};
use crate::{Error, Progress, Result};

/// A share this many times the fair one is worth a word.
const UNEVEN: f64 = 1.5;

pub(super) fn run(args: &Args, quiet: bool) -> Result<u8> {
    let world = World::join()?;
    let finished = rank(&world, args);
    let is_root = world.is_root();
    let processes = world.size;
    drop(world);
    // The root speaks for the job. If another process failed too, the launcher could end it before it has spoken.
    let Some(finished) = (if is_root { finished? } else { None }) else { return Ok(0) };
    let status = args.deliver(&finished.ranking, finished.read_seconds, quiet)?;
    if !quiet && processes > 1 {
        summarize(&finished, processes);
    }
    Ok(status)
}

/// Fails on all processes or on none.
fn rank(world: &World, args: &Args) -> Result<Option<Finished>> {
    let files = &args.fit.files;
    let (reading, options) = agree(world, files, args.options(Progress::default()))?;
    distributed::check_options(&options)?;
    agree(world, files, if world.is_root() { refuse_screen(args) } else { Ok(()) })?;
    distributed::rank(world, files, &reading, &options)
}

/// Open MPI gives a process a terminal even under `> ranking.csv`, which would then hold a table of the first rows.
fn refuse_screen(args: &Args) -> Result<()> {
    if args.output.to.is_for_screen() {
        return Err(Error::usage("--distributed cannot tell whether standard output is a screen or a file")
            .with_help("add -o FILE, --format csv or --format table"));
    }
    Ok(())
}

fn summarize(finished: &Finished, processes: usize) {
    let [loading, solving] = [finished.received_to_load, finished.received_to_solve].map(|bytes| bytes as f64 / 1e6);
    say(format_args!(
        "{processes} processes; each received at most {loading:.1} MB to load and {solving:.1} MB to solve"
    ));
    if finished.largest_share > UNEVEN / processes as f64 {
        say(format_args!(
            "one process read {:.0}% of the comparisons; {processes} files of equal size would spread the memory",
            100.0 * finished.largest_share
        ));
    }
}
