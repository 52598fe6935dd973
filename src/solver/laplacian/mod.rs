//! Weighted graph-Laplacian systems, (L + prior) x = b.

mod cholesky;
mod conjugate_gradients;
#[cfg(test)]
mod tests;

use super::{Convergence, Limits, Operator};
use crate::Result;
use crate::matrix::{Pattern, Product, Values};
use crate::parallel::{Communicator, vector};
use cholesky::Factor;

/// The steps in which the diagonal must prove itself as a preconditioner.
const STALL_WINDOW: usize = 30;

pub(crate) struct Laplacian<'a> {
    pattern: &'a Pattern,
    /// Absent if every weight is 1.
    weight: Option<&'a [f64]>,
    /// Each row's summed weight, plus the prior.
    diagonal: Vec<f64>,
    prior: f64,
    factor: Option<Factor>,
}

impl<'a> Laplacian<'a> {
    /// `degree` is each owned item's summed weight.
    pub fn new(pattern: &'a Pattern, weight: Option<&'a [f64]>, mut degree: Vec<f64>, prior: f64) -> Self {
        vector::map_in_place(&mut degree, |_, degree| degree + prior);
        Self { pattern, weight, diagonal: degree, prior, factor: None }
    }

    /// Whether the diagonal proved too weak a preconditioner.
    pub fn is_factored(&self) -> bool {
        self.factor.is_some()
    }

    pub fn factor(&mut self, comm: &dyn Communicator) {
        self.factor = Some(Factor::new(self.pattern, self.weight, self.prior, comm));
    }

    /// Solves for the centred `rhs`. The diagonal preconditions well-mixed graphs at no cost;
    /// where it makes slow progress, as on long, thin graphs, an approximate factor takes over.
    pub fn solve(
        &mut self,
        comm: &dyn Communicator,
        mut rhs: Vec<f64>,
        limits: Limits,
    ) -> Result<(Vec<f64>, Convergence)> {
        comm.centre(&mut rhs);
        let (x, first) = self.iterate(comm, &rhs, limits, (!self.is_factored()).then_some(STALL_WINDOW))?;
        if first.converged || self.is_factored() || first.products >= limits.max_products {
            return Ok((x, first));
        }
        self.factor(comm);
        let limits = limits.after(first.products);
        let (better, second) = self.iterate(comm, &rhs, limits, None)?;
        let (x, best) = if second.residual <= first.residual { (better, second) } else { (x, first) };
        Ok((x, Convergence { products: first.products + second.products, ..best }))
    }

    /// Like [`solve`](Self::solve), with the preconditioner as it stands.
    pub fn solve_again(
        &self,
        comm: &dyn Communicator,
        mut rhs: Vec<f64>,
        limits: Limits,
    ) -> Result<(Vec<f64>, Convergence)> {
        comm.centre(&mut rhs);
        self.iterate(comm, &rhs, limits, None)
    }

    fn iterate(
        &self,
        comm: &dyn Communicator,
        rhs: &[f64],
        limits: Limits,
        stall_window: Option<usize>,
    ) -> Result<(Vec<f64>, Convergence)> {
        let precondition = |r: &[f64], z: &mut [f64]| match &self.factor {
            Some(factor) => factor.solve(r, z),
            None => vector::map_in_place(z, |i, _| r[i] * vector::inverse_or_zero(self.diagonal[i])),
        };
        let links = Product::new(self.pattern, self.weight.map_or(Values::Ones, Values::Symmetric), comm);
        conjugate_gradients::solve(
            &mut System { links, diagonal: &self.diagonal },
            &precondition,
            rhs,
            limits,
            stall_window,
        )
    }
}

struct System<'a> {
    links: Product<'a>,
    diagonal: &'a [f64],
}

impl Operator for System<'_> {
    fn order(&self) -> usize {
        self.links.pattern.items()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        let (whole, diagonal) = (&*self.links.comm.gather(x), self.diagonal);
        self.links.apply(|item| whole[item], y, |i, neighbours| diagonal[i] * x[i] - neighbours);
    }

    fn comm(&self) -> &dyn Communicator {
        self.links.comm
    }
}
