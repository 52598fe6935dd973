//! The robust fit: a margin is its gap plus Gaussian noise, or an outlier drawn uniformly from [-M, M].
//!
//! Expectation-maximization alternates each comparison's probability of being good with a weighted
//! least-squares step. It starts from least squares, whose wide noise lets it narrow down gradually.

use rayon::prelude::*;

use super::least_squares::{self, Solved};
use super::loss::LossTerms;
use super::mixture::{Mixture, gaussian_log_density};
use super::newton::Newton;
use super::relocate;
use crate::Result;
use crate::comparisons::Rows;
use crate::diagnostics::Setting;
use crate::methods::statistics::SufficientStatistics;
use crate::methods::{Method, Problem, Reads, Solution, Spec, Suspect, Units};
use crate::parallel::vector;

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::EachMargin,
    units: Units::Margin,
    offers: &[Setting::Home, Setting::HalfLife, Setting::Prior, Setting::Intervals, Setting::Outliers],
    compared_by_default: true,
    solve: fit,
};

const MOST_ROUNDS: usize = 1000;

/// After this many rounds only the scores change, and by small steps, which cannot go round in circles.
const FREE_ROUNDS: usize = 150;

/// With fewer comparisons than this beyond a spanning tree, none can be outvoted.
const LEAST_SPARE: f64 = 3.0;

pub(crate) fn fit(problem: &Problem) -> Result<Solution> {
    let graph = problem.graph;
    let rows = problem.rows.expect("the method reads each margin");
    let can_tell = SufficientStatistics::new(problem).spare() >= LEAST_SPARE;
    // While outliers still pass for noise, an estimated prior would shrink the scores to nothing.
    let start = least_squares::solve(problem, problem.options.prior.or(can_tell.then_some(0.0)))?;
    let Some(variance) = start.variance.filter(|_| can_tell && !start.exact) else {
        return without_outliers(start);
    };
    let Solved { mut newton, statistics, mut prior, .. } = start;
    let (largest, grid) = (vector::largest(&rows.margin), resolution(&rows.margin));
    // Whole-number margins often match exactly, which must not pass for an absence of noise.
    let least_noise = (0.5 * grid).max(1e-15 * largest);
    // On a coarse scale, such as -2 to 2, a range of only [-M, M] would explain every margin as an outlier.
    let mixture_of = |good, variance: f64| Mixture::new(good, variance.sqrt().max(least_noise), largest + 1.5 * grid);
    let mut mixture = mixture_of(0.5, variance);
    // The rounds converge linearly, and long after the scores have stopped moving by any share of their error.
    let tol = problem.options.tol.sqrt();
    let (mut change, mut converged, mut narrowed) = (1.0, false, false);
    newton.vary_curvature();
    for round in 0..MOST_ROUNDS {
        newton.linearize(loss(mixture));
        if round < FREE_ROUNDS && relocate::lost_items(&mut newton, mixture) {
            newton.linearize(loss(mixture));
        }
        let descent = newton.descent(prior);
        let step = newton.step(&descent, prior, 0.03)?;
        newton.advance(&step, 1.0);

        let size = problem.comm.norm(&newton.scores);
        let (last, last_prior) = (mixture, prior);
        if round < FREE_ROUNDS {
            let good = newton.total(|loss| loss.curvature) / statistics.weight;
            let misfit = newton.total(|loss| loss.misfit) - newton.dot(&descent, &step);
            let variance = statistics.variance(misfit, good).unwrap_or(0.0);
            let variance = variance.max(1e-12 * size * size / graph.items() as f64);
            mixture = mixture_of(good, variance);
            narrowed |= (mixture.good - last.good).abs() <= 1e-3 && (mixture.noise / last.noise - 1.0).abs() <= 0.01;
            if narrowed && problem.options.prior.is_none() {
                prior = least_squares::estimate_prior(&newton, variance, prior);
            }
        }
        change = problem.comm.norm(&step.scores) / size.max(mixture.noise);
        converged = change <= tol
            && (mixture.good - last.good).abs() <= 1e-3
            && (mixture.noise / last.noise - 1.0).abs() <= 0.01
            && (prior - last_prior).abs() <= 0.02 * prior + tol * statistics.weight / graph.items() as f64;
        if converged || !newton.has_budget() {
            break;
        }
    }

    // Outliers that halve the variance need no test.
    if converged && mixture.noise.powi(2) > 0.5 * variance && !outliers_are_evident(rows, &newton, &statistics, mixture)
    {
        let mut plain = least_squares::solve(problem, problem.options.prior)?;
        plain.newton.products += newton.products;
        return without_outliers(plain);
    }
    let suspects = suspects(rows, &newton, mixture);
    let record = newton.record(converged, change);
    let mut fit = newton.finish(Method::Robust, record, prior, mixture.noise.powi(2))?;
    (fit.report.noise, fit.report.outlier_share) = (Some(mixture.noise), Some(1.0 - mixture.good));
    Ok(Solution { suspects, ..fit })
}

fn without_outliers(plain: Solved) -> Result<Solution> {
    let mut fit = plain.finish(Method::Robust)?;
    fit.report.outlier_share = Some(0.0);
    Ok(fit)
}

/// Whether the mixture beats a single Gaussian by more than the Bayesian information criterion asks
/// for two more fitted numbers: the share of outliers, and their range.
fn outliers_are_evident(rows: &Rows, newton: &Newton, statistics: &SufficientStatistics, mixture: Mixture) -> bool {
    let (scores, home) = (&newton.scores, newton.home);
    let [mixed, squares] = vector::sum(rows.len(), |row| {
        let miss = rows.margin[row] - rows.expected(scores, home, row);
        [mixture.log_density(miss), miss * miss].map(|term| term * rows.weight_of(row) / statistics.weight)
    });
    (mixed - gaussian_log_density(squares.sqrt())) * statistics.size > statistics.size.ln()
}

fn loss(mixture: Mixture) -> impl Fn(f64, f64, f64) -> LossTerms + Sync {
    #[inline(always)]
    move |gap, margin, weight| {
        let miss = margin - gap;
        let curvature = weight * mixture.probability_good(miss);
        LossTerms { curvature, descent: curvature * miss, misfit: curvature * miss * miss }
    }
}

/// The largest step of which every margin is a multiple, or 0 if they lie on no grid.
fn resolution(margins: &[f64]) -> f64 {
    let sizes = margins.par_iter().with_min_len(vector::BLOCK).map(|margin| margin.abs());
    let smallest = sizes.filter(|&size| size > 0.0).reduce(|| f64::INFINITY, f64::min);
    let mut step = smallest;
    for margin in margins {
        let mut other = margin.abs();
        // Euclid's algorithm, with the nearest multiple.
        loop {
            let rest = (other - (other / step).round() * step).abs();
            if rest <= 1e-9 * margin.abs() {
                break;
            }
            (other, step) = (step, rest);
        }
        if step < 1e-3 * smallest {
            return 0.0;
        }
    }
    step
}

/// The comparisons that are more likely outliers than not.
fn suspects(rows: &Rows, newton: &Newton, mixture: Mixture) -> Vec<Suspect> {
    if !newton.problem.options.outliers {
        return Vec::new();
    }
    let (scores, home) = (&newton.scores, newton.home);
    let suspect = |row: usize| {
        let (margin, expected) = (rows.margin[row], rows.expected(scores, home, row));
        let probability = 1.0 - mixture.probability_good(margin - expected);
        (probability > 0.5).then(|| Suspect {
            row,
            items: [rows.first[row], rows.second[row]],
            margin,
            expected,
            probability,
        })
    };
    (0..rows.len()).into_par_iter().filter_map(suspect).collect()
}
