//! The true scores.

use std::str::FromStr;

use rayon::prelude::*;

use super::random::{Purpose, Stream};
use crate::diagnostics::{Setting, message};
use crate::{Error, Result};

/// Within this factor of 1, sums of squared scores neither overflow nor vanish.
pub(super) const LARGEST: f64 = 1e100;

/// Where the true scores come from. Drawn scores are sorted, so the first item is the weakest.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Scores {
    /// 1, 2, ..., n.
    #[default]
    Linear,
    /// Gamma(1, 1): many close scores and a few far ahead.
    Gamma,
    /// Uniform between 0 and 1.
    Uniform,
    /// One score for each item.
    Given(Vec<f64>),
    /// Gaussian, with mean 0 and standard deviation 1.
    Normal,
}

impl Scores {
    /// `linear`, `gamma`, `uniform`, `normal` or `given`.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Gamma => "gamma",
            Self::Uniform => "uniform",
            Self::Normal => "normal",
            Self::Given(_) => "given",
        }
    }

    pub(crate) fn draw(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        let sorted = |draw: fn(&mut Stream) -> f64| {
            let mut stream = Stream::new(seed, Purpose::Scores, 0, 0);
            let mut scores: Vec<f64> = (0..n).map(|_| draw(&mut stream)).collect();
            scores.par_sort_unstable_by(f64::total_cmp);
            scores
        };
        Ok(match self {
            Self::Linear => (1..=n).map(|k| k as f64).collect(),
            // Gamma(1, 1) is the exponential distribution.
            Self::Gamma => sorted(Stream::exponential),
            Self::Uniform => sorted(Stream::uniform),
            Self::Normal => sorted(Stream::normal),
            Self::Given(scores) => {
                check_given(scores, n)?;
                scores.clone()
            }
        })
    }
}

impl FromStr for Scores {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        [Self::Linear, Self::Gamma, Self::Uniform, Self::Normal]
            .into_iter()
            .find(|scores| scores.name() == name)
            .ok_or_else(|| {
                Error::usage(format!("unknown scores {name:?}")).with_help("use linear, gamma, uniform or normal")
            })
    }
}

fn check_given(scores: &[f64], n: usize) -> Result<()> {
    if scores.len() != n {
        return Err(Error::usage(format!("n is {n}, but {} scores are given", scores.len()))
            .with_help(message!("leave {} out: the scores decide it", Setting::N)));
    }
    if let Some(at) = scores.iter().position(|score| !score.is_finite()) {
        return Err(Error::data(format!("true score {} is {}, not a finite number", at + 1, scores[at])));
    }
    if scores.iter().all(|&score| score == scores[0]) {
        return Err(Error::data("the true scores are all equal, so there is no order to recover"));
    }
    let largest = largest_magnitude(scores);
    if !(1.0 / LARGEST..=LARGEST).contains(&largest) {
        return Err(Error::data(format!("the largest true score is {largest:e} in size"))
            .with_help(format!("rescale the scores so that it lies between {:e} and {LARGEST:e}", 1.0 / LARGEST)));
    }
    Ok(())
}

/// The paper's M.
pub(super) fn largest_magnitude(scores: &[f64]) -> f64 {
    scores.iter().fold(0.0, |largest, score| score.abs().max(largest))
}
