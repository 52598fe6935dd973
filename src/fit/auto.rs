//! How `auto` chooses a method for a component.

use crate::comparisons::Outcome;
use crate::methods::likelihood::least_squares;
use crate::methods::{MIN_ALIGNMENT, MIN_SPECTRAL_ITEMS, Problem, Solution, spectral};
use crate::solver::Limits;
use crate::{Method, Options, Reason, Result, Solver};

/// An alignment of 0.9 implies a wide spectral gap, which Lanczos crosses in half this many products.
const PROMPT_PRODUCTS: usize = 60;

/// Power iteration takes about this many times the products of Lanczos.
const POWER_SLOWDOWN: usize = 4;

/// Above this residual an eigenvector is too rough for its alignment to mean anything.
const ROUGH_RESIDUAL: f64 = 1e-2;

/// The method to start with, which is never `auto`.
pub(super) fn first_choice(options: &Options, outcome: Outcome, items: usize) -> (Method, Reason) {
    match (options.method, options.beyond(Method::Normalized)) {
        (Method::Auto, _) if outcome == Outcome::Wins => (Method::BradleyTerry, Reason::Wins),
        (Method::Auto, Some(setting)) => (Method::LeastSquares, Reason::beyond_spectral(setting)),
        (Method::Auto, None) if items < MIN_SPECTRAL_ITEMS => (Method::LeastSquares, Reason::FewItems),
        (Method::Auto, None) => (Method::Normalized, Reason::Aligned),
        (method, _) => (method, Reason::Requested),
    }
}

/// The normalized method if it passes its check, and least squares if not.
pub(super) fn try_spectral(problem: &Problem) -> Result<Solution> {
    let options = problem.options;
    let prompt = if options.solver == Solver::Power { POWER_SLOWDOWN * PROMPT_PRODUCTS } else { PROMPT_PRODUCTS };
    let limits = Limits { max_products: prompt.min(options.max_products), ..options.limits() };
    let attempt = spectral::attempt(problem, Method::Normalized, limits)?;
    let tried = attempt.report.clone();
    let is_aligned = tried.alignment.is_some_and(|alignment| alignment >= MIN_ALIGNMENT);
    if tried.converged && is_aligned {
        return spectral::with_intervals(problem, attempt);
    }
    drop(attempt);
    let mut solution = least_squares::fit(problem)?;
    let report = &mut solution.report;
    report.reason =
        if is_aligned || tried.residual > ROUGH_RESIDUAL { Reason::SlowSpectral } else { Reason::LowAlignment };
    report.products += tried.products;
    report.eigenvalue = tried.eigenvalue;
    report.alignment = tried.alignment;
    Ok(solution)
}
