//! Wins that nothing contradicts, which the likelihood alone would drive to infinity.

use crate::diagnostics::{Setting, message};
use crate::matrix::{Graph, Opponents};
use crate::methods::Problem;
use crate::{Error, Result};

/// Without a prior, scores are finite only if every group of items drops a point to the rest.
pub(super) fn require_finite_scores(problem: &Problem) -> Result<()> {
    let opponents = Opponents::new(problem.graph);
    let items = problem.graph.items();
    // Everyone that `from` has taken points from, or lost points to, directly or through others.
    let reach = |from: usize, sign: f64, seen: &mut [bool]| {
        let mut stack = vec![from];
        seen[from] = true;
        while let Some(item) = stack.pop() {
            let linked = opponents.of(item).filter(|&(_, margin)| sign * margin > -1.0).map(|(other, _)| other);
            stack.extend(linked.filter(|&other| !std::mem::replace(&mut seen[other], true)));
        }
    };
    // The last search starts in a group that nobody outside has taken a point from.
    let mut seen = vec![false; items];
    let mut top = 0;
    for item in 0..items {
        if !seen[item] {
            top = item;
            reach(item, 1.0, &mut seen);
        }
    }
    seen.fill(false);
    reach(top, -1.0, &mut seen);
    let who = match seen.iter().filter(|&&inside| inside).count() {
        group if group == items => return Ok(()),
        1 => format!("{} is unbeaten", (problem.name)(top)),
        group => format!("a group of {group} items, with {}, is unbeaten by the rest", (problem.name)(top)),
    };
    Err(no_finite_answer(&who))
}

pub(super) fn no_finite_answer(cause: &str) -> Error {
    Error::data(message!("{cause}, so no finite answer exists with {}", Setting::Prior.to(0)))
        .with_help(message!("leave {} out, or give it a positive value", Setting::Prior))
}

/// Whether some order has every winner above its loser, and no pair drew or split its games.
pub(super) fn is_consistent(graph: &Graph) -> bool {
    if graph.margin.iter().any(|margin| margin.abs() < 1.0) {
        return false;
    }
    // Take away unbeaten items until none is left.
    let opponents = Opponents::new(graph);
    let losses_of = |item: usize| opponents.of(item).filter(|&(_, margin)| margin < 0.0).count();
    let mut losses: Vec<usize> = (0..graph.items()).map(losses_of).collect();
    let mut unbeaten: Vec<usize> = (0..graph.items()).filter(|&item| losses[item] == 0).collect();
    while let Some(item) = unbeaten.pop() {
        for (loser, _) in opponents.of(item).filter(|&(_, margin)| margin > 0.0) {
            losses[loser] -= 1;
            if losses[loser] == 0 {
                unbeaten.push(loser);
            }
        }
    }
    losses.iter().all(|&count| count == 0)
}
