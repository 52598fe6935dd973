//! How much evidence a component holds, and the noise that a misfit implies.

use super::problem::Problem;

/// Sums over a component's comparisons.
pub(crate) struct SufficientStatistics {
    pub weight: f64,
    /// The sum of w y^2.
    pub squares: f64,
    /// The part of `squares` that lies within pairs, which no scores can fit.
    pub scatter: f64,
    /// The number of observations. Weights above 1 count as repeats, and weights all below 1 as relative.
    pub size: f64,
    /// The same, but never fewer than the rows.
    pub observations: f64,
    /// The share of the observations that fitting the scores uses up.
    spent: f64,
}

impl SufficientStatistics {
    pub fn new(problem: &Problem) -> Self {
        let graph = problem.graph;
        // Every comparison is in two items' totals.
        let [weight, squares] =
            problem.comm.sum_over(graph.len(), |i| [graph.totals[i].weight / 2.0, graph.totals[i].squares / 2.0]);
        let [count, scatter] = problem.comm.total([graph.statistics.comparisons as f64, graph.statistics.scatter]);
        let heaviest = problem.comm.max(graph.statistics.heaviest);
        let spent = (graph.items() - 1 + problem.fitted_effects()) as f64 / count.max(weight);
        let size = weight / heaviest.min(1.0);
        Self { weight, squares: squares + scatter, scatter, size, observations: size.max(count), spent }
    }

    /// The noise variance at weight 1, from the weighted squared residuals of the `good` share of the comparisons.
    /// There is none if the scores use up every comparison.
    pub fn variance(&self, misfit: f64, good: f64) -> Option<f64> {
        (self.spent < 1.0)
            .then(|| misfit.max(0.0) / (self.size * (good - self.spent).max(0.1 * good * (1.0 - self.spent))))
    }

    /// The observations left over once the scores are fitted.
    pub fn spare(&self) -> f64 {
        self.size * (1.0 - self.spent)
    }

    /// The cautious stand-in for an unknown variance: all of a margin is noise.
    pub fn total_variance(&self) -> f64 {
        self.squares / self.size
    }

    /// Whether a misfit is no more than the solver's own error.
    pub fn is_exact(&self, misfit: f64) -> bool {
        self.spent >= 1.0 || misfit <= 1e-13 * self.squares
    }
}
