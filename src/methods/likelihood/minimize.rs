//! Newton's method, for every design, loss and prior.

use super::objective::{Direction, HARMLESS_RATIO, Objective};
use crate::Result;
use crate::methods::Problem;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::solver::laplacian::Norm;
use crate::solver::{Convergence, Run, StopReason, if_finished};

const MOST_STEPS: usize = 200;

/// A step aims this far below the tolerance, since the worst item is further off than the usual one.
const STEP_MARGIN: f64 = 0.2;

/// The accuracy of a step that is far from the answer, or after which the objective will change anyway.
pub(super) const ROUGH: f64 = 0.02;

/// Over a longer change of a gap in log-odds, the curvature says nothing.
const LONGEST_CHANGE: f64 = 5.0;

/// A line search gives up at this share of a step.
const SHORTEST_SHARE: f64 = 1e-6;

/// Scores below this share of the margins are measured against the margins, whose rounding error they are made of.
const NEGLIGIBLE_SCORES: f64 = 1e-5;

/// Moves to the minimum, to within `tol` and the problem's budget. The record says how far it got, and why it stopped.
pub(super) fn minimize(objective: &mut Objective, tol: f64) -> Result<Convergence> {
    let mut residual = 1.0;
    let stop = if_finished(iterate(objective, tol, &mut residual))?.unwrap_or(StopReason::OutOfProducts);
    Ok(Convergence::new(stop, residual, objective.problem.budget.spent()))
}

fn iterate(objective: &mut Objective, tol: f64, residual: &mut f64) -> Run<StopReason> {
    let is_quadratic = !objective.loss.is_logistic();
    objective.problem.budget.spend(0)?;
    for steps in 0..MOST_STEPS {
        let descent = objective.descent()?;
        let last = std::mem::replace(residual, objective.residual(&descent, tol)?);
        if *residual <= tol {
            return Ok(StopReason::Converged);
        }
        // One step solves a quadratic, and more only mend its rounding. The first residual is of a rough fit.
        if is_quadratic && steps > 1 && *residual > last / 2.0 {
            break;
        }
        // Far from the answer an exact step is wasted; near it, accuracy to match keeps convergence quadratic.
        let needed = STEP_MARGIN * tol / *residual;
        let accuracy = if is_quadratic { needed } else { needed.max(*residual).min(ROUGH) };
        step_along(objective, &descent, Norm::Scores, accuracy)?;
    }
    Ok(StopReason::Stalled)
}

/// What a step did.
pub(super) struct Step {
    /// The length of the change in the scores.
    pub length: f64,
    /// What it takes off a weighted sum of squares.
    pub decrement: f64,
}

/// One step, for a client that then changes the loss or the prior. It shrinks its own error by `accuracy`.
pub(super) fn step(objective: &mut Objective, norm: Norm, accuracy: f64) -> Run<Step> {
    let descent = objective.descent()?;
    step_along(objective, &descent, norm, accuracy)
}

fn step_along(objective: &mut Objective, descent: &Direction, norm: Norm, accuracy: f64) -> Run<Step> {
    let (step, record) = objective.newton_step(descent, norm, accuracy)?;
    let decrement = objective.dot(descent, &step);
    let is_quadratic = !objective.loss.is_logistic();
    let mut share = if is_quadratic { 1.0 } else { safe_share(&objective.problem, &step) };
    objective.advance(&step, share);
    objective.problem.budget.charge(record)?;
    // Go back by halves, while the step ends well past the minimum along its line.
    while !is_quadratic && share > SHORTEST_SHARE {
        let there = objective.descent()?;
        if objective.dot(&there, &step) >= -0.5 * decrement {
            break;
        }
        share /= 2.0;
        objective.advance(&step, -share);
    }
    Ok(Step { length: share * objective.problem.comm.norm(&step.scores), decrement })
}

/// The slope along a step does not notice a light comparison that is overshot, so no two scores may part much at once.
fn safe_share(&Problem { graph, teams, comm, .. }: &Problem, step: &Direction) -> f64 {
    if let Some(teams) = teams {
        return (LONGEST_CHANGE / teams.largest(|row| teams.rows.lead(&step.scores, row).abs())).min(1.0);
    }
    if 2.0 * comm.max(vector::largest(&step.scores)) <= LONGEST_CHANGE {
        return 1.0;
    }
    let changes = &*comm.gather(&step.scores);
    let longest = graph.largest(comm, |a, b, _| (changes[a] - changes[b]).abs());
    (LONGEST_CHANGE / longest).min(1.0)
}

impl Objective<'_> {
    /// The furthest that any item seems to be from its place, relative to the largest score.
    /// The gradient alone would not do: heavy comparisons would drown out the others.
    fn residual(&mut self, descent: &Direction, tol: f64) -> Run<f64> {
        let residual = self.estimated_residual(descent);
        if residual > tol || descent.effects.is_empty() {
            return Ok(residual);
        }
        // An effect and the scores that mimic it can be far off together, which neither shows alone.
        self.update_evidence()?;
        let residual = self.estimated_residual(descent);
        self.hessian.eliminates_scores |= residual > tol;
        Ok(residual)
    }

    fn estimated_residual(&mut self, descent: &Direction) -> f64 {
        let comm = self.problem.comm;
        let errors = self.laplacian(self.is_stiff(), &[]).estimate(comm, vector::copy(&descent.scores));
        let error = comm.max(vector::largest(&errors));
        let margin = (self.problem.graph.sums[1] / self.statistics.weight).sqrt();
        let sizes = &self.hessian.term_sizes;
        let reach = |j: usize| (self.effects[j] * sizes[j]).abs();
        let effects_size = (0..sizes.len()).map(reach).fold(0.0, f64::max).min(margin);
        let size = comm.max(vector::largest(&self.scores)).max(effects_size).max(error);
        // A prior far stronger than the data shrinks the scores and their rounding errors alike.
        let shrinkage = (self.hessian.weights.1 / self.prior.ridge).min(1.0);
        let size = size.max(NEGLIGIBLE_SCORES * shrinkage * margin);
        let of_effect = |(j, error): (usize, f64)| {
            let error = (error * sizes[j]).abs();
            error * inverse_or_zero(size.max(reach(j)).max(error))
        };
        let of_scores = self.hidden_error() * error * inverse_or_zero(size);
        self.effect_errors(descent).into_iter().enumerate().map(of_effect).fold(of_scores, f64::max)
    }

    /// How many times the diagonal can understate an error: a group bound by heavy comparisons drifts as one.
    pub fn hidden_error(&self) -> f64 {
        let sees_groups = self.is_stiff() || self.hessian.preconditioner.is_factored();
        if sees_groups { 1.0 } else { (self.weight_ratio() / HARMLESS_RATIO).max(1.0) }
    }
}
