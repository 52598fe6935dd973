//! What was expected of each comparison, before its date.

use std::borrow::Cow;

use super::{Prediction, Ranking};
use crate::comparisons::{Lineups, Rows};
use crate::ratings::{Chronicle, Outlook, Scorecard};

/// What the ratings expected of a comparison, from earlier dates alone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecast<'a> {
    /// The first item.
    pub a: Cow<'a, str>,
    /// The second item.
    pub b: Cow<'a, str>,
    /// The date, in ISO 8601 or as the count that was read.
    pub date: String,
    /// Absent for a comparison that the model had seen before this update.
    pub prediction: Option<Prediction>,
    /// Says why there is no prediction, or which item was new. Else it is empty.
    pub note: Cow<'static, str>,
    /// The file that it came from, if any.
    pub file: Option<&'a str>,
    /// Its line or record there, from 1.
    pub line: u64,
}

/// Vectors go by row, in the order of the input.
#[derive(Clone, Debug)]
pub(super) struct Forecasts {
    lineups: Lineups,
    day: Vec<f64>,
    outlooks: Vec<Option<Outlook>>,
    has_times: bool,
    /// By item, the day of its first game; minus infinity if that was before this update.
    debuts: Vec<f64>,
}

impl Forecasts {
    pub fn new(rows: &Rows) -> Self {
        let day = rows.day.clone().unwrap_or_default();
        let mut debuts = vec![f64::INFINITY; rows.items];
        for (row, &day) in day.iter().enumerate() {
            rows.players(row).for_each(|(item, _)| debuts[item as usize] = debuts[item as usize].min(day));
        }
        let has_times = day.iter().any(|day| day.fract() != 0.0);
        let mut lineups = Lineups::default();
        (0..rows.len()).for_each(|row| lineups.push(rows.sides(row)));
        Self { lineups, day, outlooks: vec![None; rows.len()], has_times, debuts }
    }

    /// Says that the items with ids below `known` had played before.
    pub fn after(mut self, known: usize) -> Self {
        self.debuts[..known].fill(f64::NEG_INFINITY);
        self
    }

    /// Takes the outlooks of a pass over the `games`.
    pub fn fill(&mut self, games: &Chronicle, scorecard: &mut Scorecard) {
        for (row, outlook) in scorecard.outlooks.take().into_iter().flatten().enumerate() {
            self.outlooks[games.origin(row)] = Some(outlook);
        }
    }
}

impl Ranking {
    /// One for each comparison that was read, in that order, if [`Options::forecasts`](crate::Options::forecasts) was set.
    pub fn forecasts(&self) -> impl ExactSizeIterator<Item = Forecast<'_>> {
        let forecasts = self.dated.as_ref().and_then(|dated| dated.forecasts.as_ref());
        (0..forecasts.map_or(0, |forecasts| forecasts.day.len())).map(|row| self.forecast(row))
    }

    pub(crate) fn forecast(&self, row: usize) -> Forecast<'_> {
        let dated = self.dated.as_ref().expect("only dated rankings have forecasts");
        let forecasts = dated.forecasts.as_ref().expect("the row exists");
        let (sides, day) = (forecasts.lineups.sides(row), forecasts.day[row]);
        let predict = |outlook| Prediction::of_outlook(outlook, &dated.ratings.parameters, self.source.outcome);
        let prediction = forecasts.outlooks[row].map(predict);
        let note = match sides.map(|side| side.iter().any(|&item| forecasts.debuts[item as usize] == day)) {
            _ if prediction.is_none() => "the model had seen this comparison",
            [true, true] => "newcomers in a and b",
            [true, false] => "a newcomer in a",
            [false, true] => "a newcomer in b",
            [false, false] => "",
        };
        let [a, b] = sides.map(|side| self.names.of_side(side, self.source.team_separator.as_deref()));
        let (file, line) = self.source.place(row);
        let date = self.source.dates.text(day, forecasts.has_times);
        Forecast { a, b, date, prediction, note: note.into(), file, line }
    }
}
