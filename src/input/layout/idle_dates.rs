//! Noticing dates that no option uses.

use super::Layout;
use crate::diagnostics::{Setting, message};
use crate::input::cells::read_date;

/// A column may hold the dates if its name has one of these words.
const WORDS: [&str; 5] = ["date", "datetime", "timestamp", "tstamp", "day"];

impl Layout {
    /// The column that seems to hold unused dates. Rows that are selected or grouped may span less than the file.
    pub fn idle_date_column(&self) -> Option<usize> {
        if self.date.is_some() || self.group.is_some() || !self.filters.is_empty() {
            return None;
        }
        let is_date = |word: &str| WORDS.iter().any(|known| known.eq_ignore_ascii_case(word));
        let is_named = |&column: &usize| self.header[column].split(|c: char| !c.is_alphabetic()).any(is_date);
        (0..self.header.len()).filter(is_named).find(|&column| self.used_columns().all(|used| used != column))
    }

    /// Points to the method that follows time, if some `cells` of that `column` are different dates.
    pub fn note_dates(&mut self, column: usize, cells: impl Iterator<Item = String>) {
        let days = cells.map(|cell| read_date(&cell)).filter_map(|days| days.day_first.or(days.month_first));
        let (first, last) = days.fold((f64::MAX, f64::MIN), |(first, last), day| (first.min(day), last.max(day)));
        if last > first {
            let date = Setting::Date.to_list(self.argument(&[column]));
            self.notes.push(message!("all dates count alike, and {} would give today's scores", date));
        }
    }
}
