//! Which pairs are observed, drawn in time proportional to their number.

use std::ops::Range;
use std::str::FromStr;

use super::random::Stream;
use crate::{Error, Result};

/// The k-th busiest item has weight k^(-2/3), which gives degrees a power-law tail with exponent 2.5.
const WEIGHT_DECAY: f64 = 2.0 / 3.0;
const COMMUNITIES: usize = 10;
const SHARE_INSIDE: f64 = 0.95;

/// The shape of the comparison graph. Each observes `p n (n - 1) / 2` pairs on average, whatever the scores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Graph {
    /// Every pair is equally likely, as the paper assumes
    #[default]
    Uniform,
    /// A few items take part in many comparisons, and most in few
    HeavyTailed,
    /// Ten groups, with 95% of the comparisons inside them
    Communities,
}

impl Graph {
    /// The name on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::HeavyTailed => "heavy-tailed",
            Self::Communities => "communities",
        }
    }
}

impl FromStr for Graph {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        [Self::Uniform, Self::HeavyTailed, Self::Communities].into_iter().find(|graph| graph.name() == name).ok_or_else(
            || Error::usage(format!("unknown graph {name:?}")).with_help("use uniform, heavy-tailed or communities"),
        )
    }
}

/// The probability of each pair of positions.
#[derive(Clone, Debug)]
pub(super) enum Pairs {
    Uniform(f64),
    /// Chung and Lu's model: `min(1, scale * weights[i] * weights[j])`, with falling weights.
    Weighted {
        scale: f64,
        weights: Vec<f64>,
    },
    /// Groups of consecutive positions.
    Grouped {
        size: usize,
        inside: f64,
        between: f64,
    },
}

impl Pairs {
    pub fn new(graph: Graph, n: usize, p: f64) -> Self {
        let wanted = p * pairs_among(n);
        match graph {
            _ if p == 1.0 => Self::Uniform(p),
            Graph::Uniform => Self::Uniform(p),
            Graph::HeavyTailed => {
                let weights: Vec<f64> = (1..=n).map(|k| libm::pow(k as f64, -WEIGHT_DECAY)).collect();
                Self::Weighted { scale: scale_for(&weights, p, wanted), weights }
            }
            Graph::Communities => {
                let size = n.div_ceil(COMMUNITIES).max(2);
                let pairs_inside = (n / size) as f64 * pairs_among(size) + pairs_among(n % size);
                let pairs_between = pairs_among(n) - pairs_inside;
                // Dense graphs fill their groups, and the rest of the pairs fall between them.
                let inside = (SHARE_INSIDE * wanted / pairs_inside).clamp(p, 1.0);
                let between = ((wanted - inside * pairs_inside) / pairs_between.max(1.0)).clamp(0.0, 1.0);
                Self::Grouped { size, inside, between }
            }
        }
    }

    /// Visits the observed partners of `row` among the positions before it, in order.
    pub fn partners(&self, row: usize, stream: &mut Stream, mut visit: impl FnMut(usize)) {
        match *self {
            Self::Uniform(p) => each_with_probability(0..row, p, stream, &mut visit),
            Self::Grouped { size, inside, between } => {
                let start = row / size * size;
                each_with_probability(0..start, between, stream, &mut visit);
                each_with_probability(start..row, inside, stream, &mut visit);
            }
            // Probabilities fall along the row: skip ahead at the last one seen, then thin to the true one.
            Self::Weighted { scale, ref weights } => {
                let probability = |other: usize| (scale * weights[row] * weights[other]).min(1.0);
                let mut next = 0;
                let mut bound = probability(0);
                while let Some(other) = first_success(next..row, -libm::log1p(-bound), stream) {
                    let exact = probability(other);
                    if stream.uniform() * bound < exact {
                        visit(other);
                    }
                    next = other + 1;
                    bound = exact;
                }
            }
        }
    }
}

pub(super) fn pairs_among(n: usize) -> f64 {
    n as f64 * n.saturating_sub(1) as f64 / 2.0
}

fn each_with_probability(mut range: Range<usize>, p: f64, stream: &mut Stream, visit: &mut impl FnMut(usize)) {
    let rate = -libm::log1p(-p);
    while let Some(hit) = first_success(range.clone(), rate, stream) {
        visit(hit);
        range.start = hit + 1;
    }
}

/// One geometric draw stands for a coin toss at every position. `rate` is `-ln(1 - p)`.
fn first_success(range: Range<usize>, rate: f64, stream: &mut Stream) -> Option<usize> {
    let failures = stream.exponential() / rate;
    (failures < range.len() as f64).then(|| range.start + failures as usize)
}

/// The scale at which `wanted` pairs are expected. Capping probabilities at 1 rules out a closed form.
fn scale_for(weights: &[f64], p: f64, wanted: f64) -> f64 {
    let mut sum_before = vec![0.0; weights.len()];
    for at in 1..weights.len() {
        sum_before[at] = sum_before[at - 1] + weights[at - 1];
    }
    let expected = |scale: f64| {
        let mut certain = weights.len();
        let rows = weights.iter().enumerate().map(|(row, weight)| {
            while certain > 0 && scale * weight * weights[certain - 1] < 1.0 {
                certain -= 1;
            }
            let capped = certain.min(row);
            capped as f64 + scale * weight * (sum_before[row] - sum_before[capped])
        });
        rows.sum::<f64>()
    };
    let lightest = weights[weights.len() - 1];
    let mut low = p;
    let mut high = p / (lightest * lightest);
    for _ in 0..32 {
        let middle = low.sqrt() * high.sqrt();
        if expected(middle) < wanted { low = middle } else { high = middle }
    }
    high
}
