//! Diagonally scaled matrices as operators: the paper's S, and that of `sync`.

use std::borrow::Cow;

use crate::matrix::{HermitianProduct, Pattern, Product, Values};
use crate::parallel::{Communicator, SingleProcess};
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

/// The Hermitian matrix `diag(scale) A diag(scale)`, on one process.
pub(crate) struct ScaledHermitian<'a> {
    a: HermitianProduct<'a>,
    scale: &'a [f64],
}

impl<'a> ScaledHermitian<'a> {
    pub fn new(pattern: &'a Pattern, values: &'a [[f64; 2]], scale: &'a [f64]) -> Self {
        Self { a: HermitianProduct::new(pattern, values), scale }
    }
}

impl Operator for ScaledHermitian<'_> {
    fn order(&self) -> usize {
        self.scale.len()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        let (x, scale) = (x.as_chunks::<2>().0, self.scale);
        let scaled = |item: usize, number: [f64; 2]| number.map(|part| scale[item] * part);
        self.a.apply(|item| scaled(item, x[item]), y.as_chunks_mut().0, scaled);
    }

    fn comm(&self) -> &dyn Communicator {
        &SingleProcess
    }
}
