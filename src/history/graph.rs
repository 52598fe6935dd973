//! The graph of a history: a node for each item in each period in which it played, and an edge for each pairing.

use std::ops::Range;

use rayon::prelude::*;

use super::periods::Periods;
use crate::comparisons::{Names, Rows};

/// Nodes are never closer in time than this share of the whole span, which bounds the stiffness of a walk.
const LEAST_GAP: f64 = 1e-6;

/// Items are in the order of their names, so that neither sums nor samples depend on the order of the rows.
pub(super) struct Graph {
    pub periods: Periods,
    /// The id of each item that has a comparison.
    pub ids: Vec<u32>,
    /// Where each item's nodes start, in the order of time, and where the last one's end.
    starts: Vec<usize>,
    /// Each node's period.
    pub period: Vec<u32>,
    /// One over the days since the item's previous node, or 0 for its first.
    pub closeness: Vec<f64>,
    pub edges: Edges,
    /// How many of the edges' terms are covariates. One more is the home edge.
    pub covariates: usize,
}

/// Comparisons between nodes. Those with the same nodes and the same terms are merged.
#[derive(Default)]
pub(super) struct Edges {
    pub nodes: Vec<[u32; 2]>,
    /// The weighted mean margin.
    pub margin: Vec<f64>,
    pub weight: Vec<f64>,
    /// For each effect that is fitted beside the scores, such as the home edge, its factor on each edge.
    pub terms: Vec<Vec<f64>>,
    /// The weighted squares of the margins about their edges' means.
    pub scatter: f64,
}

impl Graph {
    /// `margins` and each of the `terms` have a value for each of the `rows`.
    pub fn new(
        names: &Names,
        rows: &Rows,
        days: &[f64],
        periods: Periods,
        margins: &[f64],
        terms: &[Vec<f64>],
    ) -> Self {
        let mut by_name: Vec<u32> = (0..rows.items as u32).collect();
        by_name.par_sort_by_cached_key(|&id| names.get(id));
        let mut place = vec![0; rows.items];
        by_name.iter().zip(0..).for_each(|(&id, at)| place[id as usize] = at);
        let period_of_row: Vec<u32> = days.par_iter().map(|&day| periods.of(day)).collect();

        // Both ends of every row, as (item's place, period, which end), so that sorting gathers each node's.
        let end = |end: usize| {
            let id = [&rows.first, &rows.second][end % 2][end / 2];
            u128::from(place[id as usize] as u32) << 96 | u128::from(period_of_row[end / 2]) << 64 | end as u128
        };
        let mut ends: Vec<u128> = (0..2 * rows.len()).into_par_iter().map(end).collect();
        ends.par_sort_unstable();

        let least_gap = LEAST_GAP * periods.span();
        let mut graph = Self {
            periods,
            ids: Vec::new(),
            starts: Vec::new(),
            period: Vec::new(),
            closeness: Vec::new(),
            edges: Edges::default(),
            covariates: rows.covariates.len(),
        };
        let mut nodes_of_row = vec![[0u32; 2]; rows.len()];
        for node in ends.chunk_by(|a, b| a >> 64 == b >> 64) {
            for &end in node {
                nodes_of_row.as_flattened_mut()[end as u64 as usize] = graph.len() as u32;
            }
            graph.add_node(by_name[(node[0] >> 96) as usize], (node[0] >> 64) as u32, least_gap);
        }
        graph.starts.push(graph.len());
        drop(ends);
        graph.edges = Edges::new(rows, &nodes_of_row, margins, terms);
        graph
    }

    fn add_node(&mut self, id: u32, period: u32, least_gap: f64) {
        if self.ids.last() == Some(&id) {
            let gap = self.periods.middle(period) - self.periods.middle(self.period[self.len() - 1]);
            self.closeness.push(1.0 / gap.max(least_gap));
        } else {
            self.ids.push(id);
            self.starts.push(self.len());
            self.closeness.push(0.0);
        }
        self.period.push(period);
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.period.len()
    }

    /// The nodes, and after them the effects.
    pub fn unknowns(&self) -> usize {
        self.len() + self.edges.terms.len()
    }

    /// Each item's first node.
    pub fn first_nodes(&self) -> &[usize] {
        &self.starts[..self.ids.len()]
    }

    pub fn nodes_of(&self, item: usize) -> Range<usize> {
        self.starts[item]..self.starts[item + 1]
    }
}

impl Edges {
    fn new(rows: &Rows, nodes_of_row: &[[u32; 2]], margins: &[f64], terms: &[Vec<f64>]) -> Self {
        // An edge runs from the lower node to the higher, so a row that runs the other way is negated.
        let sign = |row: usize| if nodes_of_row[row][0] < nodes_of_row[row][1] { 1.0 } else { -1.0 };
        let terms_of = |row: usize| terms.iter().map(move |term| sign(row) * term[row] + 0.0);
        let ordered = |(row, &[a, b]): (usize, &[u32; 2])| (u64::from(a.min(b)) << 32 | u64::from(a.max(b)), row);
        let mut order: Vec<(u64, usize)> = nodes_of_row.par_iter().enumerate().map(ordered).collect();
        let compare = |a: &(u64, usize), b: &(u64, usize)| {
            a.0.cmp(&b.0).then_with(|| terms_of(a.1).map(f64::to_bits).cmp(terms_of(b.1).map(f64::to_bits)))
        };
        order.par_sort_unstable_by(|a, b| compare(a, b).then(a.1.cmp(&b.1)));

        let mut edges = Self { terms: vec![Vec::new(); terms.len()], ..Self::default() };
        for alike in order.chunk_by(|a, b| compare(a, b).is_eq()) {
            let results = || alike.iter().map(|&(_, row)| (rows.weight_of(row), sign(row) * margins[row]));
            let weight: f64 = results().map(|(weight, _)| weight).sum();
            let mean = results().map(|(weight, margin)| weight * margin).sum::<f64>() / weight;
            let (nodes, row) = alike[0];
            edges.nodes.push([(nodes >> 32) as u32, nodes as u32]);
            edges.margin.push(mean);
            edges.weight.push(weight);
            edges.terms.iter_mut().zip(terms_of(row)).for_each(|(term, value)| term.push(value));
            edges.scatter += results().map(|(weight, margin)| weight * (margin - mean).powi(2)).sum::<f64>();
        }
        edges
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}
