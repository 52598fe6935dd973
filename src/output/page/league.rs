//! What a league table has beside the scores, as the script takes it.

use serde::Serialize;

use crate::Ranking;
use crate::ranking::SETTLED_FROM;

/// The lists go by row.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct League {
    /// Wins, draws and losses.
    pub record: Option<[Vec<f64>; 3]>,
    pub provisional: Vec<bool>,
    /// Empty without dates.
    pub inactive: Vec<bool>,
    pub last_seen: Option<Dates>,
    pub earlier: Option<Earlier>,
    /// Whether the download has the records.
    pub lists_record: bool,
}

/// A column of dates.
#[derive(Default, Serialize)]
pub(super) struct Dates {
    /// Each once, the earliest first.
    pub texts: Vec<String>,
    /// For each cell, its place among those.
    pub places: Vec<usize>,
    /// The last day that has each text.
    #[serde(skip)]
    pub days: Vec<f64>,
}

/// The table that movement is measured from.
#[derive(Serialize)]
pub(super) struct Earlier {
    pub date: String,
    /// 0 for an item that had none.
    pub rank: Vec<u32>,
}

impl League {
    /// For the first `rows`.
    pub fn of_ranking(ranking: &Ranking, rows: usize, lists_record: bool) -> Self {
        let mut league = Self { lists_record, ..Self::default() };
        if let Some(records) = ranking.records() {
            let [wins, draws, losses] = league.record.insert(Default::default());
            for record in records.take(rows) {
                wins.push(record.wins);
                draws.push(record.draws);
                losses.push(record.losses);
                league.provisional.push(record.provisional);
            }
        } else {
            let is_provisional = |row: usize| ranking.at(row).comparisons < SETTLED_FROM;
            // Trailing rows that are not provisional need no entry.
            let last = (0..rows).rfind(|&row| is_provisional(row));
            league.provisional = (0..last.map_or(0, |row| row + 1)).map(is_provisional).collect();
        }
        if let Some(last_days) = ranking.last_days() {
            let days: Vec<f64>;
            (days, league.inactive) = last_days.take(rows).unzip();
            league.last_seen = Some(Dates::new(&days, |day| ranking.date_text(day)));
        }
        league.earlier =
            ranking.earlier_ranks().map(|(date, ranks)| Earlier { date, rank: ranks.take(rows).collect() });
        league
    }
}

impl Dates {
    pub fn new(cells: &[f64], text_of: impl Fn(f64) -> String) -> Self {
        let mut rising = cells.to_vec();
        rising.sort_unstable_by(f64::total_cmp);
        rising.dedup();
        let mut dates = Self::default();
        for day in rising {
            let text = text_of(day);
            if dates.texts.last() == Some(&text) {
                dates.days.pop();
            } else {
                dates.texts.push(text);
            }
            dates.days.push(day);
        }
        dates.places = cells.iter().map(|&day| dates.first_from(day)).collect();
        dates
    }

    /// The place of the first date that is not before `day`.
    pub fn first_from(&self, day: f64) -> usize {
        self.days.partition_point(|&other| other < day)
    }

    pub fn text(&self, cell: usize) -> &str {
        &self.texts[self.places[cell]]
    }
}
