//! How far a ranking is from the truth. Every measure takes O(n log n) time.
//!
//! ```
//! let accuracy = skewrank::metrics::evaluate(&[1.0, 3.0, 2.0], &[10.0, 20.0, 30.0])?;
//! assert_eq!(accuracy.max_displacement, 0.5);
//! # Ok::<(), skewrank::Error>(())
//! ```

mod distance;
mod item_scores;
mod order;
#[cfg(feature = "files")]
mod score_cells;
#[cfg(feature = "files")]
mod score_file;
mod top;

#[cfg(feature = "cli")]
pub(crate) use distance::unit;
pub use item_scores::{Evaluation, ItemScores, Upsets};
#[cfg(feature = "files")]
pub use score_file::ScoreFile;
pub(crate) use top::{check_top, share_of_top};

use crate::{Error, Result};

/// The measures of one ranking against true scores. Higher scores are better in both.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The largest error of a score over the largest true score, after matching length and sign.
    pub relative_max_error: f64,
    /// The same with Euclidean norms.
    pub relative_l2_error: f64,
    /// The largest of the [`displacements`].
    pub max_displacement: f64,
    /// Their mean, which is the share of all pairs that are in the wrong order.
    pub mean_displacement: f64,
    /// Kendall's tau-b, and 0 if all scores tie.
    pub kendall_tau: f64,
    /// Pearson's correlation, and 0 if all scores tie.
    pub correlation: f64,
}

impl Accuracy {
    /// In the order of [`NAMES`](Self::NAMES).
    pub(crate) fn from_values(values: [f64; 6]) -> Self {
        let [relative_max_error, relative_l2_error, max_displacement, mean_displacement, kendall_tau, correlation] =
            values;
        Self { relative_max_error, relative_l2_error, max_displacement, mean_displacement, kendall_tau, correlation }
    }

    /// The names of the measures, in the order of [`values`](Self::values).
    pub const NAMES: &[&str] = &[
        "relative_max_error",
        "relative_l2_error",
        "max_displacement",
        "mean_displacement",
        "kendall_tau",
        "correlation",
    ];

    /// The measures, for a table.
    pub fn values(&self) -> impl Iterator<Item = f64> + use<> {
        [
            self.relative_max_error,
            self.relative_l2_error,
            self.max_displacement,
            self.mean_displacement,
            self.kendall_tau,
            self.correlation,
        ]
        .into_iter()
    }
}

/// Measures `scores` against `truth`, item by item. Both are centred, so neither's zero or unit matters.
pub fn evaluate(scores: &[f64], truth: &[f64]) -> Result<Accuracy> {
    check(scores, truth)?;
    Ok(measure(scores, truth, &distance::centred(scores), &distance::centred(truth)))
}

/// For each item, the share of the other items whose order against it is wrong.
///
/// A pair that ties in `truth` is never wrong. A pair that ties only in `scores` is half wrong, like a coin toss.
pub fn displacements(scores: &[f64], truth: &[f64]) -> Result<Vec<f64>> {
    check(scores, truth)?;
    Ok(order::compare(scores, truth).displacements)
}

/// The share of the true `top` items that `scores` put among their first `top`.
///
/// Items that tie across that border in `scores` share the places left. Any that tie across it in `truth` are right.
pub fn top_share(scores: &[f64], truth: &[f64], top: usize) -> Result<f64> {
    check(scores, truth)?;
    check_top(top, truth.len())?;
    Ok(share_of_top(scores, truth, top))
}

/// The order of `scores` against `truth`, and the distance of `estimate` from `target`, as they stand.
pub(crate) fn measure(scores: &[f64], truth: &[f64], estimate: &[f64], target: &[f64]) -> Accuracy {
    let order = order::compare(scores, truth);
    let (relative_max_error, relative_l2_error) = distance::relative_errors(estimate, target);
    Accuracy {
        relative_max_error,
        relative_l2_error,
        max_displacement: order.displacements.iter().copied().fold(0.0, f64::max),
        mean_displacement: order.displacements.iter().sum::<f64>() / scores.len() as f64,
        kendall_tau: order.kendall_tau,
        correlation: distance::correlation(scores, truth),
    }
}

fn check(scores: &[f64], truth: &[f64]) -> Result<()> {
    if scores.len() != truth.len() {
        return Err(Error::data(format!("there are {} scores but {} true scores", scores.len(), truth.len())));
    }
    if !(2..u32::MAX as usize).contains(&scores.len()) {
        return Err(Error::data(format!("an order needs from 2 to {} items, not {}", u32::MAX - 1, scores.len())));
    }
    for (what, values) in [("score", scores), ("true score", truth)] {
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::data(format!("the {what} at index {at} is {}, not a finite number", values[at])));
        }
    }
    if truth.iter().all(|&score| score == truth[0]) {
        return Err(Error::data("the true scores are all equal, so there is no order to measure against"));
    }
    Ok(())
}
