//! Which column holds what.

mod choose;
mod vocabulary;

pub(super) use choose::{choose, is_header, names_two_sides};
pub(super) use vocabulary::squashed;

use crate::Outcome;
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::Message;

/// Where the outcome of a row is. Columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    Margin(usize),
    Scores([usize; 2]),
    /// Both scores in one column.
    ScorePair(usize),
    Winner(usize),
    FirstWins,
    /// Each item's wins, and perhaps the draws.
    WinCounts([usize; 2], Option<usize>),
}

impl Reading {
    fn columns(self) -> impl Iterator<Item = usize> {
        let columns = match self {
            Self::FirstWins => [None; 3],
            Self::Margin(column) | Self::ScorePair(column) | Self::Winner(column) => [Some(column), None, None],
            Self::Scores([first, second]) => [Some(first), Some(second), None],
            Self::WinCounts([first, second], draws) => [Some(first), Some(second), draws],
        };
        columns.into_iter().flatten()
    }
}

/// The words by which a winner column may point at the two items.
#[derive(Clone, Debug, Default)]
pub(super) struct Sides {
    /// The item columns' own names, [`squashed`].
    pub headers: [Vec<u8>; 2],
    /// The sides that those names belong to, such as "home" and "away".
    pub labels: [&'static [&'static str]; 2],
    /// Whether the first item is the second of those sides.
    pub reversed: bool,
    /// Whether "left" and "a" are safe to take for the first side. Beside "home", an A means "away".
    pub generic: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// One name for each column; all empty without a header.
    pub header: Vec<String>,
    pub items: [usize; 2],
    pub reading: Reading,
    pub weight: Option<usize>,
    pub neutral: Option<usize>,
    pub date: Option<usize>,
    pub sides: Sides,
    pub notices: Vec<Message>,
}

impl Layout {
    pub fn outcome(&self) -> Outcome {
        match self.reading {
            Reading::Margin(_) | Reading::Scores(_) | Reading::ScorePair(_) => Outcome::Margins,
            Reading::Winner(_) | Reading::FirstWins | Reading::WinCounts(..) => Outcome::Wins,
        }
    }

    pub fn is_weighted(&self) -> bool {
        self.weight.is_some() || matches!(self.reading, Reading::WinCounts(..))
    }

    pub fn used_columns(&self) -> impl Iterator<Item = usize> {
        self.items
            .into_iter()
            .chain(self.reading.columns())
            .chain([self.weight, self.neutral, self.date].into_iter().flatten())
    }

    pub fn number_columns(&self) -> impl Iterator<Item = usize> {
        self.reading.columns().chain(self.weight)
    }

    pub fn label(&self, column: usize) -> String {
        match self.header[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column {}", quoted(name)),
        }
    }

    pub fn argument(&self, columns: &[usize]) -> Vec<String> {
        argument(&self.header, columns)
    }

    /// How the columns are read, in one sentence.
    pub fn describe(&self) -> String {
        let name = |column: usize| match self.header[column].as_str() {
            "" => self.label(column),
            name => quoted(name),
        };
        let [first, second] = self.items.map(name);
        let mut text = match self.reading {
            Reading::FirstWins => format!("{first} beat {second}"),
            Reading::Margin(margin) => format!("{first} beat {second} by the margin in {}", name(margin)),
            Reading::Scores([a, b]) => format!("{first} against {second}, with scores {} and {}", name(a), name(b)),
            Reading::ScorePair(both) => format!("{first} against {second}, with both scores in {}", name(both)),
            Reading::Winner(winner) => {
                format!("{first} against {second}, with the winner in {} (1 means that {first} won)", name(winner))
            }
            Reading::WinCounts([a, b], draws) => {
                let draws = draws.map(|draws| format!(" and draws in {}", name(draws))).unwrap_or_default();
                format!("{first} against {second}, with wins counted in {} and {}{draws}", name(a), name(b))
            }
        };
        for (role, column) in [("weights", self.weight), ("neutral ground", self.neutral), ("dates", self.date)] {
            text.extend(column.map(|column| format!(", {role} in {}", name(column))));
        }
        text
    }

    pub fn accepted_labels(&self) -> String {
        let named = self.items.map(|column| &self.header[column]).into_iter().filter(|name| !name.is_empty());
        let mut labels: Vec<String> = named.map(|name| for_terminal(name).into_owned()).collect();
        let generic = ["left", "right", "model_a", "model_b", "a", "b"].into_iter().filter(|_| self.sides.generic);
        let own = self.sides.labels.iter().filter_map(|words| words.first().copied()).filter(|word| word.len() > 1);
        for label in own.chain(generic).chain(["win", "loss", "tie", "draw", "tie (bothbad)", "both_bad"]) {
            if !labels.iter().any(|listed| listed == label) {
                labels.push(label.into());
            }
        }
        let labels = labels.join(", ");
        format!("accepted are the winner's name, the first item's share of the win from 0 to 1, and {labels}")
    }
}

/// Columns as a flag takes them: by name where that is safe to paste into a shell, else by number.
fn argument(header: &[String], columns: &[usize]) -> Vec<String> {
    let spell = |&column: &usize| {
        let name = &header[column];
        let plain = name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let unique = header.iter().filter(|other| *other == name).count() == 1;
        if plain && unique && name.len() < 40 { name.clone() } else { (column + 1).to_string() }
    };
    columns.iter().map(spell).collect()
}
