//! Fast, self-checking rankings from noisy pairwise comparisons.
//!
//! ```
//! use skewrank::{Comparisons, Options, rank};
//!
//! let games = Comparisons::from_margins([("Ash", "Birch", 2.0), ("Birch", "Cedar", 1.0)])?;
//! let ranking = rank(&games, &Options::default())?;
//! assert!(ranking.iter().map(|line| line.item).eq(["Ash", "Birch", "Cedar"]));
//! # Ok::<(), skewrank::Error>(())
//! ```
//!
//! [`Comparisons`] come from names, index triples, a [`sprs`] matrix or, with the `files` feature, the `input`
//! module. [`rank`] scores each connected component with a [`Method`]; read [`Report::warnings`] before you trust
//! the result. [`compare`] cross-validates the methods, and [`top_eigenpair`] is the bare eigensolver,
//! for [`Comparisons::to_matrix`] or a matrix of your own. With dates, [`Method::Dynamic`] follows each score through
//! time, and [`Ranking::update`] carries it on.
//! [`model`], [`metrics`] and [`experiments`] are for studying the methods on simulated data.
//!
//! The library never prints or exits. It runs on the current `rayon` pool, and its results are the same bits at
//! any thread count.
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | `files` | reading text, JSON and Matrix Market files, saved models, and `history`, which needs dates | yes |
//! | `parquet`, `excel` | those formats | yes |
//! | `cli` | the `skewrank` command | yes |
//! | `mpi` | `skewrank rank --distributed` | no |

mod comparisons;
mod fit;
mod matrix;
mod methods;
mod parallel;
mod ranking;
mod ratings;
mod solver;

#[cfg(feature = "mpi")]
mod distributed;
#[cfg(feature = "files")]
mod history;
#[cfg(feature = "files")]
pub mod input;
#[cfg(feature = "files")]
mod output;

pub mod experiments;
pub mod metrics;
pub mod model;

#[doc(hidden)]
pub mod diagnostics;
#[doc(hidden)]
pub use fit::stages;
#[cfg(feature = "files")]
#[doc(hidden)]
pub use output::page::Page;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod plot;

pub use comparisons::*;
pub use diagnostics::{Error, ErrorKind, Progress, Result};
pub use fit::{Eigenpair, top_eigenpair};
#[cfg(feature = "files")]
pub use history::{History, HistoryOptions, HistoryPoint, HistoryReport, ItemHistory, Period, history};
pub use matrix::SparseMatrix;
pub use methods::{ComponentReport, Method, Options, PriorFamily, Reason, Scale, Units};
pub use ranking::{
    CalibrationBin, CovariateEffect, Difference, Estimate, Forecast, Interval, ItemRecord, MethodScore, Outlier,
    Prediction, RankedItem, Ranking, RatingsReport, Report, Seconds, Suggestion, Verdict, Voter, Warning, compare,
    compare_forward, next_pairs, rank,
};
#[cfg(feature = "files")]
pub use ranking::{GroupRankings, rank_groups};
pub use solver::{Convergence, Solver, StopReason};
pub use {num_complex, sprs};
