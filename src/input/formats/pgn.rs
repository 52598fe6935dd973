//! Chess games in Portable Game Notation. Each tag is a column, and the moves are passed over.
//!
//! The crate `pgn-reader` is not used because it is under the GPL.

use std::borrow::Cow;

use super::Converted;
use crate::comparisons::{for_terminal, quoted};
use crate::input::ReadOptions;
use crate::input::encoding::{decode, without_mark};
use crate::input::limits::MemoryLimit;
use crate::input::text::{Text, next_line};
use crate::{Error, Result};

/// The tags that are always read. Others are read if an option names them.
const ROSTER: [&str; 3] = ["White", "Black", "Result"];
/// Lines looked at for the first tag.
const LEADING_LINES: usize = 64;
/// Lines between two calls of the progress callback.
const REPORT_EVERY: usize = 1 << 14;

pub(super) fn is_pgn(text: &[u8]) -> bool {
    let head = without_mark(&text[..text.len().min(4096)]);
    let mut lines = head.split(|&byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii).take(LEADING_LINES);
    lines.find(|line| !matches!(line, [] | [b'%' | b';' | b'{', ..])).is_some_and(|line| split_tag(line).is_some())
}

/// The name and the value in `[White "Ash"]`, and what follows.
fn split_tag(line: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let inside = line.strip_prefix(b"[")?.trim_ascii_start();
    let length = inside.iter().position(|byte| !byte.is_ascii_alphanumeric() && !b"_-".contains(byte))?;
    let (name, rest) = inside.split_at(length);
    let value = rest.trim_ascii_start().strip_prefix(b"\"").filter(|_| length > 0)?;
    // Many programs leave a quote inside a name unescaped, so only the one before the bracket ends it.
    let end = memchr::memchr_iter(b'"', value).find(|&at| value[at + 1..].trim_ascii_start().starts_with(b"]"))?;
    Some((name, &value[..end], value[end + 1..].trim_ascii_start()[1..].trim_ascii_start()))
}

pub(super) fn open(file: &str, text: &[u8], options: &ReadOptions) -> Result<Option<Text<'static>>> {
    let mut keys: Vec<String> = ROSTER.map(String::from).into();
    for name in options.columns().filter(|name| name.parse::<usize>().is_err()) {
        if !keys.iter().any(|key| key.eq_ignore_ascii_case(name)) {
            keys.push(name.into());
        }
    }
    let mut games =
        Games { keys: &keys, values: vec![None; keys.len()], was_seen: vec![false; keys.len()], ..Games::default() };
    games
        .read(without_mark(text), options)
        .map_err(|(line, error)| error.at(format_args!("{}:{line}", for_terminal(file))))?;
    if let Some(absent) = games.was_seen.iter().position(|seen| !seen) {
        return Err(Error::data(format!("{}: no game has the tag {}", for_terminal(file), quoted(&keys[absent]))));
    }
    let mut options = options.clone();
    if !options.names_an_outcome() {
        options.winner = Some(ROSTER[2].into());
    }
    options.items.get_or_insert_with(|| [ROSTER[0].into(), ROSTER[1].into()]);
    games.body.open(file, &keys, &options)
}

#[derive(Default)]
struct Games<'a> {
    keys: &'a [String],
    /// Those of the current game.
    values: Vec<Option<&'a [u8]>>,
    was_seen: Vec<bool>,
    /// The line, from 0, on which the current game starts.
    start: Option<usize>,
    body: Converted,
    records: usize,
}

impl<'a> Games<'a> {
    /// An error comes with its line.
    fn read(&mut self, text: &'a [u8], options: &ReadOptions) -> std::result::Result<(), (usize, Error)> {
        let limit = MemoryLimit::new(options);
        let mut position = 0;
        let mut line = 0;
        let mut has_moves = false;
        // The line on which a comment in braces opened.
        let mut open_comment = None;
        while position < text.len() {
            let end = next_line(text, position);
            let mut rest = without_mark(&text[position..end]).trim_ascii();
            while open_comment.is_none()
                && let Some((name, value, after)) = split_tag(rest)
            {
                if std::mem::take(&mut has_moves) {
                    self.end_game();
                }
                self.add_tag(name, value, line);
                rest = after;
            }
            if open_comment.is_none() && rest.starts_with(b"[") {
                return Err((
                    line + 1,
                    Error::data(format!("{} is not a tag such as [White \"Ash\"]", quoted(&decode(rest)))),
                ));
            }
            if open_comment.is_some() || !matches!(rest, [] | [b'%' | b';', ..]) {
                has_moves |= open_comment.is_none() && !rest.starts_with(b"{");
                open_comment = ends_in_comment(rest, open_comment.is_some()).then(|| open_comment.unwrap_or(line));
                if rest.starts_with(b"[Event \"")
                    && let Some(opened) = open_comment
                {
                    return Err(never_closed(opened));
                }
            }
            position = end;
            line += 1;
            if line.is_multiple_of(REPORT_EVERY) {
                options
                    .progress
                    .report("reading", None)
                    .and(limit.make_room(&mut self.body.bytes, 0))
                    .map_err(|error| (line, error))?;
            }
        }
        self.end_game();
        open_comment.map_or(Ok(()), |opened| Err(never_closed(opened)))
    }

    fn add_tag(&mut self, name: &[u8], value: &'a [u8], line: usize) {
        let column = self.keys.iter().position(|key| key.as_bytes().eq_ignore_ascii_case(name));
        // Files of results alone have no moves between their games.
        if self.start.is_some()
            && (column.is_some_and(|column| self.values[column].is_some()) || (name == b"Event" && self.is_complete()))
        {
            self.end_game();
        }
        self.start.get_or_insert(line);
        if let Some(column) = column {
            self.values[column] = Some(value);
            self.was_seen[column] = true;
        }
    }

    fn is_complete(&self) -> bool {
        self.values[..ROSTER.len()].iter().all(Option::is_some)
    }

    /// A game's record takes the number of its first line.
    fn end_game(&mut self) {
        let Some(start) = self.start.take() else { return };
        self.body.push_repeated(b'\n', start.saturating_sub(self.records));
        self.records = self.records.max(start) + 1;
        for (value, key) in self.values.iter_mut().zip(self.keys) {
            let mut text = decode(value.take().unwrap_or_default());
            if text.contains('\\') {
                text = Cow::Owned(text.replace("\\\"", "\"").replace("\\\\", "\\"));
            }
            // 1997.??.?? is some day of that year.
            if text.contains(".??") && key.to_ascii_lowercase().ends_with("date") {
                text = Cow::Owned(text.replace(".??", ".01"));
            }
            self.body.push_text(&text);
            self.body.push_plain(",");
        }
        self.body.push_plain("\n");
    }
}

/// Whether a line of moves ends inside braces.
fn ends_in_comment(mut line: &[u8], mut is_inside: bool) -> bool {
    loop {
        let next = if is_inside { memchr::memchr(b'}', line) } else { memchr::memchr2(b'{', b';', line) };
        match next {
            Some(at) if line[at] != b';' => line = &line[at + 1..],
            _ => return is_inside,
        }
        is_inside = !is_inside;
    }
}

fn never_closed(line: usize) -> (usize, Error) {
    (line + 1, Error::data("a comment is never closed").with_help("end it with }"))
}
