//! The curvature of a history's objective: a Laplacian of the pairings, the walks and the prior.
//!
//! A vector has an entry for each node, one for each effect, and last one for the prior's centre, from which all
//! others are measured. So constants are the null space, as the project's conjugate gradients expect.

use super::graph::Graph;
use super::lanes::{Lanes, add, difference, scaled};
use super::tridiagonal::Tridiagonal;
use crate::Result;
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::{Communicator, CounterRng, SingleProcess};
use crate::solver::laplacian::{Norm, solve_from_zero};
use crate::solver::{Convergence, Limits, Operator};

/// Nothing is known of a covariate's effect beforehand. This share of the ridge only keeps the system definite.
const FAINT: f64 = 1e-9;

/// The prior's weights, in units of one comparison's.
#[derive(Clone, Copy)]
pub(super) struct Prior {
    /// A step over d days has the weight `walk / d`.
    pub walk: f64,
    /// Pulls each item's first score to the centre.
    pub ridge: f64,
}

pub(super) struct System<'a> {
    graph: &'a Graph,
    /// Each edge's.
    curvature: Vec<f64>,
    /// The entries that are pulled to the centre, and how hard.
    pub ridges: Vec<(usize, f64)>,
    /// Each item's own block: its history if its opponents' were known.
    pub blocks: Tridiagonal,
    /// The level of the whole field in each period. Comparisons say nothing about it, so the blocks are slow to move it.
    levels: Tridiagonal,
}

impl<'a> System<'a> {
    pub fn new(graph: &'a Graph, curvature: Vec<f64>, prior: Prior) -> Self {
        let mut diagonal = vec![0.0; graph.unknowns()];
        for (nodes, curvature) in graph.edges.nodes.iter().zip(&curvature) {
            nodes.iter().for_each(|&node| diagonal[node as usize] += curvature);
        }
        let mut ridges: Vec<_> = graph.first_nodes().iter().map(|&node| (node, prior.ridge)).collect();
        for (effect, term) in (graph.len()..).zip(&graph.edges.terms) {
            diagonal[effect] = term.iter().zip(&curvature).map(|(z, curvature)| curvature * z * z).sum();
            let is_home = effect == graph.len() + graph.covariates;
            ridges.push((effect, prior.ridge * if is_home { 1.0 } else { FAINT }));
        }
        ridges.iter().for_each(|&(entry, ridge)| diagonal[entry] += ridge);
        let mut link: Vec<f64> = graph.closeness.iter().map(|closeness| prior.walk * closeness).collect();
        link.resize(graph.unknowns(), 0.0);
        Self { graph, curvature, ridges, blocks: Tridiagonal::new(diagonal, link), levels: levels(graph, prior) }
    }

    /// Adds the prior's part of A x to `y`.
    #[inline(always)]
    pub fn add_prior<const LANES: usize>(&self, x: &[Lanes<LANES>], y: &mut [Lanes<LANES>]) {
        self.add_prior_flows(y, |_, weight, [a, b]| scaled(weight, difference(x[a], x[b])));
    }

    /// For each of the prior's links, adds `flow(number, weight, ends)` at one end and takes it from the other.
    #[inline(always)]
    fn add_prior_flows<const LANES: usize>(
        &self,
        y: &mut [Lanes<LANES>],
        flow: impl Fn(usize, f64, [usize; 2]) -> Lanes<LANES>,
    ) {
        let centre = self.graph.unknowns();
        let mut from_before = [0.0; LANES];
        for k in 1..centre {
            let flow = flow(k, self.blocks.link[k], [k, k - 1]);
            add(&mut y[k - 1], 1.0, difference(from_before, flow));
            from_before = flow;
        }
        add(&mut y[centre - 1], 1.0, from_before);
        for (number, &(entry, ridge)) in (centre..).zip(&self.ridges) {
            let flow = flow(number, ridge, [entry, centre]);
            add(&mut y[entry], 1.0, flow);
            add(&mut y[centre], -1.0, flow);
        }
    }

    /// A right-hand side whose covariance is A, so that its solution's is the inverse.
    pub fn noise<const LANES: usize>(&self, rng: CounterRng) -> Vec<Lanes<LANES>> {
        let draw = |rng: CounterRng, number: usize, weight: f64| {
            scaled(weight.sqrt(), std::array::from_fn(|lane| rng.normal((number * LANES + lane) as u64)))
        };
        let mut noise = vec![[0.0; LANES]; self.graph.unknowns() + 1];
        let (for_prior, for_edges) = (rng.fork(0), rng.fork(1));
        self.add_prior_flows(&mut noise, |number, weight, _| draw(for_prior, number, weight));
        self.graph.add_edge_flows(&mut noise, |edge| draw(for_edges, edge, self.curvature[edge]));
        noise
    }

    /// The solution of A x = b whose centre is 0.
    pub fn solve<const LANES: usize>(
        &self,
        b: &[Lanes<LANES>],
        limits: Limits,
    ) -> Result<(Vec<Lanes<LANES>>, Convergence)> {
        let precondition = |r: &[f64], z: &mut [f64]| self.precondition::<LANES>(r.as_chunks().0, z.as_chunks_mut().0);
        let mut operator = Interleaved::<LANES>(self);
        let (x, record) = solve_from_zero(&mut operator, &precondition, b.as_flattened(), Norm::Energy, limits)?;
        let x = x.as_chunks::<LANES>().0;
        let centre = x[self.graph.unknowns()];
        Ok((x.iter().map(|&entry| difference(entry, centre)).collect(), record))
    }

    pub fn precondition<const LANES: usize>(&self, r: &[Lanes<LANES>], z: &mut [Lanes<LANES>]) {
        self.blocks.solve(r, z);
        z[self.graph.unknowns()] = [0.0; LANES];
        let mut sums = vec![[0.0; LANES]; self.graph.periods.len()];
        let mut shifts = sums.clone();
        with_wide_vectors(
            #[inline(always)]
            || {
                self.graph.period.iter().zip(r).for_each(|(&period, &r)| add(&mut sums[period as usize], 1.0, r));
                self.levels.solve(&sums, &mut shifts);
                self.graph.period.iter().zip(z).for_each(|(&period, z)| add(z, 1.0, shifts[period as usize]));
            },
        );
    }
}

/// What the prior charges for shifting all scores of a period alike, if each item walked through every period of its career.
fn levels(graph: &Graph, prior: Prior) -> Tridiagonal {
    let periods = &graph.periods;
    let mut ridges = vec![0.0; periods.len()];
    let mut arrivals = vec![0.0; periods.len()];
    for nodes in (0..graph.ids.len()).map(|item| graph.nodes_of(item)) {
        ridges[graph.period[nodes.start] as usize] += prior.ridge;
        arrivals[graph.period[nodes.start] as usize] += 1.0;
        arrivals[graph.period[nodes.end - 1] as usize] -= 1.0;
    }
    let mut link = vec![0.0; periods.len()];
    let mut walking = 0.0;
    for period in 1..periods.len() as u32 {
        walking += arrivals[period as usize - 1];
        link[period as usize] = walking * prior.walk / (periods.middle(period) - periods.middle(period - 1));
    }
    Tridiagonal::new(ridges, link)
}

impl Graph {
    /// The first node's lead on `edge`, with the effects.
    #[inline(always)]
    pub(super) fn gap<const LANES: usize>(&self, x: &[Lanes<LANES>], edge: usize) -> Lanes<LANES> {
        let [a, b] = self.edges.nodes[edge];
        let mut gap = difference(x[a as usize], x[b as usize]);
        for (effect, term) in (self.len()..).zip(&self.edges.terms) {
            add(&mut gap, term[edge], difference(x[effect], x[self.unknowns()]));
        }
        gap
    }

    /// The transpose of [`gap`](Self::gap): adds each edge's `flow` to whatever its gap depends on.
    #[inline(always)]
    pub(super) fn add_edge_flows<const LANES: usize>(
        &self,
        y: &mut [Lanes<LANES>],
        mut flow: impl FnMut(usize) -> Lanes<LANES>,
    ) {
        let mut on_effects = vec![[0.0; LANES]; self.edges.terms.len()];
        for (edge, &[a, b]) in self.edges.nodes.iter().enumerate() {
            let flow = flow(edge);
            add(&mut y[a as usize], 1.0, flow);
            add(&mut y[b as usize], -1.0, flow);
            on_effects.iter_mut().zip(&self.edges.terms).for_each(|(sum, term)| add(sum, term[edge], flow));
        }
        for (effect, sum) in (self.len()..).zip(on_effects) {
            add(&mut y[effect], 1.0, sum);
            add(&mut y[self.unknowns()], -1.0, sum);
        }
    }
}

/// Several systems with one matrix, as a single system for the solver.
struct Interleaved<'a, const LANES: usize>(&'a System<'a>);

impl<const LANES: usize> Operator for Interleaved<'_, LANES> {
    fn order(&self) -> usize {
        LANES * (self.0.graph.unknowns() + 1)
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        let System { graph, curvature, .. } = self.0;
        y.fill(0.0);
        let (x, y) = (x.as_chunks::<LANES>().0, y.as_chunks_mut::<LANES>().0);
        with_wide_vectors(
            #[inline(always)]
            || {
                self.0.add_prior(x, y);
                graph.add_edge_flows(
                    y,
                    #[inline(always)]
                    |edge| scaled(curvature[edge], graph.gap(x, edge)),
                );
            },
        );
    }

    fn comm(&self) -> &dyn Communicator {
        &SingleProcess
    }
}
