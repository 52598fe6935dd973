//! The simplest baseline: each item's weighted mean margin, whoever its opponents were.

use super::margin_units;
use super::method::Method;
use super::problem::Problem;
use super::solution::Solution;
use super::spec::{Reads, Spec, Units};
use crate::Result;
use crate::diagnostics::Setting;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::solver::Convergence;

pub(super) const SPEC: Spec = Spec {
    reads: Reads::MeanMargins,
    units: Units::Margin,
    offers: &[Setting::HalfLife],
    compared_by_default: false,
    solve: fit,
};

fn fit(problem: &Problem) -> Result<Solution> {
    problem.options.progress.report("solving", None)?;
    let totals = &problem.graph.totals;
    let mean_margins = vector::from_fn(totals.len(), |i| totals[i].net * inverse_or_zero(totals[i].weight));
    Ok(margin_units::solution(problem, Method::RowSums, mean_margins, Convergence::EXACT))
}
