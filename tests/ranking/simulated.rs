//! Comparisons with a known truth, and short ways to rank them.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use skewrank::model::{Model, Sparsity};
use skewrank::{Comparisons, Method, Options, Ranking};

pub type Row = (u32, u32, f64);

pub struct Draws(Xoshiro256PlusPlus);

impl Draws {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(rand_distr::StandardNormal)
    }

    pub fn pair(&mut self, items: u32) -> (u32, u32) {
        let a = self.0.random_range(0..items);
        (a, (a + self.0.random_range(1..items)) % items)
    }

    /// Centred Gaussian scores, and `len` random pairs whose margins are `outcome(gap)`.
    pub fn league(&mut self, items: u32, len: usize, outcome: impl Fn(f64, &mut Self) -> f64) -> (Vec<f64>, Vec<Row>) {
        let mut truth: Vec<f64> = (0..items).map(|_| self.normal()).collect();
        let mean = truth.iter().sum::<f64>() / f64::from(items);
        truth.iter_mut().for_each(|score| *score -= mean);
        let row = |_| {
            let (a, b) = self.pair(items);
            (a, b, outcome(truth[a as usize] - truth[b as usize], self))
        };
        let rows = (0..len).map(row).collect();
        (truth, rows)
    }
}

pub fn noisy_margin(gap: f64, draws: &mut Draws) -> f64 {
    gap + draws.normal()
}

pub fn logistic_win(gap: f64, draws: &mut Draws) -> f64 {
    if draws.uniform() < 1.0 / (1.0 + (-gap).exp()) { 1.0 } else { -1.0 }
}

/// The true scores and the rows of an outlier-model instance with linear scores.
pub fn ero(items: usize, density: f64, eta: f64) -> (Vec<f64>, Vec<Row>) {
    let instance = Model::new(items, Sparsity::Density(density), eta).instance().unwrap();
    let (a, b, margin) = instance.edges().unwrap();
    (instance.truth().to_vec(), (0..a.len()).map(|k| (a[k], b[k], margin[k])).collect())
}

pub fn options(method: Method, adjust: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.method = method;
    adjust(&mut options);
    options
}

pub fn rank(items: usize, rows: &[Row], options: &Options) -> Ranking {
    skewrank::rank(&Comparisons::from_indices(items, rows.iter().copied()).unwrap(), options).unwrap()
}

pub fn scores_by_id(ranking: &Ranking) -> Vec<f64> {
    (0..ranking.report().items).map(|id| ranking.score(&id.to_string()).unwrap()).collect()
}

/// The shares of the true scores and of the true ranks that lie in their intervals.
pub fn coverage(ranking: &Ranking, truth: &[f64]) -> [f64; 2] {
    let mut covered = [0.0; 2];
    for line in ranking.iter() {
        let span = line.interval.unwrap();
        let score = truth[line.item.parse::<usize>().unwrap()];
        let rank = 1 + truth.iter().filter(|&&other| other > score).count();
        covered[0] += f64::from((span.score_low..=span.score_high).contains(&score));
        covered[1] += f64::from((span.rank_low..=span.rank_high).contains(&rank));
    }
    covered.map(|count| count / truth.len() as f64)
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], relative: f64) {
    let largest = expected.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let close = actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= relative * largest);
    assert!(close && actual.len() == expected.len(), "{actual:?} is not {expected:?}");
}
