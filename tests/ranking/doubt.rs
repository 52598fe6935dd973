//! Small inputs on which a ranking, an interval or a chance is easily too sure of itself.

use skewrank::{Method, Options, Reason, Warning};

use crate::command::*;
use crate::simulated::*;

#[test]
fn a_knockout_is_led_by_its_champion_and_the_other_finalist() {
    let games: Vec<String> = (1..1024u32).map(|loser| format!("{},{loser}", loser & (loser - 1))).collect();
    let run = rank_rows(&format!("winner,loser; {}", games.join("; ")), "");
    assert_eq!(run.column("item")[..2], ["0", "512"]);
    run.assert_says(0, "by assumption, since no comparison is spare");
    run.assert_says(0, "warning: no comparison is spare");
}

#[test]
fn a_rookie_who_lost_to_the_best_is_not_among_them() {
    for (versions, counts) in [(12, "6,3"), (12, "60,40"), (30, "55,45")] {
        let chain: String = (2..=versions).map(|k| format!("; v{k},v{},{counts}", k - 1)).collect();
        let order = rank_rows(&format!("item1,item2,wins1,wins2{chain}; v{versions},Rookie,1,0"), "").column("item");
        assert_eq!(order[..3], [0, 1, 2].map(|back| format!("v{}", versions - back)), "{versions}: {counts}");
    }
}

#[test]
fn draws_make_an_engine_match_surer() {
    // The mean result, give or take 1.96 standard errors of the games' own spread, in Elo points.
    for (row, anchor, expected) in
        [("New,Old,40,0,960", "Old", [9.7, 13.9, 18.1]), ("Ash,Birch,52,28,920", "Birch", [2.3, 8.3, 14.4])]
    {
        let run = rank_rows(
            &format!("engine1,engine2,W,L,D; {row}"),
            &format!("--scale elo --anchor {anchor}=0 --intervals"),
        );
        let found = ["score_low", "score", "score_high"].map(|name| run.numbers(name)[0]);
        assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.15), "{found:?}");
    }
}

#[test]
fn split_games_and_a_few_draws_are_no_certainty() {
    let half_width = |counts: &str| {
        rank_rows(&format!("engine1,engine2,W,L,D; A,B,{counts}"), "--prior 0 --anchor B=0 --intervals")
            .numbers("score_high")[0]
    };
    let textbook = 1.96 * (1.0f64 / 51.0 + 1.0 / 50.0).sqrt();
    assert_close(&[half_width("51,50,0") - (51.0f64 / 50.0).ln()], &[textbook], 1e-3);
    assert!(half_width("1,0,3") > 1.0);
}

#[test]
fn a_few_margins_that_happen_to_fit_give_no_sure_chance() {
    for rows in ["A,B,1; B,C,1; A,C,2", "A,B,1; B,C,2; A,C,3; A,B,1", "A,B,3; B,C,1; C,D,2", "A,C,2; A,C,2; C,A,-2"] {
        let chance = on_rows("predict", rows, "--pair A C").numbers("win_probability")[0];
        assert!((0.6..0.95).contains(&chance), "{rows}: {chance}");
    }
    let many = ["A,B,1; B,C,1; A,C,2"; 20].join("; ");
    assert!(on_rows("predict", &many, "--pair A C").numbers("win_probability")[0] > 0.999);
}

#[test]
fn a_tree_of_margins_says_that_noise_cannot_be_seen() {
    let warnings = |items: u32, spare: usize| {
        let mut draws = Draws::new(1);
        let (_, mut rows) = draws.league(items, spare, noisy_margin);
        rows.extend((1..items).map(|a| (a, (draws.uniform() * f64::from(a)) as u32, draws.normal())));
        let is_about_noise = |warning: &Warning| matches!(warning, Warning::NoiseUnknown { .. });
        rank(items as usize, &rows, &Options::default()).report().warnings.iter().any(is_about_noise)
    };
    assert!(warnings(2000, 0) && warnings(30, 0));
    assert!(!warnings(2000, 500) && !warnings(29, 0));
}

#[test]
fn intervals_cover_items_of_unequal_noise() {
    for (items, len) in [(1000, 12_000), (200, 8000), (40, 4000)] {
        let mut draws = Draws::new(1);
        let (truth, mut rows) = draws.league(items, len, |gap, _| gap);
        let is_noisy = |item: u32| item.is_multiple_of(5);
        for (a, b, margin) in &mut rows {
            *margin += [*a, *b].map(|item| if is_noisy(item) { 2.0 } else { 0.1 } * draws.normal()).iter().sum::<f64>();
        }
        for method in [Method::Auto, Method::LeastSquares] {
            let ranking = rank(items as usize, &rows, &options(method, |options| options.intervals = true));
            let reason = ranking.report().components[0].reason;
            assert!(method != Method::Auto || reason == Reason::UnequalNoise, "{items}: {reason:?}");
            let share = coverage(&ranking, &truth)[0];
            assert!(share >= 0.9, "{method}, {items} items: {share}");
        }
    }
}

#[test]
fn the_expected_margin_of_a_win_is_wins_less_losses_a_game() {
    let run = on_rows("predict", "engine1,engine2,W,L,D; New,Old,60,40,900", "--prior 0 --pair New Old");
    assert_close(&run.numbers("expected_margin"), &[0.02], 1e-6);
    assert_close(&run.numbers("draw_probability"), &[0.9], 1e-6);
}

#[test]
fn two_anchors_are_both_held() {
    let games = ["Ash,Birch; Birch,Ash; Birch,Cedar; Cedar,Birch; Cedar,Dill; Dill,Cedar"; 30].join("; ");
    let run = rank_rows(&games, "--anchor Ash=2000 --anchor Dill=1800 --scale elo --intervals");
    let scores = run.scores();
    assert_eq!([scores[0], scores[3]], [2000.0, 1800.0]);
    // The three links are alike, so they share the 200 points.
    assert_close(&[scores[1] - 1800.0, scores[2] - 1800.0], &[400.0 / 3.0, 200.0 / 3.0], 0.02);
    assert_eq!([run.numbers("score_low")[0], run.numbers("score_high")[3]], [2000.0, 1800.0]);
    run.assert_says(0, "\"Ash\" is set to 2000, \"Dill\" to 1800");
}
