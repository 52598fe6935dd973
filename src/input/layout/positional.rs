//! Finds the outcome in a table without a header.

use super::Reading;
use super::checks::{self, Contents};
use super::outcome::Search;
use crate::Result;
use crate::diagnostics::{Message, Setting, message};
use crate::input::cells::is_number;

impl Search<'_, '_> {
    /// `filtered` are the columns that select rows. Doubts about the reading go to `notes`.
    pub fn by_position(&mut self, filtered: &[usize], notes: &mut Vec<Message>) -> Result<Reading> {
        let mut free = Vec::new();
        let mut dates = None;
        for column in self.header.free() {
            let cells = self.header.cells(column)?;
            match Contents::of(&cells) {
                _ if column == 0 && checks::are_row_numbers(&cells) => {}
                Contents::Timestamps => notes.push(message!("{} holds times, not results", self.header.label(column))),
                Contents::Dates => dates = Some(column),
                Contents::Text if filtered.contains(&column) || checks::all(&cells, checks::is_connective) => {}
                _ => free.push(column),
            }
        }
        match (&free[..], dates) {
            ([], None) => Ok(Reading::FirstWins),
            ([], Some(column)) => {
                let cause =
                    format!("{} holds dates, as a spreadsheet makes of scores such as 3-1", self.header.label(column));
                let help = message!(
                    "format the scores as text, or, if the first item of each row won, pass {}",
                    Setting::Wins
                );
                Err(self.header.refusal(&cause, help))
            }
            (&[column], _) if self.options.labels.is_some() => Ok(Reading::Winner(column)),
            (&[column], _) => {
                notes.extend(self.other_meaning(column)?);
                Ok(self.spelled_scores(column)?.unwrap_or(Reading::Margin(column)))
            }
            (&[first, second], _)
                if self.items[0] < self.items[1] && !free.iter().any(|column| filtered.contains(column)) =>
            {
                Ok(Reading::Scores([first, second]))
            }
            _ => Err(self.not_found()?),
        }
    }

    /// What else a column that is read as margins could be.
    fn other_meaning(&mut self, column: usize) -> Result<Option<Message>> {
        let cells = self.header.cells(column)?;
        let winner = message!("if it says who won, pass {}", self.header.option(Setting::Winner, &[column]));
        let weight = message!("if it counts wins, pass {}", self.header.option(Setting::Weight, &[column]));
        let items = [self.header.cells(self.items[0])?, self.header.cells(self.items[1])?];
        Ok(if checks::all_numbers(&cells, |number| number == 1.0) || !checks::all(&cells, is_number) {
            None
        } else if checks::all_numbers(&cells, |number| (0.0..=1.0).contains(&number))
            || (cells.len() >= checks::FEWEST_ROWS && checks::name_the_items(&cells, &items, |_| false))
        {
            Some(winner)
        } else if self.options.weight.is_some() {
            None
        } else if checks::all_numbers(&cells, |number| number == 1.0 || number == 2.0) {
            Some(message!("{}; {}", weight, winner))
        } else {
            checks::all_numbers(&cells, |number| number >= 1.0 && number.fract() == 0.0).then_some(weight)
        })
    }
}
