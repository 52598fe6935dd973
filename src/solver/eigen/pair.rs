//! An eigenpair in real arithmetic.

use crate::parallel::{Communicator, vector};
use crate::solver::Convergence;

/// The kinds of matrix S that can be solved.
#[derive(Clone, Copy)]
pub(crate) enum Symmetry {
    /// Real, and the pair wanted is that of iS: phi = (u + iv) / sqrt(2), with unit vectors `u` and `v`.
    Antisymmetric,
    /// Complex, of norm at most 1. Each entry of a vector is two `f64`s; `u` is phi and `v` is empty.
    Hermitian,
}

/// An approximate top eigenpair. [`Symmetry`] says how `u` and `v` hold its vector.
pub(crate) struct RealPair {
    pub value: f64,
    pub u: Vec<f64>,
    pub v: Vec<f64>,
    pub convergence: Convergence,
}

/// What an iteration hands to the final check: a pair whose residual is only an estimate.
pub(super) struct Candidate {
    pub value: f64,
    pub u: Vec<f64>,
    pub v: Vec<f64>,
    pub residual: f64,
    pub products: usize,
}

/// Scales `vector` to length 1, unless it is zero, and returns the length that it had.
pub(super) fn normalize(comm: &dyn Communicator, vector: &mut [f64]) -> f64 {
    let norm = comm.norm(vector);
    let factor = vector::inverse_or_zero(norm);
    vector::map_in_place(vector, |_, value| value * factor);
    norm
}
