//! The names of the methods.

use std::{fmt, str::FromStr};

use crate::{Error, Result};

/// A way to turn comparisons into scores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Method {
    /// dynamic for dates; else bradley-terry for wins; for margins normalized, then least-squares, then robust if there are outliers
    #[default]
    Auto,
    /// The top eigenvector of i D^-1 H (Algorithm 2, svd-nrs)
    #[cfg_attr(feature = "cli", value(alias = "svd-nrs"))]
    Normalized,
    /// The top eigenvector of iH (Algorithm 1, svd-rs)
    #[cfg_attr(feature = "cli", value(alias = "svd-rs"))]
    Unnormalized,
    /// Score differences that fit the margins best
    LeastSquares,
    /// Least squares that finds and ignores outliers
    Robust,
    /// Log-odds of winning; margins count by their sign
    BradleyTerry,
    /// An order that contradicts few past results; no predictor
    FewestUpsets,
    /// A baseline: the angles of an eigenvector, with margins as phases
    Sync,
    /// A baseline: where a walk that moves to the winner spends its time
    RankCentrality,
    /// A baseline: each item's mean margin
    RowSums,
    /// Today's scores, from a pass over the games in order of date
    Dynamic,
    /// A baseline: Elo, with its step tuned; needs dates
    Elo,
}

impl Method {
    /// Every method that needs no dates, in the order of the variants.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Normalized,
        Self::Unnormalized,
        Self::LeastSquares,
        Self::Robust,
        Self::BradleyTerry,
        Self::FewestUpsets,
        Self::Sync,
        Self::RankCentrality,
        Self::RowSums,
    ];

    /// The methods that follow time, and so need dates.
    pub const DATED: &[Self] = &[Self::Dynamic, Self::Elo];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Normalized => "normalized",
            Self::Unnormalized => "unnormalized",
            Self::LeastSquares => "least-squares",
            Self::Robust => "robust",
            Self::BradleyTerry => "bradley-terry",
            Self::FewestUpsets => "fewest-upsets",
            Self::Sync => "sync",
            Self::RankCentrality => "rank-centrality",
            Self::RowSums => "row-sums",
            Self::Dynamic => "dynamic",
            Self::Elo => "elo",
        }
    }

    pub(crate) fn follows_time(self) -> bool {
        Self::DATED.contains(&self)
    }

    /// Whether it is one of Zhong and Ling's two spectral methods.
    pub fn is_spectral(self) -> bool {
        matches!(self, Self::Normalized | Self::Unnormalized)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let methods = || Self::ALL.iter().chain(Self::DATED).copied();
        match name {
            "svd-rs" => Ok(Self::Unnormalized),
            "svd-nrs" => Ok(Self::Normalized),
            _ => methods().find(|method| method.name() == name).ok_or_else(|| {
                let names: Vec<_> = methods().map(Self::name).collect();
                Error::usage(format!("there is no method {name:?}"))
                    .with_help(format!("use one of {}", names.join(", ")))
            }),
        }
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use clap::ValueEnum;

    use super::*;

    /// The compiler asks for a new method's name and its row in the table, but not for its place in the list.
    #[test]
    fn the_list_and_the_names_are_those_of_the_variants() {
        assert_eq!([Method::ALL, Method::DATED].concat(), Method::value_variants());
        for method in Method::value_variants() {
            assert_eq!(method.to_possible_value().unwrap().get_name(), method.name());
        }
    }
}
