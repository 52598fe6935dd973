//! How unsure the histories are.
//!
//! An item's error has two independent parts. Its own part, which would remain if its opponents were known, comes
//! exactly from its tridiagonal block T. The part that it inherits from them is sampled: for noise b with covariance A,
//! it is A^-1 b - T^-1 b. That part is the smaller, so a few samples are enough. Variances are in units of the noise.

use rayon::prelude::*;

use super::graph::Graph;
use super::lanes::{Lanes, add, difference};
use super::system::System;
use super::tridiagonal::Marginal;
use crate::Result;
use crate::parallel::CounterRng;
use crate::solver::{Convergence, Limits};

/// The samples that are solved together.
const LANES: usize = 4;

/// A small graph has few independent errors to average over, and can afford up to this many batches.
const MOST_BATCHES: usize = 32;

/// The nodes and edges that the batches may cover together, if that is more than their least number.
const CHEAP_WORK: usize = 100_000;

/// From this many nodes, batches take turns, which bounds the memory.
const LARGE: usize = 1 << 19;

/// The numbers of steps and of first scores that the comparisons decide, rather than the prior.
#[derive(Clone, Copy, Default)]
pub(super) struct Freedom {
    pub walk: f64,
    pub ridge: f64,
}

impl Freedom {
    /// As it would be if each item's opponents were known.
    pub fn of_blocks(system: &System, graph: &Graph) -> Self {
        let marginals = system.blocks.marginals();
        let firsts = system.ridges[..graph.ids.len()].iter();
        Self {
            walk: marginals.iter().map(|marginal| marginal.step_freedom).sum(),
            ridge: firsts.map(|&(node, ridge)| (1.0 - ridge * marginals[node].variance).max(0.0)).sum(),
        }
    }
}

/// One batch of samples.
struct Batch {
    /// T^-1 b.
    own: Vec<Lanes<LANES>>,
    /// A^-1 b.
    whole: Vec<Lanes<LANES>>,
}

impl Batch {
    fn inherited(&self, entry: usize) -> Lanes<LANES> {
        difference(self.whole[entry], self.own[entry])
    }
}

pub(super) struct Sampler<'a> {
    pub graph: &'a Graph,
    pub system: &'a System<'a>,
    pub limits: Limits<'a>,
    pub seed: u64,
}

impl Sampler<'_> {
    /// How much of [`Freedom::of_blocks`] is lost because the opponents are not known.
    pub fn lost_freedom(&self) -> Result<(Freedom, Convergence)> {
        const LEAST_BATCHES: usize = 1;
        let mut lost = Freedom::default();
        let links = &self.system.blocks.link;
        let record = self.for_each_batch(LEAST_BATCHES, |batch, share| {
            let step = |k: usize| links[k] * squares(difference(batch.inherited(k), batch.inherited(k - 1)));
            let firsts = self.system.ridges[..self.graph.ids.len()].iter();
            lost.walk += share * (1..self.graph.len()).map(step).sum::<f64>();
            lost.ridge += share * firsts.map(|&(node, ridge)| ridge * squares(batch.inherited(node))).sum::<f64>();
        })?;
        Ok((lost, record))
    }

    /// The variance of each effect, after that of each node's distance from the mean of the field: the items of its
    /// component whose careers have begun and not ended. `component` goes by item.
    pub fn variances(&self, component: &[u32]) -> Result<(Vec<f64>, Convergence)> {
        const LEAST_BATCHES: usize = 4;
        let graph = self.graph;
        let marginals = self.system.blocks.marginals();
        let field = Field::new(graph, component);
        let mut variances = vec![0.0; graph.unknowns()];
        let record = self.for_each_batch(LEAST_BATCHES, |batch, share| {
            field.for_each_node(&batch.whole, |node, sum, count| {
                // The node's own part is also in the mean, and is taken out to keep the two parts independent.
                let mut inherited = batch.inherited(node);
                add(&mut inherited, -1.0 / count, difference(sum, batch.own[node]));
                let own = (1.0 - 1.0 / count).powi(2) * marginals[node].variance;
                variances[node] += share * (squares(inherited) + LANES as f64 * own);
            });
            for effect in graph.len()..graph.unknowns() {
                let Marginal { variance, .. } = marginals[effect];
                variances[effect] += share * (squares(batch.inherited(effect)) + LANES as f64 * variance);
            }
        })?;
        Ok((variances, record))
    }

    /// Calls `visit(batch, one over the number of samples)` in a fixed order. Returns the record of the slowest solve.
    fn for_each_batch(&self, least: usize, mut visit: impl FnMut(&Batch, f64)) -> Result<Convergence> {
        let count = (CHEAP_WORK / (self.graph.len() + self.graph.edges.len())).clamp(least, MOST_BATCHES);
        let solve = |&number: &u64| {
            let noise = self.system.noise::<LANES>(CounterRng::new(self.seed).fork(number));
            let (whole, record) = self.system.solve(&noise, self.limits)?;
            let mut own = vec![[0.0; LANES]; self.graph.unknowns()];
            self.system.blocks.solve(&noise, &mut own);
            Ok((Batch { own, whole }, record))
        };
        let numbers: Vec<u64> = (0..count as u64).collect();
        let mut slowest = Convergence::EXACT;
        for together in numbers.chunks(if self.graph.len() >= LARGE { 1 } else { 4 }) {
            for (batch, record) in together.par_iter().map(solve).collect::<Result<Vec<_>>>()? {
                visit(&batch, 1.0 / (count * LANES) as f64);
                if (!record.converged, record.products) > (!slowest.converged, slowest.products) {
                    slowest = record;
                }
            }
        }
        Ok(slowest)
    }
}

fn squares(values: Lanes<LANES>) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// The nodes by component and then by period.
struct Field<'a> {
    graph: &'a Graph,
    /// Each node after its component and period.
    order: Vec<(u64, u32)>,
}

impl<'a> Field<'a> {
    fn new(graph: &'a Graph, component: &[u32]) -> Self {
        let nodes = (0..graph.ids.len()).flat_map(|item| {
            let key = move |node: usize| u64::from(component[item]) << 32 | u64::from(graph.period[node]);
            graph.nodes_of(item).map(move |node| (key(node), node as u32))
        });
        let mut order: Vec<_> = nodes.collect();
        order.par_sort_unstable();
        Self { graph, order }
    }

    /// Calls `visit(node, sum, count)` with the latest `values` of the field at that node's time.
    fn for_each_node(&self, values: &[Lanes<LANES>], mut visit: impl FnMut(usize, Lanes<LANES>, f64)) {
        let starts_career = |node: usize| self.graph.closeness.get(node).is_none_or(|&closeness| closeness == 0.0);
        let mut sum = [0.0; LANES];
        let mut count = 0.0;
        for period in self.order.chunk_by(|a, b| a.0 == b.0) {
            let nodes = || period.iter().map(|&(_, node)| node as usize);
            for node in nodes() {
                add(&mut sum, 1.0, values[node]);
                if starts_career(node) {
                    count += 1.0;
                } else {
                    add(&mut sum, -1.0, values[node - 1]);
                }
            }
            nodes().for_each(|node| visit(node, sum, count));
            for last in nodes().filter(|&node| starts_career(node + 1)) {
                add(&mut sum, -1.0, values[last]);
                count -= 1.0;
            }
        }
    }
}
