//! The default on schedules where items meet their near equals, or their neighbours.

use skewrank::{Method, Options, PriorFamily, Ranking, Warning, metrics};

use crate::simulated::*;

type Outcome = fn(f64, &mut Draws) -> f64;

/// Ascending scores with a deviation of about 1.5, centred.
fn ascending(items: u32, draws: &mut Draws) -> Vec<f64> {
    let mut truth: Vec<f64> = (0..items).map(|_| 1.5 * draws.normal()).collect();
    truth.sort_by(f64::total_cmp);
    centred(truth)
}

fn centred(scores: Vec<f64>) -> Vec<f64> {
    let mean = scores.iter().sum::<f64>() / scores.len() as f64;
    scores.into_iter().map(|score| score - mean).collect()
}

fn play(truth: &[f64], pairs: Vec<(u32, u32)>, outcome: Outcome, draws: &mut Draws) -> Vec<Row> {
    pairs.into_iter().map(|(a, b)| (a, b, outcome(truth[a as usize] - truth[b as usize], draws))).collect()
}

/// The opponent is the item nearest to one's own score plus noise.
fn ladder(items: u32, len: usize, outcome: Outcome, seed: u64) -> (Vec<f64>, Vec<Row>) {
    let mut draws = Draws::new(seed);
    let truth = ascending(items, &mut draws);
    let pair = |_| {
        let a = draws.pair(items).0;
        let wanted = truth[a as usize] + 0.3 * draws.normal();
        (a, (truth.partition_point(|&score| score < wanted) as u32).min(items - 1))
    };
    let pairs = (0..len).map(pair).filter(|(a, b)| a != b).collect();
    let rows = play(&truth, pairs, outcome, &mut draws);
    (truth, rows)
}

/// Each version plays only the one before it, 400 times.
fn versions(items: u32, outcome: Outcome, seed: u64) -> (Vec<f64>, Vec<Row>) {
    let mut draws = Draws::new(seed);
    let mut level = 0.0;
    let next = |_| {
        level += 0.06 + 0.03 * draws.normal();
        level
    };
    let truth = centred((0..items).map(next).collect());
    let pairs = (1..items).flat_map(|a| vec![(a, a - 1); 400]).collect();
    let rows = play(&truth, pairs, outcome, &mut draws);
    (truth, rows)
}

/// Items stand in a row and meet those nearby, but their scores have nothing to do with their places.
fn band(items: u32, outcome: Outcome, seed: u64) -> (Vec<f64>, Vec<Row>) {
    let mut draws = Draws::new(seed);
    let truth = centred((0..items).map(|_| 1.5 * draws.normal()).collect());
    let pairs = (0..items).flat_map(|a| (a + 1..items.min(a + 6)).flat_map(move |b| [(a, b); 2])).collect();
    let rows = play(&truth, pairs, outcome, &mut draws);
    (truth, rows)
}

/// Divisions in order of strength, with 20 games a member inside each and some cup games against the next.
fn divisions([count, size, cup_games]: [u32; 3], step: f64, outcome: Outcome, seed: u64) -> (Vec<f64>, Vec<Row>) {
    let mut draws = Draws::new(seed);
    let truth = centred((0..count * size).map(|item| step * f64::from(item / size) + 0.5 * draws.normal()).collect());
    let leagues = (0..count).flat_map(|division| vec![(division, division); 20 * size as usize]);
    let cups = (1..count).flat_map(|division| vec![(division - 1, division); cup_games as usize]);
    let pair = |(one, other): (u32, u32)| {
        let (a, b) = draws.pair(size);
        (size * one + a, size * other + b)
    };
    let pairs = leagues.chain(cups).map(pair).collect();
    let rows = play(&truth, pairs, outcome, &mut draws);
    (truth, rows)
}

/// Kendall's tau, and the scores' spread over the true one.
fn quality(ranking: &Ranking, truth: &[f64]) -> (f64, f64) {
    let scores = scores_by_id(ranking);
    let norm = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>().sqrt();
    (metrics::evaluate(&scores, truth).unwrap().kendall_tau, norm(&scores) / norm(truth))
}

const OUTCOMES: [(Method, Outcome); 3] =
    [(Method::BradleyTerry, logistic_win), (Method::LeastSquares, noisy_margin), (Method::Robust, noisy_margin)];

#[test]
fn ladders_and_version_chains_keep_their_order_and_spread() {
    for (method, outcome) in OUTCOMES {
        for (truth, rows) in [ladder(2000, 50_000, outcome, 1), versions(100, outcome, 1)] {
            let ranking = rank(truth.len(), &rows, &options(method, |_| {}));
            let (tau, spread) = quality(&ranking, &truth);
            let report = &ranking.report().components[0];
            assert!(report.converged && report.local_prior.is_some(), "{report:?}");
            assert!(tau >= 0.93 && (0.7..=1.4).contains(&spread), "{method}: tau {tau}, spread {spread}");
        }
    }
}

#[test]
fn divisions_are_put_in_order_where_the_cup_games_show_it() {
    // The cup games put the trend about five standard errors from none: a margin is worth four wins.
    for seed in 0..6 {
        for ((method, outcome), cup_games) in OUTCOMES.into_iter().zip([60, 23, 23]) {
            let (truth, rows) = divisions([8, 50, cup_games], 0.6, outcome, seed);
            let tau = quality(&rank(400, &rows, &options(method, |_| {})), &truth).0;
            assert!(tau >= 0.7, "{method}, seed {seed}: tau {tau}");
        }
    }
}

#[test]
fn a_pyramid_is_put_in_order() {
    for seed in 0..4 {
        let (truth, rows) = divisions([50, 20, 8], 0.5, logistic_win, seed);
        let tau = quality(&rank(1000, &rows, &options(Method::BradleyTerry, |_| {})), &truth).0;
        assert!(tau >= 0.7, "seed {seed}: tau {tau}");
    }
}

#[test]
fn where_links_are_too_few_to_tell_a_warning_says_so_and_intervals_cover_both_answers() {
    let options = options(Method::BradleyTerry, |options| (options.intervals, options.replicates) = (true, 60));
    for step in [0.0, 0.6] {
        let covered = |seed| {
            let (truth, rows) = divisions([8, 50, 8], step, logistic_win, seed);
            let ranking = rank(400, &rows, &options);
            let warnings = &ranking.report().warnings;
            let is_in_order = step > 0.0 && quality(&ranking, &truth).0 > 0.7;
            let warns = warnings.contains(&Warning::WeakLinks) || warnings.contains(&Warning::FaintTrend);
            assert!(warns || is_in_order, "step {step}, seed {seed}");
            coverage(&ranking, &truth)[0]
        };
        let share = (0..12).map(covered).sum::<f64>() / 12.0;
        assert!(share >= 0.9, "step {step}: {share}");
    }
}

#[test]
fn neither_the_seed_nor_the_numbers_nor_the_order_of_rows_move_a_ranking() {
    for seed in 0..8 {
        let cases = [
            divisions([8, 50, 20], 0.6, logistic_win, seed),
            divisions([50, 20, 3], 0.4, logistic_win, seed),
            band(600, noisy_margin, seed),
            versions(30, logistic_win, seed),
        ];
        for (case, (truth, rows)) in cases.into_iter().enumerate() {
            let items = truth.len() as u32;
            let method = if case == 2 { Method::LeastSquares } else { Method::BradleyTerry };
            let plain = scores_by_id(&rank(truth.len(), &rows, &options(method, |_| {})));
            let renumbered = |item: u32| (item * 7919 + 5) % items;
            let mut other: Vec<Row> = rows.iter().map(|&(a, b, y)| (renumbered(b), renumbered(a), -y)).collect();
            other.sort_by_key(|&(a, b, _)| (a * 31 + b * 17) % 101);
            let scores = scores_by_id(&rank(truth.len(), &other, &options(method, |options| options.seed = seed + 1)));
            let scores: Vec<f64> = (0..items).map(|item| scores[renumbered(item) as usize]).collect();
            let tau = metrics::evaluate(&scores, &plain).unwrap().kendall_tau;
            assert!(tau >= 0.99, "case {case}, seed {seed}: tau {tau}");
        }
    }
}

#[test]
fn a_family_can_be_named_against_the_schedule() {
    let named = |family| options(Method::BradleyTerry, |options| options.prior_family = family);
    let (truth, rows) = ladder(500, 12_000, logistic_win, 1);
    let ranking = rank(500, &rows, &named(PriorFamily::Ridge));
    assert!(ranking.report().components[0].local_prior.is_none() && quality(&ranking, &truth).0 > 0.75);
    let (truth, rows) = Draws::new(1).league(500, 12_000, logistic_win);
    let ranking = rank(500, &rows, &named(PriorFamily::Local));
    assert!(ranking.report().components[0].local_prior.is_some() && quality(&ranking, &truth).0 > 0.75);
}

#[test]
fn the_automatic_prior_is_as_good_as_the_true_ridge_where_the_schedule_says_nothing() {
    let uniform = |outcome: Outcome| Draws::new(2).league(1000, 12_000, outcome);
    let cases = [
        (Method::BradleyTerry, band(1500, logistic_win, 2), 1.5),
        (Method::LeastSquares, band(1500, noisy_margin, 2), 1.5),
        (Method::BradleyTerry, uniform(logistic_win), 1.0),
        (Method::LeastSquares, uniform(noisy_margin), 1.0f64),
    ];
    for (case, (method, (truth, rows), deviation)) in cases.into_iter().enumerate() {
        let tau =
            |prior| quality(&rank(truth.len(), &rows, &options(method, |options| options.prior = prior)), &truth).0;
        let [automatic, ideal] = [None, Some(deviation.powi(-2))].map(tau);
        assert!(automatic >= ideal - 0.01, "case {case}: {automatic} against {ideal}");
    }
}

#[test]
fn intervals_hold_on_ladders_and_version_chains() {
    type Draw = fn(Outcome, u64) -> (Vec<f64>, Vec<Row>);
    // The errors along a chain go together, so it takes many chains to see how often they are covered.
    let shapes: [(&str, Draw, u64); 2] = [
        ("ladder", |outcome, seed| ladder(300, 7500, outcome, seed), 8),
        ("versions", |outcome, seed| versions(30, outcome, seed), 60),
    ];
    for (shape, draw, seeds) in shapes {
        for (method, outcome) in &OUTCOMES[..2] {
            let options: Options = options(*method, |options| {
                options.intervals = true;
                options.replicates = 60;
            });
            let covered = |seed| {
                let (truth, rows) = draw(*outcome, seed);
                coverage(&rank(truth.len(), &rows, &options), &truth)[0]
            };
            let share = (0..seeds).map(covered).sum::<f64>() / seeds as f64;
            println!("{method}, {shape}: scores {share:.3}");
            assert!((0.9..=0.98).contains(&share), "{method} on {shape}: {share}");
        }
    }
}

#[test]
fn single_games_on_a_tree_do_not_pass_for_noiseless() {
    for seed in 0..12 {
        let mut draws = Draws::new(seed);
        let (truth, _) = draws.league(150, 0, logistic_win);
        let is_chain = seed % 2 == 0;
        let pair = |a: u32| (a, if is_chain { a - 1 } else { (draws.uniform() * f64::from(a)) as u32 });
        let rows = play(&truth, (1..150).map(pair).collect(), logistic_win, &mut draws);
        let ranking = rank(150, &rows, &options(Method::BradleyTerry, |_| {}));
        assert!(ranking.report().converged(), "seed {seed}");
    }
}
