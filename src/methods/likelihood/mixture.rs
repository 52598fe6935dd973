//! The law of a residual: Gaussian noise, or an outlier drawn uniformly from [-M, M].

use std::f64::consts::TAU;

use super::exponential::exp_minus;
use crate::matrix::Graph;
use crate::parallel::{Communicator, vector};

/// Margins below this share of the largest count as 0, and so do remainders.
const ROUNDING: f64 = 1e-9;

/// A step this far below the smallest margin is no grid.
const FINEST_GRID: f64 = 1e-3;

/// The changes at which a mixture has settled: in the share of good margins, and relative to the noise.
const SETTLED_SHARE: f64 = 1e-3;
const SETTLED_NOISE: f64 = 0.01;

/// The two kinds of margin.
#[derive(Clone, Copy)]
pub(crate) struct Mixture {
    pub good: f64,
    pub noise: f64,
    /// 1 / (2 noise^2).
    sharpness: f64,
    /// The odds that a margin with no residual at all is an outlier.
    base_odds: f64,
}

impl Mixture {
    pub fn new(good: f64, noise: f64, largest: f64) -> Self {
        let good = good.clamp(1e-3, 1.0 - 1e-9);
        let base_odds = (1.0 - good) / (2.0 * largest) * noise * TAU.sqrt() / good;
        Self { good, noise, sharpness: 0.5 / (noise * noise), base_odds }
    }

    pub fn is_near(self, other: Self) -> bool {
        self.has_share_of(other) && (self.noise / other.noise - 1.0).abs() <= SETTLED_NOISE
    }

    pub fn has_share_of(self, other: Self) -> bool {
        (self.good - other.good).abs() <= SETTLED_SHARE
    }

    /// The odds that a margin with this residual is good.
    #[inline(always)]
    pub fn odds(&self, residual: f64) -> f64 {
        self.closeness(residual) / self.base_odds
    }

    #[inline(always)]
    pub fn probability_good(&self, residual: f64) -> f64 {
        let [numerator, denominator] = exp_minus(self.sharpness * residual * residual);
        numerator / (numerator + self.base_odds * denominator)
    }

    pub fn log_density(&self, residual: f64) -> f64 {
        ((self.closeness(residual) + self.base_odds) * self.good / (self.noise * TAU.sqrt())).ln()
    }

    #[inline(always)]
    fn closeness(&self, residual: f64) -> f64 {
        let [numerator, denominator] = exp_minus(self.sharpness * residual * residual);
        numerator / denominator
    }
}

/// The mean log density of residuals under the Gaussian that fits them.
pub(crate) fn gaussian_log_density(noise: f64) -> f64 {
    -0.5 - (noise * TAU.sqrt()).ln()
}

/// The values that margins take.
#[derive(Clone, Copy)]
pub(super) struct Range {
    largest: f64,
    /// The largest step of which every margin is a multiple, or 0 if they lie on no grid.
    grid: f64,
}

impl Range {
    pub fn of(graph: &Graph, comm: &dyn Communicator) -> Self {
        let largest = comm.max(vector::largest(&graph.margin));
        let finest = -comm.max(-grid_step(&graph.margin, ROUNDING * largest));
        Self { largest, grid: if finest.is_finite() { finest } else { 0.0 } }
    }

    pub fn mixture(self, good: f64, variance: f64) -> Mixture {
        // Whole-number margins often match exactly, which must not pass for an absence of noise.
        let least_noise = (0.5 * self.grid).max(1e-15 * self.largest);
        // On a coarse scale, such as -2 to 2, a range of only [-M, M] would explain every margin as an outlier.
        Mixture::new(good, variance.sqrt().max(least_noise), self.largest + 1.5 * self.grid)
    }
}

/// The greatest common divisor of the margins above `negligible`: 0 if there is none, and infinite without such margins.
fn grid_step(margins: &[f64], negligible: f64) -> f64 {
    let mut smallest = f64::INFINITY;
    let mut step = f64::INFINITY;
    for size in margins.iter().map(|margin| margin.abs()).filter(|&size| size > negligible) {
        smallest = smallest.min(size);
        if step.is_infinite() {
            step = size;
        }
        // Euclid's algorithm, with the nearest multiple.
        let mut other = size;
        loop {
            let rest = (other - (other / step).round_ties_even() * step).abs();
            if rest <= ROUNDING * size {
                break;
            }
            (other, step) = (step, rest);
        }
        if step < FINEST_GRID * FINEST_GRID * smallest {
            return 0.0;
        }
    }
    if step < FINEST_GRID * smallest { 0.0 } else { step }
}
