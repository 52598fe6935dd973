//! The Erdős–Rényi outliers model, ERO(n, p, eta), and its theory.
//!
//! Each pair of `n` items is observed with probability `p`. An observed margin is the difference of the two
//! true scores with probability `eta`, else uniform on `[-M, M]`, where `M` is the largest absolute score.
//!
//! ```
//! use skewrank::model::{Model, Sparsity};
//!
//! let instance = Model::new(100, Sparsity::Probability(1.0), 1.0).instance()?;
//! let (a, b, margin) = instance.edges()?;
//! assert_eq!(margin.len(), 100 * 99 / 2);
//! assert_eq!(margin[0], instance.truth()[a[0] as usize] - instance.truth()[b[0] as usize]);
//! # Ok::<(), skewrank::Error>(())
//! ```

mod adaptive;
mod graph;
mod instance;
mod ladder;
pub(crate) mod memory;
mod neighbours;
mod pairs;
mod random;
mod schedule;
mod scores;
mod theory;
#[cfg(feature = "cli")]
pub(crate) mod write;

pub use graph::Graph;
pub use instance::Instance;
pub use schedule::Schedule;
pub use scores::Scores;
pub use theory::Theory;
pub(crate) use theory::best_snr;

use self::random::{Purpose, Stream};
use crate::diagnostics::{Setting, message};
use crate::{Error, Result};

/// Scores, weights, labels and the theory's working copies, with room to spare.
const BYTES_PER_ITEM: f64 = 64.0;

/// Where pairs repeat, an item's comparisons are drawn as one block, which must stay small.
pub(crate) const MOST_PER_ITEM: f64 = 1e6;

/// Three ways to say how many pairs are observed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sparsity {
    /// The probability `p` itself. In a graph whose pairs repeat, it is their mean number of meetings.
    Probability(f64),
    /// `c` in `p = c ln(n) / n`. The graph is likely connected above 1.
    Density(f64),
    /// The signal-to-noise ratio that `p` shall give; see [`Theory::snr`].
    Snr(f64),
}

impl Sparsity {
    /// `p`, `density` or `snr`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Probability(_) => "p",
            Self::Density(_) => "density",
            Self::Snr(_) => "snr",
        }
    }

    /// The number, whichever way it is meant.
    pub(crate) fn value(self) -> f64 {
        let (Self::Probability(value) | Self::Density(value) | Self::Snr(value)) = self;
        value
    }

    /// The `p` that this asks for, which may exceed 1. `full_snr` is the SNR with every pair observed.
    pub(crate) fn probability(self, n: usize, full_snr: f64) -> f64 {
        match self {
            Self::Probability(p) => p,
            Self::Density(density) => density * libm::log(n as f64) / n as f64,
            Self::Snr(snr) => (snr / full_snr) * (snr / full_snr),
        }
    }
}

/// The parameters of a random instance. Equal parameters give the same instance on any machine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The number of items.
    pub n: usize,
    /// How many pairs are observed.
    pub sparsity: Sparsity,
    /// The probability that an observed margin is good, not an outlier.
    pub eta: f64,
    /// The true scores.
    pub scores: Scores,
    /// The standard deviation of Gaussian noise on good margins, in the units of the scores.
    pub noise: f64,
    /// Draws winners in place of margins, with the scores as log-odds. An outlier is then a coin toss.
    pub wins: bool,
    /// Which pairs tend to be observed.
    pub graph: Graph,
    /// Real pairs, in place of `graph`. Given scores go to its items in their order, and drawn ones at random.
    pub schedule: Option<Schedule>,
    /// Decides the true scores and, with `trial`, the comparisons.
    pub seed: u64,
    /// Each trial draws new comparisons over the same true scores.
    pub trial: u32,
}

impl Model {
    /// The paper's model with linear scores, seed 0 and trial 1.
    pub fn new(n: usize, sparsity: Sparsity, eta: f64) -> Self {
        Self {
            n,
            sparsity,
            eta,
            scores: Scores::Linear,
            noise: 0.0,
            wins: false,
            graph: Graph::Uniform,
            schedule: None,
            seed: 0,
            trial: 1,
        }
    }

    /// Checks the parameters and draws the true scores. The comparisons are drawn when asked for.
    pub fn instance(&self) -> Result<Instance> {
        self.check()?;
        let truth = self.truth()?;
        let p = self.sparsity.probability(self.n, self.eta * best_snr(&truth));
        if self.repeats_pairs() {
            check_repeats(self.n, p)?;
        } else if p > 1.0 {
            return Err(self.impossible(p));
        }
        Instance::new(self, truth, p)
    }

    pub(crate) fn repeats_pairs(&self) -> bool {
        self.schedule.is_some() || self.graph.repeats_pairs()
    }

    fn truth(&self) -> Result<Vec<f64>> {
        let scores = self.scores.draw(self.n, self.seed)?;
        if self.schedule.is_none() || matches!(self.scores, Scores::Given(_)) {
            return Ok(scores);
        }
        // Drawn scores are sorted, and a file's order of items must say nothing about them.
        let places = Stream::new(self.seed, Purpose::Labels, 0, 0).permutation(self.n);
        Ok(places.into_iter().map(|place| scores[place as usize]).collect())
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (name, value) = (self.sparsity.name(), self.sparsity.value());
        let refuse = |message: String| Err(Error::usage(message));
        if !(2..u32::MAX as usize).contains(&self.n) {
            return refuse(format!("n must be from 2 to {}, not {}", u32::MAX - 1, self.n));
        }
        if let Some(items) = self.schedule.as_ref().map(Schedule::n).filter(|&items| items != self.n) {
            return Err(Error::usage(format!("n is {}, but the schedule has {items} items", self.n))
                .with_help(message!("leave {} out: the schedule decides it", Setting::N)));
        }
        if !(0.0..=1.0).contains(&self.eta) {
            return refuse(format!("eta is the share of good margins and must be from 0 to 1, not {}", self.eta));
        }
        if !(value > 0.0 && value.is_finite()) {
            return refuse(format!("{name} must be a positive number, not {value}"));
        }
        if !(0.0..=scores::LARGEST).contains(&self.noise) {
            return refuse(format!("noise must be from 0 to {:e}, not {}", scores::LARGEST, self.noise));
        }
        memory::check(self.n as f64 * BYTES_PER_ITEM, format_args!("n = {}", self.n))
    }

    fn impossible(&self, p: f64) -> Error {
        let (name, value) = (self.sparsity.name(), self.sparsity.value());
        let most = match self.sparsity {
            Sparsity::Probability(_) => {
                return Error::usage(format!("p is a probability and must be at most 1, not {p}"))
                    .with_help(message!("for p = c ln(n) / n, use {}", Setting::Density));
            }
            Sparsity::Density(_) => value / p,
            Sparsity::Snr(_) => value / p.sqrt(),
        };
        Error::usage(format!(
            "{name} {value} needs p = {p:.3} at n = {} and eta = {}, and p cannot exceed 1",
            self.n, self.eta
        ))
        .with_help(format!("with every pair observed, {name} is {most:.4}; ask for less, or for more items"))
    }
}

/// The limit on `p` in a graph whose pairs repeat.
pub(crate) fn check_repeats(n: usize, p: f64) -> Result<()> {
    let per_item = p * (n - 1) as f64;
    if per_item <= MOST_PER_ITEM {
        return Ok(());
    }
    Err(Error::usage(format!("this is {per_item:.1e} comparisons an item, and the limit is {MOST_PER_ITEM:e}"))
        .with_help(message!("ask for a lower {}, {} or {}", Setting::P, Setting::Density, Setting::Snr)))
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
pub(crate) fn fingerprint(words: impl Iterator<Item = u64>) -> u64 {
    let bytes = words.flat_map(u64::to_le_bytes);
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
