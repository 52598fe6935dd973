//! How much evidence a component holds, and the noise that a misfit implies.

use super::problem::Problem;

pub(crate) const NORMAL_95: f64 = 1.959964;

/// A few margins can fit by luck, so one that is all noise is imagined beside them. Each spare comparison makes such
/// luck less likely, and leaves this share of its weight.
const LUCK: f64 = 0.8;

/// Student's quantile for 95% is the normal one plus these over the powers of the degrees of freedom.
const STUDENT_TERMS: [f64; 4] = [2.3723, 2.8225, 2.5558, 1.5895];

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
    /// The differences of scores, and the effects, that a fit without a prior decides.
    pub unknowns: f64,
    /// The rows, or their weight if that is more.
    count: f64,
}

/// How far a margin of weight 1 lies from its true gap.
#[derive(Clone, Copy)]
pub(crate) struct Noise {
    pub variance: f64,
    /// The degrees of freedom behind that.
    pub freedom: f64,
    /// The variance of a fitted gap, as a share of it.
    pub leverage: f64,
}

impl SufficientStatistics {
    pub fn new(problem: &Problem) -> Self {
        let graph = problem.graph;
        let [weight, squares] = graph.sums;
        let [rows, scatter] = problem.comm.total([graph.statistics.comparisons as f64, graph.statistics.scatter]);
        let size = weight / problem.comm.max(graph.statistics.heaviest).min(1.0);
        // Walks can follow any one row, so its weight must not pass for repeats that happen to agree.
        let (size, count) = if problem.walk.is_some() { (rows, rows) } else { (size, rows.max(weight)) };
        let unknowns = (problem.items() - usize::from(problem.teams.is_none_or(|teams| teams.are_even))
            + problem.fitted_effects().len()) as f64;
        let squares = squares + scatter;
        Self { weight, squares, scatter, size, observations: size.max(rows), unknowns, count }
    }

    /// Whether there are more comparisons than it takes to link the items.
    pub fn has_spare(&self) -> bool {
        self.count > self.unknowns
    }

    /// The observations left over once so many values are `fitted`.
    pub fn spare(&self, fitted: f64) -> f64 {
        self.size * (1.0 - fitted / self.count).max(0.0)
    }

    /// The noise variance at weight 1, from the weighted squared residuals of the `good` share of the comparisons.
    pub fn variance(&self, misfit: f64, good: f64, fitted: f64) -> f64 {
        let spare = self.spare(fitted);
        misfit.max(0.0) / (spare - (1.0 - good) * self.size).max(0.1 * good * spare)
    }

    /// The noise for intervals and chances. With nothing spare, all of a margin is assumed to be noise.
    pub fn noise(&self, misfit: f64, fitted: f64) -> Noise {
        let all_noise = self.squares / self.size;
        let leverage = (fitted / self.count).min(1.0);
        if !self.has_spare() {
            return Noise { leverage, ..Noise::known(all_noise) };
        }
        let spare = self.spare(fitted);
        let imagined = libm::pow(LUCK, spare);
        let variance = (misfit.max(0.0) + imagined * all_noise) / (spare + imagined);
        Noise { variance, freedom: spare + imagined, leverage }
    }

    /// Whether a misfit is no more than the solver's own error.
    pub fn is_exact(&self, misfit: f64) -> bool {
        !self.has_spare() || misfit <= 1e-13 * self.squares
    }
}

impl Noise {
    pub fn known(variance: f64) -> Self {
        Self { variance, freedom: f64::INFINITY, leverage: 0.0 }
    }

    /// How many times wider a 95% interval must be, because the variance is only an estimate.
    pub fn widening(self) -> f64 {
        1.0 + STUDENT_TERMS.iter().rev().fold(0.0, |sum, term| (sum + term) / self.freedom) / NORMAL_95
    }

    /// The standard deviation of a new margin about its prediction, with the doubt about the scores and the noise.
    pub fn of_a_forecast(self) -> f64 {
        self.widening() * (self.variance * (1.0 + self.leverage)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_widening_is_that_of_students_table() {
        for (freedom, quantile) in [(2.0, 4.303), (3.0, 3.182), (10.0, 2.228), (120.0, 1.980), (f64::INFINITY, 1.960)] {
            let found = NORMAL_95 * Noise { freedom, ..Noise::known(1.0) }.widening();
            assert!((found / quantile - 1.0).abs() < 0.01, "{freedom}: {found}");
        }
    }
}
