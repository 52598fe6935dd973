//! What the results show of how opponents were chosen.
//!
//! The items' net margins are split among the schedule's modes. If scores have nothing to do with who meets whom,
//! a mode with eigenvalue v holds on average noise * v + spread * v^2. Two departures from that matter:
//!
//! - Slow modes hold more. Scores then have a trend along the schedule: items meet their near equals.
//! - Fast modes hold less than noise. Luck then earns harder opponents: the schedule follows the results.

use super::modes::Modes;
use crate::methods::Problem;
use crate::methods::statistics::SufficientStatistics;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::solver::Run;
use crate::solver::laplacian::Node;

/// Along a mode with a larger eigenvalue opponents differ so much that the local prior gains next to nothing.
const LOOSE: f64 = 0.6;

/// Below this, the slowest node of an unfinished Lanczos run may stand for far slower modes.
const UNRESOLVED: f64 = 0.008;

/// Each step of inverse iteration leaves a quarter of the second mode of a chain.
const INVERSIONS: usize = 3;

/// If the modes explain more than this share of the squares, what an unfinished run missed matters beside the noise.
const MOSTLY_EXPLAINED: f64 = 0.9;

/// Margins that scores can fit up to this share of their squares need next to no prior.
const NEARLY_CLEAN: f64 = 1e-3;

/// Wins are taken to vary by at least this share of their squares. Where games are few, scores can fit any of them.
const LEAST_SIGN_NOISE: f64 = 0.25;

/// The evidence for a trend that chance gives about once in twenty-five times.
const LEAST_EVIDENCE: f64 = 2.0;

/// A trend counts only if it adds this share to the variance of the scores. A ridge does no harm to a smaller one.
const LEAST_SHARE: f64 = 0.25;

/// The slow modes that hold more than unrelated scores would put there.
#[derive(Clone, Copy)]
pub(super) struct Trend {
    pub eigenvalue: f64,
    /// The variance that it adds to the scores, times the mean degree.
    pub spread: f64,
    /// Twice the log-likelihood ratio, less a charge for having tried many sets of modes.
    pub evidence: f64,
}

/// Variances are those of a comparison of weight 1.
pub(super) struct Schedule {
    pub trend: Option<Trend>,
    pub items: f64,
    /// Along a chain, results have no say in who meets whom.
    pub has_cycles: bool,
    pub slowest: f64,
    /// The variance of a margin about its gap, and about 0.
    pub noise: f64,
    pub total: f64,
    /// The variance of unrelated scores that would give these net margins, times the mean degree.
    pub spread: f64,
    /// What the fast modes hold, over what a noise of 1 would put there, and the relative standard error of that.
    pub fast: f64,
    pub fast_error: f64,
}

impl Schedule {
    /// From each item's `net` margin and the sum of `squares`. There is none if the scores fit the margins almost
    /// exactly, or if opponents are unrelated and the caller does not `insist`.
    pub fn of(problem: &Problem, net: &[f64], squares: f64, is_wins: bool, insist: bool) -> Run<Option<Self>> {
        let mut modes = Modes::new(problem);
        let (data, is_complete) = modes.of_data(net)?;
        let Some(slowest) = data.first().map(|node| node.value).filter(|&value| insist || value < LOOSE) else {
            return Ok(None);
        };
        let items = problem.graph.items() as f64;
        let mut explained = sum(&data, |v| 1.0 / v);
        let mut inverted = None;
        if !is_complete && (slowest < UNRESOLVED || explained > MOSTLY_EXPLAINED * squares) {
            let mut rhs = vector::copy(net);
            let fit = modes.invert(&mut rhs, net)?;
            explained = fit.weight / fit.value;
            inverted = Some((fit, rhs));
        }
        if !is_wins && explained >= (1.0 - NEARLY_CLEAN) * squares {
            return Ok(None);
        }

        let statistics = SufficientStatistics::new(problem);
        let observations = if is_wins { statistics.weight } else { statistics.observations };
        let total = squares / observations;
        // One imagined comparison that is all noise stands in where none is spare.
        let noise = ((squares - explained).max(0.0) + total) / ((observations - items + 1.0).max(0.0) + 1.0);
        let noise = if is_wins { noise.clamp(LEAST_SIGN_NOISE * total, total) } else { noise };
        // The eigenvalues add up to the items, and their squares to about this.
        let squared_values = items * (1.0 + items / (2.0 * problem.graph.entries(problem.comm)));
        let spread = (sum(&data, |_| 1.0) - noise * items).max(0.0) / squared_values;

        let has_cycles = problem.graph.has_many_cycles(problem.comm);
        let mut schedule =
            Self { trend: None, items, has_cycles, slowest, noise, total, spread, fast: 0.0, fast_error: 0.0 };

        // Try the modes below each of a series of eigenvalues. A soft edge keeps rounding from moving a node across it.
        let below = |edge: f64| move |v: f64| 1.0 / (1.0 + (v / edge).powi(8));
        let halved = std::iter::successors(Some(LOOSE), |edge| Some(edge / 2.0));
        let mut edges: Vec<f64> = halved.take_while(|&edge| edge > slowest / 2.0).collect();
        // Modes need no counting where even a single one would be no trend.
        edges.retain(|&edge| schedule.test(&data, below(edge), 1.0).is_some());
        let counts = modes.count(edges.last().copied().unwrap_or(LOOSE))?;
        for &edge in edges.iter().rev() {
            // The widest set would blur a trend that the slower modes show by themselves.
            if edge < LOOSE || schedule.trend.is_none() {
                schedule.consider(schedule.test(&data, below(edge), sum(&counts, below(edge)).max(1.0)));
            }
        }
        let by_noise = sum(&counts, |v| v.powi(3));
        schedule.fast = sum(&data, |v| v * v) * inverse_or_zero(by_noise);
        schedule.fast_error = ((2.0 * sum(&counts, |v| v.powi(6))).sqrt() / by_noise).min(1.0);
        if let Some((mut mode, mut rhs)) = inverted {
            // The evidence only falls as the other modes fade.
            for _ in 1..INVERSIONS {
                if schedule.test(&[mode], |_| 1.0, 1.0).is_some() {
                    mode = modes.invert(&mut rhs, net)?;
                }
            }
            if mode.value < slowest {
                schedule.slowest = mode.value;
                schedule.consider(schedule.test(&[mode], |_| 1.0, 1.0));
            }
        }
        Ok(Some(schedule))
    }

    fn consider(&mut self, trend: Option<Trend>) {
        self.trend = self.trend.into_iter().chain(trend).max_by(|a, b| a.evidence.total_cmp(&b.evidence));
    }

    /// The trend in the `data` that passes `filter`, which lets `count` modes through.
    fn test(&self, data: &[Node], filter: impl Fn(f64) -> f64, count: f64) -> Option<Trend> {
        let chi_squared = sum(data, |v| filter(v) / (self.noise * v + self.spread * v * v));
        let excess = (chi_squared / count).max(1.0);
        let evidence = count * (excess - 1.0 - libm::log(excess)) - 2.0 * libm::log(count);
        let added_squares = sum(data, |v| filter(v) / (v * v)) * (1.0 - 1.0 / excess);
        let eigenvalue = sum(data, &filter) / sum(data, |v| filter(v) / v);
        let counts = evidence > LEAST_EVIDENCE && added_squares > LEAST_SHARE * self.items * self.spread;
        (counts && eigenvalue < LOOSE).then_some(Trend { eigenvalue, spread: added_squares / self.items, evidence })
    }
}

/// The sum of each node's weight times a function of its eigenvalue.
fn sum(nodes: &[Node], of_value: impl Fn(f64) -> f64) -> f64 {
    nodes.iter().map(|node| node.weight * of_value(node.value)).sum()
}
