//! One point of a sweep's grid.

use crate::model::Sparsity;

/// Peak use of a trial: the comparisons and the matrix, and the solver's basis.
const BYTES_PER_COMPARISON: f64 = 56.0;
pub(super) const BYTES_PER_ITEM: f64 = 600.0;

pub(super) type CellKey = (usize, usize, u64, u64);

/// One point of the grid, with its sparsity told in all three ways.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The number of items.
    pub n: usize,
    /// The probability that a pair is observed.
    pub p: f64,
    /// The share of good margins.
    pub eta: f64,
    /// The signal-to-noise ratio.
    pub snr: f64,
    /// `p n / ln n`.
    pub density: f64,
    /// Its place in [`Sweep::regimes`](super::Sweep::regimes), or 0 if there are none.
    pub regime: usize,
}

impl Cell {
    /// The number that was asked for stays exact, so that rows can be grouped by it.
    pub(super) fn new(regime: usize, n: usize, sparsity: Sparsity, eta: f64, best_snr: f64) -> Self {
        let p = sparsity.probability(n, eta * best_snr);
        let snr = if let Sparsity::Snr(snr) = sparsity { snr } else { eta * best_snr * p.sqrt() };
        let density =
            if let Sparsity::Density(density) = sparsity { density } else { p * n as f64 / libm::log(n as f64) };
        Self { n, p, eta, snr, density, regime }
    }

    pub(super) fn key(&self) -> CellKey {
        (self.regime, self.n, self.p.to_bits(), self.eta.to_bits())
    }

    /// `p n (n - 1) / 2`, which an instance has on average.
    pub fn comparisons(&self) -> f64 {
        self.p * self.n as f64 * (self.n - 1) as f64 / 2.0
    }

    /// The highest `p` at which a trial takes no more than half of this memory. The estimate is rough.
    pub(super) fn p_that_fits(n: usize, bytes: f64) -> f64 {
        let comparisons = (bytes / 2.0 - BYTES_PER_ITEM * n as f64) / BYTES_PER_COMPARISON;
        2.0 * comparisons / (n as f64 * (n - 1) as f64)
    }

    pub(super) fn bytes(&self) -> f64 {
        BYTES_PER_COMPARISON * self.comparisons() + BYTES_PER_ITEM * self.n as f64
    }
}
