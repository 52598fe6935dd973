//! The fast path for JSON Lines: one object a line, with known keys and values that need no unescaping.
//!
//! It takes a line only if the general reader would make exactly the same of it.

use std::ops::Range;

use crate::input::cells::has_doubtful_point;
use crate::input::search::{find_non_digit, find_stop};

/// Keys and values of up to this many bytes are compared and copied in one step, with the bytes that follow them.
const SHORT: usize = 32;

struct Column {
    /// With its quotes.
    key: Vec<u8>,
    /// Its first 16 bytes, and a mask for those that it has.
    start: [u128; 2],
    /// Whether a string such as "1.234" is left to the general reader.
    is_watched: bool,
}

impl Column {
    fn new((key, is_watched): (&str, bool)) -> Self {
        // A key that has to be escaped gets a spelling that no text has.
        let is_plain = !key.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\');
        let key = if is_plain { format!("\"{key}\"").into_bytes() } else { vec![0xff] };
        let start =
            key.iter().take(16).rfold([0; 2], |[word, mask], &byte| [word << 8 | u128::from(byte), mask << 8 | 0xff]);
        Self { key, start, is_watched }
    }

    #[inline(always)]
    fn starts(&self, text: &[u8]) -> bool {
        match text.first_chunk() {
            Some(word) if self.key.len() <= 16 => u128::from_le_bytes(*word) & self.start[1] == self.start[0],
            _ => text.starts_with(&self.key),
        }
    }
}

pub(super) struct Flat {
    columns: Vec<Column>,
    /// Whether a number such as 1.234 gets a further zero.
    pads: bool,
}

impl Flat {
    pub fn new<'a>(keys: impl Iterator<Item = (&'a str, bool)>, pads: bool) -> Self {
        Self { columns: keys.map(Column::new).collect(), pads }
    }

    /// Appends a row for each of the first lines that it can take, and returns their bytes and their number.
    pub fn convert(&self, text: &[u8], rows: &mut Vec<u8>) -> (usize, usize) {
        let mut cells = vec![0..0; self.columns.len()];
        let (mut at, mut lines) = (0, 0);
        while let Some((next, width)) = self.split(text, at, &mut cells) {
            for cell in &mut cells[..width] {
                let cell = std::mem::take(cell);
                let (value, end) = (&text[cell.clone()], rows.len() + cell.len());
                match text[cell.start..].first_chunk::<SHORT>() {
                    _ if value == b"null" => {}
                    Some(bytes) if value.len() <= SHORT => {
                        rows.extend_from_slice(bytes);
                        rows.truncate(end);
                    }
                    _ => rows.extend_from_slice(value),
                }
                if self.pads && str::from_utf8(value).is_ok_and(has_doubtful_point) {
                    rows.push(b'0');
                }
                rows.push(b',');
            }
            rows.pop();
            rows.push(b'\n');
            at = next;
            lines += 1;
        }
        (at, lines)
    }

    /// Sets the `cells` of the line at `start`. Returns where the next line starts, and how many cells there are.
    #[inline(always)]
    fn split(&self, text: &[u8], start: usize, cells: &mut [Range<usize>]) -> Option<(usize, usize)> {
        let mut at = after(text, start, b'{')?;
        let (mut column, mut width) = (0, 0);
        loop {
            at = skip_spaces(text, at);
            let has_key = |column: &usize| self.columns.get(*column).is_some_and(|column| column.starts(&text[at..]));
            // Keys nearly always come in the same order.
            if !has_key(&column) {
                column = (0..self.columns.len()).find(has_key)?;
            }
            at = skip_spaces(text, after(text, at + self.columns[column].key.len(), b':')?);
            let end = value_end(text, at)?;
            let is_doubtful = || str::from_utf8(&text[at + 1..end - 1]).is_ok_and(has_doubtful_point);
            if !cells[column].is_empty() || (self.columns[column].is_watched && text[at] == b'"' && is_doubtful()) {
                return None;
            }
            cells[column] = at..end;
            column += 1;
            width = width.max(column);
            at = skip_spaces(text, end);
            match text.get(at)? {
                b',' => at += 1,
                b'}' => break,
                _ => return None,
            }
        }
        at = skip_spaces(text, at + 1);
        at += usize::from(text.get(at) == Some(&b'\r'));
        (*text.get(at)? == b'\n').then_some((at + 1, width))
    }
}

#[inline(always)]
fn skip_spaces(text: &[u8], mut at: usize) -> usize {
    while text.get(at) == Some(&b' ') {
        at += 1;
    }
    at
}

/// The place after `byte`, if only spaces come before it.
#[inline(always)]
fn after(text: &[u8], at: usize, byte: u8) -> Option<usize> {
    let at = skip_spaces(text, at);
    (*text.get(at)? == byte).then_some(at + 1)
}

#[inline(always)]
fn value_end(text: &[u8], at: usize) -> Option<usize> {
    let word = |word: &[u8]| text[at..].starts_with(word).then_some(at + word.len());
    match text.get(at)? {
        b'"' => {
            let close = find_stop(text, at + 1, [b'"', b'\\'], b' ');
            (*text.get(close)? == b'"').then_some(close + 1)
        }
        b'n' => word(b"null"),
        b't' => word(b"true"),
        b'f' => word(b"false"),
        first => number_end(text, at + usize::from(*first == b'-')),
    }
}

/// For a number without its sign. An exponent is left where it is, so its line is declined.
#[inline(always)]
fn number_end(text: &[u8], start: usize) -> Option<usize> {
    let digits_end = |from: usize| Some(find_non_digit(text, from)).filter(|&end| end > from);
    let whole_end = digits_end(start)?;
    (text[start] != b'0' || whole_end == start + 1).then_some(())?;
    if text.get(whole_end) == Some(&b'.') { digits_end(whole_end + 1) } else { Some(whole_end) }
}
