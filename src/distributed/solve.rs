//! Ranks every component where the partition put it, and brings the solutions to the root.

use std::borrow::Cow;

use super::communicator::MpiCommunicator;
use super::failure::agree;
use super::partition::{Assignment, Partition};
use super::world::{ROOT, World};
use crate::comparisons::Rows;
use crate::fit::{Component, Fitted, solve_components};
use crate::methods::Solution;
use crate::parallel::Communicator;
use crate::{Options, Outcome, Result};

/// `by_component` has this process's comparisons. Only the root gets a result.
pub(super) fn fit(
    world: &World,
    by_component: Vec<Rows>,
    Partition { components, assignments, .. }: Partition,
    outcome: Outcome,
    options: &Options,
) -> Result<Option<Fitted>> {
    let mut comms = Vec::new();
    let mut divided = Vec::new();
    let mut whole = Vec::new();
    for (number, (rows, assignment)) in by_component.into_iter().zip(&assignments).enumerate() {
        let component = Component { number, rows: Cow::Owned(rows), anchors: Vec::new() };
        match assignment {
            Assignment::Divided { lengths } => {
                comms.push(MpiCommunicator { world, lengths });
                divided.push(component);
            }
            Assignment::Whole(process) if *process == world.rank => whole.push(component),
            Assignment::Whole(_) => {}
        }
    }
    // A divided component fails on all processes at once, since they decide on the same sums.
    let divided = divided.into_iter().zip(comms.iter().map(|comm| comm as &dyn Communicator)).collect();
    let solved = solve_components(divided, whole, Vec::new(), outcome, options, &|_, item| format!("item {item}"));
    let mut solutions = agree(world, &[], solved)?;

    let whole = solutions.split_off(comms.len());
    let divided: Vec<_> = comms.iter().zip(solutions).map(|(comm, solution)| gather_items(comm, solution)).collect();
    let Some(whole) = world.gather(&whole) else { return Ok(None) };

    let mut divided = divided.into_iter();
    let mut whole: Vec<_> = whole.into_iter().map(Vec::into_iter).collect();
    let next = |assignment: &Assignment| match assignment {
        Assignment::Divided { .. } => divided.next(),
        Assignment::Whole(process) => whole[*process].next(),
    };
    let solutions = assignments.iter().map(next).collect::<Option<_>>().expect("each component was ranked");
    let members = components.members();
    Ok(Some(Fitted::join(solutions, &members, components.of_item)))
}

/// On the root, the solution with every process's items. The report is the same everywhere already.
fn gather_items(comm: &MpiCommunicator, solution: Solution) -> Solution {
    let on_root = |part: &[f64]| comm.world.send(Some(ROOT), part).concat();
    Solution {
        scores: on_root(&solution.scores),
        comparisons: on_root(&solution.comparisons),
        raw_scores: None,
        build_seconds: comm.max(solution.build_seconds),
        ..solution
    }
}
