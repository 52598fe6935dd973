//! What a method is given.

use super::options::Options;
use crate::comparisons::Rows;
use crate::matrix::Graph;
use crate::parallel::Communicator;

/// What is known of the effects of a graph's covariates.
#[derive(Clone, Copy)]
pub(crate) enum Effects<'a> {
    /// They are to be fitted. These are the covariates' names; one more, if the graph has it, is the home edge.
    Fitted(&'a [String]),
    Known(&'a [f64]),
}

/// One connected component of two items or more, under its own ids.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub comm: &'a dyn Communicator,
    pub options: &'a Options,
    pub effects: Effects<'a>,
    /// The item that intervals are measured from, in place of the mean.
    pub anchor: Option<usize>,
    /// Tells an item in an error.
    pub name: &'a (dyn Fn(usize) -> String + Sync),
    /// The comparisons in the form that the method reads.
    pub graph: &'a Graph,
    /// The same without the decay of old comparisons, where the prior is to be chosen on it.
    pub undecayed: Option<&'a Graph>,
    /// The rows behind `graph`, where outliers are to be listed.
    pub rows: Option<&'a Rows>,
    /// H itself, for a method that reads it beside the signs.
    pub h: Option<&'a Graph>,
    /// Each item's comparisons, counted with their weights.
    pub comparisons: &'a [f64],
}

impl Problem<'_> {
    pub fn fitted_effects(&self) -> usize {
        if matches!(self.effects, Effects::Fitted(_)) { self.graph.covariates.len() } else { 0 }
    }

    /// The names of the fitted covariates, without the home edge.
    pub fn covariate_names(&self) -> &[String] {
        if let Effects::Fitted(names) = self.effects { names } else { &[] }
    }
}
