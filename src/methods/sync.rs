//! A baseline after Cucuringu's Sync-Rank: margins become angles, and an eigenvector puts the items on a circle.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;

use super::method::Method;
use super::problem::Problem;
use super::solution::Solution;
use super::spec::{Reads, Spec, Units};
use super::{margin_units, spanning_tree};
use crate::Result;
use crate::matrix::{Graph, HermitianProduct};
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{CounterRng, SingleProcess, pages};
use crate::solver::Convergence;
use crate::solver::eigen::{self, BasisSizes, Parameters, RealPair, ScaledHermitian, Symmetry};

pub(super) const SPEC: Spec =
    Spec { reads: Reads::MeanMargins, units: Units::Margin, offers: &[], compared_by_default: false, solve: fit };

/// The angle of the largest margin M. Sync-Rank has pi, at which a win by M is also a loss by M.
const LARGEST_ANGLE: f64 = FRAC_PI_2;

/// If no cycle's angles add up to more than this, a spanning tree all but gives the top eigenvector.
const CLEAN_CYCLE: f64 = 1e-3;

/// In theory abs(psi) is constant. Below this cosine with the all-ones vector, most angles rest on next to nothing.
const LEAST_EVENNESS: f64 = 0.8;

fn fit(problem: &Problem) -> Result<Solution> {
    let graph = problem.graph;
    let radians_per_margin = LARGEST_ANGLE * inverse_or_zero(vector::largest(&graph.margin));
    if radians_per_margin == 0.0 {
        return Ok(margin_units::solution(problem, Method::Sync, vec![0.0; graph.len()], Convergence::EXACT));
    }
    let root_degree = root_degrees(graph);
    let RealPair { value, u, convergence, .. } = top_eigenvector(problem, radians_per_margin, &root_degree)?;
    let phi = |item: usize| Complex64::new(u[2 * item], u[2 * item + 1]);
    let angles = unwrapped(graph, angles_about_mean(graph.len(), phi));

    let mut solution = margin_units::solution(problem, Method::Sync, angles, convergence);
    solution.report.eigenvalue = Some(value);
    solution.findings.localized = evenness(graph.len(), |item| phi(item) / root_degree[item]) < LEAST_EVENNESS;
    Ok(solution)
}

/// D^1/2, where D counts each item's opponents.
fn root_degrees(graph: &Graph) -> Vec<f64> {
    if graph.weight.is_none() {
        return vector::from_fn(graph.len(), |i| graph.totals[i].weight.sqrt());
    }
    let mut degrees = vec![[0.0]; graph.len()];
    graph.pattern.sweep(&mut degrees, |tile, ends| tile.places().for_each(|place| ends.add(place, [1.0], [1.0])));
    vector::from_fn(graph.len(), |i| degrees[i][0].sqrt())
}

/// phi = the top eigenvector of D^-1/2 (A o exp(i pi H / 2M)) D^-1/2. On clean data it is D^1/2 exp(i pi x / 2M).
fn top_eigenvector(problem: &Problem, radians_per_margin: f64, root_degree: &[f64]) -> Result<RealPair> {
    let Problem { graph, options, .. } = *problem;
    let phases = HermitianProduct::new(&graph.pattern, &graph.margin, radians_per_margin);
    let inverse_root = vector::from_fn(graph.len(), |i| 1.0 / root_degree[i]);
    let mut s = ScaledHermitian::new(phases, &inverse_root);
    let basis = BasisSizes::default();
    let parameters =
        Parameters { symmetry: Symmetry::Hermitian, solver: options.solver, basis, limits: options.limits() };

    let rng = CounterRng::new(options.seed);
    let guess = |angles: &[f64], perturbation: f64| {
        let mut guess = pages::zeroed::<[f64; 2]>(angles.len());
        vector::map_in_place(&mut guess, |i, _| {
            let length = root_degree[i] * (1.0 + perturbation * rng.normal(i as u64));
            let (sin, cos) = libm::sincos(angles[i]);
            [length * cos, length * sin]
        });
        guess.into_flattened()
    };
    let angle = |_, _, entry: usize| radians_per_margin * graph.margin[entry];
    // No eigenvalue exceeds 1, which clean data attains, so that guess cannot be orthogonal to the top.
    if let Some(angles) = spanning_tree::integrate(&graph.pattern, CLEAN_CYCLE, angle) {
        return eigen::top_pair(&mut s, guess(&angles, 0.0), parameters);
    }
    let mean_margin = |i: usize| graph.totals[i].net * inverse_or_zero(graph.totals[i].weight);
    let angles = vector::from_fn(graph.len(), |i| radians_per_margin * mean_margin(i));
    eigen::top_pair_near(&mut s, |perturbation| guess(&angles, perturbation), parameters)
}

/// The angles of phi, turned so that their mean direction is 0.
fn angles_about_mean(items: usize, phi: impl Fn(usize) -> Complex64 + Sync) -> Vec<f64> {
    let [re, im] = vector::sum(items, |i| {
        let direction = phi(i) * inverse_or_zero(phi(i).norm_sqr().sqrt());
        [direction.re, direction.im]
    });
    let (sin, cos) = libm::sincos(libm::atan2(im, re));
    vector::from_fn(items, |i| {
        let turned = phi(i) * Complex64::new(cos, -sin);
        libm::atan2(turned.im, turned.re)
    })
}

/// Where items meet only their near equals, the scores span many times M and wind round the circle.
/// This adds the whole turns that keep opponents within half a turn, if the margins then fit better.
fn unwrapped(graph: &Graph, angles: Vec<f64>) -> Vec<f64> {
    if vector::largest(&angles) <= PI / 2.0 {
        return angles;
    }
    let turns_apart = |a: usize, b: usize, _| ((angles[b] - angles[a]) / TAU).round();
    let Some(turns) = spanning_tree::integrate(&graph.pattern, f64::INFINITY, turns_apart) else { return angles };
    let unwrapped = vector::from_fn(angles.len(), |i| angles[i] + TAU * turns[i]);
    let explained = |x: &[f64]| margin_units::rescale(graph, &SingleProcess, &mut x.to_vec());
    if explained(&unwrapped) > explained(&angles) { unwrapped } else { angles }
}

/// The cosine between abs(psi) and the all-ones vector, where psi = D^-1/2 phi.
fn evenness(items: usize, psi: impl Fn(usize) -> Complex64 + Sync) -> f64 {
    let [sum, squares] = vector::sum(items, |i| [psi(i).norm_sqr().sqrt(), psi(i).norm_sqr()]);
    sum * inverse_or_zero((squares * items as f64).sqrt())
}
