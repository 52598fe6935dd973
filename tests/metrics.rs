//! The fast measures against their definitions.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use skewrank::metrics::{displacements, evaluate};

fn sign(difference: f64) -> f64 {
    if difference == 0.0 { 0.0 } else { difference.signum() }
}

fn slow_displacements(scores: &[f64], truth: &[f64]) -> Vec<f64> {
    let n = scores.len();
    let wrong = |i: usize, j: usize| match (sign(truth[i] - truth[j]), sign(scores[i] - scores[j])) {
        (0.0, _) => 0.0,
        (right, given) => (right - given).abs() / 2.0,
    };
    (0..n).map(|i| (0..n).map(|j| wrong(i, j)).sum::<f64>() / (n - 1) as f64).collect()
}

fn slow_tau(scores: &[f64], truth: &[f64]) -> f64 {
    let signs =
        |values: &[f64]| values.iter().flat_map(|a| values.iter().map(move |b| sign(a - b))).collect::<Vec<_>>();
    cosine(&signs(scores), &signs(truth))
}

fn cosine(a: &[f64], b: &[f64]) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    if dot(a, a) == 0.0 { 0.0 } else { dot(a, b) / (dot(a, a) * dot(b, b)).sqrt() }
}

fn centred(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| value - values.iter().sum::<f64>() / values.len() as f64).collect()
}

fn close(found: f64, expected: f64) -> bool {
    (found - expected).abs() < 1e-9
}

/// Few distinct values make ties of every kind common.
fn scores_and_truth() -> impl Strategy<Value = (Vec<f64>, Vec<f64>)> {
    (1..30, 1..30)
        .prop_flat_map(|(a, b): (i32, i32)| prop::collection::vec((-a..a, -b..b), 2..40))
        .prop_map(|pairs| pairs.into_iter().map(|(a, b)| (f64::from(a), f64::from(b))).unzip())
        .prop_filter("the truth has an order", |(_, truth): &(Vec<f64>, Vec<f64>)| truth.iter().any(|&t| t != truth[0]))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn order_measures_match_brute_force((scores, truth) in scores_and_truth()) {
        let (found, expected) = (evaluate(&scores, &truth).unwrap(), slow_displacements(&scores, &truth));
        prop_assert_eq!(&displacements(&scores, &truth).unwrap(), &expected);
        prop_assert!(close(found.max_displacement, expected.iter().copied().fold(0.0, f64::max)));
        prop_assert!(close(found.mean_displacement, expected.iter().sum::<f64>() / scores.len() as f64));
        prop_assert!(close(found.kendall_tau, slow_tau(&scores, &truth)));
        prop_assert!(close(found.correlation, cosine(&centred(&scores), &centred(&truth))));
    }

    #[test]
    fn unit_and_zero_do_not_matter((scores, truth) in scores_and_truth(), power in -300..300) {
        let moved: Vec<f64> = scores.iter().map(|score| (score + 100.0) * 10f64.powi(power)).collect();
        let (before, after) = (evaluate(&scores, &truth).unwrap(), evaluate(&moved, &truth).unwrap());
        prop_assert!(before.values().zip(after.values()).all(|(a, b)| close(a, b)), "{before:?} {after:?}");
    }
}

#[test]
fn errors_of_a_swap_match_the_hand_calculation() {
    // Centred: (-1.5, 0.5, -0.5, 1.5) against (-1.5, -0.5, 0.5, 1.5), both of length sqrt(5).
    let found = evaluate(&[1.0, 3.0, 2.0, 4.0], &[1.0, 2.0, 3.0, 4.0]).unwrap();
    let expected = [1.0 / 1.5, (2.0f64 / 5.0).sqrt(), 1.0 / 3.0, 1.0 / 6.0, 4.0 / 6.0, 0.8];
    assert!(found.values().zip(expected).all(|(a, b)| close(a, b)), "{found:?}");
}

#[test]
fn tau_matches_the_example_in_scipys_manual() {
    let found = evaluate(&[12.0, 2.0, 1.0, 12.0, 2.0], &[1.0, 4.0, 7.0, 1.0, 0.0]).unwrap();
    assert!(close(found.kendall_tau, -0.471_404_520_791));
}

#[test]
fn a_reversed_ranking_has_no_relative_error_but_the_worst_order() {
    let found = evaluate(&[9.0, 8.0, 5.0], &[1.0, 2.0, 5.0]).unwrap();
    assert!(found.values().zip([0.0, 0.0, 1.0, 1.0, -1.0, -1.0]).all(|(a, b)| close(a, b)), "{found:?}");
}

#[test]
fn tied_scores_count_as_no_information() {
    for scores in [[0.0, -0.0, 0.0], [0.1; 3]] {
        let found = evaluate(&scores, &[1.0, 2.0, 5.0]).unwrap();
        assert!(found.values().zip([1.0, 1.0, 0.5, 0.5, 0.0, 0.0]).all(|(a, b)| close(a, b)), "{found:?}");
    }
}

#[test]
fn input_without_an_answer_is_refused() {
    let message = |scores: &[f64], truth: &[f64]| evaluate(scores, truth).unwrap_err().to_string();
    assert!(message(&[1.0, 2.0], &[1.0]).contains("2 scores but 1 true"));
    assert!(message(&[1.0], &[1.0]).contains("from 2"));
    assert!(message(&[1.0, f64::NAN], &[1.0, 2.0]).contains("index 1 is NaN"));
    assert!(message(&[1.0, 2.0], &[3.0, 3.0]).contains("all equal"));
}

#[test]
fn the_top_share_counts_leaders_and_splits_ties() {
    let truth = [5.0, 4.0, 3.0, 2.0, 1.0];
    for (scores, truth, top, expected) in [
        ([9.0, 1.0, 8.0, 2.0, 0.0], truth, 1, 1.0),
        ([9.0, 1.0, 8.0, 2.0, 0.0], truth, 2, 0.5),
        ([9.0, 1.0, 8.0, 2.0, 0.0], truth, 5, 1.0),
        ([1.0, 2.0, 3.0, 4.0, 5.0], truth, 2, 0.0),
        ([0.0, -0.0, 0.0, -0.0, 0.0], truth, 2, 0.4),
        ([9.0, 1.0, 1.0, 1.0, 1.0], truth, 2, 0.625),
        ([9.0, 0.0, 0.0, 8.0, 0.0], [5.0, 2.0, 2.0, 2.0, 1.0], 2, 1.0),
        ([0.0, 9.0, 0.0, 8.0, 0.0], [5.0, 2.0, 2.0, 2.0, 1.0], 2, 0.5),
    ] {
        assert_eq!(skewrank::metrics::top_share(&scores, &truth, top).unwrap(), expected, "{scores:?} {top}");
    }
    assert!([0, 6].iter().all(|&top| skewrank::metrics::top_share(&truth, &truth, top).is_err()));
}
