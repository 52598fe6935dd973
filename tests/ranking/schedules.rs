//! The default on schedules where items meet their near equals, or their neighbours.

use skewrank::{Method, Options, Ranking, Warning, metrics};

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

/// Each round pairs items with the same number of wins.
fn swiss(items: u32, rounds: usize, seed: u64) -> (Vec<f64>, Vec<Row>) {
    let mut draws = Draws::new(seed);
    let truth = ascending(items, &mut draws);
    let mut points = vec![0.0; items as usize];
    let mut rows = Vec::new();
    for _ in 0..rounds {
        let mut order: Vec<_> = (0..items).map(|item| (points[item as usize] + 0.5 * draws.uniform(), item)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let pairs = order.chunks(2).map(|two| (two[0].1, two[1].1)).collect();
        for (a, b, margin) in play(&truth, pairs, logistic_win, &mut draws) {
            points[if margin > 0.0 { a } else { b } as usize] += 1.0;
            rows.push((a, b, margin));
        }
    }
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

/// Eight divisions of 50, in order of strength. One game in fifty is against the next division.
fn divisions(outcome: Outcome, seed: u64) -> (Vec<f64>, Vec<Row>) {
    let mut draws = Draws::new(seed);
    let truth = centred((0..400).map(|item| 0.6 * f64::from(item / 50) + 0.5 * draws.normal()).collect());
    let pair = |game: u32| {
        let (a, b) = draws.pair(50);
        let is_cup_game = game.is_multiple_of(50);
        let division = if is_cup_game { game / 50 % 7 } else { game % 8 };
        (50 * division + a, 50 * (division + u32::from(is_cup_game)) + b)
    };
    let pairs = (0..8000).map(pair).collect();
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
fn divisions_are_put_in_order_or_a_warning_says_that_they_could_not_be() {
    for seed in 0..6 {
        for (method, outcome) in OUTCOMES {
            let (truth, rows) = divisions(outcome, seed);
            let ranking = rank(400, &rows, &options(method, |_| {}));
            let tau = quality(&ranking, &truth).0;
            let excused = method == Method::BradleyTerry && ranking.report().warnings.contains(&Warning::WeakLinks);
            assert!(tau >= 0.5 || excused, "{method}, seed {seed}: tau {tau}");
        }
    }
}

#[test]
fn the_automatic_prior_is_as_good_as_the_true_ridge_where_the_schedule_says_nothing() {
    let uniform = |outcome: Outcome| Draws::new(2).league(1000, 12_000, outcome);
    let cases = [
        (Method::BradleyTerry, swiss(1000, 11, 2), 1.5),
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
                let ranking = rank(truth.len(), &rows, &options);
                let warns = ranking.report().warnings.contains(&Warning::WeakLinks);
                (!warns).then(|| coverage(&ranking, &truth)[0])
            };
            let shares: Vec<f64> = (0..seeds).filter_map(covered).collect();
            assert!(2 * shares.len() > seeds as usize, "{method} on {shape} mostly warns");
            let share = shares.iter().sum::<f64>() / shares.len() as f64;
            println!("{method}, {shape}: scores {share:.3}");
            assert!(share >= 0.9, "{method} on {shape}: {share}");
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
