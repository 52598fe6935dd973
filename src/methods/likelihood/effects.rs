//! The effects' part of a Newton step.
//!
//! They border the Laplacian A with a few dense columns, so the Hessian is [A C; C' G]. Eliminating the effects
//! leaves A - C G^-1 C', which takes one solve. Eliminating the scores leaves the evidence S = G - C' A^-1 C, which
//! takes a solve for each effect. S gives the standard errors, and steps that stay exact where it is far below G.

use super::objective::{Direction, Evidence, Objective};
use crate::parallel::vector::{self, dot};
use crate::solver::dense::Cholesky;
use crate::solver::laplacian::Norm;
use crate::solver::{Convergence, Run};

/// An effect is lost if all but this share of its curvature cancels, which leaves only rounding errors.
const LEAST_EVIDENCE: f64 = 1e3 * f64::EPSILON;

/// The error of S goes with the square of that of A^-1 C, so a rough solve will do unless the graph has slow modes
/// or the scores mimic most of a covariate.
const ROUGH_TOL: f64 = 0.02;
const EXACT_TOL: f64 = 1e-8;
const WELL_MIXED_STEPS: usize = 4;
const AMPLE_EVIDENCE: f64 = 0.25;

impl Objective<'_> {
    /// The factor of G - C' `shifts`. An effect is dropped if less than `least_share` of its curvature is left.
    fn factor_less(&self, shifts: &[Vec<f64>], least_share: f64) -> Cholesky {
        let border = &self.terms.border;
        let mut matrix = border.curvature.clone();
        for (j, (row, coupling)) in matrix.iter_mut().zip(&border.coupling).enumerate() {
            row[j] += self.effect_prior(j);
            row.iter_mut().zip(shifts).for_each(|(entry, shift)| *entry -= dot(coupling, shift));
        }
        Cholesky::new(matrix, |j| least_share * border.curvature[j][j])
    }

    /// The first effect of which the comparisons, as they are now weighted, say nothing.
    pub fn lost_effect(&self) -> Option<usize> {
        let in_evidence = self.hessian.evidence.as_ref().and_then(|evidence| evidence.factor.dropped().next());
        in_evidence.or_else(|| self.factor_less(&[], LEAST_EVIDENCE).dropped().next())
    }

    /// How far each fitted effect seems to be from its place. With current evidence, that is its Newton step.
    pub fn effect_errors(&self, descent: &Direction) -> Vec<f64> {
        let Some(Evidence { shifts, factor, .. }) = &self.hessian.evidence else {
            return self.factor_less(&[], LEAST_EVIDENCE).solve(descent.effects.clone());
        };
        factor.solve(less_dots(&descent.effects, shifts, &descent.scores))
    }

    /// The Newton step for `descent`, and the record of its last solve.
    pub fn newton_step(&mut self, descent: &Direction, norm: Norm, tol: f64) -> Run<(Direction, Convergence)> {
        let mut rhs = vector::copy(&descent.scores);
        if !descent.effects.is_empty() && self.eliminates_scores() {
            self.find_evidence(norm, tol.min(EXACT_TOL), LEAST_EVIDENCE, usize::MAX)?;
            let effects = self.effect_errors(descent);
            let (mut scores, record) = self.solve(rhs, &[], norm, tol)?;
            subtract(&mut scores, &effects, self.hessian.evidence.iter().flat_map(|evidence| &evidence.shifts));
            return Ok((Direction { scores, effects }, record));
        }
        // With G = L L' and U = C L'^-1, the matrix is A - U U'.
        let factor = self.factor_less(&[], LEAST_EVIDENCE);
        subtract(&mut rhs, &factor.solve(descent.effects.clone()), &self.terms.border.coupling);
        let low_rank = factor.forward_vectors(self.terms.border.coupling.clone());
        let (scores, record) = self.solve(rhs, &low_rank, norm, tol)?;
        let effects = factor.solve(less_dots(&descent.effects, &self.terms.border.coupling, &scores));
        Ok((Direction { scores, effects }, record))
    }

    fn eliminates_scores(&self) -> bool {
        self.hessian.eliminates_scores || self.is_stiff()
    }

    /// Has the next evidence made by exact solves, for a client that uses its shifts and not only its factor.
    pub fn require_exact_evidence(&mut self) {
        self.hessian.eliminates_scores = true;
        self.hessian.evidence.iter_mut().for_each(|evidence| evidence.made_with = None);
    }

    /// Brings the evidence up to the current scores and prior.
    pub fn update_evidence(&mut self) -> Run<()> {
        self.linearize()?;
        let is_current = self.hessian.evidence.as_ref().is_some_and(|evidence| evidence.made_with == Some(self.prior));
        if is_current || self.problem.fitted_effects().is_empty() {
            return Ok(());
        }
        if self.eliminates_scores() || !self.find_evidence(Norm::Energy, ROUGH_TOL, AMPLE_EVIDENCE, WELL_MIXED_STEPS)? {
            let norm = if self.is_stiff() { Norm::Scores } else { Norm::Energy };
            self.find_evidence(norm, EXACT_TOL, LEAST_EVIDENCE, usize::MAX)?;
        }
        Ok(())
    }

    /// Returns whether each solve took at most `most_steps`, and each effect kept its `least_share`.
    fn find_evidence(&mut self, norm: Norm, tol: f64, least_share: f64, most_steps: usize) -> Run<bool> {
        let mut shifts = Vec::new();
        for coupling in self.terms.border.coupling.clone() {
            let (shift, record) = self.solve(coupling, &[], norm, tol)?;
            self.problem.budget.charge(record)?;
            if record.products / self.products_a_step() > most_steps {
                return Ok(false);
            }
            shifts.push(shift);
        }
        let factor = self.factor_less(&shifts, least_share);
        let keeps_all = factor.dropped().next().is_none();
        self.hessian.evidence = Some(Evidence { shifts, factor, made_with: Some(self.prior) });
        Ok(keeps_all)
    }
}

/// Each of `values` less the dot product of its column with `x`.
fn less_dots(values: &[f64], columns: &[Vec<f64>], x: &[f64]) -> Vec<f64> {
    values.iter().zip(columns).map(|(value, column)| value - dot(column, x)).collect()
}

/// Takes each of the `columns`, times its factor, off `x`.
fn subtract<'c>(x: &mut [f64], factors: &[f64], columns: impl IntoIterator<Item = &'c Vec<f64>>) {
    factors.iter().zip(columns).for_each(|(factor, column)| vector::add_scaled(x, -factor, column));
}
