//! Evaluating a loss at every comparison, in a form that vectorizes.

use std::ops::Range;
use std::sync::Mutex;

use super::border::Border;
use crate::matrix::{Endpoints, Graph, Tile};
use crate::parallel::cpu::{prefetch_all, with_wide_vectors};
use crate::parallel::{pages, vector};

/// The entries whose losses are evaluated together.
const BATCH: usize = 128;

/// An item's sums are its two own terms, and then one for each of the covariates that a sweep takes together.
const OWN_SUMS: usize = 2;
const MOST_SUMS: usize = 8;

/// One comparison's loss near the current gap.
#[derive(Clone, Copy)]
pub(crate) struct LossTerms {
    pub curvature: f64,
    /// Minus the slope.
    pub descent: f64,
    pub misfit: f64,
}

/// The sums over one item's comparisons.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct ItemTerms {
    pub curvature: f64,
    pub descent: f64,
}

/// The terms of up to [`BATCH`] entries.
struct Batch {
    curvature: [f64; BATCH],
    descent: [f64; BATCH],
    misfit: [f64; BATCH],
}

impl Batch {
    const EMPTY: Self = Self { curvature: [0.0; BATCH], descent: [0.0; BATCH], misfit: [0.0; BATCH] };
}

/// A loss at given scores and effects. `loss(gap, margin, weight)` must be the same from either item's side,
/// but for the sign of the descent.
pub(super) struct Loss<'a, F> {
    pub graph: &'a Graph,
    pub scores: &'a [f64],
    pub effects: &'a [f64],
    pub loss: F,
}

impl<F: Fn(f64, f64, f64) -> LossTerms + Sync> Loss<'_, F> {
    /// Adds each entry's loss to both its items, and notes its curvature if `curvatures` is not empty.
    /// Returns the tile's misfit.
    pub fn add_terms(&self, tile: &Tile, sums: Endpoints<[f64; 2]>, curvatures: &mut [f64]) -> f64 {
        let mut curvatures = curvatures.chunks_mut(BATCH);
        let mut terms = Batch::EMPTY;
        let mut misfit = 0.0;
        // Hidden from the compiler, the signs keep both sums of an item in one vector.
        let signs = std::hint::black_box([1.0, -1.0]);
        for batch in tile.batches(BATCH) {
            let noted = curvatures.next().unwrap_or_default();
            prefetch_all(noted);
            self.evaluate(&batch, &mut terms);
            let Batch { curvature, descent, .. } = &terms;
            with_wide_vectors(
                #[inline(always)]
                || {
                    // The remainder spares a bounds check.
                    batch.for_each_place(
                        #[inline(always)]
                        move |k, place| sums.add(place, [curvature[k % BATCH], descent[k % BATCH]], signs),
                    )
                },
            );
            misfit += vector::total(&terms.misfit[..batch.entries.len()]);
            noted.copy_from_slice(&terms.curvature[..noted.len()]);
        }
        misfit
    }

    /// Sets all items' terms, notes the `curvatures` if there are any, and adds up the covariates' part of the Hessian.
    /// Also returns the misfit.
    pub fn with_border(&self, item_terms: &mut [ItemTerms], curvatures: &mut [f64]) -> (Border, f64) {
        let count = self.graph.covariates.len();
        let mut border = Border::default();
        let mut misfit = 0.0;
        for start in (0..count).step_by(MOST_SUMS - OWN_SUMS) {
            let group = start..count.min(start + MOST_SUMS - OWN_SUMS);
            let sweep = if group.len() == 1 { Self::sweep::<{ OWN_SUMS + 1 }> } else { Self::sweep::<MOST_SUMS> };
            misfit = sweep(self, group, item_terms, curvatures, &mut border);
        }
        (border, misfit)
    }

    /// Appends the covariates in `group` to the `border`, and returns the misfit.
    fn sweep<const SUMS: usize>(
        &self,
        group: Range<usize>,
        item_terms: &mut [ItemTerms],
        curvatures: &mut [f64],
        border: &mut Border,
    ) -> f64 {
        let mut sums: Vec<[f64; SUMS]> = pages::zeroed(item_terms.len());
        let tiles = Mutex::new(Vec::new());
        let work = |tile: &Tile, sums: Endpoints<[f64; SUMS]>, noted: &mut [f64]| {
            let (totals, misfit) = self.add_bordered_terms(tile, sums, noted, group.clone());
            tiles.lock().expect("no thread panics here").push((tile.entries.start, totals));
            misfit
        };
        let misfit = self.graph.pattern.sweep_into(&mut sums, curvatures, work);
        vector::map_in_place(item_terms, |i, _| ItemTerms { curvature: sums[i][0], descent: sums[i][1] });

        // In the order of the tiles, whichever thread finished first.
        let mut tiles = tiles.into_inner().expect("no thread panics here");
        tiles.sort_unstable_by_key(|&(start, _)| start);
        for (lane, number) in group.enumerate() {
            let mut row = vec![0.0; number + 2];
            tiles.iter().for_each(|(_, totals)| vector::add_scaled(&mut row, 1.0, &totals[lane]));
            border.descent.extend(row.pop());
            border.curvature.push(row);
            border.coupling.push(vector::from_fn(sums.len(), |i| sums[i][OWN_SUMS + lane]));
        }
        misfit
    }

    /// Like [`add_terms`](Self::add_terms), and adds curvature * z for each covariate z in `group`.
    /// Returns for each its row of the sums of curvature * z * z', and after that the sum of descent * z;
    /// and the misfit.
    fn add_bordered_terms<const SUMS: usize>(
        &self,
        tile: &Tile,
        sums: Endpoints<[f64; SUMS]>,
        curvatures: &mut [f64],
        group: Range<usize>,
    ) -> (Vec<Vec<f64>>, f64) {
        let covariates = &self.graph.covariates;
        let signs = std::array::from_fn(|lane| if lane == 1 || lane >= OWN_SUMS { -1.0 } else { 1.0 });
        let mut totals: Vec<_> = group.clone().map(|number| vec![0.0; number + 2]).collect();
        let mut curvatures = curvatures.chunks_mut(BATCH);
        let mut terms = [[0.0; BATCH]; SUMS];
        let mut losses = Batch::EMPTY;
        let mut misfit = 0.0;
        for batch in tile.batches(BATCH) {
            let len = batch.entries.len();
            let values = |number: usize| &covariates[number][batch.entries.clone()];
            let (own, coupled) = terms.split_at_mut(OWN_SUMS);
            self.evaluate(&batch, &mut losses);
            own.copy_from_slice(&[losses.curvature, losses.descent]);
            misfit += vector::total(&losses.misfit[..len]);
            for ((number, coupled), totals) in group.clone().zip(coupled).zip(&mut totals) {
                coupled
                    .iter_mut()
                    .zip(&own[0])
                    .zip(values(number))
                    .for_each(|((term, curvature), z)| *term = curvature * z);
                (0..=number).for_each(|other| totals[other] += vector::dot(&coupled[..len], values(other)));
                totals[number + 1] += vector::dot(&own[1][..len], values(number));
            }
            let terms = &terms;
            batch.for_each_place(move |k, place| {
                sums.add(place, std::array::from_fn(|lane| terms[lane][k % BATCH]), signs)
            });
            curvatures.next().into_iter().for_each(|noted| noted.copy_from_slice(&terms[0][..noted.len()]));
        }
        (totals, misfit)
    }

    /// The loss of one entry between the items `a` and `b`.
    pub fn of_entry(&self, a: usize, b: usize, entry: usize) -> LossTerms {
        let graph = self.graph;
        (self.loss)(graph.gap(self.scores, self.effects, (a, b, entry)), graph.margin[entry], graph.weight_of(entry))
    }

    #[inline(always)]
    fn evaluate(&self, batch: &Tile, Batch { curvature, descent, misfit }: &mut Batch) {
        let (graph, entries) = (self.graph, batch.entries.clone());
        // The gaps wait where their misfits will go.
        let gap = misfit;
        graph.gaps(batch, self.scores, self.effects, gap);
        let weight = graph.weights_in(batch).unwrap_or(&[1.0; BATCH]);
        let margin = &graph.margin[entries];
        with_wide_vectors(
            #[inline(always)]
            || {
                for k in 0..margin.len().min(weight.len()).min(BATCH) {
                    LossTerms { curvature: curvature[k], descent: descent[k], misfit: gap[k] } =
                        (self.loss)(gap[k], margin[k], weight[k]);
                }
            },
        );
    }
}
