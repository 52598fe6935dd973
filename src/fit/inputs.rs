//! The forms of one component's comparisons that a method and its checks read.

use std::borrow::Cow;
use std::time::Instant;

use super::outlier_check;
use super::prepare::{self, Conversion};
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
        let conversion @ Conversion { unit, signs_only } = Conversion::new(&given, needs.outcome, reads, comm)?;
        let decayed = options.half_life_days.and_then(|half_life| given.decayed_weights(half_life));
        let repeats = if reads == Reads::EachMargin { Repeats::Keep } else { Repeats::Merge };
        let has_teams = given.lineups.is_some();
        let keeps_rows = options.outliers || has_teams || given.clusters.is_some();
        let merges = repeats == Repeats::Merge && needs.terms.is_empty() && !has_teams;
        let graph_is_h = merges && !signs_only && decayed.is_none();
        let needs_h = options.upsets || reads == Reads::SignsAndH;
        let keeps_given = keeps_rows || (needs_h && !graph_is_h);
        let mut counts = given.contests_per_item().or_else(|| has_teams.then(|| prepare::comparisons_per_item(&given)));
        let mut rows = if keeps_given { Cow::Borrowed(&*given) } else { std::mem::take(&mut given) };
        conversion.apply(&mut rows);

        let mut undecayed = None;
        if decayed.is_some() {
            if let Cow::Owned(rows) = &mut rows {
                rows.day = None;
            }
            let entries = (options.prior.is_none() && !has_teams)
                .then(|| prepare::entries(Cow::Borrowed(&rows), needs.terms, Repeats::Merge));
            undecayed = entries.map(|entries| Graph::new(entries, comm));
            counts = counts
                .or_else(|| Some(undecayed.as_ref().map_or_else(|| prepare::comparisons_per_item(&rows), weights_of)));
            rows.to_mut().weight = decayed;
        }
        let draw_share = prepare::draw_share(&rows, needs.outcome, reads, comm);
        let sample = needs.sample.filter(|_| !has_teams).and_then(|most| outlier_check::sample(&rows, most, comm));
        let mut changed = None;
        if keeps_rows && let Cow::Owned(own) = rows {
            rows = Cow::Borrowed(changed.insert(own));
        }
        let (entries, each_margin) = match merges && needs.may_doubt && sample.is_some() {
            true => merged_and_apart(rows, comm),
            false => (prepare::entries(rows, needs.terms, repeats), None),
        };
        let tiling = Instant::now();
        let tiled = Tiled::new(entries);
        let tiling = tiling.elapsed();
        let graph = tiled.add_up(comm);
        let build_seconds = (started.elapsed() - tiling).as_secs_f64();
        let comparisons = counts.unwrap_or_else(|| weights_of(&graph));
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

/// The weight of each item's comparisons.
fn weights_of(graph: &Graph) -> Vec<f64> {
    vector::from_fn(graph.len(), |i| graph.totals[i].weight)
}

/// The entries with repeats merged, and those before merging if they differ.
fn merged_and_apart(rows: Cow<Rows>, comm: &dyn Communicator) -> (Entries, Option<Entries>) {
    let each_margin = Entries::new(rows, Repeats::Keep);
    if comm.total([each_margin.repeats() as f64]) == [0.0] {
        return (Matrix::checked(each_margin).into(), None);
    }
    (Matrix::checked(each_margin.merged()).into(), Some(each_margin))
}
