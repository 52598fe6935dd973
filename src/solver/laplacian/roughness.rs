//! The local part of the prior: how far each score lies from the mean of its opponents' scores.

use crate::matrix::{Graph, Product};
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, pages};

/// Whom an item met once or twice says little of it, so its pull is at most this times its games cubed.
/// That is half the weight of one close game, for one game, and no limit that matters from ten.
const THIN_PULL: f64 = 0.125;

/// How hard a local prior of this `weight` pulls an item of this `degree`.
pub(super) fn pull(weight: f64, degree: f64) -> f64 {
    weight.min(THIN_PULL * degree.max(1.0).powi(3))
}

/// The matrix B'P B, where B = I - D^-1 A for a graph's weighted adjacency A and its row sums D,
/// and P holds each item's pull.
pub(crate) struct Roughness<'a> {
    graph: &'a Graph,
    adjacency: Product<'a>,
    inverse_degree: Vec<f64>,
    pull: Vec<f64>,
    /// P B x, for the last x.
    force: Vec<f64>,
}

impl<'a> Roughness<'a> {
    /// The products in one call of [`apply`](Self::apply).
    pub const PRODUCTS: usize = 2;

    pub fn new(graph: &'a Graph, comm: &'a dyn Communicator, weight: f64) -> Self {
        let degree = |i: usize| graph.totals[i].weight;
        Self {
            graph,
            adjacency: Product::new(&graph.pattern, graph.adjacency(), comm),
            inverse_degree: vector::from_fn(graph.len(), |i| inverse_or_zero(degree(i))),
            pull: vector::from_fn(graph.len(), |i| pull(weight, degree(i))),
            force: pages::zeroed(graph.len()),
        }
    }

    /// Sets `y` to B'P B x, plus `plain` times L x. The Laplacian L = D B comes at no cost.
    pub fn apply(&mut self, x: &[f64], y: &mut [f64], plain: f64) {
        let Self { graph, adjacency, inverse_degree, pull, force } = self;
        let whole = &*adjacency.comm.gather(x);
        adjacency.apply(whole, force, |i, sum| pull[i] * (x[i] - inverse_degree[i] * sum));
        let own = |i: usize| force[i] * (1.0 + plain * graph.totals[i].weight / pull[i]);
        Self::less_opponents(adjacency, inverse_degree, force, y, own);
    }

    /// B' P^1/2 z.
    pub fn apply_root(&mut self, mut z: Vec<f64>) -> Vec<f64> {
        vector::map_in_place(&mut z, |i, z| self.pull[i].sqrt() * z);
        let mut y = pages::zeroed(z.len());
        Self::less_opponents(&mut self.adjacency, &self.inverse_degree, &z, &mut y, |i| z[i]);
        y
    }

    /// Sets `y` to `own` - A D^-1 z.
    fn less_opponents(
        adjacency: &mut Product,
        inverse_degree: &[f64],
        z: &[f64],
        y: &mut [f64],
        own: impl Fn(usize) -> f64 + Sync,
    ) {
        let [whole, inverse] = [z, inverse_degree].map(|part| adjacency.comm.gather(part));
        adjacency.apply_then(Some(&inverse), &whole, y, |range, y| {
            range.zip(y).for_each(|(i, y)| *y = own(i) - *y);
            []
        });
    }

    /// The diagonal of B'P B: P_i + the sum over opponents j of P_j (A_ij / D_j)^2.
    pub fn diagonal(&self) -> Vec<f64> {
        let Self { graph, inverse_degree, pull, .. } = self;
        let comm = self.adjacency.comm;
        let own = vector::from_fn(graph.len(), |i| pull[i].sqrt() * inverse_degree[i]);
        let scale = &*comm.gather(&own);
        let mut sums: Vec<f64> = pages::zeroed(graph.items());
        graph.pattern.sweep(&mut sums, |tile, sums| {
            for ((row, column), (a, b, entry)) in tile.places().zip(tile.pairs()) {
                sums.rows[row].update(|sum| sum + (graph.weight_of(entry) * scale[b]).powi(2));
                sums.columns[column].update(|sum| sum + (graph.weight_of(entry) * scale[a]).powi(2));
            }
        });
        let mut diagonal = comm.reduce_scatter(sums);
        vector::map_in_place(&mut diagonal, |i, sum| pull[i] + sum);
        diagonal
    }
}
