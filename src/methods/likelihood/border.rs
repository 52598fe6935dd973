//! The dense columns with which the covariates border the Laplacian. `bordered_step.rs` has the notation.

use crate::solver::dense::{Cholesky, Triangle};
use crate::solver::laplacian::Prior;

/// The sums over all comparisons that involve a covariate z.
#[derive(Default)]
pub(super) struct Border {
    /// C: for each effect, each item's net sum of curvature * z.
    pub coupling: Vec<Vec<f64>>,
    /// G without the prior: the sums of curvature * z * z'.
    pub curvature: Triangle,
    /// The sums of descent * z.
    pub descent: Vec<f64>,
}

/// What is known of the effects once the scores have adapted to them.
pub(super) struct Evidence {
    /// A^-1 C: how far a unit of each effect moves the scores back.
    pub shifts: Vec<Vec<f64>>,
    /// Of S.
    pub factor: Cholesky,
    /// The prior that it holds for, until the next linearization.
    pub made_with: Option<Prior>,
}

impl Evidence {
    /// The independent ways in which doubt about the effects moves the scores, each by one standard deviation.
    pub fn modes(&self) -> Vec<Vec<f64>> {
        self.factor.forward_vectors(self.shifts.clone())
    }
}
