//! The robust fit: a margin is its gap plus Gaussian noise, or an outlier drawn uniformly from [-M, M].
//!
//! Where there are no outliers, or too few comparisons to tell them, the answer is that of least squares.
//! Where it is certain items and not certain rows that miss, it is least squares with each item's own noise.

mod em;
mod held_out;
pub(crate) mod outliers;
mod relocate;
mod unequal;

use rayon::prelude::*;

use super::fit::Fit;
use super::least_squares;
use super::loss::Loss;
use super::mixture::{Mixture, Range};
use super::objective::Objective;
use crate::comparisons::{Effect, Rows};
use crate::diagnostics::Setting;
use crate::methods::{Method, Problem, Reads, Solution, Spec, Suspect, Units};
use crate::parallel::SharedJoin;
use crate::solver::{Convergence, Run, StopReason, if_finished};
use crate::{Reason, Result};

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::EachMargin,
    units: Units::Margin,
    offers: &[
        Setting::Home,
        Setting::HalfLife,
        Setting::Prior,
        Setting::Intervals,
        Setting::Outliers,
        Setting::Distributed,
    ],
    compared_by_default: true,
    solve: fit,
};

/// With fewer comparisons than this beyond a spanning tree, none can be outvoted.
const LEAST_SPARE: f64 = 3.0;

/// Scores can be bent to fit about one margin each. This many good ones an item are no accident.
const GOOD_AN_ITEM: f64 = 3.0;

/// The same, where the noise stays so wide that many outliers pass for good.
const GOOD_AN_ITEM_IF_WIDE: f64 = 10.0;

fn fit(problem: &Problem) -> Result<Solution> {
    let mut solution = refine(least_squares::pilot(problem)?)?;
    solution.report.method = Method::Robust;
    solution.report.reason = Reason::Requested;
    solution.report.stages = vec![Method::Robust];
    solution.report.outlier_share.get_or_insert(0.0);
    Ok(solution)
}

/// The robust fit if it is the better one, and least squares if not.
/// `fit` is the pilot, whose graph must hold each margin apart.
pub(crate) fn refine(mut fit: Fit) -> Result<Solution> {
    let Objective { problem, ref statistics, .. } = fit.objective;
    let can_outvote = statistics.spare(statistics.unknowns) >= LEAST_SPARE;
    let Some(noise) = fit.residual_deviation().filter(|_| can_outvote) else { return least_squares::finish(fit) };
    let (plain_noise, plain_prior) = (fit.noise(), fit.prior());
    let (plain_scores, plain_effects) = (fit.scores().to_vec(), fit.objective.effects.clone());
    let record = match if_finished(contest(&mut fit, noise * noise))? {
        Some(Verdict::NoOutliers) => {
            fit.objective.effects = plain_effects;
            fit.objective.change(|scores, _| *scores = plain_scores);
            fit.objective.set_prior(plain_prior);
            fit.objective.set_loss(Loss::Gaussian);
            return least_squares::finish(fit);
        }
        Some(Verdict::UnequalNoise(variances)) => return unequal::fit(&problem, &variances, plain_noise),
        Some(Verdict::Outliers(record)) => Convergence { products: problem.budget.spent(), ..record },
        None => Convergence::new(StopReason::OutOfProducts, 1.0, problem.budget.spent()),
    };
    let Loss::Mixture(mixture) = fit.objective.loss else { unreachable!("the rounds begin by setting it") };
    let suspects = problem
        .rows
        .filter(|_| problem.options.outliers)
        .map(|rows| suspects(rows, fit.scores(), &fit.effects(), mixture));
    let mut solution = fit.finish(Method::Robust, record)?;
    solution.report.reason = Reason::Outliers;
    solution.report.outlier_share = Some(1.0 - mixture.good);
    Ok(Solution { suspects: suspects.unwrap_or_default(), ..solution })
}

enum Verdict {
    NoOutliers,
    Outliers(Convergence),
    /// Each item's noise variance, up to a factor.
    UnequalNoise(Vec<f64>),
}

/// Runs the robust fit from least squares, whose noise has this `variance`, and judges it.
fn contest(fit: &mut Fit, variance: f64) -> Run<Verdict> {
    let problem = fit.objective.problem;
    let range = Range::of(problem.graph, problem.comm);
    let (mixture, record) = em::run(fit, variance, range)?;
    fit.objective.conclude(Loss::Mixture(mixture));
    let is_narrow = em::is_narrow(mixture, variance);
    if em::has_collapsed(&problem, mixture) || !(is_narrow || em::outliers_are_evident(&fit.objective, mixture)) {
        return Ok(Verdict::NoOutliers);
    }
    if let Some(variances) = unequal::better_than(fit, mixture)? {
        return Ok(Verdict::UnequalNoise(variances));
    }
    let enough = if is_narrow { GOOD_AN_ITEM } else { GOOD_AN_ITEM_IF_WIDE };
    let is_better =
        em::distinct_good_an_item(&fit.objective, mixture) >= enough || held_out::favours_robust(&problem, range)?;
    Ok(if is_better { Verdict::Outliers(record) } else { Verdict::NoOutliers })
}

/// The comparisons that are more likely outliers than not.
fn suspects(rows: &Rows, scores: &[f64], effects: &[Effect], mixture: Mixture) -> Vec<Suspect> {
    let suspect = |row: usize| {
        let margin = rows.margin[row];
        let expected = rows.expected(scores, effects, row);
        let probability = 1.0 - mixture.probability_good(margin - expected);
        let items = [rows.first[row], rows.second[row]];
        (probability > 0.5).then_some(Suspect { row, items, margin, expected, probability })
    };
    (0..rows.len()).into_par_iter().shared_join().filter_map(suspect).collect()
}
