//! From the cells of one row to one comparison.

use super::date::{Days, read_date};
use super::number::{Number, is_score_pair, read_number, score_pair, small_whole};
use super::winner::read_winner;
use super::{Ambiguities, Cell, NumberBuffer, Row, Scan, is_missing};
use crate::Error;
use crate::comparisons::{Skip, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::layout::{Layout, Reading};

/// Up to here, every whole number has a float of its own.
const EXACT_FLOATS: f64 = (1u64 << 53) as f64;

/// The numbers of one comparison.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Values {
    pub margin: f64,
    pub weight: f64,
    pub neutral: bool,
    pub day: f64,
}

impl Values {
    pub fn new(margin: f64, weight: f64) -> Self {
        Self { margin, weight, neutral: false, day: 0.0 }
    }
}

pub(in crate::input) enum Decoded {
    Keep(Values),
    Skip(Skip),
}

pub(in crate::input) enum Fault {
    /// This row is malformed, and may be skipped on request.
    Row(Error),
    /// The file has two readings. Skipping such rows would bias the rest.
    Ambiguous(Error),
}

#[derive(Clone, Copy)]
pub(in crate::input) struct Decoder<'a> {
    pub layout: &'a Layout,
    pub options: &'a ReadOptions,
    pub ambiguities: &'a Ambiguities,
    pub table: &'a dyn Scan,
}

impl Decoder<'_> {
    /// `names` are the row's two items, as [`Cell::spell`] gives them.
    #[inline]
    pub fn decode(&self, row: &impl Row, names: [&[u8]; 2]) -> Result<Decoded, Fault> {
        let layout = self.layout;
        let Some(mut values) = self.outcome(row, names)? else { return Ok(Decoded::Skip(Skip::NoOutcome)) };
        for (name, column) in names.into_iter().zip(layout.items) {
            if matches!(row.cell(column), Cell::Float(id) if id.abs() >= EXACT_FLOATS) {
                return Err(self.fault(row, column, "is a float too large to be an id: it may have lost digits"));
            }
            if !name.first().is_some_and(u8::is_ascii_graphic)
                && normalize_name(&Cell::Text(name).text(), false).is_empty()
            {
                return Err(Fault::Row(Error::data(format!("{} has no item name", layout.label(column)))));
            }
        }
        if let Some(column) = layout.weight {
            let weight = self.count(row, column)?;
            values.weight *= weight.ok_or_else(|| self.fault(row, column, "is not a weight"))?;
        }
        if !(values.margin.is_finite() && values.weight.is_finite()) {
            return Err(Fault::Row(Error::data("the numbers are too large to combine")));
        }
        if let Some(column) = layout.neutral {
            values.neutral = self.truth(row, column)?;
        }
        if let Some(column) = layout.date {
            values.day = self.day(row, column)?;
        }
        Ok(match names[0] == names[1] {
            true => Decoded::Skip(Skip::SelfComparison),
            false if values.weight == 0.0 => Decoded::Skip(Skip::ZeroWeight),
            false => Decoded::Keep(values),
        })
    }

    #[inline]
    fn outcome(&self, row: &impl Row, names: [&[u8]; 2]) -> Result<Option<Values>, Fault> {
        let margin = match self.layout.reading {
            Reading::FirstWins => Some(1.0),
            Reading::Margin(column) => self.number(row, column)?,
            Reading::Scores([first, second]) => {
                self.number(row, first)?.zip(self.number(row, second)?).map(|(a, b)| a - b)
            }
            Reading::ScorePair(column) => match row.cell(column).text() {
                text if is_missing(&text) || text == "-:-" => None,
                text => Some(
                    score_pair(&text)
                        .map(|(a, b)| a - b)
                        .ok_or_else(|| self.fault(row, column, "is not two scores such as 3-1"))?,
                ),
            },
            Reading::Winner(column) => self.winner(row, column, names)?,
            Reading::WinCounts([first, second], draws) => {
                let draws = draws.map(|column| self.count(row, column)).transpose()?.flatten().unwrap_or(0.0);
                return Ok(self.count(row, first)?.zip(self.count(row, second)?).map(|(wins, losses)| {
                    let games = wins + losses + draws;
                    Values::new(if games > 0.0 { (wins - losses) / games } else { 0.0 }, games)
                }));
            }
        };
        Ok(margin.map(|margin| Values::new(margin, 1.0)))
    }

    #[inline]
    fn number(&self, row: &impl Row, column: usize) -> Result<Option<f64>, Fault> {
        match row.cell(column) {
            Cell::Integer(value) => Ok(Some(value as f64)),
            Cell::Float(value) if value.is_finite() => Ok(Some(value)),
            Cell::Text(text) if let Some(value) = small_whole(text) => Ok(Some(value)),
            _ => self.spelled_number(row, column),
        }
    }

    fn spelled_number(&self, row: &dyn Row, column: usize) -> Result<Option<f64>, Fault> {
        let cell = row.cell(column);
        let text = cell.text();
        match read_number(&text) {
            Number::Missing => Ok(None),
            _ if matches!(cell, Cell::Day(_)) => Err(self.fault(row, column, "is a date, not a number")),
            Number::Plain(value, _) => Ok(Some(value)),
            Number::Either { mark, decimal, grouped } => match self.is_decimal(mark) {
                Some(is_decimal) => Ok(Some(if is_decimal { decimal } else { grouped })),
                None => Err(Fault::Ambiguous(
                    self.error(row, column, &format!("could be {decimal} or {grouped}")).with_help(message!(
                        "name the decimal mark with {} or {}",
                        Setting::Decimal.to("point"),
                        Setting::Decimal.to("comma")
                    )),
                )),
            },
            Number::Infinite => Err(self.fault(row, column, "is not a finite number")),
            Number::Invalid => {
                let error = self.error(row, column, "is not a number");
                let argument = self.layout.argument(&[column]);
                let [first, second] = self.layout.items.map(|item| row.cell(item).text());
                let verdict = read_winner(text.as_bytes(), [first.as_bytes(), second.as_bytes()], self.layout);
                let is_margin = self.layout.reading == Reading::Margin(column);
                Err(Fault::Row(if is_score_pair(&text) {
                    error.with_help(message!(
                        "if the column holds both scores, use {}",
                        Setting::Scores.to_list(argument)
                    ))
                } else if is_margin && verdict.as_name.or(verdict.as_word).is_some() {
                    error.with_help(message!("if the column says who won, use {}", Setting::Winner.to_list(argument)))
                } else {
                    error
                }))
            }
        }
    }

    fn count(&self, row: &impl Row, column: usize) -> Result<Option<f64>, Fault> {
        match self.number(row, column)? {
            Some(count) if count < 0.0 => Err(self.fault(row, column, "is negative, but counts comparisons")),
            count => Ok(count),
        }
    }

    fn winner(&self, row: &dyn Row, column: usize, names: [&[u8]; 2]) -> Result<Option<f64>, Fault> {
        let mut buffer = NumberBuffer::default();
        let cell = row.cell(column).spell(&mut buffer);
        if cell.is_empty() {
            return Ok(None);
        }
        if names[0] == names[1] {
            return Ok(Some(0.0));
        }
        let verdict = read_winner(cell, names, self.layout);
        let ambiguous = || {
            let error =
                self.error(row, column, "could be an item's name or an outcome, as the column holds both kinds");
            Err(Fault::Ambiguous(
                error.with_help("write the winner's name or \"tie\" in every row, or a side in every row"),
            ))
        };
        match (verdict.as_name, verdict.as_word.or(verdict.as_code)) {
            (Some(named), Some(labelled)) if named != labelled => match self.winner_votes(column) {
                [true, false] => Ok(Some(named)),
                [false, true] => Ok(Some(labelled)),
                [false, false] if !cell[0].is_ascii_digit() => Ok(Some(named)),
                _ => ambiguous(),
            },
            // Among winners given by id, a stray 0 or 1 is no share of a win.
            (None, Some(_)) if verdict.as_code.is_some() && self.winner_votes(column)[0] => ambiguous(),
            (Some(margin), _) | (None, Some(margin)) => Ok(Some(margin)),
            (None, None) if is_missing(&row.cell(column).text()) => Ok(None),
            // Skipping these rows would drop every win of the second item.
            (None, None) if matches!(cell, b"2" | b"-1") && !self.winner_votes(column)[0] => {
                Err(Fault::Ambiguous(self.error(row, column, "is not a share of a win from 0 to 1").with_help(
                    message!("write the sides as 1, 0 and 0.5 or as words; {} reads 1, -1 and 0", Setting::Margin),
                )))
            }
            (None, None) => Err(Fault::Row(
                self.error(row, column, "names neither item and is no known label")
                    .with_help(self.layout.accepted_labels()),
            )),
        }
    }

    fn truth(&self, row: &dyn Row, column: usize) -> Result<bool, Fault> {
        let mut buffer = NumberBuffer::default();
        let cell = row.cell(column).spell(&mut buffer);
        let is_among = |words: [&str; 6]| words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell));
        match is_among(["true", "t", "yes", "y", "1", "1.0"]) {
            false if !(cell.is_empty() || is_among(["false", "f", "no", "n", "0", "0.0"])) => {
                Err(self.fault(row, column, "is none of true, false, yes, no, 1 and 0"))
            }
            truth => Ok(truth),
        }
    }

    fn day(&self, row: &dyn Row, column: usize) -> Result<f64, Fault> {
        let text = match row.cell(column) {
            Cell::Day(day) if day.is_finite() => return Ok(day),
            cell => cell.text(),
        };
        let Days { day_first, month_first } = read_date(&text);
        let day = match self.options.day_first {
            Some(order) => {
                if order {
                    day_first
                } else {
                    month_first
                }
            }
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
        day.ok_or_else(|| self.fault(row, column, "is not a date such as 2024-01-31"))
    }

    #[cold]
    fn error(&self, row: &dyn Row, column: usize, complaint: &str) -> Error {
        Error::data(format!("{} in {} {complaint}", quoted(&row.cell(column).text()), self.layout.label(column)))
    }

    fn fault(&self, row: &dyn Row, column: usize, complaint: &str) -> Fault {
        Fault::Row(self.error(row, column, complaint))
    }
}
