//! The spectrum of the normalized Laplacian N = I - D^-1/2 A D^-1/2, and the data's share of each mode.

use std::collections::HashMap;

use crate::Result;
use crate::matrix::Product;
use crate::methods::Problem;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, CounterRng};
use crate::solver::laplacian::{Laplacian, Node, Norm, Preconditioner, Prior, System, gauss_rule};
use crate::solver::{BlockStep, Limits, NO_STEP, Operator};

/// A slow mode that stands out from the noise is a larger share of the data than this.
const DATA_TOL: f64 = 1e-4;

/// Counting modes can afford to miss a few.
const PROBE_TOL: f64 = 1e-3;

/// The steps of one Lanczos run, which then tells eigenvalues apart down to about 1 / steps^2.
const MOST_STEPS: usize = 64;

/// Up to this many items the modes are counted exactly, with a run from each item.
const EXACT_UP_TO: usize = 24;

/// Above that, there are enough random probes to have this many entries together.
const PROBE_ENTRIES: usize = 2000;
const MOST_PROBES: usize = 12;

/// A solve without a prior is cheap on a graph with fewer entries than this, in all or an item.
const FEW_ENTRIES: f64 = 1e6;
const FEW_ENTRIES_AN_ITEM: f64 = 4.0;

/// Rounding can put an eigenvalue at or below 0.
const SLOWEST: f64 = 1e-14;

/// Lanczos runs on one graph, within one budget.
pub(super) struct Modes<'a> {
    problem: &'a Problem<'a>,
    operator: NormalizedLaplacian<'a>,
    /// D^1/2 1, of length 1.
    null: Vec<f64>,
    limits: Limits<'a>,
    pub mean_degree: f64,
    pub products: usize,
    pub cut_short: bool,
}

impl<'a> Modes<'a> {
    pub fn new(problem: &'a Problem<'a>, limits: Limits<'a>) -> Self {
        let Problem { graph, comm, .. } = *problem;
        let degree = |i: usize| graph.totals[i].weight;
        let [total] = comm.sum_over(graph.len(), |i| [degree(i)]);
        let own_scale = vector::from_fn(graph.len(), |i| inverse_or_zero(degree(i).sqrt()));
        let scale = comm.gather(&own_scale).into_owned();
        Self {
            problem,
            operator: NormalizedLaplacian { adjacency: Product::new(&graph.pattern, graph.adjacency(), comm), scale },
            null: vector::from_fn(graph.len(), |i| (degree(i) / total).sqrt()),
            limits,
            mean_degree: total / graph.items() as f64,
            products: 0,
            cut_short: false,
        }
    }

    /// The squares of b = D^-1/2 (each item's net margin), by mode, slowest first.
    ///
    /// On a long, thin graph the run ends before it has seen the slowest modes. A solve then finds what it missed,
    /// if that is cheap or the caller would `insist`.
    pub fn of_data(&mut self, insist: bool) -> Result<Vec<Node>> {
        let Problem { graph, comm, .. } = *self.problem;
        let b = vector::from_fn(graph.len(), |i| graph.totals[i].net * inverse_or_zero(graph.totals[i].weight.sqrt()));
        let (mut nodes, is_complete) = self.run(b, DATA_TOL)?;
        let entries = graph.entries(comm);
        let is_cheap = entries <= FEW_ENTRIES.max(FEW_ENTRIES_AN_ITEM * graph.items() as f64);
        if !is_complete && !self.cut_short && (insist || is_cheap) {
            nodes.extend(self.missed_by(&nodes)?);
            nodes.sort_by(|a, b| a.value.total_cmp(&b.value));
        }
        Ok(nodes)
    }

    /// One more node, which makes the rule exact for b' N^-1 b and b' N^-2 b.
    fn missed_by(&mut self, nodes: &[Node]) -> Result<Option<Node>> {
        let Problem { graph, comm, .. } = *self.problem;
        let degree = vector::from_fn(graph.len(), |i| graph.totals[i].weight);
        let net = vector::from_fn(graph.len(), |i| graph.totals[i].net);
        let system =
            System { graph, curvature: None, degree: &degree, prior: Prior::default(), is_stiff: false, low_rank: &[] };
        let limits = Limits { tol: DATA_TOL, ..self.limits.after(self.products) };
        let (x, record) = Laplacian::new(system, &mut Preconditioner::default(), comm).solve(
            comm,
            net.clone(),
            Norm::Energy,
            limits,
        )?;
        self.products += record.products;
        self.cut_short |= record.stop == crate::StopReason::OutOfProducts;

        let [explained, sum, total] = comm.sum_over(x.len(), |i| [net[i] * x[i], degree[i] * x[i], degree[i]]);
        let [squares] = comm.sum_over(x.len(), |i| [degree[i] * (x[i] - sum / total).powi(2)]);
        let moment = |power: i32| nodes.iter().map(|node| node.weight / node.value.powi(power)).sum::<f64>();
        let missed = explained - moment(1);
        let value = (missed * inverse_or_zero(squares - moment(2))).clamp(SLOWEST, nodes[0].value);
        Ok((missed > DATA_TOL * DATA_TOL * explained && squares > moment(2))
            .then_some(Node { value, weight: missed * value }))
    }

    /// The number of modes by eigenvalue, without the constant one.
    pub fn count(&mut self) -> Result<Vec<Node>> {
        let Problem { graph, comm, options, .. } = *self.problem;
        let items = graph.items();
        let owned = comm.owned(items);
        let mut nodes = Vec::new();
        if items <= EXACT_UP_TO {
            for item in 0..items {
                let unit = owned.clone().map(|other| f64::from(other == item)).collect();
                nodes.extend(self.run(unit, PROBE_TOL)?.0);
            }
            return Ok(nodes);
        }

        let keys = self.distinct_keys();
        for probe in 0..(PROBE_ENTRIES / items).clamp(1, MOST_PROBES) {
            let rng = CounterRng::new(options.seed).fork(probe as u64);
            let signs = vector::from_fn(owned.len(), |i| 1f64.copysign(rng.uniform(keys[owned.start + i]) - 0.5));
            let (rule, is_complete) = self.run(signs, PROBE_TOL)?;
            nodes.extend(if is_complete { rule } else { spread_slowest(rule) });
        }
        let factor = (items - 1) as f64 * inverse_or_zero(nodes.iter().map(|node| node.weight).sum());
        nodes.iter_mut().for_each(|node| node.weight *= factor);
        Ok(nodes)
    }

    /// A key for every item that does not depend on its id, unless the results cannot tell it from another.
    fn distinct_keys(&mut self) -> Vec<u64> {
        let Problem { graph, comm, .. } = *self.problem;
        if self.products + crate::matrix::COLOUR_PRODUCTS > self.limits.max_products {
            self.cut_short = true;
            return vec![0; graph.items()];
        }
        self.products += crate::matrix::COLOUR_PRODUCTS;
        let mut seen: HashMap<u64, u64, foldhash::fast::FixedState> = HashMap::default();
        seen.reserve(graph.items());
        let key = |colour: f64| {
            let count = seen.entry(colour.to_bits()).or_default();
            *count += 1;
            CounterRng::new(colour.to_bits()).bits(*count)
        };
        graph.colours(comm).into_iter().map(key).collect()
    }

    /// Also returns whether the rule misses nothing.
    fn run(&mut self, start: Vec<f64>, tol: f64) -> Result<(Vec<Node>, bool)> {
        let remaining = self.limits.after(self.products);
        let limits = Limits { tol, max_products: remaining.max_products.min(MOST_STEPS), ..remaining };
        let (mut nodes, record) = gauss_rule(&mut self.operator, &self.null, start, limits)?;
        self.products += record.products;
        self.cut_short |= !record.converged && record.products < MOST_STEPS;
        nodes.iter_mut().for_each(|node| node.value = node.value.max(SLOWEST));
        Ok((nodes, record.converged))
    }
}

/// The slowest node of an unfinished run stands for all modes below it. Along a line, half of those below any
/// eigenvalue lie below a quarter of it, and no graph has them spread further.
fn spread_slowest(mut nodes: Vec<Node>) -> Vec<Node> {
    let Some(&Node { mut value, mut weight }) = nodes.first() else { return nodes };
    nodes.swap_remove(0);
    value *= 2.25;
    while weight > 1.0 {
        weight /= 2.0;
        nodes.push(Node { value, weight });
        value /= 4.0;
    }
    nodes.push(Node { value, weight });
    nodes
}

struct NormalizedLaplacian<'a> {
    adjacency: Product<'a>,
    /// D^-1/2, for every item.
    scale: Vec<f64>,
}

impl Operator for NormalizedLaplacian<'_> {
    fn order(&self) -> usize {
        self.scale.len()
    }

    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.apply_then(x, y, NO_STEP);
    }

    fn apply_then(&mut self, x: &[f64], y: &mut [f64], step: BlockStep) -> [f64; 3] {
        let whole = &*self.adjacency.comm.gather(x);
        let own_scale = &self.scale[self.adjacency.comm.owned(self.scale.len())];
        self.adjacency.apply_then(Some(&self.scale), whole, y, |range, y| {
            let terms = x[range.clone()].iter().zip(&own_scale[range.clone()]);
            y.iter_mut().zip(terms).for_each(|(y, (x, scale))| *y = x - scale * *y);
            step(range, y)
        })
    }

    fn comm(&self) -> &dyn Communicator {
        self.adjacency.comm
    }
}
