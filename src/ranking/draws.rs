//! The chance of a draw, from a band around 0 in the log-odds (Rao and Kupper's model of ties).
//!
//! In that model P(draw) = k P(win) P(loss). A fit already gives p = P(win) + P(draw) / 2, so one more number fixes
//! all three chances. That number is kept as the chance of a draw between equals.

use crate::comparisons::{Outcome, Rows};
use crate::matrix;
use crate::parallel::{CounterRng, vector};

/// This many rows tell how close the usual pairing is to within a few parts in a thousand.
const SAMPLED_ROWS: usize = 1 << 16;

/// Halving the range from 0 to 1 this often leaves less than a part in a trillion.
const BISECTIONS: usize = 40;

/// The chance of a draw where the first item expects the share `p` of the win, and equals draw with the chance `even`.
///
/// It is the smaller root of d = k (p - d / 2) (1 - p - d / 2), with k = 4 even / (1 - even)^2.
pub(super) fn draw_probability(p: f64, even: f64) -> f64 {
    let closeness = p * (1.0 - p);
    let base = 1.0 + even * even;
    let root = (base * base - 16.0 * even * even * closeness).max(0.0).sqrt();
    (8.0 * even * closeness / (base + root)).min(2.0 * p.min(1.0 - p))
}

/// What the comparisons say about draws. It is taken before a fit, which may consume them.
#[derive(Clone, Debug, Default)]
pub(super) enum Draws {
    /// The outcomes are shares of a win, which do not say how many were drawn.
    #[default]
    Unknown,
    Never,
    /// This `share` of the weight is draws, in pairings like those of the `sample`.
    Seen {
        share: f64,
        sample: Box<Rows>,
    },
}

impl Draws {
    pub fn new(rows: &Rows, outcome: Outcome, half_life_days: Option<f64>) -> Self {
        let chosen = sampled_rows(rows.len(), SAMPLED_ROWS);
        // Most large inputs have no draws, and the sample spares them a pass over all rows.
        if chosen.iter().all(|&row| rows.drawn_share(row, outcome) == Some(0.0)) {
            return Self::Never;
        }
        let Some(drawn) = rows.drawn_weight(outcome) else { return Self::Unknown };

        let decayed = half_life_days.and_then(|days| rows.decayed_weights(days));
        let weight = |row: usize| decayed.as_ref().map_or(rows.weight_of(row), |decayed| decayed[row]);
        let [drawn, total] = match &decayed {
            None => [drawn, rows.weight.as_deref().map_or(rows.len() as f64, vector::total)],
            Some(weights) => vector::sum(rows.len(), |row| {
                [weights[row] * rows.drawn_share(row, outcome).unwrap_or(0.0), weights[row]]
            }),
        };
        let mut sample = matrix::select(rows, &chosen, rows.items, |item| item);
        sample.weight = Some(chosen.iter().map(|&row| weight(row)).collect());
        Self::Seen { share: drawn / total, sample: Box::new(sample) }
    }

    /// The chance of a draw between equals at which the rows expect as many draws as they had.
    pub fn between_equals(&self, win_probability: impl Fn(&Rows, usize) -> f64 + Sync) -> Option<f64> {
        let (share, sample) = match self {
            Self::Unknown => return None,
            Self::Never => return Some(0.0),
            Self::Seen { share, sample } => (*share, sample),
        };
        let chances = vector::from_fn(sample.len(), |row| win_probability(sample, row));
        let expected_share = |even: f64| {
            let [drawn, total] = vector::sum(sample.len(), |row| {
                [sample.weight_of(row) * draw_probability(chances[row], even), sample.weight_of(row)]
            });
            drawn / total
        };
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(low, high);
            if expected_share(middle) < share {
                low = middle;
            } else {
                high = middle;
            }
        }
        Some(high)
    }
}

/// Every row, or one from each of `most` equal runs. A fixed stride could fall in step with a file's layout.
pub(super) fn sampled_rows(rows: usize, most: usize) -> Vec<usize> {
    let count = rows.min(most);
    let rng = CounterRng::new(0);
    let run_start = |run: usize| (run as u64 * rows as u64 / count as u64) as usize;
    let pick = |run: usize| {
        let length = run_start(run + 1) - run_start(run);
        run_start(run) + (rng.uniform(run as u64) * length as f64) as usize
    };
    (0..count).map(pick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chances_are_those_of_a_band_in_the_log_odds() {
        let logistic = |x: f64| 1.0 / (1.0 + (-x).exp());
        for band in [0.0, 0.01, 0.6, 3.0] {
            let even = 1.0 - 2.0 * logistic(-band);
            for gap in [-8.0, -1.0, 0.0, 0.3, 2.0, 30.0] {
                let (win, loss) = (logistic(gap - band), logistic(-gap - band));
                let draw = 1.0 - win - loss;
                assert!((draw_probability(win + draw / 2.0, even) - draw).abs() < 1e-12, "{band} {gap}");
            }
        }
    }
}
