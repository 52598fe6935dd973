//! The second part of the prior: how far each score lies from the mean of its opponents' scores.

use crate::matrix::{Graph, Product};
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, pages};

/// A graph's weighted adjacency A and its row sums D, for products with B = I - D^-1 A.
pub(crate) struct Roughness<'a> {
    graph: &'a Graph,
    adjacency: Product<'a>,
    inverse_degree: Vec<f64>,
    /// B x, for the last x.
    deviation: Vec<f64>,
}

impl<'a> Roughness<'a> {
    /// The products in one call of [`apply`](Self::apply).
    pub const PRODUCTS: usize = 2;

    pub fn new(graph: &'a Graph, comm: &'a dyn Communicator) -> Self {
        Self {
            graph,
            adjacency: Product::new(&graph.pattern, graph.adjacency(), comm),
            inverse_degree: vector::from_fn(graph.len(), |i| inverse_or_zero(graph.totals[i].weight)),
            deviation: pages::zeroed(graph.len()),
        }
    }

    /// Sets `y[i]` to `finish(i, (B'B x)[i], (L x)[i])`. The Laplacian L = D B comes at no cost.
    pub fn apply(&mut self, x: &[f64], y: &mut [f64], finish: impl Fn(usize, f64, f64) -> f64 + Sync) {
        let Self { graph, adjacency, inverse_degree, deviation } = self;
        let whole = &*adjacency.comm.gather(x);
        adjacency.apply(whole, deviation, |i, sum| x[i] - inverse_degree[i] * sum);
        let (totals, deviation) = (&graph.totals, &*deviation);
        Self::transposed(adjacency, inverse_degree, deviation, y, |i, entry| {
            finish(i, entry, totals[i].weight * deviation[i])
        });
    }

    /// B' z.
    pub fn apply_transposed(&mut self, z: &[f64]) -> Vec<f64> {
        let mut y = pages::zeroed(z.len());
        Self::transposed(&mut self.adjacency, &self.inverse_degree, z, &mut y, |_, entry| entry);
        y
    }

    fn transposed(
        adjacency: &mut Product,
        inverse_degree: &[f64],
        z: &[f64],
        y: &mut [f64],
        finish: impl Fn(usize, f64) -> f64 + Sync,
    ) {
        let [whole, inverse] = [z, inverse_degree].map(|part| adjacency.comm.gather(part));
        adjacency.apply_then(Some(&inverse), &whole, y, |range, y| {
            range.zip(y).for_each(|(i, y)| *y = finish(i, z[i] - *y));
            []
        });
    }

    /// The diagonal of B'B: 1 + the sum over opponents j of (A_ij / D_j)^2.
    pub fn diagonal(&self) -> Vec<f64> {
        let (graph, comm) = (self.graph, self.adjacency.comm);
        let inverse = &*comm.gather(&self.inverse_degree);
        let mut sums: Vec<f64> = pages::zeroed(graph.items());
        graph.pattern.sweep(&mut sums, |tile, sums| {
            for ((row, column), (a, b, entry)) in tile.places().zip(tile.pairs()) {
                sums.rows[row].update(|sum| sum + (graph.weight_of(entry) * inverse[b]).powi(2));
                sums.columns[column].update(|sum| sum + (graph.weight_of(entry) * inverse[a]).powi(2));
            }
        });
        let mut diagonal = comm.reduce_scatter(sums);
        vector::map_in_place(&mut diagonal, |_, sum| 1.0 + sum);
        diagonal
    }
}
