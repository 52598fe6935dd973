//! The least density at which a method is accurate enough.

mod bisection;
#[cfg(feature = "cli")]
pub(crate) mod chart;
mod search;

use super::{Cell, NamedMethod, Regime, Sweep, named};
use crate::diagnostics::{Message, Setting, message};
use crate::model::{Graph, Schedule, Scores};
use crate::{Method, Progress, Result};
#[cfg(feature = "cli")]
pub(crate) use {bisection::Estimate, search::find};

/// A search gives up at this density, or at so many times that of a real schedule if that is more.
const MAX_DENSITY: f64 = 128.0;
const MOST_REPEATS: f64 = 32.0;

/// A search for each method's threshold, at every combination of `n` and `eta`.
///
/// It bisects on the density, and ranks the very instances that a [`Sweep`] with the same model would draw.
///
/// ```
/// use skewrank::experiments::ThresholdSearch;
///
/// let found = ThresholdSearch::new(vec![200], vec![0.6, 0.9], 0.7).run()?;
/// assert!(found[0].cell.density > found[1].cell.density);
/// # Ok::<(), skewrank::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ThresholdSearch {
    /// Numbers of items. It may be empty if a regime's schedule or given scores decide it.
    pub n: Vec<usize>,
    /// Shares of good margins.
    pub eta: Vec<f64>,
    /// The mean Kendall tau to reach.
    pub tau: f64,
    /// Each runs with its default options.
    pub methods: Vec<Method>,
    /// Instances at each density, at least 2.
    pub trials: u32,
    /// The search gives up here, or sooner if every pair is observed or memory would run out.
    pub max_density: f64,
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
    /// If there are any, the search is made under each, in place of `scores`, `noise`, `wins`, `graph` and `seed`.
    pub regimes: Vec<Regime>,
    /// Hears how much is done, and may cancel.
    pub progress: Progress,
}

/// What one method needs at one `n` and `eta`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Threshold<M = Method> {
    /// The method that was asked for.
    pub method: M,
    /// Whether its mean tau got to the target.
    pub reached: bool,
    /// The sparsest cell in which it did, to within 3% of the density. Otherwise the densest that was tried.
    pub cell: Cell,
    /// The mean tau in that cell.
    pub kendall_tau: f64,
    /// The lower end of a 95% interval for the threshold's density; 0 if no density was surely too low.
    pub density_low: f64,
    /// The upper end, unless no density was surely enough.
    pub density_high: Option<f64>,
    /// The densities that were tried, each with all trials.
    pub densities_tried: usize,
    /// The fits among them that did not converge.
    pub unconverged: usize,
    /// The cause of each failed run of a method of your own. Such a run counts as a tau of 0.
    pub failures: Vec<String>,
}

impl ThresholdSearch {
    /// Five trials of the normalized method on the paper's model with linear scores, up to density 128.
    pub fn new(n: Vec<usize>, eta: Vec<f64>, tau: f64) -> Self {
        let Sweep { n, eta, methods, trials, scores, noise, wins, graph, seed, regimes, progress, .. } =
            Sweep::new(n, Vec::new(), eta);
        Self {
            n,
            eta,
            tau,
            methods,
            trials,
            max_density: MAX_DENSITY,
            scores,
            noise,
            wins,
            graph,
            seed,
            regimes,
            progress,
        }
    }

    /// A [`max_density`](Self::max_density) that leaves room to repeat the schedules of these `regimes`.
    pub fn usual_max_density(regimes: &[Regime]) -> f64 {
        let schedules = regimes.iter().filter_map(|regime| regime.schedule.as_ref());
        schedules.map(|schedule| MOST_REPEATS * schedule.density()).fold(MAX_DENSITY, f64::max)
    }

    /// The thresholds, ordered by regime, `n`, `eta` and method. Bad parameters fail before the first trial.
    pub fn run(&self) -> Result<Vec<Threshold>> {
        Ok(self.run_with(&named(&self.methods))?.into_iter().map(Threshold::of_built_in).collect())
    }

    /// Searches for these `methods`, which may be your own, in place of the field of that name.
    pub fn run_with(&self, methods: &[NamedMethod<'_>]) -> Result<Vec<Threshold<String>>> {
        let Self { n, eta, tau, trials, max_density, scores, noise, wins, graph, seed, regimes, progress, .. } =
            self.clone();
        let sweep = Sweep { trials, scores, noise, wins, graph, seed, regimes, progress, ..Sweep::new(n, vec![], eta) };
        search::find(&sweep, methods, tau, max_density)
    }
}

impl Threshold<String> {
    fn of_built_in(self) -> Threshold {
        let Self {
            method,
            reached,
            cell,
            kendall_tau,
            density_low,
            density_high,
            densities_tried,
            unconverged,
            failures,
        } = self;
        let method = method.parse().expect("the method is one of ours");
        Threshold {
            method,
            reached,
            cell,
            kendall_tau,
            density_low,
            density_high,
            densities_tried,
            unconverged,
            failures,
        }
    }
}

impl Threshold {
    /// The names of [`figures`](Self::figures).
    #[doc(hidden)]
    pub const FIGURES: &[&str] =
        &["density", "density_low", "density_high", "comparisons_per_item", "snr", "kendall_tau"];
}

impl<M: std::fmt::Display> Threshold<M> {
    /// The comparisons that an item takes part in, on average, in [`cell`](Self::cell).
    pub fn comparisons_per_item(&self) -> f64 {
        self.cell.p * (self.cell.n - 1) as f64
    }

    /// How many more comparisons than the `schedule` has are needed: 0 if it has enough, and none if no number was.
    pub fn more_comparisons(&self, schedule: &Schedule) -> Option<f64> {
        self.reached.then(|| (self.cell.comparisons() - schedule.comparisons()).max(0.0).round())
    }

    /// The columns that both shells show. Those of a threshold that was not reached are absent.
    #[doc(hidden)]
    pub fn figures(&self) -> impl Iterator<Item = Option<f64>> + use<M> {
        let if_reached = |figure: f64| self.reached.then_some(figure);
        let figures = [
            if_reached(self.cell.density),
            Some(self.density_low),
            self.density_high,
            if_reached(self.comparisons_per_item()),
            if_reached(self.cell.snr),
            Some(self.kendall_tau),
        ];
        figures.into_iter()
    }

    /// What to tell the user of a search that went up to `max_density`.
    #[doc(hidden)]
    pub fn warnings(&self, max_density: f64) -> Vec<Message> {
        let Self { method, cell, kendall_tau, unconverged, .. } = self;
        let place = format!("{method} at n = {} and eta = {}", cell.n, cell.eta);
        let mut warnings = Vec::new();
        if !self.reached {
            let limit = match cell {
                _ if cell.density == max_density => message!("raise {} to search further", Setting::MaxDensity),
                Cell { p: 1.0, .. } => "every pair is observed there".into(),
                _ => "a denser instance is too large to draw".into(),
            };
            let density = cell.density;
            warnings.push(message!(
                "{place} never reaches the target: its mean tau is {kendall_tau:.3} at density {density:.2}; {}",
                limit
            ));
        } else if self.density_high.is_none() {
            warnings.push(message!("{place} has no upper end to its interval; raise {}", Setting::Trials));
        }
        if *unconverged > 0 {
            warnings.push(format!("{place} did not converge in {unconverged} of its fits").into());
        }
        if let Some(cause) = self.failures.first() {
            let count = self.failures.len();
            warnings
                .push(format!("{place} failed in {count} of its runs, which count as tau 0; the first {cause}").into());
        }
        warnings
    }
}
