//! Scores measured from one item.

use nalgebra::DMatrix;
use skewrank::{Comparisons, Method, Options, history, rank};

use crate::random::Random;
use crate::walks::{FIRST_DAY, WALKS, Walks};
use crate::workspace::{Workspace, column, numbers};

#[test]
fn the_anchor_gets_its_score_and_only_its_component_moves() {
    let workspace = Workspace::new();
    workspace.write("games.csv", "a=b,B,1\nB,C,1\nD,E,4\n");
    let run = workspace.run("rank games.csv --anchor a=b=-10.5 --report report.json");
    assert_eq!(column(&run.stdout, "score")[0], "-10.5");
    let expected = [-10.5, -11.5, -12.5, 2.0, -2.0];
    assert!(
        numbers(&run.stdout, "score").iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-7)
    );
    assert!(run.stderr.contains("anchor:  \"a=b\" is set to -10.5"), "{}", run.stderr);
    assert!(workspace.read("report.json").contains("\"item\": \"a=b\""));
}

#[test]
fn an_anchor_is_in_elo_points_where_the_scores_are() {
    let workspace = Workspace::new();
    workspace.write("games.csv", "winner,loser,count\nAsh,Birch,10\nBirch,Ash,1\n");
    let table = workspace.output("rank games.csv --prior 0 --scale elo --anchor Birch=1500 --intervals");
    assert!((numbers(&table, "score")[0] - 1900.0).abs() < 1e-4);
    // The log of the odds has the variance 1 / wins + 1 / losses.
    let half_width = 1.96 * 1.1f64.sqrt() * 400.0 / 10f64.ln();
    assert!(((numbers(&table, "score_high")[0] - 1900.0) / half_width - 1.0).abs() < 0.1, "{table}");
    assert_eq!([numbers(&table, "score_low")[1], numbers(&table, "score_high")[1]], [1500.0; 2]);
}

#[test]
fn intervals_are_those_of_the_difference_in_the_dense_covariance() {
    const ITEMS: usize = 60;
    const ANCHOR: usize = 7;
    let mut random = Random::new(1);
    let chain: Vec<_> = (0..4 * (ITEMS - 1)).map(|k| (k / 4, k / 4 + 1)).collect();
    let mixed: Vec<_> = (0..10 * ITEMS).map(|_| random.pair(ITEMS)).collect();
    for (pairs, prior) in [(&chain, 1e-9), (&mixed, 1e-9), (&mixed, 5.0)] {
        let mut hessian = DMatrix::identity(ITEMS, ITEMS) * prior;
        for &(a, b) in pairs {
            [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)]
                .iter()
                .for_each(|&(i, j, sign)| hessian[(i, j)] += sign);
        }
        let covariance = hessian.try_inverse().unwrap();
        let games = Comparisons::from_indices(ITEMS, pairs.iter().map(|&(a, b)| (a as u32, b as u32, random.normal())));
        let mut options = Options::default();
        options.method = Method::LeastSquares;
        options.prior = Some(prior);
        options.intervals = true;
        options.replicates = 2000;
        options.anchor = Some((ANCHOR.to_string(), 0.0));
        let ranking = rank(&games.unwrap(), &options).unwrap();
        let noise = ranking.report().components[0].noise.unwrap();
        for line in ranking.iter() {
            let item: usize = line.item.parse().unwrap();
            let variance = covariance[(item, item)] + covariance[(ANCHOR, ANCHOR)] - 2.0 * covariance[(item, ANCHOR)];
            let expected = 1.96 * noise * variance.max(0.0).sqrt();
            let found = line.interval.unwrap().score_high - line.score;
            assert!(
                (found - expected).abs() <= 0.06 * expected,
                "item {item}, prior {prior}: {found} against {expected}"
            );
        }
    }
}

#[test]
fn a_spectral_anchor_has_no_doubt_either() {
    let workspace = Workspace::with_sample_data();
    let table = workspace.output("rank data/ero.csv --method normalized --anchor 5=0 --intervals --replicates 40");
    let at = column(&table, "item").iter().position(|&item| item == "5").unwrap();
    assert_eq!(["score_low", "score", "score_high"].map(|name| numbers(&table, name)[at]), [0.0; 3]);
}

#[test]
fn slips_are_refused_with_the_nearest_names() {
    let workspace = Workspace::new();
    workspace.write("games.csv", "gpt-4-0613,claude-2,1\nclaude-2,Brazil,1\n");
    workspace.refuses("rank games.csv --anchor Brasil=0", 1, "did you mean \"Brazil\"?");
    workspace.refuses("rank games.csv --anchor gpt-4=0", 1, "did you mean \"gpt-4-0613\"?");
    workspace.refuses("rank games.csv --anchor Oak=0", 1, "there is no item \"Oak\"");
    for text in ["Brazil", "Brazil=", "Brazil=inf"] {
        workspace.refuses(&format!("rank games.csv --anchor {text}"), 2, "an item and its score");
    }
}

#[test]
fn several_anchors_need_one_score_each_and_a_method_that_can_hold_them() {
    let workspace = Workspace::new();
    workspace.write("games.csv", "A,B,1\nB,C,1\nD,E,4\n");
    workspace.refuses("rank games.csv --anchor A=1 --anchor A=2", 2, "anchored at both 1 and 2");
    workspace.refuses("rank games.csv --anchor A=1 --anchor C=0 --method normalized", 2, "cannot honour --anchor");
    let table = workspace.output("rank games.csv --anchor A=1 --anchor A=1 --anchor E=0 --method row-sums");
    assert_eq!([numbers(&table, "score")[0], numbers(&table, "score")[4]], [1.0, 0.0]);
}

#[test]
fn a_history_is_measured_from_anchors_that_stand_still() {
    let mut played = Walks { items: 12, weeks: 60, ..WALKS }.play();
    // Two items keep the scores 0 and 1, while all others rise together by 0.05 a week.
    let mut random = Random::new(4);
    let truth =
        |week: usize, item: usize| if item < 2 { item as f64 } else { played.truth[week][item] + 0.05 * week as f64 };
    for game in &mut played.games {
        game.margin = truth(game.week, game.items.0) - truth(game.week, game.items.1) + 0.5 * random.normal();
    }
    let mut options = Options::default();
    options.anchors = vec![("p0".into(), 0.0), ("p1".into(), 1.0)];
    let found = history(&played.comparisons(), &options, &Default::default()).unwrap();
    assert!(found.report().converged);
    let mut covered = Vec::new();
    for own in found.iter() {
        let item: usize = own.item[1..].parse().unwrap();
        for point in own.points {
            let truth = truth(((point.day - FIRST_DAY) / 7.0) as usize, item);
            assert!(item >= 2 || [point.score_low, point.score, point.score_high] == [truth; 3]);
            covered.push((point.score_low..=point.score_high).contains(&truth));
        }
    }
    assert!(covered.iter().filter(|&&is| is).count() as f64 > 0.85 * covered.len() as f64);
}
