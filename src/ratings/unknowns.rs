//! The parameters that are learned, each with its range and with what is expected of it before any game.
//!
//! The expectations decide only on a log of a few hundred games or fewer, where they keep the model plain.

use super::parameters::{Parameters, Rule};
use super::sample::Sample;

/// Which parameter an unknown sets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    FirstVariance,
    Drift,
    Reversion,
    Idle,
    Experience,
    Matching,
    Noise,
    Tails,
    Sharpness,
    Moderation,
    AnchorLevel,
    HomeDrift,
    Effect(usize),
}

/// A parameter as the search sees it: one that must be positive by its logarithm.
#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub role: Role,
    /// The mean and the standard deviation of a normal prior.
    pub expected: f64,
    pub deviation: f64,
    pub range: [f64; 2],
    is_logarithm: bool,
}

impl Unknown {
    /// It is expected to move by 0.03 in a year, if it moves at all.
    pub const HOME_DRIFT: Self =
        Self { role: Role::HomeDrift, expected: -7.0, deviation: 2.0, range: [-16.0, 0.0], is_logarithm: true };

    /// Of a rule that starts from `guess`. The effects of the terms that are not `is_fitted` stay 0.
    pub fn list(guess: &Parameters, sample: &Sample, is_fitted: &[bool]) -> Vec<Self> {
        const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        let plain = |role, expected, deviation, range| Self { role, expected, deviation, range, is_logarithm: false };
        let positive = |role, expected: f64, deviation, [low, high]: [f64; 2]| Self {
            role,
            expected: expected.ln(),
            deviation,
            range: [low.ln(), high.ln()],
            is_logarithm: true,
        };
        let mut list = Vec::new();
        if guess.rule == Rule::Elo {
            // Above a step of 4, or 700 points, a win between equals would overshoot by more than it corrects.
            list.push(positive(Role::FirstVariance, guess.first_variance, 1.0, [1e-4, 4.0]));
        } else {
            list.extend([
                positive(Role::FirstVariance, guess.first_variance, 1.0, [1e-4, 100.0]),
                positive(Role::Drift, guess.drift, 2.0, [1e-7, 1e4]),
                plain(Role::Reversion, 0.0, 0.2, [0.0, 20.0]),
                plain(Role::Idle, 0.0, 0.15, ANY),
                plain(Role::Experience, 0.0, 0.1, ANY),
                // At 1, nothing would tie the newcomers of different years to one level.
                plain(Role::Matching, 0.0, 0.3, [0.0, 0.9]),
                positive(Role::Sharpness, 1.0, 0.15, [0.2, 5.0]),
                positive(Role::Moderation, 1.0, 0.5, [0.05, 50.0]),
            ]);
        }
        if guess.rule == Rule::Margins {
            list.push(positive(Role::Noise, guess.noise, 1.5, [1e-6, 100.0]));
            // At the low end, a mistyped margin still counts as no more than 6 deviations.
            list.push(plain(Role::Tails, guess.tails, 0.1, [0.03, 10.0]));
        }
        if !sample.anchors.is_empty() {
            list.push(plain(Role::AnchorLevel, 0.0, 3.0, ANY));
        }
        for term in (0..is_fitted.len()).filter(|&term| is_fitted[term]) {
            let size = usual_size(sample, term, is_fitted.len());
            list.extend((size > 0.0).then(|| plain(Role::Effect(term), 0.0, 1.0 / size, ANY)));
        }
        list
    }

    pub fn set(&self, parameters: &mut Parameters, value: f64) {
        let field = match self.role {
            Role::FirstVariance => &mut parameters.first_variance,
            Role::Drift => &mut parameters.drift,
            Role::Reversion => &mut parameters.reversion,
            Role::Idle => &mut parameters.idle,
            Role::Experience => &mut parameters.experience,
            Role::Matching => &mut parameters.matching,
            Role::Noise => &mut parameters.noise,
            Role::Tails => &mut parameters.tails,
            Role::Sharpness => &mut parameters.sharpness,
            Role::Moderation => &mut parameters.moderation,
            Role::AnchorLevel => &mut parameters.anchor_level,
            Role::HomeDrift => &mut parameters.home_drift,
            Role::Effect(term) => &mut parameters.effects[term],
        };
        *field = if self.is_logarithm { value.exp() } else { value };
    }
}

/// The root of the mean square of a term's values.
fn usual_size(sample: &Sample, term: usize, terms: usize) -> f64 {
    let values = sample.batches.iter().flat_map(|batch| batch.term_values.iter().skip(term).step_by(terms));
    let squares: f64 = values.map(|value| value * value).sum();
    (squares / sample.games().count().max(1) as f64).sqrt()
}
