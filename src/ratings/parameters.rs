//! The model of time: what is believed of an item, how that ages, and what it says about a game.

use std::f64::consts::PI;

use crate::methods::likelihood::exponential::exp_minus;
pub(crate) use crate::methods::likelihood::exponential::logistic;

/// Time away stops lowering a score after this many years: by then the item has left, and is no longer getting rusty.
const LONGEST_IDLE: f64 = 2.0;

/// The logistic of this times z is within 0.01 of the normal distribution at z.
pub(crate) const LOGIT_A_PROBIT: f64 = 1.7;

/// A surprise is cut at this many deviations, so that its square cannot overflow.
const LARGEST_SURPRISE: f64 = 1e6;

/// How a result moves the beliefs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub(crate) enum Rule {
    Wins,
    Margins,
    /// By a fixed step, which takes the place of the variance.
    Elo,
}

/// A normal distribution for an item's skill.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Belief {
    pub mean: f64,
    /// 0 for an anchor, which neither results nor time move.
    pub variance: f64,
}

/// All that a pass changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Beliefs {
    /// By item, as of its last game.
    pub items: Vec<Belief>,
    pub home: HomeShift,
}

/// How far the home edge has moved from where it began.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct HomeShift {
    pub belief: Belief,
    /// The date of that belief, once the edge has been followed through one.
    pub day: Option<f64>,
}

/// What the beliefs say about a game before it is played.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outlook {
    /// The first side's lead in strength, with the effects.
    pub gap: f64,
    /// The sum of the players' variances.
    pub variance: f64,
}

/// The derivatives of a result's log-likelihood by the gap.
pub(super) struct Response {
    pub slope: f64,
    /// Minus the second derivative.
    pub curvature: f64,
    /// How fast the slope may fall as the gap moves, which limits a safe step.
    pub stiffness: f64,
}

/// The numbers that are learned once and then kept. Skills are log-odds, or margins divided by `unit`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Parameters {
    pub rule: Rule,
    pub unit: f64,
    /// A newcomer's variance.
    pub first_variance: f64,
    /// The variance that a year adds.
    pub drift: f64,
    /// The rate a year at which a skill returns to a newcomer's.
    pub reversion: f64,
    /// What a year away costs.
    pub idle: f64,
    /// Strength is skill + experience ln(1 + games).
    pub experience: f64,
    /// The share of its first opponents' strength that a newcomer starts with.
    pub matching: f64,
    /// The variance of a margin about the true gap.
    pub noise: f64,
    /// How much less than in proportion a large surprise counts; 0 for normal noise.
    pub tails: f64,
    /// Factors on the gap and on the variance in a forecast. They make up for the covariances that are not kept.
    pub sharpness: f64,
    pub moderation: f64,
    /// The anchors' mean strength, where several are held.
    pub anchor_level: f64,
    /// One for each term. The home edge, if there is one, is the last.
    pub effects: Vec<f64>,
    /// The variance that a year adds to the home edge; 0 unless the games show that it moves.
    pub home_drift: f64,
    /// The chance of a draw between equals. Absent if the outcomes do not tell the draws.
    pub even_draw: Option<f64>,
    /// What a lead of 1 is worth in a usual game: in log-odds, and in the margin.
    pub odds_slope: f64,
    pub margin_slope: f64,
}

impl Parameters {
    /// Where learning starts.
    pub(super) fn guess(rule: Rule, unit: f64, terms: usize) -> Self {
        let is_elo = rule == Rule::Elo;
        Self {
            rule,
            unit,
            // For Elo that is the customary step of 32 points.
            first_variance: if is_elo { 0.184 } else { 1.0 },
            drift: if is_elo { 0.0 } else { 0.05 },
            reversion: 0.0,
            idle: 0.0,
            experience: 0.0,
            matching: 0.0,
            noise: if rule == Rule::Margins { 1.0 } else { 0.0 },
            tails: if rule == Rule::Margins { 0.04 } else { 0.0 },
            sharpness: 1.0,
            moderation: if is_elo { 0.0 } else { 1.0 },
            anchor_level: 0.0,
            effects: vec![0.0; terms],
            home_drift: 0.0,
            even_draw: None,
            odds_slope: 1.0,
            margin_slope: unit,
        }
    }

    pub fn newcomer(&self) -> Belief {
        Belief { mean: 0.0, variance: self.first_variance }
    }

    /// The share of a skill that is left after so many years.
    #[inline]
    pub fn persistence(&self, years: f64) -> f64 {
        if self.reversion == 0.0 {
            return 1.0;
        }
        let [numerator, denominator] = exp_minus(self.reversion * years);
        numerator / denominator
    }

    /// The belief after so many years without a game.
    #[inline]
    pub fn aged(&self, belief: Belief, years: f64) -> Belief {
        if belief.variance == 0.0 {
            return belief;
        }
        let kept = self.persistence(years);
        Belief {
            mean: kept * belief.mean - self.idle * years.min(LONGEST_IDLE),
            variance: kept * kept * belief.variance + self.drift * years,
        }
    }

    /// What an item's strength has beyond its skill. `practice` is ln(1 + games).
    #[inline]
    pub fn bonus(&self, belief: Belief, practice: f64) -> f64 {
        if belief.variance == 0.0 { 0.0 } else { self.experience * practice }
    }

    /// [a, b] such that the log-odds of a game are gap / sqrt(a + b variance).
    #[inline]
    pub fn link(&self) -> [f64; 2] {
        let (spread, factor) = match self.rule {
            Rule::Margins => ([self.noise, self.moderation], LOGIT_A_PROBIT * self.sharpness),
            Rule::Wins | Rule::Elo => ([1.0, self.moderation * PI / 8.0], self.sharpness),
        };
        spread.map(|part| part / (factor * factor))
    }

    /// That the first side wins, given that one of the two does.
    #[inline]
    pub fn log_odds(&self, Outlook { gap, variance }: Outlook) -> f64 {
        let [fixed, growing] = self.link();
        gap / (fixed + growing * variance).sqrt()
    }

    /// `margin` is as in the rows: a win is 1 and a loss -1 unless there are margins.
    #[inline]
    pub(super) fn response(&self, Outlook { gap, variance }: Outlook, margin: f64) -> Response {
        if self.rule == Rule::Margins {
            let precision = 1.0 / (variance + self.noise);
            let surprise = self.surprise(margin, gap);
            let slope = surprise * precision / (1.0 + self.tails * surprise * surprise * precision).sqrt();
            return Response { slope, curvature: precision, stiffness: precision };
        }
        let is_elo = self.rule == Rule::Elo;
        let damping = if is_elo { 1.0 } else { 1.0 / (1.0 + PI / 8.0 * variance).sqrt() };
        let chance = logistic(damping * gap);
        let slope = damping * (0.5 + 0.5 * margin - chance);
        let curvature = damping * damping * chance * (1.0 - chance);
        // After an upset the curvature is near 0, but grows as soon as the gap moves.
        let stiffness = curvature.max(0.5 * slope.abs());
        Response { slope, curvature: if is_elo { 0.0 } else { curvature }, stiffness }
    }

    /// The variance of a margin about its forecast. A row of this `weight` is the mean of so many.
    #[inline]
    pub(super) fn spread(&self, outlook: Outlook, weight: f64) -> f64 {
        outlook.variance + self.noise / weight
    }

    /// By how much a margin passed the `gap`.
    #[inline]
    pub(super) fn surprise(&self, margin: f64, gap: f64) -> f64 {
        (margin / self.unit - gap).clamp(-LARGEST_SURPRISE, LARGEST_SURPRISE)
    }
}

/// Davidson's model of ties: the odds of a draw are in proportion to sqrt(p (1 - p)), where p is the `chance` that
/// the first side takes a decided game. `even` is the chance of a draw between equals.
pub(crate) fn draw_probability(chance: f64, even: f64) -> f64 {
    let drawn = 2.0 * even * (chance * (1.0 - chance)).sqrt();
    if drawn == 0.0 { 0.0 } else { drawn / (drawn + 1.0 - even) }
}
