//! JSON and JSON Lines.

mod flat;
pub(super) mod lines;
mod records;
mod syntax;
mod template;
mod tokens;

use std::borrow::Cow;

use serde_json::value::RawValue;

use self::records::{Flaw, Keys, Records};
use self::syntax::{holds_records, is_nested, is_object, key_text, members, standardized, values};
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::{Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::encoding::{decode, without_mark};
use crate::input::layout::is_header;
use crate::input::limits::{MOST_COLUMNS, too_many_columns};
use crate::input::text::{Text, next_line};
use crate::{Error, ErrorKind, Result};

/// Among several lists, or inside a round or a season, these hold the comparisons.
const LIST_NAMES: &[&str] =
    &["matches", "games", "results", "fixtures", "comparisons", "battles", "rounds", "edges", "links", "data"];

/// A name such as "[1] Duke" may start a text file, so a bracket alone is not enough.
pub(in crate::input) fn is_json(file: &str, text: &[u8]) -> bool {
    let is_named =
        file.to_ascii_lowercase().split('.').skip(1).any(|ending| matches!(ending, "json" | "jsonl" | "ndjson"));
    let text = without_mark(text).trim_ascii_start();
    let (open, rest) = match text {
        [open @ (b'[' | b'{'), rest @ ..] => (open, rest),
        // A comment or a code fence should be refused as bad JSON, not as bad CSV.
        [b'/' | b'`', ..] => return is_named || has_records_under_remarks(text),
        [b'#', ..] => return has_records_under_remarks(text),
        _ => return false,
    };
    let is_list = |line: &[u8]| serde_json::from_slice::<&RawValue>(line).is_ok();
    is_named
        || matches!(
            (open, rest.trim_ascii_start().first()),
            (b'{', Some(b'"' | b'}')) | (b'[', Some(b'{' | b'[' | b']' | b'"'))
        )
        || is_list(&text[..next_line(text, 0)])
}

/// Two records are asked for, since one could be the title row of a table.
fn has_records_under_remarks(text: &[u8]) -> bool {
    let is_remark = |line: &&[u8]| matches!(line, [] | [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..]);
    let is_record = |line: &&[u8]| serde_json::from_slice::<&RawValue>(line).is_ok_and(is_object);
    let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    lines.skip_while(is_remark).take(2).filter(is_record).count() == 2
}

struct Opened<'t> {
    /// Absent if there are no records.
    table: Option<Text<'t>>,
    keys: Keys,
    /// Whether nested fields are columns.
    flattens: bool,
    /// Whether some string is a number such as 1.234, so that true numbers are padded.
    has_doubtful_text: bool,
}

/// Reads a text that is all at hand.
pub(super) fn open<'t>(file: &str, text: &[u8], options: &ReadOptions) -> Result<Option<Text<'t>>> {
    open_table(file, text, options).map(|opened| opened.table)
}

fn open_table<'t>(file: &str, text: &[u8], options: &ReadOptions) -> Result<Opened<'t>> {
    let decoded = decode(without_mark(text));
    let text = standardized(&decoded).map_err(|error| error.at(for_terminal(file)))?;
    // Nested fields cost time and may blur a plain reading, so they are looked into only if they must be.
    let mut opened = match as_table(file, &text, false, options) {
        Err(error) if error.kind() == ErrorKind::Data => as_table(file, &text, true, options),
        opened => opened,
    }?;
    if let (Some(table), Cow::Owned(_)) = (&mut opened.table, &decoded) {
        table.info.layout.notices.push(legacy_notice());
    }
    Ok(opened)
}

fn legacy_notice() -> Message {
    message!("bytes that are not UTF-8 were read as Windows-1252; see {}", Setting::Encoding)
}

fn as_table<'t>(file: &str, text: &str, flattens: bool, options: &ReadOptions) -> Result<Opened<'t>> {
    let shown = for_terminal(file);
    let mut records = Records::new(&shown, text, flattens, options);
    add_document(&mut records, text, options)?;
    let Records { body, keys, flaws, .. } = records;
    let has_doubtful_text = body.has_doubtful_text;
    let opened = body.open(file, &keys.names, options)?;
    let flaw_in = |column: usize| Some((column, (*flaws.get(column)?)?));
    match opened.as_ref().map(|table| &table.info.layout) {
        Some(layout) if let Some((column, flaw)) = layout.used_columns().find_map(flaw_in) => {
            Err(flaw_error(&shown, &layout.label(column), flaw))
        }
        None if !flattens && flaws.iter().any(Option::is_some) => as_table(file, text, true, options),
        _ => Ok(Opened { table: opened, keys, flattens, has_doubtful_text }),
    }
}

fn flaw_error(file: &str, label: &str, (record, cause): Flaw) -> Error {
    Error::data(format!("{file}:{record}: {label} {cause}"))
        .with_help("names and outcomes must be strings or numbers; a nested field is a column such as team.name")
}

/// The error of a parser that started after so many `line_ends`.
fn invalid(file: &str, line_ends: usize, cause: &serde_json::Error) -> Error {
    let line = line_ends + cause.line();
    let cause = cause.to_string().replace(&format!(" at line {} ", cause.line()), &format!(" at line {line} "));
    Error::data(format!("{file}:{line}: not valid JSON: {cause}"))
}

fn add_document<'a>(records: &mut Records<'a>, text: &'a str, options: &ReadOptions) -> Result<()> {
    let file = records.file;
    let invalid = |cause: serde_json::Error| invalid(file, 0, &cause);
    let mut documents = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let Some(first) = documents.next().transpose().map_err(invalid)? else { return Ok(()) };
    if is_nested(first) && text[documents.byte_offset()..].trim().is_empty() {
        return add_whole(records, first, options);
    }
    std::iter::once(Ok(first)).chain(documents).try_for_each(|document| add_line(records, document.map_err(invalid)?))
}

/// One of several documents: a record, or a list of them.
fn add_line<'a>(records: &mut Records<'a>, document: &'a RawValue) -> Result<()> {
    if holds_records(document) || document.get() == "[]" {
        return values(document).try_for_each(|record| add_record(records, record));
    }
    add_record(records, document)
}

/// A comparison, or a round or a season with a list of them.
fn add_record<'a>(records: &mut Records<'a>, record: &'a RawValue) -> Result<()> {
    let is_list = |&(key, list): &(&RawValue, &RawValue)| {
        LIST_NAMES.contains(&&*key_text(key)) && list.get().starts_with('[') && values(list).all(is_object)
    };
    match (records.flattens && is_object(record)).then(|| members(record).find(is_list)).flatten() {
        Some((_, list)) => values(list).try_for_each(|inner| add_record(records, inner)),
        None => records.add(record),
    }
}

/// A list of records, an object around one, an object of columns or of records, or a single record.
fn add_whole<'a>(records: &mut Records<'a>, value: &'a RawValue, options: &ReadOptions) -> Result<()> {
    if !is_object(value) {
        return match values(value).next() {
            Some(first) if !is_nested(first) => records.add(value),
            _ => values(value).try_for_each(|record| add_record(records, record)),
        };
    }
    if has_records_by_label(value, options) {
        return members(value).try_for_each(|(_, record)| add_record(records, record));
    }
    let named: Vec<_> = members(value).take(MOST_COLUMNS + 1).map(|(key, value)| (key_text(key), value)).collect();
    if named.len() > MOST_COLUMNS {
        return Err(too_many_columns().at(records.file));
    }
    // A comparison may have lists of its own, such as the turns of a conversation.
    let plain: Vec<String> =
        named.iter().filter(|member| !is_nested(member.1)).map(|member| member.0.to_string()).collect();
    if plain.len() > 1 && is_header(&plain, options) {
        return records.add(value);
    }
    let mut lists: Vec<_> = named.iter().filter(|member| holds_records(member.1)).collect();
    if lists.iter().any(|(key, _)| LIST_NAMES.contains(&&**key)) {
        lists.retain(|(key, _)| LIST_NAMES.contains(&&**key));
    }
    let wraps_list = |inner: &RawValue| is_object(inner) && members(inner).any(|(_, list)| holds_records(list));
    match lists[..] {
        [(_, list)] => {
            let names = named.iter().find(|(key, names)| key == "columns" && names.get().starts_with('['));
            for name in names.into_iter().flat_map(|(_, names)| values(names)).take(MOST_COLUMNS + 1) {
                records.keys.names.push(serde_json::from_str(name.get()).unwrap_or_default());
            }
            add_whole(records, list, options)
        }
        [(one, _), (other, _), ..] => {
            Err(Error::data(format!("{}: both {} and {} hold records", records.file, quoted(one), quoted(other)))
                .with_help("save the list of comparisons as a file of its own"))
        }
        [] if let [(_, inner)] =
            named.iter().filter(|member| records.flattens && wraps_list(member.1)).collect::<Vec<_>>()[..] =>
        {
            add_whole(records, inner, options)
        }
        [] if !named.is_empty() && named.iter().all(|member| is_nested(member.1)) => add_columns(records, &named),
        [] => records.add(value),
    }
}

/// Whether an object of objects has rows on the outside, as pandas writes with `orient="index"`.
fn has_records_by_label(value: &RawValue, options: &ReadOptions) -> bool {
    const KEYS_LOOKED_AT: usize = 256;
    let keys =
        |object| members(object).take(KEYS_LOOKED_AT).map(|(key, _)| key_text(key).into_owned()).collect::<Vec<_>>();
    let Some((_, first)) = members(value).next().filter(|(_, first)| is_object(first)) else { return false };
    let (outer, inner) = (keys(value), keys(first));
    let are_numbers = |keys: &[String]| keys.iter().all(|key| key.parse::<i64>().is_ok());
    let inner_are_names = is_header(&inner, options) || (are_numbers(&outer) && !are_numbers(&inner));
    inner_are_names && !is_header(&outer, options) && members(value).all(|(_, record)| is_object(record))
}

/// Each member is a list of cells, or an object from row labels to cells.
fn add_columns<'a>(records: &mut Records<'a>, named: &[(Cow<str>, &'a RawValue)]) -> Result<()> {
    let columns = named.iter().map(|(key, cells)| Ok((records.column(key)?, members(cells))));
    let mut columns = columns.collect::<Result<Vec<_>>>()?;
    loop {
        let mut first_label = None;
        for ((column, cells), (key, _)) in columns.iter_mut().zip(named) {
            let cell = cells.next();
            let label = cell.map(|(label, _)| label.get());
            if *first_label.get_or_insert(label) != label {
                let (file, one, other) = (records.file, quoted(&named[0].0), quoted(key));
                return Err(Error::data(format!("{file}: the columns {one} and {other} do not have the same rows")));
            }
            records.cells.extend(cell.map(|(_, value)| (*column, value)));
        }
        if records.cells.is_empty() {
            return Ok(());
        }
        records.end_record()?;
    }
}
