//! The forms of one component's comparisons that a method and its checks read.

use std::borrow::Cow;
use std::time::Instant;

use super::outlier_check;
use super::prepare::{self, Prepared};
use crate::Result;
use crate::comparisons::{Outcome, Rows, Term};
use crate::matrix::{Entries, Graph, Matrix, Repeats, Tiled};
use crate::methods::{Options, Reads};
use crate::parallel::{Communicator, vector};

/// What the inputs are for.
pub(super) struct Needs<'a> {
    pub comm: &'a dyn Communicator,
    pub options: &'a Options,
    pub outcome: Outcome,
    pub reads: Reads,
    pub terms: &'a [Term],
    /// The most comparisons to look for outliers in, if any.
    pub sample: Option<f64>,
    /// Whether a later stage may doubt single margins.
    pub may_doubt: bool,
}

pub(super) struct Inputs<'r> {
    pub graph: Graph,
    /// The entries before repeats were merged, if a later stage may need them and they differ.
    pub each_margin: Option<Entries>,
    pub undecayed: Option<Graph>,
    pub sample: Option<Rows>,
    /// Each item's comparisons, counted with their weights.
    pub comparisons: Vec<f64>,
    /// What the margins were divided by.
    pub unit: f64,
    pub draw_share: f64,
    /// The time that the CSR arrays and the totals took. Making tiles counts as solving.
    pub build_seconds: f64,
    /// Upsets are counted against H itself, which some methods' graphs are not.
    pub graph_is_h: bool,
    /// The rows as given and as changed, if they are still needed.
    pub given: Cow<'r, Rows>,
    pub changed: Option<Rows>,
}

impl<'r> Inputs<'r> {
    /// If the rows are owned, their memory is reused or freed early.
    pub fn new(mut given: Cow<'r, Rows>, needs: &Needs) -> Result<Self> {
        let Needs { comm, options, reads, .. } = *needs;
        let started = Instant::now();
        let Prepared { mut changed, unit, reweighted, signs_only, draw_share } =
            prepare::for_method(&given, needs.outcome, reads, options, comm)?;
        let sample =
            needs.sample.and_then(|most| outlier_check::sample(changed.as_ref().unwrap_or(&given), most, comm));
        let counts = given.contests_per_item().or_else(|| reweighted.then(|| prepare::comparisons_per_item(&given)));
        let undecayed = changed.as_ref().filter(|_| reweighted && options.prior.is_none()).map(|decayed| {
            let rows = Rows { weight: given.weight.clone(), ..decayed.clone() };
            Graph::new(prepare::entries(rows.into(), needs.terms, Repeats::Merge), comm)
        });

        let repeats = if reads == Reads::EachMargin { Repeats::Keep } else { Repeats::Merge };
        let merges = repeats == Repeats::Merge && needs.terms.is_empty();
        let graph_is_h = merges && !signs_only && !reweighted;
        let needs_h = options.upsets || reads == Reads::SignsAndH;
        let rows = if options.outliers || (needs_h && !graph_is_h) {
            Cow::Borrowed(changed.as_ref().unwrap_or(&given))
        } else {
            let given = std::mem::take(&mut given);
            changed.take().map_or(given, Cow::Owned)
        };
        let (entries, each_margin) = match merges && needs.may_doubt && sample.is_some() {
            true => merged_and_apart(rows, comm),
            false => (prepare::entries(rows, needs.terms, repeats), None),
        };
        let tiling = Instant::now();
        let tiled = Tiled::new(entries);
        let tiling = tiling.elapsed();
        let graph = tiled.add_up(comm);
        let build_seconds = (started.elapsed() - tiling).as_secs_f64();
        let comparisons = counts.unwrap_or_else(|| vector::from_fn(graph.len(), |i| graph.totals[i].weight));
        Ok(Self {
            graph,
            each_margin,
            undecayed,
            sample,
            comparisons,
            unit,
            draw_share,
            build_seconds,
            graph_is_h,
            given,
            changed,
        })
    }
}

/// The entries with repeats merged, and those before merging if they differ.
fn merged_and_apart(rows: Cow<Rows>, comm: &dyn Communicator) -> (Entries, Option<Entries>) {
    let each_margin = Entries::new(rows, Repeats::Keep);
    if comm.total([each_margin.repeats() as f64]) == [0.0] {
        return (Matrix::checked(each_margin).into(), None);
    }
    (Matrix::checked(each_margin.merged()).into(), Some(each_margin))
}
