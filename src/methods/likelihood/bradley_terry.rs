//! Bradley-Terry: scores are log-odds of winning, fitted by Newton steps. A margin y is the win share (1 + y) / 2.

use super::loss::{LossTerms, exp_minus};
use super::newton::Newton;
use crate::diagnostics::{Setting, message};
use crate::matrix::Opponents;
use crate::methods::{Method, Problem, Reads, Solution, Spec, Units};
use crate::{Error, Result};

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::Signs,
    units: Units::LogOdds,
    offers: &[Setting::Home, Setting::HalfLife, Setting::Prior, Setting::Intervals],
    compared_by_default: true,
    solve: fit,
};

/// The estimated prior is followed for at most this many steps, and then held.
const PRIOR_STEPS: usize = 30;

const MOST_STEPS: usize = 200;

pub(crate) fn fit(problem: &Problem) -> Result<Solution> {
    if problem.options.prior == Some(0.0) {
        require_finite_answer(problem)?;
    }
    let tol = problem.options.tol;
    let mut newton = Newton::new(problem);
    newton.vary_curvature();
    newton.linearize(loss);
    let (mut prior, mut settled) = (problem.options.prior.unwrap_or(1.0), problem.options.prior.is_some());
    let mut steps = 0;
    let residual = loop {
        if !settled && steps > 0 {
            let last = prior;
            prior = estimate_prior(&newton, last);
            settled = (prior - last).abs() <= 0.02 * prior || steps >= PRIOR_STEPS;
        }
        let descent = newton.descent(prior);
        let residual = newton.residual(&descent);
        if (residual <= tol && (settled || steps == 0)) || steps == MOST_STEPS || !newton.has_budget() {
            break residual;
        }
        // Far from the answer an exact step is wasted; near it, accuracy to match keeps convergence quadratic.
        let step = newton.step(&descent, prior, residual.max(0.3 * tol / residual).min(0.01))?;
        let slope = newton.dot(&descent, &step);
        let mut share = 1.0;
        newton.advance(&step, share);
        newton.linearize(loss);
        while newton.dot(&newton.descent(prior), &step) < -0.5 * slope && share > 1e-6 && newton.has_budget() {
            // The step went well past the minimum along its line.
            share /= 2.0;
            newton.advance(&step, -share);
            newton.linearize(loss);
        }
        steps += 1;
    };
    let record = newton.record(residual <= tol, residual);
    newton.finish(Method::BradleyTerry, record, prior, 1.0)
}

#[inline(always)]
fn loss(gap: f64, margin: f64, weight: f64) -> LossTerms {
    // Written in abs(gap), so that nothing overflows and the two ends of a comparison agree exactly.
    let odds = exp_minus(gap.abs());
    let favourite = 1.0 / (1.0 + odds);
    let expected = ((1.0 - odds) * favourite).copysign(gap);
    LossTerms {
        curvature: weight * odds * favourite * favourite,
        descent: 0.5 * weight * (margin - expected),
        misfit: 0.0,
    }
}

/// One over the score variance: the number of scores that the data pins down, over their squared size.
/// Two imagined scores of size 1 keep it sensible when there is little data.
fn estimate_prior(newton: &Newton, prior: f64) -> f64 {
    let (scores, item_terms) = (&newton.scores, &newton.item_terms);
    let terms = |i: usize| [item_terms[i].curvature / (item_terms[i].curvature + prior), scores[i] * scores[i]];
    let [seen, spread] = newton.problem.comm.sum_over(scores.len(), terms);
    (seen + 2.0) / (spread + 2.0)
}

/// Without a prior, scores are finite only if every group of items drops a point to the rest.
fn require_finite_answer(problem: &Problem) -> Result<()> {
    let (opponents, items) = (Opponents::new(problem.graph), problem.graph.items());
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
    let (mut seen, mut top) = (vec![false; items], 0);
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
    Err(Error::data(message!("{who}, so no finite answer exists with {}", Setting::Prior.to(0)))
        .with_help(message!("leave {} out, or give it a positive value", Setting::Prior)))
}
