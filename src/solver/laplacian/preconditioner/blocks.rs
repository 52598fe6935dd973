//! For scores over time: each item's own tridiagonal block, and the level of the whole field in each period.
//!
//! Comparisons say nothing about that level, so the blocks alone would be slow to move it.

use crate::parallel::{pages, vector};
use crate::solver::laplacian::conjugate_gradients::{Sums, sums};
use crate::solver::laplacian::{Links, Paths, Prior};

pub(super) struct Blocks {
    prior: Prior,
    inverse_pivots: Vec<f64>,
    /// What the prior charges for shifting a period against the one before, if every career had a node in both.
    level_closeness: Vec<f64>,
    level_pivots: Vec<f64>,
}

impl Blocks {
    pub fn new(paths: &Paths, degree: &[f64], prior: Prior) -> Self {
        let mut inverse_pivots = pages::zeroed(degree.len());
        paths.map_parts(&mut inverse_pivots, |nodes, pivots| {
            nodes.clone().zip(&mut *pivots).for_each(|(node, own)| *own = degree[node] + paths.ridge_at(node, prior));
            paths.links(nodes, prior).factor(pivots);
        });

        let periods = paths.dates.len();
        let mut level_pivots = vec![0.0; periods];
        let mut arrivals = vec![0.0; periods];
        for nodes in paths.iter() {
            level_pivots[paths.period[nodes.start] as usize] += prior.ridge;
            arrivals[paths.period[nodes.start] as usize] += 1.0;
            arrivals[paths.period[nodes.end - 1] as usize] -= 1.0;
        }
        let mut level_closeness = vec![0.0; periods];
        let mut walking = 0.0;
        for period in 1..periods {
            walking += arrivals[period - 1];
            level_closeness[period] = walking * vector::inverse_or_zero(paths.dates[period] - paths.dates[period - 1]);
        }
        Links { closeness: &level_closeness, walk: prior.walk }.factor(&mut level_pivots);
        Self { prior, inverse_pivots, level_closeness, level_pivots }
    }

    /// Solves `M z = r`.
    pub fn apply(&self, paths: &Paths, r: &[f64], z: &mut [f64]) -> Sums {
        let parts = paths.map_parts(z, |nodes, z| {
            let mut by_period = vec![0.0; paths.dates.len()];
            for ((z, &r), &period) in z.iter_mut().zip(&r[nodes.clone()]).zip(&paths.period[nodes.clone()]) {
                *z = r;
                by_period[period as usize] += r;
            }
            paths.links(nodes.clone(), self.prior).solve(&self.inverse_pivots[nodes], z);
            by_period
        });
        let mut shifts = vec![0.0; paths.dates.len()];
        parts.iter().for_each(|part| vector::add_scaled(&mut shifts, 1.0, part));
        Links { closeness: &self.level_closeness, walk: self.prior.walk }.solve(&self.level_pivots, &mut shifts);
        vector::update([z], |range, [z]| {
            z.iter_mut().zip(&paths.period[range.clone()]).for_each(|(z, &period)| *z += shifts[period as usize]);
            sums(&r[range], z)
        })
    }

    /// Turns `x` into the solution with the blocks alone.
    pub fn solve(&self, paths: &Paths, x: &mut [f64]) {
        paths.map_parts(x, |nodes, x| paths.links(nodes.clone(), self.prior).solve(&self.inverse_pivots[nodes], x));
    }

    /// The diagonal of the blocks' inverse.
    pub fn variances(&self, paths: &Paths) -> Vec<f64> {
        let mut variances = vector::copy(&self.inverse_pivots);
        paths.map_parts(&mut variances, |nodes, pivots| paths.links(nodes, self.prior).invert(pivots));
        variances
    }
}
