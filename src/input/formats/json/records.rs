//! JSON records as rows of a table.

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use serde_json::value::RawValue;

use super::syntax::{is_nested, is_object, key_text, members, string, values};
use crate::comparisons::quoted;
use crate::input::ReadOptions;
use crate::input::cells::has_doubtful_point;
use crate::input::formats::{Converted, NESTED};
use crate::input::limits::{MOST_COLUMNS, MemoryLimit, too_many_columns};
use crate::{Error, Result};

/// Records between two calls of the progress callback.
const REPORT_EVERY: usize = 1 << 14;
/// Fields further down, or past this many columns, are left out: keys that are data would make a column each.
const DEEPEST_FIELD: usize = 4;
const MOST_FIELDS: usize = 512;

/// A cell that cannot be used: its record, and why.
pub(super) type Flaw = (usize, &'static str);

/// The columns so far.
#[derive(Clone, Default)]
pub(super) struct Keys {
    pub names: Vec<String>,
    columns: HashMap<String, usize, RandomState>,
}

impl Keys {
    /// By column, without the mark that the name of a nested one gets.
    pub fn as_written(&self) -> Vec<&str> {
        let mut keys = vec![""; self.columns.len()];
        self.columns.iter().for_each(|(key, &column)| keys[column] = key);
        keys
    }
}

pub(super) struct Records<'a> {
    pub file: &'a str,
    text: &'a str,
    options: &'a ReadOptions,
    limit: MemoryLimit,
    /// Whether nested fields become columns, such as `score.ft`.
    pub flattens: bool,
    /// A place in the text, and the line ends before it.
    counted: (usize, usize),
    /// The rows in the body, blank ones too.
    pub count: usize,
    pub body: Converted,
    pub keys: Keys,
    /// The cells of further columns are left out.
    width: usize,
    /// By column, the first record with a string such as 1.234.
    pub doubts: HashMap<usize, usize, RandomState>,
    /// Each column's first.
    pub flaws: Vec<Option<Flaw>>,
    /// The columns of the records before this one.
    known: usize,
    /// The record being put together, as (column, value).
    pub cells: Vec<(usize, &'a RawValue)>,
}

impl<'a> Records<'a> {
    pub fn new(file: &'a str, text: &'a str, flattens: bool, options: &'a ReadOptions) -> Self {
        Self {
            file,
            text,
            options,
            limit: MemoryLimit::new(options),
            flattens,
            counted: (0, 0),
            count: 0,
            body: Converted::default(),
            keys: Keys::default(),
            width: usize::MAX,
            doubts: HashMap::default(),
            flaws: Vec::new(),
            known: 0,
            cells: Vec::new(),
        }
    }

    /// Goes on from earlier text, whose header had these `keys`.
    pub fn resume(&mut self, keys: Keys, line_ends: usize, rows: usize) {
        self.width = keys.names.len();
        self.known = keys.names.len();
        self.keys = keys;
        self.counted = (0, line_ends);
        self.count = rows;
    }

    /// A record takes the number of the line that it starts on. Records that share a line count on from there.
    /// Returns the line ends before `start`.
    pub fn move_to(&mut self, start: usize) -> usize {
        let (counted, line) = self.counted;
        let line = line + memchr::memchr_iter(b'\n', &self.text.as_bytes()[counted..start]).count();
        self.counted = (start, line);
        self.body.push_repeated(b'\n', line.saturating_sub(self.count));
        self.count = self.count.max(line);
        line
    }

    /// Those before the place last moved to.
    pub fn line_ends(&self) -> usize {
        self.counted.1
    }

    pub fn add(&mut self, record: &'a RawValue) -> Result<()> {
        self.move_to(record.get().as_ptr().addr() - self.text.as_ptr().addr());
        match record.get().as_bytes()[0] {
            b'{' => {
                for (key, value) in members(record).take(MOST_COLUMNS + 1) {
                    let column = self.column(&key_text(key))?;
                    self.cells.push((column, value));
                }
            }
            b'[' if self.keys.columns.is_empty() => {
                self.cells.extend(values(record).take(MOST_COLUMNS + 1).enumerate())
            }
            _ => return Err(self.fault(&format!("{} is not a record like the others", quoted(record.get())))),
        }
        if self.cells.len() > MOST_COLUMNS {
            return Err(too_many_columns().at(self.file));
        }
        self.end_record()
    }

    pub fn column(&mut self, key: &str) -> Result<usize> {
        let next = self.keys.names.len();
        let column = *self.keys.columns.entry_ref(key).or_insert(next);
        if column == next {
            self.keys.names.push(key.into());
        }
        if column < MOST_COLUMNS { Ok(column) } else { Err(too_many_columns().at(self.file)) }
    }

    /// Adds the fields of an object, or the two sides of a list of two as fields 1 and 2.
    fn add_fields(&mut self, path: &str, value: &'a RawValue, depth: usize) -> Result<()> {
        if depth > DEEPEST_FIELD || !is_nested(value) || !(is_object(value) || values(value).take(3).count() == 2) {
            return Ok(());
        }
        for ((key, field), number) in members(value).take(MOST_FIELDS).zip(1..) {
            let path = if is_object(value) { format!("{path}.{}", key_text(key)) } else { format!("{path}.{number}") };
            if self.keys.names.len() < MOST_FIELDS || self.keys.columns.contains_key(&path) {
                let column = self.column(&path)?;
                self.cells.push((column, field));
                self.add_fields(&path, field, depth + 1)?;
            }
        }
        Ok(())
    }

    pub fn end_record(&mut self) -> Result<()> {
        if self.flattens && !self.keys.columns.is_empty() {
            for (column, value) in self.cells.clone().into_iter().filter(|(_, value)| is_nested(value)) {
                let key = self.keys.names[column].clone();
                self.add_fields(key.trim_end_matches(NESTED), value, 1)?;
            }
            // An object must not hide its own fields, as "home" would hide "home.id".
            for &(column, value) in &self.cells {
                if column >= self.known && is_object(value) {
                    self.keys.names[column].push_str(NESTED);
                }
            }
            self.known = self.keys.names.len();
        }
        self.cells.sort_by_key(|cell| cell.0);
        if let Some(pair) = self.cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(self.fault(&format!("the key {} comes twice", quoted(&self.keys.names[pair[0].0]))));
        }
        let mut at = 0;
        for k in 0..self.cells.partition_point(|cell| cell.0 < self.width) {
            let (column, value) = self.cells[k];
            self.body.push_repeated(b',', column - at);
            at = column;
            match value.get() {
                "null" => {}
                "[]" | "{}" if self.flattens => {}
                text if text.starts_with('"') => match string(value) {
                    Some(text) => {
                        if has_doubtful_point(&text) {
                            self.doubts.entry(column).or_insert(self.count + 1);
                        }
                        self.body.push_text(&text);
                    }
                    None => self.note_flaw(column, "holds half of a surrogate pair, which is no text"),
                },
                text if !is_nested(value) => self.body.push_typed(text),
                _ => match two_scores(value).filter(|_| self.flattens) {
                    Some(scores) if scores.contains(&"null") => {}
                    Some(scores) => self.body.push_plain(&scores.join("-")),
                    None => self.note_flaw(column, "holds a list or an object"),
                },
            }
        }
        self.cells.clear();
        self.body.push_plain("\n");
        self.count += 1;
        if self.count.is_multiple_of(REPORT_EVERY) {
            self.options.progress.report("reading", None)?;
        }
        self.limit.make_room(&mut self.body.bytes, self.text.len()).map_err(|error| error.at(self.file))
    }

    fn note_flaw(&mut self, column: usize, cause: &'static str) {
        self.flaws.resize(self.flaws.len().max(column + 1), None);
        self.flaws[column].get_or_insert((self.count + 1, cause));
    }

    fn fault(&self, cause: &str) -> Error {
        Error::data(format!("{}:{}: {cause}", self.file, self.count + 1))
    }
}

/// The numbers in a list such as [3, 1], or [null, null] before the game.
fn two_scores(value: &RawValue) -> Option<[&str; 2]> {
    let mut numbers = value.get().starts_with('[').then(|| values(value).map(|score| score.get().trim_matches('"')))?;
    let scores = [numbers.next()?, numbers.next()?];
    let is_numeric = |byte: u8| byte.is_ascii_digit() || byte == b'.';
    let is_score = |text: &&str| *text == "null" || (!text.is_empty() && text.bytes().all(is_numeric));

    (numbers.next().is_none() && scores.iter().all(is_score)).then_some(scores)
}
