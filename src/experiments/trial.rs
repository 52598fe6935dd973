//! One instance, ranked by each method and measured.

use std::borrow::Cow;
use std::time::Instant;

use super::cell::CellKey;
use super::named_method::{Attempt, Kind, attempt};
use super::{Cell, NamedMethod};
use crate::comparisons::Rows;
use crate::fit::{Fitted, fit};
use crate::matrix::Components;
use crate::metrics::{self, Accuracy};
use crate::model::{Model, Theory};
use crate::{Method, Options, Outcome, Progress, Result};

/// One method on one instance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row<M = Method> {
    /// The point of the grid.
    pub cell: Cell,
    /// The method that was asked for.
    pub method: M,
    /// Counts from 1.
    pub trial: u32,
    /// Over all `n` items; those outside the largest component count as scored 0.
    ///
    /// For the spectral methods, this measures the raw scores against the paper's targets.
    pub accuracy: Accuracy,
    /// With [`Sweep::top`](super::Sweep::top), the [`top_share`](metrics::top_share).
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
    /// Why a method of your own gave no scores. The accuracy is then NaN.
    pub failure: Option<String>,
}

impl Row<String> {
    /// A row that has no results yet.
    pub(crate) fn unmeasured(cell: Cell, method: &str, trial: u32) -> Self {
        Self {
            cell,
            method: method.into(),
            trial,
            accuracy: Accuracy::from_values([f64::NAN; 6]),
            top_share: None,
            alignment: None,
            components: 0,
            products: 0,
            seconds: 0.0,
            converged: false,
            comparisons: 0,
            failure: None,
        }
    }

    pub(super) fn key(&self) -> (CellKey, u32, String) {
        (self.cell.key(), self.trial, self.method.clone())
    }

    pub(super) fn of_built_in(self) -> Row {
        let Self {
            cell,
            method,
            trial,
            accuracy,
            top_share,
            alignment,
            components,
            products,
            seconds,
            converged,
            comparisons,
            failure,
        } = self;
        let method = method.parse().expect("the method is one of ours");
        Row {
            cell,
            method,
            trial,
            accuracy,
            top_share,
            alignment,
            components,
            products,
            seconds,
            converged,
            comparisons,
            failure,
        }
    }
}

pub(super) fn run(
    model: &Model,
    cell: &Cell,
    top: Option<usize>,
    methods: &[&NamedMethod],
    progress: &Progress,
) -> Result<Vec<Row<String>>> {
    let instance = model.instance()?;
    let mut rows = instance.rows(progress)?;
    let theory = instance.theory();
    let comparisons = rows.len();
    let outcome = if model.wins { Outcome::Wins } else { Outcome::Margins };
    let mut results = Vec::new();
    for (at, named) in methods.iter().enumerate() {
        let mut row = Row { comparisons, ..Row::unmeasured(*cell, &named.name, model.trial) };
        let estimate = match &named.kind {
            &Kind::BuiltIn(method) => {
                // The last method may use up the rows, which lowers the peak of memory.
                let rows =
                    if at + 1 == methods.len() { Cow::Owned(std::mem::take(&mut rows)) } else { Cow::Borrowed(&rows) };
                let started = Instant::now();
                let fitted = solve(rows, outcome, method, progress)
                    .map_err(|error| error.at(format_args!("{cell}, trial {}", model.trial)))?;
                row.seconds = started.elapsed().as_secs_f64();
                row.alignment = fitted.reports[0].alignment;
                row.components = fitted.reports.len();
                row.products = fitted.reports.iter().map(|report| report.products).sum();
                row.converged = fitted.reports.iter().all(|report| report.converged);
                Ok(estimate(&fitted, method))
            }
            Kind::Own(function) => {
                let components = Components::new(&rows);
                let Attempt { estimate, seconds } = attempt(function, &rows, &components);
                // A call that was cut short by a cancellation is no failed run.
                progress.report("trials", None)?;
                (row.seconds, row.components, row.converged) = (seconds, components.sizes.len(), estimate.is_ok());
                estimate
            }
        };
        match estimate {
            Ok(estimate) => {
                let target =
                    named.as_built_in().map_or(&theory.unnormalized_target[..], |method| target(&theory, method));
                row.accuracy = metrics::measure(&estimate, instance.truth(), &estimate, target);
                row.top_share = top.map(|top| metrics::share_of_top(&estimate, instance.truth(), top));
            }
            Err(cause) => row.failure = Some(cause),
        }
        results.push(row);
    }
    Ok(results)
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
