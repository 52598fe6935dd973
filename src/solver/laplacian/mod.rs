//! Systems in a weighted graph Laplacian plus a prior, by preconditioned conjugate gradients.

mod conjugate_gradients;
mod paths;
mod preconditioner;
mod prior;
mod quadrature;
mod roughness;
mod system;
#[cfg(test)]
mod tests;

use super::{Convergence, Limits, StopReason};
use crate::Result;
use crate::parallel::{Communicator, pages, vector};
pub(crate) use conjugate_gradients::Norm;
use conjugate_gradients::{Iterate, Pace, Sums};
pub(crate) use paths::{Links, Paths};
pub(crate) use preconditioner::Preconditioner;
pub(crate) use prior::{Anchor, Prior, hold};
pub(crate) use quadrature::{Node, gauss_rule};
pub(crate) use roughness::Roughness;
pub(crate) use system::System;

/// A system with its preconditioner.
pub(crate) struct Laplacian<'a> {
    system: System<'a>,
    preconditioner: &'a mut Preconditioner,
}

impl<'a> Laplacian<'a> {
    /// The `preconditioner` keeps what it has learned from earlier systems on the same graph.
    pub fn new(system: System<'a>, preconditioner: &'a mut Preconditioner, comm: &dyn Communicator) -> Self {
        preconditioner.adapt_to(system, comm);
        Self { system, preconditioner }
    }

    pub fn system(&self) -> System<'a> {
        self.system
    }

    /// Turns `x` into the solution with each item's own block: what its comparisons would say if its opponents
    /// were known.
    pub fn solve_own_blocks(&self, x: &mut [f64]) {
        self.preconditioner.solve_own_blocks(self.system, x);
    }

    /// The diagonal of those blocks' inverse.
    pub fn own_variances(&self) -> Vec<f64> {
        self.preconditioner.own_variances(self.system)
    }

    /// Solves for `rhs`, less its part that no centred vector can give. Starts from 0.
    /// Whenever progress is slow, it goes on with a stronger preconditioner.
    pub fn solve(
        &mut self,
        comm: &dyn Communicator,
        rhs: Vec<f64>,
        norm: Norm,
        limits: Limits,
    ) -> Result<(Vec<f64>, Convergence)> {
        // The stronger preconditioners read pairs. Changing line-ups mix the players well enough to do without.
        if self.system.teams.is_some() {
            return self.solve_again(comm, rhs, norm, limits);
        }
        let rhs = self.balanced(comm, rhs);
        let mut iterate = Iterate::at_zero(&rhs);
        let mut products = 0;
        loop {
            let pace = self.preconditioner.pace(self.system, comm);
            let record = self.iterate(comm, &rhs, &mut iterate, norm, limits.after(products), Some(pace))?;
            products += record.products;
            if record.stop != StopReason::Stalled || self.preconditioner.is_strongest() {
                return Ok((iterate.x, Convergence { products, ..record }));
            }
            self.preconditioner.strengthen(self.system, comm, &rhs, &iterate);
        }
    }

    /// Like [`solve`](Self::solve), with the preconditioner as it stands.
    pub fn solve_again(
        &self,
        comm: &dyn Communicator,
        rhs: Vec<f64>,
        norm: Norm,
        limits: Limits,
    ) -> Result<(Vec<f64>, Convergence)> {
        let rhs = self.balanced(comm, rhs);
        let mut iterate = Iterate::at_zero(&rhs);
        let record = self.iterate(comm, &rhs, &mut iterate, norm, limits, None)?;
        Ok((iterate.x, record))
    }

    /// The preconditioner's guess at the solution for `rhs`, which costs no product.
    pub fn estimate(&self, comm: &dyn Communicator, rhs: Vec<f64>) -> Vec<f64> {
        let mut guess = pages::zeroed(rhs.len());
        self.precondition(comm, &self.balanced(comm, rhs), &mut guess);
        if self.system.is_centred() {
            comm.centre(&mut guess);
        }
        guess
    }

    /// Solves `M z = r`, among the changes that the anchors allow.
    fn precondition(&self, comm: &dyn Communicator, r: &[f64], z: &mut [f64]) -> Sums {
        let [r_sum, z_sum, r_z, z_z] = if self.system.is_constrained() {
            let mut r = vector::copy(r);
            prior::level(self.system.anchors, &mut r);
            self.preconditioner.apply(self.system, comm, &r, z);
            prior::level(self.system.anchors, z);
            vector::sum_blocks(r.len(), |range| conjugate_gradients::sums(&r[range.clone()], &z[range]))
        } else {
            self.preconditioner.apply(self.system, comm, r, z)
        };
        if !self.system.is_centred() { [0.0, 0.0, r_z, z_z] } else { [r_sum, z_sum, r_z, z_z] }
    }

    /// Makes `rhs` sum to 0. Heavy items take the correction, since it is their rounding error.
    fn balanced(&self, comm: &dyn Communicator, mut rhs: Vec<f64>) -> Vec<f64> {
        // The forces that hold the anchors may dwarf the rest, and their rounding errors with them.
        prior::level(self.system.anchors, &mut rhs);
        if !self.system.is_centred() {
            return rhs;
        }
        let weight = |i: usize| self.system.degree[i] + self.system.prior.ridge;
        let [excess, total] = comm.sum_over(rhs.len(), |i| [rhs[i], weight(i)]);
        let share = excess * vector::inverse_or_zero(total);
        vector::map_in_place(&mut rhs, |i, entry| entry - share * weight(i));
        rhs
    }

    fn iterate(
        &self,
        comm: &dyn Communicator,
        rhs: &[f64],
        iterate: &mut Iterate,
        norm: Norm,
        limits: Limits,
        pace: Option<Pace>,
    ) -> Result<Convergence> {
        let cost = self.system.cost();
        let limits = Limits { max_products: limits.max_products / cost, ..limits };
        let precondition = |r: &[f64], z: &mut [f64]| self.precondition(comm, r, z);
        let mut operator = self.system.operator(comm);
        let record = conjugate_gradients::solve(&mut operator, &precondition, rhs, iterate, norm, limits, pace)?;
        Ok(Convergence { products: cost * record.products, ..record })
    }
}
