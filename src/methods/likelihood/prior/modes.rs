//! The eigenvectors of the normalized Laplacian N = I - D^-1/2 A D^-1/2, and a vector's share of each.
//!
//! A mode's eigenvalue is how much opponents differ along it: near 0 for the slope of a ladder, and about 1 where an
//! item is unlike its opponents. Nothing here depends on a seed, or on the items' numbers.

use crate::matrix::{COLOUR_PRODUCTS, Product};
use crate::methods::Problem;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, CounterRng};
use crate::solver::laplacian::{Laplacian, Node, Norm, Preconditioner, Prior, System, gauss_rule};
use crate::solver::{BlockStep, Limits, NO_STEP, Operator, Run};

/// A slow mode that stands out from the noise is a larger share of the data than this.
const DATA_TOL: f64 = 1e-4;

/// Counting modes can afford to miss a few, and inverse iteration mends its own errors.
const ROUGH_TOL: f64 = 1e-3;

/// A Lanczos run tells eigenvalues apart down to about (this / its steps)^2, and has at most so many steps.
const RESOLUTION: f64 = 4.0;
const MOST_STEPS: usize = 36;

/// There are enough probes to have this many entries together, which gives counts to a few percent.
const PROBE_ENTRIES: usize = 4000;
const MOST_PROBES: usize = 8;

/// Rounding can put an eigenvalue at or below 0.
const SLOWEST: f64 = 1e-14;

pub(super) struct Modes<'a> {
    problem: Problem<'a>,
    adjacency: Product<'a>,
    degree: Vec<f64>,
    /// D^-1/2, for the items of all processes.
    scale: Vec<f64>,
    preconditioner: Preconditioner,
}

impl<'a> Modes<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let Problem { graph, comm, .. } = *problem;
        let degree = vector::from_fn(graph.len(), |i| graph.totals[i].weight);
        let scale = comm.gather(&vector::from_fn(graph.len(), |i| inverse_or_zero(degree[i].sqrt()))).into_owned();
        let adjacency = Product::new(&graph.pattern, graph.adjacency(), comm);
        Self { problem: *problem, adjacency, degree, scale, preconditioner: Preconditioner::default() }
    }

    /// The squares of D^-1/2 `net` by mode, slowest first, and whether they miss nothing.
    pub fn of_data(&mut self, net: &[f64]) -> Run<(Vec<Node>, bool)> {
        self.run(vector::from_fn(net.len(), |i| net[i] * inverse_or_zero(self.degree[i].sqrt())), DATA_TOL, MOST_STEPS)
    }

    /// The number of modes by eigenvalue, without the constant one, in detail down to `slowest`.
    /// The probes' signs go by the items' colours.
    pub fn count(&mut self, slowest: f64) -> Run<Vec<Node>> {
        let Problem { graph, comm, budget, .. } = self.problem;
        budget.spend(COLOUR_PRODUCTS)?;
        let colours = &graph.colours(comm)[comm.owned(graph.items())];
        let steps = MOST_STEPS.min((RESOLUTION / slowest.sqrt()) as usize);
        let mut nodes = Vec::new();
        for probe in 0..(PROBE_ENTRIES / graph.items()).clamp(1, MOST_PROBES) {
            let draws = CounterRng::new(probe as u64);
            let signs = vector::from_fn(colours.len(), |i| 1f64.copysign(draws.uniform(colours[i].to_bits()) - 0.5));
            nodes.extend(self.run(signs, ROUGH_TOL, steps)?.0);
        }
        let factor = (graph.items() - 1) as f64 * inverse_or_zero(nodes.iter().map(|node| node.weight).sum());
        nodes.iter_mut().for_each(|node| node.weight *= factor);
        Ok(nodes)
    }

    /// One step of inverse iteration, which finds the modes that are too slow for a Lanczos run: `rhs` becomes
    /// D L^-1 `rhs`. Returns that solution as one mode, with the square of `net` along it.
    pub fn invert(&mut self, rhs: &mut Vec<f64>, net: &[f64]) -> Run<Node> {
        let Problem { graph, comm, budget, .. } = self.problem;
        let degree = &self.degree;
        let mut laplacian =
            Laplacian::new(System::new(graph, degree, Prior::default()), &mut self.preconditioner, comm);
        let (x, record) = laplacian.solve(comm, vector::copy(rhs), Norm::Energy, budget.limits(ROUGH_TOL))?;
        budget.charge(record)?;
        let [energy, along, sum] = comm.sum_over(x.len(), |i| [x[i] * rhs[i], x[i] * net[i], x[i] * degree[i]]);
        let mean = sum / (2.0 * graph.sums[0]);
        let [squares] = comm.sum_over(x.len(), |i| [degree[i] * (x[i] - mean).powi(2)]);
        *rhs = vector::from_fn(x.len(), |i| degree[i] * (x[i] - mean));
        Ok(Node { value: (energy / squares).max(SLOWEST), weight: along * along / squares })
    }

    fn run(&mut self, start: Vec<f64>, tol: f64, steps: usize) -> Run<(Vec<Node>, bool)> {
        let Problem { graph, budget, .. } = self.problem;
        let null = vector::from_fn(start.len(), |i| (self.degree[i] / (2.0 * graph.sums[0])).sqrt());
        let left = budget.limits(tol);
        let limits = Limits { max_products: left.max_products.min(steps), ..left };
        let (mut nodes, record) = gauss_rule(self, &null, start, limits)?;
        match record.products == steps {
            true => budget.spend(steps)?,
            false => budget.charge(record)?,
        }
        nodes.iter_mut().for_each(|node| node.value = node.value.max(SLOWEST));
        Ok((nodes, record.converged))
    }
}

impl Operator for Modes<'_> {
    fn order(&self) -> usize {
        self.scale.len()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.apply_then(x, y, NO_STEP);
    }

    fn apply_then(&mut self, x: &[f64], y: &mut [f64], step: BlockStep) -> [f64; 3] {
        let whole = &*self.problem.comm.gather(x);
        let own_scale = &self.scale[self.problem.comm.owned(self.scale.len())];
        self.adjacency.apply_then(Some(&self.scale), whole, y, |range, y| {
            let terms = x[range.clone()].iter().zip(&own_scale[range.clone()]);
            y.iter_mut().zip(terms).for_each(|(y, (x, scale))| *y = x - scale * *y);
            step(range, y)
        })
    }

    fn comm(&self) -> &dyn Communicator {
        self.problem.comm
    }
}
