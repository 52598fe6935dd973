//! The top eigenpair of iS for a real antisymmetric S, and of a complex Hermitian S.
//!
//! With phi = (u + iv) / sqrt(2), the eigenproblem iS phi = s phi reads S u = s v and S v = -s u,
//! so real arithmetic is enough for the first.
//!
//! | File | Job |
//! |---|---|
//! | `driver` | perturbs the start, runs an iteration, and recomputes its residual |
//! | `lanczos`, `power` | the iterations; Lanczos extends, tests and restarts a `factorization` |
//! | `antisymmetric`, `hermitian` | the two factorizations: each has its recurrence and its small problem |
//! | `basis` | breakdown, reorthogonalization and the rotation of a restart |
//! | `scaled` | the two matrices as operators |

mod antisymmetric;
mod basis;
mod driver;
mod factorization;
mod hermitian;
mod lanczos;
mod pair;
mod power;
mod scaled;
mod small_svd;
#[cfg(test)]
mod tests;

pub use driver::Solver;
pub(crate) use driver::{Parameters, top_pair, top_pair_near};
pub(crate) use lanczos::BasisSizes;
pub(crate) use pair::{RealPair, Symmetry};
pub(crate) use scaled::{Scaled, ScaledHermitian};
