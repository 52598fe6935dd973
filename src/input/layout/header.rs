//! The names of a table's columns, and its first cells.

use super::checks::Contents;
use super::roles::{are_positions, argument, label};
use super::sides::{Kind, columns_named, item_pairs, key, pairs, pairs_with_one_stem};
use super::words;
use crate::comparisons::quoted;
use crate::diagnostics::{Mention, Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{is_number, ordinal};
use crate::{Error, ErrorKind, Result};

/// Gives the first few cells of a column, one for each row.
pub(in crate::input) type Peek<'a> = &'a mut dyn FnMut(usize) -> Result<Vec<String>>;

/// Columns listed in a message.
const MOST_LISTED: usize = 24;

/// Whether a row names the columns that the options ask for, or columns that are understood without options.
pub(in crate::input) fn is_header(cells: &[String], options: &ReadOptions) -> bool {
    let keys: Vec<String> = cells.iter().map(|cell| key(cell)).collect();
    let mut named =
        options.columns().filter(|name| !name.chars().all(|c| c.is_ascii_digit() || "-,+:".contains(c))).peekable();
    let is_present =
        |name: &str| cells.iter().any(|cell| cell == name) || (!key(name).is_empty() && keys.contains(&key(name)));
    if named.peek().is_some() && named.all(|name| is_present(name) || name.split(['+', ':', ',']).all(is_present)) {
        return true;
    }
    let has = |names: &[&str]| keys.iter().any(|key| !key.is_empty() && names.contains(&key.as_str()));
    let has_result = has(words::PLACE) || (has(words::CONTEST) && (has(words::RESULT) || has(words::WINNER)));
    if has_result && (has(words::NAMES) || has(words::ENTRANT)) {
        return true;
    }
    let counts_up = |stem: &&str| (1..=3).all(|number| keys.contains(&format!("{stem}{number}")));
    if words::CHOICES.iter().chain(words::PLACE).any(counts_up)
        || (1..=3).all(|place| keys.iter().any(|key| place_named(key) == Some(place)))
    {
        return true;
    }
    if let [first, second] = &keys[..]
        && (is_vote(first, second)
            || (first.len() > 4 && first.starts_with("from") && second.strip_prefix("to") == first.get(4..)))
    {
        return true;
    }
    let outcomes = [words::MARGIN, words::WINNER, words::RESULT, words::SCORE_PAIR, words::EDGE_VALUE, words::WEIGHT];
    let numbered = pairs_with_one_stem(&keys)
        .into_iter()
        .filter(|(pair, _)| matches!(pair.family.kind, Kind::Decided | Kind::Roles));
    if numbered
        .filter(|(pair, stem)| {
            stem.contains(|c: char| c.is_ascii_digit()) && keys[pair.columns[0]].len() > stem.len() + 1
        })
        .count()
        > 1
    {
        return true;
    }
    // Single letters are as likely to be items, and so are "Red" and "Blue".
    item_pairs(&keys).iter().any(|pair| {
        (pair.family.kind == Kind::Decided && pair.columns.iter().all(|&column| keys[column].len() > 1))
            || outcomes.into_iter().any(has)
            || [words::SCORES, words::WIN_COUNTS].iter().any(|stems| !pairs(&keys, stems).is_empty())
    })
}

/// Whether the first of two keys is one who votes for the second.
pub(super) fn is_vote(first: &str, second: &str) -> bool {
    words::GIVERS.contains(&first) && words::RECEIVERS.contains(&second)
}

/// Whether a row could name two item columns, as "home,away" does.
pub(crate) fn names_two_sides(cells: &[String]) -> bool {
    !item_pairs(&cells.iter().map(|cell| key(cell)).collect::<Vec<_>>()).is_empty()
}

pub(super) struct Header<'a> {
    /// All empty if the table has no header.
    pub names: Vec<String>,
    pub keys: Vec<String>,
    /// The columns that have a role so far.
    pub taken: Vec<usize>,
    /// Doubts about the columns found so far.
    pub notices: Vec<Message>,
    peek: Peek<'a>,
}

impl<'a> Header<'a> {
    pub fn new(names: Vec<String>, peek: Peek<'a>) -> Self {
        let is_numbered = are_positions(&names);
        let keys = names.iter().map(|name| if is_numbered { String::new() } else { key(name) }).collect();
        Self { keys, names, taken: Vec::new(), notices: Vec::new(), peek }
    }

    pub fn is_named(&self) -> bool {
        self.names.iter().any(|name| !name.is_empty()) && !are_positions(&self.names)
    }

    /// The first cells of a column. One of a type that cannot be read has none: that is an error only if it is used.
    pub fn cells(&mut self, column: usize) -> Result<Vec<String>> {
        (self.peek)(column).or_else(|error| if error.kind() == ErrorKind::Data { Ok(Vec::new()) } else { Err(error) })
    }

    pub fn contents(&mut self, column: usize) -> Result<Contents> {
        Ok(Contents::of(&self.cells(column)?))
    }

    /// Those of `columns` whose first cells pass `test`.
    pub fn holding(&mut self, columns: Vec<usize>, test: impl Fn(&[String]) -> bool) -> Result<Vec<usize>> {
        let mut passed = Vec::new();
        for column in columns.into_iter().take(MOST_LISTED) {
            if test(&self.cells(column)?) {
                passed.push(column);
            }
        }
        Ok(passed)
    }

    /// The columns without a role, apart from the row numbers that pandas and R put first.
    pub fn free(&self) -> Vec<usize> {
        let has_index = self.is_named() && matches!(self.keys[0].as_str(), "" | "unnamed0" | "index");
        (usize::from(has_index)..self.keys.len()).filter(|column| !self.taken.contains(column)).collect()
    }

    /// The keys, with those of the columns that have a role left empty.
    pub fn free_keys(&self) -> Vec<String> {
        let mut keys = self.keys.clone();
        self.taken.iter().for_each(|&column| keys[column].clear());
        keys
    }

    /// The columns without a role that have one of these names.
    pub fn named(&self, names: &[&str]) -> Vec<usize> {
        let mut columns = columns_named(&self.keys, names);
        columns.retain(|column| !self.taken.contains(column));
        columns
    }

    /// The column with this name, or with this number from 1.
    pub fn find(&self, name: &str) -> Result<usize> {
        let wanted = key(name);
        let mut found: Vec<usize> = (0..self.keys.len()).filter(|&column| self.names[column] == name).collect();
        if found.is_empty() && !wanted.is_empty() {
            found = columns_named(&self.keys, &[&wanted]);
        }
        match (&found[..], name.parse::<usize>()) {
            (&[column], _) => Ok(column),
            (_, Ok(number)) if (1..=self.keys.len()).contains(&number) => Ok(number - 1),
            ([], _) => {
                Err(self.refusal(&format!("there is no column {}", quoted(name)), "give a name, or a number from 1"))
            }
            _ => Err(self.refusal(&format!("several columns are called {}", quoted(name)), "give the column's number")),
        }
    }

    /// Each name is a column, a list of them with commas, or a range of numbers such as 2-6.
    pub fn find_all(&self, names: &[String]) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for name in names {
            let range = name
                .split_once('-')
                .and_then(|(first, last)| first.parse::<usize>().ok().zip(last.parse::<usize>().ok()));
            match range {
                _ if self.names.contains(name) => columns.push(self.find(name)?),
                _ if name.contains(',') => {
                    columns.extend(self.find_all(&name.split(',').map(|part| part.trim().into()).collect::<Vec<_>>())?)
                }
                Some((first, last)) if 1 <= first && first <= last && last <= self.names.len() => {
                    columns.extend(first - 1..last)
                }
                _ => columns.push(self.find(name)?),
            }
        }
        Ok(columns)
    }

    pub fn find_two(&self, [first, second]: &[String; 2]) -> Result<[usize; 2]> {
        Ok([self.find(first)?, self.find(second)?])
    }

    /// Finds the column that an option names, if it names one, and marks it as taken.
    pub fn take(&mut self, name: &Option<String>) -> Result<Option<usize>> {
        let column = name.as_deref().map(|name| self.find(name)).transpose()?;
        self.taken.extend(column);
        Ok(column)
    }

    pub fn label(&self, column: usize) -> String {
        label(&self.names, column)
    }

    /// The option that gives these columns a role.
    pub fn option(&self, setting: Setting, columns: &[usize]) -> Mention {
        setting.to_list(argument(&self.names, columns))
    }

    pub fn two_readings(&self, what: &str, options: impl IntoIterator<Item = Mention>) -> Error {
        let help = message!("pass {}", Message::join(options.into_iter().take(MOST_LISTED), " or "));
        self.refusal(&format!("there is more than one way to read {what}"), help)
    }

    pub fn refusal(&self, cause: &str, help: impl Into<Message>) -> Error {
        let listed =
            self.names.iter().zip(1..).take(MOST_LISTED).map(|(name, number)| format!("{number} {}", quoted(name)));
        let more = if self.names.len() > MOST_LISTED { ", ..." } else { "" };
        let columns = match self.is_named() {
            true => format!("the columns are {}{more}", listed.collect::<Vec<_>>().join(", ")),
            false => format!("there are {} columns and no header", self.names.len()),
        };
        Error::data(format!("{cause}; {columns}")).with_help(help)
    }
}

/// The place in a header such as 1st, "Second choice" or Bronze.
pub(super) fn place_named(key: &str) -> Option<usize> {
    let word =
        words::CHOICES.iter().chain(words::PLACE).fold(key, |key, ending| key.strip_suffix(ending).unwrap_or(key));
    let spelled = words::PLACE_WORDS.iter().position(|names| names.contains(&word)).map(|index| index + 1);
    spelled.or(ordinal(word).filter(|_| !is_number(word)).map(|place| place as usize))
}
