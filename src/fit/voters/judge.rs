//! One voter's votes against the scores that the other voters give.
//!
//! Those scores are one Newton step from the fit to all, for each item with its opponents held.

use std::f64::consts::PI;
use std::ops::Range;

use super::habits::{HABITS, Judgement};
use crate::comparisons::{Outcome, Rows, sign};
use crate::fit::Fitted;
use crate::methods::likelihood::exponential::logistic;
use crate::parallel::vector;

/// No vote is taken as surer than this, so that one slip cannot condemn a voter.
const SUREST: f64 = 0.99;

/// So many chances of 0.01 or more can be multiplied before the product could underflow.
const FACTORS: usize = 128;

/// One voter in a hundred is expected to have a stake in some item, worth about 2 in its log-odds.
const PARTISAN_ODDS: f64 = 0.01;
const STAKE_VARIANCE: f64 = 4.0;

impl Judgement {
    /// The item that the voter probably votes for whatever its merit.
    pub fn favourite(&self) -> Option<u32> {
        self.stake.filter(|_| self.partisan > 0.5)
    }
}

pub(super) struct Judge<'a> {
    /// With the voters' current weights.
    rows: &'a Rows,
    outcome: Outcome,
    gaps: Vec<f64>,
    chances: Vec<f64>,
    /// By item, the curvature of all votes and of the prior.
    precisions: Vec<f64>,
    ridge: f64,
}

/// One voter's sums for an item.
#[derive(Clone, Copy, Default)]
struct Dealings {
    is_met: bool,
    /// In the fit to all: the voter's part of the gradient, and of the curvature.
    pull: f64,
    curvature: f64,
    /// Without the voter: how far the score moves, and its variance.
    shift: f64,
    variance: f64,
    /// Against those scores: the wins beyond what is expected, and their variance.
    excess: f64,
    spread: f64,
}

/// Room for one voter at a time.
pub(super) struct Scratch {
    /// By item.
    dealings: Vec<Dealings>,
    /// The items that have any.
    met: Vec<u32>,
    /// By vote, the others' log-odds, and then their chance.
    forecasts: Vec<f64>,
}

impl<'a> Judge<'a> {
    pub fn new(rows: &'a Rows, outcome: Outcome, fitted: &Fitted, ridge: f64) -> Self {
        let gaps = vector::from_fn(rows.len(), |row| rows.expected(&fitted.scores, &fitted.effects, row));
        let chances = vector::from_fn(rows.len(), |row| logistic(gaps[row]));
        let mut precisions = vec![ridge; rows.items];
        for (row, &chance) in chances.iter().enumerate() {
            let curvature = rows.weight_of(row) * closeness(chance);
            rows.for_players(row, |item, _| precisions[item as usize] += curvature);
        }
        Self { rows, outcome, gaps, chances, precisions, ridge }
    }

    pub fn scratch(&self) -> Scratch {
        Scratch { dealings: vec![Dealings::default(); self.rows.items], met: Vec::new(), forecasts: Vec::new() }
    }

    /// The first item's share of the win.
    fn share(&self, row: usize) -> f64 {
        0.5 + 0.5 * if self.outcome == Outcome::Wins { self.rows.margin[row] } else { sign(self.rows.margin[row]) }
    }

    /// `votes` are the rows of one voter, who has this `weight` in them.
    pub fn judge(&self, votes: Range<usize>, weight: f64, scratch: &mut Scratch) -> Judgement {
        let Scratch { dealings, met, forecasts } = scratch;
        self.leave_out(votes.clone(), dealings, met);
        forecasts.clear();
        forecasts.extend(votes.clone().map(|row| {
            let (mut gap, mut variance) = (self.gaps[row], 0.0);
            self.rows.for_players(row, |item, side| {
                gap += side * dealings[item as usize].shift;
                variance += dealings[item as usize].variance;
            });
            gap / (1.0 + PI / 8.0 * variance).sqrt()
        }));
        // A loop of its own vectorizes.
        forecasts.iter_mut().for_each(|forecast| *forecast = logistic(*forecast).clamp(1.0 - SUREST, SUREST));
        let mut evidence = Evidence::default();
        let (mut decided, mut agreed, mut to_first) = (0.0, 0.0, 0.0);
        for (row, &chance) in votes.zip(forecasts.iter()) {
            let (share, count) = (self.share(row), self.rows.weight_of(row) / weight);
            self.rows.for_players(row, |item, side| {
                dealings[item as usize].excess += side * count * (share - chance);
                dealings[item as usize].spread += count * closeness(chance);
            });
            if share != 0.5 {
                evidence.add(share, chance, count);
                decided += count;
                agreed += count * (0.5 + sign(chance - 0.5) * (share - 0.5));
                to_first += count * (share - chance);
            }
        }
        let (partisan, stake) = stake(dealings, met);
        met.drain(..).for_each(|item| dealings[item as usize] = Dealings::default());
        let of_decided = |sum: f64| (decided > 0.0).then(|| sum / decided);
        Judgement {
            likelihoods: evidence.likelihoods(),
            partisan,
            stake,
            agreement: of_decided(agreed),
            side_bias: of_decided(to_first),
        }
    }

    /// Sets the shift and the variance of each item that the `votes` are about.
    fn leave_out(&self, votes: Range<usize>, dealings: &mut [Dealings], met: &mut Vec<u32>) {
        for row in votes {
            let (chance, weight) = (self.chances[row], self.rows.weight_of(row));
            let pull = weight * (self.share(row) - chance);
            self.rows.for_players(row, |item, side| {
                let own = &mut dealings[item as usize];
                if !std::mem::replace(&mut own.is_met, true) {
                    met.push(item);
                }
                own.pull += side * pull;
                own.curvature += weight * closeness(chance);
            });
        }
        for &item in met.iter() {
            let own = &mut dealings[item as usize];
            own.variance = 1.0 / (self.precisions[item as usize] - own.curvature).max(self.ridge);
            own.shift = -own.pull * own.variance;
        }
    }
}

fn closeness(chance: f64) -> f64 {
    chance * (1.0 - chance)
}

/// The chance that a voter has a stake in one of the items `met`, and the likeliest such item if it is favoured.
fn stake(dealings: &[Dealings], met: &[u32]) -> (f64, Option<u32>) {
    // An excess is normal, with a variance that a stake adds to as the doubt about the item's own score does.
    let log_factor = |item: u32| {
        let Dealings { excess, spread, variance, .. } = dealings[item as usize];
        let without = spread * (1.0 + spread * variance);
        let with = without + spread * spread * STAKE_VARIANCE;
        0.5 * (excess * excess * (1.0 / without - 1.0 / with) - (with / without).ln())
    };
    let likeliest = met.iter().map(|&item| (log_factor(item), item)).max_by(|a, b| a.0.total_cmp(&b.0));
    let Some((log_factor, item)) = likeliest else { return (0.0, None) };
    let chance = logistic(log_factor + (PARTISAN_ODDS / met.len() as f64).ln());
    (chance, (dealings[item as usize].excess > 0.0).then_some(item))
}

/// The likelihood of some votes under each habit: the exponential of `logs`, times `products`.
struct Evidence {
    logs: [f64; HABITS.len()],
    products: [f64; HABITS.len()],
    factors: usize,
}

impl Default for Evidence {
    fn default() -> Self {
        Self { logs: [0.0; HABITS.len()], products: [1.0; HABITS.len()], factors: 0 }
    }
}

impl Evidence {
    /// A vote that counts so many times gave the first item this `share`, where the others give it this `chance`.
    #[inline]
    fn add(&mut self, share: f64, chance: f64, count: f64) {
        let likelihood = |habit: usize| {
            let (faithful, first) = (HABITS[habit].faithful, HABITS[habit].first);
            let for_first = 0.5 + faithful * (chance - 0.5) + (1.0 - faithful.abs()) * (first - 0.5);
            share * for_first + (1.0 - share) * (1.0 - for_first)
        };
        // Taking the voter's weight off again may leave a rounding error.
        if (count - 1.0).abs() > 1e-9 {
            return self.logs.iter_mut().enumerate().for_each(|(habit, log)| *log += count * likelihood(habit).ln());
        }
        self.products.iter_mut().enumerate().for_each(|(habit, product)| *product *= likelihood(habit));
        self.factors += 1;
        if self.factors == FACTORS {
            self.fold();
        }
    }

    fn fold(&mut self) {
        self.logs
            .iter_mut()
            .zip(&mut self.products)
            .for_each(|(log, product)| *log += std::mem::replace(product, 1.0).ln());
        self.factors = 0;
    }

    fn likelihoods(mut self) -> [f64; HABITS.len()] {
        self.fold();
        let largest = self.logs.into_iter().fold(f64::MIN, f64::max);
        self.logs.map(|log| (log - largest).exp())
    }
}
