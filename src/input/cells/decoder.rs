//! From the cells of one row to one comparison.

use super::known_labels::KnownLabels;
use super::number::{Number, is_score_pair, plain_number, read_number, score_pair};
use super::winner::read_winner;
use super::words::{Venue, is_missing, is_unplayed, read_truth, split_versus};
use super::{Ambiguities, Cell, NumberBuffer, Row, Scan};
use crate::Error;
use crate::comparisons::{Skip, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::layout::{Layout, Reading, Standing};

/// Up to here, every whole number has a float of its own.
const EXACT_FLOATS: f64 = (1u64 << 53) as f64;

/// The numbers of one comparison.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Values {
    pub margin: f64,
    pub weight: f64,
    /// The share of the weight that is draws, if the row counts games.
    pub drawn: Option<f64>,
    pub neutral: bool,
    pub day: f64,
    /// Whether the second item was at home, so that the two change places.
    pub is_away: bool,
}

impl Values {
    pub fn new(margin: f64, weight: f64) -> Self {
        Self { margin, weight, drawn: None, neutral: false, day: 0.0, is_away: false }
    }

    fn of_counts(wins: f64, losses: f64, draws: f64) -> Self {
        let games = wins + losses + draws;
        let share = |count: f64| if games > 0.0 { count / games } else { 0.0 };
        Self { drawn: Some(share(draws)), ..Self::new(share(wins - losses), games) }
    }
}

pub(in crate::input) enum Decoded {
    Keep(Values),
    Skip(Skip),
    /// The row fails the conditions that have these bits.
    Filtered(u64),
}

pub(in crate::input) enum Fault {
    /// This row is malformed, and may be skipped on request.
    Row(Error),
    /// The file has two readings. Skipping such rows would bias the rest.
    Ambiguous(Error),
}

pub(in crate::input) struct Decoder<'a> {
    pub layout: &'a Layout,
    pub options: &'a ReadOptions,
    pub ambiguities: &'a Ambiguities,
    pub table: &'a dyn Scan,
    pub(super) known_labels: KnownLabels,
}

impl<'d> Decoder<'d> {
    pub fn new(
        layout: &'d Layout,
        options: &'d ReadOptions,
        ambiguities: &'d Ambiguities,
        table: &'d dyn Scan,
    ) -> Self {
        Self { layout, options, ambiguities, table, known_labels: KnownLabels::default() }
    }

    #[inline]
    pub fn item_names<'a>(&self, row: &'a impl Row, [first, second]: &'a mut [NumberBuffer; 2]) -> [&'a [u8]; 2] {
        let [a, b] = self.layout.items;
        let names = [row.cell(a).spell(first), row.cell(b).spell(second)];
        if a == b && !self.layout.lists_entrants() { split_versus(names[0]).unwrap_or([names[0], &[]]) } else { names }
    }

    /// `names` are the row's [`item_names`](Self::item_names).
    #[inline]
    pub fn decode(&self, row: &impl Row, names: [&[u8]; 2]) -> Result<Decoded, Fault> {
        let layout = self.layout;
        let mut failed = 0;
        for ((column, filter), number) in layout.filters.iter().zip(0..) {
            // A row that is left out may hold anything in the other columns.
            let passes =
                self.passes(row, *column, filter).or_else(|fault| if failed == 0 { Err(fault) } else { Ok(true) })?;
            failed |= u64::from(!passes).rotate_left(number);
        }
        if failed != 0 {
            return Ok(Decoded::Filtered(failed));
        }
        let values = match layout.draw.map(|draw| self.draw(row, draw)).transpose()? {
            Some(Some(true)) => Some(Values::new(0.0, 1.0)),
            Some(None) => None,
            _ => self.outcome(row, names)?,
        };
        let Some(mut values) = values else { return Ok(Decoded::Skip(Skip::NoOutcome)) };
        for column in [layout.team, layout.cluster, layout.voter].into_iter().flatten() {
            let mut buffer = NumberBuffer::default();
            if row.cell(column).spell(&mut buffer).trim_ascii().is_empty() {
                return Err(Fault::Row(
                    Error::data(format!("{} is empty", layout.label(column)))
                        .with_help(message!("fill it in, or pass {} to leave such rows out", Setting::SkipBadRows)),
                ));
            }
        }
        // A side is checked as its players are taken.
        for (name, column) in names.into_iter().zip(layout.items).filter(|_| !layout.has_sides()) {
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
        if let Some(column) = layout.venue {
            let venue = self.venue(row, column)?;
            values.neutral |= venue == Venue::Neutral;
            values.is_away = venue == Venue::Away && !values.neutral;
        }
        if let Some(column) = layout.date {
            values.day = self.plain_day(row, column).map_or_else(|| self.day(row, column), Ok)?;
        }
        Ok(match names[0] == names[1] && !layout.lists_entrants() && !layout.has_sides() {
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
                // Databases give both sides -1 until the game is played.
                self.number(row, first)?
                    .zip(self.number(row, second)?)
                    .filter(|&scores| scores != (-1.0, -1.0))
                    .map(|(a, b)| a - b)
            }
            Reading::ScorePair(column) => match row.cell(column).text() {
                text if is_unplayed(&text) => None,
                text => Some(score_pair(&text).map(|(a, b)| a - b).ok_or_else(|| {
                    self.mangled_score(row, column)
                        .unwrap_or_else(|| self.fault(row, column, "is not two scores such as 3-1"))
                })?),
            },
            Reading::Winner(column) => match row.cell(column) {
                Cell::Text(cell) if let Some(margin) = self.known_winner(cell, names) => Some(margin),
                _ => self.winner(row, column, names)?,
            },
            Reading::Results(columns) => self.own_results(row, columns)?,
            Reading::Place(_) if !self.layout.entries.is_empty() => {
                let mut any = false;
                self.for_each_entrant(row, |_, _, _| any = true)?;
                any.then_some(0.0)
            }
            Reading::Place(column) => {
                if let Some(&unnamed) = self.layout.event.iter().find(|&&event| is_missing(&row.cell(event).text())) {
                    return Err(Fault::Row(Error::data(format!("{} names no contest", self.layout.label(unnamed)))));
                }
                if self.layout.standing == Standing::Result {
                    return Ok(self.entrants_result(row, column).map(|place| Values::new(place, 1.0)));
                }
                self.standing(row, column)?
            }
            Reading::WinCounts([first, second], draws) => {
                let draws = draws.map(|column| self.count(row, column)).transpose()?.flatten().unwrap_or(0.0);
                let decided = self.count(row, first)?.zip(self.count(row, second)?);
                return Ok(decided.map(|(wins, losses)| Values::of_counts(wins, losses, draws)));
            }
        };
        Ok(margin.map(|margin| Values::new(margin, 1.0)))
    }

    #[inline]
    fn number(&self, row: &impl Row, column: usize) -> Result<Option<f64>, Fault> {
        match row.cell(column) {
            Cell::Integer(value) => Ok(Some(value as f64)),
            Cell::Float(value) if value.is_finite() => Ok(Some(value)),
            Cell::Text(text)
                if let Some((value, could_be_thousands)) = plain_number(text)
                    && (!could_be_thousands || self.is_decimal(b'.') == Some(true)) =>
            {
                Ok(Some(value))
            }
            _ => self.spelled_number(row, column),
        }
    }

    pub(super) fn spelled_number(&self, row: &dyn Row, column: usize) -> Result<Option<f64>, Fault> {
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
            Number::Invalid if is_unplayed(&text) => Ok(None),
            Number::Invalid if let Some(fault) = self.mangled_score(row, column) => Err(fault),
            Number::Invalid => {
                let error = self.error(row, column, "is not a number");
                let argument = self.layout.argument(&[column]);
                let [first, second] = self.layout.items.map(|item| row.cell(item).text());
                let winner = read_winner(text.as_bytes(), [first.as_bytes(), second.as_bytes()], &self.layout.sides);
                let is_margin = self.layout.reading == Reading::Margin(column);
                Err(Fault::Row(if is_margin && is_score_pair(&text) {
                    error.with_help(message!(
                        "if the column holds both scores, use {}",
                        Setting::Scores.to_list(argument)
                    ))
                } else if is_margin && winner.as_word == Some(0.0) && self.has_margins() {
                    error.with_help("write a draw as the margin 0")
                } else if is_margin && winner.as_name.or(winner.as_word).is_some() {
                    error.with_help(message!("if the column says who won, use {}", Setting::Winner.to_list(argument)))
                } else {
                    error
                }))
            }
        }
    }

    /// True and false are 1 and 0.
    pub fn covariate(&self, row: &impl Row, column: usize) -> Result<f64, Fault> {
        match self.number(row, column) {
            Ok(Some(value)) => Ok(value),
            Ok(None) => Err(Fault::Row(
                Error::data(format!("the covariate in {} has no value", self.layout.label(column)))
                    .with_help("fill it in; 0 favours neither side"),
            )),
            Err(fault) => read_truth(row.cell(column).text().as_bytes()).map(f64::from).ok_or(fault),
        }
    }

    fn count(&self, row: &impl Row, column: usize) -> Result<Option<f64>, Fault> {
        match self.number(row, column) {
            Ok(Some(count)) if count < 0.0 => Err(self.fault(row, column, "is negative, but counts comparisons")),
            Err(_) if let Some(truth) = read_truth(row.cell(column).text().as_bytes()) => Ok(Some(truth.into())),
            count => count,
        }
    }

    #[cold]
    pub(super) fn error(&self, row: &dyn Row, column: usize, complaint: &str) -> Error {
        Error::data(format!("{} in {} {complaint}", quoted(&row.cell(column).text()), self.layout.label(column)))
    }

    pub(super) fn fault(&self, row: &dyn Row, column: usize, complaint: &str) -> Fault {
        Fault::Row(self.error(row, column, complaint))
    }
}
