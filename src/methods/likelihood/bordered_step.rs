//! The covariates' part of a Newton step.
//!
//! Their effects border the Laplacian A with a few dense columns, so the Hessian is [A C; C' G]. Eliminating the effects
//! leaves A - C G^-1 C', which takes one solve. Eliminating the scores leaves the evidence S = G - C' A^-1 C, which
//! takes a solve for each effect. S gives the standard errors, and steps that stay exact where it is far below G.

use super::border::Evidence;
use super::newton::{Direction, Newton};
use crate::Result;
use crate::methods::Effects;
use crate::parallel::vector::{self, dot};
use crate::solver::dense::{Cholesky, Triangle};
use crate::solver::laplacian::Norm;

/// An effect is lost if all but this share of its curvature cancels, which leaves only rounding errors.
const LEAST_EVIDENCE: f64 = 1e3 * f64::EPSILON;

/// The error of S goes with the square of that of A^-1 C, so a rough solve will do unless the graph has slow modes
/// or the scores mimic most of a covariate.
const ROUGH_TOL: f64 = 0.02;
const EXACT_TOL: f64 = 1e-8;
const WELL_MIXED_PRODUCTS: usize = 4;
const AMPLE_EVIDENCE: f64 = 0.25;

impl Evidence {
    /// The effects' part of the Newton step for `descent`.
    fn step(&self, descent: &Direction) -> Vec<f64> {
        let left = descent.effects.iter().zip(&self.shifts).map(|(own, shift)| own - dot(shift, &descent.scores));
        self.factor.solve(left.collect())
    }
}

impl Newton<'_> {
    /// The weight that pulls effect `number` to 0. Only the home edge has one, since its unit is known.
    /// Items of equal strength call for a strong prior, which says nothing about that edge.
    pub(super) fn effect_prior(&self, number: usize) -> f64 {
        let is_home = matches!(self.problem.effects, Effects::Fitted(names) if number == names.len());
        if is_home { (self.prior.ridge + self.prior.local).min(1.0) } else { 0.0 }
    }

    /// G.
    fn effect_curvature(&self) -> Triangle {
        let mut curvature = self.border.curvature.clone();
        curvature.iter_mut().enumerate().for_each(|(j, row)| row[j] += self.effect_prior(j));
        curvature
    }

    fn factored(&self, matrix: Triangle, least_share: f64) -> Cholesky {
        Cholesky::new(matrix, |j| least_share * self.border.curvature[j][j])
    }

    /// The first effect of which the comparisons, as they are now weighted, say nothing.
    pub(super) fn lost_effect(&self) -> Option<usize> {
        let in_evidence = self.evidence.as_ref().and_then(|evidence| evidence.factor.dropped().next());
        in_evidence.or_else(|| self.factored(self.effect_curvature(), LEAST_EVIDENCE).dropped().next())
    }

    /// How far each fitted effect seems to be from its place.
    pub(super) fn effect_errors(&self, descent: &Direction) -> Vec<f64> {
        match &self.evidence {
            Some(evidence) => evidence.step(descent),
            None => self.factored(self.effect_curvature(), LEAST_EVIDENCE).solve(descent.effects.clone()),
        }
    }

    /// The Newton step where there are effects to fit.
    pub(super) fn bordered_step(&mut self, descent: &Direction, norm: Norm, tol: f64) -> Result<Direction> {
        if self.eliminates_scores {
            let evidence = self.evidence_within(norm, tol.min(EXACT_TOL))?;
            let mut scores = self.solve(descent.scores.clone(), &[], norm, tol)?;
            let effects = evidence.step(descent);
            effects
                .iter()
                .zip(&evidence.shifts)
                .for_each(|(effect, shift)| vector::add_scaled(&mut scores, -effect, shift));
            self.evidence = Some(evidence);
            return Ok(Direction { scores, effects });
        }
        // With G = L L' and U = C L'^-1, the matrix is A - U U'.
        let factor = self.factored(self.effect_curvature(), LEAST_EVIDENCE);
        let mut rhs = descent.scores.clone();
        for (effect, coupling) in factor.solve(descent.effects.clone()).iter().zip(&self.border.coupling) {
            vector::add_scaled(&mut rhs, -effect, coupling);
        }
        let scores = self.solve(rhs, &factor.forward_vectors(self.border.coupling.clone()), norm, tol)?;
        let left =
            descent.effects.iter().zip(&self.border.coupling).map(|(own, coupling)| own - dot(coupling, &scores));
        Ok(Direction { effects: factor.solve(left.collect()), scores })
    }

    /// Brings the evidence up to the last linearization and the current prior.
    pub(super) fn update_evidence(&mut self) -> Result<()> {
        if self.evidence.as_ref().is_some_and(|evidence| evidence.made_with == Some(self.prior)) {
            return Ok(());
        }
        let rough = if self.eliminates_scores { None } else { self.rough_evidence()? };
        let norm = if self.is_stiff() { Norm::Scores } else { Norm::Energy };
        self.evidence = Some(rough.map_or_else(|| self.evidence_within(norm, EXACT_TOL), Ok)?);
        Ok(())
    }

    fn rough_evidence(&mut self) -> Result<Option<Evidence>> {
        let mut shifts = Vec::new();
        for coupling in self.border.coupling.clone() {
            let before = self.products;
            shifts.push(self.solve(coupling, &[], Norm::Energy, ROUGH_TOL)?);
            if self.products - before > WELL_MIXED_PRODUCTS * self.linearization_cost() {
                return Ok(None);
            }
        }
        let factor = self.factored(self.schur_complement(&shifts), AMPLE_EVIDENCE);
        let is_ample = factor.dropped().next().is_none();
        Ok(is_ample.then_some(Evidence { shifts, factor, made_with: Some(self.prior) }))
    }

    fn evidence_within(&mut self, norm: Norm, tol: f64) -> Result<Evidence> {
        let couplings = self.border.coupling.clone().into_iter();
        let shifts = couplings.map(|coupling| self.solve(coupling, &[], norm, tol)).collect::<Result<Vec<_>>>()?;
        let factor = self.factored(self.schur_complement(&shifts), LEAST_EVIDENCE);
        Ok(Evidence { shifts, factor, made_with: Some(self.prior) })
    }

    /// S = G - C' `shifts`.
    fn schur_complement(&self, shifts: &[Vec<f64>]) -> Triangle {
        let mut matrix = self.effect_curvature();
        for (row, coupling) in matrix.iter_mut().zip(&self.border.coupling) {
            row.iter_mut().zip(shifts).for_each(|(entry, shift)| *entry -= dot(coupling, shift));
        }
        matrix
    }
}
