//! An eigenpair in real arithmetic.

use crate::parallel::{Communicator, vector};
use crate::solver::Convergence;

/// An approximate eigenpair of iS, with unit vectors `u` and `v`.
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
