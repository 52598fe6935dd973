//! Ranking one connected component: prepare the rows, build the graph, run the method, and check the result.

use std::borrow::Cow;
use std::time::Instant;

use super::prepare::{self, Prepared};
use super::{auto, outlier_check};
use crate::comparisons::{Outcome, Rows};
use crate::matrix::{Entries, Graph, Matrix, Repeats, Tiled};
use crate::methods::{Effects, Problem, Reads, Solution};
use crate::parallel::{Communicator, vector};
use crate::solver::Convergence;
use crate::{Error, Method, Options, Result};

/// How to rank one component.
pub(crate) struct Job<'a> {
    pub comm: &'a dyn Communicator,
    pub outcome: Outcome,
    pub options: &'a Options,
    pub effects: Effects<'a>,
    pub anchor: Option<usize>,
    /// Tells an item in an error.
    pub name: &'a (dyn Fn(usize) -> String + Sync),
    pub is_largest: bool,
}

impl Job<'_> {
    /// Ranks the component from this process's comparisons. If they are owned, their memory is reused or freed early.
    pub fn run(&self, mut given: Cow<Rows>) -> Result<Solution> {
        let Self { comm, options, name, .. } = *self;
        let (method, reason) = auto::first_choice(options, self.outcome, &given);
        let spec = method.spec().expect("a method has been chosen");
        if given.items == 1 {
            let alone = Solution::new(method, 1, vec![0.0], Convergence::EXACT);
            return Ok(Solution { comparisons: vec![0.0], ..alone });
        }

        let started = Instant::now();
        let Prepared { mut changed, unit, reweighted, signs_only } =
            prepare::for_method(&given, self.outcome, spec.reads, options, comm)?;
        let covariates = given.covariates.len() + usize::from(options.home);
        let rescaled: Vec<f64>;
        let mut effects = self.effects;
        if let Effects::Known(known) = effects {
            rescaled = known.iter().map(|effect| effect / unit).collect();
            effects = Effects::Known(&rescaled);
        }
        let in_stages = options.method == Method::Auto && self.outcome == Outcome::Margins;
        let repeats = match spec.reads {
            _ if covariates > 0 => Repeats::KeepWithCovariates(covariates),
            Reads::EachMargin => Repeats::Keep,
            _ => Repeats::Merge,
        };
        let averages_margins = self.outcome == Outcome::Margins && spec.reads == Reads::MeanMargins;
        let checks_outliers = in_stages || (self.is_largest && averages_margins);
        let most = if in_stages { outlier_check::FOR_A_CHOICE } else { outlier_check::FOR_A_HINT };
        let rows = changed.as_ref().unwrap_or(&given);
        let sample = checks_outliers.then(|| outlier_check::sample(rows, most, comm)).flatten();
        let counts = given.contests_per_item().or_else(|| reweighted.then(|| prepare::comparisons_per_item(&given)));
        let undecayed = changed
            .as_ref()
            .filter(|_| reweighted && options.prior.is_none())
            .map(|decayed| Graph::new(Matrix::new(Rows { weight: given.weight.clone(), ..decayed.clone() }), comm));

        // Upsets are counted against H itself, which some methods' graphs are not.
        let graph_is_h = repeats == Repeats::Merge && !signs_only && !reweighted;
        let needs_h = options.upsets || spec.reads == Reads::SignsAndH;
        let keeps_rows = options.outliers || (needs_h && !graph_is_h);
        let rows = if keeps_rows {
            Cow::Borrowed(changed.as_ref().unwrap_or(&given))
        } else {
            let given = std::mem::take(&mut given);
            changed.take().map_or(given, Cow::Owned)
        };
        let (entries, each_margin) = entries(rows, repeats, in_stages && sample.is_some(), comm);
        let (graph, build_seconds) = self.lay_out(entries, started);
        let comparisons = counts.unwrap_or_else(|| vector::from_fn(graph.len(), |i| graph.totals[i].weight));
        let build_h = || Graph::new(Matrix::new(&*given), comm);
        let separate_h = (spec.reads == Reads::SignsAndH && !graph_is_h).then(build_h);

        let problem = Problem {
            comm,
            options,
            effects,
            anchor: self.anchor,
            name,
            graph: &graph,
            undecayed: undecayed.as_ref(),
            rows: options.outliers.then(|| changed.as_ref().unwrap_or(&given)),
            h: if graph_is_h { Some(&graph) } else { separate_h.as_ref() },
            comparisons: &comparisons,
        };
        let mut solution;
        if in_stages {
            solution = auto::in_stages(&problem, reason, each_margin, sample.as_ref())?;
        } else {
            solution = (spec.solve)(&problem)?;
            solution.report.reason = reason;
            solution.findings.outlier_share =
                sample.and_then(|rows| outlier_check::notable_share(&rows, comm, &solution.scores, &solution.effects));
        }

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
    fn lay_out(&self, entries: Entries, started: Instant) -> (Graph, f64) {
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

/// The entries for a method. For a later stage that `may_doubt` single margins, also those before merging, if they differ.
fn entries(rows: Cow<Rows>, repeats: Repeats, may_doubt: bool, comm: &dyn Communicator) -> (Entries, Option<Entries>) {
    match repeats {
        Repeats::Merge if may_doubt => {
            let each_margin = Entries::new(rows, Repeats::Keep);
            if comm.total([each_margin.repeats() as f64]) == [0.0] {
                return (Matrix::checked(each_margin).into(), None);
            }
            (Matrix::checked(each_margin.merged()).into(), Some(each_margin))
        }
        Repeats::Merge => (Matrix::new(rows).into(), None),
        _ => (Entries::new(rows, repeats), None),
    }
}
