//! One instance, ranked by each method and measured.

use std::borrow::Cow;
use std::time::Instant;

use super::{Cell, Sweep};
use crate::comparisons::Rows;
use crate::fit::{Fitted, fit};
use crate::metrics::{self, Accuracy};
use crate::model::{Sparsity, Theory};
use crate::{Method, Options, Outcome, Progress, Result};

/// One method on one instance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The point of the grid.
    pub cell: Cell,
    /// The method that was asked for.
    pub method: Method,
    /// Counts from 1.
    pub trial: u32,
    /// Over all `n` items; those outside the largest component count as scored 0.
    ///
    /// For the spectral methods, this measures the raw scores against the paper's targets.
    pub accuracy: Accuracy,
    /// With [`Sweep::top`], the [`top_share`](metrics::top_share).
    pub top_share: Option<f64>,
    /// The spectral self-check on the largest component, if the method made it.
    pub alignment: Option<f64>,
    /// Connected components, counting each item without comparisons as one.
    pub components: usize,
    /// Matrix products, over all components.
    pub products: usize,
    /// Time to build the matrix and solve.
    pub seconds: f64,
    /// Whether every component reached the tolerance.
    pub converged: bool,
    /// The number of comparisons drawn.
    pub comparisons: usize,
}

impl Row {
    pub(super) fn key(&self) -> ((usize, u64, u64), u32, &'static str) {
        (self.cell.key(), self.trial, self.method.name())
    }
}

pub(super) fn run(sweep: &Sweep, cell: &Cell, trial: u32, methods: &[Method], progress: &Progress) -> Result<Vec<Row>> {
    let instance = sweep.model(cell.n, Sparsity::Probability(cell.p), cell.eta, trial).instance()?;
    let mut rows = instance.rows(progress)?;
    let theory = instance.theory();
    let comparisons = rows.len();
    let outcome = if sweep.wins { Outcome::Wins } else { Outcome::Margins };
    let measure = |(at, &method): (usize, &Method)| {
        // The last method may use up the rows, which lowers the peak of memory.
        let rows = if at + 1 == methods.len() { Cow::Owned(std::mem::take(&mut rows)) } else { Cow::Borrowed(&rows) };
        let started = Instant::now();
        let fitted =
            solve(rows, outcome, method, progress).map_err(|error| error.at(format_args!("{cell}, trial {trial}")))?;
        let seconds = started.elapsed().as_secs_f64();
        let estimate = estimate(&fitted, method);
        Ok(Row {
            cell: *cell,
            method,
            trial,
            accuracy: metrics::measure(&estimate, instance.truth(), &estimate, target(&theory, method)),
            top_share: sweep.top.map(|top| metrics::share_of_top(&estimate, instance.truth(), top)),
            alignment: fitted.reports[0].alignment,
            components: fitted.reports.len(),
            products: fitted.reports.iter().map(|report| report.products).sum(),
            seconds,
            converged: fitted.reports.iter().all(|report| report.converged),
            comparisons,
        })
    };
    methods.iter().enumerate().map(measure).collect()
}

pub(super) fn solve(rows: Cow<'_, Rows>, outcome: Outcome, method: Method, progress: &Progress) -> Result<Fitted> {
    fit(rows, outcome, &Options { method, progress: progress.clone(), ..Options::default() })
}

/// Nothing relates a small component to the largest, so its items get the middle score.
/// An eigenvector of the whole matrix, which is what the paper takes, is zero there too.
pub(super) fn estimate(fitted: &Fitted, method: Method) -> Vec<f64> {
    let scores = fitted.raw_scores.as_ref().filter(|_| method.is_spectral()).unwrap_or(&fitted.scores);
    scores.iter().zip(&fitted.component).map(|(&score, &component)| if component == 0 { score } else { 0.0 }).collect()
}

pub(super) fn target(theory: &Theory, method: Method) -> &[f64] {
    if method == Method::Normalized { &theory.normalized_target } else { &theory.unnormalized_target }
}
