//! What it costs when a comparison misses its gap.

use super::exponential::exp_minus;
use super::mixture::Mixture;

#[derive(Clone, Copy)]
pub(crate) enum Loss {
    Gaussian,
    /// The gap is the log-odds of a win, and a margin y the share (1 + y) / 2 of one.
    Logistic,
    /// Gaussian, with each comparison weighted by its chance of being no outlier.
    Mixture(Mixture),
}

/// One comparison's loss near the current gap. It is the same from either item's side, but for the descent's sign.
#[derive(Clone, Copy)]
pub(super) struct LossTerms {
    pub curvature: f64,
    /// Minus the slope.
    pub descent: f64,
    /// The weighted squared residual. For wins it is the skew, curvature * gap * tanh(gap / 2).
    pub misfit: f64,
}

impl Loss {
    pub fn is_logistic(self) -> bool {
        matches!(self, Self::Logistic)
    }

    /// For designs whose rows cost far more than this choice.
    #[inline]
    pub(super) fn terms(self, gap: f64, margin: f64, weight: f64) -> LossTerms {
        match self {
            Self::Gaussian => gaussian(gap, margin, weight),
            Self::Logistic => logistic(gap, margin, weight),
            Self::Mixture(mixture) => mixed(mixture)(gap, margin, weight),
        }
    }
}

#[inline(always)]
pub(super) fn gaussian(gap: f64, margin: f64, weight: f64) -> LossTerms {
    let residual = margin - gap;
    LossTerms { curvature: weight, descent: weight * residual, misfit: weight * residual * residual }
}

#[inline(always)]
pub(super) fn logistic(gap: f64, margin: f64, weight: f64) -> LossTerms {
    // Written in abs(gap), so that nothing overflows and the two ends of a comparison agree exactly.
    let [underdog, favourite] = exp_minus(gap.abs());
    let scale = 1.0 / (favourite + underdog);
    let expected = ((favourite - underdog) * scale).copysign(gap);
    let curvature = weight * (underdog * scale) * (favourite * scale);
    LossTerms { curvature, descent: 0.5 * weight * (margin - expected), misfit: curvature * gap * expected }
}

pub(super) fn mixed(mixture: Mixture) -> impl Fn(f64, f64, f64) -> LossTerms + Sync {
    #[inline(always)]
    move |gap, margin, weight| gaussian(gap, margin, weight * mixture.probability_good(margin - gap))
}
