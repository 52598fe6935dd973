//! Laplacian systems whose answer is known.

use super::*;
use crate::Progress;
use crate::comparisons::Rows;
use crate::matrix::{Graph, Matrix};
use crate::parallel::vector::add_scaled;
use crate::parallel::{CounterRng, SingleProcess};

fn graph(items: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Graph {
    let mut rows = Rows { items, ..Rows::default() };
    for (a, b, margin) in edges {
        rows.first.push(a as u32);
        rows.second.push(b as u32);
        rows.margin.push(margin);
    }
    Graph::new(Matrix::new(&rows), &SingleProcess)
}

/// Solves for the right-hand side that `truth` gives, and returns the products and whether it took a factor.
fn products_to_recover(graph: &Graph, mut truth: Vec<f64>, prior: Prior) -> (usize, bool) {
    let comm: &dyn Communicator = &SingleProcess;
    comm.centre(&mut truth);
    let degree: Vec<f64> = graph.totals.iter().map(|sums| sums.weight).collect();
    let laplacian_times = |x: &[f64]| {
        let mut y = vec![0.0; x.len()];
        for (a, b, entry) in graph.pattern.pairs() {
            y[a] += graph.weight_of(entry) * (x[a] - x[b]);
            y[b] += graph.weight_of(entry) * (x[b] - x[a]);
        }
        y
    };
    let mut rhs = laplacian_times(&truth);
    let over_squared_degree =
        vector::from_fn(rhs.len(), |i| prior.local.min(degree[i].powi(3) / 8.0) * rhs[i] / degree[i].powi(2));
    add_scaled(&mut rhs, 1.0, &laplacian_times(&over_squared_degree));
    add_scaled(&mut rhs, prior.ridge, &truth);

    let system = System::new(graph, &degree, prior);
    let mut preconditioner = Preconditioner::default();
    let limits = Limits { tol: 1e-12, max_products: 1000, patience: None, progress: &Progress::default() };
    let (x, record) = Laplacian::new(system, &mut preconditioner, comm).solve(comm, rhs, Norm::Energy, limits).unwrap();
    assert!(record.converged && x.iter().zip(&truth).all(|(x, truth)| (x - truth).abs() < 1e-6), "{record:?}");
    (record.products, preconditioner.is_factored())
}

fn random(len: usize) -> Vec<f64> {
    vector::from_fn(len, |i| CounterRng::new(5).normal(i as u64))
}

const ITEMS: usize = 22_500;

/// Each item meets those that are these `steps` after it. It is numbered `stride` times its place, modulo the items.
fn lattice(steps: &[usize], stride: usize) -> Graph {
    let pairs = (0..ITEMS).flat_map(|a| steps.iter().map(move |step| (a, a + step))).filter(|&(_, b)| b < ITEMS);
    graph(ITEMS, pairs.map(|(a, b)| (a * stride % ITEMS, b * stride % ITEMS, 1.0)))
}

#[test]
fn shuffled_bands_and_grids_take_few_products_and_no_factor() {
    for graph in [lattice(&[1, 2, 3], 7919), lattice(&[1, 150, 151], 1)] {
        for ridge in [0.0, 1e-6] {
            let (products, is_factored) = products_to_recover(&graph, random(ITEMS), Prior::ridge(ridge));
            assert!(products <= 100 && !is_factored, "{products}");
        }
    }
}

#[test]
fn a_band_in_order_is_solved_exactly_once_the_diagonal_stalls() {
    for steps in [&[1][..], &[1, 2, 3], &[2, 3, 3, 11, 20]] {
        for ridge in [0.0, 1e-6] {
            let (products, is_factored) = products_to_recover(&lattice(steps, 1), random(ITEMS), Prior::ridge(ridge));
            assert!(products <= 20 && is_factored, "{products}");
        }
    }
}

#[test]
fn a_ladder_takes_hardly_more_products_than_a_uniform_graph() {
    let items = 5000;
    let rng = CounterRng::new(1);
    let pair = |k: usize| (k % items, k % items + 1 + rng.bits(k as u64) as usize % 400, 1.0);
    let ladder = graph(items, (0..12 * items).map(pair).filter(|&(_, b, _)| b < items));
    let truth = vector::from_fn(items, |i| i as f64 / items as f64);
    for (local, most) in [(0.0, 40), (100.0, 150)] {
        let (products, is_factored) =
            products_to_recover(&ladder, truth.clone(), Prior { ridge: 1e-4, local, walk: 0.0 });
        assert!(products <= most && !is_factored, "{products}");
    }
}

#[test]
fn trees_and_small_graphs_are_solved_exactly_once_the_diagonal_stalls() {
    let chain = |items: usize| graph(items, (1..items).map(|a| (a * 7919 % items, (a - 1) * 7919 % items, 1.0)));
    assert!(products_to_recover(&chain(20_000), random(20_000), Prior::default()).0 <= 20);
    assert!(products_to_recover(&chain(150), random(150), Prior { ridge: 1e-3, local: 50.0, walk: 0.0 }).0 <= 40);
}
