//! The roles of a table's columns.

use super::sides::Sides;
use crate::comparisons::quoted;
use crate::diagnostics::{Mention, Message, Setting, message};
use crate::input::cells::Filter;
use crate::{Error, Outcome};

/// A longer name is given by its number in a suggestion.
const LONGEST_ARGUMENT: usize = 39;

/// Where the outcome of a row is. Columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Reading {
    Margin(usize),
    Scores([usize; 2]),
    /// Both scores in one column.
    ScorePair(usize),
    Winner(usize),
    /// Each side's own result, such as "win" and "timeout".
    Results([usize; 2]),
    FirstWins,
    /// Each item's wins, and perhaps the draws.
    WinCounts([usize; 2], Option<usize>),
    /// The row is no comparison yet, but one entrant of a contest.
    Place(usize),
}

impl Reading {
    pub fn columns(self) -> impl Iterator<Item = usize> {
        let columns = match self {
            Self::FirstWins => [None; 3],
            Self::Margin(column) | Self::ScorePair(column) | Self::Winner(column) | Self::Place(column) => {
                [Some(column), None, None]
            }
            Self::Scores([first, second]) | Self::Results([first, second]) => [Some(first), Some(second), None],
            Self::WinCounts([first, second], draws) => [Some(first), Some(second), draws],
        };
        columns.into_iter().flatten()
    }
}

/// What an entrant's cell says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Standing {
    Place,
    /// More are better.
    Points,
    /// Whether it won, or who did.
    Result,
}

/// One entrant of a row that has several.
#[derive(Clone, Debug)]
pub(in crate::input) struct Entry {
    pub name: Name,
    /// The column of its place. Without one, the entries are in finishing order.
    pub place: Option<usize>,
}

#[derive(Clone, Debug)]
pub(in crate::input) enum Name {
    In(usize),
    Fixed(String),
}

impl Entry {
    pub fn columns(&self) -> impl Iterator<Item = usize> + use<> {
        let name = if let Name::In(column) = self.name { Some(column) } else { None };
        name.into_iter().chain(self.place)
    }
}

/// What the winner column calls the first and the second item.
#[derive(Clone, Debug)]
pub(in crate::input) struct Labels {
    pub words: [String; 2],
    /// By the user; else they are a guess from the first rows.
    pub are_given: bool,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct VenueColumn {
    pub column: usize,
    /// As in the tables that only mark away games, with an @.
    pub empty_is_home: bool,
    /// Whether it answers "at home?", so that 0 and N mean away and not neutral.
    pub is_truth: bool,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct DrawColumn {
    pub column: usize,
    /// Whether it holds results such as "KO" and "Draw"; else it is true or false.
    pub describes_results: bool,
}

/// Whether a table lists each game twice, once for each side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Mirrors {
    /// The sides have roles, so a mirrored row is another game.
    Never,
    /// Only if every row has its mirror.
    Possible,
    /// The rows are the entries of a matrix, which may be antisymmetric and must not be symmetric.
    Matrix,
    /// Each team's games are listed, though some opponents' may not be.
    Expected,
}

#[derive(Clone, Debug)]
pub(in crate::input) struct Layout {
    /// One name for each column; all empty without a header.
    pub header: Vec<String>,
    /// The same column twice if it holds both, as in "Ash vs. Birch", or the entrants of contests.
    pub items: [usize; 2],
    /// The columns of each side's further players.
    pub team_mates: [Vec<usize>; 2],
    /// Whether those are instead the further parts of each side's one name.
    pub has_compound_names: bool,
    /// Empty unless a row has several entrants.
    pub entries: Vec<Entry>,
    /// Whether each entry is then a contest, and not each row.
    pub has_contests_in_columns: bool,
    pub unique: Option<usize>,
    /// What stands between the players in one cell.
    pub team_separator: Option<String>,
    /// The column of an entrant's team.
    pub team: Option<usize>,
    pub cluster: Option<usize>,
    pub voter: Option<usize>,
    pub reading: Reading,
    pub weight: Option<usize>,
    pub neutral: Option<usize>,
    pub date: Option<usize>,
    pub venue: Option<VenueColumn>,
    pub draw: Option<DrawColumn>,
    pub covariates: Vec<usize>,
    pub group: Option<usize>,
    /// The columns that tell one contest, or one game that is listed twice, from another.
    pub event: Vec<usize>,
    /// Whether equal names in other files are other contests.
    pub has_own_contests: bool,
    pub standing: Standing,
    pub filters: Vec<(usize, Filter)>,
    pub labels: Option<Labels>,
    pub sides: Sides,
    pub mirrors: Mirrors,
    /// Stands for the account of the columns, where those are not the user's own.
    pub description: Option<&'static str>,
    /// Remarks for that account.
    pub notes: Vec<Message>,
    /// Doubts that deserve a warning.
    pub notices: Vec<Message>,
}

impl Layout {
    pub fn outcome(&self) -> Outcome {
        match self.reading {
            Reading::Margin(_) | Reading::Scores(_) | Reading::ScorePair(_) => Outcome::Margins,
            Reading::Winner(_)
            | Reading::Results(_)
            | Reading::FirstWins
            | Reading::WinCounts(..)
            | Reading::Place(_) => Outcome::Wins,
        }
    }

    pub fn is_weighted(&self) -> bool {
        self.weight.is_some() || self.has_win_counts()
    }

    pub fn has_win_counts(&self) -> bool {
        matches!(self.reading, Reading::WinCounts(..))
    }

    /// A layout with no more than the items and the outcome.
    pub(super) fn new(header: Vec<String>, items: [usize; 2], reading: Reading) -> Self {
        Self {
            header,
            items,
            reading,
            weight: None,
            neutral: None,
            date: None,
            venue: None,
            draw: None,
            covariates: Vec::new(),
            group: None,
            event: Vec::new(),
            has_own_contests: false,
            standing: Standing::Place,
            team_mates: Default::default(),
            has_compound_names: false,
            entries: Vec::new(),
            has_contests_in_columns: false,
            unique: None,
            team_separator: None,
            team: None,
            cluster: None,
            voter: None,
            filters: Vec::new(),
            labels: None,
            sides: Sides::default(),
            mirrors: Mirrors::Never,
            description: None,
            notes: Vec::new(),
            notices: Vec::new(),
        }
    }

    #[inline]
    pub fn lists_entrants(&self) -> bool {
        matches!(self.reading, Reading::Place(_))
    }

    /// Whether a row's names are gathered from more than its two items' cells.
    #[inline]
    pub fn has_sides(&self) -> bool {
        self.team_separator.is_some()
            || !self.entries.is_empty()
            || self.team_mates.iter().any(|mates| !mates.is_empty())
    }

    /// The columns of a row's group, team, cluster, voter and key.
    pub fn label_columns(&self) -> [Option<usize>; 5] {
        [self.group, self.team, self.cluster, self.voter, self.unique]
    }

    /// Whether rows have a label, an event or a venue, which are dealt with once all rows are in.
    pub fn is_tagged(&self) -> bool {
        self.label_columns().iter().any(Option::is_some)
            || self.venue.is_some()
            || !self.event.is_empty()
            || self.lists_entrants()
    }

    /// Whether a row needs more than its items, its outcome and its weight.
    pub fn has_extras(&self) -> bool {
        let has_lists = !self.filters.is_empty() || !self.covariates.is_empty();
        self.neutral.or(self.date).is_some() || self.is_tagged() || self.has_sides() || self.draw.is_some() || has_lists
    }

    /// The columns that make up a comparison, the items first.
    pub fn role_columns(&self) -> impl Iterator<Item = usize> {
        let venue = self.venue.map(|venue| venue.column);
        let draw = self.draw.map(|draw| draw.column);
        let optional = [self.weight, self.neutral, self.date, venue, draw];
        let further = optional.into_iter().flatten().chain(self.covariates.iter().copied());
        self.items
            .into_iter()
            .chain(self.team_mates.iter().flatten().copied())
            .chain(self.reading.columns())
            .chain(further)
    }

    pub fn used_columns(&self) -> impl Iterator<Item = usize> {
        self.role_columns()
            .chain(self.entries.iter().flat_map(Entry::columns))
            .chain(self.label_columns().into_iter().flatten())
            .chain(self.event.iter().copied())
            .chain(self.filters.iter().map(|filter| filter.0))
    }

    pub fn number_columns(&self) -> impl Iterator<Item = usize> {
        let places = self.entries.iter().filter_map(|entry| entry.place);
        self.reading
            .columns()
            .filter(|_| self.entries.is_empty())
            .chain(places)
            .chain(self.weight)
            .chain(self.covariates.iter().copied())
    }

    /// A column's name, or "column 4" if it has none.
    pub fn name(&self, column: usize) -> String {
        if self.header[column].is_empty() { self.label(column) } else { self.header[column].clone() }
    }

    pub fn label(&self, column: usize) -> String {
        label(&self.header, column)
    }

    pub fn argument(&self, columns: &[usize]) -> Vec<String> {
        argument(&self.header, columns)
    }
}

/// The refusal of a home edge for rows in which the winner comes first.
pub(in crate::input) fn winner_first(venue: Mention) -> Error {
    Error::data("the first item always won or drew, so no finite edge exists: it would go to the winner, not to the side at home")
        .with_help(message!("say where the first item played with {}, or leave {} out", venue, Setting::Home))
}

/// Whether the names are 0, 1, 2, which pandas gives to columns that have none.
pub(super) fn are_positions(header: &[String]) -> bool {
    header.iter().enumerate().all(|(column, name)| name.parse() == Ok(column))
}

pub(super) fn label(header: &[String], column: usize) -> String {
    match header[column].as_str() {
        "" => format!("column {}", column + 1),
        name => format!("column {}", quoted(name)),
    }
}

/// Columns as an option takes them: by name where that is safe to paste into a shell, else by number.
pub(super) fn argument(header: &[String], columns: &[usize]) -> Vec<String> {
    let spell = |&column: &usize| {
        let name = &header[column];
        let is_plain =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        let is_unique = header.iter().filter(|other| *other == name).count() == 1;
        let number = (column + 1).to_string();
        // An option takes a name before a number.
        let is_number_taken = header.contains(&number) || are_positions(header);
        if is_unique && (is_number_taken || (is_plain && name.len() <= LONGEST_ARGUMENT)) {
            name.clone()
        } else {
            number
        }
    };
    columns.iter().map(spell).collect()
}
