//! One engine for least squares, Bradley-Terry, the robust fit and histories. Each minimizes
//!
//! the sum over rows of weight * loss(outcome, gap)  +  the prior's quadratic terms.
//!
//! `design` or `teams` says which unknowns make up a row's gap, and `loss` what a miss costs. `objective` joins them with a prior,
//! `minimize` finds the scores, and `posterior` or `clusters` their doubt. `prior` and `robust` are clients, which alternate the
//! engine's steps with estimates of their own. `fit` goes from a problem to its solution.

pub(crate) mod bradley_terry;
mod clusters;
mod design;
mod effects;
mod errors;
pub(crate) mod exponential;
pub(crate) mod fit;
pub(crate) mod least_squares;
pub(crate) mod loss;
mod minimize;
mod mixture;
mod noise;
mod objective;
pub(crate) mod posterior;
mod prior;
pub(crate) mod robust;
mod teams;
mod unbeaten;
