//! The methods against the truth behind simulated comparisons.

use skewrank::{Comparisons, Method, Ranking, Reason, Verdict, Warning, compare, metrics};

use crate::simulated::*;

fn tau(ranking: &Ranking, truth: &[f64]) -> f64 {
    metrics::evaluate(&scores_by_id(ranking), truth).unwrap().kendall_tau
}

fn hints_at_outliers(ranking: &Ranking) -> bool {
    ranking.report().warnings.iter().any(|warning| matches!(warning, Warning::Outliers { .. }))
}

fn check_robust(items: usize) {
    for (density, eta, least_tau) in [(4.0, 0.8, 0.999), (2.0, 0.5, 0.985), (4.0, 0.3, 0.97), (8.0, 0.2, 0.96)] {
        let (truth, rows) = ero(items, density, eta);
        let ranking = rank(items, &rows, &options(Method::Robust, |_| {}));
        let (report, tau) = (&ranking.report().components[0], tau(&ranking, &truth));
        assert!(report.converged && tau >= least_tau, "density {density}, eta {eta}: tau {tau}, {report:?}");
        assert!((report.outlier_share.unwrap() - (1.0 - eta)).abs() < 0.02, "{report:?}");
    }
}

#[test]
fn robust_recovers_the_order_below_the_spectral_threshold() {
    check_robust(3000);
}

#[test]
#[ignore = "slow without optimization"]
fn robust_recovers_the_order_of_twenty_thousand_items() {
    check_robust(20_000);
}

#[test]
fn robust_costs_nothing_where_there_are_no_outliers() {
    for whole_numbers in [false, true] {
        let outcome = |gap, draws: &mut Draws| {
            if whole_numbers { noisy_margin(gap, draws).round() } else { noisy_margin(gap, draws) }
        };
        let (truth, rows) = Draws::new(4).league(1000, 12_000, outcome);
        let [plain, robust] =
            [Method::LeastSquares, Method::Robust].map(|method| rank(1000, &rows, &options(method, |_| {})));
        let report = &robust.report().components[0];
        assert!((tau(&robust, &truth) - tau(&plain, &truth)).abs() < 0.005 && !hints_at_outliers(&plain));
        assert!(report.outlier_share.unwrap() < 0.02 && (report.noise.unwrap() - 1.0).abs() < 0.06, "{report:?}");
    }
}

#[test]
fn a_typing_slip_is_found_and_ignored() {
    for slip in [90.0, 1e9] {
        let (truth, mut rows) = Draws::new(5).league(15, 150, |gap, draws| gap + 0.1 * draws.normal());
        rows[41].2 = slip;
        let ranking = rank(15, &rows, &options(Method::Robust, |options| options.outliers = true));
        assert_eq!(ranking.outliers().map(|outlier| (outlier.line, outlier.margin)).collect::<Vec<_>>(), [(42, slip)]);
        assert_close(&scores_by_id(&ranking), &truth, 0.06);
    }
}

#[test]
fn auto_goes_through_its_stages_and_keeps_the_spectral_check() {
    use Method::{LeastSquares, Normalized, Robust};
    for (eta, stages, reason) in [
        (1.0, &[Normalized, LeastSquares][..], Reason::Aligned),
        (0.8, &[Normalized, LeastSquares, Robust], Reason::Outliers),
        (0.5, &[Normalized, LeastSquares, Robust], Reason::Outliers),
    ] {
        let (truth, rows) = ero(2000, 4.0, eta);
        let ranking = rank(2000, &rows, &Default::default());
        let report = &ranking.report().components[0];
        assert_eq!((&report.stages[..], report.method, report.reason), (stages, stages[stages.len() - 1], reason));
        assert!(tau(&ranking, &truth) > 0.999 && !hints_at_outliers(&ranking), "eta {eta}");

        let spectral = rank(2000, &rows, &options(Normalized, |_| {}));
        let alone = &spectral.report().components[0];
        assert_eq!((report.eigenvalue, report.alignment), (alone.eigenvalue, alone.alignment));
        assert_eq!(hints_at_outliers(&spectral), eta < 1.0);
    }
}

#[test]
fn robust_is_no_worse_than_least_squares_on_few_comparisons() {
    for (density, eta) in [(0.7, 0.3), (0.7, 0.5), (0.7, 0.8), (1.0, 0.5), (1.5, 0.3)] {
        let (truth, rows) = ero(3000, density, eta);
        let [plain, robust] = [Method::LeastSquares, Method::Robust]
            .map(|method| tau(&rank(3000, &rows, &options(method, |_| {})), &truth));
        assert!(robust >= plain - 0.005, "density {density}, eta {eta}: {robust} against {plain}");
    }
}

#[test]
fn the_prior_is_noise_variance_over_score_variance() {
    let (_, margins) = Draws::new(6).league(2000, 30_000, |gap, draws| gap + 2.0 * draws.normal());
    let (_, wins) = Draws::new(6).league(2000, 80_000, |gap, draws| logistic_win(0.5 * gap, draws));
    for (method, rows) in [(Method::LeastSquares, margins), (Method::BradleyTerry, wins)] {
        let prior = rank(2000, &rows, &options(method, |_| {})).report().components[0].prior.unwrap();
        assert!((prior / 4.0 - 1.0).abs() < 0.15, "{method}: {prior}");
    }
}

#[test]
fn a_home_edge_is_recovered() {
    let (_, margins) = Draws::new(8).league(50, 20_000, |gap, draws| noisy_margin(gap + 0.4, draws));
    let (_, wins) = Draws::new(8).league(50, 20_000, |gap, draws| logistic_win(gap + 0.4, draws));
    for (method, rows) in [(Method::LeastSquares, &margins), (Method::Robust, &margins), (Method::BradleyTerry, &wins)]
    {
        let ranking = rank(50, rows, &options(method, |options| options.home = true));
        assert!((ranking.report().home_edge.unwrap() - 0.4).abs() < 0.05, "{:?}", ranking.report());
    }
    let chain = rank(3, &[(0, 1, 1.0), (1, 2, 1.0)], &options(Method::Auto, |options| options.home = true));
    assert!(chain.report().warnings.contains(&Warning::HomeUnknown));
}

#[test]
fn intervals_cover_the_truth() {
    type Outcome = fn(f64, &mut Draws) -> f64;
    const LEAGUES: u64 = 100;
    let cases: [(Method, Outcome); 5] = [
        (Method::LeastSquares, noisy_margin),
        (Method::BradleyTerry, logistic_win),
        (Method::Robust, noisy_margin),
        (Method::Normalized, noisy_margin),
        (Method::Unnormalized, noisy_margin),
    ];
    for (method, outcome) in cases {
        let options = options(method, |options| {
            options.intervals = true;
            options.replicates = 80;
        });
        for len in [300, 1500] {
            let of_league = |seed| {
                let (truth, rows) = Draws::new(seed).league(40, len, outcome);
                coverage(&rank(40, &rows, &options), &truth)
            };
            let shares: Vec<_> = (0..LEAGUES).map(of_league).collect();
            let [scores, ranks] = [0, 1].map(|k| shares.iter().map(|share| share[k]).sum::<f64>() / LEAGUES as f64);
            println!("{method}, {len} comparisons: scores {scores:.3}, ranks {ranks:.3}");
            assert!((0.93..=0.97).contains(&scores) && ranks >= 0.93, "{method}, {len} comparisons: {scores}, {ranks}");
        }
    }
}

#[test]
fn an_item_with_three_games_shows_as_uncertain() {
    let (_, mut rows) = Draws::new(2).league(20, 3000, logistic_win);
    rows.extend([(20, 0, 1.0), (20, 1, 1.0), (20, 2, 1.0)]);
    for method in [Method::LeastSquares, Method::BradleyTerry, Method::Robust] {
        let ranking = rank(21, &rows, &options(method, |options| options.intervals = true));
        let width = |name: &str| {
            let span = ranking.iter().find(|line| line.item == name).unwrap().interval.unwrap();
            (span.score_high - span.score_low, span.rank_high - span.rank_low)
        };
        assert!(width("20").0 > 4.0 * width("0").0 && width("20").1 >= 8, "{method}: {:?}", width("20"));
    }
}

/// The fewest upsets of any order, by dynamic programming over the set of items placed on top.
fn optimal_upsets(beats: &[Vec<bool>]) -> usize {
    let items = beats.len();
    let mut fewest = vec![0; 1 << items];
    for set in 1..fewest.len() {
        let members = || (0..items).filter(move |item| set >> item & 1 == 1);
        let with_last = |last: usize| fewest[set ^ 1 << last] + members().filter(|&above| beats[last][above]).count();
        fewest[set] = members().map(with_last).min().unwrap();
    }
    fewest[fewest.len() - 1]
}

#[test]
fn fewest_upsets_is_nearly_optimal_on_small_tournaments() {
    let (mut found, mut optimal) = (0.0, 0);
    for seed in 0..30 {
        let mut draws = Draws::new(seed);
        let pairs = (0..11).flat_map(|a| (0..a).map(move |b| (a, b)));
        let rows: Vec<Row> = pairs.map(|(a, b)| (a, b, logistic_win(0.0, &mut draws))).collect();
        let beat = |a, b| rows.contains(&(a, b, 1.0)) || rows.contains(&(b, a, -1.0));
        optimal += optimal_upsets(&(0..11).map(|a| (0..11).map(|b| beat(a, b)).collect()).collect::<Vec<_>>());
        found += 55.0 * rank(11, &rows, &options(Method::FewestUpsets, |_| {})).report().upsets.unwrap();
    }
    assert!((optimal as f64..=1.03 * optimal as f64).contains(&found.round()), "{found} against {optimal}");
}

#[test]
fn predictions_follow_the_noise() {
    let (truth, rows) = Draws::new(9).league(6, 60_000, noisy_margin);
    let prediction = rank(6, &rows, &Default::default()).predict("0", "1").unwrap();
    let games: Vec<f64> = rows.iter().filter(|row| (row.0, row.1) == (0, 1)).map(|row| row.2).collect();
    let won = games.iter().filter(|&&margin| margin > 0.0).count() as f64 / games.len() as f64;
    assert!((prediction.expected_margin.unwrap() - (truth[0] - truth[1])).abs() < 0.03);
    assert!((prediction.win_probability - won).abs() < 0.03, "{prediction:?} against {won}");
}

#[test]
fn compare_tells_a_lead_from_a_tie() {
    let verdicts = |items: usize, rows: Vec<Row>| {
        let comparisons = Comparisons::from_indices(items, rows).unwrap();
        let scores = compare(&comparisons, &[Method::LeastSquares, Method::Robust], 5, &Default::default()).unwrap();
        scores.iter().map(|score| (score.method, score.verdict)).collect::<Vec<_>>()
    };
    assert_eq!(
        verdicts(300, ero(300, 5.0, 0.6).1),
        [(Method::Robust, Verdict::Best), (Method::LeastSquares, Verdict::Worse)]
    );
    assert!(
        verdicts(30, Draws::new(1).league(30, 900, noisy_margin).1)
            .iter()
            .all(|&(_, verdict)| verdict == Verdict::Tied)
    );
}

#[test]
fn compare_holds_rows_out() {
    // With each fold left out, the mean of the others points the wrong way, though the whole ties.
    let comparisons =
        Comparisons::from_indices(2, (0..40).map(|k| (0, 1, if k % 2 == 0 { 1.0 } else { -1.0 }))).unwrap();
    let score = &compare(&comparisons, &[Method::LeastSquares], 2, &Default::default()).unwrap()[0];
    assert_eq!(score.accuracy.value, 0.0);
    assert_close(&[score.margin_error.unwrap().value], &[2.0], 1e-9);
}

#[test]
fn robust_takes_no_coarse_scale_for_outliers() {
    for limit in [1.0, 2.0, 3.0] {
        let vote = |gap: f64, draws: &mut Draws| (gap + 2.0 * draws.normal()).round().clamp(-limit, limit);
        let (truth, rows) = Draws::new(3).league(100, 4000, vote);
        let [plain, robust] =
            [Method::LeastSquares, Method::Robust].map(|method| rank(100, &rows, &options(method, |_| {})));
        assert!(tau(&robust, &truth) > tau(&plain, &truth) - 0.005, "{limit}: {:?}", robust.report());
    }
}
