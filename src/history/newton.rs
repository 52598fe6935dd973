//! The likeliest histories under a given prior, by Newton steps.

use super::graph::Graph;
use super::lanes::add;
use super::system::{Prior, System};
use crate::methods::likelihood::LossTerms;
use crate::parallel::vector;
use crate::solver::{Convergence, Limits, StopReason};
use crate::{Options, Result};

const MOST_STEPS: usize = 100;

/// The products that are kept for linearizing after a step, and once more under the final prior.
const RESERVED: usize = 2;

/// Where the loss is not quadratic, a step far from the answer is solved no more exactly than this.
const ROUGH_STEP: f64 = 0.03;

/// A step is halved at most until this share of it is left.
const LEAST_SHARE: f64 = 1e-6;

/// A comparison's loss, from the gap, the margin and the weight.
#[derive(Clone, Copy)]
pub(super) struct Loss {
    pub terms: fn(f64, f64, f64) -> LossTerms,
    pub is_quadratic: bool,
}

pub(super) struct Newton<'a> {
    pub graph: &'a Graph,
    pub options: &'a Options,
    loss: Loss,
    /// Where the ridge pulls each item's first score.
    expected: Vec<f64>,
    /// The scores, the effects and a centre of 0.
    pub x: Vec<[f64; 1]>,
    pub products: usize,
}

/// The objective around the current scores.
pub(super) struct Linearized<'a> {
    pub system: System<'a>,
    /// Minus the gradient.
    descent: Vec<[f64; 1]>,
    /// The weighted squared residuals, where the loss has them.
    pub misfit: f64,
}

impl<'a> Newton<'a> {
    pub fn new(graph: &'a Graph, loss: Loss, expected: Vec<f64>, options: &'a Options) -> Self {
        Self { graph, options, loss, expected, x: vec![[0.0]; graph.unknowns() + 1], products: 0 }
    }

    pub fn limits(&self, tol: f64) -> Limits<'a> {
        Limits { tol, ..self.options.limits() }.after(self.products + RESERVED)
    }

    /// Moves on until sqrt(r . M^-1 r) of the gradient r is within `tol` times `scale`.
    pub fn minimize(&mut self, prior: Prior, tol: f64, scale: f64) -> Result<(Linearized<'a>, Convergence)> {
        let mut here = self.linearize(prior);
        let mut last_residual = f64::INFINITY;
        let mut steps = 0;
        loop {
            let residual = here.error() / scale;
            let has_stalled = steps == MOST_STEPS || (self.loss.is_quadratic && residual > last_residual / 2.0);
            let stop = match residual {
                _ if residual <= tol => Some(StopReason::Converged),
                _ if self.limits(tol).max_products == 0 => Some(StopReason::OutOfProducts),
                _ => (has_stalled || !residual.is_finite()).then_some(StopReason::Stalled),
            };
            if let Some(stop) = stop {
                return Ok((here, Convergence::new(stop, residual, self.products)));
            }
            let needed = 0.5 * tol / residual;
            let accuracy = if self.loss.is_quadratic { needed } else { needed.max(residual.min(ROUGH_STEP)) };
            let (step, record) = here.system.solve(&here.descent, self.limits(accuracy))?;
            self.products += record.products;
            let slope = here.slope_along(&step);
            drop(here);
            here = self.advance(&step, slope, prior);
            last_residual = residual;
            steps += 1;
        }
    }

    /// Takes the step, or as much of it as does not go well past the minimum along its line.
    fn advance(&mut self, step: &[[f64; 1]], slope: f64, prior: Prior) -> Linearized<'a> {
        let mut share = 1.0;
        self.x.iter_mut().zip(step).for_each(|(x, &step)| add(x, share, step));
        loop {
            let here = self.linearize(prior);
            if here.slope_along(step) >= -0.5 * slope || share < LEAST_SHARE || self.limits(0.0).max_products == 0 {
                return here;
            }
            share /= 2.0;
            self.x.iter_mut().zip(step).for_each(|(x, &step)| add(x, -share, step));
        }
    }

    fn linearize(&mut self, prior: Prior) -> Linearized<'a> {
        let (graph, edges) = (self.graph, &self.graph.edges);
        let mut curvature = Vec::with_capacity(edges.len());
        let mut misfit = edges.scatter;
        let mut gradient = vec![[0.0]; self.x.len()];
        graph.add_edge_flows(&mut gradient, |edge| {
            let [gap] = graph.gap(&self.x, edge);
            let terms = (self.loss.terms)(gap, edges.margin[edge], edges.weight[edge]);
            curvature.push(terms.curvature);
            misfit += terms.misfit;
            [-terms.descent]
        });
        let system = System::new(graph, curvature, prior);
        system.add_prior(&self.x, &mut gradient);
        for (&node, expected) in graph.first_nodes().iter().zip(&self.expected) {
            gradient[node][0] -= prior.ridge * expected;
            gradient[graph.unknowns()][0] += prior.ridge * expected;
        }
        gradient.iter_mut().for_each(|[entry]| *entry = -*entry);
        self.products += 1;
        Linearized { system, descent: gradient, misfit }
    }
}

impl Linearized<'_> {
    fn slope_along(&self, step: &[[f64; 1]]) -> f64 {
        vector::dot(self.descent.as_flattened(), step.as_flattened())
    }

    fn error(&self) -> f64 {
        let mut preconditioned = vec![[0.0]; self.descent.len()];
        self.system.precondition(&self.descent, &mut preconditioned);
        self.slope_along(&preconditioned).abs().sqrt()
    }
}
