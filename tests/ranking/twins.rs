//! Each estimator of the likelihood engine beside a dense twin, which follows the formulas of `docs/methods.md`.

use nalgebra::{DMatrix, DVector};
use skewrank::{Method, Options, PriorFamily, Ranking};

use crate::simulated::*;

struct Dense {
    /// A row for each comparison, and a column for each item.
    design: DMatrix<f64>,
    margins: DVector<f64>,
}

impl Dense {
    fn new(items: usize, rows: &[Row]) -> Self {
        let entry =
            |k: usize, item: usize| f64::from(rows[k].0 as usize == item) - f64::from(rows[k].1 as usize == item);
        Self {
            design: DMatrix::from_fn(rows.len(), items, entry),
            margins: DVector::from_fn(rows.len(), |k, _| rows[k].2),
        }
    }

    fn items(&self) -> usize {
        self.design.ncols()
    }

    fn centring(&self) -> DMatrix<f64> {
        DMatrix::identity(self.items(), self.items()).add_scalar(-1.0 / self.items() as f64)
    }

    fn laplacian(&self, curvature: &DVector<f64>) -> DMatrix<f64> {
        let weighted =
            DMatrix::from_fn(self.margins.len(), self.items(), |k, item| curvature[k] * self.design[(k, item)]);
        self.design.tr_mul(&weighted)
    }

    /// The matrix of the prior that the `ranking` reports.
    fn prior(&self, ranking: &Ranking) -> DMatrix<f64> {
        let report = &ranking.report().components[0];
        let laplacian = self.design.tr_mul(&self.design);
        let degree = laplacian.diagonal();
        let pull = degree.map(|games| report.local_prior.unwrap_or(0.0).min(games.powi(3) / 8.0) / (games * games));
        self.centring() * report.prior.unwrap() + &laplacian * DMatrix::from_diagonal(&pull) * &laplacian
    }

    /// Newton's method, with the `held` items at their scores. Returns the scores and the inverse Hessian.
    /// `loss(gap, margin)` is a row's curvature and descent.
    fn minimize(
        &self,
        prior: &DMatrix<f64>,
        held: &[(usize, f64)],
        loss: impl Fn(f64, f64) -> (f64, f64),
    ) -> (DVector<f64>, DMatrix<f64>) {
        let mut scores = DVector::zeros(self.items());
        held.iter().for_each(|&(item, score)| scores[item] = score);
        let anchors: Vec<usize> = held.iter().map(|&(item, _)| item).collect();
        let free = DMatrix::identity(self.items(), self.items()).remove_columns_at(&anchors);
        let mut inverse = DMatrix::zeros(0, 0);
        for _ in 0..12 {
            let gaps = &self.design * &scores;
            let hessian = self.laplacian(&gaps.zip_map(&self.margins, |gap, y| loss(gap, y).0)) + prior;
            let descent = self.design.tr_mul(&gaps.zip_map(&self.margins, |gap, y| loss(gap, y).1)) - prior * &scores;
            inverse = &free * (free.tr_mul(&hessian) * &free).cholesky().unwrap().inverse() * free.transpose();
            scores += &inverse * descent;
        }
        (scores, inverse)
    }
}

fn gaussian(gap: f64, margin: f64) -> (f64, f64) {
    (1.0, margin - gap)
}

fn logistic(gap: f64, margin: f64) -> (f64, f64) {
    let chance = 1.0 / (1.0 + (-gap).exp());
    (chance * (1.0 - chance), (1.0 + margin) / 2.0 - chance)
}

type Loss = fn(f64, f64) -> (f64, f64);
type Outcome = fn(f64, &mut Draws) -> f64;
const MODELS: [(Method, Loss, Outcome); 2] =
    [(Method::LeastSquares, gaussian, noisy_margin), (Method::BradleyTerry, logistic, logistic_win)];

/// Items in order of strength meet the next few, and the last has a single game.
fn chain(items: u32, outcome: Outcome) -> Vec<Row> {
    let mut draws = Draws::new(3);
    let pairs = (1..items - 1).flat_map(|a| (a.saturating_sub(3)..a).flat_map(move |b| [(a, b); 3]));
    pairs
        .chain([(items - 1, 0)])
        .map(|(a, b)| (a, b, outcome(0.1 * (f64::from(a) - f64::from(b)), &mut draws)))
        .collect()
}

#[test]
fn scores_minimize_the_objective_under_each_prior_and_anchors() {
    for (method, loss, outcome) in MODELS {
        let rows = chain(40, outcome);
        let dense = Dense::new(40, &rows);
        for family in [PriorFamily::Ridge, PriorFamily::Local] {
            for held in [&[(5, 0.0)][..], &[(5, -1.0), (30, 2.0)], &[(0, 0.5), (1, 0.0), (38, 3.0)]] {
                let options = options(method, |options| {
                    options.prior_family = family;
                    options.anchors = held.iter().map(|(item, score)| (item.to_string(), *score)).collect();
                });
                let ranking = rank(40, &rows, &options);
                assert!(ranking.report().converged(), "{method} {family:?} {held:?}");
                assert_close(
                    &scores_by_id(&ranking),
                    dense.minimize(&dense.prior(&ranking), held, loss).0.as_slice(),
                    1e-6,
                );
            }
        }
    }
}

#[test]
fn intervals_are_those_of_the_inverse_hessian_both_exactly_and_by_samples() {
    for (method, loss, outcome) in MODELS {
        for (items, tolerance) in [(64, 0.005), (65, 0.05)] {
            let rows = chain(items as u32, outcome);
            let dense = Dense::new(items, &rows);
            for held in [&[][..], &[(7, 0.0)], &[(7, 0.0), (50, 4.0)]] {
                let options: Options = options(method, |options| {
                    (options.prior, options.intervals, options.replicates) = (Some(0.3), true, 2000);
                    options.anchors = held.iter().map(|(item, score)| (item.to_string(), *score)).collect();
                });
                let ranking = rank(items, &rows, &options);
                let mut covariance =
                    dense.minimize(&dense.prior(&ranking), if held.is_empty() { &[(0, 0.0)] } else { held }, loss).1;
                if held.is_empty() {
                    covariance = dense.centring() * covariance * dense.centring();
                }
                let noise = ranking.report().components[0].noise.unwrap_or(1.0);
                for line in ranking.iter() {
                    let item: usize = line.item.parse().unwrap();
                    let expected = 1.96 * noise * covariance[(item, item)].sqrt();
                    let found = line.interval.unwrap().score_high - line.score;
                    assert!(
                        (found - expected).abs() <= tolerance * expected,
                        "{method} {held:?} {item}: {found}, not {expected}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_ridge_and_the_noise_are_at_the_peak_of_the_marginal_likelihood() {
    for (len, noise) in [(450, 1.0), (450, 2.0), (1500, 3.0)] {
        let (_, rows) = Draws::new(1).league(150, len, |gap, draws| gap + noise * draws.normal());
        let dense = Dense::new(150, &rows);
        let laplacian = dense.design.tr_mul(&dense.design);
        let net = dense.design.tr_mul(&dense.margins);
        // Minus twice the log-likelihood with the noise at its best, and that noise.
        let profile = |ridge: f64| {
            let factor = (&laplacian + DMatrix::identity(150, 150) * ridge).cholesky().unwrap();
            let variance = (dense.margins.norm_squared() - net.dot(&factor.solve(&net))) / len as f64;
            (len as f64 * variance.ln() + factor.ln_determinant() - 150.0 * ridge.ln(), variance.sqrt())
        };
        let ranking = rank(150, &rows, &options(Method::LeastSquares, |_| {}));
        let report = &ranking.report().components[0];
        let own = profile(report.prior.unwrap());
        let peak = (-20..=20).map(|step| profile(1.2f64.powi(step)).0).fold(f64::MAX, f64::min);
        // Within one standard error.
        assert!(own.0 < peak + 1.0, "{len} {noise}: {own:?} against {peak}");
        assert_close(&[report.noise.unwrap()], &[own.1], 0.02);
    }
}

#[test]
fn the_spread_of_log_odds_is_recovered_from_few_games_and_from_many() {
    for (len, spread) in [(9000, 1.0), (9000, 1.5), (60_000, 0.4), (60_000, 2.0)] {
        let (_, rows) = Draws::new(2).league(2000, len, |gap, draws| logistic_win(spread * gap, draws));
        let ridge = rank(2000, &rows, &options(Method::BradleyTerry, |_| {})).report().components[0].prior.unwrap();
        assert_close(&[ridge.powf(-0.5)], &[spread], 0.1);
    }
}

#[test]
fn the_robust_fit_is_a_fixed_point_of_expectation_maximization() {
    let outcome = |gap: f64, draws: &mut Draws| match draws.uniform() < 0.2 {
        true => 16.0 * draws.uniform() - 8.0,
        false => gap + 0.3 * draws.normal(),
    };
    let (_, rows) = Draws::new(4).league(40, 900, outcome);
    let ranking = rank(40, &rows, &options(Method::Robust, |options| options.tol = 1e-12));
    let report = &ranking.report().components[0];
    let (share, noise) = (report.outlier_share.unwrap(), report.noise.unwrap());
    let dense = Dense::new(40, &rows);
    let scores = DVector::from_vec(scores_by_id(&ranking));
    let residuals = &dense.margins - &dense.design * &scores;
    let density = |residual: f64| (-0.5 * (residual / noise).powi(2)).exp() / (noise * std::f64::consts::TAU.sqrt());
    let good = residuals
        .map(|residual| 1.0 / (1.0 + share / (2.0 * dense.margins.amax()) / ((1.0 - share) * density(residual))));

    let hessian = dense.laplacian(&good) + DMatrix::identity(40, 40) * report.prior.unwrap();
    let next = hessian.cholesky().unwrap().solve(&dense.design.tr_mul(&good.component_mul(&dense.margins)));
    assert_close(scores.as_slice(), next.as_slice(), 1e-3);
    assert_close(&[share], &[1.0 - good.mean()], 0.01);
    assert_close(&[noise * noise], &[good.dot(&residuals.component_mul(&residuals)) / (good.sum() - 39.0)], 0.02);
}

#[test]
fn items_of_unequal_noise_are_fitted_nearly_as_if_their_noise_were_known() {
    let mut draws = Draws::new(5);
    let (truth, mut rows) = draws.league(200, 4000, |gap, _| gap);
    let variance = |&(a, b, _): &Row| [a, b].map(|item| if item % 5 == 0 { 4.0 } else { 0.01 }).iter().sum::<f64>();
    rows.iter_mut().for_each(|row| row.2 += variance(row).sqrt() * draws.normal());
    let dense = Dense::new(200, &rows);
    let precision = DVector::from_fn(rows.len(), |k, _| 1.0 / variance(&rows[k]));
    let hessian = dense.laplacian(&precision) + DMatrix::identity(200, 200);
    let ideal = hessian.cholesky().unwrap().solve(&dense.design.tr_mul(&precision.component_mul(&dense.margins)));

    // The quiet items are where weights matter: plain least squares misses them by several times as much.
    let error = |scores: &[f64]| {
        let errors =
            DVector::from_iterator(160, (0..200).filter(|item| item % 5 != 0).map(|item| scores[item] - truth[item]));
        errors.variance().sqrt()
    };
    let found = error(&scores_by_id(&rank(200, &rows, &Options::default())));
    assert!(found < 1.5 * error(ideal.as_slice()), "{found} against {}", error(ideal.as_slice()));
}
