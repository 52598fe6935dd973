//! The solvers against closed forms and their defining identities.

use std::f64::consts::PI;

use super::antisymmetric::Antisymmetric;
use super::basis::{Basis, Field};
use super::factorization::Factorization;
use super::hermitian::Hermitian;
use super::*;
use crate::Progress;
use crate::comparisons::Rows;
use crate::matrix::{Graph, HermitianProduct, Matrix};
use crate::parallel::vector::{add_scaled, dot};
use crate::parallel::{CounterRng, SingleProcess};
use crate::solver::{Limits, Operator, StopReason};

fn graph(items: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Graph {
    let mut rows = Rows { items, ..Rows::default() };
    for (a, b, margin) in edges {
        rows.first.push(a as u32);
        rows.second.push(b as u32);
        rows.margin.push(margin);
    }
    Graph::new(Matrix::new(&rows), &SingleProcess)
}

fn path(items: usize) -> Graph {
    graph(items, (1..items).map(|i| (i - 1, i, 1.0)))
}

/// Pure noise, so the top eigenvalue is barely apart and takes many restarts.
fn noisy(seed: u64, items: usize) -> Graph {
    let draw = |noise: CounterRng, a: usize, b: usize| noise.normal((a as u64) << 32 | b as u64);
    let noise = CounterRng::new(seed);
    let pairs = (0..items).flat_map(|a| (0..a).map(move |b| (a, b)));
    graph(items, pairs.filter(|&(a, b)| draw(noise.fork(1), a, b) > 1.5).map(|(a, b)| (a, b, draw(noise, a, b))))
}

fn random(len: usize) -> Vec<f64> {
    (0..len).map(|i| CounterRng::new(5).normal(i as u64)).collect()
}

fn solve(graph: &Graph, solver: Solver, tol: f64, max_products: usize) -> RealPair {
    let limits = Limits { tol, max_products, patience: None, progress: &Progress::default() };
    top_pair(
        &mut Scaled::new(&graph.pattern, &graph.margin, None, &SingleProcess),
        random(graph.len()),
        Parameters { symmetry: Symmetry::Antisymmetric, solver, basis: BasisSizes::default(), limits },
    )
    .unwrap()
}

#[test]
fn a_path_has_top_eigenvalue_two_cos_pi_over_n_plus_one() {
    for (solver, sizes) in [(Solver::Lanczos, &[2, 3, 4, 5, 31, 32, 33, 34, 400][..]), (Solver::Power, &[2, 3, 4, 33])]
    {
        for &items in sizes {
            let pair = solve(&path(items), solver, 1e-10, 50_000);
            assert!(pair.convergence.converged, "{solver:?}, {items}: {:?}", pair.convergence);
            assert!((pair.value - 2.0 * (PI / (items + 1) as f64).cos()).abs() < 1e-10, "{solver:?}, {items}");
        }
    }
}

#[test]
fn a_transitive_tournament_has_top_eigenvalue_cot_pi_over_two_n() {
    let tournament = graph(90, (0..90).flat_map(|a| (0..a).map(move |b| (a, b, 1.0))));
    for solver in [Solver::Lanczos, Solver::Power] {
        assert!((solve(&tournament, solver, 1e-12, 1000).value * (PI / 180.0).tan() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn the_two_solvers_agree() {
    for seed in 0..4 {
        let graph = noisy(seed, 150);
        let (a, b) = (solve(&graph, Solver::Lanczos, 1e-10, 5000), solve(&graph, Solver::Power, 1e-10, 200_000));
        assert!(a.convergence.converged && b.convergence.converged);
        assert!((a.value / b.value - 1.0).abs() < 1e-12);
        // The eigenvectors differ by a phase, so one's u lies in the other's plane.
        assert!((dot(&a.u, &b.u).hypot(dot(&a.u, &b.v)) - 1.0).abs() < 1e-10);
    }
}

#[test]
fn the_lanczos_identity_holds_before_and_after_a_restart() {
    let (items, capacity) = (120, 24);
    let graph = noisy(7, items);
    let mut operator = Scaled::new(&graph.pattern, &graph.margin, None, &SingleProcess);
    let mut storage = vec![0.0; items * (capacity + 1)];
    let mut lanczos =
        Antisymmetric::new(Basis::new(&SingleProcess, Field::Real, random(items), &mut storage, capacity, 1e-10));
    for _ in 0..4 {
        while lanczos.len() < capacity {
            lanczos.extend(&mut operator);
        }
        for j in 0..capacity {
            let mut miss = vec![0.0; items];
            operator.apply(lanczos.basis.vectors[j], &mut miss);
            for i in 0..=capacity {
                let entry = match (i % 2, j % 2) {
                    (1, 0) => lanczos.projection[i / 2][j / 2],
                    (0, 1) => -lanczos.projection[j / 2][i / 2],
                    _ => 0.0,
                };
                add_scaled(&mut miss, -entry, lanczos.basis.vectors[i]);
                assert!((dot(lanczos.basis.vectors[i], lanczos.basis.vectors[j]) - f64::from(i == j)).abs() < 1e-9);
            }
            assert!(dot(&miss, &miss).sqrt() < 1e-9);
        }
        lanczos.restart(&lanczos.ritz_pairs()[..4]);
    }
}

#[test]
fn the_reported_residual_is_that_of_the_returned_pair() {
    // Large enough for Lanczos to stop on a forecast.
    let (items, noise) = (6000, CounterRng::new(3));
    let edge = |k: usize| {
        let (a, step) = (k % items, 1 + noise.bits(k as u64) as usize % (items - 1));
        let b = (a + step) % items;
        (a, b, (a as f64 - b as f64) / items as f64 + 0.3 * noise.fork(1).normal(k as u64))
    };
    let graph = graph(items, (0..10 * items).map(edge));
    for (solver, tol) in [Solver::Lanczos, Solver::Power].into_iter().flat_map(|s| [(s, 1e-4), (s, 1e-7), (s, 1e-10)]) {
        let RealPair { value, u, v, convergence } = solve(&graph, solver, tol, 5000);
        let mut miss: Vec<_> = (0..items).map(|i| [-value * v[i], value * u[i]]).collect();
        for (a, b, entry) in graph.pattern.pairs() {
            for (to, from, y) in [(a, b, graph.margin[entry]), (b, a, -graph.margin[entry])] {
                miss[to] = [miss[to][0] + y * u[from], miss[to][1] + y * v[from]];
            }
        }
        let residual = (dot(miss.as_flattened(), miss.as_flattened()) / 2.0).sqrt() / value;
        assert!(convergence.converged && residual <= tol, "{solver:?}: {convergence:?}");
        assert!((residual / convergence.residual - 1.0).abs() < 1e-4, "{solver:?}: {residual}, {convergence:?}");
    }
}

#[test]
fn a_budget_or_an_unreachable_tolerance_is_not_called_success() {
    for solver in [Solver::Lanczos, Solver::Power] {
        for budget in 1..12 {
            let record = solve(&path(500), solver, 1e-8, budget).convergence;
            assert!(!record.converged && record.products <= budget && record.residual > 1e-8, "{record:?}");
            assert_eq!(record.stop, StopReason::OutOfProducts);
        }
    }
    let record = solve(&noisy(1, 100), Solver::Lanczos, 1e-30, 100_000).convergence;
    assert!(!record.converged && record.residual < 1e-13 && record.products < 2000, "{record:?}");
    assert_eq!(record.stop, StopReason::Stalled);
}

#[test]
fn a_small_basis_finds_the_same_pair() {
    let graph = noisy(2, 150);
    let usual = solve(&graph, Solver::Lanczos, 1e-10, 5000);
    let limits = Limits { tol: 1e-10, max_products: 5000, patience: None, progress: &Progress::default() };
    let basis = BasisSizes { vectors: 8, kept_pairs: 2 };
    let parameters = Parameters { symmetry: Symmetry::Antisymmetric, solver: Solver::Lanczos, basis, limits };
    let mut operator = Scaled::new(&graph.pattern, &graph.margin, None, &SingleProcess);
    let small = top_pair(&mut operator, random(150), parameters).unwrap();
    assert!(small.convergence.converged && (small.value / usual.value - 1.0).abs() < 1e-12);
    assert!(small.convergence.products > usual.convergence.products);
}

/// Each entry is exp(i margin), with the margins scaled so that the largest is `angle`.
fn phases(graph: &Graph, angle: f64) -> HermitianProduct<'_> {
    HermitianProduct::new(&graph.pattern, &graph.margin, angle / crate::parallel::vector::largest(&graph.margin))
}

#[test]
fn a_ring_with_a_flux_has_top_eigenvalue_cos_flux_over_n() {
    for (solver, sizes) in [(Solver::Lanczos, &[3, 4, 5, 31, 32, 33, 34, 200][..]), (Solver::Power, &[3, 4, 12])] {
        for &items in sizes {
            let ring = graph(items, (0..items).map(|a| (a, (a + 1) % items, f64::from(a < 2))));
            let scale = vec![0.5f64.sqrt(); items];
            let limits = Limits { tol: 1e-10, max_products: 50_000, patience: None, progress: &Progress::default() };
            let parameters = Parameters { symmetry: Symmetry::Hermitian, solver, basis: BasisSizes::default(), limits };
            let mut operator = ScaledHermitian::new(phases(&ring, 1.0), &scale);
            let pair = top_pair(&mut operator, random(2 * items), parameters).unwrap();
            assert!(pair.convergence.converged, "{solver:?}, {items}: {:?}", pair.convergence);
            assert!((pair.value - (2.0 / items as f64).cos()).abs() < 1e-10, "{solver:?}, {items}");
        }
    }
}

#[test]
fn the_hermitian_lanczos_identity_holds_before_and_after_a_restart() {
    let (items, capacity) = (120, 24);
    let graph = noisy(7, items);
    let scale = vec![0.25; items];
    let mut operator = ScaledHermitian::new(phases(&graph, 1.5), &scale);
    let mut storage = vec![0.0; 2 * items * (capacity + 1)];
    let basis = Basis::new(&SingleProcess, Field::Complex, random(2 * items), &mut storage, capacity, 1e-10);
    let mut lanczos = Hermitian::new(basis);
    for _ in 0..4 {
        while lanczos.len() < capacity {
            lanczos.extend(&mut operator);
        }
        let q = &lanczos.basis.vectors;
        for j in 0..capacity {
            let mut miss = vec![0.0; 2 * items];
            operator.apply(q[j], &mut miss);
            let times_i: Vec<f64> = q[j].as_chunks().0.iter().flat_map(|&[re, im]| [-im, re]).collect();
            for (i, other) in q.iter().enumerate() {
                add_scaled(&mut miss, -lanczos.projection[i][j], other);
                assert!((dot(other, q[j]) - f64::from(i == j)).abs() < 1e-9 && dot(other, &times_i).abs() < 1e-9);
            }
            assert!(dot(&miss, &miss).sqrt() < 1e-9);
        }
        lanczos.restart(&lanczos.ritz_pairs()[..8]);
    }
}

#[test]
fn only_a_huge_problem_starts_with_the_lean_basis() {
    let first = |order| driver::first_round(order, Solver::Lanczos, BasisSizes::default()).0.vectors;
    assert_eq!([first((1 << 23) - 1), first(1 << 23)], [BasisSizes::default().vectors, BasisSizes::LEAN.vectors]);
}

#[test]
fn the_lean_basis_finds_the_same_pair() {
    let limits = Limits { tol: 1e-10, max_products: 50_000, patience: None, progress: &Progress::default() };
    let parameters =
        Parameters { symmetry: Symmetry::Antisymmetric, solver: Solver::Lanczos, basis: BasisSizes::LEAN, limits };
    let graph = path(33);
    let mut operator = Scaled::new(&graph.pattern, &graph.margin, None, &SingleProcess);
    let pair = top_pair(&mut operator, random(33), parameters).unwrap();
    assert!(pair.convergence.converged && (pair.value - 2.0 * (PI / 34.0).cos()).abs() < 1e-10);
}
