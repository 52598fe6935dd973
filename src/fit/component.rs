//! Ranking one connected component: prepare the rows, build the graph, run the method, and check the result.

use std::borrow::Cow;
use std::time::Instant;

use super::prepare::{self, Prepared};
use super::{auto, outlier_check};
use crate::comparisons::{Outcome, Rows};
use crate::matrix::{Entries, Graph, Matrix, Repeats, Tiled};
use crate::methods::{Home, Problem, Reads, Solution};
use crate::parallel::{Communicator, vector};
use crate::solver::Convergence;
use crate::{Error, Options, Reason, Result};

/// How to rank one component.
pub(crate) struct Job<'a> {
    pub comm: &'a dyn Communicator,
    pub outcome: Outcome,
    pub options: &'a Options,
    pub home: Home,
    /// Tells an item in an error.
    pub name: &'a (dyn Fn(usize) -> String + Sync),
    pub is_largest: bool,
}

impl Job<'_> {
    /// Ranks the component from this process's comparisons. If they are owned, their memory is reused or freed early.
    pub fn run(&self, mut given: Cow<Rows>) -> Result<Solution> {
        let Self { comm, options, name, .. } = *self;
        let (method, reason) = auto::first_choice(options, self.outcome, given.items);
        let spec = method.spec().expect("a method has been chosen");
        if given.items == 1 {
            let alone = Solution::new(method, 1, vec![0.0], Convergence::EXACT);
            return Ok(Solution { comparisons: vec![0.0], ..alone });
        }

        let started = Instant::now();
        let Prepared { mut changed, unit, reweighted, signs_only } =
            prepare::for_method(&given, self.outcome, spec.reads, options, comm)?;
        let home = if let Home::Known(edge) = self.home { Home::Known(edge / unit) } else { self.home };
        let repeats = match spec.reads {
            _ if home != Home::Absent => Repeats::KeepWithSides,
            Reads::EachMargin => Repeats::Keep,
            _ => Repeats::Merge,
        };
        let checks_outliers = self.is_largest && self.outcome == Outcome::Margins && spec.reads == Reads::MeanMargins;
        let sample = checks_outliers.then(|| outlier_check::sample(changed.as_ref().unwrap_or(&given), comm));
        let undecayed = reweighted.then(|| prepare::comparisons_per_item(&given));

        // Upsets are counted against H itself, which some methods' graphs are not.
        let graph_is_h = repeats == Repeats::Merge && !signs_only && !reweighted;
        let needs_h = options.upsets || spec.reads == Reads::SignsAndH;
        let keeps_rows = spec.reads == Reads::EachMargin || (needs_h && !graph_is_h);
        let rows = if keeps_rows {
            Cow::Borrowed(changed.as_ref().unwrap_or(&given))
        } else {
            let given = std::mem::take(&mut given);
            changed.take().map_or(given, Cow::Owned)
        };
        let (graph, build_seconds) = self.build(rows, repeats, started);
        let comparisons = undecayed.unwrap_or_else(|| vector::from_fn(graph.len(), |i| graph.totals[i].weight));
        let build_h = || Graph::new(Matrix::new(&*given), comm);
        let separate_h = (spec.reads == Reads::SignsAndH && !graph_is_h).then(build_h);

        let problem = Problem {
            comm,
            options,
            home,
            name,
            graph: &graph,
            rows: keeps_rows.then(|| changed.as_ref().unwrap_or(&given)),
            h: if graph_is_h { Some(&graph) } else { separate_h.as_ref() },
            comparisons: &comparisons,
        };
        let solve = if reason == Reason::Aligned { auto::try_spectral } else { spec.solve };
        let mut solution = solve(&problem)?;
        if solution.report.reason == Reason::Requested {
            solution.report.reason = reason;
        }
        solution.findings.outlier_share =
            sample.flatten().and_then(|rows| outlier_check::notable_share(&rows, comm, &solution));

        let h = graph_is_h.then_some(graph).or(separate_h);
        if options.upsets {
            let started = Instant::now();
            solution.upsets = Some(h.unwrap_or_else(build_h).upsets(comm, &solution.scores));
            solution.upsets_seconds = started.elapsed().as_secs_f64();
        }
        if unit != 1.0 {
            solution.rescale(unit);
        }
        self.require_finite(&solution.scores)?;
        Ok(Solution { comparisons, build_seconds, ..solution })
    }

    /// The graph, and the time that its CSR arrays and its totals took. Making tiles counts as solving.
    fn build(&self, rows: Cow<Rows>, repeats: Repeats, started: Instant) -> (Graph, f64) {
        let entries = match repeats {
            Repeats::Merge => Matrix::new(rows).into(),
            _ => Entries::new(rows, repeats),
        };
        let tiling = Instant::now();
        let tiled = Tiled::new(entries);
        let tiling = tiling.elapsed();
        (tiled.add_up(self.comm), (started.elapsed() - tiling).as_secs_f64())
    }

    fn require_finite(&self, scores: &[f64]) -> Result<()> {
        if self.comm.sum_over(scores.len(), |i| [f64::from(!scores[i].is_finite())]) == [0.0] {
            return Ok(());
        }
        Err(Error::data("the scores are too large to represent").with_help("divide the margins by a constant"))
    }
}
