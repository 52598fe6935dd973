//! JSON and JSON Lines.

use std::borrow::Cow;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use serde::de::Deserialize;
use serde_json::value::RawValue;

use super::Converted;
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::encoding::{decode, without_mark};
use crate::input::limits::{DEEPEST_JSON, MOST_COLUMNS, check_expansion, too_many_columns};
use crate::input::text::Text;
use crate::{Error, Result};

/// Records between two calls of the progress callback.
const REPORT_EVERY: usize = 1 << 14;

/// A name such as "[1] Duke" may start a text file, so a bracket alone is not enough.
pub(super) fn is_json(file: &str, text: &[u8]) -> bool {
    let is_named =
        file.to_ascii_lowercase().split('.').skip(1).any(|ending| matches!(ending, "json" | "jsonl" | "ndjson"));
    let (open, rest) = match without_mark(text).trim_ascii_start() {
        [open @ (b'[' | b'{'), rest @ ..] => (open, rest),
        // A comment or a code fence should be refused as bad JSON, not as bad CSV.
        [b'/' | b'`', ..] => return is_named,
        _ => return false,
    };
    is_named
        || matches!(
            (open, rest.trim_ascii_start().first()),
            (b'{', Some(b'"' | b'}')) | (b'[', Some(b'{' | b'[' | b']' | b'"'))
        )
}

pub(super) fn open(file: &str, text: &[u8], options: &ReadOptions) -> Result<Option<Text<'static>>> {
    let shown = for_terminal(file);
    let text = decode(without_mark(text));
    check_depth(text.as_bytes()).map_err(|error| error.at(&shown))?;
    let mut table = Builder {
        file: &shown,
        text: &text,
        counted: (0, 0),
        options,
        body: Converted::default(),
        records: 0,
        keys: Vec::new(),
        columns: HashMap::default(),
        nested: Vec::new(),
        cells: Vec::new(),
    };
    table.add_document()?;
    let Builder { body, keys, nested, .. } = table;
    let mut opened = body.open(file, &keys, options)?;
    if let Some(layout) = opened.as_mut().map(|text| &mut text.info.layout) {
        if let Some((column, record)) = layout.used_columns().find_map(|column| Some((column, (*nested.get(column)?)?)))
        {
            return Err(Error::data(format!("{shown}:{record}: {} holds a list or an object", layout.label(column)))
                .with_help("names and outcomes must be strings or numbers"));
        }
        if matches!(text, Cow::Owned(_)) {
            layout
                .notices
                .push(message!("bytes that are not UTF-8 were read as Windows-1252; see {}", Setting::Encoding));
        }
    }
    Ok(opened)
}

fn check_depth(text: &[u8]) -> Result<()> {
    let mut depth = 0usize;
    let mut in_string = false;
    let mut bytes = text.iter();
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => drop(bytes.next()),
            (b'[' | b'{', false) if depth == DEEPEST_JSON => {
                return Err(Error::data(format!("the JSON is nested deeper than the limit of {DEEPEST_JSON} levels")));
            }
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

/// The values in a valid list, or the keys and values in a valid object. They come one by one, as a list of them
/// would take many times the text's memory, and as written, so that a long id loses no digit.
fn values(container: &RawValue) -> impl Iterator<Item = &RawValue> {
    let mut rest = &container.get()[1..];
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([',', ':', ' ', '\t', '\n', '\r']);
        if rest.starts_with([']', '}']) {
            return None;
        }
        let value = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(rest)).ok()?;
        rest = &rest[value.get().len()..];
        Some(value)
    })
}

/// Each value with its key, which in a list is `null`.
fn members(container: &RawValue) -> impl Iterator<Item = (&RawValue, &RawValue)> {
    let (is_list, mut values) = (container.get().starts_with('['), values(container));
    std::iter::from_fn(move || Some((if is_list { RawValue::NULL } else { values.next()? }, values.next()?)))
}

fn is_nested(value: &RawValue) -> bool {
    value.get().starts_with(['[', '{'])
}

struct Builder<'a> {
    file: &'a str,
    text: &'a str,
    /// A place in the text, and the line ends before it.
    counted: (usize, usize),
    options: &'a ReadOptions,
    body: Converted,
    records: usize,
    keys: Vec<String>,
    columns: HashMap<String, usize, RandomState>,
    /// For each column, the first record in which it holds a list or an object.
    nested: Vec<Option<usize>>,
    /// The record being put together, as (column, value).
    cells: Vec<(usize, &'a RawValue)>,
}

impl<'a> Builder<'a> {
    fn add_document(&mut self) -> Result<()> {
        let (file, text) = (self.file, self.text);
        let invalid =
            |cause: serde_json::Error| Error::data(format!("{file}:{}: not valid JSON: {cause}", cause.line()));
        let mut values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
        let Some(first) = values.next().transpose().map_err(invalid)? else { return Ok(()) };
        if text[values.byte_offset()..].trim().is_empty() {
            return self.add_whole(first);
        }
        std::iter::once(Ok(first)).chain(values).try_for_each(|value| self.add_record(value.map_err(invalid)?))
    }

    /// A record takes the number of the line that it starts on. Records that share a line count on from there.
    fn move_to_line_of(&mut self, record: &RawValue) {
        let (start, (counted, line)) = (record.get().as_ptr().addr() - self.text.as_ptr().addr(), self.counted);
        let line = line + memchr::memchr_iter(b'\n', &self.text.as_bytes()[counted..start]).count();
        self.counted = (start, line);
        self.body.push_repeated(b'\n', line.saturating_sub(self.records));
        self.records = self.records.max(line);
    }

    /// A list of records, an object around one, an object of columns, or a single record.
    fn add_whole(&mut self, value: &'a RawValue) -> Result<()> {
        if value.get().starts_with('[') {
            return match values(value).next() {
                Some(first) if !is_nested(first) => self.add_record(value),
                _ => values(value).try_for_each(|record| self.add_record(record)),
            };
        }
        let named = members(value).take(MOST_COLUMNS + 1).map(|(key, value)| Ok((self.string(key)?, value)));
        let members = named.collect::<Result<Vec<_>>>()?;
        if members.len() > MOST_COLUMNS {
            return Err(too_many_columns().at(self.file));
        }
        let holds_records = |value: &RawValue| {
            value.get().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['[', '{']))
        };
        let lists: Vec<_> = members.iter().filter(|member| holds_records(member.1)).collect();
        match lists[..] {
            [(_, records)] => {
                let names = members.iter().find(|(key, names)| key == "columns" && names.get().starts_with('['));
                for name in names.into_iter().flat_map(|(_, names)| values(names)).take(MOST_COLUMNS + 1) {
                    self.keys.push(serde_json::from_str(name.get()).unwrap_or_default());
                }
                self.add_whole(records)
            }
            [(one, _), (other, _), ..] => {
                Err(Error::data(format!("{}: both {} and {} hold records", self.file, quoted(one), quoted(other)))
                    .with_help("save the list of comparisons as a file of its own"))
            }
            [] if !members.is_empty() && members.iter().all(|member| is_nested(member.1)) => self.add_columns(&members),
            [] => self.add_record(value),
        }
    }

    /// Each member is a list of cells, or an object from row labels to cells.
    fn add_columns(&mut self, named: &[(Cow<str>, &'a RawValue)]) -> Result<()> {
        let columns = named.iter().map(|(key, cells)| Ok((self.column(key)?, members(cells))));
        let mut columns = columns.collect::<Result<Vec<_>>>()?;
        loop {
            let mut first_label = None;
            for ((column, cells), (key, _)) in columns.iter_mut().zip(named) {
                let cell = cells.next();
                let label = cell.map(|(label, _)| label.get());
                if *first_label.get_or_insert(label) != label {
                    let (file, one, other) = (self.file, quoted(&named[0].0), quoted(key));
                    return Err(Error::data(format!(
                        "{file}: the columns {one} and {other} do not have the same rows"
                    )));
                }
                self.cells.extend(cell.map(|(_, value)| (*column, value)));
            }
            if self.cells.is_empty() {
                return Ok(());
            }
            self.end_record()?;
        }
    }

    fn add_record(&mut self, record: &'a RawValue) -> Result<()> {
        self.move_to_line_of(record);
        match record.get().as_bytes()[0] {
            b'{' => {
                for (key, value) in members(record).take(MOST_COLUMNS + 1) {
                    let column = self.column(&self.string(key)?)?;
                    self.cells.push((column, value));
                }
            }
            b'[' if self.columns.is_empty() => self.cells.extend(values(record).take(MOST_COLUMNS + 1).enumerate()),
            _ => return Err(self.fault(&format!("{} is not a record like the others", quoted(record.get())))),
        }
        if self.cells.len() > MOST_COLUMNS {
            return Err(too_many_columns().at(self.file));
        }
        self.end_record()
    }

    fn column(&mut self, key: &str) -> Result<usize> {
        let next = self.keys.len();
        let column = *self.columns.entry_ref(key).or_insert(next);
        if column == next {
            self.keys.push(key.into());
        }
        if column < MOST_COLUMNS { Ok(column) } else { Err(too_many_columns().at(self.file)) }
    }

    fn end_record(&mut self) -> Result<()> {
        self.cells.sort_by_key(|cell| cell.0);
        if let Some(pair) = self.cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(self.fault(&format!("the key {} comes twice", quoted(&self.keys[pair[0].0]))));
        }
        let mut at = 0;
        for k in 0..self.cells.len() {
            let (column, value) = self.cells[k];
            self.body.push_repeated(b',', column - at);
            at = column;
            match value.get() {
                "null" => {}
                _ if is_nested(value) => {
                    self.nested.resize(self.nested.len().max(column + 1), None);
                    self.nested[column].get_or_insert(self.records + 1);
                }
                text if text.starts_with('"') => self.body.push_text(&self.string(value)?),
                text => self.body.push_typed(text),
            }
        }
        self.cells.clear();
        self.body.push_plain("\n");
        self.records += 1;
        if self.records.is_multiple_of(REPORT_EVERY) {
            self.options.progress.report("reading", None)?;
        }
        check_expansion(self.text.len(), self.body.bytes.len()).map_err(|error| error.at(self.file))
    }

    /// The text of a value that is a string.
    fn string(&self, value: &'a RawValue) -> Result<Cow<'a, str>> {
        match value.get() {
            text if !text.contains('\\') => Ok(Cow::Borrowed(&text[1..text.len() - 1])),
            text => serde_json::from_str(text)
                .map(Cow::Owned)
                .map_err(|cause| self.fault(&format!("not valid JSON: {cause} of the value"))),
        }
    }

    fn fault(&self, cause: &str) -> Error {
        Error::data(format!("{}:{}: {cause}", self.file, self.records + 1))
    }
}
