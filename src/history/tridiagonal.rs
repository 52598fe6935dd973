//! A Laplacian of paths plus a diagonal: its solve, and the diagonal of its inverse.
//!
//! Eliminating along a path is a Kalman filter. In that form nothing is subtracted, so stiff links lose no digits.

use super::lanes::{Lanes, add, scaled};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::vector::inverse_or_zero;

pub(super) struct Tridiagonal {
    /// The weight that joins each entry to the one before; 0 where a path starts.
    pub link: Vec<f64>,
    diagonal: Vec<f64>,
    inverse_pivot: Vec<f64>,
    /// Each link over the pivot before it.
    multiplier: Vec<f64>,
}

/// What the inverse says about one entry.
#[derive(Clone, Copy, Default)]
pub(super) struct Marginal {
    pub variance: f64,
    /// 1 - link * (the variance of the step from the entry before): the share of that step that the diagonal decides.
    pub step_freedom: f64,
}

impl Tridiagonal {
    pub fn new(diagonal: Vec<f64>, link: Vec<f64>) -> Self {
        let len = diagonal.len();
        let mut inverse_pivot = vec![0.0; len];
        let mut multiplier = vec![0.0; len];
        let mut from_before = 0.0;
        for k in 0..len {
            let precision = diagonal[k] + from_before;
            let next_link = link.get(k + 1).copied().unwrap_or(0.0);
            inverse_pivot[k] = inverse_or_zero(precision + next_link);
            from_before = precision * next_link * inverse_pivot[k];
            if k + 1 < len {
                multiplier[k + 1] = next_link * inverse_pivot[k];
            }
        }
        Self { link, diagonal, inverse_pivot, multiplier }
    }

    pub fn solve<const LANES: usize>(&self, b: &[Lanes<LANES>], x: &mut [Lanes<LANES>]) {
        let x = &mut x[..self.link.len()];
        with_wide_vectors(
            #[inline(always)]
            || {
                let mut last = [0.0; LANES];
                for ((x, b), multiplier) in x.iter_mut().zip(b).zip(&self.multiplier) {
                    *x = *b;
                    add(x, *multiplier, last);
                    last = *x;
                }
                let mut from_after = [0.0; LANES];
                for ((x, inverse), multiplier) in x.iter_mut().zip(&self.inverse_pivot).zip(&self.multiplier).rev() {
                    add(&mut from_after, *inverse, *x);
                    *x = from_after;
                    from_after = scaled(*multiplier, *x);
                }
            },
        );
    }

    pub fn marginals(&self) -> Vec<Marginal> {
        let len = self.link.len();
        let mut forward = self.diagonal.clone();
        for k in 1..len {
            forward[k] += self.multiplier[k] * forward[k - 1];
        }
        let mut marginals = vec![Marginal::default(); len];
        let mut from_after = 0.0;
        for k in (0..len).rev() {
            let backward = self.diagonal[k] + from_after;
            marginals[k].variance = inverse_or_zero(forward[k] + from_after);
            if self.link[k] > 0.0 {
                let across = in_series(forward[k - 1], backward);
                marginals[k].step_freedom = across / (across + self.link[k]);
            }
            from_after = in_series(backward, self.link[k]);
        }
        marginals
    }
}

/// The precision of the sum of two independent errors.
fn in_series(a: f64, b: f64) -> f64 {
    a * b * inverse_or_zero(a + b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solve_and_the_marginals_are_those_of_the_dense_inverse() {
        let (diagonal, link) = ([1.0, 0.0, 2.5, 0.1, 3.0, 7.0], [0.0, 4.0, 0.5, 0.0, 90.0, 0.0]);
        let mut dense = nalgebra::DMatrix::from_diagonal(&diagonal.to_vec().into());
        for (k, weight) in link.iter().enumerate().skip(1) {
            for (row, column, sign) in [(k, k, 1.0), (k - 1, k - 1, 1.0), (k, k - 1, -1.0), (k - 1, k, -1.0)] {
                dense[(row, column)] += sign * weight;
            }
        }
        let inverse = dense.try_inverse().unwrap();
        let paths = Tridiagonal::new(diagonal.into(), link.into());
        for (k, marginal) in paths.marginals().into_iter().enumerate() {
            let unit: Vec<[f64; 1]> = (0..link.len()).map(|other| [f64::from(other == k)]).collect();
            let mut column = unit.clone();
            paths.solve(&unit, &mut column);
            assert!(column.iter().zip(inverse.column(k).iter()).all(|([x], expected)| (x - expected).abs() < 1e-12));
            assert!((marginal.variance - inverse[(k, k)]).abs() < 1e-12);
            if link[k] > 0.0 {
                let step = inverse[(k, k)] + inverse[(k - 1, k - 1)] - 2.0 * inverse[(k, k - 1)];
                assert!((marginal.step_freedom - (1.0 - link[k] * step)).abs() < 1e-10);
            }
        }
    }
}
