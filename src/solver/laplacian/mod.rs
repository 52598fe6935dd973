//! Systems in a weighted graph Laplacian plus a prior, by preconditioned conjugate gradients.

mod cholesky;
pub(crate) mod conjugate_gradients;
mod quadrature;
mod roughness;
mod system;
#[cfg(test)]
mod tests;

use super::{Convergence, Limits, StopReason};
use crate::Result;
use crate::parallel::{Communicator, pages, vector};
use cholesky::Factor;
pub(crate) use conjugate_gradients::Norm;
pub(crate) use quadrature::{Node, gauss_rule};
pub(crate) use roughness::Roughness;
pub(crate) use system::{Prior, System};

/// The steps in which the diagonal must prove itself as a preconditioner, on a graph that is cheap to factor.
const STALL_WINDOW: f64 = 30.0;

/// With more entries an item than this, a factor costs more and the diagonal gets longer.
const CHEAP_TO_FACTOR: f64 = 4.0;

/// What is costly to make and still serves when a graph's curvatures have changed a little.
#[derive(Default)]
pub(crate) struct Reusable {
    factor: Option<Factor>,
    /// The prior that the factor was made for.
    factored_with: Prior,
    /// The diagonal of B'B.
    roughness_diagonal: Vec<f64>,
}

impl Reusable {
    pub fn is_factored(&self) -> bool {
        self.factor.is_some()
    }
}

/// A system with its preconditioner. The diagonal serves well-mixed graphs at no cost. Where it makes slow progress,
/// as on long, thin graphs, an approximate factor takes over.
pub(crate) struct Laplacian<'a> {
    system: System<'a>,
    inverse_diagonal: Vec<f64>,
    kept: &'a mut Reusable,
}

impl<'a> Laplacian<'a> {
    /// `kept` comes from earlier systems on the same graph, if there were any. Stiff systems get a new factor at once.
    pub fn new(system: System<'a>, kept: &'a mut Reusable, comm: &dyn Communicator) -> Self {
        let System { graph, degree, prior, .. } = system;
        if prior.local > 0.0 && kept.roughness_diagonal.is_empty() {
            kept.roughness_diagonal = Roughness::new(graph, comm).diagonal();
        }
        let rough = |i: usize| prior.local * kept.roughness_diagonal.get(i).unwrap_or(&0.0);
        let inverse_diagonal =
            vector::from_fn(degree.len(), |i| vector::inverse_or_zero(degree[i] + prior.ridge + rough(i)));
        let is_outdated = match kept.factor {
            Some(_) => !prior.is_near(kept.factored_with) || (system.is_stiff && system.curvature.is_some()),
            None => system.is_stiff,
        };
        let mut laplacian = Self { system, inverse_diagonal, kept };
        if is_outdated {
            laplacian.refactor(comm);
        }
        laplacian
    }

    pub fn system(&self) -> System<'a> {
        self.system
    }

    pub fn inverse_diagonal(&self) -> &[f64] {
        &self.inverse_diagonal
    }

    fn refactor(&mut self, comm: &dyn Communicator) {
        self.kept.factor = Some(Factor::new(self.system, comm));
        self.kept.factored_with = self.system.prior;
    }

    /// Solves for `rhs`, less its part that no centred vector can give. Starts from 0.
    pub fn solve(
        &mut self,
        comm: &dyn Communicator,
        rhs: Vec<f64>,
        norm: Norm,
        limits: Limits,
    ) -> Result<(Vec<f64>, Convergence)> {
        let rhs = self.balanced(comm, rhs);
        let stall_window = self.kept.factor.is_none().then(|| self.stall_window(comm));
        let (x, first) = self.iterate(comm, &rhs, norm, limits, stall_window)?;
        if first.stop != StopReason::Stalled || self.kept.is_factored() {
            return Ok((x, first));
        }
        self.refactor(comm);
        let (better, second) = self.iterate(comm, &rhs, norm, limits.after(first.products), None)?;
        let products = first.products + second.products;
        let (x, best) = if second.residual <= first.residual { (better, second) } else { (x, first) };
        Ok((x, Convergence { products, ..best }))
    }

    /// Like [`solve`](Self::solve), with the preconditioner as it stands.
    pub fn solve_again(&self, comm: &dyn Communicator, rhs: Vec<f64>, norm: Norm, limits: Limits) -> Result<Vec<f64>> {
        Ok(self.iterate(comm, &self.balanced(comm, rhs), norm, limits, None)?.0)
    }

    /// The preconditioner's guess at the solution for `rhs`, which costs no product.
    pub fn estimate(&self, comm: &dyn Communicator, rhs: Vec<f64>) -> Vec<f64> {
        let mut guess = pages::zeroed(rhs.len());
        self.precondition(&self.balanced(comm, rhs), &mut guess);
        comm.centre(&mut guess);
        guess
    }

    /// Makes `rhs` sum to 0. Heavy items take the correction, since it is their rounding error.
    fn balanced(&self, comm: &dyn Communicator, mut rhs: Vec<f64>) -> Vec<f64> {
        let weight = |i: usize| self.system.degree[i] + self.system.prior.ridge;
        let [excess, total] = comm.sum_over(rhs.len(), |i| [rhs[i], weight(i)]);
        let share = excess * vector::inverse_or_zero(total);
        vector::map_in_place(&mut rhs, |i, entry| entry - share * weight(i));
        rhs
    }

    fn precondition(&self, r: &[f64], z: &mut [f64]) {
        match &self.kept.factor {
            Some(factor) => factor.solve(r, z),
            None => vector::map_in_place(z, |i, _| r[i] * self.inverse_diagonal[i]),
        }
    }

    /// The local prior slows both preconditioners alike, by the root of its share of the diagonal.
    fn stall_window(&self, comm: &dyn Communicator) -> usize {
        let System { graph, degree, prior, .. } = self.system;
        let items = graph.items() as f64;
        let [entries] = comm.total([graph.margin.len() as f64]);
        let [degrees] = comm.sum_over(degree.len(), |i| [degree[i]]);
        let density = (entries / items / CHEAP_TO_FACTOR).max(1.0);
        let slowdown = 1.0 + prior.local * items * vector::inverse_or_zero(degrees);
        (STALL_WINDOW * (density * slowdown).sqrt()) as usize
    }

    fn iterate(
        &self,
        comm: &dyn Communicator,
        rhs: &[f64],
        norm: Norm,
        limits: Limits,
        stall_window: Option<usize>,
    ) -> Result<(Vec<f64>, Convergence)> {
        let cost = self.system.cost();
        let limits = Limits { max_products: limits.max_products / cost, ..limits };
        let precondition = |r: &[f64], z: &mut [f64]| self.precondition(r, z);
        let mut operator = self.system.operator(comm);
        let (x, record) = conjugate_gradients::solve(&mut operator, &precondition, rhs, norm, limits, stall_window)?;
        Ok((x, Convergence { products: cost * record.products, ..record }))
    }
}
