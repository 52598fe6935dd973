//! The chances of a draw and of an outright win.

use skewrank::{Comparisons, Method, Options, rank};

use crate::random::{Random, logistic};
use crate::workspace::{Workspace, column, numbers};

#[test]
fn a_band_of_draws_is_recovered_from_more_rows_than_are_sampled() {
    const BAND: f64 = 0.6;
    let mut random = Random::new(1);
    let truth: Vec<f64> = random.normals(10).iter().map(|score| 0.7 * score).collect();
    let chances = |a: usize, b: usize| [logistic(truth[a] - truth[b] - BAND), logistic(truth[b] - truth[a] - BAND)];
    let game = |_| {
        let (a, b) = random.pair(truth.len());
        let ([win, loss], luck) = (chances(a, b), random.uniform());
        (a as u32, b as u32, f64::from(luck < win) - f64::from(luck > 1.0 - loss))
    };
    let games = Comparisons::from_indices(truth.len(), (0..100_000).map(game)).unwrap();
    let mut options = Options::default();
    options.method = Method::BradleyTerry;
    let ranking = rank(&games, &options).unwrap();
    for b in 1..truth.len() {
        let (found, [win, loss]) = (ranking.predict("0", &b.to_string()).unwrap(), chances(0, b));
        assert!((found.outright_win_probability.unwrap() - win).abs() < 0.015, "{found:?} against {win}");
        assert!((found.draw_probability.unwrap() - (1.0 - win - loss)).abs() < 0.015, "{found:?}");
    }
}

fn predict(rows: &str, flags: &str) -> String {
    let workspace = Workspace::new();
    workspace.write("games.csv", rows.replace("; ", "\n"));
    workspace.output(&format!("predict games.csv --pair A B --pair B A {flags}"))
}

#[track_caller]
fn assert_chances(table: &str, name: &str, expected: [f64; 2]) {
    let found = numbers(table, name);
    assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6), "{table}");
}

#[test]
fn one_pair_gets_its_own_frequencies() {
    let table = predict("left,right,winner,weight; A,B,left,5; A,B,tie,3; A,B,right,2", "--prior 0 --weight weight");
    assert_chances(&table, "win_probability", [0.65, 0.35]);
    assert_chances(&table, "draw_probability", [0.3, 0.3]);
    assert_chances(&table, "outright_win_probability", [0.5, 0.2]);
}

#[test]
fn no_draws_and_only_draws() {
    assert_chances(&predict("A,B,1; A,B,-2; A,B,3", ""), "draw_probability", [0.0, 0.0]);
    assert_chances(&predict("A,B,0; B,C,0", ""), "draw_probability", [1.0, 1.0]);
}

#[test]
fn old_draws_fade_with_the_half_life() {
    let rows = "a,b,margin,date; A,B,0,2020-01-01; A,B,1,2020-01-11; A,B,-1,2020-01-11";
    assert_chances(&predict(rows, "--date date --half-life 10d"), "draw_probability", [0.2, 0.2]);
}

#[test]
fn shares_of_a_win_give_no_chance_of_a_draw() {
    let table = predict("team1,team2,result; A,B,0.7; A,B,0.5", "--winner result");
    assert_eq!(column(&table, "draw_probability"), ["", ""]);
}
