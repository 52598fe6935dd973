//! The parts of a model that are not its size, its sparsity or its share of outliers.

use super::Cell;
use crate::model::{Graph, Model, Schedule, Scores, Sparsity, fingerprint};

/// One setting under which a whole grid is run. The fields are those of a [`Model`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Regime {
    /// The true scores.
    pub scores: Scores,
    /// Which pairs tend to be observed.
    pub graph: Graph,
    /// Real pairs, in place of `graph`.
    pub schedule: Option<Schedule>,
    /// The standard deviation of Gaussian noise on good margins.
    pub noise: f64,
    /// Decides every instance.
    pub seed: u64,
    /// Draws winners in place of margins, with the scores as log-odds.
    pub wins: bool,
}

impl Regime {
    /// Its columns in a table of runs.
    pub const COLUMNS: [&str; 5] = ["scores", "graph", "noise", "seed", "wins"];

    /// Its cells under those [`COLUMNS`](Self::COLUMNS). Given scores and schedules are told by a hash.
    pub fn labels(&self) -> [String; 5] {
        let scores = match &self.scores {
            Scores::Given(scores) => format!("given-{:016x}", fingerprint(scores.iter().map(|score| score.to_bits()))),
            drawn => drawn.name().into(),
        };
        let graph = self.schedule.as_ref().map_or(self.graph.name(), Schedule::label);
        [scores, graph.into(), format!("{:?}", self.noise), self.seed.to_string(), self.wins.to_string()]
    }

    /// The places in [`COLUMNS`](Self::COLUMNS) at which the `regimes` differ.
    pub fn varying(regimes: &[Self]) -> Vec<usize> {
        let labels: Vec<_> = regimes.iter().map(Self::labels).collect();
        (0..Self::COLUMNS.len()).filter(|&at| labels.iter().any(|own| own[at] != labels[0][at])).collect()
    }

    /// The number of items, if a schedule or given scores decide it.
    pub(crate) fn n(&self) -> Option<usize> {
        let given = if let Scores::Given(scores) = &self.scores { Some(scores.len()) } else { None };
        self.schedule.as_ref().map(Schedule::n).or(given)
    }

    pub(super) fn model(&self, n: usize, sparsity: Sparsity, eta: f64, trial: u32) -> Model {
        let Self { scores, graph, schedule, noise, seed, wins } = self.clone();
        Model { n, sparsity, eta, scores, noise, wins, graph, schedule, seed, trial }
    }

    pub(super) fn model_at(&self, cell: &Cell, trial: u32) -> Model {
        self.model(cell.n, Sparsity::Probability(cell.p), cell.eta, trial)
    }

    pub(super) fn repeats_pairs(&self) -> bool {
        self.schedule.is_some() || self.graph.repeats_pairs()
    }

    /// For the title of a picture.
    #[cfg(feature = "cli")]
    pub(super) fn caption(&self) -> String {
        let noise = if self.noise > 0.0 { format!(", noise {}", self.noise) } else { String::new() };
        let wins = if self.wins { ", wins" } else { "" };
        format!("{} scores, {} graph{noise}{wins}", self.scores.name(), self.labels()[1])
    }
}
