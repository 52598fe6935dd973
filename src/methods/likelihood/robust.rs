//! The robust fit: a margin is its gap plus Gaussian noise, or an outlier drawn uniformly from [-M, M].
//!
//! Where there are no outliers, or too few comparisons to tell them, the answer is that of least squares.

use rayon::prelude::*;

use super::least_squares::{self, Pilot};
use super::mixture::{Mixture, Range};
use super::{em, held_out};
use crate::Result;
use crate::comparisons::Rows;
use crate::diagnostics::Setting;
use crate::methods::{Method, Problem, Reads, Solution, Spec, Suspect, Units};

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
    let mut solution = refine(Pilot::new(problem, 0)?)?;
    solution.report.method = Method::Robust;
    solution.report.stages = vec![Method::Robust];
    solution.report.outlier_share.get_or_insert(0.0);
    Ok(solution)
}

/// The robust fit if it is the better one, and least squares if not. The pilot's graph must hold each margin apart.
pub(crate) fn refine(mut pilot: Pilot) -> Result<Solution> {
    let problem = pilot.newton.problem;
    let Some(noise) = pilot.noise().filter(|_| pilot.statistics.spare() >= LEAST_SPARE) else {
        return pilot.finish();
    };
    let variance = noise * noise;
    let plain_scores = pilot.newton.scores.clone();
    let plain_effects = pilot.newton.effects.clone();
    let range = Range::of(problem.graph, problem.comm);
    let (mixture, mut convergence) = em::run(&mut pilot, variance, range)?;

    let verdict = match pilot.newton.has_budget() || convergence.converged {
        true => is_better(&mut pilot, mixture, variance, range)?,
        false => None,
    };
    if verdict == Some(false) {
        let newton = &mut pilot.newton;
        newton.scores = plain_scores;
        newton.effects = plain_effects;
        newton.prior = pilot.prior;
        newton.fix_curvature();
        newton.linearize(least_squares::loss);
        return pilot.finish();
    }
    let newton = pilot.newton;
    if verdict.is_none() || pilot.choice.cut_short {
        convergence = newton.record(false, convergence.residual.max(problem.options.tol.sqrt()));
    }
    let suspects =
        problem.rows.map(|rows| suspects(rows, &newton.scores, &newton.effects, mixture)).unwrap_or_default();
    let mut solution = newton.finish(Method::Robust, convergence, mixture.noise.powi(2))?;
    solution.findings.weak_links = pilot.choice.weak_links;
    solution.report.noise = Some(mixture.noise);
    solution.report.outlier_share = Some(1.0 - mixture.good);
    Ok(Solution { suspects, ..solution })
}

/// Whether the robust scores beat those of least squares, whose noise has this `variance`.
/// There is no verdict if the products run out.
fn is_better(pilot: &mut Pilot, mixture: Mixture, variance: f64, range: Range) -> Result<Option<bool>> {
    let problem = pilot.newton.problem;
    let is_narrow = em::is_narrow(mixture, variance);
    if em::has_collapsed(problem, mixture)
        || !(is_narrow || em::outliers_are_evident(&pilot.newton, &pilot.statistics, mixture))
    {
        return Ok(Some(false));
    }
    let enough = if is_narrow { GOOD_AN_ITEM } else { GOOD_AN_ITEM_IF_WIDE };
    if em::distinct_good_an_item(&pilot.newton, mixture) >= enough {
        return Ok(Some(true));
    }
    held_out::favours_robust(problem, range, &mut pilot.newton.products)
}

/// The comparisons that are more likely outliers than not.
fn suspects(rows: &Rows, scores: &[f64], effects: &[f64], mixture: Mixture) -> Vec<Suspect> {
    let suspect = |row: usize| {
        let margin = rows.margin[row];
        let expected = rows.expected(scores, effects, row);
        let probability = 1.0 - mixture.probability_good(margin - expected);
        let items = [rows.first[row], rows.second[row]];
        (probability > 0.5).then_some(Suspect { row, items, margin, expected, probability })
    };
    (0..rows.len()).into_par_iter().filter_map(suspect).collect()
}
