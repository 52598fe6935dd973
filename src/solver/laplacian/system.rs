//! The matrix L + ridge I + local B'B as an operator.

use std::ops::Range;

use super::roughness::Roughness;
use crate::matrix::{Graph, Product, Values};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::vector::{self, add_scaled};
use crate::parallel::{Communicator, pages};
use crate::solver::{BlockStep, NO_STEP, Operator};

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
        let values = self.curvature.map_or_else(|| self.graph.adjacency(), Values::Symmetric);
        let links = Product::new(&self.graph.pattern, values, comm);
        let roughness = (self.prior.local > 0.0).then(|| Roughness::new(self.graph, comm));
        let rough_part = pages::zeroed(if roughness.is_some() { self.graph.len() } else { 0 });
        SystemOperator { system: self, links, roughness, rough_part }
    }
}

pub(super) struct SystemOperator<'a> {
    system: System<'a>,
    links: Product<'a>,
    roughness: Option<Roughness<'a>>,
    /// local B'B x, with L x if the system [shares it](System::shares_laplacian); or nothing.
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
        let System { degree, prior, is_stiff, low_rank, .. } = self.system;
        let comm = self.links.comm;
        let shares: Vec<f64> = low_rank.iter().map(|column| comm.dot(column, x)).collect();
        let is_whole = self.system.shares_laplacian();
        if let Some(roughness) = &mut self.roughness {
            let finish = |_, rough: f64, plain: f64| prior.local * rough + if is_whole { plain } else { 0.0 };
            roughness.apply(x, &mut self.rough_part, finish);
        }
        // From a block of L x, or of what `rough_part` lacks of it, to that of the whole product.
        let finish = |range: Range<usize>, y: &mut [f64]| {
            add_scaled(y, prior.ridge, &x[range.clone()]);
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
        let whole = &*comm.gather(x);
        if is_stiff {
            let weights = self.system.weights();
            let flow = |a: usize, b: usize, entry: usize| weights.map_or(1.0, |w| w[entry]) * (whole[a] - whole[b]);
            y.copy_from_slice(&self.system.graph.pattern.exact_net_sums(comm, flow));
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
