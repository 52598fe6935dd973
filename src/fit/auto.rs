//! What `auto` does with a component. Wins go to Bradley-Terry. Margins go through up to three stages:
//! the paper's normalized method, least squares, and the robust fit if there are outliers.

use super::outlier_check;
use crate::comparisons::{Outcome, Rows};
use crate::matrix::{Entries, Graph};
use crate::methods::likelihood::fit::Fit;
use crate::methods::likelihood::{least_squares, robust};
use crate::methods::{ComponentReport, MIN_ALIGNMENT, MIN_SPECTRAL_ITEMS, Problem, Solution, spectral};
use crate::solver::{Limits, if_finished};
use crate::{Method, Options, Reason, Result, Solver};

/// An alignment of 0.9 implies a wide spectral gap, which Lanczos crosses in half this many products.
const PROMPT_PRODUCTS: usize = 60;

/// From this many entries products are dear, and a solve that makes little headway in [`PATIENCE`] of them is given up.
const DEAR_FROM: f64 = 1e5;
const PATIENCE: usize = 16;

/// Power iteration takes about this many times the products of Lanczos.
const POWER_SLOWDOWN: usize = 4;

/// Above this residual an eigenvector is too rough for its alignment to mean anything.
const ROUGH_RESIDUAL: f64 = 1e-2;

/// The method to start with, which is never `auto`.
pub(super) fn first_choice(options: &Options, outcome: Outcome, rows: &Rows) -> (Method, Reason) {
    match (options.method, options.beyond(Method::Normalized).or(rows.demands().next())) {
        (Method::Auto, _) if outcome == Outcome::Wins => (Method::BradleyTerry, Reason::Wins),
        (Method::Auto, Some(setting)) => (Method::LeastSquares, Reason::beyond_spectral(setting)),
        (Method::Auto, None) if rows.items < MIN_SPECTRAL_ITEMS => (Method::LeastSquares, Reason::FewItems),
        (Method::Auto, None) => (Method::Normalized, Reason::Aligned),
        (method, _) => (method, Reason::Requested),
    }
}

/// The stages for margins, from the one that `first_choice` gave `reason` for.
///
/// `each_margin` is present if the problem's graph has merged some repeats. `sample` is for the outlier check.
pub(super) fn in_stages(
    problem: &Problem,
    mut reason: Reason,
    each_margin: Option<Entries>,
    sample: Option<&Rows>,
) -> Result<Solution> {
    let spectral = (reason == Reason::Aligned).then(|| spectral_stage(problem)).transpose()?;
    let mut stages = Vec::new();
    if let Some(report) = &spectral {
        stages.push(Method::Normalized);
        reason = verdict_on(report);
    }

    stages.push(Method::LeastSquares);
    let pilot = least_squares::pilot(problem)?;
    let mut solution = if sample.is_some_and(|sample| outlier_check::shows_outliers(problem, sample, &pilot)) {
        stages.push(Method::Robust);
        robust_stage(problem, pilot, each_margin)?
    } else {
        drop(each_margin);
        least_squares::finish(pilot)?
    };

    let report = &mut solution.report;
    if report.method != Method::Robust {
        report.reason = reason;
    }
    report.stages = stages;
    report.eigenvalue = spectral.as_ref().and_then(|spectral| spectral.eigenvalue);
    report.alignment = spectral.and_then(|spectral| spectral.alignment);
    Ok(solution)
}

fn spectral_stage(problem: &Problem) -> Result<ComponentReport> {
    let options = problem.options;
    let slowdown = if options.solver == Solver::Power { POWER_SLOWDOWN } else { 1 };
    let is_dear = problem.graph.entries(problem.comm) >= DEAR_FROM;
    let limits = Limits {
        // The later stages give the scores, so they keep half of the products at least.
        max_products: (slowdown * PROMPT_PRODUCTS).min(options.max_products.div_ceil(2)),
        patience: is_dear.then_some(slowdown * PATIENCE),
        // This stage gives the eigenvalue, whose error is the square of the residual, and a few digits of alignment.
        tol: if is_dear { options.tol.sqrt() } else { options.tol },
        ..options.limits()
    };
    let report = spectral::attempt(problem, Method::Normalized, limits)?.report;
    if_finished(problem.budget.spend(report.products))?;
    Ok(report)
}

fn verdict_on(spectral: &ComponentReport) -> Reason {
    let is_aligned = spectral.alignment.is_some_and(|alignment| alignment >= MIN_ALIGNMENT);
    if is_aligned && spectral.converged {
        Reason::Aligned
    } else if is_aligned || spectral.residual > ROUGH_RESIDUAL {
        Reason::SlowSpectral
    } else {
        Reason::LowAlignment
    }
}

fn robust_stage(problem: &Problem, pilot: Fit, each_margin: Option<Entries>) -> Result<Solution> {
    let Some(entries) = each_margin else { return robust::refine(pilot) };
    let graph = Graph::new(entries, problem.comm);
    let problem = Problem { graph: &graph, ..*problem };
    robust::refine(least_squares::pilot_on(pilot, &problem)?)
}
