//! Tests of a column's first cells, against which every guess from names or positions is checked.

use std::ops::Range;

use crate::input::cells::{
    Venue, is_date, is_missing, is_number, is_score_pair, is_unplayed, parse_number, read_truth, split_versus,
};

/// Unix time from 1989 to 2100, in seconds.
const LIKELY_SECONDS: Range<f64> = 6e8..4.1e9;
/// Amounts, unlike times, are often all multiples of this.
const ROUND_AMOUNT: f64 = 1e5;
/// In milliseconds. Times on the hour are multiples of it, and so of that too.
const HALF_HOUR: f64 = 1.8e6;
/// Fewer rows show no pattern.
pub(super) const FEWEST_ROWS: usize = 3;

/// What most cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Contents {
    Nothing,
    Numbers,
    /// Numbers that are Unix times, or dates such as 20240131.
    Timestamps,
    Dates,
    ScorePairs,
    Text,
}

impl Contents {
    pub fn of(cells: &[String]) -> Self {
        let mostly =
            |test: fn(&str) -> bool| present(cells).filter(|cell| test(cell)).count() * 2 > present(cells).count();
        let are_multiples = |step: f64| all_numbers(cells, |number| number % step == 0.0);
        if present(cells).next().is_none() {
            Self::Nothing
        } else if all(cells, is_timestamp) && (!are_multiples(ROUND_AMOUNT) || are_multiples(HALF_HOUR)) {
            Self::Timestamps
        } else if mostly(is_number) {
            Self::Numbers
        } else if mostly(is_score_pair) {
            Self::ScorePairs
        } else if mostly(is_date) {
            Self::Dates
        } else {
            Self::Text
        }
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Timestamps | Self::Dates)
    }
}

pub(super) fn present(cells: &[String]) -> impl Iterator<Item = &str> {
    cells.iter().map(String::as_str).filter(|cell| !is_unplayed(cell))
}

/// Whether some cell is present, and all that are pass `test`.
pub(super) fn all(cells: &[String], test: impl Fn(&str) -> bool) -> bool {
    present(cells).next().is_some() && present(cells).all(test)
}

pub(super) fn all_numbers(cells: &[String], test: impl Fn(f64) -> bool) -> bool {
    all(cells, |cell| parse_number(cell).is_some_and(&test))
}

fn is_timestamp(cell: &str) -> bool {
    let is_calendar_day = cell.len() == 8 && (cell.starts_with("19") || cell.starts_with("20")) && is_date(cell);
    let is_unix_time = |number: f64| [1.0, 1e3, 1e6, 1e9].iter().any(|unit| LIKELY_SECONDS.contains(&(number / unit)));
    parse_number(cell).is_some_and(|number| is_calendar_day || is_unix_time(number))
}

pub(super) fn is_text(cells: &[String]) -> bool {
    Contents::of(cells) == Contents::Text
}

pub(super) fn are_row_numbers(cells: &[String]) -> bool {
    let counts_from = |start: usize| cells.iter().zip(start..).all(|(cell, number)| *cell == number.to_string());
    cells.len() > 1 && (counts_from(0) || counts_from(1))
}

/// Whether one column holds only numbers and the other none, so that they cannot list the same items.
pub(super) fn are_of_two_kinds(first: &[String], second: &[String]) -> bool {
    let differ = |numbers, words| all(numbers, is_number) && all(words, |cell| !is_number(cell));
    first.len() >= FEWEST_ROWS && (differ(first, second) || differ(second, first))
}

/// Whether a word stands between two names, as in "Ash vs. Birch".
pub(super) fn is_connective(cell: &str) -> bool {
    let words = ["vs", "vs.", "v.", "versus", "beat", "beats", "def.", "defeats", "defeated", ">", "->", "@"];
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// As "Ash_Birch" and "Ash v Birch" do.
pub(super) fn joins_two_names(cell: &str) -> bool {
    split_versus(cell.as_bytes()).is_some() || cell.split_once('_').is_some_and(|(_, second)| !is_number(second))
}

/// A number, or one such as 1/3.
pub(super) fn fraction(cell: &str) -> Option<f64> {
    let (above, below) = cell.split_once('/').unwrap_or((cell, "1"));
    Some(parse_number(above)? / parse_number(below)?)
}

pub(super) fn holds_both_items(cells: &[String]) -> bool {
    all(cells, |cell| split_versus(cell.as_bytes()).is_some())
}

pub(super) fn are_truth_values(cells: &[String]) -> bool {
    cells.iter().all(|cell| is_missing(cell) || read_truth(cell.as_bytes()).is_some())
}

/// Numbers are left out: a column of ones and zeros could mean anything.
pub(super) fn are_venues(cells: &[String]) -> bool {
    let is_venue = |cell: &str| read_truth(cell.as_bytes()).is_none_or(|_| cell.eq_ignore_ascii_case("n"));
    all(cells, |cell| !is_number(cell) && is_venue(cell) && Venue::read(cell).is_some())
}

/// Whether every cell is one of its row's two items.
pub(super) fn name_the_items(cells: &[String], [first, second]: &[Vec<String>; 2], or: impl Fn(&str) -> bool) -> bool {
    let mut rows = cells.iter().zip(first.iter().zip(second));
    rows.all(|(cell, (a, b))| cell == a || cell == b || is_unplayed(cell) || or(cell))
}

/// Whether some row has a positive margin though its second item won, so that the margins have no sign.
pub(super) fn margins_lack_signs(margins: &[String], winners: &[String], second_items: &[String]) -> bool {
    let mut rows = margins.iter().zip(winners.iter().zip(second_items));
    rows.any(|(margin, (winner, second))| winner == second && parse_number(margin).is_some_and(|margin| margin > 0.0))
}
