//! The top eigenpair of iS for a real antisymmetric S.
//!
//! With phi = (u + iv) / sqrt(2), the eigenproblem iS phi = s phi reads S u = s v and S v = -s u,
//! so real arithmetic is enough.

mod driver;
mod factorization;
mod lanczos;
mod pair;
mod power;
mod scaled;
mod small_svd;
#[cfg(test)]
mod tests;

pub use driver::Solver;
pub(crate) use driver::{Parameters, top_pair};
pub(crate) use lanczos::BasisSizes;
pub(crate) use pair::RealPair;
pub(crate) use scaled::Scaled;
