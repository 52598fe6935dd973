//! The law of a residual: Gaussian noise, or an outlier drawn uniformly from [-M, M].

use std::f64::consts::TAU;

use super::loss::exp_minus;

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

    /// The odds that a margin with this residual is good.
    #[inline(always)]
    pub fn odds(&self, miss: f64) -> f64 {
        self.closeness(miss) / self.base_odds
    }

    #[inline(always)]
    pub fn probability_good(&self, miss: f64) -> f64 {
        let closeness = self.closeness(miss);
        closeness / (closeness + self.base_odds)
    }

    pub fn log_density(&self, miss: f64) -> f64 {
        ((self.closeness(miss) + self.base_odds) * self.good / (self.noise * TAU.sqrt())).ln()
    }

    #[inline(always)]
    fn closeness(&self, miss: f64) -> f64 {
        exp_minus(self.sharpness * miss * miss)
    }
}

/// The mean log density of residuals under the Gaussian that fits them.
pub(crate) fn gaussian_log_density(noise: f64) -> f64 {
    -0.5 - (noise * TAU.sqrt()).ln()
}
