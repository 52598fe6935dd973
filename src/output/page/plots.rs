//! The figures behind the small plots. They cover all items, also where the page keeps only the top rows.

use serde::Serialize;

use crate::Ranking;
use crate::ranking::{Calibration, counted};

const MOST_BINS: usize = 30;

/// With a largest count this many times the median, a linear axis would put nearly all items in one bin.
const LONG_TAIL: f64 = 10.0;

/// A logarithmic axis spans this many powers of ten at least, and at most. Smaller counts go in its first bin.
const DECADES: (f64, f64) = (1.0, 6.0);
const BINS_A_DECADE: f64 = 5.0;

#[derive(Serialize)]
pub(super) struct Plot {
    title: &'static str,
    caption: String,
    shape: Shape,
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Shape {
    /// On a logarithmic axis, the borders are exponents of 10.
    Histogram {
        axis: &'static str,
        borders: Vec<f64>,
        counts: Vec<usize>,
        is_logarithmic: bool,
    },
    Points {
        points: Vec<[f64; 2]>,
        is_chance: bool,
    },
}

pub(super) fn of_ranking(ranking: &Ranking, calibration: Option<Calibration>) -> Vec<Plot> {
    let Some(first) = ranking.iter().next() else { return Vec::new() };
    let report = ranking.report();
    let scores: Vec<f64> =
        ranking.iter().take_while(|line| line.component == first.component).map(|line| line.score).collect();
    let among = if report.components.len() > 1 { format!(" of component {}", first.component) } else { String::new() };
    let mut plots = vec![
        Plot {
            title: "Scores",
            caption: format!(
                "The {}{among}. Where they crowd, small gaps decide the order.",
                counted(scores.len(), "item")
            ),
            shape: linear_histogram(report.units.axis_label(), &scores, 0.0),
        },
        comparisons(ranking.iter().map(|line| line.comparisons).collect()),
    ];
    plots.extend(calibration.map(|calibration| predictions(calibration, report.comparisons)));
    plots
}

fn comparisons(mut counts: Vec<f64>) -> Plot {
    const AXIS: &str = "comparisons";
    counts.sort_unstable_by(f64::total_cmp);
    let [least, median, most] = [0, counts.len() / 2, counts.len() - 1].map(|place| counts[place]);
    let shape = if most > LONG_TAIL * median && most.is_finite() {
        let top = most.log10();
        let bottom = least.log10().clamp(top - DECADES.1, top - DECADES.0).floor();
        let exponents: Vec<f64> = counts.iter().map(|count| count.log10()).collect();
        histogram(AXIS, &exponents, bottom, 1.0 / BINS_A_DECADE, true)
    } else {
        let are_whole = counts.iter().all(|count| count.fract() == 0.0);
        linear_histogram(AXIS, &counts, if are_whole { 1.0 } else { 0.0 })
    };
    let [least, median] = [least, median].map(super::facts::weighted_count);
    let caption = format!("The typical item has {median}, and the least seen {least}. Few make a score less sure.");
    Plot { title: "Comparisons an item", caption, shape }
}

fn predictions(Calibration { points, is_chance, rows, .. }: Calibration, comparisons: usize) -> Plot {
    let sampled =
        if rows < comparisons { format!(" From a sample of {}.", counted(rows, "comparison")) } else { String::new() };
    let caption = format!(
        "Each dot is a group of similar pairings, from the favourite's side. Dots on the line came out as predicted.{sampled}"
    );
    Plot { title: "Predicted against observed", caption, shape: Shape::Points { points, is_chance } }
}

/// The bins have a round width, of `least_width` or more.
fn linear_histogram(axis: &'static str, values: &[f64], least_width: f64) -> Shape {
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let bins = (2 * values.len().isqrt()).min(MOST_BINS) as f64;
    let size = low.abs().max(high.abs());
    // Values that differ by rounding alone are one value.
    let rough = if high - low > 1e-9 * size { high / bins - low / bins } else { size / 10.0 };
    let rough = if rough.is_normal() { rough.max(least_width) } else { 1.0 };
    let decade = 10f64.powi(rough.log10().floor() as i32);
    let width = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade).find(|&width| width >= rough);
    let width = width.unwrap_or(10.0 * decade);
    histogram(axis, values, (low / width).floor() * width, width, false)
}

fn histogram(axis: &'static str, values: &[f64], start: f64, width: f64, is_logarithmic: bool) -> Shape {
    let mut counts = Vec::new();
    for value in values {
        let bin = ((value / width - start / width) as usize).min(2 * MOST_BINS);
        counts.resize(counts.len().max(bin + 1), 0);
        counts[bin] += 1;
    }
    let borders = (0..=counts.len()).map(|bin| (start + bin as f64 * width).clamp(f64::MIN, f64::MAX)).collect();
    Shape::Histogram { axis, borders, counts, is_logarithmic }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn each_value_is_counted_in_its_bin(
            values in prop::collection::vec(-1.0..3.0f64, 1..400),
            exponent in -200..200,
        ) {
            let values: Vec<f64> = values.iter().map(|value| value * 10f64.powi(exponent)).collect();
            let Shape::Histogram { borders, counts, .. } = linear_histogram("", &values, 0.0) else { unreachable!() };
            let within = |bin: &[f64]| values.iter().filter(|value| (bin[0]..bin[1]).contains(value)).count();
            prop_assert!(counts.len() <= MOST_BINS + 1 && counts.iter().sum::<usize>() == values.len());
            prop_assert_eq!(borders.windows(2).map(within).collect::<Vec<_>>(), counts);
        }
    }
}
