//! Bradley-Terry: scores are log-odds of winning.

use super::fit::Fit;
use super::loss::Loss;
use super::minimize::minimize;
use super::objective::Objective;
use super::unbeaten;
use crate::diagnostics::Setting;
use crate::methods::{Doubt, Method, PriorBasis, Problem, Reads, Solution, Spec, Units};
use crate::solver::laplacian::Prior;
use crate::solver::{Convergence, StopReason};
use crate::{Error, Result};

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::Signs,
    units: Units::LogOdds,
    offers: &[
        Setting::Home,
        Setting::HalfLife,
        Setting::Prior,
        Setting::Intervals,
        Setting::Team,
        Setting::Distributed,
    ],
    compared_by_default: true,
    solve: fit,
};

/// Up to this many items, results that never contradict each other are taken at their word. In a larger sparse graph,
/// chance alone often leaves no cycle.
const CONSISTENT_UP_TO: usize = 200;

/// Each try weakens the prior by this factor, up to [`MOST_WEAKENINGS`] times.
const WEAKENING: f64 = 0.25;
const MOST_WEAKENINGS: usize = 12;

/// An effect that moves a gap by more than this is heading for infinity, if it also fails to converge.
const RUNAWAY_GAP: f64 = 10.0;

/// Past this gap a win rounds to a certainty, and the gradient to 0.
const CERTAIN_GAP: f64 = 30.0;

pub(crate) fn fit(problem: &Problem) -> Result<Solution> {
    let Problem { graph, options, comm, .. } = *problem;
    if options.prior == Some(0.0) && problem.teams.is_none() {
        unbeaten::require_finite_scores(problem)?;
    }
    let mut fit = Fit::new(problem, Loss::Logistic)?;
    let is_small = graph.items() <= CONSISTENT_UP_TO;
    let by_schedule = fit.choice.strongest_ridge.filter(|ridge| ridge.is_finite());
    let is_plain =
        options.prior.is_none() && problem.teams.is_none() && problem.effects.is_empty() && !problem.binds_anchors();
    let is_consistent =
        is_plain && (is_small || by_schedule.is_some()) && comm.is_single_process() && unbeaten::is_consistent(graph);
    if let Some(ridge) = by_schedule.filter(|_| is_consistent) {
        // Without upsets only the schedule tells the spread, and an estimate would run off to no prior at all.
        fit.choice.strongest_ridge = None;
        fit.objective.set_prior(Prior::ridge(ridge));
    }
    let mut record = fit.converge(false)?;
    refuse_runaway_effects(&fit.objective, record)?;
    if let Some(teams) = problem.teams.filter(|_| options.prior == Some(0.0))
        && let scores = fit.scores()
        && teams.largest(|row| teams.rows.lead(scores, row).abs()) > CERTAIN_GAP
    {
        return Err(unbeaten::no_finite_answer("some scores explain their games' results without exception"));
    }
    let settled = fit.prior();
    if is_consistent && is_small {
        record = put_winners_ahead(&mut fit.objective, record)?;
    }
    if fit.prior() != settled && fit.choice.basis != PriorBasis::Assumed {
        fit.choice.doubt = Some(Doubt::Consistent);
    }
    fit.finish(Method::BradleyTerry, record)
}

/// The prior can pull an item with one win below the item that it beat, so it is weakened until none is.
fn put_winners_ahead(objective: &mut Objective, mut record: Convergence) -> Result<Convergence> {
    let Problem { graph, options, comm, .. } = objective.problem;
    for _ in 0..MOST_WEAKENINGS {
        if !record.converged || graph.upsets(comm, &objective.scores).upset == 0.0 {
            break;
        }
        objective.set_prior(objective.prior.times(WEAKENING));
        record = minimize(objective, options.tol)?;
    }
    Ok(record)
}

/// Effects that separate wins from losses, perhaps only together, grow until their comparisons lose all curvature.
fn refuse_runaway_effects(objective: &Objective, record: Convergence) -> Result<()> {
    let Objective { problem, scores, effects, hessian, .. } = objective;
    let reach = |&number: &usize| (effects[number] * hessian.term_sizes[number]).abs();
    let furthest = (0..hessian.term_sizes.len()).max_by(|a, b| reach(a).total_cmp(&reach(b)));
    let Some(number) = furthest.filter(|number| reach(number) > RUNAWAY_GAP) else { return Ok(()) };
    let graph = problem.graph;
    let is_open = |a: usize, b: usize, entry: usize| {
        let gap = graph.gap(scores, effects, (a, b, entry));
        f64::from(graph.covariates[number][entry] != 0.0 && gap.abs() < CERTAIN_GAP)
    };
    let any_open = || match problem.teams {
        Some(teams) => teams.largest(|row| {
            f64::from(
                teams.rows.value(&teams.terms[number], row) != 0.0
                    && teams.gap(scores, effects, row).abs() < CERTAIN_GAP,
            )
        }),
        None => graph.largest(problem.comm, is_open),
    };
    let is_settled = record.converged && objective.lost_effect().is_none() && any_open() > 0.0;
    if is_settled || record.stop == StopReason::OutOfProducts {
        return Ok(());
    }
    match problem.effects[number].term.name() {
        Some(name) => Err(Error::separating(name)),
        None if problem.options.prior == Some(0.0) => {
            let side = if effects[number] > 0.0 { "first" } else { "second" };
            Err(unbeaten::no_finite_answer(&format!("the {side} item won wherever strength does not explain it")))
        }
        None => Ok(()),
    }
}
