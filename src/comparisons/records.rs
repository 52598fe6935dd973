//! Each item's wins, draws and losses, and the day of its last game.

use super::rows::{Rows, sign};
use super::source::Outcome;

/// Counts go by the weights. In a contest of many, an item has a win, a draw or a loss against each other entrant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Record {
    pub wins: f64,
    pub draws: f64,
    pub losses: f64,
    /// As a ranking counts them: a contest once.
    pub comparisons: f64,
    /// Minus infinity without a dated game.
    pub last_day: f64,
}

impl Record {
    pub const EMPTY: Self = Self { wins: 0.0, draws: 0.0, losses: 0.0, comparisons: 0.0, last_day: f64::NEG_INFINITY };
}

impl Rows {
    /// The `earlier` records, by item, with these rows added. A share of a win counts as that much of one.
    pub fn records(&self, outcome: Outcome, earlier: Vec<Record>) -> Vec<Record> {
        let mut records = earlier;
        records.resize(self.items, Record::EMPTY);
        for row in 0..self.len() {
            let weight = self.contest.as_ref().map_or(self.weight_of(row), |contests| contests[row].weight);
            let drawn = self.drawn_share(row, outcome).unwrap_or(0.0);
            let lead = if outcome == Outcome::Wins { self.margin[row] } else { sign(self.margin[row]) };
            let day = self.day.as_ref().map_or(f64::NEG_INFINITY, |days| days[row]);
            self.players(row).for_each(|(item, side)| {
                let record = &mut records[item as usize];
                record.wins += 0.5 * weight * (1.0 - drawn + f64::from(side) * lead);
                record.draws += weight * drawn;
                record.losses += 0.5 * weight * (1.0 - drawn - f64::from(side) * lead);
                record.comparisons += if self.contest.is_some() { 0.0 } else { weight };
                record.last_day = record.last_day.max(day);
            });
        }
        for (record, contests) in records.iter_mut().zip(self.contests_per_item().unwrap_or_default()) {
            record.comparisons += contests;
        }
        records
    }
}
