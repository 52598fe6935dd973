//! The shapes that a schedule can have.

use std::str::FromStr;

use crate::{Error, Result};

/// The shape of the comparison graph. Each has `p n (n - 1) / 2` comparisons on average.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Graph {
    /// Every pair is equally likely, as the paper assumes
    #[default]
    Uniform,
    /// A few items take part in many comparisons, and most in few
    HeavyTailed,
    /// Ten groups, with 95% of the comparisons inside them
    Communities,
    /// Matchmaking: items meet opponents with nearly their own score
    Ladder,
    /// A chain: each item meets only the one before it, many times
    Versions,
    /// Items are points in a square, and meet their nearest neighbours
    Neighbours,
    /// Rounds in which items with equal wins so far meet
    Swiss,
    /// Rounds in which items with nearly equal Elo ratings so far meet
    EloLadder,
    /// Winners meet until one is left, again and again
    Knockout,
    /// The comparisons of sorting by quicksort, again and again
    Quicksort,
    /// The comparisons of sorting by binary insertion, again and again
    InsertionSort,
    /// A sixth of the items are questions, and the others get those near their estimated level
    AdaptiveTest,
}

impl Graph {
    const FIXED: [Self; 6] =
        [Self::Uniform, Self::HeavyTailed, Self::Communities, Self::Ladder, Self::Versions, Self::Neighbours];

    /// Those in which earlier results decide who meets next.
    const ADAPTIVE: [Self; 6] =
        [Self::Swiss, Self::EloLadder, Self::Knockout, Self::Quicksort, Self::InsertionSort, Self::AdaptiveTest];

    pub(crate) fn is_adaptive(self) -> bool {
        Self::ADAPTIVE.contains(&self)
    }

    /// The name on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::HeavyTailed => "heavy-tailed",
            Self::Communities => "communities",
            Self::Ladder => "ladder",
            Self::Versions => "versions",
            Self::Neighbours => "neighbours",
            Self::Swiss => "swiss",
            Self::EloLadder => "elo-ladder",
            Self::Knockout => "knockout",
            Self::Quicksort => "quicksort",
            Self::InsertionSort => "insertion-sort",
            Self::AdaptiveTest => "adaptive-test",
        }
    }

    /// Whether a pair can meet more than once. `p` is then the mean number of meetings, and may exceed 1.
    pub(crate) fn repeats_pairs(self) -> bool {
        matches!(self, Self::Ladder | Self::Versions | Self::Neighbours) || self.is_adaptive()
    }

    /// The density below which a graph of `n` items is likely to be disconnected.
    #[doc(hidden)]
    pub fn connectivity_threshold(self, n: usize) -> f64 {
        // A chain needs one comparison for each link, and the adaptive schedules waste few.
        if self == Self::Versions || self.is_adaptive() { 2.0 / libm::log(n as f64) } else { 1.0 }
    }
}

impl FromStr for Graph {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = [Self::FIXED, Self::ADAPTIVE].concat();
        all.iter().copied().find(|graph| graph.name() == name).ok_or_else(|| {
            let known = all.iter().map(|graph| graph.name()).collect::<Vec<_>>().join(", ");
            Error::usage(format!("unknown graph {name:?}")).with_help(format!("use one of {known}"))
        })
    }
}
