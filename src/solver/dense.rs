//! Small dense symmetric systems, such as that of the covariates' effects.

use crate::parallel::vector::{dot, inverse_or_zero};

/// A symmetric matrix by the rows of its lower triangle.
pub(crate) type Triangle = Vec<Vec<f64>>;

pub(crate) fn zero_triangle(order: usize) -> Triangle {
    (1..=order).map(|len| vec![0.0; len]).collect()
}

/// L with L L' = A. An unknown that those before it leave no pivot is dropped, and stays 0 in every solution.
pub(crate) struct Cholesky {
    /// With the inverse of each diagonal entry in its place, or 0.
    rows: Triangle,
}

impl Cholesky {
    /// Unknown j is dropped if its pivot is at most `least_pivot(j)`.
    pub fn new(mut rows: Triangle, least_pivot: impl Fn(usize) -> f64) -> Self {
        for j in 0..rows.len() {
            let (before, rest) = rows.split_at_mut(j);
            let row = &mut rest[0];
            for (k, earlier) in before.iter().enumerate() {
                row[k] = (row[k] - dot(&row[..k], &earlier[..k])) * earlier[k];
            }
            let pivot = row[j] - dot(&row[..j], &row[..j]);
            row[j] = if pivot > least_pivot(j) { 1.0 / pivot.sqrt() } else { 0.0 };
        }
        Self { rows }
    }

    /// The columns of L for a covariance, which may be singular. Their outer products add up to it.
    pub fn columns_of(covariance: Triangle) -> Vec<Vec<f64>> {
        /// A pivot below this share of its variance is rounding error.
        const LEAST_PIVOT: f64 = 1e-10;
        let variances: Vec<f64> = covariance.iter().enumerate().map(|(j, row)| row[j]).collect();
        let Self { rows } = Self::new(covariance, |j| LEAST_PIVOT * variances[j].abs());
        let entry =
            |j: usize, k: usize| if j == k { inverse_or_zero(rows[j][j]) } else { *rows[j].get(k).unwrap_or(&0.0) };
        (0..rows.len()).map(|k| (0..rows.len()).map(|j| entry(j, k)).collect()).collect()
    }

    pub fn dropped(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&j| self.rows[j][j] == 0.0)
    }

    /// L^-1 b.
    pub fn forward(&self, mut b: Vec<f64>) -> Vec<f64> {
        for (j, row) in self.rows.iter().enumerate().take(b.len()) {
            b[j] = (b[j] - dot(&row[..j], &b[..j])) * row[j];
        }
        b
    }

    /// [`forward`](Self::forward) where each entry of b is a vector.
    pub fn forward_vectors(&self, mut b: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        for (j, row) in self.rows.iter().enumerate() {
            let (before, rest) = b.split_at_mut(j);
            for (earlier, &factor) in before.iter().zip(row) {
                crate::parallel::vector::add_scaled(&mut rest[0], -factor, earlier);
            }
            rest[0].iter_mut().for_each(|entry| *entry *= row[j]);
        }
        b
    }

    /// A^-1 b. A shorter b goes with the leading block of A.
    pub fn solve(&self, b: Vec<f64>) -> Vec<f64> {
        let mut x = self.forward(b);
        for j in (0..x.len()).rev() {
            x[j] *= self.rows[j][j];
            let solved = x[j];
            x[..j].iter_mut().zip(&self.rows[j]).for_each(|(x, entry)| *x -= entry * solved);
        }
        x
    }

    /// L z, for which A is the covariance if that of z is the identity.
    pub fn times(&self, z: &[f64], product: &mut [f64]) {
        for (j, (row, entry)) in self.rows.iter().zip(product).enumerate() {
            let before: f64 = row[..j].iter().zip(z).map(|(factor, z)| factor * z).sum();
            *entry = before + z[j] * inverse_or_zero(row[j]);
        }
    }

    /// The diagonal of A^-1; infinite for a dropped unknown.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let order = self.rows.len();
        let entry = |j: usize| {
            let column = self.forward((0..order).map(|k| f64::from(k == j)).collect());
            if self.rows[j][j] == 0.0 { f64::INFINITY } else { dot(&column, &column) }
        };
        (0..order).map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dependent_unknown_is_dropped_and_the_others_are_solved() {
        // The second unknown is twice the first. The others' matrix is [[4, 2], [2, 5]], whose determinant is 16.
        let factor = Cholesky::new(vec![vec![4.0], vec![8.0, 16.0], vec![2.0, 4.0, 5.0]], |_| 1e-12);
        assert!(factor.dropped().eq([1]));
        assert_eq!(factor.solve(vec![8.0, 16.0, 12.0]), [1.0, 0.0, 2.0]);
        assert_eq!(factor.inverse_diagonal(), [5.0 / 16.0, f64::INFINITY, 4.0 / 16.0]);
    }
}
