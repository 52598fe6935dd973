//! Evaluating a loss at every comparison, in a form that vectorizes.

use crate::matrix::{Endpoints, Graph, Tile};
use crate::parallel::cpu::with_wide_vectors;

/// The entries whose losses are evaluated together.
const BATCH: usize = 128;

/// One comparison's loss near the current gap.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct LossTerms {
    pub curvature: f64,
    /// Minus the slope.
    pub descent: f64,
    pub misfit: f64,
}

/// A loss at given scores and home edge. `loss(gap, margin, weight)` must be the same from either item's side,
/// but for the sign of the descent.
pub(super) struct Loss<'a, F> {
    pub graph: &'a Graph,
    pub scores: &'a [f64],
    pub home: f64,
    pub loss: F,
}

impl<F: Fn(f64, f64, f64) -> LossTerms> Loss<'_, F> {
    /// Adds each entry's loss to both its items, and notes its curvature if `curvatures` is not empty.
    pub fn add_terms(&self, tile: &Tile, sums: Endpoints<[f64; 3]>, curvatures: &mut [f64]) {
        let mut curvatures = curvatures.chunks_mut(BATCH);
        for batch in tile.batches(BATCH) {
            let [curvature, descent, misfit] = self.evaluate(&batch);
            for (k, place) in (0..BATCH).zip(batch.places()) {
                sums.add(place, [curvature[k], descent[k], misfit[k]], [1.0, -1.0, 1.0]);
            }
            curvatures.next().into_iter().for_each(|noted| noted.copy_from_slice(&curvature[..noted.len()]));
        }
    }

    /// Adds up curvature * side, curvature * side^2 and descent * side.
    pub fn add_home_terms(&self, tile: &Tile, sums: Endpoints<[f64; 3]>, side: &[f64]) {
        for batch in tile.batches(BATCH) {
            let [curvature, descent, _] = self.evaluate(&batch);
            for (k, (place, side)) in batch.places().zip(&side[batch.entries.clone()]).enumerate() {
                sums.add(place, [curvature[k] * side, curvature[k] * side * side, descent[k] * side], [-1.0, 1.0, 1.0]);
            }
        }
    }

    /// The loss of one entry between the items `a` and `b`.
    pub fn of_entry(&self, a: usize, b: usize, entry: usize) -> LossTerms {
        let graph = self.graph;
        (self.loss)(graph.gap(self.scores, self.home, (a, b, entry)), graph.margin[entry], graph.weight_of(entry))
    }

    /// The curvatures, descents and misfits of one batch.
    #[inline(always)]
    fn evaluate(&self, batch: &Tile) -> [[f64; BATCH]; 3] {
        let (graph, entries) = (self.graph, batch.entries.clone());
        let (high, low) = (&self.scores[batch.rows.clone()], &self.scores[batch.columns.clone()]);
        let [mut gap, mut curvature, mut descent, mut misfit] = [[0.0; BATCH]; 4];
        gap.iter_mut().zip(batch.places()).for_each(|(gap, (row, column))| *gap = high[row] - low[column]);
        if let Some(side) = &graph.side {
            crate::parallel::vector::add_scaled(&mut gap, self.home, &side[entries.clone()]);
        }
        let weight = graph.weights_in(batch).unwrap_or(&[1.0; BATCH]);
        let margin = &graph.margin[entries];
        with_wide_vectors(
            #[inline(always)]
            || {
                for k in 0..margin.len().min(weight.len()).min(BATCH) {
                    LossTerms { curvature: curvature[k], descent: descent[k], misfit: misfit[k] } =
                        (self.loss)(gap[k], margin[k], weight[k]);
                }
            },
        );
        [curvature, descent, misfit]
    }
}

/// exp(-x) for x >= 0, without the call and the branches that would keep a loop from vectorizing.
/// It stops at exp(-200), which keeps weights clear of the slow subnormal numbers.
#[inline(always)]
pub(super) fn exp_minus(x: f64) -> f64 {
    /// Adding this rounds to a whole number, and leaves that number in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    /// ln 2 in two parts, the first so short that its multiples are exact.
    const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut k) = ([1.0; 14], 1);
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    let x = if x < 200.0 { x } else { 200.0 };
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let halvings = shifted - ROUNDER;
    let rest = (halvings * LN_2[0] - x) + halvings * LN_2[1];
    // Even and odd powers apart, which halves the chain of dependent steps.
    let (squared, [mut even, mut odd]) = (rest * rest, [TAYLOR[12], TAYLOR[13]]);
    for k in (0..6).rev() {
        (even, odd) = (even * squared + TAYLOR[2 * k], odd * squared + TAYLOR[2 * k + 1]);
    }
    f64::from_bits((even + rest * odd).to_bits().wrapping_sub(shifted.to_bits() << 52))
}

#[cfg(test)]
mod tests {
    use super::exp_minus;

    #[test]
    fn decay_is_the_exponential() {
        for x in (0..20_000).map(|k| f64::from(k) * 0.009_999).chain([1e-300, 1e-9]) {
            assert!((exp_minus(x) / (-x).exp() - 1.0).abs() < 3.0 * f64::EPSILON, "{x}");
        }
        assert_eq!((exp_minus(0.0), exp_minus(f64::INFINITY)), (1.0, exp_minus(200.0)));
    }
}
