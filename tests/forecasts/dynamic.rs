//! Ratings that follow time: their forecasts, their intervals and their options.

use skewrank::{Method, Options, rank};

use crate::careers::{CAREERS, Careers, MARGINS, WINS, assert_same_scores, scores};
use crate::walks::{WALKS, Walks};
use crate::workspace::{Workspace, column, numbers};

/// Each decided game of the last third as (chance, won), with parameters from the games before it.
fn held_out(workspace: &Workspace, lines: &[String], flags: &str) -> Vec<(f64, bool)> {
    let (past, rest) = lines.split_at(2 * lines.len() / 3);
    workspace.write_games("past.csv", past);
    workspace.write_games("rest.csv", rest);
    workspace.output(&format!("rank past.csv {flags} --save model"));
    workspace.output("rank rest.csv --from model --forecasts forecasts.csv");
    let results = numbers(&workspace.read("rest.csv"), "margin");
    let forecasts = numbers(&workspace.read("forecasts.csv"), "win_probability").into_iter().zip(results);
    forecasts.filter(|&(_, margin)| margin != 0.0).map(|(chance, margin)| (chance, margin > 0.0)).collect()
}

pub fn log_loss(forecasts: &[(f64, bool)]) -> f64 {
    let losses = forecasts.iter().map(|&(chance, won)| -(if won { chance } else { 1.0 - chance }).ln());
    losses.sum::<f64>() / forecasts.len() as f64
}

/// For each tenth of the chances with 500 games, the outcome's distance from them over the larger of 0.03 and two
/// standard errors.
pub fn calibration_errors(forecasts: &[(f64, bool)]) -> Vec<f64> {
    let error = |tenth: usize| {
        let own: Vec<_> = forecasts.iter().filter(|(chance, _)| (10.0 * chance) as usize == tenth).collect();
        let count = own.len() as f64;
        let predicted = own.iter().map(|(chance, _)| chance).sum::<f64>() / count;
        let observed = own.iter().filter(|(_, won)| *won).count() as f64 / count;
        let allowed = (2.0 * (predicted * (1.0 - predicted) / count).sqrt()).max(0.03);
        (own.len() >= 500).then_some((observed - predicted).abs() / allowed)
    };
    (0..10).filter_map(error).collect()
}

#[test]
fn forecasts_beat_elo_and_are_calibrated() {
    // With some 4,000 games in a tenth, chance alone stays well within 0.03.
    let lines = Careers { players: 800, weeks: 300, rounds: 1, ..CAREERS }.lines();
    let workspace = Workspace::new();
    let [margins, wins, elo] =
        [MARGINS.into(), WINS.into(), format!("{WINS} --method elo")].map(|flags| held_out(&workspace, &lines, &flags));
    let losses = [&margins, &wins, &elo].map(|forecasts| log_loss(forecasts));
    assert!(losses[0] < losses[1] - 0.003 && losses[1] < losses[2] - 0.003, "{losses:?}");
    for errors in [calibration_errors(&margins), calibration_errors(&wins)] {
        assert!(errors.len() >= 8 && errors.iter().all(|&error| error <= 1.0), "{errors:?}");
    }
}

#[test]
fn later_results_and_those_of_the_same_date_move_no_forecast() {
    let lines = Careers { home_edge: [1.5, -1.0], ..CAREERS }.lines();
    let (past, rest) = lines.split_at(1600);
    // Week 50 starts at the 400th of the rest.
    let upset = |line: &String| {
        let cells: Vec<_> = line.split(',').collect();
        format!("{},-9,b,{}", cells[..3].join(","), cells[5])
    };
    let changed: Vec<_> = rest[..400].iter().cloned().chain(rest[400..].iter().map(upset)).collect();
    let workspace = Workspace::new();
    workspace.write_games("past.csv", past);
    for flags in [MARGINS, WINS, &format!("{WINS} --method elo")] {
        workspace.output(&format!("rank past.csv {flags} --home --save model"));
        let [one, other] = [rest, &changed].map(|games| {
            workspace.write_games("rest.csv", games);
            workspace.output("rank rest.csv --from model --forecasts forecasts.csv");
            workspace.read("forecasts.csv")
        });
        let same = one.lines().zip(other.lines()).skip(1).take_while(|(a, b)| a == b).count();
        assert_eq!(same, 440, "{flags}");
    }
}

#[test]
fn neither_threads_nor_the_order_of_rows_matter() {
    let lines = CAREERS.lines();
    let backwards: Vec<_> = lines.iter().rev().cloned().collect();
    let workspace = Workspace::new();
    workspace.write_games("games.csv", &lines);
    workspace.write_games("backwards.csv", &backwards);
    for flags in [MARGINS, WINS] {
        let ranking = workspace.output(&format!("rank games.csv {flags} --intervals --forecasts one.csv --threads 1"));
        assert_eq!(ranking, workspace.output(&format!("rank games.csv {flags} --intervals --threads 3")));
        assert_same_scores(
            &ranking,
            &workspace.output(&format!("rank backwards.csv {flags} --forecasts other.csv")),
            1e-6,
        );
        let [one, other] = ["one.csv", "other.csv"].map(|name| workspace.read(name));
        assert_eq!(column(&other, "a"), column(&workspace.read("backwards.csv"), "a"));
        assert_eq!(column(&other, "date")[0], "59");
        let mut chances =
            numbers(&one, "win_probability").into_iter().zip(numbers(&other, "win_probability").into_iter().rev());
        assert!(chances.all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn intervals_cover_todays_scores_and_ranks() {
    for noise in [Some(1.5), None] {
        let (mut covered, mut ranks_covered, mut count) = (0.0, 0.0, 0.0);
        for seed in 0..5 {
            let played = Walks { items: 100, weeks: 100, games_a_week: 100, noise, seed, ..WALKS }.play();
            let mut options = Options::default();
            (options.method, options.intervals) = (Method::Dynamic, true);
            let truth = played.truth.last().unwrap();
            for line in rank(&played.comparisons(), &options).unwrap().iter() {
                let (interval, own) = (line.interval.unwrap(), truth[line.item[1..].parse::<usize>().unwrap()]);
                let place = 1 + truth.iter().filter(|&&other| other > own).count();
                covered += f64::from((interval.score_low..=interval.score_high).contains(&own));
                ranks_covered += f64::from((interval.rank_low..=interval.rank_high).contains(&place));
                count += 1.0;
            }
        }
        assert!((0.92..=0.98).contains(&(covered / count)), "{noise:?} {}", covered / count);
        assert!(ranks_covered / count >= 0.92, "{noise:?} {}", ranks_covered / count);
    }
}

#[test]
fn effects_are_found_and_a_home_edge_is_followed_only_if_it_moves() {
    let workspace = Workspace::new();
    let report = |home_edge: [f64; 2]| {
        workspace.write_games("games.csv", &Careers { weeks: 200, home_edge, wind: 0.3, ..CAREERS }.lines());
        workspace.output(&format!("rank games.csv {MARGINS} --home --covariate wind --report report.json"));
        workspace.json("report.json")
    };
    // The margins are twice the leads.
    let is_near = |value: &serde_json::Value, error: &serde_json::Value, truth: f64| {
        let (value, error) = (value.as_f64().unwrap(), error.as_f64().unwrap());
        (value - 2.0 * truth).abs() < 3.0 * error && error < 0.25
    };
    let steady = report([0.5, 0.5]);
    assert!(is_near(&steady["home_edge"], &steady["home_edge_se"], 0.5), "{steady}");
    assert!(is_near(&steady["covariates"][0]["effect"], &steady["covariates"][0]["standard_error"], 0.3), "{steady}");
    assert!(steady["ratings"]["home_drift"].is_null());
    let fading = report([1.0, 0.0]);
    assert!(is_near(&fading["home_edge"], &fading["home_edge_se"], 0.0), "{fading}");
    assert!(fading["ratings"]["home_drift"].as_f64().unwrap() > 0.0);
}

#[test]
fn the_three_chances_add_up_and_expect_the_draws_that_there_were() {
    let workspace = Workspace::new();
    workspace.write_games("games.csv", &CAREERS.lines());
    let draws = column(&workspace.read("games.csv"), "winner").iter().filter(|&&winner| winner == "tie").count();
    for flags in [MARGINS, WINS, &format!("{MARGINS} --method elo")] {
        workspace.output(&format!("rank games.csv {flags} --forecasts forecasts.csv"));
        let expected: f64 = numbers(&workspace.read("forecasts.csv"), "draw_probability").iter().sum();
        assert!((expected - draws as f64).abs() < 0.1, "{expected} {draws}");
        let both_ways = workspace.output(&format!("predict games.csv {flags} --pair p1 p2 --pair p2 p1"));
        let [wins, drawn] = ["outright_win_probability", "draw_probability"].map(|name| numbers(&both_ways, name));
        assert!((wins[0] + wins[1] + drawn[0] - 1.0).abs() < 1e-12);
        assert!((numbers(&both_ways, "win_probability")[0] - wins[0] / (wins[0] + wins[1])).abs() < 1e-12);
    }
}

#[test]
fn the_unit_of_the_margins_and_a_slip_in_one_hardly_matter() {
    let lines = CAREERS.lines();
    let workspace = Workspace::new();
    let ranked = |margin: &dyn Fn(usize, f64) -> f64| {
        let rewrite = |(row, line): (usize, &String)| {
            let cells: Vec<_> = line.split(',').collect();
            format!("{},{:e},{}", cells[..3].join(","), margin(row, cells[3].parse().unwrap()), cells[4..].join(","))
        };
        workspace.write_games("games.csv", &lines.iter().enumerate().map(rewrite).collect::<Vec<_>>());
        workspace.output(&format!("rank games.csv {MARGINS} --scale elo"))
    };
    let plain = ranked(&|_, margin| margin);
    assert_same_scores(&plain, &ranked(&|_, margin| 1e200 * margin), 1e-3);
    assert_same_scores(&plain, &ranked(&|_, margin| 1e-200 * margin), 1e-3);
    // The scores span some 800 points.
    assert_same_scores(&plain, &ranked(&|row, margin| if row == 1200 { 1e300 } else { margin }), 40.0);
}

#[test]
fn one_anchor_shifts_the_scores_and_several_are_held() {
    let workspace = Workspace::new();
    workspace.write_games("games.csv", &CAREERS.lines());
    for flags in [format!("{MARGINS} --scale elo"), format!("{WINS} --scale elo"), format!("{WINS} --method elo")] {
        let ranked = |anchors: &str| workspace.output(&format!("rank games.csv {flags} {anchors}"));
        let (free, shifted) = (scores(&ranked("")), scores(&ranked("--anchor p1=1500")));
        assert!(free.iter().all(|(item, score)| (shifted[item] - 1500.0 - (score - free["p1"])).abs() < 1e-9));
        let held = ranked("--anchor p1=1500 --anchor p2=1400");
        assert_eq!((scores(&held)["p1"], scores(&held)["p2"]), (1500.0, 1400.0));
        assert!(numbers(&held, "score").is_sorted_by(|a, b| a + 1e-9 >= *b), "{flags}");
    }
}

#[test]
fn a_history_ends_at_the_ranking_and_is_nearer_the_truth_than_the_forecasts_were() {
    let played = WALKS.play();
    let workspace = Workspace::new();
    workspace.write("games.csv", played.csv());
    for flags in ["", "--scale elo --home", "--anchor p3=10", "--anchor p3=10 --anchor p30=12"] {
        let ranking = scores(&workspace.output(&format!("rank games.csv --date date {flags}")));
        let history = workspace.output(&format!("history games.csv --date date --period quarter {flags}"));
        let last_date = *column(&history, "date").iter().max().unwrap();
        let points = column(&history, "item").into_iter().zip(column(&history, "date")).zip(numbers(&history, "score"));
        let gaps: Vec<_> =
            points.filter(|point| point.0.1 == last_date).map(|((item, _), score)| score - ranking[item]).collect();
        assert!(gaps.len() == WALKS.items && gaps.iter().all(|gap| gap.abs() < 1e-9), "{flags}: {gaps:?}");
    }

    let mut options = Options::default();
    (options.method, options.forecasts) = (Method::Dynamic, true);
    let comparisons = played.comparisons();
    let history = skewrank::history(&comparisons, &options, &Default::default()).unwrap();
    let week = |day: f64| (day - crate::walks::FIRST_DAY) as usize / 7;
    let mut smoothed = vec![vec![f64::NAN; WALKS.items]; WALKS.weeks];
    let mut covered = Vec::new();
    for item in history.iter() {
        let id: usize = item.item[1..].parse().unwrap();
        for point in item.points {
            smoothed[week(point.day)][id] = point.score;
            covered.push((point.score_low..=point.score_high).contains(&played.truth[week(point.day)][id]));
        }
    }
    let coverage = covered.iter().filter(|&&covers| covers).count() as f64 / covered.len() as f64;
    assert!((0.92..=0.98).contains(&coverage), "{coverage}");
    let (mut with_hindsight, mut without) = (0.0, 0.0);
    for (game, forecast) in played.games.iter().zip(rank(&comparisons, &options).unwrap().forecasts()) {
        let gap = |scores: &[f64]| scores[game.items.0] - scores[game.items.1];
        let truth = gap(&played.truth[game.week]);
        with_hindsight += (gap(&smoothed[game.week]) - truth).powi(2);
        without += (forecast.prediction.unwrap().expected_margin.unwrap() - truth).powi(2);
    }
    // For a random walk in its steady state, smoothing halves the variance.
    assert!(with_hindsight < 0.6 * without, "{with_hindsight} {without}");
}

#[test]
fn a_period_only_chooses_where_a_history_is_read() {
    let workspace = Workspace::new();
    // With two anchors the origin stands still, whatever the period.
    workspace.write("games.csv", Walks { items: 6, weeks: 60, games_a_week: 20, ..WALKS }.play().csv());
    let points = |period: &str| {
        let history =
            workspace.output(&format!("history games.csv --date date --anchor p0=0 --anchor p5=2 --period {period}"));
        let keys = column(&history, "item")
            .into_iter()
            .zip(column(&history, "date"))
            .map(|(item, date)| format!("{item} {date}"));
        let figures = numbers(&history, "score").into_iter().zip(numbers(&history, "score_high"));
        keys.zip(figures).collect::<std::collections::HashMap<_, _>>()
    };
    let (weekly, quarterly) = (points("week"), points("quarter"));
    assert_eq!(quarterly.len(), 30);
    for (key, (score, high)) in quarterly {
        assert!((weekly[&key].0 - score).abs() < 1e-9 && (weekly[&key].1 - high).abs() < 1e-9, "{key}");
    }
}

#[test]
fn compare_forward_tries_both_methods_and_tabulates_their_calibration() {
    let workspace = Workspace::new();
    workspace.write_games("games.csv", &CAREERS.lines());
    let run = workspace.run(&format!("compare games.csv {WINS} --forward --half-life 1y --calibration tenths.csv"));
    assert!(["dynamic", "elo", "bradley-terry"].iter().all(|method| column(&run.stdout, "method").contains(method)));
    assert!(run.stderr.contains("calibration:") && run.stderr.contains("by date from 40 on"), "{}", run.stderr);
    let tenths = workspace.read("tenths.csv");
    let [from, predicted, to] = ["chance_from", "predicted", "chance_to"].map(|name| numbers(&tenths, name));
    assert!(from.len() > 20 && (0..from.len()).all(|row| (from[row]..=to[row]).contains(&predicted[row])));
    workspace.refuses(&format!("compare games.csv {WINS} --half-life 1y --methods dynamic"), 2, "add --forward");
}

#[test]
fn odd_logs_get_finite_scores_or_a_clear_refusal() {
    let workspace = Workspace::new();
    let logs = [
        "2024-01-01,A,B,1\n",
        "2024-01-01,A,B,0\n2024-01-02,A,B,0\n",
        "0001-01-01,A,B,1e308\n9999-01-02,A,B,1e-308\n9999-01-02,C,D,1\n",
        &"2024-01-01,A,B,1\n2024-01-02,B,C,1\n".repeat(300),
    ];
    for (log, method) in logs.iter().flat_map(|log| ["dynamic", "elo"].map(|method| (log, method))) {
        workspace.write("games.csv", format!("date,a,b,margin\n{log}"));
        let ranking = workspace
            .output(&format!("rank games.csv --date date --method {method} --home --forecasts f.csv --save m"));
        assert!(numbers(&ranking, "score").iter().all(|score| score.is_finite()), "{ranking}");
        assert!(numbers(&workspace.read("f.csv"), "win_probability").iter().all(|chance| (0.0..=1.0).contains(chance)));
        assert_eq!(workspace.output("rank --from m"), ranking);
    }
    assert!(!workspace.run("rank games.csv --date date").stderr.contains("the same date"));
    workspace.write("games.csv", format!("date,a,b,margin\n{}", logs[0]));
    assert!(workspace.run("rank games.csv --date date").stderr.contains("warning: every comparison has the same date"));
    for (flags, cause) in [
        ("--method dynamic", "--method dynamic needs the date of each comparison"),
        ("--forecasts f.csv", "--forecasts needs the date"),
        ("--date date --half-life 1y --forecasts f.csv", "needs a method that follows time"),
        ("--date date --method dynamic --half-life 1y", "cannot honour --half-life"),
        ("--date date --prior 0", "cannot honour --prior"),
        ("--date date --method elo --intervals", "use --method dynamic"),
        ("--date date --method robust", "--date has no effect by itself"),
    ] {
        workspace.refuses(&format!("rank games.csv {flags}"), 2, cause);
    }
    workspace.refuses("sweep --n 20 --density 4 --methods elo", 2, "elo");
}
