//! The paper's predictions for an instance.

use rayon::prelude::*;

use super::scores::largest_magnitude;

/// What the paper expects. The formulas assume the uniform graph and no Gaussian noise.
///
/// Below, `r` holds the true scores, `M` is the largest `|r|`, and `Dbar` holds the expected row sums of `|H|`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Theory {
    /// `sqrt(eta^2 p n / ln n) * norm(r - mean r) / (sqrt(n) M)`. The error is of order `1 / snr`.
    pub snr: f64,
    /// `min Dbar / (p n M)`. The bound for the normalized method weakens as this falls.
    pub lambda: f64,
    /// The top eigenvalue of the expected `iH`: `eta p sqrt(n) norm(r - mean r)`.
    pub unnormalized_eigenvalue: f64,
    /// The top eigenvalue of the expected `iS`: `eta p norm(Dbar^-1/2 (r - gamma)) norm(Dbar^-1/2 1)`.
    pub normalized_eigenvalue: f64,
    /// The order of the norm of the noise in `H`: `M sqrt(p n ln n)`.
    pub noise_norm: f64,
    /// `r - mean r`, which the raw scores of the unnormalized method approach up to scale.
    pub unnormalized_target: Vec<f64>,
    /// `r - gamma` with `gamma = sum(r / Dbar) / sum(1 / Dbar)`: the same for the normalized method.
    pub normalized_target: Vec<f64>,
}

impl Theory {
    pub(super) fn new(truth: &[f64], p: f64, eta: f64) -> Self {
        let (n, largest, mean) = (truth.len() as f64, largest_magnitude(truth), mean(truth));
        let centred: Vec<f64> = truth.iter().map(|score| score - mean).collect();
        // Dbar / p, because p cancels from every formula that uses it.
        let mut degrees = distance_sums(&centred);
        degrees.iter_mut().for_each(|sum| *sum = eta * *sum + (1.0 - eta) * (n - 1.0) * largest / 2.0);
        let over_degrees = |term: &dyn Fn(f64) -> f64| -> f64 {
            centred.iter().zip(&degrees).map(|(&score, degree)| term(score) / degree).sum()
        };
        let inverse_sum = over_degrees(&|_| 1.0);
        let shift = over_degrees(&|score| score) / inverse_sum;
        Self {
            snr: eta * best_snr(truth) * p.sqrt(),
            lambda: degrees.iter().copied().fold(f64::INFINITY, f64::min) / (n * largest),
            unnormalized_eigenvalue: eta * p * n.sqrt() * spread(truth),
            normalized_eigenvalue: eta * (over_degrees(&|score| (score - shift).powi(2)) * inverse_sum).sqrt(),
            noise_norm: largest * (p * n * libm::log(n)).sqrt(),
            normalized_target: centred.iter().map(|score| score - shift).collect(),
            unnormalized_target: centred,
        }
    }
}

/// The SNR at `p = eta = 1`.
pub(crate) fn best_snr(truth: &[f64]) -> f64 {
    spread(truth) / (largest_magnitude(truth) * libm::log(truth.len() as f64).sqrt())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// `norm(r - mean r)`.
pub(super) fn spread(truth: &[f64]) -> f64 {
    let mean = mean(truth);
    truth.iter().map(|score| (score - mean) * (score - mean)).sum::<f64>().sqrt()
}

/// `sum_j |r_i - r_j|` for each `i`, from running sums in sorted order.
fn distance_sums(scores: &[f64]) -> Vec<f64> {
    let mut order: Vec<u32> = (0..scores.len() as u32).collect();
    order.par_sort_by(|&a, &b| scores[a as usize].total_cmp(&scores[b as usize]));
    let (n, total) = (scores.len() as f64, scores.iter().sum::<f64>());
    let mut sums = vec![0.0; scores.len()];
    let mut below = 0.0;
    for (place, &item) in order.iter().enumerate() {
        let score = scores[item as usize];
        sums[item as usize] = (2.0 * place as f64 - n) * score + total - 2.0 * below;
        below += score;
    }
    sums
}
