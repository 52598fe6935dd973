//! A text that comes in windows: it is opened by its front, and what only later windows can tell is added as they come.

use super::bytes::Bytes;
use super::fast_path::Paths;
use super::held::Held;
use super::preview::Preview;
use super::records::count_line_ends;
use super::{Origin, Text, cross};
use crate::comparisons::for_terminal;
use crate::input::ReadOptions;
use crate::input::content::Content;
use crate::input::encoding::decode;
use crate::input::gather::{Portion, Stop};
use crate::input::layout::Layout;
use crate::input::limits::LONGEST_ROW;
use crate::input::stream::Windows;
use crate::{Error, Result};

/// A window has few pieces, so they are small, or threads would wait long for the last.
const PIECE: usize = 128 << 10;

/// The help of an error that reading the whole file would avoid.
const UNFORESEEN: &str = "the input must be read again, but a pipe's copy outgrew the limit on memory or the \
    temporary folder; save it as a file, or make the first records like the rest";

/// Marks the error for something that the front of a stream did not lead to expect.
pub(in crate::input) fn unforeseen(error: Error) -> Error {
    error.with_help(UNFORESEEN)
}

pub(in crate::input) fn is_unforeseen(error: &Error) -> bool {
    error.help() == Some(UNFORESEEN)
}

/// What it takes to open the text again, as if it were whole.
pub(super) struct Front {
    /// The header and the first records.
    preview: Vec<u8>,
    last_line: Vec<u8>,
    late_columns: Vec<u8>,
    options: ReadOptions,
}

impl<'a> Text<'a> {
    /// Like [`open`](Self::open). A text that ends early, or may be a cross table, is held whole.
    pub fn open_stream(
        file: &str,
        mut windows: Box<dyn Windows + 'a>,
        origin: Origin,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let limit = windows.stream().limit();
        let mut front = Vec::new();
        let mut enough = 0;
        let preview = loop {
            let placed = |front: &[u8], stop| match stop {
                Stop::Fault(error) => {
                    let line = count_line_ends(front) + usize::from(origin == Origin::Unknown);
                    error.at(format_args!("{}:{}", for_terminal(file), line.max(1)))
                }
                Stop::Placed(error) => error,
                Stop::Overrun => unreachable!("a stream is never shared"),
            };
            let Some(window) = windows.next(true).map_err(|stop| placed(&front, stop))? else {
                let mut text = Self::open(file, Content::Owned(front), origin, options)?;
                text.iter_mut().for_each(|text| text.info.layout.notices.extend(windows.notices()));
                return if windows.late_columns().is_empty() {
                    Ok(text)
                } else {
                    Err(late_column(file, &windows.late_columns()))
                };
            };
            limit.append(&mut front, window).map_err(|error| error.at(for_terminal(file)))?;
            // Looking again only when the text has doubled keeps the work linear.
            if front.len() >= enough {
                let preview = Preview::of(&front, origin, options);
                // A quote that looks unclosed may close in the next window.
                let doubt = if preview.first_fault.is_some() { LONGEST_ROW } else { 0 };
                let may_be_cross = origin == Origin::Unknown && cross::is_possible(&preview, options);
                if preview.end + doubt < front.len() && !may_be_cross {
                    break preview;
                }
                enough = 2 * front.len();
            }
        };
        let parts = |Text { info, separator, least_width, body, .. }| (info, separator, least_width, body);
        let opened = Text::open(file, Content::Borrowed(&front), origin, options)?.map(parts);
        let Some((info, separator, least_width, body)) = opened else { return Ok(None) };
        let again = ReadOptions { separator: Some(separator.into()), ..options.clone() };
        let preview = front[..preview.end].to_vec();
        Ok(Some(Self {
            front: Some(Box::new(Front { preview, last_line: Vec::new(), late_columns: Vec::new(), options: again })),
            bytes: Bytes::InStream(Box::new(Held::new(front, windows))),
            info,
            origin,
            separator,
            least_width,
            body,
            share: body..usize::MAX,
            unread: body,
            scan_start: body,
            rows_before: 0,
            piece: options.window.map_or(PIECE, |window| window.div_ceil(2)),
            paths: Paths::All,
            has_flaws: false,
        }))
    }

    /// The pieces of the next window. Those before it had `seen` rows.
    pub(super) fn next_window(&mut self, seen: usize, options: &ReadOptions) -> std::result::Result<Portion, Stop> {
        if self.unread == self.body {
            self.decoder(options).expect_to_forget();
        }
        let (Bytes::InStream(held), Some(front)) = (&mut self.bytes, &mut self.front) else {
            unreachable!("only a stream has windows");
        };
        let text = held.current().trim_ascii_end();
        if !text.is_empty() {
            front.last_line = text[memchr::memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1)..].to_vec();
        }
        let end = held.move_to(self.unread);
        let (done, late_columns) = (held.done(), held.source().late_columns());
        let notices = held.source().notices();
        let has_new_columns = late_columns.len() > front.late_columns.len();
        front.late_columns = late_columns;
        (self.scan_start, self.rows_before) = (self.unread, seen);
        if has_new_columns || matches!(end, Ok(None)) {
            self.look_again().map_err(Stop::Placed)?;
        }
        let Some(end) = end? else {
            self.info.layout.notices.extend(notices);
            return Ok(Portion { pieces: Vec::new(), is_last: true, done: Some(1.0) });
        };
        Ok(Portion { pieces: self.cut_up_to(end), is_last: false, done })
    }

    /// Takes the remarks that the whole text would get, which depend on its last line and on all of its columns.
    fn look_again(&mut self) -> Result<()> {
        let Some(Front { preview, last_line, late_columns, options }) = self.front.as_deref() else { return Ok(()) };
        if late_columns.is_empty() && self.info.layout.idle_date_column().is_none() {
            return Ok(());
        }
        let (header, rows) = preview.split_at(self.body.saturating_sub(1));
        let ends = [header, late_columns, rows, last_line].concat();
        let file = self.info.file.as_deref().unwrap_or_default();
        match Text::open(file, Content::Owned(ends), self.origin, options) {
            Ok(Some(whole)) if have_the_same_roles(&whole.info.layout, &self.info.layout) => {
                self.info.layout.notes = whole.info.layout.notes;
                self.info.layout.notices = whole.info.layout.notices;
                Ok(())
            }
            _ if late_columns.is_empty() => Ok(()),
            _ => Err(late_column(file, late_columns)),
        }
    }
}

fn have_the_same_roles(one: &Layout, other: &Layout) -> bool {
    one.reading == other.reading && one.mirrors == other.mirrors && one.used_columns().eq(other.used_columns())
}

fn late_column(file: &str, late_columns: &[u8]) -> Error {
    const SHOWN: usize = 120;
    let keys = decode(&late_columns[1..late_columns.len().min(SHOWN)]);
    let cause = format!("keys that the first records lack change how all are read: {}", for_terminal(&keys));
    unforeseen(Error::data(cause).at(for_terminal(file)))
}
