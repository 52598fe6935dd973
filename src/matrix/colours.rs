//! Numbers that tell items apart by their results and their opponents', whatever their ids: colour refinement.
//!
//! Random draws that are addressed by colour do not change when items are renamed or rows reordered.

use super::graph::Graph;
use super::product::Product;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, CounterRng};

/// The rounds of refinement, each of which is one product.
pub(crate) const COLOUR_PRODUCTS: usize = 3;

impl Graph {
    /// A value in [0, 1) for every item. Scaling or negating all margins does not change it.
    pub fn colours(&self, comm: &dyn Communicator) -> Vec<f64> {
        let totals = &self.totals;
        let heaviest = comm.max(totals.iter().map(|sums| sums.weight).fold(0.0, f64::max));
        let mean_margin = |i: usize| totals[i].net.abs() * inverse_or_zero(totals[i].weight);
        let largest = comm.max((0..self.len()).map(mean_margin).fold(0.0, f64::max));
        let mut colours = vector::from_fn(self.len(), |i| {
            recolour(recolour(0.0, totals[i].weight / heaviest), mean_margin(i) * inverse_or_zero(largest))
        });
        let mut adjacency = Product::new(&self.pattern, self.adjacency(), comm);
        for _ in 0..COLOUR_PRODUCTS {
            let own = colours.clone();
            let whole = &*comm.gather(&own);
            let finish = |i: usize, sum: f64| recolour(own[i], sum * inverse_or_zero(totals[i].weight));
            adjacency.apply(whole, &mut colours, finish);
        }
        comm.gather(&colours).into_owned()
    }
}

/// A new colour from an old one and a `feature` in [0, 1], of which rounding error may have changed the last digits.
fn recolour(colour: f64, feature: f64) -> f64 {
    // The offset keeps simple fractions away from the steps.
    let level = (feature * f64::from(1 << 20) + std::f64::consts::FRAC_1_PI) as u64;
    CounterRng::new(colour.to_bits()).uniform(level)
}
