//! Thick-restart Lanczos: extend, test, restart.

use super::antisymmetric::Antisymmetric;
use super::basis::{Basis, Field};
use super::factorization::Factorization;
use super::hermitian::Hermitian;
use super::pair::{Candidate, Symmetry};
use super::small_svd::Triplet;
use crate::Result;
use crate::parallel::{memory, pages};
use crate::solver::{Limits, Operator};

/// From this order a product costs more than the small problem, so every one that can be saved is.
const LARGE_ORDER: usize = 5000;

/// Below that order the small problem is solved only after so many products.
const TEST_EVERY: usize = 4;

/// A forecast that proves too low costs a fresh start.
const FORECAST_SAFETY: f64 = 1.05;

/// The next vector, and those of the answer and its check.
const SPARE_VECTORS: usize = 4;

/// How much Lanczos keeps in memory.
#[derive(Clone, Copy)]
pub(crate) struct BasisSizes {
    /// The most vectors held. It must be even.
    pub vectors: usize,
    /// Twice this many Ritz vectors survive a restart. They must leave room for more.
    pub kept_pairs: usize,
}

impl Default for BasisSizes {
    /// Data that the method can rank converges before the first restart.
    fn default() -> Self {
        Self { vectors: 32, kept_pairs: 5 }
    }
}

impl BasisSizes {
    /// Less than half the memory of the usual basis, for a few more products if the gap is wide.
    pub const LEAN: Self = Self { vectors: 6, kept_pairs: 1 };

    /// Halved until it has room for vectors of this `length`, but no smaller than the lean one.
    fn that_fit(mut self, length: usize) -> Self {
        let bytes = |sizes: Self| (sizes.vectors + SPARE_VECTORS) * length * size_of::<f64>();
        let room = (bytes(self) > memory::ALWAYS_FITS).then(memory::available).flatten();
        while self.vectors > Self::LEAN.vectors && room.is_some_and(|room| bytes(self) as f64 > room) {
            self =
                Self { vectors: (self.vectors / 2).max(Self::LEAN.vectors), kept_pairs: (self.kept_pairs / 2).max(1) };
        }
        self
    }
}

/// The result's `v` is left at 0 unless `needs_v`.
pub(super) fn iterate(
    operator: &mut dyn Operator,
    symmetry: Symmetry,
    start: Vec<f64>,
    sizes: BasisSizes,
    limits: Limits,
    needs_v: bool,
) -> Result<Candidate> {
    assert!(sizes.vectors.is_multiple_of(2) && 2 * sizes.kept_pairs < sizes.vectors);
    // Several processes must all take the same steps.
    let sizes = if operator.comm().is_single_process() { sizes.that_fit(start.len()) } else { sizes };
    let capacity = sizes.vectors.min(operator.order().next_multiple_of(2));
    let mut storage = pages::zeroed((capacity + 1) * start.len());
    let basis = |field| Basis::new(operator.comm(), field, start, &mut storage, capacity, limits.tol);
    match symmetry {
        Symmetry::Antisymmetric => {
            let lanczos = Antisymmetric::new(basis(Field::Real));
            run(operator, lanczos, capacity, sizes.kept_pairs, limits, needs_v)
        }
        Symmetry::Hermitian => {
            let lanczos = Hermitian::new(basis(Field::Complex));
            run(operator, lanczos, capacity, 2 * sizes.kept_pairs, limits, needs_v)
        }
    }
}

/// A full basis of `capacity` vectors is restarted from `kept` Ritz pairs.
fn run(
    operator: &mut dyn Operator,
    mut lanczos: impl Factorization,
    capacity: usize,
    kept: usize,
    limits: Limits,
    needs_v: bool,
) -> Result<Candidate> {
    let is_large = operator.order() >= LARGE_ORDER;
    let mut products = 0;
    loop {
        let step = lanczos.extend(operator);
        products += 1;
        // Clean, complete data has rank 2, so an early breakdown is the answer, not a failure.
        let is_last = step.invariant || products >= limits.max_products || lanczos.len() >= operator.order();
        let is_full = lanczos.len() == capacity;
        if !(is_last || is_full || step.nearly_invariant || products % TEST_EVERY == 0 || is_large) {
            continue;
        }

        let ritz = lanczos.ritz_pairs();
        let residual = ritz.first().map_or(1.0, |top| lanczos.residual(top));
        limits.report(residual)?;
        let is_done = is_last || limits.accepts(residual) || limits.gives_up(products, residual);
        let early = if is_done || !is_large { None } else { early_answer(&lanczos, limits) };
        if is_done || early.is_some() {
            let top = early.as_ref().or(ritz.first());
            let (value, u, v) = lanczos.ritz_vectors(operator.comm(), top, needs_v);
            return Ok(Candidate { value, u, v, residual, products });
        }
        if is_full {
            lanczos.restart(&ritz[..kept]);
        }
    }
}

/// Saves the last product, if the pair that it would confirm is forecast to pass the driver's check.
fn early_answer(lanczos: &impl Factorization, limits: Limits) -> Option<Triplet> {
    let (pair, forecast) = lanczos.look_ahead()?;
    limits.accepts(FORECAST_SAFETY * forecast).then_some(pair)
}
