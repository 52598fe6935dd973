//! The Lanczos factorization of a real antisymmetric S.
//!
//! S q_j = beta_j q_(j+1) - beta_(j-1) q_(j-1), so S maps the even vectors U to the odd vectors V and back:
//! S U = V B and S V = -U B', but for the next vector. The singular triplets of the small B give the Ritz pairs.
//! B is bidiagonal, except for the column that links the kept pairs to the next vector after a restart.
//!
//! Textbooks state the small problem as the tridiagonal matrix with zero diagonal and off-diagonal beta. With its even
//! rows first and up to signs that is [0 B'; B 0], so its top eigenvector is B's top triplet, at half the order.

use super::basis::{Basis, Step};
use super::factorization::Factorization;
use super::small_svd::{Triplet, singular_triplets};
use crate::parallel::{Communicator, pages};
use crate::solver::Operator;

/// The diagonal: q' S q = 0 for every real q.
const ALPHA: f64 = 0.0;

pub(super) struct Antisymmetric<'a> {
    pub(super) basis: Basis<'a>,
    /// `projection[k][l]` is B's entry for vectors 2k + 1 and 2l.
    pub(super) projection: Vec<Vec<f64>>,
    /// The length that the next vector had before it was normalized.
    beta: f64,
    beta_before: f64,
}

impl<'a> Antisymmetric<'a> {
    pub fn new(basis: Basis<'a>) -> Self {
        let half = basis.capacity() / 2;
        Self { basis, projection: vec![vec![0.0; half + 1]; half], beta: 0.0, beta_before: 0.0 }
    }

    /// The terms of S q_j that B already holds: one, or after a restart one for each kept pair.
    fn known_terms(&self) -> Vec<(usize, f64)> {
        let j = self.len();
        match j % 2 {
            0 => (0..j / 2)
                .map(|k| (2 * k + 1, self.projection[k][j / 2]))
                .filter(|&(_, coefficient)| coefficient != 0.0)
                .collect(),
            _ => vec![(j - 1, -self.projection[j / 2][j / 2])],
        }
    }

    fn ritz_pairs_of(&self, vectors: usize) -> Vec<Triplet> {
        singular_triplets(
            self.projection[..vectors / 2].iter().map(|row| row[..vectors.div_ceil(2)].to_vec()).collect(),
        )
    }
}

impl Factorization for Antisymmetric<'_> {
    fn len(&self) -> usize {
        self.basis.len()
    }

    fn extend(&mut self, operator: &mut dyn Operator) -> Step {
        let j = self.len();
        // w = S q_j + beta_(j-1) q_(j-1)
        let sums = self.basis.multiply(operator, &self.known_terms());
        // beta_j = norm(w), and q_(j+1) = w / beta_j
        let step = self.basis.append(operator.comm(), sums, ALPHA);

        // Of q_j and q_(j+1), the odd one gives B's row and the even one its column.
        self.projection[j / 2][j.div_ceil(2)] = if j.is_multiple_of(2) { step.beta } else { -step.beta };
        self.beta_before = if j == 0 { step.beta } else { self.beta };
        self.beta = step.beta;
        step
    }

    fn ritz_pairs(&self) -> Vec<Triplet> {
        self.ritz_pairs_of(self.len())
    }

    fn residual(&self, pair: &Triplet) -> f64 {
        self.beta * last_coefficient(pair) / (2f64.sqrt() * pair.value)
    }

    /// The next vector needs no product to join in, since the diagonal is zero. The forecast is the residual after
    /// the step of power iteration that the check adds, if the coming two betas are like the last.
    fn look_ahead(&self) -> Option<(Triplet, f64)> {
        let pair = self.ritz_pairs_of(self.len() + 1).into_iter().next()?;
        let rms_beta = self.beta_before.hypot(self.beta) / 2f64.sqrt();
        let forecast = last_coefficient(&pair) * (self.beta_before / pair.value) * (rms_beta / pair.value);
        Some((pair, forecast))
    }

    /// phi = sum_j i^j s_j q_j, where s is the small problem's eigenvector: the even vectors build the real part, and
    /// the odd ones the imaginary part. The triplet's vectors are those two halves of s, with the signs of i^j in them.
    ///
    /// The more accurate part comes first, as `u`.
    /// After a single product there is no pair, and the two vectors so far are the best guess.
    fn ritz_vectors(
        mut self,
        comm: &dyn Communicator,
        pair: Option<&Triplet>,
        both: bool,
    ) -> (f64, Vec<f64>, Vec<f64>) {
        let guess = Triplet { value: self.beta, left: vec![1.0], right: vec![1.0] };
        let pair = pair.unwrap_or(&guess);
        // (v, -u) is the same pair as (u, v), turned by a quarter.
        let (first, sign) = if ends_odd(pair) { (1, -1.0) } else { (0, 1.0) };
        let mut u = self.basis.take_spare_vector();
        let mut v = pages::zeroed(u.len());
        self.basis.unit_combination(comm, &coefficients(pair, first, 1.0), &mut u);
        if both {
            self.basis.unit_combination(comm, &coefficients(pair, 1 - first, sign), &mut v);
        }
        (pair.value, u, v)
    }

    /// The basis must be of even length.
    fn restart(&mut self, kept: &[Triplet]) {
        let vectors: Vec<_> =
            kept.iter().flat_map(|pair| [coefficients(pair, 0, 1.0), coefficients(pair, 1, 1.0)]).collect();
        self.basis.restart(&vectors);
        self.projection.iter_mut().for_each(|row| row.fill(0.0));
        for (k, pair) in kept.iter().enumerate() {
            self.projection[k][k] = pair.value;
            self.projection[k][kept.len()] = -self.beta * pair.left[pair.left.len() - 1];
        }
    }
}

/// The even or the odd basis vectors, each with its coefficient in a Ritz pair times `sign`.
fn coefficients(pair: &Triplet, parity: usize, sign: f64) -> Vec<(usize, f64)> {
    let coefficients = if parity == 0 { &pair.right } else { &pair.left };
    (parity..).step_by(2).zip(coefficients.iter().map(|coefficient| sign * coefficient)).collect()
}

/// Whether the last basis vector that a Ritz pair draws on is an odd one.
fn ends_odd(pair: &Triplet) -> bool {
    pair.left.len() == pair.right.len()
}

/// The size of that vector's coefficient in the pair.
fn last_coefficient(pair: &Triplet) -> f64 {
    let coefficients = if ends_odd(pair) { &pair.left } else { &pair.right };
    coefficients[coefficients.len() - 1].abs()
}
