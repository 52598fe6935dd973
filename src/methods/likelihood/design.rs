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
use crate::parallel::vector::{self, Dot};
use crate::parallel::{Communicator, lock, pages};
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
    /// Whether the curvatures were the weights, so that only the descent changes with the scores.
    pub is_constant: bool,
}

impl Terms {
    /// One sweep. If it `is_stiff`, the descents keep their rounding errors.
    pub fn update(&mut self, problem: &Problem, loss: Loss, scores: &[f64], effects: &[f64], is_stiff: bool) {
        if let Some(teams) = problem.teams {
            return *self = Self::of_teams(teams, loss, scores, effects, problem.fitted_effects().len());
        }
        let graph = problem.graph;
        let scores = &*problem.comm.gather(scores);
        let is_gaussian = matches!(loss, Loss::Gaussian);
        self.border.is_constant &= is_gaussian;
        let entries = if is_gaussian { 0 } else { graph.margin.len() };
        if self.curvature.len() != entries {
            self.curvature = pages::zeroed(entries);
        }
        match loss {
            Loss::Gaussian => Sweep { graph, scores, effects, loss: loss::gaussian }.run(problem, is_stiff, self),
            Loss::Logistic => Sweep { graph, scores, effects, loss: loss::logistic }.run(problem, is_stiff, self),
            Loss::Mixture(law) => Sweep { graph, scores, effects, loss: loss::mixed(law) }.run(problem, is_stiff, self),
        }
        self.border.is_constant = is_gaussian;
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
        terms.border.descent.clear();
        if count == 0 || terms.border.is_constant {
            self.sweep::<OWN_SUMS>(comm, 0..count, terms);
        } else {
            terms.border = Border::default();
            for start in (0..count).step_by(MOST_SUMS - OWN_SUMS) {
                let group = start..count.min(start + MOST_SUMS - OWN_SUMS);
                match group.len() {
                    1 => self.sweep::<{ OWN_SUMS + 1 }>(comm, group, terms),
                    _ => self.sweep::<MOST_SUMS>(comm, group, terms),
                }
            }
        }
        if is_stiff {
            terms.descent = graph.pattern.exact_net_sums(comm, |a, b, entry| {
                let gap = graph.gap(self.scores, self.effects, (a, b, entry));
                (self.loss)(gap, graph.margin[entry], graph.weight_of(entry)).descent
            });
        }
    }

    /// Sets the items' terms, and appends the covariates in `group` to the border: to its descent, and if there are
    /// `SUMS` for them, to the rest.
    fn sweep<const SUMS: usize>(&self, comm: &dyn Communicator, group: Range<usize>, terms: &mut Terms) {
        let mut sums: Vec<[f64; SUMS]> = pages::zeroed(self.graph.items());
        let tiles = Mutex::new(Vec::new());
        let work = |tile: &Tile, sums: Endpoints<[f64; SUMS]>, noted: &mut [f64]| {
            let mut dots: Vec<_> = group.clone().map(|number| CovariateDots::new(number, SUMS > OWN_SUMS)).collect();
            let misfit = with_wide_vectors(
                #[inline(always)]
                || self.add_terms(tile, sums, noted, &mut dots),
            );
            if !dots.is_empty() {
                lock(&tiles).push((tile.entries.start, dots));
            }
            misfit
        };
        [terms.misfit] = comm.total([self.graph.pattern.sweep_into(&mut sums, &mut terms.curvature, work)]);
        let sums = comm.reduce_scatter(sums);
        terms.take(&sums);

        // In the order of the tiles, whichever thread finished first.
        let mut tiles = tiles.into_inner().expect("no thread panics here");
        tiles.sort_unstable_by_key(|&(start, _)| start);
        for (lane, number) in group.enumerate() {
            let dots = || tiles.iter().map(|(_, dots)| &dots[lane]);
            terms.border.descent.push(dots().map(|dots| dots.descent.total()).sum());
            if SUMS > OWN_SUMS {
                let entry = |other: usize| dots().map(|dots| dots.curvature[other].total()).sum();
                terms.border.curvature.push((0..=number).map(entry).collect());
                terms.border.coupling.push(vector::from_fn(sums.len(), |i| sums[i][OWN_SUMS + lane]));
            }
        }
    }

    /// Adds each entry's terms to both its items and to the `dots`, and notes its curvature if `curvatures` is not
    /// empty. Returns the tile's misfit.
    #[inline(always)]
    fn add_terms<const SUMS: usize>(
        &self,
        tile: &Tile,
        sums: Endpoints<[f64; SUMS]>,
        curvatures: &mut [f64],
        dots: &mut [CovariateDots],
    ) -> f64 {
        let mut curvatures = curvatures.chunks_mut(BATCH);
        // The curvatures, the descents, and then curvature * z for each covariate z.
        let mut terms = [[0.0; BATCH]; SUMS];
        let mut misfits = [0.0; BATCH];
        let mut misfit = 0.0;
        // Hidden from the compiler, the signs keep an item's sums in one vector.
        let signs = std::hint::black_box(std::array::from_fn(|lane| if lane == 0 { 1.0 } else { -1.0 }));
        for batch in tile.batches(BATCH) {
            let len = batch.entries.len();
            let noted = curvatures.next().unwrap_or_default();
            prefetch_all(noted);
            let [curvature, descent, coupled @ ..] = &mut terms[..] else { unreachable!("an item has its own sums") };
            self.evaluate(&batch, curvature, descent, &mut misfits);
            misfit += vector::total(&misfits[..len]);
            noted.copy_from_slice(&curvature[..noted.len()]);

            let values = |number: usize| &self.graph.covariates[number][batch.entries.clone()];
            for (lane, dots) in dots.iter_mut().enumerate() {
                let z = values(dots.number);
                // The processor does not follow so many arrays in such short steps.
                let coming = &self.graph.covariates[dots.number][batch.entries.end..];
                prefetch_all(&coming[..BATCH.min(coming.len())]);
                dots.descent.add(&descent[..len], z);
                let Some(coupled) = coupled.get_mut(lane) else { continue };
                for ((term, curvature), z) in coupled.iter_mut().zip(&*curvature).zip(z) {
                    *term = curvature * z;
                }
                for (other, dot) in dots.curvature.iter_mut().enumerate() {
                    dot.add(&coupled[..len], values(other));
                }
            }
            let terms = &terms;
            // The remainder spares a bounds check.
            batch.for_each_place(
                #[inline(always)]
                move |k, place| {
                    let mut own = [0.0; SUMS];
                    for lane in 0..SUMS {
                        own[lane] = terms[lane][k % BATCH];
                    }
                    sums.add(place, own, signs);
                },
            );
        }
        misfit
    }

    #[inline(always)]
    fn evaluate(
        &self,
        batch: &Tile,
        curvature: &mut [f64; BATCH],
        descent: &mut [f64; BATCH],
        misfit: &mut [f64; BATCH],
    ) {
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

/// One tile's share of the border, for the covariate z with this `number`.
struct CovariateDots {
    number: usize,
    /// Of descent * z.
    descent: Dot,
    /// Of curvature * z * z', for each z' up to z; or empty.
    curvature: Vec<Dot>,
}

impl CovariateDots {
    fn new(number: usize, has_curvature: bool) -> Self {
        let curvature = vec![Dot::default(); if has_curvature { number + 1 } else { 0 }];
        Self { number, descent: Dot::default(), curvature }
    }
}
