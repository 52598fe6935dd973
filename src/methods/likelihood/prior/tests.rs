//! The rule on each side of its thresholds, and its Lanczos runs beside a dense eigensolver.

use nalgebra::{DMatrix, DVector};

use super::*;
use crate::Options;
use crate::comparisons::Rows;
use crate::matrix::{Graph, Matrix};
use crate::parallel::{CounterRng, SingleProcess};
use crate::solver::{Budget, if_finished};

/// A thousand items with a noise of 1.
fn schedule(trend: Option<Trend>, slowest: f64, fast: f64) -> Schedule {
    Schedule {
        trend,
        items: 1000.0,
        has_cycles: true,
        slowest,
        noise: 1.0,
        total: 1.0,
        spread: 1.0,
        fast,
        fast_error: 0.05,
    }
}

#[test]
fn a_trend_is_put_down_to_matching_if_it_is_close_or_the_results_look_independent() {
    use PriorBasis::{FollowsResults, Matched, Unclear};
    for (eigenvalue, fast, hubs, expected) in [
        (0.069, 0.5, 9.0, Matched),
        (0.071, 0.5, 1.0, FollowsResults),
        (0.2, 0.84, 1.0, FollowsResults),
        (0.2, 0.86, 1.0, Matched),
        (0.2, 2.5, 1.0, Matched),
        (0.2, 2.7, 1.0, Unclear),
        (0.2, 1.0, 1.6, Matched),
        (0.2, 1.0, 1.8, Unclear),
    ] {
        let trend = Trend { eigenvalue, spread: 1.0, evidence: 100.0 };
        assert_eq!(cause_of(trend, &schedule(None, eigenvalue, fast), hubs), expected, "{eigenvalue} {fast} {hubs}");
    }
    let of_spread =
        |spread| cause_of(Trend { eigenvalue: 0.2, spread, evidence: 100.0 }, &schedule(None, 0.2, 2.0), 1.0);
    assert_eq!([of_spread(11.0), of_spread(11.5)], [Matched, FollowsResults]);
}

#[test]
fn each_doubt_has_its_cause() {
    let of_local = |evidence, fast| {
        matched(&schedule(Some(Trend { eigenvalue: 0.01, spread: 1.0, evidence }), 0.01, fast), 1.0).doubt
    };
    assert_eq!([of_local(8.0, 1.0), of_local(10.0, 1.0)], [Some(Doubt::FaintTrend), None]);
    assert_eq!([of_local(100.0, 0.84), of_local(100.0, 0.86)], [Some(Doubt::FollowsResults), None]);
    let plain = Choice::new(Prior::ridge(1.0), PriorBasis::Unrelated);
    let of_ridge = |slowest| unrelated(&schedule(None, slowest, 2.0), plain, 1.0, true).doubt;
    assert_eq!([of_ridge(0.008), of_ridge(0.01)], [Some(Doubt::WeakLinks), None]);
}

#[test]
fn the_bound_on_the_ridge_inverts_the_best_pairing_by_results() {
    for ridge in [0.03, 0.05, 0.1, 0.2, 0.5, 1.0f64] {
        let eigenvalue = 1.0 - (1.0 + ridge) * (1.0 - ridge * (1.0 / ridge).ln_1p());
        assert!((strongest_to_sort(eigenvalue) / ridge - 1.0).abs() < 0.33, "{ridge}");
    }
    assert_eq!(strongest_to_sort(0.55), f64::INFINITY);
}

/// Each of 300 items meets the next three, and is better than the one before by this `slope`.
fn band(slope: f64) -> Rows {
    let mut rows = Rows { items: 300, ..Rows::default() };
    for (a, b) in (0..300u32).flat_map(|a| (a + 1..300.min(a + 4)).map(move |b| (a, b))) {
        rows.first.push(b);
        rows.second.push(a);
        rows.margin.push(slope * f64::from(b - a) + CounterRng::new(1).normal(rows.margin.len() as u64));
    }
    rows
}

#[test]
fn the_slowest_mode_the_noise_and_the_fast_modes_are_those_of_a_dense_eigensolver() {
    for slope in [0.0, 0.2] {
        let rows = band(slope);
        let graph = Graph::new(Matrix::new(&rows), &SingleProcess);
        let options = Options::default();
        let budget = Budget::new(options.max_products, &options.progress);
        let problem = Problem::new(&SingleProcess, &options, &budget, &graph);
        let net: Vec<f64> = graph.totals.iter().map(|totals| totals.net).collect();
        let found = if_finished(Schedule::of(&problem, &net, graph.sums[1], false, false)).unwrap().flatten().unwrap();

        let root = |item: usize| graph.totals[item].weight.sqrt();
        let link = |a: usize, b: usize| f64::from((1..=3).contains(&a.abs_diff(b))) / (root(a) * root(b));
        let eigen = DMatrix::from_fn(300, 300, |a, b| f64::from(a == b) - link(a, b)).symmetric_eigen();
        let shares = eigen.eigenvectors.tr_mul(&DVector::from_fn(300, |item, _| net[item] / root(item)));
        let modes: Vec<_> = eigen.eigenvalues.iter().zip(&shares).filter(|(value, _)| **value > 1e-9).collect();
        let sum =
            |term: fn(f64, f64) -> f64| modes.iter().map(|&(&value, &share)| term(value, share * share)).sum::<f64>();
        let noise = (graph.sums[1] - sum(|value, square| square / value)) / (rows.len() - 299) as f64;
        assert!((found.noise / noise - 1.0).abs() < 0.005);
        assert!(
            (found.fast / (sum(|value, square| value * value * square) / sum(|value, _| value.powi(3))) - 1.0).abs()
                < 0.1
        );
        let slowest = modes.iter().map(|(value, _)| **value).fold(f64::MAX, f64::min);
        assert_eq!(found.trend.is_some(), slope > 0.0);
        assert!(found.trend.is_none() || (found.slowest / slowest - 1.0).abs() < 0.02);
    }
}
