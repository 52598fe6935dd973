//! Accuracy and time over a grid of regimes: how many comparisons, of what quality, does a method need?
//!
//! ```
//! use skewrank::{experiments::Sweep, model::Sparsity};
//!
//! let mut sweep = Sweep::new(vec![200], vec![Sparsity::Density(2.0), Sparsity::Density(16.0)], vec![0.9]);
//! sweep.trials = 1;
//! let rows = sweep.run()?.rows;
//! assert!(rows[0].accuracy.kendall_tau < rows[1].accuracy.kendall_tau);
//! # Ok::<(), skewrank::Error>(())
//! ```

#[cfg(feature = "cli")]
pub(crate) mod chart;
#[cfg(feature = "cli")]
pub(crate) mod figures;
mod plan;
mod schedule;
#[cfg(feature = "cli")]
pub(crate) mod summary;
#[cfg(feature = "cli")]
pub(crate) mod sweep_file;
pub(crate) mod threshold;
mod trial;

pub use plan::Cell;
pub(crate) use plan::Plan;
pub use threshold::{Threshold, ThresholdSearch};
pub use trial::Row;

use crate::model::{Graph, Scores, Sparsity};
use crate::{Method, Progress, Result};

/// A grid of models: every combination of `n`, `sparsity` and `eta`. See [`Model`](crate::model::Model).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// Numbers of items.
    pub n: Vec<usize>,
    /// How many pairs are observed.
    pub sparsity: Vec<Sparsity>,
    /// Shares of good margins.
    pub eta: Vec<f64>,
    /// Each ranks the same instances, with its default options.
    pub methods: Vec<Method>,
    /// Instances in each cell. They share their true scores, so that a cell has one `p` and one SNR.
    pub trials: u32,
    /// Also measures the share of this many true leaders that each method finds.
    pub top: Option<usize>,
    /// The true scores.
    pub scores: Scores,
    /// The standard deviation of Gaussian noise on good margins.
    pub noise: f64,
    /// Draws winners in place of margins, with the scores as log-odds.
    pub wins: bool,
    /// Which pairs tend to be observed.
    pub graph: Graph,
    /// Decides every instance.
    pub seed: u64,
    /// Hears how much is done, and may cancel.
    pub progress: Progress,
}

/// What a sweep found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// One row per cell, trial and method, ordered by `n`, `eta`, sparsity, trial and method.
    pub rows: Vec<Row>,
    /// The cells that would need `p > 1`. They have no rows.
    pub impossible: Vec<Cell>,
}

impl Sweep {
    /// Five trials of the normalized method on the paper's model with linear scores.
    pub fn new(n: Vec<usize>, sparsity: Vec<Sparsity>, eta: Vec<f64>) -> Self {
        Self {
            n,
            sparsity,
            eta,
            methods: vec![Method::Normalized],
            trials: 5,
            top: None,
            scores: Scores::Linear,
            noise: 0.0,
            wins: false,
            graph: Graph::Uniform,
            seed: 0,
            progress: Progress::default(),
        }
    }

    /// Runs every trial. Bad parameters, and sizes that cannot fit in memory, fail before the first.
    pub fn run(&self) -> Result<Results> {
        let plan = Plan::new(self)?;
        let mut rows = Vec::new();
        let keep = |finished: Vec<Row>| {
            rows.extend(finished);
            Ok(())
        };
        plan.run(&[], keep)?;
        Ok(Results { rows, impossible: plan.impossible })
    }
}
