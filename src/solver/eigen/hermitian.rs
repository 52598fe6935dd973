//! The Lanczos factorization of a complex Hermitian S.
//!
//! S q_j = beta_(j-1) q_(j-1) + alpha_j q_j + beta_j q_(j+1). The vectors are complex, but alpha and beta are real.
//! T is tridiagonal, except for the row and column that link the kept pairs to the next vector after a restart.

use super::basis::{Basis, Step};
use super::factorization::Factorization;
use super::small_svd::{Triplet, symmetric_eigenpairs};
use crate::parallel::Communicator;
use crate::solver::Operator;

pub(super) struct Hermitian<'a> {
    pub(super) basis: Basis<'a>,
    /// T, with a row and a column for the next vector.
    pub(super) projection: Vec<Vec<f64>>,
    beta: f64,
}

impl<'a> Hermitian<'a> {
    pub fn new(basis: Basis<'a>) -> Self {
        let order = basis.capacity() + 1;
        Self { basis, projection: vec![vec![0.0; order]; order], beta: 0.0 }
    }

    fn set(&mut self, row: usize, column: usize, value: f64) {
        self.projection[row][column] = value;
        self.projection[column][row] = value;
    }
}

impl Factorization for Hermitian<'_> {
    fn len(&self) -> usize {
        self.basis.len()
    }

    fn extend(&mut self, operator: &mut dyn Operator) -> Step {
        let j = self.len();
        // w = S q_j - beta_(j-1) q_(j-1)
        let known: Vec<_> =
            self.projection[j].iter().copied().enumerate().filter(|&(_, coefficient)| coefficient != 0.0).collect();
        let sums = self.basis.multiply(operator, &known);
        // alpha_j = q_j* w
        let [_, alpha, _] = operator.comm().total(sums);
        self.set(j, j, alpha);
        // w -= alpha_j q_j, beta_j = norm(w), and q_(j+1) = w / beta_j
        let sums = self.basis.subtract(&[(j, alpha)]);
        let step = self.basis.append(operator.comm(), sums, alpha);
        self.set(j, j + 1, step.beta);
        self.beta = step.beta;
        step
    }

    fn ritz_pairs(&self) -> Vec<Triplet> {
        symmetric_eigenpairs(self.projection[..self.len()].iter().map(|row| row[..self.len()].to_vec()).collect())
    }

    fn residual(&self, pair: &Triplet) -> f64 {
        (self.beta * pair.left[self.len() - 1] / pair.value).abs().min(1.0)
    }

    fn ritz_vectors(mut self, comm: &dyn Communicator, pair: Option<&Triplet>, _: bool) -> (f64, Vec<f64>, Vec<f64>) {
        let pair = pair.expect("one product gives a Ritz pair");
        let mut phi = self.basis.take_spare_vector();
        self.basis.unit_combination(comm, &coefficients(pair), &mut phi);
        (pair.value, phi, Vec::new())
    }

    fn restart(&mut self, kept: &[Triplet]) {
        let last = self.len() - 1;
        self.basis.restart(&kept.iter().map(coefficients).collect::<Vec<_>>());
        self.projection.iter_mut().for_each(|row| row.fill(0.0));
        for (k, pair) in kept.iter().enumerate() {
            self.set(k, k, pair.value);
            self.set(k, kept.len(), self.beta * pair.left[last]);
        }
    }
}

/// The basis vectors, each with its coefficient in a Ritz vector.
fn coefficients(pair: &Triplet) -> Vec<(usize, f64)> {
    pair.left.iter().copied().enumerate().collect()
}
