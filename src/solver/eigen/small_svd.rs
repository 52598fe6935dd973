//! The singular value decomposition of a small dense matrix, by one-sided Jacobi rotations.

use crate::parallel::vector::{dot, inverse_or_zero};

/// `B right = value left`. A Ritz pair is kept as one: its value, and its coefficients in the basis.
#[derive(Clone)]
pub(super) struct Triplet {
    pub value: f64,
    pub left: Vec<f64>,
    pub right: Vec<f64>,
}

/// Sweeps converge quadratically; this only bounds the work on input that is not finite.
const MOST_SWEEPS: usize = 40;

/// All triplets, largest first, of a matrix with no more rows than columns.
pub(super) fn singular_triplets(mut rows: Vec<Vec<f64>>) -> Vec<Triplet> {
    let count = rows.len();
    let mut lefts: Vec<Vec<f64>> = (0..count).map(|i| (0..count).map(|j| f64::from(i == j)).collect()).collect();
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for (i, j) in (0..count).flat_map(|i| (i + 1..count).map(move |j| (i, j))) {
            let (a, b, cross) = (dot(&rows[i], &rows[i]), dot(&rows[j], &rows[j]), dot(&rows[i], &rows[j]));
            if cross.abs() <= 2.0 * f64::EPSILON * a.sqrt() * b.sqrt() {
                continue;
            }
            settled = false;
            let ratio = (b - a) / (2.0 * cross);
            let tangent = ratio.signum() / (ratio.abs() + (1.0 + ratio * ratio).sqrt());
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            for matrix in [&mut rows, &mut lefts] {
                let (above, below) = matrix.split_at_mut(j);
                for (x, y) in above[i].iter_mut().zip(&mut below[0]) {
                    (*x, *y) = (cosine * (*x - tangent * *y), cosine * (tangent * *x + *y));
                }
            }
        }
        if settled {
            break;
        }
    }
    let triplet = |(mut right, left): (Vec<f64>, Vec<f64>)| {
        let value = dot(&right, &right).sqrt();
        right.iter_mut().for_each(|entry| *entry *= inverse_or_zero(value));
        Triplet { value, left, right }
    };
    let mut triplets: Vec<_> = rows.into_iter().zip(lefts).map(triplet).collect();
    triplets.sort_by(|a, b| b.value.total_cmp(&a.value));
    triplets
}

/// All eigenpairs, largest first, of a symmetric matrix. The eigenvector is `left`.
pub(super) fn symmetric_eigenpairs(mut rows: Vec<Vec<f64>>) -> Vec<Triplet> {
    // Past Gershgorin's bound no eigenvalue is negative, and then each is a singular value.
    let shift = rows.iter().map(|row| row.iter().map(|entry| entry.abs()).sum()).fold(0.0, f64::max);
    rows.iter_mut().enumerate().for_each(|(i, row)| row[i] += shift);
    let mut pairs = singular_triplets(rows);
    pairs.iter_mut().for_each(|pair| pair.value -= shift);
    pairs
}
