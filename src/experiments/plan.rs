//! From a grid to the list of trials, with every refusal made before the work starts.

use std::collections::HashSet;
use std::fmt;
use std::hash::Hash;

use super::schedule::{Job, run_in_order};
use super::{Row, Sweep, trial};
use crate::diagnostics::{Setting, message};
use crate::metrics::check_top;
use crate::model::{Model, Sparsity, best_snr, check_repeats, memory};
use crate::{Error, Method, Result};

/// Rows are kept in memory for the summary.
const MOST_ROWS: f64 = 5e6;
/// Peak use of a trial: the comparisons and the matrix, and the solver's basis.
const BYTES_PER_COMPARISON: f64 = 56.0;
const BYTES_PER_ITEM: f64 = 600.0;

/// One point of the grid, with its sparsity told in all three ways.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The number of items.
    pub n: usize,
    /// The probability that a pair is observed.
    pub p: f64,
    /// The share of good margins.
    pub eta: f64,
    /// The signal-to-noise ratio.
    pub snr: f64,
    /// `p n / ln n`.
    pub density: f64,
}

impl Cell {
    /// The number that was asked for stays exact, so that rows can be grouped by it.
    pub(super) fn new(n: usize, sparsity: Sparsity, eta: f64, best_snr: f64) -> Self {
        let p = sparsity.probability(n, eta * best_snr);
        let snr = if let Sparsity::Snr(snr) = sparsity { snr } else { eta * best_snr * p.sqrt() };
        let density =
            if let Sparsity::Density(density) = sparsity { density } else { p * n as f64 / libm::log(n as f64) };
        Self { n, p, eta, snr, density }
    }

    pub(super) fn key(&self) -> (usize, u64, u64) {
        (self.n, self.p.to_bits(), self.eta.to_bits())
    }

    fn comparisons(&self) -> f64 {
        self.p * self.n as f64 * (self.n - 1) as f64 / 2.0
    }

    /// The highest `p` at which a trial takes no more than half of this memory. The estimate is rough.
    pub(super) fn p_that_fits(n: usize, bytes: f64) -> f64 {
        let comparisons = (bytes / 2.0 - BYTES_PER_ITEM * n as f64) / BYTES_PER_COMPARISON;
        2.0 * comparisons / (n as f64 * (n - 1) as f64)
    }

    pub(super) fn bytes(&self) -> f64 {
        BYTES_PER_COMPARISON * self.comparisons() + BYTES_PER_ITEM * self.n as f64
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "n = {}, eta = {}, density {:.2}, SNR {:.2}", self.n, self.eta, self.density, self.snr)
    }
}

pub(crate) struct Plan<'a> {
    pub sweep: &'a Sweep,
    pub cells: Vec<Cell>,
    pub methods: Vec<Method>,
    pub impossible: Vec<Cell>,
}

impl<'a> Plan<'a> {
    pub fn new(sweep: &'a Sweep) -> Result<Self> {
        check_counts(sweep)?;
        let mut cells = Vec::new();
        for &n in &sweep.n {
            sweep.sparsity.iter().try_for_each(|&sparsity| sweep.model(n, sparsity, 1.0, 1).check())?;
            sweep.eta.iter().try_for_each(|&eta| sweep.model(n, sweep.sparsity[0], eta, 1).check())?;
            sweep.top.map_or(Ok(()), |top| check_top(top, n))?;
            memory::check(BYTES_PER_ITEM * n as f64, format_args!("a trial at n = {n}"))?;
            let best_snr = best_snr(&sweep.scores.draw(n, sweep.seed)?);
            for &eta in &sweep.eta {
                cells.extend(sweep.sparsity.iter().map(|&sparsity| Cell::new(n, sparsity, eta, best_snr)));
            }
        }
        let repeats = sweep.graph.repeats_pairs();
        if repeats {
            cells.iter().try_for_each(|cell| check_repeats(cell.n, cell.p))?;
        }
        let (cells, impossible): (Vec<Cell>, Vec<Cell>) = cells.into_iter().partition(|cell| repeats || cell.p <= 1.0);
        let Some(largest) = cells.iter().max_by(|a, b| a.bytes().total_cmp(&b.bytes())) else {
            let first = impossible[0];
            return Err(Error::usage(format!("every cell needs p above 1: {first} needs p = {:.3}", first.p))
                .with_help(message!(
                    "ask for a lower {}, {} or {}, or for more items",
                    Setting::P,
                    Setting::Density,
                    Setting::Snr
                )));
        };
        let size = largest.comparisons();
        memory::check(largest.bytes(), format_args!("a trial at {largest}, with {size:.1e} comparisons,"))?;
        let methods = distinct(sweep.methods.clone(), |method| method.name());
        Ok(Self { sweep, cells: distinct(cells, Cell::key), methods, impossible })
    }

    /// Hands the rows of each trial to `take`, in the grid's order, leaving out those that are `done`.
    pub fn run(&self, done: &[Row], take: impl FnMut(Vec<Row>) -> Result<()>) -> Result<()> {
        let done: HashSet<_> = done.iter().map(Row::key).collect();
        let mut jobs = Vec::new();
        for cell in &self.cells {
            for trial in 1..=self.sweep.trials {
                let mut methods = self.methods.clone();
                methods.retain(|method| !done.contains(&(cell.key(), trial, method.name())));
                if !methods.is_empty() {
                    jobs.push(Job { task: (cell, trial, methods), bytes: cell.bytes() });
                }
            }
        }
        run_in_order(
            &jobs,
            &self.sweep.progress,
            |(cell, trial, methods), progress| trial::run(self.sweep, cell, *trial, methods, progress),
            take,
        )
    }
}

impl Sweep {
    /// The model's options, for the title of a picture.
    #[cfg(feature = "cli")]
    pub(super) fn caption(&self) -> String {
        let noise = if self.noise > 0.0 { format!(", noise {}", self.noise) } else { String::new() };
        let wins = if self.wins { ", wins" } else { "" };
        let (scores, graph) = (self.scores.name(), self.graph.name());
        format!("{scores} scores, {graph} graph{noise}{wins}; trials per point: {}", self.trials)
    }

    pub(super) fn model(&self, n: usize, sparsity: Sparsity, eta: f64, trial: u32) -> Model {
        let &Self { noise, wins, graph, seed, .. } = self;
        Model { n, sparsity, eta, scores: self.scores.clone(), noise, wins, graph, seed, trial }
    }
}

fn check_counts(sweep: &Sweep) -> Result<()> {
    let counts = [
        ("n", sweep.n.len()),
        ("p, density or snr", sweep.sparsity.len()),
        ("eta", sweep.eta.len()),
        ("methods", sweep.methods.len()),
        ("trials", sweep.trials as usize),
    ];
    if let Some((name, _)) = counts.iter().find(|(_, count)| *count == 0) {
        return Err(Error::usage(format!("the sweep has no {name}")));
    }
    let rows: f64 = counts.iter().map(|&(_, count)| count as f64).product();
    if rows > MOST_ROWS {
        return Err(Error::usage(format!("the sweep has {rows:.0} rows, and the limit is {MOST_ROWS}"))
            .with_help(message!("use fewer values or fewer {}", Setting::Trials)));
    }
    Ok(())
}

fn distinct<T, K: Eq + Hash>(mut values: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut seen = HashSet::new();
    values.retain(|value| seen.insert(key(value)));
    values
}
