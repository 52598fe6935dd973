//! Diagonally scaled matrices as operators: the paper's S, and that of `sync`.

use std::borrow::Cow;

use crate::matrix::{HermitianProduct, Pattern, Product, Values};
use crate::parallel::{Communicator, SingleProcess, vector};
use crate::solver::{BlockStep, NO_STEP, Operator};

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
        self.apply_then(x, y, NO_STEP);
    }

    fn apply_then(&mut self, x: &[f64], y: &mut [f64], step: BlockStep) -> [f64; 3] {
        let comm = self.h.comm;
        let scale = self.scale.as_deref();
        let own_scale = scale.map(|scale| &scale[comm.owned(scale.len())]);
        self.h.apply_then(scale, &comm.gather(x), y, |range, y| {
            if let Some(scale) = own_scale {
                vector::multiply(y, &scale[range.clone()]);
            }
            step(range, y)
        })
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
    pub fn new(a: HermitianProduct<'a>, scale: &'a [f64]) -> Self {
        Self { a, scale }
    }
}

impl Operator for ScaledHermitian<'_> {
    fn order(&self) -> usize {
        self.scale.len()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.apply_then(x, y, NO_STEP);
    }

    fn apply_then(&mut self, x: &[f64], y: &mut [f64], step: BlockStep) -> [f64; 3] {
        self.a.apply_then(self.scale, x, y, step)
    }

    fn comm(&self) -> &dyn Communicator {
        &SingleProcess
    }
}
