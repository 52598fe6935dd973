//! What a method says about one component.

use std::fmt;

use super::method::Method;
use crate::diagnostics::Setting;

/// Below this alignment a spectral result is not trusted.
pub(crate) const MIN_ALIGNMENT: f64 = 0.9;

/// `auto` does not try the spectral method on fewer items.
pub(crate) const MIN_SPECTRAL_ITEMS: usize = 100;

/// How one connected component was ranked.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ComponentReport {
    /// The number of items.
    pub items: usize,
    /// The method that gave the scores; never [`Method::Auto`].
    pub method: Method,
    /// Why that method.
    pub reason: Reason,
    /// Every method that ran, in order. Only `auto` runs more than one.
    pub stages: Vec<Method>,
    /// Whether the method met its tolerance.
    pub converged: bool,
    /// The final relative residual; for `robust`, the last relative change of the scores.
    #[cfg_attr(feature = "files", serde(with = "crate::comparisons::unbounded"))]
    pub residual: f64,
    /// Passes over the matrix, in all stages.
    pub products: usize,
    /// The top eigenvalue, if a spectral method ran.
    pub eigenvalue: Option<f64>,
    /// The spectral method's check on itself, from 0 to 1, if one ran.
    pub alignment: Option<f64>,
    /// How hard each score was pulled to 0, if the method has a prior.
    pub prior: Option<f64>,
    /// How hard each score was pulled to the mean of its opponents' scores, where items meet their near equals.
    pub local_prior: Option<f64>,
    /// The standard deviation of a margin about its prediction; for `robust`, of a good margin.
    pub noise: Option<f64>,
    /// The share of comparisons that `robust` takes for outliers.
    pub outlier_share: Option<f64>,
    pub(crate) prior_basis: PriorBasis,
    /// The noise of a new margin about its prediction, with the doubt about the fit.
    #[cfg_attr(feature = "files", serde(with = "crate::comparisons::unbounded"))]
    pub(crate) forecast_noise: f64,
}

/// Why a component got its prior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub(crate) enum PriorBasis {
    Given,
    /// No comparison is spare, so nothing can be estimated.
    Assumed,
    /// A ridge, since scores show no trend along the schedule.
    Unrelated,
    /// A ridge, since the file's own results made the trend.
    FollowsResults,
    /// A ridge, since they may have.
    Unclear,
    /// The local prior.
    Matched,
    /// A ridge that was asked for, and is kept weak because items meet their near equals.
    Sparing,
}

/// Why a component got its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Reason {
    /// The caller named it.
    Requested,
    /// The outcomes are wins, losses and draws.
    Wins,
    /// The spectral method passed its check, and least squares, which is more accurate still, gave the scores.
    Aligned,
    /// The spectral method failed its check.
    LowAlignment,
    /// The eigensolver did not converge promptly.
    SlowSpectral,
    /// The component is too small for the spectral method.
    FewItems,
    /// The spectral method cannot honour this flag.
    Flag(#[cfg_attr(feature = "files", serde(deserialize_with = "known_flag"))] FlagName),
    /// The residuals show outliers, and the fit is better without them.
    Outliers,
    /// Some items' margins are far noisier than others', and the fit is better if they count less.
    UnequalNoise,
    /// The comparisons have dates, and [`Options::follow_time`](crate::Options::follow_time) is set.
    Dates,
}

/// Behind this name, serde does not try to borrow the text from a message.
type FlagName = &'static str;

#[cfg(feature = "files")]
fn known_flag<'de, D: serde::Deserializer<'de>>(message: D) -> Result<FlagName, D::Error> {
    let name: String = serde::Deserialize::deserialize(message)?;
    match Setting::named(&name).map(Reason::beyond_spectral) {
        Some(Reason::Flag(flag)) => Ok(flag),
        _ => Err(serde::de::Error::custom("not the name of a setting")),
    }
}

impl Reason {
    /// Programs match on these values, so they keep their spelling whatever the shell.
    pub(crate) fn beyond_spectral(setting: Setting) -> Self {
        Self::Flag(match setting {
            Setting::Home => "--home",
            Setting::HalfLife => "--half-life",
            Setting::Prior => "--prior",
            other => other.name(),
        })
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Requested => write!(f, "it was asked for"),
            Self::Dates => write!(f, "the comparisons have dates"),
            Self::Wins => write!(f, "the outcomes are wins, losses and draws"),
            Self::Aligned => write!(f, "it is more accurate than the spectral method, which passed its check"),
            Self::Outliers => write!(f, "the margins have outliers"),
            Self::UnequalNoise => write!(f, "some items' margins are far noisier than others', and count less"),
            Self::LowAlignment => write!(f, "the spectral method's alignment was too low"),
            Self::SlowSpectral => write!(f, "the spectral method did not converge promptly"),
            Self::FewItems => write!(f, "the spectral method needs {MIN_SPECTRAL_ITEMS} items or more"),
            Self::Flag(flag) => write!(f, "the spectral method cannot honour `{}`", flag.trim_start_matches('-')),
        }
    }
}
