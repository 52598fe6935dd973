//! What least squares, Bradley-Terry and the robust fit share.
//!
//! Each minimizes a sum over comparisons of a loss in the gap x_a - x_b + home edge, plus prior * sum x^2.
//! Around any scores, that is a Laplacian system whose weights are the losses' curvatures.

use super::loss::{Loss, LossTerms};
use crate::Result;
use crate::comparisons::Rows;
use crate::matrix::{Graph, Matrix};
use crate::methods::{Home, Method, Problem, Solution, intervals};
use crate::parallel::{CounterRng, SingleProcess, pages, vector};
use crate::solver::laplacian::Laplacian;
use crate::solver::{Convergence, Limits, StopReason};

/// A vector over the scores and the home edge: a gradient or a step.
#[derive(Clone)]
pub(super) struct Direction {
    pub scores: Vec<f64>,
    pub home: f64,
}

pub(super) struct Newton<'a> {
    pub problem: &'a Problem<'a>,
    pub graph: &'a Graph,
    pub scores: Vec<f64>,
    pub home: f64,
    pub products: usize,
    /// Each item's item_terms, added up.
    pub item_terms: Vec<LossTerms>,
    /// Each entry's curvature, where that is not its weight.
    curvature: Option<Vec<f64>>,
    /// For a fitted home edge, each item's sums of curvature * side, curvature * side^2 and descent * side.
    home_terms: Vec<[f64; 3]>,
    home_unknown: bool,
    needs_factor: bool,
    first_gradient: Option<f64>,
}

impl<'a> Newton<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let graph = problem.graph;
        Self {
            problem,
            graph,
            scores: pages::zeroed(graph.len()),
            home: if let Home::Known(edge) = problem.home { edge } else { 0.0 },
            products: 0,
            item_terms: pages::zeroed(graph.len()),
            curvature: None,
            home_terms: Vec::new(),
            home_unknown: false,
            needs_factor: false,
            first_gradient: None,
        }
    }

    /// From now on, curvatures differ from weights.
    pub fn vary_curvature(&mut self) {
        self.curvature = Some(pages::zeroed(self.graph.margin.len()));
    }

    /// Evaluates `loss(gap, margin, weight)` for every comparison at the current scores.
    pub fn linearize(&mut self, loss: impl Fn(f64, f64, f64) -> LossTerms + Sync) {
        let (graph, comm, items) = (self.graph, self.problem.comm, self.graph.items());
        let loss = Loss { graph, scores: &comm.gather(&self.scores), home: self.home, loss };
        self.item_terms.clear();
        self.item_terms.resize(items, LossTerms::default());
        let sums = bytemuck::cast_slice_mut(&mut self.item_terms);
        match &mut self.curvature {
            Some(all) => graph.pattern.sweep_into(sums, all, |tile, sums, noted| loss.add_terms(tile, sums, noted)),
            None => graph.pattern.sweep(sums, |tile, sums| loss.add_terms(tile, sums, &mut [])),
        }
        self.item_terms = comm.reduce_scatter(std::mem::take(&mut self.item_terms));
        if let (Home::Fitted, Some(side)) = (self.problem.home, &graph.side) {
            let mut sums = pages::zeroed(items);
            graph.pattern.sweep(&mut sums, |tile, sums| loss.add_home_terms(tile, sums, side));
            self.home_terms = comm.reduce_scatter(sums);
        }
        self.products += 1;
    }

    /// The sum over all comparisons, each of which is in two items' item_terms.
    pub fn total(&self, part: impl Fn(&LossTerms) -> f64 + Sync) -> f64 {
        let item_terms = &self.item_terms;
        self.problem.comm.sum_over(item_terms.len(), |i| [part(&item_terms[i])])[0] / 2.0
    }

    /// Minus the gradient of the objective.
    pub fn descent(&self, prior: f64) -> Direction {
        let (item_terms, scores) = (&self.item_terms, &self.scores);
        let home = match self.problem.home {
            Home::Fitted if !self.home_unknown => self.home_total(2) - home_prior(prior) * self.home,
            _ => 0.0,
        };
        Direction { scores: vector::from_fn(scores.len(), |i| item_terms[i].descent - prior * scores[i]), home }
    }

    pub fn dot(&self, a: &Direction, b: &Direction) -> f64 {
        self.problem.comm.dot(&a.scores, &b.scores) + a.home * b.home
    }

    /// The length of `descent`, relative to the first one seen.
    pub fn residual(&mut self, descent: &Direction) -> f64 {
        let length = self.dot(descent, descent).sqrt();
        // Where the descents nearly cancel from the start, their rounding error sets the scale.
        let (totals, item_terms, scores) = (&self.graph.totals, &self.item_terms, &self.scores);
        let terms = |i: usize| [totals[i].weight * totals[i].squares + (item_terms[i].curvature * scores[i]).powi(2)];
        let floor = 1e-5 * self.problem.comm.sum_over(scores.len(), terms)[0].sqrt();
        length * vector::inverse_or_zero(self.first_gradient.get_or_insert(length).max(floor))
    }

    pub fn has_budget(&self) -> bool {
        self.products + 1 < self.problem.options.max_products
    }

    pub fn record(&self, converged: bool, residual: f64) -> Convergence {
        let otherwise = if self.has_budget() { StopReason::Stalled } else { StopReason::OutOfProducts };
        Convergence::new(if converged { StopReason::Converged } else { otherwise }, residual, self.products)
    }

    /// The Newton step for `descent`, to the relative accuracy `tol`.
    pub fn step(&mut self, descent: &Direction, prior: f64, tol: f64) -> Result<Direction> {
        let (problem, item_terms) = (self.problem, &self.item_terms);
        let weight = self.curvature.as_deref().or(self.graph.weight.as_deref());
        let degree = vector::from_fn(item_terms.len(), |i| item_terms[i].curvature);
        let mut system = Laplacian::new(&self.graph.pattern, weight, degree, prior);
        if self.needs_factor {
            system.factor(problem.comm);
        }
        let mut products = self.products;
        let mut solve = |rhs: Vec<f64>, tol: f64| {
            let max_products = problem.options.max_products.saturating_sub(products + 1);
            let (x, record) =
                system.solve(problem.comm, rhs, Limits { tol, max_products, ..problem.options.limits() })?;
            products += record.products;
            Ok(x)
        };
        let mut step = Direction { scores: solve(descent.scores.clone(), tol)?, home: 0.0 };
        if problem.home == Home::Fitted && !self.home_unknown {
            // The home edge borders the Laplacian with one row, which a second solve eliminates.
            let coupling: Vec<f64> = self.home_terms.iter().map(|sums| sums[0]).collect();
            let shift: Vec<f64> = solve(coupling.clone(), tol.min(1e-6))?;
            let own = self.home_total(1);
            let evidence = own + home_prior(prior) - problem.comm.dot(&coupling, &shift);
            self.home_unknown = own == 0.0 || evidence <= 1e-6 * own;
            if !self.home_unknown {
                step.home = (descent.home - problem.comm.dot(&coupling, &step.scores)) / evidence;
                vector::add_scaled(&mut step.scores, -step.home, &shift);
            }
        }
        (self.products, self.needs_factor) = (products, system.is_factored());
        Ok(step)
    }

    pub fn advance(&mut self, step: &Direction, share: f64) {
        vector::map_in_place(&mut self.scores, |i, score| score + share * step.scores[i]);
        self.home += share * step.home;
    }

    /// The result so far. `variance` is the noise of a comparison of curvature 1, for the intervals.
    pub fn finish(self, method: Method, record: Convergence, prior: f64, variance: f64) -> Result<Solution> {
        let intervals = self.problem.options.intervals.then(|| self.intervals(prior, variance)).transpose()?;
        let mut fit =
            Solution::new(method, self.graph.items(), self.scores, Convergence { products: self.products, ..record });
        fit.report.prior = Some(prior);
        fit.findings.home_unknown = self.home_unknown;
        Ok(Solution { intervals, home_edge: (self.problem.home != Home::Absent).then_some(self.home), ..fit })
    }

    /// Each replicate shakes every pair, and the prior's centre, by its own noise and takes one Newton step.
    /// Resampling rows instead would call an item certain whenever its few games agree.
    fn intervals(&self, prior: f64, variance: f64) -> Result<Vec<crate::methods::ItemInterval>> {
        let weight = self.curvature.as_deref().or(self.graph.weight.as_deref());
        // Repeats are merged first, so that a replicate costs as much as the pairs, not the rows.
        let mut pairs = Rows { items: self.graph.len(), weight: Some(Vec::new()), ..Rows::default() };
        self.graph.pattern.pairs().for_each(|(a, b, entry)| {
            let curvature = weight.map_or(1.0, |weight| weight[entry]);
            if curvature > 0.0 {
                pairs.first.push(a as u32);
                pairs.second.push(b as u32);
                pairs.margin.push(0.0);
                pairs.weight.get_or_insert_default().push(curvature);
            }
        });
        let graph = Graph::new(Matrix::new(pairs), &SingleProcess);
        let degree = vector::from_fn(graph.len(), |i| graph.totals[i].weight);
        let mut system = Laplacian::new(&graph.pattern, graph.weight.as_deref(), degree, prior);
        let shake = |draws: CounterRng| {
            let mut descents = pages::zeroed(graph.len());
            graph.pattern.sweep(bytemuck::cast_slice_mut(&mut descents), |tile, sums| {
                for (place, (a, b, entry)) in tile.places().zip(tile.pairs()) {
                    sums.add(place, [graph.weight_of(entry).sqrt() * draws.antisymmetric(a, b)], [-1.0]);
                }
            });
            let centres = draws.fork(0);
            vector::map_in_place(&mut descents, |i, descent| {
                variance.sqrt() * (descent + prior.sqrt() * centres.normal(i as u64))
            });
            descents
        };
        let options = self.problem.options;
        // A trial solve settles the preconditioner, which the replicates then share.
        system.solve(
            &SingleProcess,
            shake(CounterRng::new(0)),
            Limits { tol: intervals::REPLICATE_TOL, ..options.limits() },
        )?;
        let deviation = |draws, limits: Limits| Ok(system.solve_again(&SingleProcess, shake(draws), limits)?.0);
        intervals::bootstrap(options, graph.margin.len(), &self.scores, self.problem.comparisons, deviation)
    }

    fn home_total(&self, part: usize) -> f64 {
        self.home_terms.iter().map(|sums| sums[part]).sum::<f64>() / 2.0
    }
}

/// Items of equal strength call for a strong prior, which says nothing about the home edge.
fn home_prior(prior: f64) -> f64 {
    prior.min(1.0)
}
