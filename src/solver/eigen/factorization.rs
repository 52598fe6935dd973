//! What the restart loop needs of a Lanczos factorization, whatever the symmetry of the matrix.

use super::basis::Step;
use super::small_svd::Triplet;
use crate::parallel::Communicator;
use crate::solver::Operator;

/// S Q = Q T, but for the next vector, with an orthonormal Q and a small T.
pub(super) trait Factorization {
    /// The number of vectors that have been multiplied.
    fn len(&self) -> usize;

    /// One step of the recurrence, which costs one product and adds the vector q_(j+1).
    fn extend(&mut self, operator: &mut dyn Operator) -> Step;

    /// Largest first.
    fn ritz_pairs(&self) -> Vec<Triplet>;

    /// The relative residual of a Ritz pair, if the basis is orthonormal.
    fn residual(&self, pair: &Triplet) -> f64;

    /// A better top pair that needs no further product, if there is one, and a forecast of its residual.
    fn look_ahead(&self) -> Option<(Triplet, f64)> {
        None
    }

    /// The value and the vectors `u` and `v` of a Ritz pair. `v` may be left out unless `both`.
    fn ritz_vectors(self, comm: &dyn Communicator, pair: Option<&Triplet>, both: bool) -> (f64, Vec<f64>, Vec<f64>);

    /// Thick restart: the basis becomes the vectors of `kept` and then the next vector.
    fn restart(&mut self, kept: &[Triplet]);
}
