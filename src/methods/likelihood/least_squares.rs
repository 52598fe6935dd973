//! Least squares: minimize sum w (y - x_a + x_b)^2, plus the prior.

use super::fit::Fit;
use super::loss::Loss;
use crate::Result;
use crate::diagnostics::Setting;
use crate::methods::{Method, Problem, Reads, Solution, Spec, Units};
use crate::solver::if_finished;

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::MeanMargins,
    units: Units::Margin,
    offers: &[
        Setting::Home,
        Setting::HalfLife,
        Setting::Prior,
        Setting::Intervals,
        Setting::Team,
        Setting::Distributed,
    ],
    compared_by_default: true,
    solve: fit,
};

pub(crate) fn fit(problem: &Problem) -> Result<Solution> {
    let mut fit = Fit::new(problem, Loss::Gaussian)?;
    let record = fit.converge(false)?;
    fit.finish(Method::LeastSquares, record)
}

/// A rough fit, which tells the noise. Least squares and the robust fit continue from it.
pub(crate) fn pilot<'a>(problem: &Problem<'a>) -> Result<Fit<'a>> {
    let mut fit = Fit::new(problem, Loss::Gaussian)?;
    if_finished(fit.approach())?;
    fit.objective.linearize_unpaid();
    Ok(fit)
}

/// The `pilot` on another form of the same comparisons.
pub(crate) fn pilot_on<'a>(pilot: Fit, problem: &Problem<'a>) -> Result<Fit<'a>> {
    let mut fit = pilot.on(problem);
    drop(pilot);
    if_finished(fit.objective.linearize())?;
    fit.objective.linearize_unpaid();
    Ok(fit)
}

pub(crate) fn finish(mut pilot: Fit) -> Result<Solution> {
    let record = pilot.converge(true)?;
    pilot.finish(Method::LeastSquares, record)
}
