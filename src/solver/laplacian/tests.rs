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

#[test]
fn a_long_thin_laplacian_takes_few_products() {
    let items = 20_000;
    let band = graph(items, (0..items).flat_map(|a| (a + 1..items.min(a + 4)).map(move |b| (a, b, 1.0))));
    let mut truth = vector::from_fn(items, |i| CounterRng::new(5).normal(i as u64));
    (&SingleProcess as &dyn Communicator).centre(&mut truth);
    for prior in [0.0, 1e-6] {
        let mut rhs = vec![0.0; items];
        for (a, b, _) in band.pattern.pairs() {
            (rhs[a], rhs[b]) = (rhs[a] + (truth[a] - truth[b]), rhs[b] + (truth[b] - truth[a]));
        }
        add_scaled(&mut rhs, prior, &truth);
        let degree: Vec<f64> = band.totals.iter().map(|sums| sums.weight).collect();
        let prior = Prior::ridge(prior);
        let system = System { graph: &band, curvature: None, degree: &degree, prior, is_stiff: false, low_rank: &[] };
        let mut kept = Reusable::default();
        let mut laplacian = Laplacian::new(system, &mut kept, &SingleProcess);
        let limits = Limits { tol: 1e-13, max_products: 300, patience: None, progress: &Progress::default() };
        let (x, record) = laplacian.solve(&SingleProcess, rhs, Norm::Energy, limits).unwrap();
        assert!(record.converged && kept.is_factored(), "{record:?}");
        assert!(x.iter().zip(&truth).all(|(x, truth)| (x - truth).abs() < 1e-6));
    }
}
