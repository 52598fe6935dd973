//! How far a fit still is from its answer, judged item by item.

use super::newton::{Accuracy, Direction, HARMLESS_RATIO, Newton};
use crate::Result;
use crate::parallel::vector;

/// Scores below this share of the margins are measured against the margins, whose rounding error they are made of.
const NEGLIGIBLE_SCORES: f64 = 1e-5;

impl Newton<'_> {
    /// The furthest that any item seems to be from its place, relative to the largest score.
    ///
    /// The gradient alone would not do: heavy comparisons would drown out the others.
    pub fn residual(&mut self, descent: &Direction) -> Result<f64> {
        let tol = self.problem.options.tol;
        let residual = self.estimated_residual(descent);
        if residual > tol || descent.effects.is_empty() {
            return Ok(residual);
        }
        // An effect and the scores that mimic it can be far off together, which neither shows alone.
        self.update_evidence()?;
        let residual = self.estimated_residual(descent);
        self.eliminates_scores |= residual > tol;
        Ok(residual)
    }

    fn estimated_residual(&mut self, descent: &Direction) -> f64 {
        let comm = self.problem.comm;
        let errors =
            self.with_laplacian(self.is_stiff(), |system| system.estimate(comm, vector::copy(&descent.scores)));
        let error = comm.max(vector::largest(&errors));
        let totals = &self.graph.totals;
        let mean_square = |i: usize| [totals[i].squares * vector::inverse_or_zero(totals[i].weight)];
        let margin = (comm.sum_over(totals.len(), mean_square)[0] / self.graph.items() as f64).sqrt();
        let reach = |j: usize| (self.effects[j] * self.covariate_sizes[j]).abs();
        let effects_size = (0..descent.effects.len()).map(reach).fold(0.0, f64::max).min(margin);
        let size = comm.max(vector::largest(&self.scores)).max(effects_size).max(error);
        // A prior far stronger than the data shrinks the scores and their rounding errors alike.
        let shrinkage = (self.weights.1 / self.prior.ridge).min(1.0);
        let size = size.max(NEGLIGIBLE_SCORES * shrinkage * margin);
        let of_effect = |(j, error): (usize, f64)| {
            let error = (error * self.covariate_sizes[j]).abs();
            error * vector::inverse_or_zero(size.max(reach(j)).max(error))
        };
        let of_scores = self.hidden_error() * error * vector::inverse_or_zero(size);
        self.effect_errors(descent).into_iter().enumerate().map(of_effect).fold(of_scores, f64::max)
    }

    /// How many times the diagonal can understate an error: a group bound by heavy comparisons drifts as one.
    fn hidden_error(&self) -> f64 {
        if self.is_stiff() || self.preconditioner.is_factored() {
            1.0
        } else {
            (self.weight_ratio() / HARMLESS_RATIO).max(1.0)
        }
    }

    /// The accuracy to ask of a step that is to shrink the true error by `factor`.
    pub fn accuracy_for(&self, factor: f64) -> Accuracy {
        Accuracy::Scores(factor / self.hidden_error())
    }
}
