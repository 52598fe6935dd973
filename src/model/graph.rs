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
}

impl Graph {
    const ALL: [Self; 6] =
        [Self::Uniform, Self::HeavyTailed, Self::Communities, Self::Ladder, Self::Versions, Self::Neighbours];

    /// The name on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::HeavyTailed => "heavy-tailed",
            Self::Communities => "communities",
            Self::Ladder => "ladder",
            Self::Versions => "versions",
            Self::Neighbours => "neighbours",
        }
    }

    /// Whether a pair can meet more than once. `p` is then the mean number of meetings, and may exceed 1.
    pub(crate) fn repeats_pairs(self) -> bool {
        matches!(self, Self::Ladder | Self::Versions | Self::Neighbours)
    }

    /// The density below which a graph of `n` items is likely to be disconnected.
    #[doc(hidden)]
    pub fn connectivity_threshold(self, n: usize) -> f64 {
        // A chain needs one comparison for each link.
        if self == Self::Versions { 2.0 / libm::log(n as f64) } else { 1.0 }
    }
}

impl FromStr for Graph {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|graph| graph.name() == name).ok_or_else(|| {
            let known = Self::ALL.map(Self::name).join(", ");
            Error::usage(format!("unknown graph {name:?}")).with_help(format!("use one of {known}"))
        })
    }
}
