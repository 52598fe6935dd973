//! The orthonormal vectors q_j of a Lanczos factorization, and every pass over them.

use std::ops::Range;

use rayon::prelude::*;

use super::pair::normalize;
use crate::parallel::SharedJoin;
use crate::parallel::vector::{self, BLOCK, add_scaled, dot, take_front};
use crate::parallel::{Communicator, CounterRng, pages};
use crate::solver::Operator;

/// A new vector this short, relative to the norm of S, is rounding error.
const BREAKDOWN: f64 = 1e-14;

/// A new vector this short, relative to the norm of S, suggests that the answer is at hand.
const NEAR_BREAKDOWN: f64 = 1e-3;

/// A vector that loses more of its length than this in one pass of Gram-Schmidt needs a second.
const SECOND_PASS_BELOW: f64 = 0.5;

/// The basis is kept orthogonal to the tolerance over this, and to [`MOST_OVERLAP`] in any case.
const OVERLAP_PER_TOL: f64 = 30.0;
const MOST_OVERLAP: f64 = 1e-9;

/// The items that a restart rotates at a time: their part of the whole basis should fit in a level 2 cache.
const RESTART_BLOCK: usize = 1024;

/// The numbers in a vector. A complex one is two `f64`s, the real part first.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Field {
    Real,
    Complex,
}

pub(super) struct Basis<'a> {
    /// The first `len` have been multiplied, and the one after them is next.
    pub(super) vectors: Vec<&'a mut [f64]>,
    len: usize,
    field: Field,
    norm_estimate: f64,
    /// A random combination of the basis. One dot product with it measures a new vector's loss of
    /// orthogonality, so the whole basis is read only when that loss matters.
    sketch: Vec<f64>,
    allowed_overlap: f64,
    /// The recurrence passes the loss on from two vectors, so the one after a reorthogonalized vector is too.
    must_reorthogonalize: bool,
    is_restarted: bool,
}

/// What one step of the recurrence found.
pub(super) struct Step {
    /// The length that the new vector had before it was normalized.
    pub beta: f64,
    /// The basis spans an invariant subspace, and cannot be extended.
    pub invariant: bool,
    pub nearly_invariant: bool,
}

impl<'a> Basis<'a> {
    /// `storage` has room for the capacity and one more vector.
    pub fn new(
        comm: &dyn Communicator,
        field: Field,
        mut start: Vec<f64>,
        mut storage: &'a mut [f64],
        capacity: usize,
        tol: f64,
    ) -> Self {
        let mut vectors: Vec<_> = (0..=capacity).map(|_| take_front(&mut storage, start.len())).collect();
        normalize(comm, &mut start);
        vectors[0].copy_from_slice(&start);
        Self {
            vectors,
            len: 0,
            field,
            norm_estimate: 0.0,
            sketch: start,
            allowed_overlap: (tol / OVERLAP_PER_TOL).min(MOST_OVERLAP),
            must_reorthogonalize: false,
            is_restarted: false,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn capacity(&self) -> usize {
        self.vectors.len() - 1
    }

    /// Puts w = S q_j in the place of q_(j+1), less its `known` terms, each a vector and its coefficient.
    /// Returns this process's sums from the [`subtraction`]. Those of a complex w are with q_j and not with the sketch,
    /// since its diagonal term is still to be taken off.
    pub fn multiply(&mut self, operator: &mut dyn Operator, known: &[(usize, f64)]) -> [f64; 3] {
        let (kept, later) = self.vectors.split_at_mut(self.len + 1);
        let (w, later) = later.split_first_mut().expect("a full basis is restarted");
        let untouched = later.first_mut().filter(|_| !self.is_restarted).map_or(&mut [][..], |coming| coming);
        let partner = if self.field == Field::Complex { &*kept[self.len] } else { &self.sketch };
        let subtract = subtraction(kept, known, self.field, partner);
        pages::touch_during(untouched, || operator.apply_then(kept[self.len], w, &subtract))
    }

    /// Takes more `known` terms off w, and returns the sums anew.
    pub fn subtract(&mut self, known: &[(usize, f64)]) -> [f64; 3] {
        let (kept, later) = self.vectors.split_at_mut(self.len + 1);
        let subtract = subtraction(kept, known, self.field, &self.sketch);
        vector::update([&mut *later[0]], |range, [w]| subtract(range, w))
    }

    /// Makes q_(j+1) from w, which has these `sums` and no known term left. `alpha` is q_j* S q_j.
    pub fn append(&mut self, comm: &dyn Communicator, sums: [f64; 3], alpha: f64) -> Step {
        // beta = norm(w)
        let [squared, re, im] = comm.total(sums);
        let mut beta = squared.sqrt();
        let overlap = re.abs().max(im.abs());
        self.norm_estimate = self.norm_estimate.max(beta).max(alpha.abs());
        // w -= Q Q* w, which only rounding makes necessary
        if overlap > self.allowed_overlap * beta || self.must_reorthogonalize {
            beta = self.reorthogonalize(comm, beta);
            let was_first_of_two = !self.must_reorthogonalize;
            self.must_reorthogonalize = was_first_of_two;
        }
        // q_(j+1) = w / beta
        let invariant = beta <= BREAKDOWN * self.norm_estimate;
        self.scale_next(if invariant { 0.0 } else { 1.0 / beta });
        self.len += 1;
        Step { beta, invariant, nearly_invariant: beta < NEAR_BREAKDOWN * self.norm_estimate }
    }

    /// Returns the new norm of w, which was `norm`.
    fn reorthogonalize(&mut self, comm: &dyn Communicator, norm: f64) -> f64 {
        let remaining = self.orthogonalize(comm);
        if remaining < SECOND_PASS_BELOW * norm { self.orthogonalize(comm) } else { remaining }
    }

    /// Gram-Schmidt against all kept vectors; against those of w's own parity alone it fails. Returns norm(w).
    fn orthogonalize(&mut self, comm: &dyn Communicator) -> f64 {
        let field = self.field;
        let (kept, later) = self.vectors.split_at_mut(self.len + 1);
        let per_block: Vec<Vec<f64>> = (later[0].par_chunks(BLOCK).enumerate().shared_join())
            .map(|(block, w)| kept.iter().flat_map(|q| field.dot(&q[block * BLOCK..][..w.len()], w)).collect())
            .collect();
        let mut coefficients = vec![0.0; 2 * kept.len()];
        per_block.iter().for_each(|block| add_scaled(&mut coefficients, 1.0, block));
        comm.sum(&mut coefficients);
        let [squared] = comm.total(vector::update([&mut *later[0]], |range, [w]| {
            kept.iter()
                .zip(coefficients.as_chunks().0)
                .for_each(|(q, &coefficient)| field.subtract(w, coefficient, &q[range.clone()]));
            [dot(w, w)]
        }));
        squared.sqrt()
    }

    /// Multiplies w by `factor`, and adds the result to the sketch.
    fn scale_next(&mut self, factor: f64) {
        let coefficient = sketch_coefficient(self.len + 1);
        vector::update([&mut *self.vectors[self.len + 1], &mut self.sketch], |_, [w, sketch]| {
            w.iter_mut().for_each(|entry| *entry *= factor);
            add_scaled(sketch, coefficient, w);
            []
        });
    }

    /// Memory for an answer. The basis cannot be extended afterwards.
    pub fn take_spare_vector(&mut self) -> Vec<f64> {
        std::mem::take(&mut self.sketch)
    }

    /// Sets `sum` to these vectors times their coefficients, at length 1.
    pub fn unit_combination(&self, comm: &dyn Communicator, coefficients: &[(usize, f64)], sum: &mut [f64]) {
        vector::update([sum], |range, [sum]| {
            let terms: Vec<_> =
                coefficients.iter().map(|&(j, coefficient)| (coefficient, &self.vectors[j][range.clone()])).collect();
            vector::combine(sum, &terms);
            []
        });
        normalize(comm, sum);
    }

    /// Thick restart: the basis becomes the `kept` combinations of its vectors, and then the next vector.
    pub fn restart(&mut self, kept: &[Vec<(usize, f64)>]) {
        let old_len = self.len;
        let mut blocks: Vec<_> = self.sketch.chunks_mut(RESTART_BLOCK).map(|sketch| (sketch, Vec::new())).collect();
        for vector in &mut self.vectors {
            blocks.iter_mut().zip(vector.chunks_mut(RESTART_BLOCK)).for_each(|((_, parts), part)| parts.push(part));
        }
        let room = || vec![[0.0; RESTART_BLOCK]; kept.len() + 1];
        blocks.into_par_iter().shared_join().for_each_init(room, |rotated, (sketch, mut parts)| {
            let len = sketch.len();
            for (coefficients, sum) in kept.iter().zip(rotated.iter_mut()) {
                let terms: Vec<_> =
                    coefficients.iter().map(|&(old, coefficient)| (coefficient, &*parts[old])).collect();
                vector::combine(&mut sum[..len], &terms);
            }
            rotated[kept.len()][..len].copy_from_slice(parts[old_len]);
            sketch.fill(0.0);
            for (j, (part, new)) in parts.iter_mut().zip(rotated).enumerate() {
                part.copy_from_slice(&new[..len]);
                add_scaled(sketch, sketch_coefficient(j), new);
            }
        });
        self.len = kept.len();
        self.is_restarted = true;
    }
}

/// The step that takes the `known` terms off a block of w. It returns w . w and the dot product with its `partner`.
fn subtraction<'a>(
    kept: &'a [&mut [f64]],
    known: &'a [(usize, f64)],
    field: Field,
    partner: &'a [f64],
) -> impl Fn(Range<usize>, &mut [f64]) -> [f64; 3] + Sync {
    move |range, w| {
        known.iter().for_each(|&(i, coefficient)| add_scaled(w, -coefficient, &kept[i][range.clone()]));
        let [re, im] = field.dot(&partner[range], w);
        [dot(w, w), re, im]
    }
}

impl Field {
    /// The real and the imaginary part of a* b, on one thread.
    fn dot(self, a: &[f64], b: &[f64]) -> [f64; 2] {
        if self == Self::Real {
            return [dot(a, b), 0.0];
        }
        [dot(a, b), vector::imaginary_dot(a, b)]
    }

    /// `y -= (re + i im) x`, on one thread.
    fn subtract(self, y: &mut [f64], [re, im]: [f64; 2], x: &[f64]) {
        if self == Self::Real {
            return add_scaled(y, -re, x);
        }
        for (y, x) in y.as_chunks_mut::<2>().0.iter_mut().zip(x.as_chunks::<2>().0) {
            *y = [y[0] - (re * x[0] - im * x[1]), y[1] - (re * x[1] + im * x[0])];
        }
    }
}

/// Vector `j`'s coefficient in the sketch: irregular, so that overlaps do not cancel, and never small.
fn sketch_coefficient(j: usize) -> f64 {
    let draw = CounterRng::new(0).uniform(j as u64) - 0.5;
    draw * 2.0 + 0.5f64.copysign(draw)
}
