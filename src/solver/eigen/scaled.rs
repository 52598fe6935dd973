//! The paper's S as an operator.

use std::borrow::Cow;

use crate::matrix::{Pattern, Product, Values};
use crate::parallel::Communicator;
use crate::solver::Operator;

/// The antisymmetric matrix `diag(scale) H diag(scale)`.
pub(crate) struct Scaled<'a> {
    h: Product<'a>,
    /// For every item.
    scale: Option<Cow<'a, [f64]>>,
}

impl<'a> Scaled<'a> {
    pub fn new(pattern: &'a Pattern, values: &'a [f64], scale: Option<&'a [f64]>, comm: &'a dyn Communicator) -> Self {
        Self { h: Product::new(pattern, Values::Antisymmetric(values), comm), scale: scale.map(|own| comm.gather(own)) }
    }
}

impl Operator for Scaled<'_> {
    fn order(&self) -> usize {
        self.h.pattern.items()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        let x = &*self.h.comm.gather(x);
        let Some(scale) = self.scale.as_deref() else { return self.h.apply(|item| x[item], y, |_, sum| sum) };
        let own_scale = &scale[self.h.comm.owned(scale.len())];
        self.h.apply(|item| scale[item] * x[item], y, |i, sum| own_scale[i] * sum);
    }

    fn comm(&self) -> &dyn Communicator {
        self.h.comm
    }
}
