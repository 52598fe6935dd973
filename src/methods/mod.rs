//! The ranking methods. Each solves one connected component, and states in its [`Spec`] what it needs and offers.
//!
//! A new method is a file like `row_sums.rs`, a variant in `method.rs`, and a row in the table below.

mod fewest_upsets;
pub(crate) mod intervals;
pub(crate) mod likelihood;
mod margin_units;
mod method;
mod options;
mod problem;
mod rank_centrality;
mod report;
mod row_sums;
mod solution;
mod spanning_tree;
mod spec;
pub(crate) mod spectral;
pub(crate) mod statistics;
mod sync;

pub use method::Method;
pub use options::{Options, PriorFamily, Scale};
pub(crate) use problem::{Problem, Walk};
pub use report::{ComponentReport, Reason};
pub(crate) use report::{MIN_ALIGNMENT, MIN_SPECTRAL_ITEMS, PriorBasis};
pub(crate) use solution::{Doubt, Findings, ItemInterval, Solution, Suspect};
pub use spec::Units;
pub(crate) use spec::{Reads, Spec};

impl Method {
    /// The table of methods. `auto` has no row, since it stands for another method in each component, and nor have
    /// those that follow time, which take the log whole.
    pub(crate) fn spec(self) -> Option<&'static Spec> {
        Some(match self {
            Self::Auto | Self::Dynamic | Self::Elo => return None,
            Self::Normalized => &spectral::NORMALIZED,
            Self::Unnormalized => &spectral::UNNORMALIZED,
            Self::LeastSquares => &likelihood::least_squares::SPEC,
            Self::Robust => &likelihood::robust::SPEC,
            Self::BradleyTerry => &likelihood::bradley_terry::SPEC,
            Self::FewestUpsets => &fewest_upsets::SPEC,
            Self::Sync => &sync::SPEC,
            Self::RankCentrality => &rank_centrality::SPEC,
            Self::RowSums => &row_sums::SPEC,
        })
    }

    /// What the method's scores mean; unknown for a method without a row.
    pub(crate) fn units(self) -> Option<Units> {
        self.spec().map(|spec| spec.units)
    }
}
