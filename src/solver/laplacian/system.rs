//! A Laplacian plus a prior, as an operator.

use std::ops::Range;

use super::paths::Paths;
use super::prior::{Anchor, Prior};
use super::roughness::Roughness;
use crate::matrix::{Graph, Product, Teams, Values};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::vector::{self, add_scaled};
use crate::parallel::{Communicator, CounterRng, SingleProcess, pages};
use crate::solver::{BlockStep, NO_STEP, Operator};

/// A Laplacian L on a graph's pairs, plus a prior.
#[derive(Clone, Copy)]
pub(crate) struct System<'a> {
    /// Its weights are the prior's A.
    pub graph: &'a Graph,
    /// Where they are present, L is X' W X for their matrix X, and an entry is one of their rows.
    pub teams: Option<&'a Teams<'a>>,
    /// L's weight for each entry, where that is not the graph's.
    pub curvature: Option<&'a [f64]>,
    /// L's diagonal, for the items that this process owns.
    pub degree: &'a [f64],
    pub prior: Prior,
    /// Present if the unknowns are scores over time.
    pub paths: Option<&'a Paths>,
    /// Groups of unknowns that can move only together.
    pub anchors: &'a [Vec<Anchor>],
    /// Whether weights differ so much that D x - A x would cancel the light ones away.
    pub is_stiff: bool,
    /// The columns of U, where U U' is taken off the matrix, as eliminating covariates does. Preconditioners ignore it.
    pub low_rank: &'a [Vec<f64>],
}

impl<'a> System<'a> {
    /// The graph's own Laplacian, which has this `degree`.
    pub fn new(graph: &'a Graph, degree: &'a [f64], prior: Prior) -> Self {
        Self {
            graph,
            teams: None,
            curvature: None,
            degree,
            prior,
            paths: None,
            anchors: &[],
            is_stiff: false,
            low_rank: &[],
        }
    }

    /// Whether the comparisons leave the mean of the unknowns open, so that solves keep it at 0.
    pub fn is_centred(&self) -> bool {
        self.paths.is_none() && self.teams.is_none_or(|teams| teams.are_even)
    }

    /// Absent if every weight is 1.
    pub fn weights(&self) -> Option<&'a [f64]> {
        self.curvature.or(self.graph.weight.as_deref())
    }

    /// The passes over the graph in one product.
    pub fn cost(&self) -> usize {
        match self.prior.local > 0.0 {
            true => Roughness::PRODUCTS + usize::from(!self.shares_laplacian()),
            false => 1,
        }
    }

    /// Whether the prior's products give L x too.
    fn shares_laplacian(&self) -> bool {
        self.prior.local > 0.0 && self.curvature.is_none() && !self.is_stiff
    }

    /// A random vector whose covariance is the matrix, with the local prior's part times `local_share`.
    /// Each term of the objective adds its own noise. The system must be whole in this process.
    pub fn noise(self, draws: CounterRng, local_share: f64) -> Vec<f64> {
        let Self { graph, prior, .. } = self;
        let comm: &dyn Communicator = &SingleProcess;
        let [for_entries, for_ridge, for_local, for_walk] = [0, 1, 2, 3].map(|stream| draws.fork(stream));
        let weights = self.weights();
        let mut noise = pages::zeroed(graph.len());
        let of_entry =
            |entry: usize| weights.map_or(1.0, |weights| weights[entry].sqrt()) * for_entries.normal(entry as u64);
        match self.teams {
            Some(teams) => noise = teams.net_sums(of_entry),
            None => graph.pattern.net_sums(&mut noise, |_, _, entry| of_entry(entry)),
        }
        if let Some(paths) = self.paths {
            let link = |node: usize| paths.closeness.get(node).map_or(0.0, |closeness| prior.walk * closeness);
            let flow = |node: usize| link(node).sqrt() * for_walk.normal(node as u64);
            let pull = |node: usize| paths.ridge_at(node, prior).sqrt() * for_ridge.normal(node as u64);
            vector::map_in_place(&mut noise, |node, sum| sum + (flow(node) - flow(node + 1)) + pull(node));
            return noise;
        }
        let normals = |draws: CounterRng| vector::from_fn(graph.len(), |i| draws.normal(i as u64));
        let mut centres = normals(for_ridge);
        if self.is_centred() {
            comm.centre(&mut centres);
        }
        add_scaled(&mut noise, prior.ridge.sqrt(), &centres);
        if prior.local > 0.0 {
            let rough = Roughness::new(graph, comm, prior.local).apply_root(normals(for_local));
            add_scaled(&mut noise, local_share.sqrt(), &rough);
        }
        noise
    }

    /// Whether some unknowns are bound to each other.
    pub fn is_constrained(&self) -> bool {
        self.anchors.iter().any(|group| group.len() > 1)
    }

    pub(super) fn operator(self, comm: &'a dyn Communicator) -> SystemOperator<'a> {
        let values = self.curvature.map_or_else(|| self.graph.adjacency(), Values::Symmetric);
        let links = Product::new(&self.graph.pattern, values, comm);
        let roughness = (self.prior.local > 0.0).then(|| Roughness::new(self.graph, comm, self.prior.local));
        let rough_part = pages::zeroed(if roughness.is_some() { self.graph.len() } else { 0 });
        SystemOperator { system: self, links, roughness, rough_part }
    }
}

pub(super) struct SystemOperator<'a> {
    system: System<'a>,
    links: Product<'a>,
    roughness: Option<Roughness<'a>>,
    /// The local prior's part, with L x if the system [shares it](System::shares_laplacian); or nothing.
    rough_part: Vec<f64>,
}

impl Operator for SystemOperator<'_> {
    fn order(&self) -> usize {
        self.system.graph.items()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.apply_then(x, y, NO_STEP);
    }

    fn apply_then(&mut self, x: &[f64], y: &mut [f64], step: BlockStep) -> [f64; 3] {
        let System { graph, degree, prior, paths, is_stiff, low_rank, .. } = self.system;
        let comm = self.links.comm;
        let shares: Vec<f64> = low_rank.iter().map(|column| comm.dot(column, x)).collect();
        let is_whole = self.system.shares_laplacian();
        if let Some(roughness) = &mut self.roughness {
            roughness.apply(x, &mut self.rough_part, f64::from(is_whole));
        }
        // From a block of L x, or of what `rough_part` lacks of it, to that of the whole product.
        let finish = |range: Range<usize>, y: &mut [f64]| {
            match paths {
                Some(paths) => paths.add_product(prior, x, range.clone(), y),
                None => add_scaled(y, prior.ridge, &x[range.clone()]),
            }
            if prior.local > 0.0 {
                add_scaled(y, 1.0, &self.rough_part[range.clone()]);
            }
            low_rank.iter().zip(&shares).for_each(|(column, share)| add_scaled(y, -share, &column[range.clone()]));
            step(range, y)
        };
        if is_whole {
            return vector::update([y], |range, [y]| {
                y.fill(0.0);
                finish(range, y)
            });
        }
        if let Some((teams, curvature)) = self.system.teams.zip(self.system.curvature) {
            y.copy_from_slice(&teams.net_sums(|row| curvature[row] * teams.rows.lead(x, row)));
            return vector::update([y], |range, [y]| finish(range, y));
        }
        let whole = &*comm.gather(x);
        // Nodes in time have about one entry each, which would not pay for the states of a product.
        if is_stiff || paths.is_some() {
            let weights = self.system.weights();
            let flow = |a: usize, b: usize, entry: usize| weights.map_or(1.0, |w| w[entry]) * (whole[a] - whole[b]);
            match is_stiff {
                true => y.copy_from_slice(&graph.pattern.exact_net_sums(comm, flow)),
                false => graph.pattern.net_sums(y, flow),
            }
            return vector::update([y], |range, [y]| finish(range, y));
        }
        self.links.apply_then(None, whole, y, |range, y| {
            // L x = D x - A x
            let terms = degree[range.clone()].iter().zip(&x[range.clone()]);
            with_wide_vectors(|| y.iter_mut().zip(terms).for_each(|(y, (degree, x))| *y = degree * x - *y));
            finish(range, y)
        })
    }

    fn comm(&self) -> &dyn Communicator {
        self.links.comm
    }
}
