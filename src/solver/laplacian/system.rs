//! The matrix L + ridge I + local B'B as an operator.

use super::roughness::Roughness;
use crate::matrix::{Graph, Product, Values};
use crate::parallel::{Communicator, pages, vector};
use crate::solver::Operator;

/// The weights of the prior `ridge |x|^2 + local |x - D^-1 A x|^2`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Prior {
    /// Pulls each score to 0.
    pub ridge: f64,
    /// Pulls each score to the mean of its opponents' scores.
    pub local: f64,
}

impl Prior {
    pub fn ridge(ridge: f64) -> Self {
        Self { ridge, local: 0.0 }
    }

    /// Whether both weights are within a factor of 2 of the other's.
    pub fn is_near(self, other: Self) -> bool {
        let is_near = |a: f64, b: f64| a.max(b) <= 2.0 * a.min(b);
        is_near(self.ridge, other.ridge) && is_near(self.local, other.local)
    }

    pub fn times(self, factor: f64) -> Self {
        Self { ridge: factor * self.ridge, local: factor * self.local }
    }
}

/// A Laplacian L on a graph's pairs, plus a prior.
#[derive(Clone, Copy)]
pub(crate) struct System<'a> {
    /// Its weights are the prior's A.
    pub graph: &'a Graph,
    /// L's weight for each entry, where that is not the graph's.
    pub curvature: Option<&'a [f64]>,
    /// L's diagonal, for the items that this process owns.
    pub degree: &'a [f64],
    pub prior: Prior,
    /// Whether weights differ so much that D x - A x would cancel the light ones away.
    pub is_stiff: bool,
    /// The columns of U, where U U' is taken off the matrix, as eliminating covariates does. Preconditioners ignore it.
    pub low_rank: &'a [Vec<f64>],
}

impl<'a> System<'a> {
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

    /// One product.
    pub fn apply(self, comm: &'a dyn Communicator, x: &[f64]) -> Vec<f64> {
        let mut y = pages::zeroed(x.len());
        self.operator(comm).apply(x, &mut y);
        y
    }

    pub(super) fn operator(self, comm: &'a dyn Communicator) -> SystemOperator<'a> {
        let links = Product::new(&self.graph.pattern, self.weights().map_or(Values::Ones, Values::Symmetric), comm);
        let roughness = (self.prior.local > 0.0).then(|| Roughness::new(self.graph, comm));
        let rough_part = pages::zeroed(if roughness.is_some() { self.graph.len() } else { 0 });
        SystemOperator { system: self, links, roughness, rough_part }
    }
}

pub(super) struct SystemOperator<'a> {
    system: System<'a>,
    links: Product<'a>,
    roughness: Option<Roughness<'a>>,
    /// local B'B x, or nothing.
    rough_part: Vec<f64>,
}

impl Operator for SystemOperator<'_> {
    fn order(&self) -> usize {
        self.system.graph.items()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.apply_sparse(x, y);
        for column in self.system.low_rank {
            let [share] = self.links.comm.total([vector::dot(column, x)]);
            vector::add_scaled(y, -share, column);
        }
    }

    fn comm(&self) -> &dyn Communicator {
        self.links.comm
    }
}

impl SystemOperator<'_> {
    fn apply_sparse(&mut self, x: &[f64], y: &mut [f64]) {
        let System { degree, prior, is_stiff, .. } = self.system;
        if let Some(roughness) = &mut self.roughness {
            if self.system.shares_laplacian() {
                return roughness.apply(x, y, |i, rough, plain| plain + prior.ridge * x[i] + prior.local * rough);
            }
            roughness.apply(x, &mut self.rough_part, |_, rough, _| prior.local * rough);
        }
        let rough_part = &self.rough_part;
        let prior_part = |i: usize| prior.ridge * x[i] + rough_part.get(i).unwrap_or(&0.0);
        let comm = self.links.comm;
        let whole = &*comm.gather(x);
        if is_stiff {
            let weights = self.system.weights();
            let flow = |a: usize, b: usize, entry: usize| weights.map_or(1.0, |w| w[entry]) * (whole[a] - whole[b]);
            let sums = self.system.graph.pattern.exact_net_sums(comm, flow);
            return vector::map_in_place(y, |i, _| sums[i] + prior_part(i));
        }
        self.links.apply(|item| whole[item], y, |i, opponents| degree[i] * x[i] - opponents + prior_part(i));
    }
}
