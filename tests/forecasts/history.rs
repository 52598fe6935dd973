//! Scores over time.

use nalgebra::{DMatrix, DVector};
use skewrank::{History, HistoryOptions, Options, history, rank};

use crate::random::logistic;
use crate::walks::{FIRST_DAY, Played, WALKS, Walks, read_dated};
use crate::workspace::{Workspace, column, numbers};

fn fit(played: &Played) -> History {
    let found = history(&played.comparisons(), &Options::default(), &HistoryOptions::default()).unwrap();
    assert!(found.report().converged);
    found
}

/// Each point's week and item, its score and its band.
fn points(history: &History) -> impl Iterator<Item = (usize, usize, f64, [f64; 2])> {
    history.iter().flat_map(|own| {
        let item = own.item[1..].parse().unwrap();
        let week = |day: f64| ((day - FIRST_DAY) / 7.0) as usize;
        own.points.iter().map(move |point| (week(point.day), item, point.score, [point.score_low, point.score_high]))
    })
}

/// Elo's ratings after each week, for margins or for wins.
fn elo(walks: Walks, played: &Played, gain: f64) -> Vec<Vec<f64>> {
    let mut ratings = vec![0.0; walks.items];
    let after = |week: &[crate::walks::Game]| {
        for game in week {
            let (a, b) = game.items;
            let gap = ratings[a] - ratings[b];
            let expected = if walks.noise.is_some() { gap } else { 2.0 * logistic(gap) - 1.0 };
            ratings[a] += gain * (game.margin - expected);
            ratings[b] -= gain * (game.margin - expected);
        }
        ratings.clone()
    };
    played.games.chunks(walks.games_a_week).map(after).collect()
}

#[test]
fn histories_are_nearer_the_truth_than_a_static_fit_or_elo_and_their_bands_cover() {
    let cases = [
        WALKS,
        Walks { noise: None, games_a_week: 60, seed: 2, ..WALKS },
        Walks { items: 300, games_a_week: 80, step: 0.15, seed: 3, ..WALKS },
        Walks { items: 120, games_a_week: 100, reach: Some(15), seed: 4, ..WALKS },
        Walks { step: 0.03, weeks: 300, seed: 5, ..WALKS },
    ];
    for walks in cases {
        let played = walks.play();
        let found = fit(&played);
        let count = points(&found).count() as f64;
        let error = |score: &dyn Fn(usize, usize, f64) -> f64| {
            let squares = points(&found).map(|(week, item, own, _)| score(week, item, own) - played.truth[week][item]);
            (squares.map(|error| error * error).sum::<f64>() / count).sqrt()
        };
        let own = error(&|_, _, own| own);
        let ranking = rank(&played.comparisons(), &Options::default()).unwrap();
        let fixed = error(&|_, item, _| ranking.score(&format!("p{item}")).unwrap());
        let elo_errors = [0.02, 0.04, 0.06, 0.09, 0.13, 0.2, 0.3].map(|gain| {
            let ratings = elo(walks, &played, gain);
            error(&|week, item, _| ratings[week][item])
        });
        let best_elo = elo_errors.into_iter().fold(f64::MAX, f64::min);
        let covered =
            points(&found).filter(|&(week, item, _, [low, high])| (low..high).contains(&played.truth[week][item]));
        let coverage = covered.count() as f64 / count;
        let drift = found.report().drift / (walks.step * (365.25f64 / 7.0).sqrt());
        println!(
            "error {own:.3}, static {fixed:.3}, Elo {best_elo:.3}; coverage {coverage:.3}; drift ratio {drift:.2}"
        );
        assert!(own < fixed && own < best_elo);
        assert!((0.90..=0.98).contains(&coverage));
        assert!((0.8..1.25).contains(&drift));
    }
}

#[test]
fn the_scores_are_those_of_a_dense_smoother() {
    const PRIOR: f64 = 0.7;
    const DRIFT: f64 = 2.0;
    let walks = Walks { items: 5, weeks: 12, games_a_week: 4, home_edge: 0.5, ..WALKS };
    let played = walks.play();
    let mut options = Options::default();
    options.prior = Some(PRIOR);
    options.home = true;
    let mut own = HistoryOptions::default();
    own.drift = Some(DRIFT);
    let found = history(&played.comparisons(), &options, &own).unwrap();

    // Every item has a score in every week, and the last unknown is the home edge.
    let edge = walks.items * walks.weeks;
    let at = |week: usize, item: usize| week * walks.items + item;
    let mut matrix = DMatrix::zeros(edge + 1, edge + 1);
    let mut rhs = DVector::zeros(edge + 1);
    let mut observe = |terms: &[(usize, f64)], value: f64, weight: f64| {
        let row = terms.iter().fold(DVector::zeros(edge + 1), |mut row, &(unknown, factor)| {
            row[unknown] = factor;
            row
        });
        matrix += weight * &row * row.transpose();
        rhs += weight * value * row;
    };
    for game in &played.games {
        let (a, b) = game.items;
        observe(&[(at(game.week, a), 1.0), (at(game.week, b), -1.0), (edge, 1.0)], game.margin, 1.0);
    }
    observe(&[(edge, 1.0)], 0.0, PRIOR);
    let step_weight = found.report().noise.unwrap().powi(2) / (DRIFT * DRIFT * 7.0 / 365.25);
    for item in 0..walks.items {
        let debut = played.games.iter().find(|game| game.items.0 == item || game.items.1 == item).unwrap().week;
        observe(&[(at(debut, item), 1.0)], 0.0, PRIOR);
        (1..walks.weeks)
            .for_each(|week| observe(&[(at(week, item), 1.0), (at(week - 1, item), -1.0)], 0.0, step_weight));
    }
    let expected = matrix.cholesky().unwrap().solve(&rhs);
    assert!(points(&found).all(|(week, item, score, _)| (score - expected[at(week, item)]).abs() < 1e-6));
    assert!((found.report().home_edge.unwrap() - expected[edge]).abs() < 1e-6);
}

#[test]
fn without_drift_a_history_has_the_scores_and_the_edge_of_a_ranking() {
    let games = Walks { noise: None, weeks: 30, home_edge: 0.4, ..WALKS }.play().comparisons();
    let mut own = HistoryOptions::default();
    own.drift = Some(0.0);
    for prior in [0.5, 200.0] {
        let mut options = Options::default();
        options.home = true;
        options.prior = Some(prior);
        let (found, ranking) = (history(&games, &options, &own).unwrap(), rank(&games, &options).unwrap());
        assert!(found.report().converged);
        assert!(
            points(&found)
                .all(|(_, item, score, _)| (score - ranking.score(&format!("p{item}")).unwrap()).abs() < 1e-6)
        );
        assert!((found.report().home_edge.unwrap() - ranking.report().home_edge.unwrap()).abs() < 1e-6);
    }
}

#[test]
fn the_drift_is_at_the_peak_of_the_dense_marginal_likelihood() {
    let walks = Walks { items: 12, weeks: 25, games_a_week: 12, step: 0.4, noise: Some(1.0), ..WALKS };
    let played = walks.play();
    let report = fit(&played).report().clone();
    let games = &played.games;
    let margins = DVector::from_fn(games.len(), |k, _| games[k].margin);
    // Two scores of one item covary by the variance of its start and of the steps that they share.
    let deviance = |drift: f64| {
        let covariance = DMatrix::from_fn(games.len(), games.len(), |j, k| {
            let ((a, b), (c, d)) = (games[j].items, games[k].items);
            let overlap = f64::from(a == c) + f64::from(b == d) - f64::from(a == d) - f64::from(b == c);
            let shared = 1.0 + drift * drift * games[j].week.min(games[k].week) as f64 * 7.0 / 365.25;
            overlap * shared + f64::from(j == k) * report.noise.unwrap().powi(2)
        });
        let factor = covariance.cholesky().unwrap();
        factor.ln_determinant() + margins.dot(&factor.solve(&margins))
    };
    let [lower, own, higher] = [0.8, 1.0, 1.25].map(|factor| deviance(factor * report.drift));
    assert!(own < lower && own < higher, "{lower} {own} {higher}");
}

#[test]
fn a_heavy_row_does_not_pass_for_repeats_that_agree() {
    let games = Walks { items: 30, weeks: 12, ..WALKS }.play().csv();
    let weighted: String = games.lines().skip(1).map(|line| format!("{line},25\n")).collect();
    let workspace = Workspace::new();
    workspace.write("games.csv", format!("date,a,b,margin,weight\n{weighted}"));
    workspace.output("history games.csv --date date --weight weight --report report.json");
    let report: serde_json::Value = serde_json::from_str(&workspace.read("report.json")).unwrap();
    // The noise is that of a row of weight 1.
    assert!((report["noise"].as_f64().unwrap() / (5.0 * WALKS.noise.unwrap()) - 1.0).abs() < 0.15, "{report}");
}

#[test]
fn anchors_that_the_games_contradict_are_still_held() {
    let workspace = Workspace::new();
    workspace.write(
        "games.csv",
        "a,b,margin,date\nA,B,0,2020-01-01\nB,C,0,2020-02-01\nA,C,0,2020-03-01\nA,B,0,2020-04-01\nB,C,0,2020-04-01\n",
    );
    let table = workspace.output("history games.csv --date date --drift 1 --anchor A=2 --anchor C=0 --item B");
    assert!(numbers(&table, "score").iter().all(|score| (0.0..2.0).contains(score)), "{table}");
    // With one anchor there is nothing to fit, and with all three nothing to move.
    for anchors in ["--anchor A=0.3", "--home --method bradley-terry --anchor A=0.3 --anchor B=1.1 --anchor C=-0.7"] {
        let table = workspace.output(&format!("history games.csv --date date --item A {anchors}"));
        assert_eq!(numbers(&table, "score"), [0.3; 3]);
    }
}

#[test]
fn steady_scores_stay_nearly_flat() {
    let found = fit(&Walks { step: 0.0, ..WALKS }.play());
    assert!(found.report().drift < 0.15, "{}", found.report());
}

#[test]
fn neither_threads_nor_units_nor_the_order_of_rows_matter() {
    let workspace = Workspace::new();
    let mut played = Walks { weeks: 30, step: 0.3, ..WALKS }.play();
    workspace.write("games.csv", played.csv());
    let plain = workspace.output("history games.csv --date date --threads 1");
    assert_eq!(workspace.output("history games.csv --date date --threads 3"), plain);
    played.games.reverse();
    for factor in [1.0, 1e100, 1e-100] {
        let mut scaled = played.clone();
        scaled.games.iter_mut().for_each(|game| game.margin *= factor);
        workspace.write("scaled.csv", scaled.csv());
        let table = workspace.output("history scaled.csv --date date");
        assert_eq!(column(&table, "item"), column(&plain, "item"));
        for name in ["score", "score_high"] {
            let mut pairs = numbers(&table, name).into_iter().zip(numbers(&plain, name));
            assert!(pairs.all(|(found, plain)| (found / factor - plain).abs() < 1e-4), "{factor} {name}");
        }
    }
}

#[test]
fn the_command_writes_the_chosen_items_and_draws_them() {
    let workspace = Workspace::new();
    let rows = ["2020-01-05,<b>,Bo,3", "2020-01-05,Bo,Cy,1", "2021-06-01,<b>,Bo,2", "2021-06-01,<b>,Cy,4"];
    workspace.write("games.csv", format!("date,a,b,margin\n{}\n", rows.join("\n")));
    let run = |flags: &str| workspace.output(&format!("history games.csv --date date {flags}"));
    let table = run("--plot all.svg");
    assert!(table.starts_with("item,date,score,score_low,score_high\n<b>,2020-01-05,"));
    assert_eq!(column(&table, "item"), ["<b>", "<b>", "Bo", "Bo", "Cy", "Cy"]);
    assert_eq!(workspace.read("all.svg").matches("<polygon").count(), 3);
    assert!(workspace.read("all.svg").contains("&lt;b&gt;"));
    assert_eq!(column(&run("--top 1"), "date"), ["2020-01-05", "2021-06-01"]);
    assert_eq!(column(&run("--item Cy --plot one.svg"), "item"), ["Cy", "Cy"]);
    assert_eq!(workspace.read("one.svg").matches("<polygon").count(), 1);
    assert!(!run("--min-comparisons 3").contains("Cy"));
}

#[test]
fn odd_data_gets_finite_bands_and_its_warnings() {
    let cases = [
        "A,B,0,2020-01-01,1; A,B,0,2021-01-01,1",
        "A,B,1,2020-01-01,1; A,B,1,2021-01-01,1; C,D,5,2020-01-01,1",
        "A,B,1,2020-01-01,1e9; B,C,1,2020-01-02,1e-9; A,B,-1,2021-01-01,1; C,A,2,2021-01-01,1",
        "A,B,1,2020-01-01 10:00:00,1; A,B,3,2020-01-01 10:05:00,1",
    ];
    let workspace = Workspace::new();
    for (rows, method) in cases.into_iter().flat_map(|rows| [(rows, "least-squares"), (rows, "bradley-terry")]) {
        workspace.write("games.csv", format!("a,b,margin,date,weight\n{}\n", rows.replace("; ", "\n")));
        let run = workspace.run(&format!("history games.csv --date date --weight weight --method {method}"));
        assert_eq!(run.status, Some(0), "{rows} {method}: {}", run.stderr);
        let [low, high] = ["score_low", "score_high"].map(|name| numbers(&run.stdout, name));
        assert!(low.iter().zip(high).all(|(low, high)| low.is_finite() && *low <= high), "{}", run.stdout);
        assert_eq!(run.stderr.contains("no comparison links"), rows.contains('D'));
    }
}

#[test]
fn a_starved_history_says_so() {
    let mut options = Options::default();
    options.max_products = 10;
    let found = history(&WALKS.play().comparisons(), &options, &HistoryOptions::default()).unwrap();
    assert!(!found.report().converged && found.report().products <= 10, "{:?}", found.report());
    assert!(found.report().warnings[0].to_string().contains("not converged"));
}

#[test]
fn what_has_no_history_is_refused() {
    let workspace = Workspace::new();
    workspace.write("one.csv", "a,b,margin,date\nA,B,1,2020-01-01\nB,C,1,2020-01-01\n");
    workspace.write("two.csv", "a,b,margin,date\nAsh,Birch,1,2020-01-01\nAsh,Birch,2,2020-01-02\n");
    workspace.refuses("history one.csv --date date", 1, "the same date");
    workspace.refuses("history two.csv", 2, "add --date COL");
    for (flags, status, cause) in [
        ("--period year", 1, "shorter --period"),
        ("--item Brich", 1, "did you mean \"Birch\""),
        ("--method robust", 2, "cannot fit a history"),
        ("--half-life 2y", 2, "takes no --half-life"),
        ("--drift -1", 2, "not negative"),
        ("--prior 0", 2, "needs a prior"),
        ("--plot x.png", 2, "SVG"),
    ] {
        workspace.refuses(&format!("history two.csv --date date {flags}"), status, cause);
    }
    let undated = skewrank::Comparisons::from_wins([("A", "B")]).unwrap();
    assert!(history(&undated, &Options::default(), &HistoryOptions::default()).is_err());
    let games = read_dated(&workspace.read("two.csv"));
    assert!(history(&games, &Options::default(), &HistoryOptions::default()).unwrap().item("Oak").is_err());
}
