//! Which pairs are observed, drawn in time proportional to their number.

use std::ops::Range;

use super::adaptive::Game;
use super::ladder::Ladder;
use super::neighbours::Plane;
use super::random::{Purpose, Stream};
use super::{Graph, Model, Schedule};

/// The k-th busiest item has weight k^(-2/3), which gives degrees a power-law tail with exponent 2.5.
const WEIGHT_DECAY: f64 = 2.0 / 3.0;
const COMMUNITIES: usize = 10;
const SHARE_INSIDE: f64 = 0.95;

/// Who meets whom, among the positions `0..n`.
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
    /// Each position seeks this many games on average.
    Ladder {
        games: f64,
        ladder: Ladder,
    },
    /// Each position meets the one before it this often.
    Chain {
        games: f64,
    },
    /// Each position visits this many of its nearest neighbours.
    Nearest {
        games: f64,
        plane: Plane,
    },
    /// Real meetings, so many times over.
    Listed {
        times: f64,
        schedule: Schedule,
    },
    /// The games of an adaptive schedule, which cannot be told from their results.
    Played(Vec<Game>),
}

impl Pairs {
    /// Also returns the item at each position, unless that is the position itself.
    pub fn new(model: &Model, truth: &[f64], p: f64, stream: impl Fn(Purpose) -> Stream) -> (Self, Option<Vec<u32>>) {
        let n = truth.len();
        let wanted = p * pairs_among(n);
        if let Some(schedule) = model.schedule.clone() {
            return (Self::Listed { times: p / schedule.p(), schedule }, None);
        }
        let pairs = match model.graph {
            Graph::Swiss
            | Graph::EloLadder
            | Graph::Knockout
            | Graph::Quicksort
            | Graph::InsertionSort
            | Graph::AdaptiveTest => return (Self::Played(Vec::new()), None),
            Graph::Uniform => return (Self::Uniform(p), None),
            Graph::Versions => return (Self::Chain { games: wanted / (n - 1) as f64 }, None),
            Graph::Ladder => {
                let (ladder, items) = Ladder::new(truth);
                return (Self::Ladder { games: wanted / n as f64, ladder }, Some(items));
            }
            Graph::Neighbours => {
                Self::Nearest { games: wanted / n as f64, plane: Plane::new(n, &mut stream(Purpose::Points)) }
            }
            _ if p == 1.0 => Self::Uniform(p),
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
        };
        // Shuffled, so that hubs, groups and places say nothing about scores.
        (pairs, Some(stream(Purpose::Labels).permutation(n)))
    }

    /// Visits the partners of `row`. Each comparison belongs to the row of just one of its two positions.
    pub fn partners(&self, row: usize, stream: &mut Stream, mut visit: impl FnMut(usize)) {
        match *self {
            Self::Uniform(p) => each_with_probability(0..row, p, stream, &mut visit),
            Self::Grouped { size, inside, between } => {
                let start = row / size * size;
                each_with_probability(0..start, between, stream, &mut visit);
                each_with_probability(start..row, inside, stream, &mut visit);
            }
            Self::Ladder { games, ref ladder } => {
                (0..stream.poisson(games)).for_each(|_| visit(ladder.opponent(row, stream)));
            }
            Self::Listed { times, ref schedule } => schedule.partners(row, times, stream, visit),
            Self::Played(_) => {}
            Self::Chain { .. } if row == 0 => {}
            Self::Chain { games } => (0..stream.rounded(games)).for_each(|_| visit(row - 1)),
            Self::Nearest { games, ref plane } => {
                let count = stream.rounded(games);
                plane.nearest(row, count).into_iter().cycle().take(count).for_each(visit);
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

    /// The share of all comparisons that lie in this first share of the rows.
    pub fn share_within(&self, rows: f64) -> f64 {
        match self {
            Self::Ladder { .. } | Self::Chain { .. } | Self::Nearest { .. } | Self::Played(_) => rows,
            // The rows fill a triangle.
            _ => rows * rows,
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
