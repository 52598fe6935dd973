//! What least squares, Bradley-Terry and the robust fit share.
//!
//! Each minimizes a sum over comparisons of a loss in the gap x_a - x_b + z . effects, plus a prior on x.
//! Around any scores, that is a Laplacian system whose weights are the losses' curvatures.

use super::border::{Border, Evidence};
use super::loss::{ItemTerms, Loss, LossTerms};
use crate::Result;
use crate::matrix::{Endpoints, Graph, Product, Tile};
use crate::methods::{Effects, Problem};
use crate::parallel::{pages, vector};
use crate::solver::laplacian::{Laplacian, Norm, Preconditioner, Prior, Roughness, System};
use crate::solver::{Convergence, Limits, StopReason};

/// Past this ratio of weights, sums must keep their rounding errors and the diagonal cannot judge convergence.
const STIFF_RATIO: f64 = 1e5;

/// One solve of a stiff system loses as many digits as the weights span, and more steps make up for that.
const ROUGHEST_WHEN_STIFF: f64 = 1e-3;

/// Up to this ratio of weights, an item's gradient over its curvature is a fair measure of its error.
pub(super) const HARMLESS_RATIO: f64 = 10.0;

/// Below this tolerance, or this share of misfit, sums over whole items have lost too many digits.
const ROUNDING_MATTERS: f64 = 1e-9;

/// A vector over the scores and the fitted effects: a gradient or a step.
#[derive(Clone)]
pub(super) struct Direction {
    pub scores: Vec<f64>,
    pub effects: Vec<f64>,
}

/// How well a step must solve its system, relative to the step.
#[derive(Clone, Copy)]
pub(super) enum Accuracy {
    /// In the objective, which is enough to estimate noise and priors.
    Objective(f64),
    /// In every item's score, whatever its weight.
    Scores(f64),
}

pub(super) struct Newton<'a> {
    pub problem: &'a Problem<'a>,
    pub graph: &'a Graph,
    pub scores: Vec<f64>,
    pub effects: Vec<f64>,
    pub prior: Prior,
    pub products: usize,
    /// The products ran out in the middle of a step.
    pub is_starved: bool,
    /// Each item's losses, added up.
    pub item_terms: Vec<ItemTerms>,
    /// The sum over all comparisons, as of the last linearization.
    pub misfit: f64,
    /// Empty unless effects are fitted.
    pub border: Border,
    pub evidence: Option<Evidence>,
    /// Whether steps eliminate the scores and not the effects, which is slower and surer.
    pub eliminates_scores: bool,
    /// Each fitted covariate's largest value.
    pub covariate_sizes: Vec<f64>,
    /// Each entry's curvature, where that is not its weight.
    curvature: Option<Vec<f64>>,
    /// B'B x, as of the last linearization with a local prior.
    roughness: Vec<f64>,
    /// The lightest entry and the heaviest.
    pub weights: (f64, f64),
    pub preconditioner: Preconditioner,
}

impl<'a> Newton<'a> {
    /// At scores of 0, not yet linearized.
    pub fn new(problem: &'a Problem<'a>, prior: Prior, products: usize) -> Self {
        let graph = problem.graph;
        let mut newton = Self {
            problem,
            graph,
            scores: pages::zeroed(graph.len()),
            effects: match problem.effects {
                Effects::Known(effects) => effects.to_vec(),
                Effects::Fitted(_) => vec![0.0; graph.covariates.len()],
            },
            prior,
            products,
            is_starved: false,
            item_terms: pages::zeroed(graph.len()),
            misfit: 0.0,
            border: Border::default(),
            evidence: None,
            eliminates_scores: false,
            covariate_sizes: graph.covariates[..problem.fitted_effects()].iter().map(|z| vector::largest(z)).collect(),
            curvature: None,
            roughness: pages::zeroed(graph.len()),
            weights: graph.weight_range(problem.comm),
            preconditioner: Preconditioner::default(),
        };
        newton.eliminates_scores = newton.is_stiff();
        newton
    }

    /// From now on, curvatures differ from weights.
    pub fn vary_curvature(&mut self) {
        self.curvature = Some(pages::zeroed(self.graph.margin.len()));
    }

    /// From now on, curvatures are the weights.
    pub fn fix_curvature(&mut self) {
        self.curvature = None;
    }

    /// The heaviest entry over the least that holds an item in place.
    pub fn weight_ratio(&self) -> f64 {
        let (lightest, heaviest) = self.weights;
        heaviest / (lightest + self.prior.ridge)
    }

    pub fn is_stiff(&self) -> bool {
        self.weight_ratio() > STIFF_RATIO
    }

    /// Evaluates `loss(gap, margin, weight)` for every comparison at the current scores.
    /// Returns false, and does nothing, if the products have run out.
    pub fn linearize(&mut self, loss: impl Fn(f64, f64, f64) -> LossTerms + Sync) -> bool {
        if self.linearization_cost() > self.limits().max_products {
            self.is_starved = true;
            return false;
        }
        self.products += self.linearization_cost();
        let graph = self.graph;
        let comm = self.problem.comm;
        let is_stiff = self.is_stiff();
        let loss = Loss { graph, scores: &comm.gather(&self.scores), effects: &self.effects, loss };
        self.item_terms.resize(graph.items(), ItemTerms::default());
        vector::map_in_place(&mut self.item_terms, |_, _| ItemTerms::default());
        let curvatures = self.curvature.as_deref_mut().unwrap_or_default();
        if self.problem.fitted_effects() > 0 {
            (self.border, self.misfit) = loss.with_border(&mut self.item_terms, curvatures);
            self.evidence.iter_mut().for_each(|evidence| evidence.made_with = None);
        } else {
            let sums = bytemuck::cast_slice_mut(&mut self.item_terms);
            let work = |tile: &Tile, sums: Endpoints<_>, noted: &mut [f64]| loss.add_terms(tile, sums, noted);
            [self.misfit] = comm.total([graph.pattern.sweep_into(sums, curvatures, work)]);
        }
        self.item_terms = comm.reduce_scatter(std::mem::take(&mut self.item_terms));
        if is_stiff {
            let descents = graph.pattern.exact_net_sums(comm, |a, b, entry| loss.of_entry(a, b, entry).descent);
            vector::map_in_place(&mut self.item_terms, |i, terms| ItemTerms { descent: descents[i], ..terms });
        }
        if self.prior.local > 0.0 {
            Roughness::new(graph, comm).apply(&self.scores, &mut self.roughness, |_, rough, _| rough);
        }
        true
    }

    /// Linearizes least squares by one plain product, which is cheaper than evaluating its loss, and less exact.
    /// Returns false unless the problem is a plain one and that was exact enough.
    pub fn linearize_by_product(&mut self) -> bool {
        let Problem { graph, comm, options, .. } = *self.problem;
        let is_plain = graph.covariates.is_empty() && self.prior.local == 0.0 && self.weight_ratio() <= HARMLESS_RATIO;
        if !is_plain || options.tol < ROUNDING_MATTERS || self.preconditioner.is_factored() || !self.has_budget() {
            return false;
        }
        self.products += 1;
        let (scores, totals) = (&self.scores, &graph.totals);
        let whole = &*comm.gather(scores);
        let mut descent = pages::zeroed(scores.len());
        Product::new(&graph.pattern, graph.adjacency(), comm)
            .apply(whole, &mut descent, |i, opponents| totals[i].net - (totals[i].weight * scores[i] - opponents));
        let [squares, explained] =
            comm.sum_over(scores.len(), |i| [totals[i].squares / 2.0, scores[i] * (totals[i].net + descent[i])]);
        self.misfit = squares - explained;
        vector::map_in_place(&mut self.item_terms, |i, _| ItemTerms {
            curvature: totals[i].weight,
            descent: descent[i],
        });
        self.misfit > ROUNDING_MATTERS * squares
    }

    /// The sum over all comparisons, each of which is in two items' terms.
    pub fn total_curvature(&self) -> f64 {
        let item_terms = &self.item_terms;
        self.problem.comm.sum_over(item_terms.len(), |i| [item_terms[i].curvature])[0] / 2.0
    }

    /// The gradient of the prior alone.
    pub fn prior_gradient(&self) -> Vec<f64> {
        let Self { scores, roughness, prior, .. } = self;
        vector::from_fn(scores.len(), |i| prior.ridge * scores[i] + prior.local * roughness[i])
    }

    /// Minus the gradient of the objective.
    pub fn descent(&self) -> Direction {
        let of_effect = |(j, descent): (usize, &f64)| descent - self.effect_prior(j) * self.effects[j];
        let effects = self.border.descent.iter().enumerate().map(of_effect).collect();
        let item_terms = &self.item_terms;
        let mut scores = self.prior_gradient();
        vector::map_in_place(&mut scores, |i, gradient| item_terms[i].descent - gradient);
        Direction { scores, effects }
    }

    pub fn dot(&self, a: &Direction, b: &Direction) -> f64 {
        self.problem.comm.dot(&a.scores, &b.scores) + vector::dot(&a.effects, &b.effects)
    }

    /// What is left of the caller's limits.
    pub fn limits(&self) -> Limits<'a> {
        self.problem.options.limits().after(self.products)
    }

    /// Whether there are products for a step, and for linearizing after it.
    pub fn has_budget(&self) -> bool {
        !self.is_starved && self.limits().max_products > 2 * self.linearization_cost()
    }

    pub fn linearization_cost(&self) -> usize {
        if self.prior.local > 0.0 { 1 + Roughness::PRODUCTS } else { 1 }
    }

    pub fn record(&self, converged: bool, residual: f64) -> Convergence {
        let otherwise = if self.has_budget() { StopReason::Stalled } else { StopReason::OutOfProducts };
        Convergence::new(if converged { StopReason::Converged } else { otherwise }, residual, self.products)
    }

    /// The Newton step for `descent`. It leaves the products for one more linearization.
    pub fn step(&mut self, descent: &Direction, accuracy: Accuracy) -> Result<Direction> {
        let (norm, tol) = match accuracy {
            Accuracy::Objective(tol) => (Norm::Energy, tol),
            Accuracy::Scores(tol) => (Norm::Scores, tol),
        };
        if !descent.effects.is_empty() {
            return self.bordered_step(descent, norm, tol);
        }
        Ok(Direction { scores: self.solve(vector::copy(&descent.scores), &[], norm, tol)?, effects: Vec::new() })
    }

    /// Solves with the scores' Hessian less U U', where `low_rank` holds the columns of U.
    pub fn solve(&mut self, rhs: Vec<f64>, low_rank: &[Vec<f64>], norm: Norm, tol: f64) -> Result<Vec<f64>> {
        let comm = self.problem.comm;
        let is_stiff = norm == Norm::Scores && self.is_stiff();
        let tol = if is_stiff { tol.max((f64::EPSILON * self.weight_ratio()).min(ROUGHEST_WHEN_STIFF)) } else { tol };
        let limits = Limits { tol, ..self.limits().after(self.linearization_cost()) };
        let (x, record) = self.with_system(is_stiff, low_rank, |system| system.solve(comm, rhs, norm, limits))?;
        self.products += record.products;
        self.is_starved |= record.stop == StopReason::OutOfProducts;
        Ok(x)
    }

    /// Calls `work` with the Hessian at the last linearization.
    pub fn with_laplacian<T>(&mut self, is_stiff: bool, work: impl FnOnce(&mut Laplacian) -> T) -> T {
        self.with_system(is_stiff, &[], work)
    }

    fn with_system<T>(&mut self, is_stiff: bool, low_rank: &[Vec<f64>], work: impl FnOnce(&mut Laplacian) -> T) -> T {
        let item_terms = &self.item_terms;
        let degree = vector::from_fn(item_terms.len(), |i| item_terms[i].curvature);
        let curvature = self.curvature.as_deref();
        let system = System { graph: self.graph, curvature, degree: &degree, prior: self.prior, is_stiff, low_rank };
        work(&mut Laplacian::new(system, &mut self.preconditioner, self.problem.comm))
    }

    pub fn advance(&mut self, step: &Direction, share: f64) {
        vector::map_in_place(&mut self.scores, |i, score| score + share * step.scores[i]);
        vector::add_scaled(&mut self.effects, share, &step.effects);
    }
}
