//! A design, a loss and a prior, at given scores.
//!
//! Around any scores the objective is a Laplacian system, whose weights are the losses' curvatures.

use super::design::Terms;
use super::loss::Loss;
use crate::comparisons::{Effect, Term};
use crate::methods::Problem;
use crate::methods::statistics::SufficientStatistics;
use crate::parallel::{pages, vector};
use crate::solver::dense::Cholesky;
use crate::solver::laplacian::{self, Laplacian, Norm, Preconditioner, Prior, Roughness, System};
use crate::solver::{Convergence, Run};

/// Past this ratio of weights, sums must keep their rounding errors and the diagonal cannot judge convergence.
const STIFF_RATIO: f64 = 1e5;

/// One solve of a stiff system loses as many digits as the weights span, and more steps make up for that.
const ROUGHEST_WHEN_STIFF: f64 = 1e-3;

/// Up to this ratio of weights, an item's gradient over its curvature is a fair measure of its error.
pub(super) const HARMLESS_RATIO: f64 = 10.0;

/// Below this tolerance, or this share of misfit, sums over whole items have lost too many digits.
const ROUNDING_MATTERS: f64 = 1e-9;

/// A vector over the scores and the fitted effects: a gradient or a step.
pub(super) struct Direction {
    pub scores: Vec<f64>,
    pub effects: Vec<f64>,
}

/// What is known of the effects once the scores have adapted to them. `effects.rs` has the notation.
pub(super) struct Evidence {
    /// A^-1 C: how far a unit of each effect moves the scores back.
    pub shifts: Vec<Vec<f64>>,
    /// Of S.
    pub factor: Cholesky,
    /// The prior that it holds for, until the next linearization.
    pub made_with: Option<Prior>,
}

/// Change the loss, the prior and the unknowns through its methods, which keep the terms in step.
pub(super) struct Objective<'a> {
    pub problem: Problem<'a>,
    pub statistics: SufficientStatistics,
    pub loss: Loss,
    pub prior: Prior,
    pub scores: Vec<f64>,
    pub effects: Vec<f64>,
    /// As of the last linearization.
    pub terms: Terms,
    pub hessian: Hessian,
    /// The local prior's gradient, as of the last linearization.
    roughness: Vec<f64>,
    is_linearized: bool,
}

/// What solves with the Hessian keep from one to the next.
#[derive(Default)]
pub(super) struct Hessian {
    /// The lightest entry and the heaviest.
    pub weights: (f64, f64),
    /// Each fitted term's largest value.
    pub term_sizes: Vec<f64>,
    pub preconditioner: Preconditioner,
    pub evidence: Option<Evidence>,
    /// Whether steps eliminate the scores and not the effects, which is slower and surer.
    pub eliminates_scores: bool,
}

impl<'a> Objective<'a> {
    /// At scores of 0, or as near as the anchors allow.
    pub fn new(problem: &Problem<'a>, loss: Loss, prior: Prior) -> Self {
        let graph = problem.graph;
        let term_sizes = graph.covariates[..problem.fitted_effects().len()].iter().map(|z| vector::largest(z));
        let weights = graph.weight_range(problem.comm);
        let mut objective = Self {
            problem: *problem,
            statistics: SufficientStatistics::new(problem),
            loss,
            prior,
            scores: pages::zeroed(graph.len()),
            effects: problem.effects.iter().map(|effect| effect.value).collect(),
            terms: Terms::default(),
            hessian: Hessian { weights, term_sizes: term_sizes.collect(), ..Hessian::default() },
            roughness: Vec::new(),
            is_linearized: false,
        };
        laplacian::hold(problem.anchors, &mut objective.scores);
        if matches!(loss, Loss::Gaussian) && objective.is_plain() && !problem.binds_anchors() {
            objective.terms = Terms::by_product(problem, None);
            objective.is_linearized = true;
        }
        objective
    }

    pub fn set_loss(&mut self, loss: Loss) {
        self.loss = loss;
        self.is_linearized = false;
    }

    /// Sets the final loss, and lets the last terms stand for it. They are one short step behind.
    pub fn conclude(&mut self, loss: Loss) {
        self.loss = loss;
        self.is_linearized = true;
    }

    pub fn set_prior(&mut self, prior: Prior) {
        self.is_linearized &= prior.local == self.prior.local;
        self.prior = prior;
    }

    /// Lets `change` move the scores and the fitted effects. The anchors keep their distances.
    pub fn change(&mut self, change: impl FnOnce(&mut Vec<f64>, &mut [f64])) {
        change(&mut self.scores, &mut self.effects[..self.problem.fitted_effects().len()]);
        laplacian::hold(self.problem.anchors, &mut self.scores);
        self.is_linearized = false;
    }

    pub fn advance(&mut self, step: &Direction, share: f64) {
        self.change(|scores, effects| {
            vector::map_in_place(scores, |i, score| score + share * step.scores[i]);
            vector::add_scaled(effects, share, &step.effects);
        });
    }

    /// The effects with their terms.
    pub fn named_effects(&self) -> Vec<Effect> {
        let named = |(effect, &value): (&Effect, &f64)| Effect { value, ..effect.clone() };
        self.problem.effects.iter().zip(&self.effects).map(named).collect()
    }

    /// The heaviest entry over the least that holds an item in place.
    pub fn weight_ratio(&self) -> f64 {
        let (lightest, heaviest) = self.hessian.weights;
        heaviest / (lightest + self.prior.ridge)
    }

    pub fn is_stiff(&self) -> bool {
        self.weight_ratio() > STIFF_RATIO
    }

    /// Whether the graph's totals and a product give the Gaussian terms, all but their last digits.
    fn is_plain(&self) -> bool {
        let is_static = self.problem.walk.is_none() && self.prior.local == 0.0;
        is_static && self.problem.teams.is_none() && self.effects.is_empty() && self.weight_ratio() <= HARMLESS_RATIO
    }

    /// Brings the terms up to the current scores.
    pub fn linearize(&mut self) -> Run<()> {
        let Problem { budget, options, .. } = self.problem;
        let is_gaussian = matches!(self.loss, Loss::Gaussian);
        let needs_last_digits = options.tol < ROUNDING_MATTERS || self.hessian.preconditioner.is_factored();
        if !self.is_linearized && is_gaussian && self.is_plain() && !needs_last_digits {
            budget.spend(1)?;
            self.terms = Terms::by_product(&self.problem, Some(&self.scores));
            self.is_linearized = self.terms.misfit > ROUNDING_MATTERS * self.statistics.squares;
        }
        if !self.is_linearized {
            budget.spend(self.products_a_step())?;
            self.linearize_unpaid();
        }
        Ok(())
    }

    /// The same outside the budget, for what is still to be said of a fit that has ended.
    pub fn linearize_unpaid(&mut self) {
        if std::mem::replace(&mut self.is_linearized, true) {
            return;
        }
        let is_stiff = self.is_stiff();
        self.terms.update(&self.problem, self.loss, &self.scores, &self.effects, is_stiff);
        self.hessian.evidence.iter_mut().for_each(|evidence| evidence.made_with = None);
        self.roughness.resize(if self.prior.local > 0.0 { self.scores.len() } else { 0 }, 0.0);
        if self.prior.local > 0.0 {
            let mut roughness = Roughness::new(self.problem.graph, self.problem.comm, self.prior.local);
            roughness.apply(&self.scores, &mut self.roughness, 0.0);
        }
    }

    /// What one pass over the comparisons and the prior costs.
    pub fn products_a_step(&self) -> usize {
        if self.prior.local > 0.0 { 1 + Roughness::PRODUCTS } else { 1 }
    }

    /// The weighted sum of squared residuals, with the scatter of merged repeats about their means.
    pub fn misfit(&self) -> f64 {
        self.terms.misfit + self.statistics.scatter
    }

    /// The sum over all comparisons. A pair is in two items' terms.
    pub fn total_curvature(&self) -> f64 {
        let degree = &self.terms.degree;
        self.terms.total_curvature.unwrap_or_else(|| self.problem.comm.sum_over(degree.len(), |i| [degree[i]])[0] / 2.0)
    }

    /// The weight that pulls a fitted effect to 0. Only the home edge has one, since its unit is known.
    /// Items of equal strength call for a strong prior, which says nothing about that edge.
    pub fn effect_prior(&self, number: usize) -> f64 {
        let is_home = self.problem.effects[number].term == Term::Home;
        if is_home { (self.prior.ridge + self.prior.local).min(1.0) } else { 0.0 }
    }

    /// Minus the gradient.
    pub fn descent(&mut self) -> Run<Direction> {
        self.linearize()?;
        let Self { scores, roughness, terms, prior, .. } = &*self;
        let mut gradient = pages::zeroed(scores.len());
        if let Some(paths) = self.problem.paths() {
            vector::for_blocks(&mut gradient, |nodes, block| paths.add_product(*prior, scores, nodes, block));
            paths.starts.iter().zip(&paths.centres).for_each(|(&node, centre)| gradient[node] -= prior.ridge * centre);
        } else {
            vector::map_in_place(&mut gradient, |i, _| prior.ridge * scores[i] + roughness.get(i).unwrap_or(&0.0));
        }
        vector::map_in_place(&mut gradient, |i, gradient| terms.descent[i] - gradient);
        let of_effect = |(j, descent): (usize, &f64)| descent - self.effect_prior(j) * self.effects[j];
        Ok(Direction { scores: gradient, effects: terms.border.descent.iter().enumerate().map(of_effect).collect() })
    }

    pub fn dot(&self, a: &Direction, b: &Direction) -> f64 {
        self.problem.comm.dot(&a.scores, &b.scores) + vector::dot(&a.effects, &b.effects)
    }

    /// The scores' Hessian at the last linearization, less U U', where `low_rank` holds the columns of U.
    pub fn laplacian<'s>(&'s mut self, is_stiff: bool, low_rank: &'s [Vec<f64>]) -> Laplacian<'s> {
        let Problem { graph, teams, comm, anchors, .. } = self.problem;
        let curvature = Some(&self.terms.curvature[..]).filter(|curvature| !curvature.is_empty());
        let plain = System::new(graph, &self.terms.degree, self.prior);
        let system = System { teams, curvature, paths: self.problem.paths(), anchors, is_stiff, low_rank, ..plain };
        Laplacian::new(system, &mut self.hessian.preconditioner, comm)
    }

    /// Solves with that matrix. The record is not yet charged, so that a solve which was cut short can still be used.
    pub fn solve(
        &mut self,
        rhs: Vec<f64>,
        low_rank: &[Vec<f64>],
        norm: Norm,
        tol: f64,
    ) -> Run<(Vec<f64>, Convergence)> {
        let Problem { comm, budget, .. } = self.problem;
        let is_stiff = norm == Norm::Scores && self.is_stiff();
        let tol = if is_stiff { tol.max((f64::EPSILON * self.weight_ratio()).min(ROUGHEST_WHEN_STIFF)) } else { tol };
        Ok(self.laplacian(is_stiff, low_rank).solve(comm, rhs, norm, budget.limits(tol))?)
    }
}
