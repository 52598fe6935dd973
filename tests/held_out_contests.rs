//! The standard errors of `compare` on contests of many.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use skewrank::{Comparisons, Estimate, Method, Options, compare};

const ENTRANTS: usize = 12;
const RACES: usize = 150;
const SEEDS: u64 = 200;

/// Races by the Plackett-Luce model: each entrant's strength plus Gumbel noise decides the order.
fn races(seed: u64) -> Comparisons {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut entry = |entrant: usize| {
        let luck = -(-random.random::<f64>().ln()).ln();
        (entrant.to_string(), -(0.3 * entrant as f64 + luck))
    };
    Comparisons::from_contests((0..RACES).map(|_| (0..ENTRANTS).map(&mut entry).collect::<Vec<_>>())).unwrap()
}

/// The mean standard error over the standard deviation of the values.
fn stated_over_seen(estimates: &[Estimate]) -> f64 {
    let count = estimates.len() as f64;
    let mean = estimates.iter().map(|estimate| estimate.value).sum::<f64>() / count;
    let variance = estimates.iter().map(|estimate| (estimate.value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let stated = estimates.iter().map(|estimate| estimate.standard_error).sum::<f64>() / count;
    stated / variance.sqrt()
}

#[test]
fn standard_errors_match_the_spread_over_seeds() {
    let mut accuracies = Vec::new();
    let mut log_losses = Vec::new();
    for seed in 0..SEEDS {
        let scores = compare(&races(seed), &[Method::BradleyTerry], 5, &Options::default()).unwrap();
        accuracies.push(scores[0].accuracy);
        log_losses.push(scores[0].log_loss.unwrap());
    }
    // The spread of 200 values is itself known to within 5%.
    for estimates in [accuracies, log_losses] {
        let ratio = stated_over_seen(&estimates);
        assert!((0.85..1.15).contains(&ratio), "{ratio}");
    }
}

#[test]
#[cfg(feature = "files")]
fn one_tested_contest_has_no_spread_to_tell_methods_apart() {
    let mut file = "race,date,driver,place\n".to_owned();
    for race in 1..=3 {
        for place in 1..=6 {
            file += &format!("{race},2024-01-0{race},d{place},{place}\n");
        }
    }
    let mut reading = skewrank::input::ReadOptions::default();
    reading.contest = vec!["race".into()];
    reading.entrant = Some("driver".into());
    reading.place = Some("place".into());
    reading.date = Some("date".into());
    let races = skewrank::input::read_bytes("races.csv", file.as_bytes(), &reading).unwrap();
    let methods = [Method::BradleyTerry, Method::LeastSquares];
    for score in skewrank::compare_forward(&races, &methods, 2, &Options::default()).unwrap() {
        assert_eq!((score.accuracy.value, score.accuracy.standard_error), (1.0, f64::INFINITY));
        assert_eq!(score.verdict, skewrank::Verdict::Tied);
    }
}
