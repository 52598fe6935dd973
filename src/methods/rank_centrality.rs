//! A baseline by Negahban, Oh and Shah: a walk moves from each item to those that beat it,
//! and a score is the log of the share of its time that the walk spends there.

use super::method::Method;
use super::problem::Problem;
use super::solution::Solution;
use super::spanning_tree;
use super::spec::{Reads, Spec, Units};
use crate::Result;
use crate::diagnostics::Setting;
use crate::matrix::Graph;
use crate::parallel::{pages, vector};
use crate::solver::fixed_point;

pub(super) const SPEC: Spec = Spec {
    reads: Reads::Signs,
    units: Units::LogOdds,
    offers: &[Setting::HalfLife],
    compared_by_default: false,
    solve: fit,
};

/// Each item of a pair that met is given this many wins over the other, or an unbeaten item would trap the walk.
const EXTRA_WINS: f64 = 1.0;

/// If no cycle's log-odds add up to more than this, a spanning tree all but gives the answer.
const CLEAN_CYCLE: f64 = 1e-3;

/// With no more pairs an item than this, a graph is so nearly a tree that its cycles matter little.
const NEARLY_A_TREE: f64 = 1.1;

/// Among this many items, the iteration is quick from any start.
const FEW_ITEMS: usize = 100;

/// Up to this size, the exponential of a score and the ratio of two such are finite.
const LARGEST_EXPONENT: f64 = 300.0;

fn fit(problem: &Problem) -> Result<Solution> {
    let graph = problem.graph;
    let walk = Walk::new(graph);
    // Where the walk is reversible, as on a tree, pi_a / pi_b is the ratio of the two rates.
    let log_odds = |_, _, entry: usize| {
        let [to_row, to_column] = walk.rates[entry];
        libm::log(to_row / to_column)
    };
    let slack = if is_long_and_thin(graph) { f64::INFINITY } else { CLEAN_CYCLE };
    let start = spanning_tree::integrate(&graph.pattern, slack, log_odds);
    let mut start = start.unwrap_or_else(|| vec![0.0; graph.len()]);
    problem.comm.centre(&mut start);

    let mut states = pages::zeroed(graph.len());
    let imbalance = |scores: &[f64], imbalance: &mut [f64]| walk.imbalance(scores, &mut states, imbalance);
    let (mut scores, convergence) = fixed_point::solve(imbalance, start, problem.options.limits())?;
    problem.comm.centre(&mut scores);
    Ok(Solution::new(Method::RankCentrality, graph.items(), scores, convergence))
}

/// Whether even a tree that ignores the cycles is a better start than zeros, which keep exact ties exact.
fn is_long_and_thin(graph: &Graph) -> bool {
    let is_nearly_a_tree = graph.margin.len() as f64 <= NEARLY_A_TREE * graph.len() as f64;
    graph.len() > FEW_ITEMS && is_nearly_a_tree && graph.totals.iter().any(|totals| totals.net != 0.0)
}

/// The rate from a to b is b's share of their wins. A draw is half a win.
struct Walk<'a> {
    graph: &'a Graph,
    /// For each entry, the rates towards its row and towards its column.
    rates: Vec<[f64; 2]>,
    /// Each item's summed rates of leaving.
    leaving: Vec<[f64; 1]>,
}

impl<'a> Walk<'a> {
    fn new(graph: &'a Graph) -> Self {
        // Weights that are all below 1 are relative, and must not drown in the extra wins.
        let extra = EXTRA_WINS * graph.statistics.heaviest.min(1.0);
        let mut rates = pages::zeroed(graph.margin.len());
        vector::map_in_place(&mut rates, |entry, _| {
            let (games, lead) = (graph.weight_of(entry), graph.margin[entry].clamp(-1.0, 1.0));
            [1.0 + lead, 1.0 - lead].map(|twice_share| (games * twice_share / 2.0 + extra) / (games + 2.0 * extra))
        });
        let mut leaving = pages::zeroed(graph.len());
        graph.pattern.sweep(&mut leaving, |tile, ends| {
            for ((row, column), [to_row, to_column]) in tile.places().zip(&rates[tile.entries.clone()]) {
                ends.rows[row].update(|[sum]: [f64; 1]| [sum + to_column]);
                ends.columns[column].update(|[sum]| [sum + to_row]);
            }
        });
        Self { graph, rates, leaving }
    }

    /// ln(flow into an item / flow out of it) under pi = exp(scores), which is 0 for the stationary distribution.
    fn imbalance(&self, scores: &[f64], states: &mut [[f64; 2]], imbalance: &mut [f64]) {
        if vector::largest(scores) <= LARGEST_EXPONENT {
            vector::map_in_place(states, |i, _| [libm::exp(scores[i]), 0.0]);
            self.add_inflows(states, |from, _| from);
            vector::map_in_place(imbalance, |i, _| libm::log(states[i][1] / (states[i][0] * self.leaving[i][0])));
        } else {
            // On a long chain pi is beyond any float, but not its ratio between two opponents.
            vector::map_in_place(states, |i, _| [scores[i], 0.0]);
            self.add_inflows(states, |from, to| libm::exp((from - to).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT)));
            vector::map_in_place(imbalance, |i, _| libm::log(states[i][1] / self.leaving[i][0]));
        }
    }

    /// A state is an item's level and its inflow, which gains `mass(other level, own level)` times each rate.
    fn add_inflows(&self, states: &mut [[f64; 2]], mass: impl Fn(f64, f64) -> f64 + Sync) {
        self.graph.pattern.sweep(states, |tile, ends| {
            for ((row, column), [to_row, to_column]) in tile.places().zip(&self.rates[tile.entries.clone()]) {
                let ([a, into_a], [b, into_b]) = (ends.rows[row].get(), ends.columns[column].get());
                ends.rows[row].set([a, into_a + to_row * mass(b, a)]);
                ends.columns[column].set([b, into_b + to_column * mass(a, b)]);
            }
        });
    }
}
