//! The marginal likelihood of a prior, mode by mode.
//!
//! In a mode with eigenvalue v, the data b has variance s^2 v (1 + v / q), where s^2 is the noise variance and
//! q = ridge + local v^2. With s^2 at its best, minus twice the log-likelihood of m observations is
//!
//! m ln(sum w y^2 - sum b^2 / (v + q)) + sum ln(1 + v / q).

use std::collections::BTreeMap;

use crate::solver::laplacian::{Node, Prior};

/// Nodes this close count as one, which keeps the search cheap.
const BINS_AN_OCTAVE: f64 = 8.0;

/// The powers of two between which the prior's weight is sought, in units of the mean degree.
/// A stronger one would only slow the solver, and shrink all scores together.
const WEAKEST: f64 = -50.0;
const STRONGEST: f64 = 4.0;

/// A ridge this far below the slowest mode's own precision shrinks nothing.
const HARMLESS: f64 = 0.01;

/// Modes below this eigenvalue are few, so the likelihood would trade them for a better fit to the rest.
const SLOW: f64 = 0.02;

/// In a short chain the slowest mode is not that slow, and still counts as such below this.
const FAIRLY_SLOW: f64 = 0.3;

/// Up to this many modes, the others are too few to say how hard the slowest may be shrunk.
const FEW_MODES: f64 = 200.0;

/// A mode with this many times the squares of noise is real, and may lose this share to the prior in any case.
const CLEARLY_REAL: f64 = 4.0;
const MILD_SHRINKAGE: f64 = 0.03;

/// Modes above this eigenvalue are the differences between an item and its opponents.
const FAST: f64 = 0.6;

/// A ridge that keeps this share of the scores has not flattened them.
const KEPT_BY_A_FAIR_RIDGE: f64 = 0.25;

/// A prior in units of the mean degree, with what goes with it.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub prior: Prior,
    /// The noise variance.
    pub variance: f64,
    /// Minus twice the log-likelihood.
    pub deviance: f64,
}

pub(super) struct MarginalLikelihood {
    /// The squares of the data, slowest mode first.
    data: Vec<Node>,
    /// The number of modes.
    counts: Vec<Node>,
    squares: f64,
    observations: f64,
    /// The noise is at least this share of the squares.
    least_noise: f64,
}

impl MarginalLikelihood {
    pub fn new(data: &[Node], counts: &[Node], squares: f64, observations: f64, least_noise: f64) -> Self {
        Self { data: binned(data), counts: binned(counts), squares, observations, least_noise }
    }

    pub fn best_ridge(&self) -> Estimate {
        self.best_multiple(Prior::ridge)
    }

    pub fn best_two_parts(&self) -> Estimate {
        self.best_with_ridge_below(f64::INFINITY)
    }

    /// The best prior whose ridge shrinks no mode.
    pub fn best_local(&self) -> Estimate {
        self.best_with_ridge_below(self.harmless_ridge())
    }

    fn best_with_ridge_below(&self, most: f64) -> Estimate {
        let harmless = self.harmless_ridge();
        let with_ratio = |ratio: f64| self.best_multiple(|local| Prior { ridge: (ratio * local).min(most), local });
        let mut best = with_ratio(1.0);
        let mut ratio = 1.0;
        let mut last = best;
        while last.prior.ridge > HARMLESS * harmless && ratio > f64::EPSILON {
            ratio /= 3.0;
            last = with_ratio(ratio);
            if last.deviance < best.deviance {
                best = last;
            }
        }
        best
    }

    /// Scans the multiples of a prior, and then halves the step around the best.
    fn best_multiple(&self, prior_of: impl Fn(f64) -> Prior) -> Estimate {
        let at = |power: f64| (power, self.evaluate(prior_of(libm::exp2(power))));
        let better = |a: (f64, Estimate), b: (f64, Estimate)| if b.1.deviance < a.1.deviance { b } else { a };
        let mut step = 3.0;
        let scan = (0..).map(|k| STRONGEST - 3.0 * f64::from(k)).take_while(|&power| power >= WEAKEST);
        let mut best = scan.map(at).reduce(better).expect("the range is not empty");
        while step > 1.0 / BINS_AN_OCTAVE {
            step /= 2.0;
            let sides = [best.0 - step, (best.0 + step).min(STRONGEST)];
            best = sides.map(at).into_iter().fold(best, better);
        }
        best.1
    }

    fn evaluate(&self, prior: Prior) -> Estimate {
        let explained: f64 = self.data.iter().map(|node| node.weight / (node.value + precision(prior, node))).sum();
        let log_ratio = |node: &Node| node.weight * libm::log1p(node.value / precision(prior, node));
        let log_determinant: f64 = self.counts.iter().map(log_ratio).sum();
        let share_left = (1.0 - explained / self.squares).max(f64::EPSILON);
        let noise = share_left.max(self.least_noise);
        let misfit = libm::log(noise) + (share_left / noise - 1.0);
        Estimate {
            prior,
            variance: noise * self.squares / self.observations,
            deviance: self.observations * misfit + log_determinant,
        }
    }

    /// Twice the log-likelihood ratio for the slow modes holding more than an estimate allows, as they do under a steady
    /// drift along a chain.
    pub fn slow_excess(&self, Estimate { prior, variance, .. }: Estimate) -> f64 {
        if prior.ridge <= self.harmless_ridge() {
            return 0.0;
        }
        let mut chi_squared = 0.0;
        let mut excess: f64 = 0.0;
        for (k, node) in self.slow_data().enumerate() {
            chi_squared += node.weight / (variance * node.value * (1.0 + node.value / precision(prior, node)));
            // A node gathers the modes around it, up to the next node.
            let next = self.data.get(k + 1).map_or(SLOW, |next| next.value.min(SLOW.max(2.0 * node.value)));
            let modes = self.count_where(|value| value < next).max(1.0);
            if chi_squared > modes {
                excess = excess.max(chi_squared - modes - modes * libm::log(chi_squared / modes));
            }
        }
        excess
    }

    /// Whether an estimate takes more from the slow modes than it leaves of all scores together.
    pub fn flattens(&self, Estimate { prior, .. }: Estimate) -> bool {
        let fitted = |node: &Node| 1.0 / (node.value + precision(prior, node));
        let taken: f64 = self.slow_data().map(|node| node.weight * (1.0 / node.value - fitted(node)).powi(2)).sum();
        taken > self.data.iter().map(|node| node.weight * fitted(node).powi(2)).sum()
    }

    /// Weakens an estimate until it shrinks the slowest mode half as much as that mode's own evidence asks.
    /// Only half, because a steady trend also has a part in faster modes, which are shrunk harder.
    pub fn sparing_the_trend(&self, estimate: Estimate) -> Estimate {
        let slowest = &self.data[0];
        let chi_squared = slowest.weight / (estimate.variance * slowest.value);
        if self.count_where(|_| true) > FEW_MODES || chi_squared < CLEARLY_REAL {
            return estimate;
        }
        let allowed = slowest.value * MILD_SHRINKAGE.max(0.5 / (chi_squared - 1.0));
        self.evaluate(estimate.prior.times((allowed / precision(estimate.prior, slowest)).min(1.0)))
    }

    fn slow_data(&self) -> impl Iterator<Item = &Node> {
        let slow = self.data.partition_point(|node| node.value < SLOW);
        self.data.iter().take(slow.max(1)).filter(|node| node.value < FAIRLY_SLOW)
    }

    fn harmless_ridge(&self) -> f64 {
        HARMLESS * self.data[0].value
    }

    /// Whether opponents were chosen by earlier results, as in Swiss pairing. Luck then earns harder opponents, so
    /// the fast modes hold less than noise alone would put there. Such a schedule says nothing that the results do
    /// not, and the ridge is the right prior if it keeps the scores apart.
    pub fn pairs_follow_results(&self, ridge: Estimate, two_parts: Estimate) -> bool {
        let fast = self.data.iter().filter(|node| node.value > FAST);
        let chi_squared = fast.map(|node| node.weight / node.value).sum::<f64>() / two_parts.variance;
        let modes = self.count_where(|value| value > FAST);
        let is_below_noise = chi_squared < modes - 3.0 * (2.0 * modes).sqrt();

        let squared_score = |node: &Node| node.weight / (node.value + precision(two_parts.prior, node)).powi(2);
        let kept = |node: &Node| squared_score(node) * node.value / (node.value + ridge.prior.ridge);
        let [kept, all] = [self.data.iter().map(kept).sum::<f64>(), self.data.iter().map(squared_score).sum()];
        is_below_noise && kept > KEPT_BY_A_FAIR_RIDGE * all
    }

    fn count_where(&self, holds: impl Fn(f64) -> bool) -> f64 {
        self.counts.iter().filter(|node| holds(node.value)).map(|node| node.weight).sum()
    }
}

fn precision(prior: Prior, node: &Node) -> f64 {
    prior.ridge + prior.local * node.value * node.value
}

/// Merges close nodes at their harmonic mean, which keeps the sum of weight / value. Slowest first.
fn binned(nodes: &[Node]) -> Vec<Node> {
    let mut bins: BTreeMap<i32, [f64; 2]> = BTreeMap::new();
    for node in nodes.iter().filter(|node| node.weight > 0.0) {
        let [weight, over_value] = bins.entry((BINS_AN_OCTAVE * libm::log2(node.value)).round() as i32).or_default();
        *weight += node.weight;
        *over_value += node.weight / node.value;
    }
    bins.into_values().map(|[weight, over_value]| Node { value: weight / over_value, weight }).collect()
}
