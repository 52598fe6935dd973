//! What a method returns.

use super::method::Method;
use super::report::{ComponentReport, PriorBasis, Reason};
use super::statistics::Noise;
use crate::comparisons::Effect;
use crate::matrix::Upsets;
use crate::solver::Convergence;

/// A 95% interval for an item's score and for its rank.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct ItemInterval {
    #[cfg_attr(feature = "files", serde(with = "crate::comparisons::unbounded"))]
    pub half_width: f64,
    pub rank_low: u32,
    pub rank_high: u32,
}

/// A comparison that `robust` takes for an outlier.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Suspect {
    pub row: usize,
    pub items: [u32; 2],
    pub margin: f64,
    pub expected: f64,
    pub probability: f64,
}

/// Why the prior may mislead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub(crate) enum Doubt {
    /// Distant groups are so weakly linked that they could differ greatly, and the prior takes them as equal.
    WeakLinks,
    /// They are taken to differ, on little evidence.
    FaintTrend,
    /// The local prior is in use, although results had a part in the pairings.
    FollowsResults,
    /// No result contradicts another, and the prior was weakened to follow them all.
    Consistent,
}

/// What a fit noticed that the user should hear of.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Findings {
    /// The spectral method has no answer.
    pub no_answer: bool,
    /// The eigenvector of `sync` sits on a part of the items.
    pub localized: bool,
    /// The schedule cannot tell the home edge from strength.
    pub home_unknown: bool,
    pub doubt: Option<Doubt>,
    /// No comparison is spare, so the noise of margins, or the spread of log-odds, is assumed.
    pub nothing_spare: bool,
    /// The share of residuals that look like outliers, where it is notable.
    pub outlier_share: Option<f64>,
}

/// One component's result. Vectors go by the component's own ids, and hold this process's items.
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Solution {
    pub scores: Vec<f64>,
    /// A spectral method's x = D Re psi.
    pub raw_scores: Option<Vec<f64>>,
    /// Each item's comparisons, counted with their weights.
    pub comparisons: Vec<f64>,
    pub intervals: Option<Vec<ItemInterval>>,
    /// Vectors of length 1, whose dot products are the correlations of the scores' errors.
    pub loadings: Option<Vec<Vec<f32>>>,
    /// Each score's standard deviation if all other scores were known.
    pub conditional_deviations: Option<Vec<f64>>,
    pub suspects: Vec<Suspect>,
    pub effects: Vec<Effect>,
    pub upsets: Option<Upsets>,
    pub findings: Findings,
    pub build_seconds: f64,
    pub upsets_seconds: f64,
    pub report: ComponentReport,
}

impl Solution {
    pub fn new(method: Method, items: usize, scores: Vec<f64>, convergence: Convergence) -> Self {
        let Convergence { converged, residual, products, .. } = convergence;
        Self {
            scores,
            raw_scores: None,
            comparisons: Vec::new(),
            intervals: None,
            loadings: None,
            conditional_deviations: None,
            suspects: Vec::new(),
            effects: Vec::new(),
            upsets: None,
            findings: Findings::default(),
            build_seconds: 0.0,
            upsets_seconds: 0.0,
            report: ComponentReport {
                items,
                method,
                reason: Reason::Requested,
                stages: vec![method],
                converged,
                residual,
                products,
                eigenvalue: None,
                alignment: None,
                prior: None,
                local_prior: None,
                noise: None,
                outlier_share: None,
                prior_basis: PriorBasis::Given,
                forecast_noise: 0.0,
            },
        }
    }

    pub fn record_noise(&mut self, noise: Noise) {
        self.report.noise = Some(noise.variance.sqrt());
        self.report.forecast_noise = noise.of_a_forecast();
    }

    /// Multiplies everything that is in margin units.
    pub fn rescale(&mut self, factor: f64) {
        if factor == 1.0 {
            return;
        }
        self.effects.iter_mut().for_each(|effect| *effect = effect.times(factor));
        let eigenvalue = self.report.eigenvalue.as_mut().filter(|_| self.report.method == Method::Unnormalized);
        let widths = self.intervals.iter_mut().flatten().map(|interval| &mut interval.half_width);
        let suspects = self.suspects.iter_mut().flat_map(|suspect| [&mut suspect.margin, &mut suspect.expected]);
        let singles = [eigenvalue, self.report.noise.as_mut()].into_iter().flatten();
        let singles =
            singles.chain([&mut self.report.forecast_noise]).chain(self.conditional_deviations.iter_mut().flatten());
        self.scores.iter_mut().chain(widths).chain(suspects).chain(singles).for_each(|value| *value *= factor);
    }
}
