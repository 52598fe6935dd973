//! Chess games in Portable Game Notation. Each tag is a column, and the moves are passed over.
//!
//! The crate `pgn-reader` is not used because it is under the GPL.

use std::borrow::Cow;

use super::Converted;
use crate::comparisons::{for_terminal, quoted};
use crate::input::ReadOptions;
use crate::input::cells::{Ambiguities, Point};
use crate::input::encoding::{decode, without_mark};
use crate::input::gather::Stop;
use crate::input::stream::{Source, Stream, Windows};
use crate::input::text::{Origin, Text, next_line};
use crate::{Error, Result};

/// The tags that are always read. Others are read if an option names them.
const ROSTER: [&str; 3] = ["White", "Black", "Result"];
/// A tag that goes on beyond this many bytes has lost its end.
const LONGEST_TAG: usize = 4096;

/// The first tag is looked for this far, behind any comments.
const HEAD: usize = 1 << 20;

pub(super) fn is_pgn(text: &[u8]) -> bool {
    let mut rest = without_mark(&text[..text.len().min(HEAD)]);
    loop {
        rest = match rest.trim_ascii_start() {
            comment @ [b'%' | b';', ..] => &comment[next_line(comment, 0)..],
            // A JSON object starts with a quote.
            [b'{', comment @ ..] if !comment.trim_ascii_start().starts_with(b"\"") => {
                memchr::memchr(b'}', comment).map_or(&[], |end| &comment[end + 1..])
            }
            start => return split_tag(&start[..start.len().min(LONGEST_TAG)]).is_some(),
        };
    }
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

pub(super) fn open<'a>(file: &str, stream: Stream<'a>, options: &ReadOptions) -> Result<Option<Text<'a>>> {
    let mut keys: Vec<String> = ROSTER.map(String::from).into();
    for name in options.columns().flat_map(|name| name.split(':')).filter(|name| name.parse::<usize>().is_err()) {
        if !keys.iter().any(|key| key.eq_ignore_ascii_case(name)) {
            keys.push(name.into());
        }
    }
    let mut options = options.clone();
    if !options.names_an_outcome() {
        options.winner = Some(ROSTER[2].into());
    }
    options.items.get_or_insert_with(|| [ROSTER[0].into(), ROSTER[1].into()]);

    let mut games = Games { tags: vec![Tag::default(); keys.len()], ..Games::default() };
    games.body.bytes = Converted::header(&keys);
    games.keys = keys;
    let archive = Archive { file: for_terminal(file).into_owned(), stream, games, end: None };
    let mut text = Text::open_stream(file, Box::new(archive), Origin::Converted { keyed: true }, &options)?;
    if let Some(Text { info, .. }) = &mut text {
        // Every tag is text, so the point in 1.234 may separate thousands.
        info.ambiguities = Ambiguities::new(Point::Likely, info.layout.header.len());
    }
    Ok(text)
}

struct Archive<'a> {
    file: String,
    stream: Stream<'a>,
    games: Games,
    /// Present once no more games can be read.
    end: Option<Result<()>>,
}

impl Archive<'_> {
    /// Converts the games that end in the next window.
    fn convert(&mut self, in_parallel: bool) -> Result<()> {
        let Self { file, stream, games, .. } = self;
        let placed = |(line, error): (usize, Error)| error.at(format_args!("{file}:{line}"));
        let window = match stream.next(in_parallel) {
            Ok(window) => window,
            Err(Stop::Fault(error)) => return Err(placed((games.line + 1, error))),
            Err(_) => unreachable!("a stream knows no places"),
        };
        match window {
            Some(window) if in_parallel => crate::parallel::join(|| stream.read_ahead(), || games.read(&window)).1,
            Some(window) => games.read(&window),
            None => {
                self.end = Some(Ok(()));
                games.finish()
            }
        }
        .map_err(placed)?;
        stream.limit().check(games.body.bytes.len()).map_err(|error| placed((games.line, error)))
    }
}

impl Windows for Archive<'_> {
    fn next(&mut self, in_parallel: bool) -> std::result::Result<Option<Vec<u8>>, Stop> {
        // A tag that no game has is a better message than an empty cell, so rows wait until each has been seen.
        while self.end.is_none() && (self.games.body.bytes.is_empty() || self.games.absent_tag().is_some()) {
            if let Err(error) = self.convert(in_parallel) {
                self.end = Some(Err(error));
            }
        }
        match (&self.end, self.games.absent_tag()) {
            (_, None) if !self.games.body.bytes.is_empty() => Ok(Some(std::mem::take(&mut self.games.body).bytes)),
            (Some(Err(error)), _) => Err(Stop::Placed(error.clone())),
            (_, Some(tag)) => {
                Err(Stop::Placed(Error::data(format!("{}: no game has the tag {}", self.file, quoted(tag)))))
            }
            (_, None) => Ok(None),
        }
    }

    fn stream(&mut self) -> &mut dyn Source {
        &mut self.stream
    }
}

#[derive(Clone, Default)]
struct Tag {
    /// That of the current game, if it `is_given`.
    value: Vec<u8>,
    is_given: bool,
    was_seen: bool,
}

#[derive(Default)]
struct Games {
    keys: Vec<String>,
    /// One for each key.
    tags: Vec<Tag>,
    /// The lines read so far.
    line: usize,
    /// The line, from 0, on which the current game starts.
    start: Option<usize>,
    has_moves: bool,
    /// The line on which a comment in braces opened.
    open_comment: Option<usize>,
    /// The start of a tag that goes on in the next line.
    open_tag: Vec<u8>,
    body: Converted,
    records: usize,
}

impl Games {
    fn absent_tag(&self) -> Option<&str> {
        self.tags.iter().position(|tag| !tag.was_seen).map(|absent| self.keys[absent].as_str())
    }

    /// Takes whole lines. An error comes with its line.
    fn read(&mut self, text: &[u8]) -> std::result::Result<(), (usize, Error)> {
        let mut position = 0;
        while position < text.len() {
            let end = next_line(text, position);
            self.read_line(without_mark(&text[position..end]).trim_ascii())?;
            position = end;
            self.line += 1;
        }
        Ok(())
    }

    fn read_line(&mut self, line: &[u8]) -> std::result::Result<(), (usize, Error)> {
        let joined;
        let mut rest = line;
        if !self.open_tag.is_empty() {
            joined = [&std::mem::take(&mut self.open_tag)[..], line].join(&b' ');
            rest = &joined;
        }
        if let Some(opened) = self.open_comment.filter(|_| rest.starts_with(b"[Event \"")) {
            return Err(never_closed(opened));
        }
        loop {
            let is_inside = self.open_comment.is_some();
            rest = match rest {
                [] => return Ok(()),
                [b'%' | b';', ..] if !is_inside => return Ok(()),
                [b'[', ..] if !is_inside => self.read_tag(rest)?,
                _ => {
                    self.has_moves |= !is_inside && !rest.starts_with(b"{");
                    let (is_inside, after) = skip_moves(rest, is_inside);
                    self.open_comment = is_inside.then(|| self.open_comment.unwrap_or(self.line));
                    after
                }
            };
        }
    }

    /// Returns what follows it.
    fn read_tag<'t>(&mut self, text: &'t [u8]) -> std::result::Result<&'t [u8], (usize, Error)> {
        match split_tag(text) {
            Some((name, value, after)) => {
                if std::mem::take(&mut self.has_moves) {
                    self.end_game();
                }
                self.add_tag(name, value);
                Ok(after)
            }
            // A tag may break between its parts, but not inside its value.
            None if text.len() < LONGEST_TAG
                && !text.contains(&b']')
                && memchr::memchr_iter(b'"', text).count() != 1 =>
            {
                self.open_tag = text.into();
                Ok(&[])
            }
            None => Err(no_tag(self.line, text)),
        }
    }

    fn finish(&mut self) -> std::result::Result<(), (usize, Error)> {
        self.end_game();
        if !self.open_tag.is_empty() {
            return Err(no_tag(self.line - 1, &self.open_tag));
        }
        self.open_comment.map_or(Ok(()), |opened| Err(never_closed(opened)))
    }

    fn add_tag(&mut self, name: &[u8], value: &[u8]) {
        let column = self.keys.iter().position(|key| key.as_bytes().eq_ignore_ascii_case(name));
        // Files of results alone have no moves between their games.
        if column.is_some_and(|column| self.tags[column].is_given) || (name == b"Event" && self.is_complete()) {
            self.end_game();
        }
        self.start.get_or_insert(self.line);
        if let Some(column) = column {
            let tag = &mut self.tags[column];
            tag.value.extend_from_slice(value);
            tag.is_given = true;
            tag.was_seen = true;
        }
    }

    fn is_complete(&self) -> bool {
        self.tags[..ROSTER.len()].iter().all(|tag| tag.is_given)
    }

    /// A game's record takes the number of its first line.
    fn end_game(&mut self) {
        let Some(start) = self.start.take() else { return };
        self.body.push_repeated(b'\n', start.saturating_sub(self.records));
        self.records = self.records.max(start) + 1;
        for (tag, key) in self.tags.iter_mut().zip(&self.keys) {
            let mut text = decode(&tag.value);
            if text.contains('\\') {
                text = Cow::Owned(text.replace("\\\"", "\"").replace("\\\\", "\\"));
            }
            // 1997.??.?? is some day of that year.
            if text.contains(".??") && !text.starts_with('?') && key.to_ascii_lowercase().ends_with("date") {
                text = Cow::Owned(text.replace(".??", ".01"));
            }
            // Bytes that are not UTF-8 go on as they are, so that the names get the warning that any text's do.
            match str::from_utf8(&tag.value).is_err() && !text.contains('"') {
                true => self.body.bytes.extend([&b"\""[..], &tag.value, b"\""].concat()),
                false => self.body.push_text(&text),
            }
            self.body.push_plain(",");
            tag.value.clear();
            tag.is_given = false;
        }
        self.body.bytes.pop();
        self.body.push_plain("\n");
    }
}

/// Passes over moves and comments up to a tag or the line's end. Says whether that is inside braces, and what is left.
fn skip_moves(mut line: &[u8], mut is_inside: bool) -> (bool, &[u8]) {
    // Servers put a comment after every move. Unless a semicolon hides some braces or a tag follows, the last one tells.
    if memchr::memchr2(b';', b'"', line).is_none() {
        return (memchr::memrchr2(b'{', b'}', line).map_or(is_inside, |last| line[last] == b'{'), &[]);
    }
    loop {
        let next = if is_inside { memchr::memchr(b'}', line) } else { memchr::memchr3(b'{', b';', b'[', line) };
        match next.map(|at| (line[at], at)) {
            Some((b'[', at)) if split_tag(&line[at..]).is_some() => return (false, &line[at..]),
            Some((b';', _)) | None => return (is_inside, &[]),
            Some((sign, at)) => (is_inside, line) = (sign == b'{', &line[at + 1..]),
        }
    }
}

fn no_tag(line: usize, text: &[u8]) -> (usize, Error) {
    (line + 1, Error::data(format!("{} is not a tag such as [White \"Ash\"]", quoted(&decode(text)))))
}

fn never_closed(line: usize) -> (usize, Error) {
    (line + 1, Error::data("a comment is never closed").with_help("end it with }"))
}
