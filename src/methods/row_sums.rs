//! The simplest baseline: each item's weighted mean margin, whoever its opponents were.

use super::margin_units;
use super::method::Method;
use super::problem::Problem;
use super::solution::Solution;
use super::spec::{Reads, Spec, Units};
use crate::Result;
use crate::diagnostics::Setting;
use crate::parallel::vector;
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
    // A division keeps equal means equal, which a product with the inverse does not.
    let mean_margins = vector::from_fn(totals.len(), |i| totals[i].net / totals[i].weight.max(f64::MIN_POSITIVE));
    Ok(margin_units::solution(problem, Method::RowSums, mean_margins, Convergence::EXACT))
}
