//! The choices that a caller has.

use super::method::Method;
use crate::solver::Limits;
use crate::{Progress, Solver};

/// The units of scores that are log-odds, or that follow time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Scale {
    /// The method's own units: margins or log-odds
    #[default]
    Natural,
    /// 1000 + 400 log10 strength, for bradley-terry and dynamic
    Elo,
}

/// Which kind of prior to estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PriorFamily {
    /// Whichever suits the schedule.
    #[default]
    Auto,
    /// Each score is pulled to the mean.
    Ridge,
    /// Each score is pulled to the mean of its opponents' scores.
    Local,
}

/// How to rank. Start from [`Options::default`] and set what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// [`Method::Auto`] by default. It may choose better in later releases; any other value pins the result.
    pub method: Method,
    /// The eigensolver of the spectral methods.
    pub solver: Solver,
    /// The relative residual to reach; 1e-8 by default.
    pub tol: f64,
    /// The most matrix-vector products to spend on one component.
    pub max_products: usize,
    /// How hard scores are pulled to 0. `None`, the default, estimates it from the data.
    pub prior: Option<f64>,
    /// The kind of prior to estimate, if `prior` is `None`.
    pub prior_family: PriorFamily,
    /// Seeds the start vector, the samples behind intervals and the local search.
    pub seed: u64,
    /// Fit an edge for the first item of each comparison.
    pub home: bool,
    /// Halve a comparison's weight for each such span of days. The comparisons need dates.
    pub half_life_days: Option<f64>,
    /// Choose the half-life that best forecasts the latest comparisons, whatever `half_life_days` says.
    pub auto_half_life: bool,
    /// Let [`Method::Auto`] choose [`Method::Dynamic`] for comparisons that have dates and no half-life, as the command
    /// line does.
    pub follow_time: bool,
    /// Keep each comparison's forecast, for [`Ranking::forecasts`](crate::Ranking::forecasts). The method must follow time.
    pub forecasts: bool,
    /// Count each item's wins, draws and losses, for [`Ranking::records`](crate::Ranking::records).
    pub record: bool,
    /// Leave items that have not played for more days than this out of the ranking, but not out of the fit.
    pub active_within_days: Option<f64>,
    /// Leave items with fewer comparisons out of the ranking, but not out of the fit.
    pub min_comparisons: usize,
    /// Compute 95% intervals for scores and ranks.
    pub intervals: bool,
    /// With `intervals`, keep how the scores' errors go together, for [`Ranking::difference`](crate::Ranking::difference).
    /// That takes four bytes for each item and sample.
    pub differences: bool,
    /// The number of samples behind the intervals; 200 by default.
    pub replicates: usize,
    /// The units of scores that are log-odds, or that follow time.
    pub scale: Scale,
    /// Shift the scores of this item's component so that it has this one. Intervals are then of the difference from it.
    pub anchor: Option<(String, f64)>,
    /// Further anchors. Those of one component are held at their scores in the fit.
    pub anchors: Vec<(String, f64)>,
    /// Count upsets for the report, which takes one more pass. On by default.
    pub upsets: bool,
    /// List the comparisons that `robust` takes for outliers.
    pub outliers: bool,
    /// Hears of progress, and may cancel.
    pub progress: Progress,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            solver: Solver::Lanczos,
            tol: 1e-8,
            max_products: 10_000,
            prior: None,
            prior_family: PriorFamily::Auto,
            seed: 0,
            home: false,
            half_life_days: None,
            auto_half_life: false,
            follow_time: false,
            forecasts: false,
            record: false,
            active_within_days: None,
            min_comparisons: 0,
            intervals: false,
            differences: false,
            replicates: 200,
            scale: Scale::Natural,
            anchor: None,
            anchors: Vec::new(),
            upsets: true,
            outliers: false,
            progress: Progress::default(),
        }
    }
}

impl Options {
    pub(crate) fn all_anchors(&self) -> impl Iterator<Item = &(String, f64)> {
        self.anchor.iter().chain(&self.anchors)
    }

    pub(crate) fn limits(&self) -> Limits<'_> {
        Limits { tol: self.tol, max_products: self.max_products, patience: None, progress: &self.progress }
    }
}
