//! Bradley-Terry: scores are log-odds of winning, fitted by Newton steps. A margin y is the win share (1 + y) / 2.

use super::exponential::exp_minus;
use super::loss::LossTerms;
use super::newton::{Accuracy, Direction, Newton};
use super::prior::{self, Choice, Scale};
use super::unbeaten;
use crate::diagnostics::Setting;
use crate::methods::{Method, Problem, Reads, Solution, Spec, Units};
use crate::parallel::vector;
use crate::solver::Convergence;
use crate::solver::laplacian::Prior;
use crate::{Error, Result};

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::Signs,
    units: Units::LogOdds,
    offers: &[Setting::Home, Setting::HalfLife, Setting::Prior, Setting::Intervals, Setting::Distributed],
    compared_by_default: true,
    solve: fit,
};

/// An estimated ridge is followed until it changes by less than this share, or for [`RIDGE_STEPS`], and then held.
const SETTLED: f64 = 0.02;
const RIDGE_STEPS: usize = 30;

const MOST_STEPS: usize = 200;

/// The roughest that a step may be.
const ROUGHEST: f64 = 0.02;

/// Over a longer change of a gap, the curvature says nothing.
const LONGEST_CHANGE: f64 = 5.0;

/// A line search gives up at this share of a step.
const SHORTEST_SHARE: f64 = 1e-6;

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
    let has_no_prior = options.prior == Some(0.0);
    if has_no_prior {
        unbeaten::require_finite_scores(problem)?;
    }
    let choice = match options.prior {
        None => prior::choose(problem, Scale::Signs, options.limits())?,
        Some(_) => Choice::NONE,
    };
    let known = options.prior.map(Prior::ridge).or(choice.prior);
    let mut newton = Newton::new(problem, known.unwrap_or(Prior::ridge(1.0)), choice.products);
    newton.vary_curvature();
    newton.linearize(loss);
    newton.is_starved |= choice.cut_short;
    let mut convergence = minimize(&mut newton, known.is_none())?;

    refuse_runaway_effects(&newton, convergence)?;
    let is_small = graph.items() <= CONSISTENT_UP_TO && comm.is_single_process() && graph.covariates.is_empty();
    if options.prior.is_none() && is_small && unbeaten::is_consistent(graph) {
        // The prior can pull an item with one win below the item that it beat.
        for _ in 0..MOST_WEAKENINGS {
            if !convergence.converged || graph.upsets(comm, &newton.scores).upset == 0.0 {
                break;
            }
            newton.prior = newton.prior.times(WEAKENING);
            convergence = minimize(&mut newton, false)?;
        }
    }
    let mut solution = newton.finish(Method::BradleyTerry, convergence, 1.0)?;
    solution.findings.weak_links = choice.weak_links;
    Ok(solution)
}

/// Effects that separate wins from losses, perhaps only together, grow until their comparisons lose all curvature.
fn refuse_runaway_effects(newton: &Newton, convergence: Convergence) -> Result<()> {
    let Problem { graph, comm, .. } = *newton.problem;
    let reach = |&number: &usize| (newton.effects[number] * newton.covariate_sizes[number]).abs();
    let furthest = (0..newton.covariate_sizes.len()).max_by(|a, b| reach(a).total_cmp(&reach(b)));
    let Some(number) = furthest.filter(|number| reach(number) > RUNAWAY_GAP) else { return Ok(()) };
    let Newton { scores, effects, .. } = newton;
    let is_open = |a: usize, b: usize, entry: usize| {
        let gap = graph.gap(scores, effects, (a, b, entry));
        f64::from(graph.covariates[number][entry] != 0.0 && gap.abs() < CERTAIN_GAP)
    };
    let is_settled = convergence.converged && newton.lost_effect().is_none() && graph.largest(comm, is_open) > 0.0;
    if is_settled || newton.is_starved {
        return Ok(());
    }
    match newton.problem.covariate_names().get(number) {
        Some(name) => Err(Error::separating(name)),
        None if newton.problem.options.prior == Some(0.0) => {
            let side = if newton.effects[number] > 0.0 { "first" } else { "second" };
            Err(unbeaten::no_finite_answer(&format!("the {side} item won wherever strength does not explain it")))
        }
        None => Ok(()),
    }
}

/// Newton steps from the last linearization. If it `estimates_ridge`, it does so as the scores take shape.
fn minimize(newton: &mut Newton, mut estimates_ridge: bool) -> Result<Convergence> {
    let tol = newton.problem.options.tol;
    let mut steps = 0;
    loop {
        if estimates_ridge && steps > 0 {
            let last = newton.prior.ridge;
            let ridge = prior::ridge_for_wins(newton);
            estimates_ridge = (ridge - last).abs() > SETTLED * ridge && steps < RIDGE_STEPS;
            newton.prior.ridge = if estimates_ridge { ridge } else { prior::rounded(ridge) };
        }
        let descent = newton.descent();
        let residual = newton.residual(&descent)?;
        if newton.is_starved {
            return Ok(newton.record(false, residual.max(tol)));
        }
        let converged = residual <= tol && (!estimates_ridge || steps == 0);
        if converged || steps == MOST_STEPS || !newton.has_budget() {
            return Ok(newton.record(converged, if converged { residual } else { residual.max(tol) }));
        }
        // Far from the answer an exact step is wasted; near it, accuracy to match keeps convergence quadratic.
        let accuracy = residual.max(0.2 * tol / residual).min(ROUGHEST);
        let step = newton.step(&descent, Accuracy::Scores(accuracy))?;
        line_search(newton, &descent, &step);
        steps += 1;
    }
}

/// Takes the step, or a half, a quarter and so on, if it goes well past the minimum along its line.
fn line_search(newton: &mut Newton, descent: &Direction, step: &Direction) {
    let slope = newton.dot(descent, step);
    let mut share = safe_share(newton, step);
    newton.advance(step, share);
    newton.linearize(loss);
    while newton.dot(&newton.descent(), step) < -0.5 * slope && share > SHORTEST_SHARE && newton.has_budget() {
        share /= 2.0;
        newton.advance(step, -share);
        newton.linearize(loss);
    }
}

/// The slope along a step does not notice a light comparison that is overshot, so no two scores may part much at once.
fn safe_share(newton: &Newton, step: &Direction) -> f64 {
    let Problem { graph, comm, .. } = *newton.problem;
    if 2.0 * comm.max(vector::largest(&step.scores)) <= LONGEST_CHANGE {
        return 1.0;
    }
    let changes = &*comm.gather(&step.scores);
    let longest = graph.largest(comm, |a, b, _| (changes[a] - changes[b]).abs());
    (LONGEST_CHANGE / longest).min(1.0)
}

#[inline(always)]
pub(crate) fn loss(gap: f64, margin: f64, weight: f64) -> LossTerms {
    // Written in abs(gap), so that nothing overflows and the two ends of a comparison agree exactly.
    let [underdog, favourite] = exp_minus(gap.abs());
    let scale = 1.0 / (favourite + underdog);
    let expected = ((favourite - underdog) * scale).copysign(gap);
    let curvature = weight * (underdog * scale) * (favourite * scale);
    // In place of a misfit, the skew that the estimate of the ridge needs.
    LossTerms { curvature, descent: 0.5 * weight * (margin - expected), misfit: curvature * gap * expected }
}
