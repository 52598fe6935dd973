//! What a league table shows beside the scores, and which items it leaves out.

use super::Ranking;
use crate::Options;
use crate::fit::Fitted;

/// With fewer comparisons a score is provisional. Rating bodies ask for between 5 and 30 games.
pub(crate) const SETTLED_FROM: f64 = 10.0;

/// The records of this many rows take about a millisecond, so a page has them unasked.
pub(super) const FEW_ROWS: usize = 100_000;

/// The places in an earlier table.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only the page shows movement"))]
pub(super) struct Earlier {
    day: f64,
    /// By item; 0 for one that was not shown.
    ranks: Vec<u32>,
}

impl Earlier {
    pub fn of(ranking: &Ranking) -> Self {
        let mut ranks = vec![0; ranking.names.len()];
        for &(item, rank) in &ranking.order {
            ranks[item as usize] = rank;
        }
        Self { day: ranking.fitted.last_day(), ranks }
    }
}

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
    /// The items' records in the order of [`iter`](Self::iter), if [`Options::record`] was set, the method follows time,
    /// or there are at most 100,000 comparisons.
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
}

#[cfg(feature = "files")]
impl Ranking {
    pub(crate) fn has_dates(&self) -> bool {
        self.fitted.last_day().is_finite()
    }

    /// The dates of the first comparison and the last.
    pub(crate) fn first_and_last_date(&self) -> Option<[String; 2]> {
        self.span.map(|span| span.map(|day| self.source.dates.date(day)))
    }

    /// Each item's last day and whether that is long ago, in the order of [`iter`](Self::iter).
    pub(crate) fn last_days(&self) -> Option<impl Iterator<Item = (f64, bool)>> {
        let records = self.fitted.records.as_ref().filter(|_| self.has_dates())?;
        let is_active = self.fitted.played_within(Some(crate::ratings::ACTIVE_DAYS));
        Some(self.order.iter().map(move |&(item, _)| (records[item as usize].last_day, !is_active(item))))
    }

    pub(crate) fn date_text(&self, day: f64) -> String {
        self.source.dates.date(day)
    }

    /// The date of the model that this one updates, and the items' ranks in that, in the order of [`iter`](Self::iter).
    pub(crate) fn earlier_ranks(&self) -> Option<(String, impl Iterator<Item = u32>)> {
        let Earlier { day, ranks } = self.earlier.as_ref()?;
        let rank = |&(item, _): &(u32, u32)| ranks.get(item as usize).copied().unwrap_or(0);
        Some((self.date_text(*day), self.order.iter().map(rank)))
    }

    /// The items after the first `rows`, and then those that the options hide.
    pub(crate) fn names_after(&self, rows: usize) -> impl Iterator<Item = std::borrow::Cow<'_, str>> {
        let mut is_hidden = vec![true; self.names.len()];
        for &(item, _) in &self.order {
            is_hidden[item as usize] = false;
        }
        let hidden = (0..self.names.len() as u32).filter(move |&item| is_hidden[item as usize]);
        self.order[rows..].iter().map(|&(item, _)| item).chain(hidden).map(|item| self.names.get(item))
    }

    pub(crate) fn team_separator(&self) -> Option<&str> {
        self.source.team_separator.as_deref()
    }

    /// The score, as shown, of a player who adds nothing to a side, in the component of the item at `place`.
    pub(crate) fn score_of_nobody(&self, place: usize) -> f64 {
        let item = self.order[place].0 as usize;
        let strength = self.dated.as_ref().map_or(self.fitted.scores[item], |dated| {
            let crate::ratings::Ratings { parameters, state, .. } = &dated.ratings;
            let factor = parameters.score_factor(self.report.units == crate::Units::Elo);
            factor * state.strength(parameters, item, state.last_day()).mean
        });
        self.score_of(item) - self.report.units.factor() * strength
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
