//! The methods that minimize a loss over the comparisons, by Newton steps on a Laplacian.

mod border;
mod bordered_step;
pub(crate) mod bradley_terry;
mod em;
mod exponential;
mod finish;
mod held_out;
pub(crate) mod least_squares;
mod loss;
mod mixture;
mod newton;
pub(crate) mod outliers;
mod posterior;
mod prior;
mod relocate;
mod residual;
pub(crate) mod robust;
mod unbeaten;

#[cfg(feature = "files")]
pub(crate) use loss::LossTerms;
