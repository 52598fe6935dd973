//! JSON Lines of any length. The first lines settle the columns, and then each window is converted in parallel.

use std::borrow::Cow;

use rayon::prelude::*;
use serde_json::value::RawValue;

use super::flat::Flat;
use super::records::{Keys, Records};
use super::syntax::{is_object, standardized};
use super::{Opened, add_line, flaw_error, is_json, legacy_notice, open_table};
use crate::comparisons::for_terminal;
use crate::diagnostics::Message;
use crate::input::ReadOptions;
use crate::input::cells::{Ambiguities, Point};
use crate::input::encoding::{decode, without_mark};
use crate::input::formats::Converted;
use crate::input::gather::Stop;
use crate::input::limits::{MOST_COLUMNS, too_many_columns};
use crate::input::stream::{Source, Stream, Windows};
use crate::input::text::{Origin, Text, unforeseen};
use crate::parallel::SharedJoin;
use crate::{Error, Result};

/// The bytes whose records settle the columns.
const FRONT: usize = 1 << 20;
/// With a test's small windows, they must still hold the records of a preview.
const TEST_FRONT: usize = 4 << 10;

/// The bytes that one task converts.
const PART: usize = 128 << 10;

/// Whether the first line is a whole object, and more follows.
pub(in crate::input) fn is_json_lines(file: &str, head: &[u8], options: &ReadOptions) -> bool {
    let text = without_mark(head).trim_ascii_start();
    let is_record = |line: &[u8]| {
        standardized(&decode(line)).is_ok_and(|line| serde_json::from_str::<&RawValue>(&line).is_ok_and(is_object))
    };
    let first_end = || memchr::memchr(b'\n', text).filter(|&end| !text[end..].trim_ascii().is_empty());
    !options.holds_json_whole && is_json(file, head) && first_end().is_some_and(|end| is_record(&text[..end]))
}

pub(in crate::input) fn open<'a>(
    file: &str,
    mut stream: Stream<'a>,
    options: &ReadOptions,
) -> Result<Option<Text<'a>>> {
    let head = stream.head(file)?;
    let length = options.window.map_or(FRONT, |_| TEST_FRONT);
    let front = head.get(..length).unwrap_or_default();
    let front = &front[..memchr::memrchr(b'\n', front).map_or(0, |end| end + 1)];
    let (first, Opened { keys, flattens, has_doubtful_text, .. }) = match open_table(file, front, options) {
        Ok(mut opened) if !opened.keys.names.is_empty() && opened.table.is_some() => (opened.table.take(), opened),
        // The text is short, or a later record may bring the key that is missing. If there is no room to see,
        // the first fault is the likelier.
        opened => {
            let content = stream.into_content(file).map_err(|error| opened.err().unwrap_or(error))?;
            return super::open(file, &content, options);
        }
    };
    let layout = &first.as_ref().expect("the front has a table").info.layout;
    let may_be_numbers = layout.number_columns().chain(layout.filters.iter().map(|filter| filter.0));
    let watched: Vec<usize> = may_be_numbers.filter(|_| !has_doubtful_text).collect();
    let with_watch = |(column, key)| (key, watched.contains(&column));
    let flat = Flat::new(keys.as_written().into_iter().enumerate().map(with_watch), has_doubtful_text);
    let converter = Converter {
        file: for_terminal(file).into_owned(),
        flat,
        keys,
        flattens,
        pads: has_doubtful_text,
        watched,
        used: layout.used_columns().map(|column| (column, layout.label(column))).collect(),
        options: options.clone(),
    };
    let lines = Lines { stream, converter, at: Place::default(), state: State::default() };
    let mut text = Text::open_stream(file, Box::new(lines), Origin::Converted { keyed: true }, options)?;
    if let Some(Text { info, .. }) = &mut text {
        if !info.layout.used_columns().eq(layout.used_columns()) {
            let error = Error::data("the first records are too long to show how all are read");
            return Err(unforeseen(error.at(for_terminal(file))));
        }
        if has_doubtful_text {
            info.ambiguities = Ambiguities::new(Point::Likely, info.layout.header.len());
        }
    }
    Ok(text)
}

/// How far the conversion has come.
#[derive(Clone, Copy, Default)]
struct Place {
    line_ends: usize,
    /// Blank ones too. They are more than the lines where records share a line.
    rows: usize,
}

/// What has become of some lines.
#[derive(Default)]
struct Part {
    rows: Vec<u8>,
    end: Place,
    /// A record that goes on beyond them, with the error for its never ending.
    unfinished: Option<(Vec<u8>, Error)>,
    fault: Option<Error>,
    late_keys: Vec<String>,
    has_legacy_bytes: bool,
}

struct Converter {
    file: String,
    flat: Flat,
    keys: Keys,
    flattens: bool,
    pads: bool,
    /// The columns in which a string such as 1.234 would call for padding, though the first records did not.
    watched: Vec<usize>,
    /// The columns that have a role, with their labels.
    used: Vec<(usize, String)>,
    options: ReadOptions,
}

impl Converter {
    fn convert(&self, bytes: &[u8], start: Place) -> Part {
        let text = decode(bytes);
        let has_legacy_bytes = matches!(text, Cow::Owned(_));
        let mut part = Part { rows: Vec::with_capacity(text.len()), end: start, has_legacy_bytes, ..Part::default() };
        let (taken, lines) = self.flat.convert(text.as_bytes(), &mut part.rows);
        part.end = Place { line_ends: start.line_ends + lines, rows: start.rows + lines };
        if taken < text.len() {
            match standardized(&text[taken..]) {
                Ok(rest) => self.convert_any(&rest, &mut part),
                Err(error) => part.fault = Some(error.at(&self.file)),
            }
        }
        part
    }

    /// Records of any form, which the fast path takes where it can.
    fn convert_any(&self, text: &str, part: &mut Part) {
        let mut records = Records::new(&self.file, text, self.flattens, &self.options);
        records.resume(self.keys.clone(), part.end.line_ends, part.end.rows);
        let mut at = 0;
        while part.fault.is_none() && part.unfinished.is_none() {
            at = text.len() - text[at..].trim_start_matches([' ', '\t', '\n', '\r']).len();
            let line = records.move_to(at);
            if at == text.len() {
                break;
            }
            let (taken, lines) = self.flat.convert(&text.as_bytes()[at..], &mut records.body.bytes);
            records.count += lines;
            at += taken;
            if lines > 0 {
                continue;
            }
            let mut documents = serde_json::Deserializer::from_str(&text[at..]).into_iter::<&RawValue>();
            match documents.next() {
                Some(Ok(document)) => part.fault = self.add(&mut records, document).err(),
                Some(Err(cause)) if cause.is_eof() => {
                    part.unfinished = Some((text[at..].into(), super::invalid(&self.file, line, &cause)));
                }
                Some(Err(cause)) => part.fault = Some(super::invalid(&self.file, line, &cause)),
                None => break,
            }
            at += documents.byte_offset();
        }
        part.end = Place { line_ends: records.line_ends(), rows: records.count };
        part.late_keys = records.keys.names.split_off(self.keys.names.len());
        part.rows.extend(if self.pads { records.body.into_padded() } else { records.body.bytes });
    }

    fn add<'t>(&self, records: &mut Records<'t>, document: &'t RawValue) -> Result<()> {
        let length = records.body.bytes.len();
        add_line(records, document)?;
        if let Some(record) = self.watched.iter().find_map(|column| records.doubts.get(column)).copied() {
            records.body.truncate(length);
            let error = Error::data("a string holds a number such as 1.234, whose point could separate thousands");
            return Err(unforeseen(error.at(format_args!("{}:{record}", self.file))));
        }
        let flaw_in =
            |(column, label): &(usize, String)| Some(flaw_error(&self.file, label, (*records.flaws.get(*column)?)?));
        let Some(error) = self.used.iter().find_map(flaw_in) else { return Ok(()) };
        records.body.truncate(length);
        // Nested fields are looked into only if the first records need that.
        Err(if self.flattens { error } else { unforeseen(error) })
    }
}

#[derive(Default)]
struct State {
    has_begun: bool,
    unfinished: Option<(Vec<u8>, Error)>,
    /// The length that the unfinished record must reach before it is tried again, which keeps the work linear.
    retry_at: usize,
    fault: Option<Error>,
    late_keys: Vec<String>,
    has_legacy_bytes: bool,
}

struct Lines<'a> {
    stream: Stream<'a>,
    converter: Converter,
    at: Place,
    state: State,
}

impl Lines<'_> {
    fn convert_window(&mut self, window: &[u8], in_parallel: bool, rows: &mut Vec<u8>) {
        let mut parts = Vec::new();
        let mut rest = window;
        while !rest.is_empty() {
            let goal = rest.len().min(self.converter.options.window.map_or(PART, |window| window.div_ceil(3))) - 1;
            let length = memchr::memchr(b'\n', &rest[goal..]).map_or(rest.len(), |end| goal + end + 1);
            parts.extend(rest.split_off(..length));
        }
        // Each part is tried as if it were the first. That holds if it has no fault, and its lines and rows pair off.
        let Self { stream, converter, .. } = self;
        let try_all = || parts.par_iter().shared_join().map(|part| converter.convert(part, Place::default())).collect();
        let tried: Vec<Part> =
            if in_parallel { crate::parallel::join(|| stream.read_ahead(), try_all).1 } else { Vec::new() };
        let mut tried = tried.into_iter();
        for bytes in parts {
            let is_level = |place: Place| place.rows == place.line_ends;
            let is_sound = |part: &Part| part.fault.is_none() && part.unfinished.is_none() && is_level(part.end);
            let Place { line_ends, rows: rows_before } = self.at;
            match (tried.next().filter(is_sound), &mut self.state.unfinished) {
                (_, Some((record, _))) => {
                    record.extend_from_slice(bytes);
                    if record.len() >= self.state.retry_at {
                        self.finish_record(rows);
                    }
                }
                (Some(part), None) if is_level(self.at) => {
                    let end = Place { line_ends: line_ends + part.end.line_ends, rows: rows_before + part.end.rows };
                    self.take(Part { end, ..part }, rows);
                }
                _ => self.take(self.converter.convert(bytes, self.at), rows),
            }
            if self.state.fault.is_some() {
                return;
            }
        }
    }

    fn finish_record(&mut self, rows: &mut Vec<u8>) {
        if let Some((record, _)) = self.state.unfinished.take() {
            self.take(self.converter.convert(&record, self.at), rows);
        }
    }

    fn take(&mut self, part: Part, rows: &mut Vec<u8>) {
        let state = &mut self.state;
        rows.extend_from_slice(&part.rows);
        self.at = part.end;
        state.retry_at = part.unfinished.as_ref().map_or(0, |(record, _)| 2 * record.len());
        state.unfinished = part.unfinished;
        state.fault = part.fault;
        state.has_legacy_bytes |= part.has_legacy_bytes;
        for key in part.late_keys {
            if !state.late_keys.contains(&key) {
                state.late_keys.push(key);
            }
        }
        if state.late_keys.len() + self.converter.keys.names.len() > MOST_COLUMNS {
            state.fault = Some(too_many_columns().at(&self.converter.file));
        }
    }
}

impl Windows for Lines<'_> {
    fn next(&mut self, in_parallel: bool) -> std::result::Result<Option<Vec<u8>>, Stop> {
        if let Some(fault) = &self.state.fault {
            return Err(Stop::Placed(fault.clone()));
        }
        let window = self.stream.next(in_parallel)?;
        let is_first = !std::mem::replace(&mut self.state.has_begun, true);
        let mut rows = if is_first { Converted::header(&self.converter.keys.names) } else { Vec::new() };
        match window {
            Some(window) => {
                rows.reserve(window.len());
                self.convert_window(if is_first { without_mark(&window) } else { &window }, in_parallel, &mut rows);
            }
            None if self.state.unfinished.is_none() => return Ok(None),
            None => {
                self.finish_record(&mut rows);
                let never_ends = self.state.unfinished.take().map(|(_, error)| error);
                self.state.fault = self.state.fault.take().or(never_ends);
            }
        }
        let held = self.state.unfinished.as_ref().map_or(0, |(record, _)| record.len());
        self.stream.limit().check(held).map_err(Stop::Fault)?;
        Ok(Some(rows))
    }

    fn stream(&mut self) -> &mut dyn Source {
        &mut self.stream
    }

    fn late_columns(&self) -> Vec<u8> {
        let mut columns = Converted::default();
        for key in &self.state.late_keys {
            columns.push_plain(",");
            columns.push_text(key);
        }
        columns.bytes
    }

    fn notices(&self) -> Vec<Message> {
        self.state.has_legacy_bytes.then(legacy_notice).into_iter().collect()
    }
}
