//! A converged result has every item's score right, however unequal the weights, and a cut-short one says so.

use skewrank::{Comparisons, Method, Ranking};

use crate::command::*;
use crate::simulated::*;

const CHAIN: [f64; 6] = [2.5, 1.5, 0.5, -0.5, -1.5, -2.5];

/// Ranks rows whose weights are drawn from twelve decades.
fn with_wild_weights(rows: &[Row], method: Method, draws: &mut Draws) -> Ranking {
    let weighted = |&(a, b, y): &Row| (a.to_string(), b.to_string(), y, 10f64.powf(12.0 * draws.uniform() - 6.0));
    let comparisons = Comparisons::from_weighted_margins(rows.iter().map(weighted)).unwrap();
    skewrank::rank(&comparisons, &options(method, |options| options.prior = Some(0.0))).unwrap()
}

#[test]
fn consistent_margins_are_recovered_under_weights_of_twelve_decades() {
    for seed in 0..240 {
        let mut draws = Draws::new(seed);
        let items = [4, 12, 12, 12, 50, 12, 12, 300][seed as usize % 8];
        let (truth, mut rows) = draws.league(items, items as usize * (seed as usize % 3), |gap, _| gap);
        rows.extend((1..items).map(|a| (a, a - 1, truth[a as usize] - truth[a as usize - 1])));
        for method in [Method::Auto, Method::LeastSquares, Method::Robust] {
            let ranking = with_wild_weights(&rows, method, &mut draws);
            assert!(ranking.report().converged(), "seed {seed}: {:?}", ranking.report());
            assert_close(&scores_by_id(&ranking), &truth, 1e-6);
        }
    }
}

#[test]
fn log_odds_are_recovered_on_a_tree_under_counts_of_twelve_decades() {
    for seed in 0..20 {
        let mut draws = Draws::new(seed);
        let (truth, _) = draws.league(30, 0, |gap, _| gap);
        let mut rows = vec!["winner,loser,count".to_owned()];
        for a in 1..truth.len() {
            let b = (draws.uniform() * a as f64) as usize;
            let losses = 10f64.powf(12.0 * draws.uniform() - 3.0);
            rows.push(format!("p{a:02},p{b:02},{}", losses * (truth[a] - truth[b]).exp()));
            rows.push(format!("p{b:02},p{a:02},{losses}"));
        }
        let run = rank_rows(&rows.join("; "), "--prior 0 --weight count");
        assert_eq!(run.status, 0, "seed {seed}: {}", run.stderr);
        assert_close(&run.scores(), &truth, 1e-6);
    }
}

#[test]
fn one_heavy_or_recent_row_does_not_scramble_the_rest() {
    let heavy = "a,b,margin,weight; A,B,1,1e9; B,C,1,1; C,D,1,1; D,E,1,1; E,F,1,1";
    assert_close(&rank_rows(heavy, "--weight weight --prior 0").scores(), &CHAIN, 1e-7);
    let dated = heavy.replace("weight", "date").replace("1e9", "2024-01-01").replace(",1,1", ",1,1990-01-01");
    assert_close(&rank_rows(&dated, "--date date --half-life 1y --prior 0").scores(), &CHAIN, 1e-7);
    let counts = rank_rows("winner,loser,count; A,B,300000; B,A,100000; B,C,3; C,B,1", "--prior 0");
    assert_close(&counts.scores(), &[3f64.ln(), 0.0, -3f64.ln()], 1e-7);
}

#[test]
fn a_chain_of_win_counts_keeps_its_span() {
    let link = |k: u32| format!("; v{k},v{},{}", k - 1, if k.is_multiple_of(2) { "54,46" } else { "60,40" });
    let run = rank_rows(&format!("item1,item2,wins1,wins2{}", (2..=10).map(link).collect::<String>()), "--scale elo");
    assert_eq!(run.column("item"), (1..=10).rev().map(|k| format!("v{k}")).collect::<Vec<_>>());
    let scores = run.numbers("score");
    let span = 400.0 * (5.0 * (54f64 / 46.0).log10() + 4.0 * 1.5f64.log10());
    assert_close(&[scores[0] - scores[9]], &[span], 0.15);
}

#[test]
fn votes_that_never_contradict_each_other_give_their_order() {
    let run = rank_rows("Ash,Birch; Birch,Cedar; Cedar,Dill; Cedar,Elm; Cedar,Fir; Dill,Elm; Elm,Fir", "");
    assert_eq!(run.column("item"), ["Ash", "Birch", "Cedar", "Dill", "Elm", "Fir"]);
}

#[test]
fn an_edge_that_explains_every_result_has_no_estimate() {
    rank_rows("a,b,margin; A,B,1; B,A,1; A,C,1; C,A,1", "--home --prior 0 --method bradley-terry")
        .assert_says(1, "the first item won");
}

#[test]
fn a_subnormal_margin_counts_as_zero() {
    let scores = |tiny: &str| {
        rank_rows(&format!("A,B,{tiny}; B,C,1; C,D,2; A,C,1; A,D,3; B,D,3; A,B,0.5"), "--method robust").scores()
    };
    assert_close(&scores("1e-310"), &scores("0"), 1e-9);
}

#[test]
fn a_budget_is_kept_and_convergence_is_claimed_only_when_true() {
    let league = skewrank::input::read(&["data/league.csv"], &Default::default()).unwrap();
    let scores = |ranking: &Ranking| ranking.iter().map(|line| line.score).collect::<Vec<_>>();
    for method in [Method::Robust, Method::LeastSquares, Method::BradleyTerry, Method::Auto] {
        let finished = skewrank::rank(&league, &options(method, |_| {})).unwrap();
        let needed = finished.report().components[0].products;
        for budget in (1..=60).chain((61..needed + 9).step_by(7)) {
            let ranking = skewrank::rank(&league, &options(method, |options| options.max_products = budget)).unwrap();
            let report = &ranking.report().components[0];
            assert!(report.products <= budget && (report.converged || report.residual > 0.0), "{budget}: {report:?}");
            if report.converged {
                assert_close(&scores(&ranking), &scores(&finished), 1e-6);
            }
        }
    }
}

#[test]
fn fewest_upsets_says_when_its_start_did_not_converge() {
    let chain: Vec<String> = (0..5000).map(|k| format!("{k},{}", k + 1)).collect();
    rank_rows(&chain.join("; "), "--method fewest-upsets --max-products 4").assert_says(3, "not converged");
}

#[test]
fn a_few_heavy_rows_that_fit_exactly_do_not_make_outliers_of_the_rest() {
    let mut draws = Draws::new(1);
    let (truth, _) = draws.league(600, 0, noisy_margin);
    let pairs = (0..600).flat_map(|a| (a + 1..600.min(a + 9)).map(move |b| (a, b)));
    let row = |(a, b): (usize, usize)| {
        let margin = truth[a] - truth[b] + 0.5 * draws.normal();
        (a.to_string(), b.to_string(), margin, 10f64.powf(6.0 * draws.uniform() - 3.0))
    };
    let comparisons = Comparisons::from_weighted_margins(pairs.map(row)).unwrap();
    let ranking = skewrank::rank(&comparisons, &options(Method::Robust, |_| {})).unwrap();
    let noise = ranking.report().components[0].noise.unwrap();
    assert!(noise > 0.1, "noise {noise}");
}
