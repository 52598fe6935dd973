//! What a solver needs of a matrix: a product and a global sum.

use crate::parallel::Communicator;

/// A square matrix as a solver sees it. Vectors hold this process's items.
pub(crate) trait Operator {
    /// The order of the whole matrix.
    fn order(&self) -> usize;
    /// `y = A x`.
    fn apply(&mut self, x: &[f64], y: &mut [f64]);
    /// Who makes sums global.
    fn comm(&self) -> &dyn Communicator;
}
