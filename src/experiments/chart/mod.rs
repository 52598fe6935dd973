//! Pictures of any table of runs: curves with bands, or heat maps, of one measure.

mod draw;
mod layout;
mod runs;

pub(crate) use draw::Chart;
pub(crate) use layout::{Choices, Layout};
pub(crate) use runs::Runs;

use crate::plot::{Axis, Point};

/// A column's name beside a value.
pub(super) fn symbol(column: &str) -> &str {
    match column {
        "eta" => "η",
        "snr" => "SNR",
        other => other,
    }
}

/// A column's name on an axis.
pub(super) fn label(column: &str) -> String {
    match column {
        "n" => "items n".into(),
        "p" => "probability of observing a pair, p".into(),
        "density" => "density, p n / ln n".into(),
        "snr" => "signal-to-noise ratio, SNR".into(),
        "eta" => "share of good margins, η".into(),
        other => other.replace('_', " ").replace("kendall", "Kendall").replace(" l2 ", " L2 "),
    }
}

/// The axis for the `points` of a `measure`.
pub(super) fn value_axis(measure: &str, label: String, points: &[Point]) -> Axis {
    let (low, high) = points.iter().fold((f64::INFINITY, 0f64), |(low, high), at| (low.min(at.y), high.max(at.y)));
    let unbounded = ["relative_max_error", "products", "seconds", "density"].contains(&measure);
    // An exact result has an error of mere rounding, which would stretch a logarithmic axis over nothing.
    if unbounded && low > 1e-6 && high > 5.0 * low {
        Axis::around_positive(label, points.iter().flat_map(|at| at.reach().map(|end| end.max(at.y / 2.0))))
    } else {
        Axis::around(label, points.iter().flat_map(Point::reach))
    }
}

/// The colours for the `means` of a `measure`.
pub(super) fn colour_scale(measure: &str, label: String, means: impl Iterator<Item = f64>) -> Axis {
    let (low, high) = means.fold((0f64, 0f64), |(low, high), mean| (low.min(mean), high.max(mean)));
    // Beyond 1 the scores are useless, and such cells would take all the colours from the rest.
    Axis::linear(label, low, if measure == "relative_max_error" { high.min(1.0) } else { high })
}
