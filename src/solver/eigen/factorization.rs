//! The Lanczos factorization of a real antisymmetric S.
//!
//! S q_j = beta_j q_(j+1) - beta_(j-1) q_(j-1), so S maps the even vectors U to the odd vectors V and back:
//! S U = V B and S V = -U B', but for the next vector. The singular triplets of the small B give the Ritz pairs.
//! B is bidiagonal, except for the column that links the kept pairs to the next vector after a restart.

use rayon::prelude::*;

use super::pair::normalize;
use super::small_svd::{Triplet, singular_triplets};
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
const ROTATED: usize = 1024;

pub(super) struct Factorization<'a> {
    /// The first `len` have been multiplied, and the one after them is next.
    pub(super) basis: Vec<&'a mut [f64]>,
    len: usize,
    /// `coupling[k][l]` is B's entry for vectors 2k + 1 and 2l.
    pub(super) coupling: Vec<Vec<f64>>,
    /// The length that the next vector had before it was normalized.
    beta: f64,
    beta_before: f64,
    norm_estimate: f64,
    /// A random blend of the basis. One dot product with it measures a new vector's loss of
    /// orthogonality, so the whole basis is read only when that loss matters.
    sketch: Vec<f64>,
    allowed_overlap: f64,
    /// The recurrence passes the loss on from two vectors, so both must be cleaned.
    clean_next: bool,
    is_restarted: bool,
}

pub(super) struct Step {
    /// The basis spans an invariant subspace, and cannot be extended.
    pub invariant: bool,
    pub nearly_invariant: bool,
}

impl<'a> Factorization<'a> {
    /// `storage` has room for `capacity + 1` vectors.
    pub fn new(
        comm: &dyn Communicator,
        mut start: Vec<f64>,
        mut storage: &'a mut [f64],
        capacity: usize,
        tol: f64,
    ) -> Self {
        let mut basis: Vec<_> = (0..=capacity).map(|_| take_front(&mut storage, start.len())).collect();
        normalize(comm, &mut start);
        basis[0].copy_from_slice(&start);
        Self {
            basis,
            len: 0,
            coupling: vec![vec![0.0; capacity / 2 + 1]; capacity / 2],
            beta: 0.0,
            beta_before: 0.0,
            norm_estimate: 0.0,
            sketch: start,
            allowed_overlap: (tol / OVERLAP_PER_TOL).min(MOST_OVERLAP),
            clean_next: false,
            is_restarted: false,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// One step of the recurrence, which costs one product and adds the vector q_(j+1).
    pub fn extend(&mut self, operator: &mut dyn Operator) -> Step {
        let j = self.len;
        // w = S q_j
        self.multiply(operator);
        // w += beta_(j-1) q_(j-1), and beta_j = norm(w)
        let comm = operator.comm();
        let (mut beta, overlap) = self.subtract_known_terms(comm);
        self.norm_estimate = self.norm_estimate.max(beta);
        // w -= Q Q' w, which only rounding makes necessary
        if overlap.abs() > self.allowed_overlap * beta || self.clean_next {
            beta = self.reorthogonalize(comm, beta);
        }
        // q_(j+1) = w / beta_j
        let invariant = beta <= BREAKDOWN * self.norm_estimate;
        self.scale_next(if invariant { 0.0 } else { 1.0 / beta });

        self.coupling[j / 2][j.div_ceil(2)] = if j.is_multiple_of(2) { beta } else { -beta };
        self.beta_before = if j == 0 { beta } else { self.beta };
        self.beta = beta;
        self.len = j + 1;
        Step { invariant, nearly_invariant: beta < NEAR_BREAKDOWN * self.norm_estimate }
    }

    /// Puts w in the place of the next vector.
    fn multiply(&mut self, operator: &mut dyn Operator) {
        let (kept, later) = self.basis.split_at_mut(self.len + 1);
        let (w, later) = later.split_first_mut().expect("a full basis is restarted");
        let untouched = later.first_mut().filter(|_| !self.is_restarted).map_or(&mut [][..], |coming| coming);
        pages::touch_during(untouched, || operator.apply(kept[self.len], w));
    }

    /// Removes from w the terms that B already holds: one, or after a restart one for each kept pair.
    /// Returns norm(w) and the dot product of w with the sketch.
    fn subtract_known_terms(&mut self, comm: &dyn Communicator) -> (f64, f64) {
        let j = self.len;
        let known: Vec<(usize, f64)> = match j % 2 {
            0 => (0..j / 2).map(|k| (2 * k + 1, self.coupling[k][j / 2])).filter(|&(_, share)| share != 0.0).collect(),
            _ => vec![(j - 1, -self.coupling[j / 2][j / 2])],
        };
        let (kept, later) = self.basis.split_at_mut(j + 1);
        let [squared, overlap] = comm.total(vector::update([&mut *later[0]], |range, [w]| {
            known.iter().for_each(|&(i, share)| add_scaled(w, -share, &kept[i][range.clone()]));
            [dot(w, w), dot(w, &self.sketch[range])]
        }));
        (squared.sqrt(), overlap)
    }

    /// Returns the new norm of w, which was `norm`.
    fn reorthogonalize(&mut self, comm: &dyn Communicator, norm: f64) -> f64 {
        self.clean_next = !self.clean_next;
        let (kept, later) = self.basis.split_at_mut(self.len + 1);
        let remaining = orthogonalize(comm, kept, later[0]);
        if remaining < SECOND_PASS_BELOW * norm { orthogonalize(comm, kept, later[0]) } else { remaining }
    }

    /// Multiplies w by `factor`, and adds the result to the sketch.
    fn scale_next(&mut self, factor: f64) {
        let share = blend(self.len + 1);
        vector::update([&mut *self.basis[self.len + 1], &mut self.sketch], |_, [w, sketch]| {
            w.iter_mut().for_each(|entry| *entry *= factor);
            add_scaled(sketch, share, w);
            []
        });
    }

    /// Largest first.
    pub fn ritz_pairs(&self) -> Vec<Triplet> {
        self.ritz_pairs_of(self.len)
    }

    fn ritz_pairs_of(&self, vectors: usize) -> Vec<Triplet> {
        singular_triplets(self.coupling[..vectors / 2].iter().map(|row| row[..vectors.div_ceil(2)].to_vec()).collect())
    }

    /// The relative residual of a Ritz pair, if the basis is orthonormal.
    pub fn residual(&self, pair: &Triplet) -> f64 {
        self.beta * last_share(pair) / (2f64.sqrt() * pair.value)
    }

    /// The top Ritz pair with the next vector too, which needs no product since the diagonal is zero.
    /// Also its residual after the step of power iteration that the check adds, if the coming two betas are like the last.
    pub fn look_ahead(&self) -> Option<(Triplet, f64)> {
        let pair = self.ritz_pairs_of(self.len + 1).into_iter().next()?;
        let rms_beta = self.beta_before.hypot(self.beta) / 2f64.sqrt();
        let forecast = last_share(&pair) * (self.beta_before / pair.value) * (rms_beta / pair.value);
        Some((pair, forecast))
    }

    /// The value and the two vectors of a Ritz pair, the more accurate one first. The second is 0 unless `both`.
    /// After a single product there is no pair, and the two vectors so far are the best guess.
    pub fn expand(self, comm: &dyn Communicator, pair: Option<&Triplet>, both: bool) -> (f64, Vec<f64>, Vec<f64>) {
        let guess = Triplet { value: self.beta, left: vec![1.0], right: vec![1.0] };
        let pair = pair.unwrap_or(&guess);
        let fill = |sum: &mut [f64], parity: usize, sign: f64| {
            vector::update([sum], |range, [sum]| {
                let terms = shares(pair, parity).map(|(j, share)| (sign * share, &self.basis[j][range.clone()]));
                vector::combine(sum, &terms.collect::<Vec<_>>());
                []
            });
            normalize(comm, sum);
        };
        // (v, -u) is the same pair as (u, v), turned by a quarter.
        let (first, sign) = if ends_odd(pair) { (1, -1.0) } else { (0, 1.0) };
        let mut v = pages::zeroed(self.sketch.len());
        let mut u = self.sketch;
        fill(&mut u, first, 1.0);
        if both {
            fill(&mut v, 1 - first, sign);
        }
        (pair.value, u, v)
    }

    /// Thick restart: the basis, of even length, becomes the vectors of `kept` and then the next vector.
    pub fn restart(&mut self, kept: &[Triplet]) {
        let old_len = self.len;
        let new_len = 2 * kept.len();
        let mut blocks: Vec<_> = self.sketch.chunks_mut(ROTATED).map(|sketch| (sketch, Vec::new())).collect();
        for vector in &mut self.basis {
            blocks.iter_mut().zip(vector.chunks_mut(ROTATED)).for_each(|((_, parts), part)| parts.push(part));
        }
        let room = || vec![[0.0; ROTATED]; new_len + 1];
        blocks.into_par_iter().for_each_init(room, |rotated, (sketch, mut parts)| {
            let len = sketch.len();
            for (j, sum) in rotated[..new_len].iter_mut().enumerate() {
                let terms: Vec<_> = shares(&kept[j / 2], j % 2).map(|(old, share)| (share, &*parts[old])).collect();
                vector::combine(&mut sum[..len], &terms);
            }
            rotated[new_len][..len].copy_from_slice(parts[old_len]);
            sketch.fill(0.0);
            for (j, (part, new)) in parts.iter_mut().zip(rotated).enumerate() {
                part.copy_from_slice(&new[..len]);
                add_scaled(sketch, blend(j), new);
            }
        });
        self.coupling.iter_mut().for_each(|row| row.fill(0.0));
        for (k, pair) in kept.iter().enumerate() {
            self.coupling[k][k] = pair.value;
            self.coupling[k][kept.len()] = -self.beta * pair.left[pair.left.len() - 1];
        }
        self.len = new_len;
        self.is_restarted = true;
    }
}

/// The even or the odd basis vectors, each with its share in a Ritz pair.
fn shares(pair: &Triplet, parity: usize) -> impl Iterator<Item = (usize, f64)> {
    (parity..).step_by(2).zip(if parity == 0 { &pair.right } else { &pair.left }.iter().copied())
}

/// Whether the last basis vector that a Ritz pair draws on is an odd one.
fn ends_odd(pair: &Triplet) -> bool {
    pair.left.len() == pair.right.len()
}

/// The size of that vector's share in the pair.
fn last_share(pair: &Triplet) -> f64 {
    let shares = if ends_odd(pair) { &pair.left } else { &pair.right };
    shares[shares.len() - 1].abs()
}

/// Vector `j`'s share in the sketch: irregular, so that overlaps do not cancel, and never small.
fn blend(j: usize) -> f64 {
    let draw = CounterRng::new(0).uniform(j as u64) - 0.5;
    draw * 2.0 + 0.5f64.copysign(draw)
}

/// Removes from `next` its share of all kept vectors, of both parities, and returns its length.
fn orthogonalize(comm: &dyn Communicator, kept: &[&mut [f64]], next: &mut [f64]) -> f64 {
    let per_block: Vec<Vec<f64>> = (next.par_chunks(BLOCK).enumerate())
        .map(|(block, next)| kept.iter().map(|q| dot(next, &q[block * BLOCK..][..next.len()])).collect())
        .collect();
    let mut shares = vec![0.0; kept.len()];
    per_block.iter().for_each(|block| add_scaled(&mut shares, 1.0, block));
    comm.sum(&mut shares);
    let [squared] = comm.total(vector::update([next], |range, [next]| {
        kept.iter().zip(&shares).for_each(|(q, &share)| add_scaled(next, -share, &q[range.clone()]));
        [dot(next, next)]
    }));
    squared.sqrt()
}
