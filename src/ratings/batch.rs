//! Games of consecutive dates, laid out so that a pass over them reads memory in order.

use std::ops::Range;

use super::parameters::Rule;
use crate::comparisons::{DAYS_A_YEAR, Outcome, Rows, Term, sign};
use crate::parallel::cpu::prefetch;

/// A batch of this many games stays in the cache, and is still worth handing to another thread.
const GAMES_A_BATCH: usize = 1 << 13;

/// An item's place in memory is requested this many rows before it is needed.
const ROWS_AHEAD: usize = 8;

/// An item on a date when it plays.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Visit {
    pub item: u32,
    pub is_first: bool,
    /// Since its last visit.
    pub years: f64,
    /// ln(1 + its games before this date).
    pub practice: f64,
}

/// An item in a game.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Player {
    /// Its place among the visits of the date.
    pub visit: u32,
    /// 1 on the first side, and -1 on the second.
    pub side: f32,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Game {
    pub players: Range<usize>,
    /// As the rule reads it.
    pub margin: f64,
    pub weight: f64,
    /// The share of the weight that is draws.
    pub drawn: f64,
}

impl Game {
    /// The weight of the games that had a winner, and the first side's share of those.
    #[inline]
    pub fn decided(&self, rule: Rule) -> (f64, f64) {
        let lead = match rule {
            _ if self.drawn == 1.0 => 0.0,
            Rule::Margins => sign(self.margin),
            Rule::Wins | Rule::Elo => (self.margin / (1.0 - self.drawn)).clamp(-1.0, 1.0),
        };
        (self.weight * (1.0 - self.drawn), 0.5 + 0.5 * lead)
    }
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Date {
    pub day: f64,
    pub visits: Range<usize>,
    pub games: Range<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Batch {
    pub dates: Vec<Date>,
    pub visits: Vec<Visit>,
    pub games: Vec<Game>,
    pub players: Vec<Player>,
    /// By game, and then by term.
    pub term_values: Vec<f64>,
}

impl Batch {
    pub fn clear(&mut self) {
        self.dates.clear();
        self.visits.clear();
        self.games.clear();
        self.players.clear();
        self.term_values.clear();
    }
}

/// What the schedule alone says of an item.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Career {
    /// Minus infinity until it has played.
    pub last_day: f64,
    /// Counted with their weights.
    pub games: f64,
    /// Its place among the visits of its last day.
    pub visit: u32,
}

impl Career {
    pub const UNPLAYED: Self = Self { last_day: f64::NEG_INFINITY, games: 0.0, visit: 0 };

    pub fn has_played(&self) -> bool {
        self.last_day.is_finite()
    }

    pub fn years_until(&self, day: f64) -> f64 {
        if self.has_played() { (day - self.last_day) / DAYS_A_YEAR } else { 0.0 }
    }

    pub fn practice(&self) -> f64 {
        (1.0 + self.games).ln()
    }
}

/// Comparisons in order of date, as a rule reads them.
#[derive(Clone, Copy)]
pub(crate) struct Log<'a> {
    pub rows: &'a Rows,
    pub days: &'a [f64],
    pub outcome: Outcome,
    pub rule: Rule,
    pub terms: &'a [Term],
}

impl Log<'_> {
    /// Runs of rows that each make a batch, and divide no date. The last date is a run of its own.
    pub fn runs(&self) -> Vec<Range<usize>> {
        let Some(&last_day) = self.days.last() else { return Vec::new() };
        let last_start = self.days.partition_point(|&day| day < last_day);
        let mut runs = Vec::new();
        let mut start = 0;
        while start < last_start {
            let until = self.days[(start + GAMES_A_BATCH).min(last_start) - 1];
            let end = self.days.partition_point(|&day| day <= until);
            runs.push(start..end);
            start = end;
        }
        runs.push(last_start..self.days.len());
        runs
    }

    /// Adds a run of rows to a `batch`, whose last date they may continue.
    pub fn extend(&self, batch: &mut Batch, run: Range<usize>, careers: &mut [Career]) {
        for row in run {
            if row + ROWS_AHEAD < self.rows.len() {
                self.rows.players(row + ROWS_AHEAD).for_each(|(item, _)| prefetch(&careers[item as usize]));
            }
            self.push(batch, row, careers);
        }
    }

    #[inline]
    pub fn push(&self, batch: &mut Batch, row: usize, careers: &mut [Career]) {
        let Batch { dates, visits, games, players, term_values } = batch;
        let day = self.days[row];
        if dates.last().is_none_or(|date| date.day != day) {
            dates.push(Date { day, visits: visits.len()..visits.len(), games: games.len()..games.len() });
        }
        let date = dates.last_mut().expect("a date has been added");
        let weight = self.rows.weight_of(row);
        let first_player = players.len();
        self.rows.players(row).for_each(|(item, side)| {
            let career = &mut careers[item as usize];
            if career.last_day != day {
                let is_first = !career.has_played();
                visits.push(Visit { item, is_first, years: career.years_until(day), practice: career.practice() });
                career.last_day = day;
                career.visit = date.visits.len() as u32;
                date.visits.end += 1;
            }
            career.games += weight;
            players.push(Player { visit: career.visit, side });
        });
        let reads_signs = self.outcome == Outcome::Margins && self.rule == Rule::Elo;
        let margin = if reads_signs { sign(self.rows.margin[row]) } else { self.rows.margin[row] };
        let drawn = self.rows.drawn_share(row, self.outcome).unwrap_or(0.0);
        games.push(Game { players: first_player..players.len(), margin, weight, drawn });
        term_values.extend(self.terms.iter().map(|term| self.rows.value(term, row)));
        date.games.end += 1;
    }
}
