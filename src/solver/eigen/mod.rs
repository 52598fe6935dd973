//! The top eigenpair of iS for a real antisymmetric S, and of a complex Hermitian S.
//!
//! With phi = (u + iv) / sqrt(2), the eigenproblem iS phi = s phi reads S u = s v and S v = -s u,
//! so real arithmetic is enough for the first.
//!
//! The steps of a solve, in the order in which they run:
//!
//! | Step | Where |
//! |---|---|
//! | Perturb the start, so that it cannot miss the top pair | `driver::top_pair_near` |
//! | Extend, test and restart until the estimated residual is small | `lanczos::run`, or `power` |
//! | One product with S | `scaled` |
//! | The recurrence, and the small problem | `extend` and `ritz_pairs` in `antisymmetric` and `hermitian` |
//! | Reorthogonalize, and notice a breakdown | `basis::Basis::append` |
//! | Thick restart | `restart` in those three files |
//! | Build phi from the small problem's vector | `ritz_vectors` in `antisymmetric` and `hermitian` |
//! | Recompute the residual, and start afresh if it falls short | `driver::top_pair` |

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
