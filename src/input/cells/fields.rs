//! The cells of a row that are no numbers: the winner, the venue, truth values, dates and conditions.

use super::date::{Days, is_date, plain_date, read_date, year_first, zone_days};
use super::filter::Test;
use super::number::{is_number, parse_number, plain_number};
use super::winner::{is_odd_chess_result, read_winner, says_draw};
use super::words::{Venue, is_missing, is_no_result_mark, is_unplayed, read_truth};
use super::{Cell, Decoder, Fault, Filter, NumberBuffer, Row};
use crate::diagnostics::{Setting, message};
use crate::input::layout::{DrawColumn, VenueColumn};

/// With more digits, a number is an id, and is compared as text.
const EXACT_DIGITS: usize = 15;

/// A count of days is no further from 0 than this, which is 27,000 years and leaves a second its digits.
const FURTHEST_DAY: f64 = 1e7;

/// Whether a number that is no share of a win could be a side, or lie between the sides 1 and 2.
fn is_side_code(cell: &[u8]) -> bool {
    parse_number(&Cell::Text(cell).text()).is_some_and(|number| number == -1.0 || (1.0..=2.0).contains(&number))
}

impl Decoder<'_> {
    /// The margin that [`winner`](Self::winner) would give, if earlier rows have shown that.
    #[inline]
    pub(super) fn known_winner(&self, cell: &[u8], names: [&[u8]; 2]) -> Option<f64> {
        let [is_first, is_second] = names.map(|name| name.eq_ignore_ascii_case(cell));
        if !is_first && !is_second {
            return self.known_labels.margin(cell).filter(|_| names[0] != names[1]);
        }
        let is_certain = is_first != is_second && !cell.is_empty() && !is_no_result_mark(cell);
        (is_certain && self.has_only_named_winners()).then_some(if is_first { 1.0 } else { -1.0 })
    }

    /// Shows the labels that have meant the same in every row so far, with their margins. The list only grows.
    pub fn with_known_labels(&self, look: impl FnOnce(&[(Box<[u8]>, f64)])) {
        look(&self.known_labels.0.borrow());
    }

    pub(super) fn winner(&self, row: &dyn Row, column: usize, names: [&[u8]; 2]) -> Result<Option<f64>, Fault> {
        let mut buffer = NumberBuffer::default();
        let cell = row.cell(column).spell(&mut buffer);
        let is_label =
            || self.layout.labels.iter().flat_map(|labels| &labels.words).any(|word| word.as_bytes() == cell);
        if cell.is_empty() || (is_no_result_mark(cell) && !is_label()) {
            return Ok(None);
        }
        if names[0] == names[1] && !self.layout.has_compound_names {
            return Ok(Some(0.0));
        }
        if let Some(labels) = &self.layout.labels {
            let text = Cell::Text(cell).text();
            match labels.margin(&text) {
                Some(margin) => return Ok(Some(self.known_labels.note(cell, margin))),
                None if is_number(&text) && labels.are_given => return Err(self.unknown_label(row, column)),
                None if is_number(&text) => return Err(self.unknown_code(row, column)),
                None => {}
            }
        }
        let winner = read_winner(cell, names, &self.layout.sides);
        let ambiguous = || {
            let error =
                self.error(row, column, "could be an item's name or an outcome, as the column holds both kinds");
            Err(Fault::Ambiguous(error.with_help(message!(
                "write the winner's name or \"tie\" in every row, or a side in every row and name the sides with {}",
                Setting::Labels.placeholder("FIRST,SECOND")
            ))))
        };
        match (winner.as_name, winner.as_label()) {
            (Some(named), Some(labelled)) if named != labelled => match self.winner_votes(column) {
                [true, false] => Ok(Some(named)),
                [false, true] => Ok(Some(labelled)),
                [false, false] if !cell[0].is_ascii_digit() => Ok(Some(named)),
                _ => ambiguous(),
            },
            // Among winners given by id, a stray 0 or 1 is no share of a win.
            (None, Some(_)) if winner.as_code.is_some() && self.winner_votes(column)[0] => ambiguous(),
            (Some(margin), None) => {
                // This cell is a vote, so the answer is near. It spares later rows the search among the labels.
                self.winner_votes(column);
                Ok(Some(margin))
            }
            (Some(margin), Some(_)) => Ok(Some(margin)),
            (None, Some(margin)) => Ok(Some(self.known_labels.note(cell, margin))),
            (None, None) if is_unplayed(&row.cell(column).text()) => Ok(None),
            (None, None) if self.layout.sides.are_colours() && is_odd_chess_result(&row.cell(column).text()) => {
                Ok(None)
            }
            (None, None) if is_side_code(cell) && !self.winner_votes(column)[0] => Err(self.unknown_code(row, column)),
            (None, None) => Err(self.mangled_score(row, column).unwrap_or_else(|| self.unknown_label(row, column))),
        }
    }

    fn unknown_label(&self, row: &dyn Row, column: usize) -> Fault {
        let error = self.error(row, column, "names neither item and is no known label");
        Fault::Row(error.with_help(self.layout.accepted_labels()))
    }

    /// Skipping such rows would drop every win of one side, or every draw.
    fn unknown_code(&self, row: &dyn Row, column: usize) -> Fault {
        let is_negative = row.cell(column).text().starts_with('-');
        let [likely, other] = if is_negative { [[1, -1], [-1, 1]] } else { [[1, 2], [0, 1]] };
        let error = self.error(
            row,
            column,
            "does not fit: the column holds neither shares of a win from 0 to 1 nor just two sides",
        );
        Fault::Ambiguous(error.with_help(message!(
            "name the first and the second side, as in {} or {}; the third number is then a draw",
            Setting::Labels.to_list(likely),
            Setting::Labels.to_list(other)
        )))
    }

    /// The fault of an outcome that is a date. Only some scores become dates, so skipping them would bias the rest.
    pub(super) fn mangled_score(&self, row: &dyn Row, column: usize) -> Option<Fault> {
        let text = row.cell(column).text();
        (is_date(&text) && !is_number(&text)).then(|| {
            let help =
                "a spreadsheet turns a score such as 3-1 into a date; format the column as text and enter it again";
            Fault::Ambiguous(self.error(row, column, "is a date, not a result").with_help(help))
        })
    }

    pub(super) fn truth(&self, row: &dyn Row, column: usize) -> Result<bool, Fault> {
        let mut buffer = NumberBuffer::default();
        let cell = row.cell(column).spell(&mut buffer);
        let truth = read_truth(cell).or(cell.is_empty().then_some(false));
        truth.ok_or_else(|| self.fault(row, column, "is none of true, false, yes, no, 1 and 0"))
    }

    /// Whether the row is a draw; `None` if it was not played.
    pub(super) fn draw(&self, row: &dyn Row, draw: DrawColumn) -> Result<Option<bool>, Fault> {
        match row.cell(draw.column).text() {
            text if is_missing(&text) => Ok(Some(false)),
            text if is_unplayed(&text) => Ok(None),
            text if says_draw(&text) => Ok(Some(true)),
            _ if draw.describes_results => Ok(Some(false)),
            _ => self.truth(row, draw.column).map(Some),
        }
    }

    pub(super) fn venue(&self, row: &dyn Row, venue: VenueColumn) -> Result<Venue, Fault> {
        let text = row.cell(venue.column).text();
        let read = match read_truth(text.as_bytes()) {
            Some(at_home) if venue.is_truth => Some(if at_home { Venue::Home } else { Venue::Away }),
            _ if text.is_empty() && venue.empty_is_home => Some(Venue::Home),
            _ => Venue::read(&text),
        };
        read.ok_or_else(|| self.fault(row, venue.column, "is none of home, away, neutral, H, A, N, @, 1, -1 and 0"))
    }

    /// What [`day`](Self::day) gives for the commonest cells.
    #[inline]
    pub(super) fn plain_day(&self, row: &impl Row, column: usize) -> Option<f64> {
        let takes_dates = self.date_unit(column).is_none();
        let number = match row.cell(column) {
            Cell::Day(day) => return (takes_dates && day.is_finite()).then_some(day),
            Cell::Text(text) if takes_dates && let Some(day) = plain_date(text) => return Some(day),
            Cell::Text(text) => plain_number(text)?.0,
            Cell::Integer(number) => number as f64,
            Cell::Float(_) => return None,
        };
        self.numbered_day(column, number)
    }

    /// `None` unless the column holds Unix times, or counts.
    #[inline]
    pub fn numbered_day(&self, column: usize, number: f64) -> Option<f64> {
        match self.date_unit(column) {
            Some(unit) => Some(number * unit).filter(|day| day.abs() < FURTHEST_DAY),
            None => self.ticks_a_day(column).map(|ticks| number / ticks),
        }
    }

    /// The days that 1 stands for, if the column counts them.
    #[inline]
    pub fn date_unit(&self, column: usize) -> Option<f64> {
        self.options.date_unit_days.filter(|_| self.layout.date == Some(column))
    }

    pub(super) fn day(&self, row: &dyn Row, column: usize) -> Result<f64, Fault> {
        if self.date_unit(column).is_some() {
            let day = self.spelled_number(row, column)?.and_then(|count| self.numbered_day(column, count));
            let error = || self.error(row, column, "is not a count such as 12");
            return day.ok_or_else(|| {
                Fault::Row(error().with_help(message!("leave {} out if the column holds dates", Setting::DateUnit)))
            });
        }
        let text = match row.cell(column) {
            Cell::Day(day) if day.is_finite() => return Ok(day),
            cell => cell.text(),
        };
        if let Some(number) = text.parse::<f64>().ok().filter(|number| number.is_finite())
            && let Some(day) = self.numbered_day(column, number)
        {
            return Ok(day);
        }
        if let Some(day) = year_first(&text).filter(|_| self.options.day_first.is_none()) {
            if self.options.year_first {
                return Ok(day);
            }
            if !self.rules_out_year_first(column) {
                let error = self.error(row, column, "is a date that could have the year first or last");
                let [ymd, dmy, mdy] = ["ymd", "dmy", "mdy"].map(|order| Setting::DateOrder.to(order));
                return Err(Fault::Ambiguous(error.with_help(message!("pass {}, {} or {}", ymd, dmy, mdy))));
            }
        }
        let Days { day_first, month_first } = read_date(&text);
        let day = match self.options.day_first {
            Some(true) => day_first,
            Some(false) => month_first,
            None if day_first.is_none() || month_first.is_none() || day_first == month_first => {
                day_first.or(month_first)
            }
            None => match self.date_votes(column) {
                [true, false] => day_first,
                [false, true] => month_first,
                // Nobody writes the month first with dots.
                [false, false] if text.split(' ').next().is_some_and(|date| date.contains('.')) => day_first,
                _ => {
                    let error = self.error(row, column, "is a date that could have the day or the month first");
                    let [dmy, mdy] = ["dmy", "mdy"].map(|order| Setting::DateOrder.to(order));
                    return Err(Fault::Ambiguous(error.with_help(message!("pass {} or {}", dmy, mdy))));
                }
            },
        };
        day.ok_or_else(|| {
            let error = self.error(row, column, "is not a date such as 2024-01-31");
            let unit = Setting::DateUnit.to_either("1d", "1w");
            Fault::Row(if is_number(&text) {
                error.with_help(message!("if the column counts days or rounds, add {}", unit))
            } else if text.starts_with("????") {
                error.with_help(message!("if the games have a tag UTCDate, pass {}", Setting::Date.to("UTCDate")))
            } else {
                error
            })
        })
    }

    pub(super) fn passes(&self, row: &dyn Row, column: usize, filter: &Filter) -> Result<bool, Fault> {
        filter.passes_with(|test| self.passes_test(row, column, test))
    }

    /// Whether a number in this column may be a date, as 20240131 and Unix times are.
    fn is_dated(&self, column: usize) -> bool {
        let name = self.layout.header[column].to_lowercase();
        let is_named_so = ["date", "time", "day", "created", "played", "stamp"].iter().any(|word| name.contains(word));
        let is_named_so = is_named_so || name.is_empty() || name == "ts" || name.ends_with("_at");
        (is_named_so || self.layout.date == Some(column)) && self.date_unit(column).is_none()
    }

    /// Compares as dates or as numbers where both sides are such, and else as text.
    fn passes_test(&self, row: &dyn Row, column: usize, filter: &Test) -> Result<bool, Fault> {
        let cell = row.cell(column);
        let text = cell.text();
        if filter.is_ordering() && is_missing(&text) {
            return Ok(false);
        }
        let is_typed_date = matches!(cell, Cell::Day(day) if day.is_finite());
        let is_id =
            !filter.is_ordering() && text.len() > EXACT_DIGITS && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_numbered_date =
            filter.is_calendar_number() && text.len() >= "20240131".len() && self.is_dated(column) && is_number(&text);
        if is_numbered_date && let Ok(day) = self.day(row, column) {
            return Ok(filter.passes_day(day));
        }
        if filter.has_number() && !is_typed_date && !is_id && is_number(&text) {
            let number = if filter.is_ordering() { self.spelled_number(row, column)? } else { parse_number(&text) };
            return Ok(number.map_or_else(|| filter.passes_text(&text), |number| filter.passes_number(number)));
        }
        if filter.has_date() && (is_typed_date || is_date(&text)) {
            // A date is the one that is written, in whatever zone.
            let zone = if filter.has_time() { 0.0 } else { zone_days(&text) };
            return Ok(filter.passes_day(self.day(row, column)? + zone));
        }
        if filter.is_ordering() && (filter.has_number() || filter.has_date() || is_typed_date || is_number(&text)) {
            return Err(self.fault(row, column, &format!("cannot be tested for {filter}")));
        }
        Ok(filter.passes_text(&text))
    }
}
