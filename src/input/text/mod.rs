//! Delimited text, which JSON, Matrix Market and workbooks also pass through.

#[cfg(any(test, fuzzing))]
pub mod agreement;
mod bytes;
mod cross;
mod fast_path;
mod head;
mod open;
mod preview;
mod records;

use std::borrow::Cow;
use std::ops::Range;

use self::bytes::{Bytes, Stretch};
use self::fast_path::{FastPath, Shape};
pub(super) use self::open::open_cross_table;
use self::preview::Preview;
pub(super) use self::records::next_line;
use self::records::{Record, Records, count_line_ends};
use super::ReadOptions;
use super::cells::{Decoded, Decoder, Row, Scan, is_number};
use super::encoding::decode;
use super::gather::{Sink, Stop, Table, TableInfo};
use crate::comparisons::{for_terminal, quoted};
use crate::{Error, Result};

/// Small enough to stay in the cache between the passes that count its lines, where line ends are mixed.
const PIECE: usize = 256 << 10;

/// A piece of a file is read with this fraction of a piece more, since the fast path looks beyond a line's end.
const PIECE_PER_SLACK: usize = 1024;

/// The least memory that a row takes once it is read: two ids and a margin.
const ROW_BYTES: usize = 16;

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
    piece: usize,
    shape: Option<Shape>,
    /// Whether cells may start with [`FLAW`].
    has_flaws: bool,
}

impl Text<'_> {
    #[cfg(feature = "excel")]
    pub fn expect_flaws(&mut self) {
        self.has_flaws = true;
        self.shape = None;
    }

    /// Keeps only the lines that start in one of `parts` equal stretches of the rows, if the file is read as it stands.
    pub fn keep_share(&mut self, part: usize, parts: usize) -> bool {
        if self.origin != Origin::Unknown {
            return false;
        }
        let border =
            |part: usize| match ((self.bytes.len() - self.body) as u128 * part as u128 / parts as u128) as usize {
                0 => self.body,
                offset => self.bytes.next_line(self.body + offset - 1),
            };
        self.share = border(part)..border(part + 1);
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
        layout.used_columns().all(repeats) && has_words()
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

    /// The first place from `goal` on at which a record starts, given that one does at `start`.
    fn record_border(&self, start: usize, goal: usize) -> usize {
        let mut border = start;
        self.bytes.walk(self.separator, start, self.piece, |_, _, next| {
            border = next;
            border < goal
        });
        border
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
        let decoder = Decoder { layout: &self.info.layout, options, ambiguities: &self.info.ambiguities, table: self };
        let mut fast_path = self.shape.map(|shape| FastPath::new(shape, self.separator, decoder, self.largest_index()));
        let mut records = Records::new(text, self.separator, 0);
        loop {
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

    fn pieces(&self, exact: bool) -> Vec<Range<usize>> {
        let mut pieces = Vec::new();
        let mut start = self.share.start;
        while start < self.share.end {
            let goal = self.share.end.min(start + self.piece);
            let end = if exact { self.record_border(start, goal) } else { self.bytes.next_line(goal - 1) };
            pieces.push(start..end.min(self.share.end));
            start = end;
        }
        pieces
    }

    fn capacity(&self, piece: Range<usize>) -> usize {
        let stretch = self.bytes.stretch(piece.start, piece.len());
        let text = &stretch.bytes[..piece.len()];
        let lines = count_line_ends(text) + usize::from(!matches!(text.last(), Some(b'\n' | b'\r')));
        // The rows will need as much memory as this front part of the text, so it stays mapped for the next pass.
        let front = self.bytes.len() as f64 * (ROW_BYTES * lines) as f64 / text.len() as f64;
        if piece.end as f64 > front {
            self.bytes.release(piece);
        }
        // The shortest row is "a,b" and a line end; the last may be cut by the border.
        lines.min(text.len() / 4 + 1)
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
        self.origin == Origin::Unknown
    }

    fn lines_before(&self) -> u64 {
        let length = self.share.start - self.body;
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
        self.bytes.walk(self.separator, self.body, self.piece, |record, records, _| {
            let is_row = matches!(record, Record::Cells) && !self.repeats_header(records);
            let is_sound = is_row && self.check_form(records).is_ok();
            !is_sound || visit(&records.cells)
        });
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
