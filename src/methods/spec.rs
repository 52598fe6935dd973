//! What a method needs and offers. Option checks, `auto`, `compare` and MPI all read it here.

use super::problem::Problem;
use super::solution::Solution;
use crate::Result;
use crate::diagnostics::Setting;

/// One row of the table of methods.
pub(crate) struct Spec {
    pub reads: Reads,
    pub units: Units,
    /// The options that it can honour among `Home`, `HalfLife`, `Prior`, `Intervals`, `Outliers`, `Team` and
    /// `Distributed`. `Home` stands for every covariate, and for the weights of voters.
    pub offers: &'static [Setting],
    /// Whether `compare` tries it unasked.
    pub compared_by_default: bool,
    pub solve: fn(&Problem) -> Result<Solution>,
}

/// The form in which a method takes the comparisons.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reads {
    /// Each pair once, with its weighted mean margin.
    MeanMargins,
    /// Each comparison apart, so that one can be doubted.
    EachMargin,
    /// Each pair once, with the mean sign of its margins.
    Signs,
    /// Those, and H beside them.
    SignsAndH,
}

impl Reads {
    pub fn signs_only(self) -> bool {
        matches!(self, Self::Signs | Self::SignsAndH)
    }
}

/// What a score means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// A difference of scores is an expected margin.
    Margin,
    /// A difference of scores is the log-odds of a win.
    LogOdds,
    /// 1000 + 400 log10 strength.
    Elo,
    /// The number of items ranked below.
    ItemsBelow,
}
