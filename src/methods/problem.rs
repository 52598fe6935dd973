//! What a method is given.

use super::options::Options;
use crate::comparisons::Rows;
use crate::matrix::Graph;
use crate::parallel::Communicator;

/// The edge of the first item in a comparison.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Home {
    Absent,
    Fitted,
    Known(f64),
}

/// One connected component of two items or more, under its own ids.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub comm: &'a dyn Communicator,
    pub options: &'a Options,
    pub home: Home,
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
