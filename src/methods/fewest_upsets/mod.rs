//! Local search for the Kemeny order: move one item to its best place, and repeat.

mod order;

use super::likelihood::bradley_terry;
use super::method::Method;
use super::problem::Problem;
use super::solution::Solution;
use super::spec::{Reads, Spec, Units};
use crate::Result;
use crate::diagnostics::Setting;
use crate::parallel::CounterRng;
use crate::solver::{Convergence, StopReason};
use order::{Order, Scratch};

pub(super) const SPEC: Spec = Spec {
    reads: Reads::SignsAndH,
    units: Units::ItemsBelow,
    offers: &[Setting::HalfLife, Setting::Prior],
    compared_by_default: true,
    solve: fit,
};

/// Wandering ends when this many sweeps together remove less than this share of the upsets.
const PLATEAU_SWEEPS: usize = 8;
const PLATEAU_GAIN: f64 = 0.004;

/// Reorders the Bradley-Terry fit. A score is the number of items placed below.
fn fit(problem: &Problem) -> Result<Solution> {
    let start = bradley_terry::fit(problem)?;
    let items = start.scores.len();
    let mut by_strength: Vec<u32> = (0..items as u32).collect();
    by_strength.sort_by(|&a, &b| start.scores[b as usize].total_cmp(&start.scores[a as usize]));
    let mut order = Order::new(problem.h.expect("the method reads H"), &by_strength);

    // Moves that cost nothing carry the search across plateaus.
    let mut history = vec![order.upsets()];
    while !has_levelled_off(&history) {
        problem.options.progress.report("reordering", None)?;
        let draws = CounterRng::new(problem.options.seed).fork(history.len() as u64);
        let gain = order.wander(draws);
        history.push(history[history.len() - 1] - gain);
        order.respace();
    }
    order.follow_strength();
    let mut unsettled = vec![true; items];
    let mut scratch = Scratch::default();
    while unsettled.contains(&true) {
        problem.options.progress.report("reordering", None)?;
        for item in 0..items {
            if std::mem::take(&mut unsettled[item]) && order.improve(item, &mut scratch) > 0 {
                order.opponents(item).for_each(|other| unsettled[other] = true);
            }
        }
        order.respace();
    }
    let mut scores = vec![0.0; items];
    for (below, item) in order.best_first().into_iter().rev().enumerate() {
        scores[by_strength[item] as usize] = below as f64;
    }
    let stop = if start.report.converged { StopReason::Converged } else { StopReason::OutOfProducts };
    let residual = if start.report.converged { 0.0 } else { start.report.residual };
    Ok(Solution::new(Method::FewestUpsets, items, scores, Convergence::new(stop, residual, start.report.products)))
}

fn has_levelled_off(upsets: &[usize]) -> bool {
    let Some(&[earlier, .., latest]) = upsets.last_chunk::<{ PLATEAU_SWEEPS + 1 }>() else { return false };
    (earlier - latest) as f64 <= PLATEAU_GAIN * earlier as f64
}
