//! Ranks every component where it was placed, and brings the results to process 0.

use std::borrow::Cow;

use rayon::prelude::*;

use super::failure::agree;
use super::packed_fit;
use super::placement::{Placement, Seat};
use super::team::Processes;
use super::world::World;
use crate::comparisons::Rows;
use crate::fit::{Fitted, Job};
use crate::methods::{Home, Solution};
use crate::parallel::{Communicator, SingleProcess};
use crate::{Options, Outcome, Result};

/// `held` has this process's comparisons by component. Only process 0 gets a result.
pub(super) fn fit(
    world: &World,
    held: Vec<Rows>,
    Placement { components, seats, .. }: Placement,
    outcome: Outcome,
    options: &Options,
) -> Result<Option<Fitted>> {
    let me = world.me;
    let run = |component: usize, rows: Rows, comm: &dyn Communicator| {
        let name = &|item| format!("item {item}");
        Job { comm, outcome, options, home: Home::Absent, name, is_largest: component == 0 }.run(Cow::Owned(rows))
    };
    let (mut divided, mut own_whole) = (Vec::new(), Vec::new());
    for (component, rows) in held.into_iter().enumerate() {
        match &seats[component] {
            Seat::Divided { lengths } => {
                // A team fails as one, since its members decide on the same sums.
                let comm = Processes { world, lengths };
                divided.push(bring_together(&comm, run(component, rows, &comm)?));
            }
            Seat::Whole(process) if *process == me => own_whole.push((component, rows)),
            Seat::Whole(_) => {}
        }
    }
    let whole: Vec<_> =
        own_whole.into_par_iter().map(|(component, rows)| run(component, rows, &SingleProcess)).collect();
    let whole = agree(world, &[], whole.into_iter().collect::<Result<Vec<Solution>>>())?;
    let mut message = Vec::new();
    whole.into_iter().for_each(|fit| packed_fit::pack(&fit, options, &mut message));
    let messages = world.send(Some(0), &message);
    if !world.is_first() {
        return Ok(None);
    }

    let (mut divided, mut unread) = (divided.into_iter(), messages.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let next_fit = |seat: &Seat| match seat {
        Seat::Divided { .. } => divided.next().expect("each divided component was ranked"),
        Seat::Whole(process) => packed_fit::unpack(&mut unread[*process], options),
    };
    let members = components.members();
    Ok(Some(Fitted::join(seats.iter().map(next_fit).collect(), &members, components.of_item)))
}

/// On process 0, the fit with every process's items. The report is the same everywhere already.
fn bring_together(comm: &Processes, fit: Solution) -> Solution {
    let [scores, comparisons] = [&fit.scores, &fit.comparisons].map(|part| comm.world.send(Some(0), part).concat());
    Solution { scores, comparisons, raw_scores: None, build_seconds: comm.max(fit.build_seconds), ..fit }
}
