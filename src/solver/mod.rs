//! The iterative solvers: top eigenpairs, Laplacian systems and fixed points.

mod budget;
pub(crate) mod dense;
pub(crate) mod eigen;
pub(crate) mod fixed_point;
pub(crate) mod laplacian;
mod operator;
mod stopping;

pub(crate) use budget::{Budget, Run, if_finished};
pub use eigen::Solver;
pub(crate) use operator::{BlockStep, NO_STEP, Operator};
pub(crate) use stopping::Limits;
pub use stopping::{Convergence, StopReason};
