//! What must not change a ranking, and agreement with dense linear algebra.

use nalgebra::{Complex, DMatrix, DVector};
use skewrank::{Comparisons, ErrorKind, Method, Progress, Solver, sprs};

use crate::simulated::*;

const SCORING: [Method; 9] = [
    Method::Auto,
    Method::Normalized,
    Method::Unnormalized,
    Method::LeastSquares,
    Method::Robust,
    Method::Sync,
    Method::RowSums,
    Method::BradleyTerry,
    Method::RankCentrality,
];

/// Runs `check(items, rows, scores of rows)` on seeded leagues with repeats, for each method.
fn for_leagues(methods: &[Method], check: impl Fn(usize, &[Row], &dyn Fn(&[Row]) -> Vec<f64>)) {
    for (seed, (items, len)) in (0..).zip([(5, 12), (12, 90), (40, 70), (60, 500), (130, 4000)]) {
        let (_, rows) = Draws::new(seed).league(items, len, noisy_margin);
        for &method in methods {
            let options = options(method, |options| options.tol = 1e-11);
            check(items as usize, &rows, &|rows| scores_by_id(&rank(items as usize, rows, &options)));
        }
    }
}

#[test]
fn relabelling_moves_the_scores_with_the_items() {
    for_leagues(&SCORING, |items, rows, scores| {
        let flip = |item: u32| items as u32 - 1 - item;
        let mut relabelled = scores(&rows.iter().map(|&(a, b, y)| (flip(a), flip(b), y)).collect::<Vec<_>>());
        relabelled.reverse();
        assert_close(&relabelled, &scores(rows), 1e-7);
    });
}

#[test]
fn row_order_and_side_do_not_matter() {
    for_leagues(&SCORING, |_, rows, scores| {
        let mut shuffled: Vec<Row> =
            rows.iter().map(|&(a, b, y)| if y > 0.3 { (b, a, -y) } else { (a, b, y) }).collect();
        shuffled.sort_by(|a, b| a.2.total_cmp(&b.2));
        assert_close(&scores(&shuffled), &scores(rows), 1e-7);
    });
}

#[test]
fn scores_follow_negated_and_scaled_margins() {
    for factor in [-1.0, 3.7, 1e200, -1e-200] {
        // The last two read only signs, and a walk to the losers is no mirror image of a walk to the winners.
        let methods = if factor == -1.0 { &SCORING[..8] } else { &SCORING[..7] };
        for_leagues(methods, |_, rows, scores| {
            let scaled = scores(&rows.iter().map(|&(a, b, y)| (a, b, factor * y)).collect::<Vec<_>>());
            assert_close(&scaled, &scores(rows).iter().map(|score| factor * score).collect::<Vec<_>>(), 1e-7);
        });
    }
}

#[test]
fn a_weight_counts_as_repeats() {
    let (_, rows) = Draws::new(3).league(20, 150, noisy_margin);
    let times = |k: usize| 1 + k % 3;
    let repeated: Vec<Row> = rows.iter().enumerate().flat_map(|(k, &row)| vec![row; times(k)]).collect();
    let named = rows.iter().enumerate().map(|(k, (a, b, y))| (a.to_string(), b.to_string(), *y, times(k) as f64));
    let weighted = Comparisons::from_weighted_margins(named).unwrap();
    for method in SCORING {
        let options = options(method, |options| options.tol = 1e-11);
        let (actual, expected) = (skewrank::rank(&weighted, &options).unwrap(), rank(20, &repeated, &options));
        assert_close(&scores_by_id(&actual), &scores_by_id(&expected), 1e-7);
        assert!(actual.iter().map(|line| line.comparisons).eq(expected.iter().map(|line| line.comparisons)));
    }
}

#[test]
fn components_are_ranked_as_if_alone() {
    let parts = [(30, 200), (8, 30)].map(|(items, len)| Draws::new(7).league(items, len, noisy_margin).1);
    // The small component's ids are interleaved with the large one's, and some ids are unused.
    let spread = |part: usize| parts[part].iter().map(move |&(a, b, y)| (2 * a + part as u32, 2 * b + part as u32, y));
    let rows: Vec<Row> = spread(1).chain(spread(0)).collect();
    for &method in Method::ALL {
        let options = options(method, |_| {});
        let together = scores_by_id(&rank(60, &rows, &options));
        for (part, items) in [30, 8].into_iter().enumerate() {
            let own: Vec<f64> = together.iter().copied().skip(part).step_by(2).take(items).collect();
            assert_eq!(own, scores_by_id(&rank(items, &parts[part], &options)));
        }
    }
}

/// Summed margins and counts.
fn dense(items: usize, rows: &[Row]) -> (DMatrix<f64>, DMatrix<f64>) {
    let (mut sums, mut counts) = (DMatrix::zeros(items, items), DMatrix::zeros(items, items));
    for &(a, b, y) in rows {
        sums[(a as usize, b as usize)] += y;
        counts[(a as usize, b as usize)] += 1.0;
    }
    (&sums - sums.transpose(), &counts + counts.transpose())
}

#[test]
fn the_spectral_methods_match_a_dense_eigensolver() {
    let (items, (_, rows)) = (45, Draws::new(11).league(45, 400, noisy_margin));
    let (sums, counts) = dense(items, &rows);
    let h = sums.zip_map(&counts, |sum, count| sum / count.max(1.0));
    for (method, degree) in
        [(Method::Normalized, h.abs().column_sum()), (Method::Unnormalized, DVector::repeat(items, 1.0))]
    {
        let i_s = DMatrix::from_fn(items, items, |a, b| Complex::new(0.0, h[(a, b)] / (degree[a] * degree[b]).sqrt()));
        let eigen = i_s.symmetric_eigen();
        let (top, value) = eigen.eigenvalues.argmax();
        let psi = DVector::from_fn(items, |a, _| eigen.eigenvectors[(a, top)] / degree[a].sqrt());
        let turn = Complex::from_polar(1.0, -std::f64::consts::FRAC_PI_2 - psi.sum().arg());
        let raw = DVector::from_fn(items, |a, _| degree[a] * (psi[a] * turn).re);
        let flat = DVector::from_fn(items, |a, _| -degree[a] * (psi[a] * turn).im);
        let gaps = || rows.iter().map(|&(a, b, y)| (raw[a as usize] - raw[b as usize], y));
        let unit = gaps().map(|(gap, y)| gap * y).sum::<f64>().abs() / gaps().map(|(gap, _)| gap * gap).sum::<f64>();
        for solver in [Solver::Lanczos, Solver::Power] {
            let ranking =
                rank(items, &rows, &options(method, |options| (options.solver, options.tol) = (solver, 1e-11)));
            let report = &ranking.report().components[0];
            assert_close(&scores_by_id(&ranking), (raw.add_scalar(-raw.mean()) * unit).as_slice(), 1e-9);
            assert_close(&[report.eigenvalue.unwrap()], &[value], 1e-12);
            assert_close(&[report.alignment.unwrap()], &[flat.sum() / (flat.norm() * (items as f64).sqrt())], 1e-9);
        }
    }
}

#[test]
fn least_squares_with_a_prior_and_a_home_edge_matches_a_dense_solve() {
    let (items, (_, rows)) = (25, Draws::new(12).league(25, 200, |gap, draws| 0.5 + noisy_margin(gap, draws)));
    for (home, prior) in [(false, 2.5), (true, 0.7)] {
        let design = DMatrix::from_fn(rows.len(), items + 1, |k, column| match column {
            _ if column == items => f64::from(home),
            _ => f64::from(rows[k].0 as usize == column) - f64::from(rows[k].1 as usize == column),
        });
        let normal = design.tr_mul(&design) + DMatrix::identity(items + 1, items + 1) * prior;
        let expected = normal.lu().solve(&design.tr_mul(&DVector::from_fn(rows.len(), |k, _| rows[k].2))).unwrap();
        let ranking = rank(
            items,
            &rows,
            &options(Method::LeastSquares, |options| (options.home, options.prior) = (home, Some(prior))),
        );
        let mut actual = scores_by_id(&ranking);
        actual.push(ranking.report().home_edge.unwrap_or(0.0));
        assert_close(&actual, expected.as_slice(), 1e-7);
    }
}

#[test]
fn a_start_orthogonal_to_the_top_eigenvector_still_finds_it() {
    // A heavy ring sends the all-ones vector to zero, so only the light pair beside it is reachable from there.
    for ring in [4, 400] {
        let edges = (0..ring).map(|a| (a, (a + 1) % ring, 5.0)).chain([(ring, ring + 1, 1.0)]);
        let mut matrix = sprs::TriMat::new((ring + 2, ring + 2));
        edges.flat_map(|(a, b, y)| [(a, b, y), (b, a, -y)]).for_each(|(a, b, y)| matrix.add_triplet(a, b, y));
        let pair = skewrank::top_eigenpair(matrix.to_csr::<usize>().view(), &Default::default()).unwrap();
        assert!(pair.convergence.converged && (pair.value - 10.0).abs() < 1e-9, "{}", pair.value);
    }
}

#[test]
fn a_progress_callback_can_cancel_every_method() {
    let (_, rows) = Draws::new(1).league(150, 2000, noisy_margin);
    let comparisons = Comparisons::from_indices(150, rows).unwrap();
    for &method in Method::ALL {
        let options = options(method, |options| options.progress = Progress::new(|stage, _| stage != "solving"));
        assert_eq!(skewrank::rank(&comparisons, &options).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

/// Asks the library, so that a new method needs no line here.
fn honours(method: Method, setting: fn(&mut skewrank::Options)) -> bool {
    let pair = Comparisons::from_indices(2, [(0, 1, 1.0)]).unwrap();
    let refusal = skewrank::rank(&pair, &options(method, setting)).err();
    refusal.is_none_or(|error| error.kind() != ErrorKind::Usage)
}

#[test]
fn every_small_graph_gets_finite_converged_scores() {
    let mut draws = Draws::new(99);
    for case in 0..400 {
        let items = 2 + case % 7;
        let (_, rows) = draws.league(items, 1 + case as usize % 13, |gap, draws| (gap + draws.normal()).round());
        for &method in Method::ALL {
            let options = options(method, |options| {
                options.replicates = 40;
                options.intervals = case % 5 == 0 && honours(method, |options| options.intervals = true);
                options.home = case % 10 == 0 && honours(method, |options| options.home = true);
            });
            let ranking = rank(items as usize, &rows, &options);
            let finite = ranking
                .iter()
                .all(|line| line.score.is_finite() && line.interval.is_none_or(|span| span.score_low.is_finite()));
            assert!(finite && ranking.report().converged(), "{method} on {rows:?}: {:?}", ranking.report());
        }
    }
}
