//! A matrix laid out for repeated products, with each item's sums.

use std::sync::OnceLock;

use super::build::{Entries, RowStatistics};
use super::excess::Excess;
use super::kernel::{self, Values};
use super::pattern::{Pattern, Tile};
use crate::comparisons::{Covariate, Rows};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::{Communicator, pages, vector};

/// The entries whose gaps are found together.
const BATCH: usize = 256;

/// Each pair, or each comparison, once: as its higher item sees it, in the order of `pattern`.
pub(crate) struct Graph {
    pub pattern: Pattern,
    pub margin: Vec<f64>,
    /// Absent if every weight is 1.
    pub weight: Option<Vec<f64>>,
    /// Each covariate's values, as the row's item sees them.
    pub covariates: Vec<Vec<f64>>,
    /// For the items that this process owns.
    pub totals: Vec<Totals>,
    pub statistics: RowStatistics,
    /// The sums of w and of w y^2, over the entries of all processes.
    pub sums: [f64; 2],
    owned: usize,
    excess: OnceLock<Option<Excess>>,
}

/// Sums over the entries of one item.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Totals {
    /// The row sum of abs(H), which is D.
    pub absolute: f64,
    /// The sum of w.
    pub weight: f64,
    /// The sum of w y.
    pub net: f64,
    /// The sum of w y^2.
    pub squares: f64,
}

/// A [`Graph`] that still lacks its totals.
pub(crate) struct Tiled(Graph);

impl Tiled {
    pub fn new(Entries { starts, columns, mut margin, mut weight, mut covariates, statistics }: Entries) -> Self {
        let values = [&mut margin].into_iter().chain(&mut weight).chain(&mut covariates).map(|array| &mut array[..]);
        let pattern = Pattern::new(&starts, columns, values.collect());
        let excess = OnceLock::new();
        Self(Graph {
            pattern,
            margin,
            weight,
            covariates,
            totals: Vec::new(),
            statistics,
            sums: [0.0; 2],
            owned: 0,
            excess,
        })
    }

    pub fn add_up(self, comm: &dyn Communicator) -> Graph {
        let totals = self.0.add_up(comm);
        // Every entry is in two items' totals.
        let sums = comm.sum_over(totals.len(), |i| [totals[i].weight / 2.0, totals[i].squares / 2.0]);
        Graph { owned: totals.len(), totals, sums, ..self.0 }
    }
}

impl Graph {
    pub fn new(entries: impl Into<Entries>, comm: &dyn Communicator) -> Self {
        Tiled::new(entries.into()).add_up(comm)
    }

    /// The number of items in all processes.
    pub fn items(&self) -> usize {
        self.pattern.items()
    }

    /// The number of items that this process owns.
    pub fn len(&self) -> usize {
        self.owned
    }

    /// The number of entries in all processes.
    pub fn entries(&self, comm: &dyn Communicator) -> f64 {
        comm.total([self.margin.len() as f64])[0]
    }

    /// Whether a spanning tree holds under half of the entries. On a tree, scores fit each pair's mean margin exactly.
    pub fn has_many_cycles(&self, comm: &dyn Communicator) -> bool {
        self.entries(comm) >= 2.0 * self.items() as f64
    }

    /// The weighted adjacency matrix A.
    pub fn adjacency(&self) -> Values<'_> {
        let Some(weight) = &self.weight else { return Values::Ones };
        if self.excess.get().is_none() {
            // Not `get_or_init`, whose lock must not be held during parallel work.
            let _ = self.excess.set(Excess::new(&self.pattern, weight));
        }
        self.excess.get().and_then(Option::as_ref).map_or(Values::Symmetric(weight), Values::OnesAnd)
    }

    pub fn weight_of(&self, entry: usize) -> f64 {
        self.weight.as_ref().map_or(1.0, |weight| weight[entry])
    }

    /// Absent if every weight is 1.
    pub fn weights_in(&self, tile: &Tile) -> Option<&[f64]> {
        self.weight.as_ref().map(|weight| &weight[tile.entries.clone()])
    }

    fn add_up(&self, comm: &dyn Communicator) -> Vec<Totals> {
        let mut totals = pages::zeroed(self.items());
        self.pattern.sweep(&mut totals, |tile, endpoints| {
            kernel::add_totals(tile, &self.margin[tile.entries.clone()], self.weights_in(tile), endpoints);
        });
        bytemuck::cast_vec(comm.reduce_scatter(totals))
    }

    /// The sum of w (x_a - x_b)^2.
    pub fn squared_gaps(&self, comm: &dyn Communicator, x: &[f64]) -> f64 {
        let x = &*comm.gather(x);
        let parts = self.pattern.map_tiles(|tile| kernel::squared_gaps(tile, self.weights_in(tile), x));
        comm.total([parts.iter().sum()])[0]
    }

    /// The largest `size(a, b, entry)` of any entry, or 0.
    pub fn largest(&self, comm: &dyn Communicator, size: impl Fn(usize, usize, usize) -> f64 + Sync) -> f64 {
        let larger = |most: f64, size: f64| if size > most { size } else { most };
        let of_tile = |tile: &Tile| tile.pairs().map(|(a, b, entry)| size(a, b, entry)).fold(0.0, larger);
        comm.max(self.pattern.map_tiles(of_tile).into_iter().fold(0.0, larger))
    }

    /// The largest absolute difference between a margin and the gap that all items' `scores` and the `effects` predict.
    pub fn largest_residual(&self, comm: &dyn Communicator, scores: &[f64], effects: &[f64]) -> f64 {
        let of_tile = |tile: &Tile| {
            let mut gaps = [0.0; BATCH];
            let of_batch = |batch: Tile| {
                let residuals = self.gaps(&batch, scores, effects, &mut gaps);
                vector::add_scaled(residuals, -1.0, &self.margin[batch.entries]);
                vector::largest(residuals)
            };
            tile.batches(BATCH).map(of_batch).fold(0.0, f64::max)
        };
        comm.max(vector::largest(&self.pattern.map_tiles(of_tile)))
    }

    /// Adds up `term(a, b, entry)` over all entries.
    pub fn sum<const SUMS: usize>(
        &self,
        comm: &dyn Communicator,
        term: impl Fn(usize, usize, usize) -> [f64; SUMS] + Sync,
    ) -> [f64; SUMS] {
        let of_tile = |tile: &Tile| vector::add_in_order(tile.pairs().map(|(a, b, entry)| term(a, b, entry)));
        comm.total(vector::add_in_order(self.pattern.map_tiles(of_tile)))
    }

    /// The smallest weight and the largest.
    pub fn weight_range(&self, comm: &dyn Communicator) -> (f64, f64) {
        let weights = self.weight.as_deref().unwrap_or(&[1.0]);
        let [lightest, heaviest] = vector::range_of_sizes(weights);
        (-comm.max(-lightest), comm.max(heaviest))
    }

    /// The gap that all items' `scores` and the covariates' `effects` predict for an entry.
    #[inline]
    pub fn gap(&self, scores: &[f64], effects: &[f64], (a, b, entry): (usize, usize, usize)) -> f64 {
        let terms = effects.iter().zip(&self.covariates);
        terms.fold(scores[a] - scores[b], |gap, (effect, values)| gap + effect * values[entry])
    }

    /// The same for each entry of a `batch`, at the start of `room`.
    #[inline(always)]
    pub fn gaps<'r>(&self, batch: &Tile, scores: &[f64], effects: &[f64], room: &'r mut [f64]) -> &'r mut [f64] {
        let gaps = &mut room[..batch.entries.len()];
        kernel::fill_gaps(batch, &self.margin[batch.entries.clone()], scores, gaps);
        for (&effect, values) in effects.iter().zip(&self.covariates) {
            vector::add_scaled(gaps, effect, &values[batch.entries.clone()]);
        }
        gaps
    }

    /// The same entries, each with its weight times `factor(a, b)`. Those with the factor 0 are left out.
    pub fn reweighted(&self, comm: &dyn Communicator, factor: impl Fn(usize, usize) -> f64) -> Self {
        let kept: Vec<_> = self.pattern.pairs().filter(|&(a, b, _)| factor(a, b) > 0.0).collect();
        let pick = |values: &Vec<f64>| kept.iter().map(|&(_, _, entry)| values[entry]).collect();
        let covariate = |values| Covariate { name: String::new(), values: pick(values) };
        let rows = Rows {
            items: self.items(),
            first: kept.iter().map(|&(a, _, _)| a as u32).collect(),
            second: kept.iter().map(|&(_, b, _)| b as u32).collect(),
            margin: pick(&self.margin),
            weight: Some(kept.iter().map(|&(a, b, entry)| self.weight_of(entry) * factor(a, b)).collect()),
            covariates: self.covariates.iter().map(covariate).collect(),
            ..Rows::default()
        };
        Self::new(Entries::with_terms(&rows, &rows.terms(false)), comm)
    }

    /// Counts upsets. The graph must hold one entry a pair.
    pub fn upsets(&self, comm: &dyn Communicator, scores: &[f64]) -> Upsets {
        let scores = &*comm.gather(scores);
        let counts = self.pattern.map_tiles(|tile| {
            let mut gaps = [0.0; BATCH];
            let of_batch = |batch: Tile| {
                let pairs = self.gaps(&batch, scores, &[], &mut gaps).iter().zip(&self.margin[batch.entries]);
                let count = |[decided, upset]: [u64; 2], (&gap, &margin): (&f64, &f64)| {
                    let won = margin > 0.0;
                    let lost = margin < 0.0;
                    [decided + u64::from(won | lost), upset + u64::from(won & (gap <= 0.0) | lost & (gap >= 0.0))]
                };
                with_wide_vectors(|| pairs.fold([0, 0], count)).map(|count| count as f64)
            };
            vector::add_in_order(tile.batches(BATCH).map(of_batch))
        });
        let [decided, upset] = comm.total(vector::add_in_order(counts));
        Upsets { decided, upset }
    }
}

/// How many pairs have a winner, and in how many the scores do not put it ahead.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Upsets {
    pub decided: f64,
    pub upset: f64,
}

impl Upsets {
    pub fn rate(self) -> Option<f64> {
        (self.decided > 0.0).then(|| self.upset / self.decided)
    }
}
