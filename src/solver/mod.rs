//! The iterative solvers: the top eigenpair of iS for a real antisymmetric S, and Laplacian systems.

pub(crate) mod eigen;
pub(crate) mod laplacian;
mod operator;
mod stopping;

pub use eigen::Solver;
pub(crate) use operator::Operator;
pub(crate) use stopping::Limits;
pub use stopping::{Convergence, StopReason};
