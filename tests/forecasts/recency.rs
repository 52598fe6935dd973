//! Forward tests and the automatic half-life.

use skewrank::{Method, Options, Scale, compare, compare_forward, rank};

use crate::walks::{WALKS, Walks, read_dated};
use crate::workspace::{Workspace, numbers};

fn automatic() -> Options {
    let mut options = Options::default();
    options.auto_half_life = true;
    options
}

fn chosen(walks: Walks) -> f64 {
    rank(&walks.play().comparisons(), &automatic()).unwrap().report().half_life_days.unwrap()
}

#[test]
fn the_half_life_is_near_the_memory_of_a_kalman_filter() {
    for step in [0.05, 0.3] {
        // A steady filter forgets at the rate step * sqrt(games an item) / noise.
        let games_an_item = 2.0 * WALKS.games_a_week as f64 / WALKS.items as f64;
        let ideal = 7.0 * 2f64.ln() * WALKS.noise.unwrap() / (step * games_an_item.sqrt());
        let found = chosen(Walks { step, ..WALKS });
        assert!((ideal / 3.0..3.0 * ideal).contains(&found), "{found} against {ideal}");
    }
}

#[test]
fn steady_scores_get_little_or_no_decay() {
    for (seed, noise) in [(1, Some(1.5)), (2, None)] {
        assert!(chosen(Walks { step: 0.0, seed, noise, ..WALKS }) > 700.0);
    }
}

#[test]
fn the_chosen_span_given_back_gives_the_same_ranking() {
    let workspace = Workspace::new();
    workspace.write("games.csv", Walks { weeks: 40, step: 0.3, ..WALKS }.play().csv());
    workspace.output("rank games.csv --date date --half-life auto --method fewest-upsets");
    let run = workspace.run("rank games.csv --date date --half-life auto --report report.json");
    let report: serde_json::Value = serde_json::from_str(&workspace.read("report.json")).unwrap();
    let days = report["half_life_days"].as_f64().unwrap();
    assert!(run.stderr.contains(&format!("recency: a half-life of {days} days")), "{}", run.stderr);
    assert_eq!(workspace.output(&format!("rank games.csv --date date --half-life {days}d")), run.stdout);
}

#[test]
fn a_forward_test_cannot_see_the_future() {
    // A is ahead on the first two dates, and loses by more on the last.
    let rows = ["2020-01-01,A,B,1\n", "2020-02-01,A,B,1\n", "2020-03-01,A,B,-9\n"].map(|row| row.repeat(4));
    let games = read_dated(&format!("date,a,b,margin\n{}{}{}", rows[2], rows[0], rows[1]));
    let methods = [Method::LeastSquares];
    let forward = &compare_forward(&games, &methods, 5, &Options::default()).unwrap()[0];
    assert_eq!(forward.accuracy.value, 0.0);
    assert!((forward.margin_error.unwrap().value - 10.0).abs() < 1e-6);
    assert!(compare(&games, &methods, 4, &Options::default()).unwrap()[0].accuracy.value > 0.3);
}

#[test]
fn a_forward_test_rewards_recency_where_scores_drift() {
    let workspace = Workspace::new();
    workspace.write("games.csv", Walks { step: 0.2, ..WALKS }.play().csv());
    let table =
        |flags| workspace.output(&format!("compare games.csv --forward --date date --method least-squares {flags}"));
    let (plain, recent) = (table(""), table("--half-life auto"));
    assert!(numbers(&recent, "log_loss")[0] < numbers(&plain, "log_loss")[0] - 0.03, "{plain}{recent}");
    assert!(numbers(&recent, "half_life_days")[0] < 200.0);
}

#[test]
fn what_cannot_be_forecast_is_refused() {
    let workspace = Workspace::new();
    workspace.write("one.csv", "a,b,margin,date\nA,B,1,2020-01-01\nB,C,1,2020-01-01\n");
    workspace.write("new.csv", "a,b,margin,date\nA,B,1,2020-01-01\nB,C,1,2020-01-02\nC,D,1,2020-01-03\n");
    workspace.refuses("rank one.csv --date date --half-life auto", 1, "the same date");
    workspace.refuses("compare one.csv --date date --forward", 1, "the same date");
    workspace.refuses("compare one.csv --forward", 2, "add --date COL");
    workspace.refuses("rank new.csv --date date --half-life auto", 1, "--half-life 2y");
    workspace.refuses("rank new.csv --date date --half-life auto --method normalized", 2, "cannot honour --half-life");
}

#[test]
fn the_scale_of_the_scores_changes_no_figure_of_a_comparison() {
    let games = Walks { noise: None, weeks: 30, home_edge: 0.3, ..WALKS }.play().comparisons();
    for validate in [compare, compare_forward] {
        let figures = |scale| {
            let mut options = Options::default();
            options.scale = scale;
            options.home = true;
            let scores = validate(&games, &[], 3, &options).unwrap();
            scores.iter().map(|score| (score.method, score.accuracy, score.log_loss, score.upsets)).collect::<Vec<_>>()
        };
        let natural = figures(Scale::Natural);
        assert!(natural.len() > 1);
        assert_eq!(figures(Scale::Elo), natural);
    }
}

#[test]
fn the_summary_points_to_dates_that_are_not_used() {
    let workspace = Workspace::new();
    // The first rows, which are all that a preview sees, are of one day.
    let games = |last: &str| format!("Match Date,a,b,margin\n{}{last},A,B,2\n\n", "2001-03-04,A,B,1\n".repeat(500));
    let points_to_it = |flags: &str| {
        let run = workspace.run(&format!("rank games.csv {flags}"));
        assert_eq!(run.status, Some(0), "{}", run.stderr);
        run.stderr.contains("--date 1 would give today's scores")
    };
    workspace.write("games.csv", games("2020-01-01"));
    assert!(points_to_it(""));
    assert!(!points_to_it("--date 1"));
    assert!(!points_to_it("--date 1 --half-life 2y"));
    workspace.write("games.csv", games("2001-03-04"));
    assert!(!points_to_it(""));
}
