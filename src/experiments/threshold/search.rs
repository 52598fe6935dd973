//! Runs all bisections in step, so that methods which ask for the same density share its instances.

use super::Threshold;
use super::bisection::{Bisection, Estimate, STEPS_PER_DOUBLING};
use crate::diagnostics::{Setting, message};
use crate::experiments::schedule::{Job, run_in_order};
use crate::experiments::{Cell, NamedMethod, Plan, Regime, Row, Sweep};
use crate::model::{MOST_PER_ITEM, Sparsity, best_snr, memory};
use crate::{Error, Progress, Result};

/// Hardly an item has a comparison here.
const LOWEST_DENSITY: f64 = 1.0 / 1024.0;

const STAGE: &str = "searching";

/// One method at one `n` and `eta`.
struct Search {
    /// Its place among the plan's.
    method: usize,
    /// The last cell that may be tried. It also holds `n` and `eta`.
    densest: Cell,
    best_snr: f64,
    bisection: Bisection,
    unconverged: usize,
    failures: Vec<String>,
}

/// The thresholds over the regimes, `n` and `eta` of `sweep`. Its sparsity is not read.
pub(crate) fn find(
    sweep: &Sweep,
    methods: &[NamedMethod],
    tau: f64,
    max_density: f64,
) -> Result<Vec<Threshold<String>>> {
    check(sweep, tau, max_density)?;
    // A sweep over the sparsest cells checks the model, and drops repeated values.
    let sparsest = Sweep { sparsity: vec![Sparsity::Density(LOWEST_DENSITY)], ..sweep.clone() };
    let plan = Plan::new(&sparsest, methods)?;
    let mut searches = start(&plan, tau, max_density)?;
    loop {
        let done = searches.iter().map(|search| search.bisection.share_done()).sum::<f64>() / searches.len() as f64;
        sweep.progress.report(STAGE, Some(done))?;
        let wanted: Vec<(&mut Search, i32)> =
            searches.iter_mut().filter_map(|search| search.bisection.next_step().map(|step| (search, step))).collect();
        if wanted.is_empty() {
            return Ok(searches.iter().map(|search| search.result(&plan.methods[search.method].name)).collect());
        }
        let requests: Vec<(Cell, usize)> =
            wanted.iter().map(|(search, step)| (search.cell(*step), search.method)).collect();
        let rows = measure(&plan, &requests, &sweep.progress.within(STAGE))?;
        for ((search, step), (cell, method)) in wanted.into_iter().zip(requests) {
            let own: Vec<_> =
                rows.iter().filter(|row| row.cell == cell && row.method == plan.methods[method].name).collect();
            let taus: Vec<f64> =
                own.iter().map(|row| if row.failure.is_none() { row.accuracy.kendall_tau } else { 0.0 }).collect();
            search.bisection.measured.insert(step, Estimate::of(&taus));
            search.unconverged += own.iter().filter(|row| !row.converged && row.failure.is_none()).count();
            search.failures.extend(own.iter().filter_map(|row| row.failure.clone()));
        }
    }
}

fn check(sweep: &Sweep, tau: f64, max_density: f64) -> Result<()> {
    if !(tau > 0.0 && tau <= 1.0) {
        return Err(Error::usage(message!("{} must be above 0 and at most 1, not {tau}", Setting::Tau)));
    }
    if !(max_density >= LOWEST_DENSITY && max_density.is_finite()) {
        let setting = Setting::MaxDensity;
        return Err(Error::usage(message!(
            "{} must be a number from {LOWEST_DENSITY:.3} up, not {max_density}",
            setting
        )));
    }
    if sweep.trials < 2 {
        return Err(
            Error::usage("an interval needs at least 2 trials").with_help(message!("raise {}", Setting::Trials))
        );
    }
    Ok(())
}

fn start(plan: &Plan, tau: f64, max_density: f64) -> Result<Vec<Search>> {
    let mut searches = Vec::new();
    for cell in &plan.cells {
        let regime = &plan.regimes[cell.regime];
        let best_snr = best_snr(&regime.scores.draw(cell.n, regime.seed)?);
        let densest = densest(regime, cell, best_snr, max_density);
        let step_of = |density: f64| (libm::log2(density) * f64::from(STEPS_PER_DOUBLING)).ceil() as i32;
        for method in 0..plan.methods.len() {
            let highest = step_of(densest.density);
            let bisection = Bisection::new(tau, step_of(LOWEST_DENSITY).min(highest), highest);
            searches.push(Search { method, densest, best_snr, bisection, unconverged: 0, failures: Vec::new() });
        }
    }
    Ok(searches)
}

fn densest(regime: &Regime, sparsest: &Cell, best_snr: f64, max_density: f64) -> Cell {
    let &Cell { n, eta, .. } = sparsest;
    let possible = if regime.repeats_pairs() { (MOST_PER_ITEM - 1.0) / (n - 1) as f64 } else { 1.0 };
    let fitting = memory::available().map_or(f64::INFINITY, |bytes| Cell::p_that_fits(n, bytes));
    let limit = possible.min(fitting).max(sparsest.p);
    let asked = Cell::new(sparsest.regime, n, Sparsity::Density(max_density), eta, best_snr);
    if asked.p <= limit { asked } else { Cell::new(sparsest.regime, n, Sparsity::Probability(limit), eta, best_snr) }
}

/// All trials of each method in its cell.
fn measure(plan: &Plan, requests: &[(Cell, usize)], progress: &Progress) -> Result<Vec<Row<String>>> {
    let mut cells: Vec<(Cell, Vec<&NamedMethod>)> = Vec::new();
    for &(cell, method) in requests {
        let method = plan.methods[method];
        match cells.iter_mut().find(|(other, _)| *other == cell) {
            Some((_, methods)) => methods.push(method),
            None => cells.push((cell, vec![method])),
        }
    }
    let mut jobs = Vec::new();
    for (cell, methods) in &cells {
        jobs.extend((1..=plan.sweep.trials).map(|trial| Job { task: (cell, trial, methods), bytes: cell.bytes() }));
    }
    let mut rows = Vec::new();
    let keep = |finished: Vec<Row<String>>| {
        rows.extend(finished);
        Ok(())
    };
    run_in_order(&jobs, progress, |&(cell, trial, methods), inner| plan.trial(cell, trial, methods, inner), keep)?;
    Ok(rows)
}

impl Search {
    fn cell(&self, step: i32) -> Cell {
        let exact = libm::exp2(f64::from(step) / f64::from(STEPS_PER_DOUBLING));
        // Three digits, so that the density can be typed into a sweep.
        let density: f64 = format!("{exact:.2e}").parse().unwrap_or(exact);
        if exact.max(density) >= self.densest.density {
            return self.densest;
        }
        Cell::new(self.densest.regime, self.densest.n, Sparsity::Density(density), self.densest.eta, self.best_snr)
    }

    fn result(&self, method: &str) -> Threshold<String> {
        let bisection = &self.bisection;
        let crossing = bisection.crossing();
        let step = crossing.reached.or(crossing.under).expect("a step was measured");
        let density = |step: i32| self.cell(step).density;
        Threshold {
            method: method.into(),
            reached: crossing.reached.is_some(),
            cell: self.cell(step),
            kendall_tau: bisection.measured[&step].mean,
            density_low: bisection.earliest_crossing().under.map_or(0.0, density),
            density_high: bisection.latest_crossing().reached.map(density),
            densities_tried: bisection.measured.len(),
            unconverged: self.unconverged,
            failures: self.failures.clone(),
        }
    }
}
