//! Delimited text, which JSON, Matrix Market and workbooks also pass through.

#[cfg(any(test, fuzzing))]
pub mod agreement;
mod bytes;
mod cross;
mod fast_path;
mod head;
mod held;
mod open;
mod pieces;
mod preview;
mod records;
mod streamed;
mod stretch;

use std::borrow::Cow;
use std::ops::Range;

use self::bytes::Bytes;
use self::fast_path::{FastPath, Paths};
pub(super) use self::open::open_cross_table;
use self::preview::Preview;
pub(super) use self::records::next_line;
use self::records::{Record, Records, count_line_ends};
use self::streamed::Front;
pub(super) use self::streamed::{is_unforeseen, unforeseen};
use self::stretch::Stretch;
use super::ReadOptions;
use super::cells::{Decoded, Decoder, Row, Scan, is_number};
use super::encoding::decode;
use super::gather::{Portion, Sink, Stop, Table, TableInfo};
use crate::comparisons::{for_terminal, quoted};
use crate::input::layout::Layout;
use crate::{Error, Result};

/// Small enough to stay in the cache between the passes that count its lines, where line ends are mixed.
const PIECE: usize = 256 << 10;

/// A piece of a file is read with this fraction of a piece more, since the fast path looks beyond a line's end.
const PIECE_PER_SLACK: usize = 1024;

/// In converted text, this starts a cell that has no usable value. The cause follows it, and perhaps a line of help.
pub(super) const FLAW: &str = "\u{ffff}";

/// What a format knows of the text that it hands over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    /// A text file, of which nothing is known.
    Unknown,
    /// Comma-separated cells, one record for each of the original's. Short rows have empty cells at their end.
    /// If `keyed`, the first record holds the names and was none of the original's.
    Converted { keyed: bool },
    /// Matrix Market entries, which start at the place and line `start`.
    Entries { start: (usize, u64), width: usize, size: u64, count: Option<usize> },
}

pub(super) struct Text<'a> {
    bytes: Bytes<'a>,
    pub info: TableInfo,
    origin: Origin,
    separator: u8,
    least_width: usize,
    /// Where the rows start, and the bytes whose rows are to be read.
    body: usize,
    share: Range<usize>,
    /// Where the next piece starts.
    unread: usize,
    /// Where the rows start that can still be scanned, and how many a stream has forgotten before them.
    scan_start: usize,
    rows_before: usize,
    /// Present for a stream.
    front: Option<Box<Front>>,
    piece: usize,
    paths: Paths,
    /// Whether cells may start with [`FLAW`].
    has_flaws: bool,
}

impl Text<'_> {
    #[cfg(feature = "excel")]
    pub fn expect_flaws(&mut self) {
        self.has_flaws = true;
        self.paths = Paths::None;
    }

    /// Keeps only the lines that start in one of `parts` equal stretches of the rows, if the file is read as it stands.
    pub fn keep_share(&mut self, part: usize, parts: usize) -> bool {
        if self.origin != Origin::Unknown || self.front.is_some() {
            return false;
        }
        let border = |part: usize| match ((self.share.end - self.body) as u128 * part as u128 / parts as u128) as usize
        {
            0 => self.body,
            offset => self.bytes.next_line(self.body + offset - 1),
        };
        self.share = border(part)..border(part + 1);
        self.unread = self.share.start;
        true
    }

    fn largest_index(&self) -> Option<u64> {
        if let Origin::Entries { size, .. } = self.origin { Some(size) } else { None }
    }

    /// Checks what the decoder cannot see: the number of cells, and the range of a matrix's indices.
    #[inline]
    fn check_form(&self, records: &Records) -> Result<()> {
        let (cells, layout) = (&records.cells, &self.info.layout);
        let width = layout.header.len();
        if cells.len() < self.least_width {
            let cause =
                format!("{} is missing: the row has {} of {width} cells", layout.label(cells.len()), cells.len());
            return Err(Error::data(cause));
        }
        if let Some(extra) = cells.iter().skip(width).position(|cell| !cell.is_empty()) {
            let (text, column) = (quoted(&decode(&cells[width + extra])), width + extra + 1);
            return Err(Error::data(format!("{text} is in column {column}, but the table has {width} columns"))
                .with_help("put quotes around a name or a number that holds the separator"));
        }
        if self.has_flaws
            && let Some(flaw) =
                layout.used_columns().find_map(|column| cells.get(column)?.strip_prefix(FLAW.as_bytes()))
        {
            let flaw = decode(flaw);
            return Err(match flaw.split_once('\n') {
                Some((cause, help)) => Error::data(cause).with_help(help),
                None => Error::data(flaw),
            });
        }
        let Some(size) = self.largest_index() else { return Ok(()) };
        let is_index = |cell: &[u8]| {
            cell.first().is_some_and(|&digit| digit > b'0')
                && decode(cell).parse().is_ok_and(|index: u64| index <= size)
        };
        match cells[..2].iter().position(|cell| !is_index(cell)) {
            Some(k) => Err(Error::data(format!(
                "{} in column {} is not an index from 1 to {size}",
                quoted(&decode(&cells[k])),
                k + 1
            ))),
            None => Ok(()),
        }
    }

    /// Files joined with `cat` repeat their header.
    #[inline]
    fn repeats_header(&self, row: &Records) -> bool {
        let layout = &self.info.layout;
        let repeats =
            |column: usize| row.cells.get(column).is_some_and(|cell| **cell == *layout.header[column].as_bytes());
        let has_words = || {
            let is_named = layout.items.iter().all(|&column| !layout.header[column].is_empty());
            is_named && !layout.used_columns().any(|column| is_number(&layout.header[column]))
        };
        repeats(layout.items[0]) && layout.used_columns().all(repeats) && has_words()
    }

    /// Whether a comment would be a sound row, as "#1 Duke,Yale,3" would.
    fn hides_row(&self, comment: &[u8], decoder: &Decoder) -> bool {
        let mut records = Records::new(comment, self.separator, 0);
        let is_prose = matches!(comment.trim_ascii_start(), [_, b' ' | b'\t' | b'#' | b'%', ..]);
        if is_prose || !matches!(records.split(), Record::Cells) || self.check_form(&records).is_err() {
            return false;
        }
        let names = self.info.layout.items.map(|column| records.cells.get(column).map_or(&[][..], |cell| cell));
        matches!(decoder.decode(&records.cells, names), Ok(Decoded::Keep(_)))
    }

    fn decoder<'d>(&'d self, options: &'d ReadOptions) -> Decoder<'d> {
        Decoder::new(&self.info.layout, options, &self.info.ambiguities, self)
    }

    /// Takes the records in the first `end` bytes, up to one that needs a longer stretch. Returns the bytes taken.
    fn fill_from(
        &self,
        stretch: &Stretch,
        end: usize,
        options: &ReadOptions,
        sink: &mut Sink,
    ) -> std::result::Result<usize, Stop> {
        let text = &*stretch.bytes;
        let decoder = self.decoder(options);
        let mut fast_path = (self.paths != Paths::None)
            .then(|| FastPath::new(self.paths, &text[..end], self.separator, &decoder, self.largest_index()));
        let mut records = Records::new(text, self.separator, 0);
        loop {
            // A converted text has a blank line for each further line of the original.
            let blank_lines = text[records.position..end].iter().take_while(|&&byte| byte == b'\n').count();
            sink.pass(blank_lines as u64);
            records.position += blank_lines;
            let start = fast_path
                .as_mut()
                .map_or(records.position, |fast_path| fast_path.run(text, records.position, end, sink));
            if start >= end {
                return Ok(end);
            }
            records.position = start;
            let record = records.advance();
            if stretch.is_cut && records.ran_out() {
                return Ok(start);
            }
            if records.position > end {
                return Err(Stop::Overrun);
            }
            if self.largest_index().is_some() {
                records.cells.iter_mut().take(2).for_each(drop_leading_zeros);
            }
            match record {
                Record::Cells if self.repeats_header(&records) => sink.pass(1),
                Record::Cells => match self.check_form(&records) {
                    Ok(()) => sink.offer(&records.cells, &decoder).map_err(Stop::Fault)?,
                    Err(error) => sink.reject(error, &decoder).map_err(Stop::Fault)?,
                },
                Record::Malformed(error) => sink.reject(error, &decoder).map_err(Stop::Fault)?,
                Record::Comment if self.hides_row(&text[start..records.position], &decoder) => {
                    sink.note_commented_row();
                    sink.pass(1);
                }
                Record::Comment | Record::Blank => sink.pass(1),
            }
            if !matches!(self.origin, Origin::Converted { .. }) {
                sink.pass(records.inner_lines);
            }
        }
    }
}

impl Table for Text<'_> {
    fn info(&self) -> &TableInfo {
        &self.info
    }

    fn layout_mut(&mut self) -> &mut Layout {
        &mut self.info.layout
    }

    fn next_pieces(&mut self, wanted: usize, seen: usize, options: &ReadOptions) -> std::result::Result<Portion, Stop> {
        if self.front.is_some() {
            return self.next_window(seen, options);
        }
        let pieces = self.cut_up_to(self.share.end.min(self.unread + wanted * self.piece));
        let done = (self.unread - self.share.start) as f64 / self.share.len().max(1) as f64;
        Ok(Portion { pieces, is_last: self.unread == self.share.end, done: Some(done) })
    }

    fn read_ahead(&self) {
        if let Bytes::InStream(held) = &self.bytes {
            held.source().stream().read_ahead();
        }
    }

    fn fill(&self, piece: Range<usize>, options: &ReadOptions, sink: &mut Sink) -> std::result::Result<(), Stop> {
        let mut start = piece.start;
        let mut slack = self.piece.div_ceil(PIECE_PER_SLACK);
        while start < piece.end {
            let length = piece.end - start;
            let taken = self.fill_from(&self.bytes.stretch(start, length + slack), length, options, sink);
            self.bytes.check().map_err(Stop::Fault)?;
            start += taken?;
            slack *= 4;
        }
        self.bytes.release(piece);
        Ok(())
    }

    fn is_share(&self) -> bool {
        self.origin == Origin::Unknown && self.front.is_none()
    }

    fn lines_before(&self) -> u64 {
        let length = self.share.start - self.body;
        if length == 0 {
            return 0;
        }
        count_line_ends(&self.bytes.stretch(self.body, length).bytes[..length]) as u64
    }
}

/// An index is a number, so 01 is 1.
fn drop_leading_zeros(index: &mut Cow<[u8]>) {
    let zeros = index.iter().take_while(|&&byte| byte == b'0' || byte == b'+').count();
    if (1..index.len()).contains(&zeros) {
        index.to_mut().drain(..zeros);
    }
}

impl Scan for Text<'_> {
    fn scan(&self, visit: &mut dyn FnMut(&dyn Row) -> bool) {
        self.bytes.walk(self.separator, self.scan_start, self.piece, |record, records, _| {
            let is_row = matches!(record, Record::Cells) && !self.repeats_header(records);
            let is_sound = is_row && self.check_form(records).is_ok();
            !is_sound || visit(&records.cells)
        });
    }

    fn rows_before(&self) -> usize {
        self.rows_before
    }
}

/// Every record of a small text, with its line.
pub(super) fn all_records(file: &str, text: &[u8]) -> Result<Vec<(u64, Vec<String>)>> {
    let Preview { separator, start: (start, mut line), .. } = Preview::detect(text, &ReadOptions::default());
    let mut records = Records::new(text, separator, start);
    let mut all = Vec::new();
    while records.position < text.len() {
        match records.advance() {
            Record::Cells => all.push((line, preview::texts(&records))),
            Record::Malformed(error) => return Err(error.at(format_args!("{}:{line}", for_terminal(file)))),
            Record::Blank | Record::Comment => {}
        }
        line += 1 + records.inner_lines;
    }
    Ok(all)
}
