//! From a grid to the list of trials, with every refusal made before the work starts.

use std::collections::HashSet;
use std::fmt;
use std::hash::Hash;

use super::cell::BYTES_PER_ITEM;
use super::schedule::{Job, run_in_order};
use super::{Cell, NamedMethod, Regime, Row, Sweep, named_method, trial};
use crate::diagnostics::{Setting, message};
use crate::metrics::check_top;
use crate::model::{Sparsity, best_snr, check_repeats, memory};
use crate::{Error, Progress, Result};

/// Rows are kept in memory for the summary.
const MOST_ROWS: f64 = 5e6;
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "n = {}, eta = {}, density {:.2}, SNR {:.2}", self.n, self.eta, self.density, self.snr)
    }
}

pub(crate) struct Plan<'a, 'm> {
    pub sweep: &'a Sweep,
    pub regimes: Vec<Regime>,
    pub cells: Vec<Cell>,
    pub methods: Vec<&'a NamedMethod<'m>>,
    pub impossible: Vec<Cell>,
}

impl<'a, 'm> Plan<'a, 'm> {
    pub fn new(sweep: &'a Sweep, methods: &'a [NamedMethod<'m>]) -> Result<Self> {
        let regimes = sweep.all_regimes();
        check_counts(sweep, &regimes, methods.len())?;
        let mut cells = Vec::new();
        for number in distinct((0..regimes.len()).collect(), |&number| regimes[number].labels()) {
            for n in sizes(sweep, &regimes, &regimes[number]) {
                cells.extend(cells_of(sweep, &regimes, number, n)?);
            }
        }
        let repeats = |cell: &Cell| regimes[cell.regime].repeats_pairs();
        cells.iter().filter(|cell| repeats(cell)).try_for_each(|cell| check_repeats(cell.n, cell.p))?;
        let (cells, impossible): (Vec<Cell>, Vec<Cell>) =
            cells.into_iter().partition(|cell| repeats(cell) || cell.p <= 1.0);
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
        Ok(Self {
            sweep,
            regimes,
            cells: distinct(cells, Cell::key),
            methods: named_method::distinct(methods)?,
            impossible,
        })
    }

    /// Adds the rows that `rows` lacks, in the grid's order, and shows each trial's to `take` as it finishes.
    pub fn run(
        &self,
        mut rows: Vec<Row<String>>,
        mut take: impl FnMut(&[Row<String>]) -> Result<()>,
    ) -> Result<Vec<Row<String>>> {
        let done: HashSet<_> = rows.iter().map(Row::key).collect();
        let mut jobs = Vec::new();
        for cell in &self.cells {
            for trial in 1..=self.sweep.trials {
                let mut methods = self.methods.clone();
                methods.retain(|method| !done.contains(&(cell.key(), trial, method.name.clone())));
                if !methods.is_empty() {
                    jobs.push(Job { task: (cell, trial, methods), bytes: cell.bytes() });
                }
            }
        }
        let keep = |finished: Vec<Row<String>>| {
            take(&finished)?;
            rows.extend(finished);
            Ok(())
        };
        run_in_order(
            &jobs,
            &self.sweep.progress,
            |(cell, trial, methods), inner| self.trial(cell, *trial, methods, inner),
            keep,
        )?;
        Ok(rows)
    }

    pub(super) fn trial(
        &self,
        cell: &Cell,
        trial: u32,
        methods: &[&NamedMethod],
        progress: &Progress,
    ) -> Result<Vec<Row<String>>> {
        trial::run(&self.regimes[cell.regime].model_at(cell, trial), cell, self.sweep.top, methods, progress)
    }
}

/// A regime that decides its size keeps it, unless `n` can only have been meant for it. Others take `n`, or else the
/// first such size, so that a real schedule and a drawn graph can be compared as they stand.
fn sizes(sweep: &Sweep, regimes: &[Regime], regime: &Regime) -> Vec<usize> {
    match regime.n() {
        Some(n) if sweep.n.is_empty() || regimes.iter().any(|other| other.n().is_none()) => vec![n],
        _ if sweep.n.is_empty() => regimes.iter().filter_map(Regime::n).take(1).collect(),
        _ => sweep.n.clone(),
    }
}

fn cells_of(sweep: &Sweep, regimes: &[Regime], number: usize, n: usize) -> Result<Vec<Cell>> {
    let regime = &regimes[number];
    let mut sparsities = sweep.sparsity.clone();
    if sparsities.is_empty() {
        let schedule = regime.schedule.as_ref().or(regimes.iter().find_map(|other| other.schedule.as_ref()));
        sparsities.extend(schedule.map(|schedule| Sparsity::Probability(schedule.p())));
    }
    sparsities.iter().try_for_each(|&sparsity| regime.model(n, sparsity, 1.0, 1).check())?;
    sweep.eta.iter().try_for_each(|&eta| regime.model(n, sparsities[0], eta, 1).check())?;
    sweep.top.map_or(Ok(()), |top| check_top(top, n))?;
    memory::check(BYTES_PER_ITEM * n as f64, format_args!("a trial at n = {n}"))?;
    let best_snr = best_snr(&regime.scores.draw(n, regime.seed)?);
    let at_eta = |&eta: &f64| sparsities.iter().map(move |&sparsity| Cell::new(number, n, sparsity, eta, best_snr));
    Ok(sweep.eta.iter().flat_map(at_eta).collect())
}

fn check_counts(sweep: &Sweep, regimes: &[Regime], methods: usize) -> Result<()> {
    let has_size = regimes.iter().any(|regime| regime.n().is_some());
    let has_schedule = regimes.iter().any(|regime| regime.schedule.is_some());
    let counts = [
        ("n", sweep.n.len().max(has_size.into())),
        ("p, density or snr", sweep.sparsity.len().max(has_schedule.into())),
        ("eta", sweep.eta.len()),
        ("methods", methods),
        ("trials", sweep.trials as usize),
        ("regimes", regimes.len()),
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
