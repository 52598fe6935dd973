//! The baselines against dense linear algebra and closed forms.

use std::f64::consts::{FRAC_PI_2, LN_2};

use nalgebra::{Complex, DMatrix, DVector};
use skewrank::{Comparisons, Method, Solver, Warning};

use crate::simulated::*;

const BASELINES: [Method; 3] = [Method::Sync, Method::RankCentrality, Method::RowSums];

/// Connected leagues with repeats, from a few games an item to many.
fn leagues() -> impl Iterator<Item = (usize, Vec<Row>)> {
    let sizes = [(4, 12), (12, 90), (33, 130), (60, 500), (120, 700)];
    (20..).zip(sizes).map(|(seed, (items, len))| (items as usize, Draws::new(seed).league(items, len, noisy_margin).1))
}

/// The sums of `term(margin)` as the row's item sees it.
fn dense(items: usize, rows: &[Row], term: impl Fn(f64) -> f64) -> DMatrix<f64> {
    let mut sums = DMatrix::zeros(items, items);
    for &(a, b, y) in rows {
        sums[(a as usize, b as usize)] += term(y);
        sums[(b as usize, a as usize)] += term(-y);
    }
    sums
}

fn in_margin_units(raw: DVector<f64>, rows: &[Row]) -> Vec<f64> {
    let gaps = || rows.iter().map(|&(a, b, y)| (raw[a as usize] - raw[b as usize], y));
    let unit = gaps().map(|(gap, y)| gap * y).sum::<f64>() / gaps().map(|(gap, _)| gap * gap).sum::<f64>();
    raw.iter().map(|score| unit * (score - raw.mean())).collect()
}

fn scores(items: usize, rows: &[Row], method: Method) -> Vec<f64> {
    let ranking = rank(items, rows, &options(method, |_| {}));
    assert!(ranking.report().converged() && ranking.report().components.len() == 1, "{:?}", ranking.report());
    scores_by_id(&ranking)
}

#[test]
fn row_sums_are_mean_margins() {
    for (items, rows) in leagues() {
        let (sums, counts) = (dense(items, &rows, |y| y), dense(items, &rows, |_| 1.0));
        let expected = in_margin_units(sums.column_sum().component_div(&counts.column_sum()), &rows);
        assert_close(&scores(items, &rows, Method::RowSums), &expected, 1e-12);
    }
}

#[test]
fn sync_matches_a_dense_eigensolver() {
    for (items, rows) in leagues() {
        let counts = dense(items, &rows, |_| 1.0);
        let h = dense(items, &rows, |y| y).zip_map(&counts, |sum, count| sum / count.max(1.0));
        let adjacency = counts.map(|count| count.min(1.0));
        let (degree, largest) = (adjacency.column_sum(), h.amax());
        let entry = |a: usize, b: usize| {
            Complex::from_polar(adjacency[(a, b)] / (degree[a] * degree[b]).sqrt(), FRAC_PI_2 * h[(a, b)] / largest)
        };
        let eigen = DMatrix::from_fn(items, items, entry).symmetric_eigen();
        let (top, value) = eigen.eigenvalues.argmax();
        let directions = eigen.eigenvectors.column(top).map(|entry| entry / entry.norm());
        let expected = in_margin_units(directions.map(|direction| (direction / directions.sum()).arg()), &rows);
        for solver in [Solver::Lanczos, Solver::Power] {
            let ranking = rank(items, &rows, &options(Method::Sync, |options| options.solver = solver));
            assert_close(&scores_by_id(&ranking), &expected, 1e-6);
            assert_close(&[ranking.report().components[0].eigenvalue.unwrap()], &[value], 1e-12);
        }
    }
}

#[test]
fn rank_centrality_matches_a_dense_solve() {
    for (items, rows) in leagues() {
        let rows: Vec<Row> = rows.into_iter().map(|(a, b, y)| (a, b, y.round())).collect();
        let wins = dense(items, &rows, |y| if y == 0.0 { 0.5 } else { f64::from(y > 0.0) });
        let games = &wins + wins.transpose();
        // Entry (a, b) is the rate from b to a.
        let rates = wins.zip_map(&games, |wins, games| if games > 0.0 { (wins + 1.0) / (games + 2.0) } else { 0.0 });
        let mut balance = &rates - DMatrix::from_diagonal(&rates.row_sum_tr());
        balance.row_mut(0).fill(1.0);
        let total = DVector::from_fn(items, |row, _| f64::from(row == 0));
        let logs = balance.lu().solve(&total).unwrap().map(f64::ln);
        assert_close(&scores(items, &rows, Method::RankCentrality), logs.add_scalar(-logs.mean()).as_slice(), 1e-6);
    }
}

/// On the thin graphs the scores span hundreds of times the largest margin, so the angles wind round and round.
#[test]
fn sync_is_exact_on_clean_connected_data() {
    let mut draws = Draws::new(4);
    let chain = |items: u32| (1..items).map(|a| (a, a - 1)).collect::<Vec<_>>();
    let graphs = [
        (4, chain(4)),
        (5000, chain(5000)),
        (3000, [chain(3000), (3..3000).map(|a| (a, a - 3)).collect()].concat()),
        (40, (1..40).map(|a| (0, a)).collect()),
        (300, [chain(300), (0..2000).map(|_| draws.pair(300)).collect()].concat()),
    ];
    for (items, pairs) in graphs {
        for jitter in [0.0, 0.4] {
            let truth = DVector::from_fn(items, |item, _| item as f64 + jitter * draws.normal());
            let rows: Vec<Row> = pairs.iter().map(|&(a, b)| (a, b, truth[a as usize] - truth[b as usize])).collect();
            assert_close(&scores(items, &rows, Method::Sync), truth.add_scalar(-truth.mean()).as_slice(), 1e-9);
        }
    }
}

#[test]
fn sync_warns_where_its_eigenvector_is_localized() {
    let localized = |items: usize, rows: &[Row]| {
        let ranking = rank(items, rows, &options(Method::Sync, |_| {}));
        ranking.report().warnings.iter().any(|warning| matches!(warning, Warning::Localized { .. }))
    };
    let mut draws = Draws::new(8);
    let pairs = (3..600).flat_map(|a| (1..=3).map(move |back| (a, a - back)));
    assert!(localized(600, &pairs.map(|(a, b)| (a, b, draws.normal())).collect::<Vec<_>>()));
    assert!(!localized(600, &ero(600, 2.0, 0.5).1));
}

/// A win in one game has odds of 2, so pi spans 2^5000.
#[test]
fn rank_centrality_follows_a_long_chain_of_wins() {
    let mut rows: Vec<Row> = (1..5000).map(|a| (a, a - 1, 1.0)).collect();
    let expected: Vec<f64> = (0..5000).map(|item| (f64::from(item) - 2499.5) * LN_2).collect();
    assert_close(&scores(5000, &rows, Method::RankCentrality), &expected, 1e-9);

    // One cycle, so that the answer must be found by iterating.
    rows.truncate(1000);
    rows.push((1000, 998, 1.0));
    let scores = scores(1001, &rows, Method::RankCentrality);
    assert!(scores.windows(2).all(|pair| pair[1] - pair[0] > LN_2 / 2.0));
}

#[test]
fn cycles_of_any_length_tie() {
    for (items, method) in (3..14).chain([150]).flat_map(|items| BASELINES.map(|method| (items, method))) {
        let rows: Vec<Row> = (0..items).map(|a| (a, (a + 1) % items, 1.0)).collect();
        assert_eq!(scores(items as usize, &rows, method), vec![0.0; items as usize], "{method}, {items}");
    }
}

#[test]
fn extreme_weights_keep_the_order() {
    for (method, heavy, light) in BASELINES.into_iter().flat_map(|method| [(method, 1e20, 1.0), (method, 1e-20, 1e-20)])
    {
        let games = [("A", "B", 1.0, heavy), ("B", "C", 1.0, heavy), ("A", "C", 2.0, light), ("C", "D", 9.0, heavy)];
        let comparisons = Comparisons::from_weighted_margins(games).unwrap();
        let ranking = skewrank::rank(&comparisons, &options(method, |_| {})).unwrap();
        let score = |item| ranking.score(item).unwrap();
        assert!(ranking.report().converged() && score("A") > score("B") && score("B") > score("D"), "{method}");
    }
}

#[test]
fn a_budget_is_kept_and_not_called_success() {
    let (_, rows) = ero(300, 2.0, 0.6);
    for (method, budget) in (1..8).flat_map(|budget| [(Method::Sync, budget), (Method::RankCentrality, budget)]) {
        let ranking = rank(300, &rows, &options(method, |options| options.max_products = budget));
        let report = &ranking.report().components[0];
        assert!(!report.converged && report.products <= budget && report.residual > 1e-8, "{report:?}");
    }
}

#[test]
fn compare_tries_a_baseline_only_when_asked() {
    let comparisons = Comparisons::from_indices(30, Draws::new(2).league(30, 400, noisy_margin).1).unwrap();
    let tried = |methods: &[Method]| skewrank::compare(&comparisons, methods, 2, &Default::default()).unwrap();
    assert!(tried(&[]).iter().all(|score| !BASELINES.contains(&score.method)));
    assert!(tried(&BASELINES).iter().all(|score| score.accuracy.value > 0.7 && score.log_loss.unwrap().value < LN_2));
}

/// Row sums are n / (n - 1) times the centred scores on a complete graph, so they are exact too.
#[test]
fn clean_complete_data_is_ranked_at_any_scale_and_apart_from_other_components() {
    let margins = [(0, 1, 1.0), (0, 2, 3.0), (0, 3, 6.0), (1, 2, 2.0), (1, 3, 5.0), (2, 3, 3.0), (4, 5, 1.0)];
    for factor in [1.0, 1e100, 1e-100, -1.0f64] {
        let rows = margins.map(|(a, b, margin)| (a, b, margin * factor));
        let ranked = |method| scores_by_id(&rank(6, &rows, &options(method, |_| {})));
        for method in [Method::Sync, Method::RowSums] {
            assert_close(&ranked(method), &[2.5, 1.5, -0.5, -3.5, 0.5, -0.5].map(|score| score * factor), 1e-9);
        }
        let walk: Vec<f64> = ranked(Method::RankCentrality).iter().map(|score| score * factor.signum()).collect();
        assert!(walk[..4].is_sorted_by(|a, b| a > b));
        assert_close(&walk[4..], &[LN_2 / 2.0, -LN_2 / 2.0], 1e-9);
    }
}
