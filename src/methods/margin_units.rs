//! From scores that are known up to a shift and a factor to scores whose differences are expected margins.

use super::method::Method;
use super::problem::Problem;
use super::solution::Solution;
use super::statistics::SufficientStatistics;
use crate::matrix::Graph;
use crate::parallel::Communicator;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::solver::Convergence;

/// A method's whole result, from its raw scores.
pub(super) fn solution(problem: &Problem, method: Method, mut scores: Vec<f64>, convergence: Convergence) -> Solution {
    let graph = problem.graph;
    let explained = rescale(graph, problem.comm, &mut scores);
    let mut solution = Solution::new(method, graph.items(), scores, convergence);
    record_noise(problem, explained, &mut solution);
    solution
}

/// Centres x and multiplies it by abs(sum w y (x_a - x_b)) / sum w (x_a - x_b)^2.
/// Returns how much that takes off the sum of w y^2.
pub(super) fn rescale(graph: &Graph, comm: &dyn Communicator, x: &mut [f64]) -> f64 {
    comm.centre(x);
    let [agreement] = comm.sum_over(x.len(), |i| [x[i] * graph.totals[i].net]);
    let factor = agreement.abs() * inverse_or_zero(graph.squared_gaps(comm, x));
    // Adding 0 turns -0 into 0.
    vector::map_in_place(x, |_, score| factor * score + 0.0);
    factor * (2.0 * agreement - agreement.abs())
}

/// Records the noise of the margins about scores that take `explained` off the sum of w y^2.
pub(super) fn record_noise(problem: &Problem, explained: f64, solution: &mut Solution) {
    let statistics = SufficientStatistics::new(problem);
    solution.findings.nothing_spare = !statistics.has_spare();
    solution.record_noise(statistics.noise(statistics.squares - explained, statistics.unknowns));
}
