//! Which unknowns a row touches: here two scores, on the tuned tiles, and a dense border of effects.
//!
//! The rest of the engine reads the [`Terms`] that one sweep adds up, so another design needs only another sweep
//! and the product with its curvatures.

use std::ops::Range;
use std::sync::Mutex;

use super::loss::{self, Loss, LossTerms};
use crate::matrix::{Endpoints, Graph, Product, Tile};
use crate::methods::Problem;
use crate::parallel::cpu::{prefetch_all, with_wide_vectors};
use crate::parallel::{pages, vector};
use crate::solver::dense::Triangle;

/// The entries whose losses are evaluated together.
const BATCH: usize = 128;

/// An item's sums are its two own terms, and then one for each of the covariates that a sweep takes together.
const OWN_SUMS: usize = 2;
const MOST_SUMS: usize = 8;

/// The losses of all rows around given scores and effects.
#[derive(Default)]
pub(super) struct Terms {
    /// Each item's sum of curvatures.
    pub degree: Vec<f64>,
    /// Each item's net sum of descents.
    pub descent: Vec<f64>,
    /// Each entry's curvature; empty where that is its weight.
    pub curvature: Vec<f64>,
    pub misfit: f64,
    /// The sum of the rows' curvatures, where it is not half of the degrees'.
    pub total_curvature: Option<f64>,
    /// Empty unless effects are fitted.
    pub border: Border,
}

/// The sums over all rows that involve a covariate z.
#[derive(Default)]
pub(super) struct Border {
    /// For each effect, each item's net sum of curvature * z.
    pub coupling: Vec<Vec<f64>>,
    /// The sums of curvature * z * z'.
    pub curvature: Triangle,
    /// The sums of descent * z.
    pub descent: Vec<f64>,
}

impl Terms {
    /// One sweep. If it `is_stiff`, the descents keep their rounding errors.
    pub fn update(&mut self, problem: &Problem, loss: Loss, scores: &[f64], effects: &[f64], is_stiff: bool) {
        if let Some(teams) = problem.teams {
            return *self = Self::of_teams(teams, loss, scores, effects, problem.fitted_effects().len());
        }
        let graph = problem.graph;
        let scores = &*problem.comm.gather(scores);
        let entries = if matches!(loss, Loss::Gaussian) { 0 } else { graph.margin.len() };
        if self.curvature.len() != entries {
            self.curvature = pages::zeroed(entries);
        }
        match loss {
            Loss::Gaussian => Sweep { graph, scores, effects, loss: loss::gaussian }.run(problem, is_stiff, self),
            Loss::Logistic => Sweep { graph, scores, effects, loss: loss::logistic }.run(problem, is_stiff, self),
            Loss::Mixture(law) => Sweep { graph, scores, effects, loss: loss::mixed(law) }.run(problem, is_stiff, self),
        }
    }

    /// The Gaussian terms without effects, from the graph's totals and a plain product, which scores of 0 do not need.
    /// That is cheaper than a sweep, and loses the digits that cancel.
    pub fn by_product(&Problem { graph, comm, .. }: &Problem, scores: Option<&[f64]>) -> Self {
        let totals = &graph.totals;
        let degree = vector::from_fn(graph.len(), |i| totals[i].weight);
        let mut descent = vector::from_fn(graph.len(), |i| totals[i].net);
        let mut misfit = graph.sums[1];
        if let Some(scores) = scores {
            let finish = |i: usize, opponents: f64| totals[i].net - (degree[i] * scores[i] - opponents);
            Product::new(&graph.pattern, graph.adjacency(), comm).apply(&comm.gather(scores), &mut descent, finish);
            misfit -= comm.sum_over(scores.len(), |i| [scores[i] * (totals[i].net + descent[i])])[0];
        }
        Self { degree, descent, misfit, ..Self::default() }
    }

    /// Takes the items' own terms from their `sums`.
    fn take<const SUMS: usize>(&mut self, sums: &[[f64; SUMS]]) {
        for (lane, vector) in [&mut self.degree, &mut self.descent].into_iter().enumerate() {
            if vector.len() != sums.len() {
                *vector = pages::zeroed(sums.len());
            }
            vector::map_in_place(vector, |i, _| sums[i][lane]);
        }
    }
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

/// `loss(gap, margin, weight)` at all items' scores, in a form that vectorizes.
struct Sweep<'a, F> {
    graph: &'a Graph,
    scores: &'a [f64],
    effects: &'a [f64],
    loss: F,
}

impl<F: Fn(f64, f64, f64) -> LossTerms + Sync> Sweep<'_, F> {
    fn run(&self, problem: &Problem, is_stiff: bool, terms: &mut Terms) {
        let Problem { graph, comm, .. } = *problem;
        let count = problem.fitted_effects().len();
        terms.border = Border::default();
        for start in (0..count).step_by(MOST_SUMS - OWN_SUMS) {
            let group = start..count.min(start + MOST_SUMS - OWN_SUMS);
            match group.len() {
                1 => self.with_border::<{ OWN_SUMS + 1 }>(group, terms),
                _ => self.with_border::<MOST_SUMS>(group, terms),
            }
        }
        if count == 0 {
            let mut sums = pages::zeroed(graph.items());
            let work = |tile: &Tile, sums: Endpoints<_>, noted: &mut [f64]| self.add_terms(tile, sums, noted);
            [terms.misfit] = comm.total([graph.pattern.sweep_into(&mut sums, &mut terms.curvature, work)]);
            terms.take(&comm.reduce_scatter(sums));
        }
        if is_stiff {
            terms.descent = graph.pattern.exact_net_sums(comm, |a, b, entry| {
                let gap = graph.gap(self.scores, self.effects, (a, b, entry));
                (self.loss)(gap, graph.margin[entry], graph.weight_of(entry)).descent
            });
        }
    }

    /// Adds each entry's loss to both its items, and notes its curvature if `curvatures` is not empty.
    /// Returns the tile's misfit.
    fn add_terms(&self, tile: &Tile, sums: Endpoints<[f64; OWN_SUMS]>, curvatures: &mut [f64]) -> f64 {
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

    /// Sets the items' terms, and appends the covariates in `group` to the border.
    fn with_border<const SUMS: usize>(&self, group: Range<usize>, terms: &mut Terms) {
        let mut sums: Vec<[f64; SUMS]> = pages::zeroed(self.graph.items());
        let tiles = Mutex::new(Vec::new());
        let work = |tile: &Tile, sums: Endpoints<[f64; SUMS]>, noted: &mut [f64]| {
            let (totals, misfit) = self.add_bordered_terms(tile, sums, noted, group.clone());
            tiles.lock().expect("no thread panics here").push((tile.entries.start, totals));
            misfit
        };
        terms.misfit = self.graph.pattern.sweep_into(&mut sums, &mut terms.curvature, work);
        terms.take(&sums);

        // In the order of the tiles, whichever thread finished first.
        let mut tiles = tiles.into_inner().expect("no thread panics here");
        tiles.sort_unstable_by_key(|&(start, _)| start);
        for (lane, number) in group.enumerate() {
            let mut row = vec![0.0; number + 2];
            tiles.iter().for_each(|(_, totals)| vector::add_scaled(&mut row, 1.0, &totals[lane]));
            terms.border.descent.extend(row.pop());
            terms.border.curvature.push(row);
            terms.border.coupling.push(vector::from_fn(sums.len(), |i| sums[i][OWN_SUMS + lane]));
        }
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
