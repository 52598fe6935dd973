//! What a league table shows beside the scores, and which items it leaves out.

use super::Ranking;
use crate::Options;
use crate::fit::Fitted;

/// With fewer comparisons a score is provisional. Rating bodies ask for between 5 and 30 games.
pub(crate) const SETTLED_FROM: f64 = 10.0;

/// An item's results, counted with their weights.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ItemRecord {
    /// A share of a win counts as that much of one, and in a contest each entrant that it beat counts.
    pub wins: f64,
    /// Its draws.
    pub draws: f64,
    /// Its losses.
    pub losses: f64,
    /// The date of its last comparison, if the comparisons have dates.
    pub last_played: Option<String>,
    /// Whether it has fewer than 10 comparisons, which are too few to trust its score.
    pub provisional: bool,
}

impl Ranking {
    /// The items' records in the order of [`iter`](Self::iter), if [`Options::record`] was set or the method follows time.
    pub fn records(&self) -> Option<impl ExactSizeIterator<Item = ItemRecord>> {
        self.fitted.records.as_ref().map(|_| (0..self.len()).map(|place| self.record_at(place)))
    }

    pub(crate) fn record_at(&self, place: usize) -> ItemRecord {
        let item = self.order[place].0 as usize;
        let record = self.fitted.records.as_ref().expect("the ranking has records")[item];
        ItemRecord {
            wins: record.wins,
            draws: record.draws,
            losses: record.losses,
            last_played: record.last_day.is_finite().then(|| self.source.dates.date(record.last_day)),
            provisional: record.comparisons < SETTLED_FROM,
        }
    }

    #[cfg(feature = "files")]
    pub(crate) fn has_dates(&self) -> bool {
        self.fitted.last_day().is_finite()
    }
}

impl Fitted {
    /// Minus infinity without dated records.
    pub(super) fn last_day(&self) -> f64 {
        self.records.iter().flatten().map(|record| record.last_day).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Tells whether an item has played within so many days of the last date. Without dates, all have.
    pub(super) fn played_within(&self, days: Option<f64>) -> impl Fn(u32) -> bool {
        let recent = days.zip(self.records.as_ref()).map(|(days, records)| (self.last_day() - days, records));
        move |item| recent.is_none_or(|(since, records)| records[item as usize].last_day >= since)
    }

    pub(super) fn has_enough_comparisons(&self, item: u32, options: &Options) -> bool {
        options.min_comparisons == 0 || self.comparisons[item as usize] >= options.min_comparisons as f64
    }
}
