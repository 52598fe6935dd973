//! What a solver needs of a matrix: a product and a global sum.

use std::ops::Range;

use crate::parallel::{Communicator, vector};

/// Changes a block of a product in place, and returns its share of some sums.
pub(crate) type BlockStep<'a> = &'a (dyn Fn(Range<usize>, &mut [f64]) -> [f64; 3] + Sync);

pub(crate) const NO_STEP: BlockStep = &|_, _| [0.0; 3];

/// A square matrix as a solver sees it. Vectors hold this process's items.
pub(crate) trait Operator {
    /// The order of the whole matrix.
    fn order(&self) -> usize;
    /// `y = A x`.
    fn apply(&mut self, x: &[f64], y: &mut [f64]);
    /// Who makes sums global.
    fn comm(&self) -> &dyn Communicator;

    /// `y = A x`, and then `step` on each block of `y`, which an operator may do in one pass.
    /// Returns this process's sums of what `step` returns.
    fn apply_then(&mut self, x: &[f64], y: &mut [f64], step: BlockStep) -> [f64; 3] {
        self.apply(x, y);
        vector::update([y], |range, [y]| step(range, y))
    }
}
