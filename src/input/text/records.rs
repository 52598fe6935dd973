//! Splits delimited text into records and cells.

use std::borrow::Cow;

use crate::Error;
use crate::input::encoding::without_mark;
use crate::input::limits::{LONGEST_ROW, MOST_COLUMNS, row_too_long, too_many_columns};
use crate::input::search::find_stop;
use crate::parallel::cpu::{CACHE_LINE, prefetch, with_wide_vectors};

/// How many bytes ahead the text is requested while its lines are counted.
const COUNTED_AHEAD: usize = 4096;

/// As a separator, it stands for any run of spaces and tabs.
pub(super) const BLANKS: u8 = b' ';

pub(super) enum Record {
    Cells,
    /// Nothing but spaces and separators.
    Blank,
    /// The cells are not split.
    Comment,
    Malformed(Error),
}

pub(super) struct Records<'a> {
    text: &'a [u8],
    separator: u8,
    /// Where the next record starts.
    pub position: usize,
    /// The last record's cells, without quotes and without the ASCII spaces around them.
    pub cells: Vec<Cow<'a, [u8]>>,
    /// The line breaks inside the last record's cells.
    pub inner_lines: u64,
    /// Whether the last record has a quote that is still open at the end of the text.
    has_open_quote: bool,
}

/// The start of the line after the one that `from` is on.
pub(in crate::input) fn next_line(text: &[u8], from: usize) -> usize {
    match memchr::memchr2(b'\n', b'\r', &text[from..]).map(|offset| from + offset) {
        Some(end) => end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 },
        None => text.len(),
    }
}

/// LF, CRLF and CR each end one line.
pub(super) fn count_line_ends(text: &[u8]) -> usize {
    let [feeds, returns] = with_wide_vectors(
        #[inline(always)]
        || count_feeds_and_returns(text),
    );
    if feeds == 0 || returns == 0 {
        return feeds + returns;
    }
    // Sums of bytes vectorize well, and 128 of them cannot overflow.
    let pairs_in = |(block, next): (&[u8], &[u8])| {
        usize::from(
            block.iter().zip(next).map(|(&a, &b)| u8::from((a == b'\r') & (b == b'\n'))).fold(0, u8::wrapping_add),
        )
    };
    feeds + returns - text.chunks(128).zip(text[1..].chunks(128)).map(pairs_in).sum::<usize>()
}

/// In one pass, with a byte-sized counter for each lane of a vector.
#[inline(always)]
fn count_feeds_and_returns(text: &[u8]) -> [usize; 2] {
    const ENDS: [u8; 2] = *b"\n\r";
    let (lines, rest) = text.as_chunks::<CACHE_LINE>();
    let mut totals = ENDS.map(|end| rest.iter().filter(|&&byte| byte == end).count());
    for lines in lines.chunks(u8::MAX.into()) {
        let mut counts = [[0u8; CACHE_LINE]; 2];
        for line in lines {
            prefetch(line.as_ptr().wrapping_add(COUNTED_AHEAD));
            for (counts, end) in counts.iter_mut().zip(ENDS) {
                counts.iter_mut().zip(line).for_each(|(count, &byte)| *count += u8::from(byte == end));
            }
        }
        for (total, counts) in totals.iter_mut().zip(counts) {
            *total += counts.into_iter().map(usize::from).sum::<usize>();
        }
    }
    totals
}

impl<'a> Records<'a> {
    pub fn new(text: &'a [u8], separator: u8, position: usize) -> Self {
        Self { text, separator, position, cells: Vec::new(), inner_lines: 0, has_open_quote: false }
    }

    /// Whether the last record met the end of the text, so that more text could have changed it.
    pub fn ran_out(&self) -> bool {
        self.position == self.text.len() || self.has_open_quote
    }

    /// Reads the record at `position`, which must be before the end of the text.
    #[inline]
    pub fn advance(&mut self) -> Record {
        // Files joined with `cat` have byte-order marks in the middle.
        self.position = self.text.len() - without_mark(&self.text[self.position..]).len();
        if let [b'#' | b'%', ..] | [b'`', b'`', b'`', ..] = self.text[self.skip_blanks(self.text, self.position)..] {
            self.inner_lines = 0;
            self.has_open_quote = false;
            self.position = next_line(self.text, self.position);
            return Record::Comment;
        }
        self.split()
    }

    /// Like [`advance`](Self::advance), but takes nothing for a comment.
    #[inline]
    pub fn split(&mut self) -> Record {
        self.cells.clear();
        self.inner_lines = 0;
        self.has_open_quote = false;
        let text = &self.text[..self.text.len().min(self.position + LONGEST_ROW)];
        let mut at = self.skip_blanks(text, self.position);
        let fault = loop {
            if text.get(at) == Some(&b'"') {
                match self.quoted_cell(text, at) {
                    Ok(end) => at = end,
                    Err(error) => break Some(error),
                }
            } else {
                let end = self.cell_end(text, at);
                self.cells.push(Cow::Borrowed(text[at..end].trim_ascii_end()));
                at = self.skip_blanks(text, end);
            }
            match text.get(at) {
                None if text.len() < self.text.len() => break Some(row_too_long()),
                None | Some(b'\n' | b'\r') => break None,
                _ if self.cells.len() == MOST_COLUMNS => break Some(too_many_columns()),
                _ if self.separator == BLANKS => {}
                _ => at = self.skip_blanks(text, at + 1),
            }
        };
        self.position = if self.text.get(at) == Some(&b'\n') { at + 1 } else { next_line(self.text, at) };
        match fault {
            Some(error) => Record::Malformed(error),
            // 0x1a is the end-of-file mark of DOS.
            None if self.cells.iter().all(|cell| matches!(**cell, [] | [0x1a])) => Record::Blank,
            None => Record::Cells,
        }
    }

    #[inline(always)]
    fn cell_end(&self, text: &[u8], mut at: usize) -> usize {
        loop {
            at = find_stop(text, at, [self.separator], b'\r' + 1);
            if text.get(at).is_none_or(|&byte| self.ends_cell(byte)) {
                return at;
            }
            at += 1;
        }
    }

    #[inline]
    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.separator
            || (byte <= b'\r' && (matches!(byte, b'\n' | b'\r') || (byte == b'\t' && self.separator == BLANKS)))
    }

    #[inline]
    fn skip_blanks(&self, text: &[u8], mut at: usize) -> usize {
        while text.get(at).is_some_and(|&byte| byte == b' ' || (byte == b'\t' && self.separator != b'\t')) {
            at += 1;
        }
        at
    }

    /// Adds the cell whose opening quote is at `open`, and returns the place of what follows it.
    fn quoted_cell(&mut self, text: &'a [u8], open: usize) -> Result<usize, Error> {
        let fault = |cause: &str| {
            Error::data(format!("column {} {cause}", self.cells.len() + 1))
                .with_help("put the whole cell in quotes, and double each quote inside it")
        };
        let mut close = open + 1;
        let mut has_doubled = false;
        loop {
            close += match memchr::memchr(b'"', &text[close..]) {
                Some(offset) => offset,
                None if text.len() < self.text.len() => {
                    return Err(row_too_long().with_help("look for a quote that is never closed"));
                }
                None => {
                    let error = fault("opens a quote that is never closed");
                    self.has_open_quote = true;
                    return Err(error);
                }
            };
            if text.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
            has_doubled = true;
        }
        let end = self.skip_blanks(text, close + 1);
        let is_apart = self.separator == BLANKS && end > close + 1;
        if !is_apart && text.get(end).is_some_and(|&byte| !self.ends_cell(byte)) {
            return Err(fault("has text after its closing quote"));
        }
        let inside = &text[open + 1..close];
        if inside.iter().fold(false, |any, &byte| any | (byte <= b'\r')) {
            self.inner_lines += count_line_ends(inside) as u64;
        }
        let mut cell = Cow::Borrowed(inside.trim_ascii());
        if has_doubled {
            let mut is_second = true;
            cell.to_mut().retain(|&byte| {
                is_second ^= byte == b'"';
                byte != b'"' || is_second
            });
        }
        self.cells.push(cell);
        Ok(end)
    }
}
