//! What a method is given.

use super::options::Options;
use crate::comparisons::{Effect, Rows};
use crate::matrix::{Graph, Teams};
use crate::parallel::Communicator;
use crate::solver::Budget;
use crate::solver::laplacian::{Anchor, Paths};

/// Scores that move in time. The graph's items are then the nodes of the `paths`.
#[derive(Clone, Copy)]
pub(crate) struct Walk<'a> {
    pub paths: &'a Paths,
    /// The variance of a day's step, if it is given.
    pub drift: Option<f64>,
}

/// One connected component of two items or more, under its own ids; or a whole history.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub comm: &'a dyn Communicator,
    pub options: &'a Options,
    pub budget: &'a Budget<'a>,
    /// The comparisons in the form that the method reads.
    pub graph: &'a Graph,
    /// Where sides have several players, the design. The graph then holds each side's first player, and serves only
    /// for its counts and its sums over all rows.
    pub teams: Option<&'a Teams<'a>>,
    /// One for each of the graph's covariates.
    pub effects: &'a [Effect],
    /// Whether their values are to be fitted, or are known.
    pub fits_effects: bool,
    /// Those of each component that has any.
    pub anchors: &'a [Vec<Anchor>],
    pub walk: Option<Walk<'a>>,
    /// The share of the weight that is known to be draws, for a method that reads signs.
    pub draw_share: f64,
    /// Tells an item in an error.
    pub name: &'a (dyn Fn(usize) -> String + Sync),
    /// The graph without the decay of old comparisons, where the prior is to be chosen on it.
    pub undecayed: Option<&'a Graph>,
    /// The rows behind `graph`, where outliers are to be listed or rows come in clusters.
    pub rows: Option<&'a Rows>,
    /// H itself, for a method that reads it beside the signs.
    pub h: Option<&'a Graph>,
    /// Each item's comparisons, counted with their weights.
    pub comparisons: &'a [f64],
}

impl<'a> Problem<'a> {
    /// A graph and nothing more.
    pub fn new(comm: &'a dyn Communicator, options: &'a Options, budget: &'a Budget<'a>, graph: &'a Graph) -> Self {
        Self {
            comm,
            options,
            budget,
            graph,
            teams: None,
            effects: &[],
            fits_effects: true,
            anchors: &[],
            walk: None,
            draw_share: 0.0,
            name: &|item| format!("item {item}"),
            undecayed: None,
            rows: None,
            h: None,
            comparisons: &[],
        }
    }

    pub fn paths(&self) -> Option<&'a Paths> {
        self.walk.map(|walk| walk.paths)
    }

    /// The number of items, however many scores each has.
    pub fn items(&self) -> usize {
        self.paths().map_or(self.graph.items(), Paths::len)
    }

    pub fn players_a_side(&self) -> f64 {
        self.teams.map_or(1.0, |teams| teams.players_a_side)
    }

    pub fn fitted_effects(&self) -> &'a [Effect] {
        if self.fits_effects { self.effects } else { &[] }
    }

    /// The item that intervals are measured from, in place of the mean.
    pub fn origin(&self) -> Option<usize> {
        self.anchors.iter().flatten().next().map(|anchor| anchor.item)
    }

    /// Whether anchors bind the fit, and do not only shift it.
    pub fn binds_anchors(&self) -> bool {
        self.anchors.iter().any(|group| group.len() > 1)
    }
}
