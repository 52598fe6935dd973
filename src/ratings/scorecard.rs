//! How the forecasts of a pass turned out.

use super::batch::Batch;
use super::objective::log_loss;
use super::parameters::{Outlook, Parameters};
use super::state::Observer;
use crate::comparisons::sign;
use crate::matrix::Upsets;

/// The sums count only games with a winner, by their weights.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scorecard {
    pub upsets: Upsets,
    loss: f64,
    /// One for each row of the log, if they are to be kept.
    pub outlooks: Option<Vec<Outlook>>,
    /// Some of the games, as the favourite's log-odds, its share of the win, and the weight.
    pub sample: Vec<[f64; 3]>,
    stride: usize,
}

/// Ten points of this many games together are each within about a percentage point.
const SAMPLED_GAMES: usize = 20_000;

impl Scorecard {
    pub fn new(rows: usize, keeps_outlooks: bool) -> Self {
        let outlooks = keeps_outlooks.then(|| Vec::with_capacity(rows));
        Self { outlooks, stride: rows.div_ceil(SAMPLED_GAMES).max(1), ..Self::default() }
    }

    pub fn log_loss(&self) -> Option<f64> {
        (self.upsets.decided > 0.0).then(|| self.loss / self.upsets.decided)
    }
}

impl Observer for Scorecard {
    fn games(&mut self, parameters: &Parameters, batch: &Batch, first_row: usize, outlooks: &[Outlook]) {
        let games = &batch.games[batch.games.len() - outlooks.len()..];
        let mut until_sampled = first_row.next_multiple_of(self.stride) - first_row;
        for (game, &outlook) in games.iter().zip(outlooks) {
            let (weight, share) = game.decided(parameters.rule);
            let log_odds = parameters.log_odds(outlook);
            let to_the_favourite = 0.5 + sign(log_odds) * (share - 0.5);
            self.upsets.decided += weight;
            self.upsets.upset += weight * (1.0 - to_the_favourite);
            self.loss += weight * log_loss(log_odds, share);
            if until_sampled == 0 {
                self.sample.push([log_odds.abs(), to_the_favourite, weight]);
                until_sampled = self.stride;
            }
            until_sampled -= 1;
        }
        if let Some(kept) = &mut self.outlooks {
            kept.extend_from_slice(outlooks);
        }
    }
}
