//! When a solve stops, and the record of why it did.

use crate::{Progress, Result};

/// An estimate stops a little early in the tolerance's favour, so that the check passes at the first try.
const SAFETY_MARGIN: f64 = 0.95;

/// No estimate below this can be trusted.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A solve that is still above this residual when its patience ends is given up.
const HEADWAY: f64 = 1e-3;

/// When to stop.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub tol: f64,
    pub max_products: usize,
    /// The products after which an eigensolver that has made little headway gives up.
    pub patience: Option<usize>,
    pub progress: &'a Progress,
}

impl Limits<'_> {
    /// Whether a running estimate of the residual is small enough to stop on.
    pub fn accepts(&self, estimate: f64) -> bool {
        estimate <= (SAFETY_MARGIN * self.tol).max(ROUNDING)
    }

    pub fn gives_up(&self, products: usize, residual: f64) -> bool {
        residual > HEADWAY && self.patience.is_some_and(|patience| products >= patience)
    }

    /// The limits that remain after `products`.
    pub fn after(self, products: usize) -> Self {
        Self { max_products: self.max_products.saturating_sub(products), ..self }
    }

    /// Reports progress as the share of the wanted digits that `residual` has.
    pub fn report(&self, residual: f64) -> Result<()> {
        self.progress.report("solving", Some((residual.ln() / self.tol.ln()).clamp(0.0, 1.0)))
    }
}

/// Why a solve stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The residual met the tolerance.
    Converged,
    /// The products ran out first.
    OutOfProducts,
    /// The residual stopped falling, so more products would not help.
    Stalled,
}

/// The evidence that a solve is finished.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// Whether the residual, recomputed from the answer, met the tolerance.
    pub converged: bool,
    /// Why the solve stopped.
    pub stop: StopReason,
    /// The relative residual.
    pub residual: f64,
    /// Real matrix-vector products used, those of the final check among them.
    pub products: usize,
}

impl Convergence {
    /// The record of an answer that needed no iteration.
    pub(crate) const EXACT: Self = Self::new(StopReason::Converged, 0.0, 0);

    /// The record once something that the answer needs has run out of products.
    pub(crate) fn cut_short(self) -> Self {
        Self::new(StopReason::OutOfProducts, if self.converged { 1.0 } else { self.residual }, self.products)
    }

    pub(crate) const fn new(stop: StopReason, residual: f64, products: usize) -> Self {
        Self { converged: matches!(stop, StopReason::Converged), stop, residual, products }
    }
}
