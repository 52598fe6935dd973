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

mod cell;
#[cfg(feature = "cli")]
pub(crate) mod chart;
#[cfg(feature = "cli")]
pub(crate) mod figures;
mod named_method;
mod plan;
mod regime;
mod schedule;
#[cfg(feature = "cli")]
pub(crate) mod summary;
#[cfg(feature = "files")]
pub(crate) mod sweep_file;
pub(crate) mod threshold;
mod trial;

pub use cell::Cell;
pub use named_method::NamedMethod;
pub(crate) use plan::Plan;
pub use regime::Regime;
pub use threshold::{Threshold, ThresholdSearch};
pub use trial::Row;

use crate::model::{Graph, Scores, Sparsity};
use crate::{Method, Progress, Result};

/// A grid of models: every combination of `n`, `sparsity` and `eta`. See [`Model`](crate::model::Model).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// Numbers of items. It may be empty if a regime's schedule or given scores decide it.
    pub n: Vec<usize>,
    /// How many pairs are observed. If it is empty, as many as in a regime's schedule.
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
    /// If there are any, the grid is run under each, in place of `scores`, `noise`, `wins`, `graph` and `seed`.
    pub regimes: Vec<Regime>,
    /// Hears how much is done, and may cancel.
    pub progress: Progress,
}

/// What a sweep found. A method is told by an `M`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results<M = Method> {
    /// One row per cell, trial and method, ordered by regime, `n`, `eta`, sparsity, trial and method.
    pub rows: Vec<Row<M>>,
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
            regimes: Vec::new(),
            progress: Progress::default(),
        }
    }

    /// Runs every trial. Bad parameters, and sizes that cannot fit in memory, fail before the first.
    pub fn run(&self) -> Result<Results> {
        let Results { rows, impossible } = self.run_with(&named(&self.methods))?;
        Ok(Results { rows: rows.into_iter().map(Row::of_built_in).collect(), impossible })
    }

    /// Runs these `methods`, which may be your own, in place of the field of that name. The rows have their names.
    ///
    /// ```
    /// use skewrank::experiments::{NamedMethod, Sweep};
    /// use skewrank::{Method, model::Sparsity};
    ///
    /// let net_wins = NamedMethod::own("net wins", |a, b, margin, n| {
    ///     let mut scores = vec![0.0; n];
    ///     for k in 0..margin.len() {
    ///         scores[a[k] as usize] += margin[k].signum();
    ///         scores[b[k] as usize] -= margin[k].signum();
    ///     }
    ///     Ok(scores)
    /// });
    /// let sweep = Sweep::new(vec![200], vec![Sparsity::Density(8.0)], vec![1.0]);
    /// let rows = sweep.run_with(&[net_wins, Method::LeastSquares.into()])?.rows;
    /// assert_eq!(rows[0].method, "net wins");
    /// assert!(rows[0].accuracy.kendall_tau < rows[1].accuracy.kendall_tau);
    /// # Ok::<(), skewrank::Error>(())
    /// ```
    pub fn run_with(&self, methods: &[NamedMethod<'_>]) -> Result<Results<String>> {
        let plan = Plan::new(self, methods)?;
        let rows = plan.run(Vec::new(), |_| Ok(()))?;
        Ok(Results { rows, impossible: plan.impossible })
    }

    /// Like [`run_with`](Self::run_with), and adds each finished trial to a CSV file.
    ///
    /// A file that exists is an error unless `resume`. Then its rows are kept, and the missing and failed ones are run.
    #[cfg(feature = "files")]
    pub fn run_into(
        &self,
        methods: &[NamedMethod<'_>],
        path: &std::path::Path,
        resume: bool,
    ) -> Result<Results<String>> {
        let plan = Plan::new(self, methods)?;
        let file = sweep_file::SweepFile::new(&plan);
        let (mut out, kept) = file.open(path, resume)?;
        let rows = file.run(kept, &mut out, &path.to_string_lossy())?;
        Ok(Results { rows, impossible: plan.impossible })
    }

    /// Those that [`Cell::regime`] counts.
    pub(crate) fn all_regimes(&self) -> Vec<Regime> {
        let &Self { noise, wins, graph, seed, .. } = self;
        match self.regimes.is_empty() {
            true => vec![Regime { scores: self.scores.clone(), graph, schedule: None, noise, seed, wins }],
            false => self.regimes.clone(),
        }
    }
}

pub(crate) fn named(methods: &[Method]) -> Vec<NamedMethod<'static>> {
    methods.iter().copied().map(NamedMethod::from).collect()
}
