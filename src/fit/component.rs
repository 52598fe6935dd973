//! Ranking one connected component: make its inputs, run the method, and check the result.

use std::borrow::Cow;
use std::time::Instant;

use super::inputs::{Inputs, Needs};
use super::{auto, outlier_check};
use crate::comparisons::{Effect, Outcome, Rows};
use crate::diagnostics::Setting;
use crate::matrix::{Graph, Matrix, Teams, Upsets};
use crate::methods::{Problem, Reads, Solution, Spec};
use crate::parallel::{Communicator, vector};
use crate::solver::laplacian::Anchor;
use crate::solver::{Budget, Convergence};
use crate::{Error, Method, Options, Reason, Result};

/// How to rank one component.
pub(crate) struct Job<'a> {
    pub comm: &'a dyn Communicator,
    pub outcome: Outcome,
    pub options: &'a Options,
    /// Only the largest component fits them. The others may be too small to tell an effect from strength.
    pub effects: &'a [Effect],
    pub anchors: &'a [Anchor],
    /// Tells an item in an error.
    pub name: &'a (dyn Fn(usize) -> String + Sync),
    pub is_largest: bool,
}

impl Job<'_> {
    /// Ranks the component from this process's comparisons.
    pub fn run(&self, rows: Cow<Rows>) -> Result<Solution> {
        let (method, reason) = auto::first_choice(self.options, self.outcome, &rows);
        let spec = method.spec().expect("a method has been chosen");
        if rows.items == 1 {
            let alone = Solution::new(method, 1, vec![0.0], Convergence::EXACT);
            return Ok(Solution { comparisons: vec![0.0], ..alone });
        }
        if self.anchors.len() > 1 && !self.options.method.offers(Setting::Home) {
            return Err(method.cannot_honour(Setting::Anchor).at("with several anchors in one component"));
        }
        let mut inputs = self.inputs(rows, spec)?;
        let mut solution = self.solve(&mut inputs, spec, reason)?;

        let Inputs { graph, comparisons, unit, build_seconds, graph_is_h, given, .. } = inputs;
        let h = graph_is_h.then_some(graph);
        if self.options.upsets {
            let started = Instant::now();
            let h = || h.unwrap_or_else(|| Graph::new(Matrix::new(&*given), self.comm));
            let has_teams = given.lineups.is_some();
            solution.upsets = Some(if has_teams {
                upsets_of_teams(&given, &solution.scores)
            } else {
                h().upsets(self.comm, &solution.scores)
            });
            solution.upsets_seconds = started.elapsed().as_secs_f64();
        }
        solution.rescale(unit);
        require_finite(self.comm, &solution.scores)?;
        Ok(Solution { comparisons, build_seconds, ..solution })
    }

    fn is_in_stages(&self) -> bool {
        self.options.method == Method::Auto && self.outcome == Outcome::Margins
    }

    fn inputs<'r>(&self, rows: Cow<'r, Rows>, spec: &Spec) -> Result<Inputs<'r>> {
        let Self { comm, options, outcome, .. } = *self;
        let averages_margins = outcome == Outcome::Margins && spec.reads == Reads::MeanMargins;
        let sample = match self.is_in_stages() {
            true => Some(outlier_check::FOR_A_CHOICE),
            false => (self.is_largest && averages_margins).then_some(outlier_check::FOR_A_HINT),
        };
        let terms: Vec<_> = self.effects.iter().map(|effect| effect.term.clone()).collect();
        Inputs::new(
            rows,
            &Needs { comm, options, outcome, reads: spec.reads, terms: &terms, sample, may_doubt: self.is_in_stages() },
        )
    }

    fn solve(&self, inputs: &mut Inputs, spec: &Spec, reason: Reason) -> Result<Solution> {
        let Self { comm, options, .. } = *self;
        let each_margin = inputs.each_margin.take();
        let Inputs { graph, unit, given, sample, .. } = &*inputs;
        let effects: Vec<_> = self.effects.iter().map(|effect| effect.times(1.0 / unit)).collect();
        let anchors = self.anchors.iter().map(|anchor| Anchor { score: anchor.score / unit, ..*anchor });
        let separate_h =
            (spec.reads == Reads::SignsAndH && !inputs.graph_is_h).then(|| Graph::new(Matrix::new(&**given), comm));
        let budget = Budget::new(options.max_products, &options.progress);
        let rows = inputs.changed.as_ref().unwrap_or(given);
        let teams = Teams::new(rows, self.effects.iter().map(|effect| effect.term.clone()).collect());
        let problem = Problem {
            teams: teams.as_ref(),
            effects: &effects,
            fits_effects: self.is_largest,
            anchors: &[anchors.collect()],
            draw_share: inputs.draw_share,
            name: self.name,
            undecayed: inputs.undecayed.as_ref(),
            rows: (options.outliers || rows.clusters.is_some()).then_some(rows),
            h: if inputs.graph_is_h { Some(graph) } else { separate_h.as_ref() },
            comparisons: &inputs.comparisons,
            ..Problem::new(comm, options, &budget, graph)
        };
        if self.is_in_stages() {
            return auto::in_stages(&problem, reason, each_margin, sample.as_ref());
        }
        let mut solution = (spec.solve)(&problem)?;
        solution.report.reason = reason;
        solution.findings.outlier_share = sample
            .as_ref()
            .and_then(|rows| outlier_check::notable_share(rows, comm, &solution.scores, &solution.effects));
        Ok(solution)
    }
}

/// Line-ups seldom meet twice, so each game counts apart.
fn upsets_of_teams(rows: &Rows, scores: &[f64]) -> Upsets {
    let [decided, upset] = vector::sum(rows.len(), |row| {
        let is_decided = rows.margin[row] != 0.0;
        [is_decided, is_decided && rows.margin[row].signum() * rows.lead(scores, row) <= 0.0].map(f64::from)
    });
    Upsets { decided, upset }
}

pub(crate) fn require_finite(comm: &dyn Communicator, scores: &[f64]) -> Result<()> {
    if comm.sum_over(scores.len(), |i| [f64::from(!scores[i].is_finite())]) == [0.0] {
        return Ok(());
    }
    Err(Error::data("the scores are too large to represent").with_help("divide the margins by a constant"))
}
