//! The account of a whole run.

use super::{CovariateEffect, RatingsReport, Warning};
use crate::comparisons::Account;
use crate::{ComponentReport, Method, Outcome, Units};

/// What was ranked, how, and how well. Its `Display` is the command line's summary, without the warnings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The number of items, hidden or not.
    pub items: usize,
    /// The number of rows used.
    pub comparisons: usize,
    /// The number of rows left out; the warnings say why.
    pub skipped_rows: usize,
    /// The number of items that [`Options::min_comparisons`](crate::Options::min_comparisons) hides.
    pub hidden_items: usize,
    /// The number of items that [`Options::active_within_days`](crate::Options::active_within_days) hides.
    pub inactive_items: usize,
    /// How the columns were read, one sentence for each distinct way.
    pub readings: Vec<String>,
    /// The units of the scores.
    pub units: Units,
    /// Among pairs with a winner, the share whose scores do not put it ahead. A method that follows time is judged
    /// by its forecasts.
    pub upsets: Option<f64>,
    /// The first item's edge, in the units of the scores.
    pub home_edge: Option<f64>,
    /// Its standard error, unless the comparisons cannot tell it from strength.
    pub home_edge_se: Option<f64>,
    /// Each covariate's effect.
    pub covariates: Vec<CovariateEffect>,
    /// The item whose score was set, and that score.
    pub anchor: Option<(String, f64)>,
    /// All such items, of which `anchor` is the first.
    pub anchors: Vec<(String, f64)>,
    /// The half-life of the recency weights. It is infinite where [`Options::auto_half_life`](crate::Options::auto_half_life)
    /// found that decay does not help.
    pub half_life_days: Option<f64>,
    pub(crate) half_life_is_chosen: bool,
    /// The number of clusters, if intervals and standard errors go by them.
    pub clusters: Option<usize>,
    /// The number of voters, if they were weighed.
    pub voters: Option<usize>,
    /// Those of them with under half the weight.
    pub(crate) doubted_voters: usize,
    /// Present if the method follows time.
    pub ratings: Option<RatingsReport>,
    /// Reasons to doubt the ranking, each with a next step.
    pub warnings: Vec<Warning>,
    /// Where the time went.
    pub seconds: Seconds,
    /// Largest first.
    pub components: Vec<ComponentReport>,
    pub(crate) input: Account,
}

impl Report {
    /// Whether every component met its tolerance.
    pub fn converged(&self) -> bool {
        self.components.iter().all(|component| component.converged)
    }
}

/// Wall-clock time by stage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading the input; 0 where the caller did that.
    pub read: f64,
    /// Finding the components and building the largest one's matrix.
    pub build: f64,
    /// Everything from there to the scores.
    pub solve: f64,
    /// Sorting the items, and writing them if the command line did.
    pub write: f64,
}

impl Units {
    /// The name in a JSON report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Margin => "margin",
            Self::LogOdds => "log-odds",
            Self::Elo => "elo",
            Self::ItemsBelow => "items-below",
        }
    }

    /// For the summary.
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::Margin => "margin units; a difference of two scores is the expected margin",
            Self::LogOdds => "log-odds; a lead of 1 wins 73% of the time",
            Self::Elo => "Elo points; a lead of 400 wins 10 times in 11",
            Self::ItemsBelow => {
                "the number of items ranked below; this order describes past results and is no predictor"
            }
        }
    }

    #[cfg(feature = "files")]
    pub(crate) fn axis_label(self) -> &'static str {
        match self {
            Self::Margin => "score (margin units)",
            Self::LogOdds => "score (log-odds)",
            Self::Elo => "score (Elo points)",
            Self::ItemsBelow => "items ranked below",
        }
    }

    pub(crate) fn of(method: Method, outcome: Outcome, elo: bool) -> Self {
        let has_odds = method.follows_time() && (elo || outcome == Outcome::Wins);
        match method.units().or(has_odds.then_some(Self::LogOdds)) {
            Some(Self::LogOdds) if elo => Self::Elo,
            units => units.unwrap_or(Self::Margin),
        }
    }

    pub(crate) fn origin(self) -> f64 {
        if self == Self::Elo { 1000.0 } else { 0.0 }
    }

    pub(crate) fn factor(self) -> f64 {
        if self == Self::Elo { 400.0 / std::f64::consts::LN_10 } else { 1.0 }
    }
}
