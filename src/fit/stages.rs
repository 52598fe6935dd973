//! The stages of a run, one at a time, for this crate's benchmarks. Not part of the stable interface.

use crate::matrix::{Graph, Matrix, Product, Values};
use crate::methods::spectral;
use crate::parallel::SingleProcess;
use crate::{Comparisons, Options};

/// H in CSR form.
pub struct Built(Matrix);

/// H laid out for products.
pub struct LaidOut(Graph);

impl Built {
    /// The parallel CSR build.
    pub fn new(comparisons: &Comparisons) -> Self {
        Self(Matrix::new(&comparisons.rows))
    }

    /// Reorders the entries into tiles, and adds up each item's totals.
    pub fn lay_out(self) -> LaidOut {
        LaidOut(Graph::new(self.0, &SingleProcess))
    }
}

impl LaidOut {
    /// The non-zeros of H, of which half are stored.
    pub fn entries(&self) -> usize {
        2 * self.0.margin.len()
    }

    /// The work of a product over its critical path.
    pub fn parallelism(&self) -> f64 {
        self.0.pattern.parallelism()
    }

    /// A function of `x` and `y` that sets `y = H x`.
    pub fn product(&self) -> impl FnMut(&[f64], &mut [f64]) {
        let mut h = Product::new(&self.0.pattern, Values::Antisymmetric(&self.0.margin), &SingleProcess);
        move |x, y| h.apply(x, y, |_, sum| sum)
    }

    /// The top eigenvalue of iH.
    pub fn solve(&self, options: &Options) -> crate::Result<f64> {
        Ok(spectral::top_eigenvector(&self.0.pattern, &self.0.margin, None, &SingleProcess, options, options.limits())?
            .value)
    }
}

/// An array on the same kind of pages as the matrix, so that streaming it is a fair limit.
pub fn array<T: bytemuck::Zeroable + Clone>(len: usize, value: T) -> Vec<T> {
    let mut array = crate::parallel::pages::zeroed(len);
    array.fill(value);
    array
}
