//! What least squares, Bradley-Terry and the robust fit share.
//!
//! Each minimizes a sum over comparisons of a loss in the gap x_a - x_b + home edge, plus a prior on x.
//! Around any scores, that is a Laplacian system whose weights are the losses' curvatures.

use super::loss::{Loss, LossTerms};
use super::posterior;
use crate::Result;
use crate::matrix::Graph;
use crate::methods::{Home, Method, Problem, Solution};
use crate::parallel::{pages, vector};
use crate::solver::laplacian::{Laplacian, Norm, Prior, Reusable, Roughness, System};
use crate::solver::{Convergence, Limits, StopReason};

/// Past this ratio of weights, sums must keep their rounding errors and the diagonal cannot judge convergence.
const STIFF_RATIO: f64 = 1e5;

/// Up to this ratio of weights, an item's gradient over its curvature is a fair measure of its error.
const HARMLESS_RATIO: f64 = 10.0;

/// Scores below this share of the margins are measured against the margins, whose rounding error they are made of.
const NEGLIGIBLE_SCORES: f64 = 1e-5;

/// A home edge is unknown if the scores can mimic all but this share of its curvature.
const LEAST_HOME_EVIDENCE: f64 = 1e-6;

/// A vector over the scores and the home edge: a gradient or a step.
#[derive(Clone)]
pub(super) struct Direction {
    pub scores: Vec<f64>,
    pub home: f64,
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
    pub home: f64,
    pub prior: Prior,
    pub products: usize,
    /// The products ran out in the middle of a step.
    pub is_starved: bool,
    /// Each item's losses, added up.
    pub item_terms: Vec<LossTerms>,
    pub home_unknown: bool,
    /// Each entry's curvature, where that is not its weight.
    curvature: Option<Vec<f64>>,
    /// For a fitted home edge, each item's sums of curvature * side, curvature * side^2 and descent * side.
    home_terms: Vec<[f64; 3]>,
    /// The home edge's curvature once the scores have adapted to it, as of the last step.
    home_evidence: Option<f64>,
    /// B'B x, as of the last linearization with a local prior.
    roughness: Vec<f64>,
    /// The lightest entry and the heaviest.
    weights: (f64, f64),
    reusable: Reusable,
}

impl<'a> Newton<'a> {
    /// At scores of 0, not yet linearized.
    pub fn new(problem: &'a Problem<'a>, prior: Prior, products: usize) -> Self {
        let graph = problem.graph;
        Self {
            problem,
            graph,
            scores: pages::zeroed(graph.len()),
            home: if let Home::Known(edge) = problem.home { edge } else { 0.0 },
            prior,
            products,
            is_starved: false,
            item_terms: pages::zeroed(graph.len()),
            home_unknown: false,
            curvature: None,
            home_terms: Vec::new(),
            home_evidence: None,
            roughness: pages::zeroed(graph.len()),
            weights: graph.weight_range(problem.comm),
            reusable: Reusable::default(),
        }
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
        let loss = Loss { graph, scores: &comm.gather(&self.scores), home: self.home, loss };
        self.item_terms.resize(graph.items(), LossTerms::default());
        vector::map_in_place(&mut self.item_terms, |_, _| LossTerms::default());
        let sums = bytemuck::cast_slice_mut(&mut self.item_terms);
        match &mut self.curvature {
            Some(all) => graph.pattern.sweep_into(sums, all, |tile, sums, noted| loss.add_terms(tile, sums, noted)),
            None => graph.pattern.sweep(sums, |tile, sums| loss.add_terms(tile, sums, &mut [])),
        }
        self.item_terms = comm.reduce_scatter(std::mem::take(&mut self.item_terms));
        if is_stiff {
            let descents = graph.pattern.exact_net_sums(comm, |a, b, entry| loss.of_entry(a, b, entry).descent);
            vector::map_in_place(&mut self.item_terms, |i, terms| LossTerms { descent: descents[i], ..terms });
        }
        if let (Home::Fitted, Some(side)) = (self.problem.home, &graph.side) {
            let mut sums = pages::zeroed(graph.items());
            graph.pattern.sweep(&mut sums, |tile, sums| loss.add_home_terms(tile, sums, side));
            self.home_terms = comm.reduce_scatter(sums);
        }
        if self.prior.local > 0.0 {
            Roughness::new(graph, comm).apply(&self.scores, &mut self.roughness, |_, rough, _| rough);
        }
        true
    }

    /// The sum over all comparisons, each of which is in two items' terms.
    pub fn total(&self, part: impl Fn(&LossTerms) -> f64 + Sync) -> f64 {
        let item_terms = &self.item_terms;
        self.problem.comm.sum_over(item_terms.len(), |i| [part(&item_terms[i])])[0] / 2.0
    }

    /// The gradient of the prior alone.
    pub fn prior_gradient(&self) -> Vec<f64> {
        let Self { scores, roughness, prior, .. } = self;
        vector::from_fn(scores.len(), |i| prior.ridge * scores[i] + prior.local * roughness[i])
    }

    /// Minus the gradient of the objective.
    pub fn descent(&self) -> Direction {
        let home = if self.fits_home() { self.home_total(2) - self.home_prior() * self.home } else { 0.0 };
        let item_terms = &self.item_terms;
        let mut scores = self.prior_gradient();
        vector::map_in_place(&mut scores, |i, gradient| item_terms[i].descent - gradient);
        Direction { scores, home }
    }

    pub fn dot(&self, a: &Direction, b: &Direction) -> f64 {
        self.problem.comm.dot(&a.scores, &b.scores) + a.home * b.home
    }

    /// The furthest that any item seems to be from its place, relative to the largest score.
    ///
    /// The gradient alone would not do: heavy comparisons would drown out the others.
    pub fn residual(&mut self, descent: &Direction) -> f64 {
        let comm = self.problem.comm;
        let errors = self.with_laplacian(self.is_stiff(), |system| system.estimate(comm, descent.scores.clone()));
        let mut error = comm.max(vector::largest(&errors));
        if self.fits_home() {
            let evidence = self.home_evidence.unwrap_or_else(|| self.home_total(1) + self.home_prior());
            error = error.max(descent.home.abs() * vector::inverse_or_zero(evidence));
        }
        let totals = &self.graph.totals;
        let mean_square = |i: usize| [totals[i].squares * vector::inverse_or_zero(totals[i].weight)];
        let margin = (comm.sum_over(totals.len(), mean_square)[0] / self.graph.items() as f64).sqrt();
        let size = comm.max(vector::largest(&self.scores)).max(self.home.abs()).max(error);
        // A prior far stronger than the data shrinks the scores and their rounding errors alike.
        let shrinkage = (self.weights.1 / self.prior.ridge).min(1.0);
        self.hidden_error() * error * vector::inverse_or_zero(size.max(NEGLIGIBLE_SCORES * shrinkage * margin))
    }

    /// How many times the diagonal can understate an error: a group bound by heavy comparisons drifts as one.
    fn hidden_error(&self) -> f64 {
        if self.is_stiff() || self.reusable.is_factored() {
            1.0
        } else {
            (self.weight_ratio() / HARMLESS_RATIO).max(1.0)
        }
    }

    /// What is left of the caller's limits.
    pub fn limits(&self) -> Limits<'a> {
        self.problem.options.limits().after(self.products)
    }

    /// Whether there are products for a step, and for linearizing after it.
    pub fn has_budget(&self) -> bool {
        !self.is_starved && self.limits().max_products > 2 * self.linearization_cost()
    }

    fn linearization_cost(&self) -> usize {
        if self.prior.local > 0.0 { 1 + Roughness::PRODUCTS } else { 1 }
    }

    pub fn record(&self, converged: bool, residual: f64) -> Convergence {
        let otherwise = if self.has_budget() { StopReason::Stalled } else { StopReason::OutOfProducts };
        Convergence::new(if converged { StopReason::Converged } else { otherwise }, residual, self.products)
    }

    /// The Newton step for `descent`. It leaves the products for one more linearization.
    pub fn step(&mut self, descent: &Direction, accuracy: Accuracy) -> Result<Direction> {
        let comm = self.problem.comm;
        let (norm, tol) = match accuracy {
            Accuracy::Objective(tol) => (Norm::Energy, tol),
            Accuracy::Scores(tol) => (Norm::Scores, tol),
        };
        let solve = |newton: &mut Self, rhs: Vec<f64>, tol: f64| {
            let limits = Limits { tol, ..newton.limits().after(newton.linearization_cost()) };
            let is_stiff = norm == Norm::Scores && newton.is_stiff();
            let (x, record) = newton.with_laplacian(is_stiff, |system| system.solve(comm, rhs, norm, limits))?;
            newton.products += record.products;
            newton.is_starved |= record.stop == StopReason::OutOfProducts;
            Ok(x)
        };
        let mut step = Direction { scores: solve(self, descent.scores.clone(), tol)?, home: 0.0 };
        if self.fits_home() {
            // The home edge borders the Laplacian with one row, which a second solve eliminates.
            let coupling: Vec<f64> = self.home_terms.iter().map(|sums| sums[0]).collect();
            let shift = solve(self, coupling.clone(), tol.min(LEAST_HOME_EVIDENCE))?;
            let own = self.home_total(1);
            let evidence = own + self.home_prior() - comm.dot(&coupling, &shift);
            // However heavy the comparisons that the scores can mimic, one light one that they cannot is evidence.
            let least = (LEAST_HOME_EVIDENCE * self.weights.0 / self.weights.1).max(1e3 * f64::EPSILON);
            self.home_unknown = own == 0.0 || evidence <= least * own;
            self.home_evidence = Some(evidence);
            if !self.home_unknown {
                step.home = (descent.home - comm.dot(&coupling, &step.scores)) / evidence;
                vector::add_scaled(&mut step.scores, -step.home, &shift);
            }
        }
        Ok(step)
    }

    /// The accuracy to ask of a step that is to shrink the true error by `factor`.
    pub fn accuracy_for(&self, factor: f64) -> Accuracy {
        Accuracy::Scores(factor / self.hidden_error())
    }

    /// Calls `work` with the Hessian at the last linearization.
    pub fn with_laplacian<T>(&mut self, is_stiff: bool, work: impl FnOnce(&mut Laplacian) -> T) -> T {
        let item_terms = &self.item_terms;
        let degree = vector::from_fn(item_terms.len(), |i| item_terms[i].curvature);
        let curvature = self.curvature.as_deref();
        let system = System { graph: self.graph, curvature, degree: &degree, prior: self.prior, is_stiff };
        work(&mut Laplacian::new(system, &mut self.reusable, self.problem.comm))
    }

    pub fn advance(&mut self, step: &Direction, share: f64) {
        vector::map_in_place(&mut self.scores, |i, score| score + share * step.scores[i]);
        self.home += share * step.home;
    }

    /// The result so far. `variance` is the noise of a comparison of curvature 1, for the intervals.
    pub fn finish(mut self, method: Method, record: Convergence, variance: f64) -> Result<Solution> {
        let Problem { options, comparisons, .. } = *self.problem;
        let mut intervals = None;
        if options.intervals {
            let estimate = posterior::Estimate {
                scores: self.scores.clone(),
                prior_gradient: self.prior_gradient(),
                comparisons,
                variance,
            };
            intervals = Some(self.with_laplacian(self.is_stiff(), |system| estimate.intervals(system, options))?);
        }
        let record = Convergence { products: self.products, ..record };
        let mut solution = Solution::new(method, self.graph.items(), self.scores, record);
        solution.report.prior = Some(self.prior.ridge);
        solution.report.local_prior = (self.prior.local > 0.0).then_some(self.prior.local);
        solution.findings.home_unknown = self.home_unknown;
        Ok(Solution { intervals, home_edge: (self.problem.home != Home::Absent).then_some(self.home), ..solution })
    }

    fn fits_home(&self) -> bool {
        self.problem.home == Home::Fitted && !self.home_unknown
    }

    fn home_total(&self, part: usize) -> f64 {
        self.home_terms.iter().map(|sums| sums[part]).sum::<f64>() / 2.0
    }

    /// Items of equal strength call for a strong prior, which says nothing about the home edge.
    fn home_prior(&self) -> f64 {
        (self.prior.ridge + self.prior.local).min(1.0)
    }
}
