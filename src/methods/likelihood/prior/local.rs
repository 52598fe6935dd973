//! How strong the local prior should be.

use super::schedule::{Schedule, Trend};
use crate::solver::laplacian::Prior;

/// In units of an item's curvature. A stronger prior would only slow the solver.
pub(super) const STRONGEST: f64 = 16.0;

/// The most that it may take off a trend. More would improve the order no further, and distort the scale.
const MOST_SHRINKAGE: f64 = 0.17;

/// So few items have little noise to average out, and get half of the weight.
const FEW_ITEMS: f64 = 15.0;

/// A ridge this far below the slowest mode's own precision shrinks nothing, and only keeps the scores finite.
const HARMLESS: f64 = 0.01;

/// The scores' spread about their opponents' is often far below its own error, so it counts from so many of those.
const BEYOND_DOUBT: f64 = 3.0;

pub(super) struct Local {
    /// In units of an item's curvature.
    pub prior: Prior,
    /// The share that it takes off the trend.
    pub shrinkage: f64,
    /// The share of its variance that scores really have about their opponents'.
    pub real_share: f64,
}

impl Local {
    /// As strong as the scores' spread about their opponents' and their trend allow.
    pub fn new(schedule: &Schedule) -> Self {
        let Schedule { trend, items, slowest, noise, total, fast, fast_error, .. } = *schedule;
        let roughness = (fast / noise / (1.0 + BEYOND_DOUBT * fast_error) - 1.0).max(0.0);
        let by_trend = trend.map_or(f64::INFINITY, |trend| weight_for(trend, items));
        let weight = by_trend.min(1.0 / roughness).min(STRONGEST);
        // Opponents are a sample, so their mean varies at least as the gaps do.
        let real_roughness = fast.max(total) / noise - 1.0;
        Self {
            prior: Prior { ridge: HARMLESS * slowest, local: weight, walk: 0.0 },
            shrinkage: trend.map_or(0.0, |trend| weight * trend.eigenvalue),
            real_share: (weight * real_roughness).clamp(0.0, 1.0),
        }
    }
}

/// The prior takes weight * eigenvalue off the trend, so the clearer that is beside the items' noise, the weaker it
/// must be. This is close to the peak of the marginal likelihood for one slow mode among many fast ones.
fn weight_for(trend: Trend, items: f64) -> f64 {
    let root = libm::cbrt(items / (trend.evidence * trend.eigenvalue));
    let weight = root * root / (root + 0.5) / (1.0 + (FEW_ITEMS / items).powi(2));
    weight.min(MOST_SHRINKAGE / trend.eigenvalue)
}
