//! The fast path for the commonest lines: two names, then up to two plain numbers.
//!
//! It works on eight bytes at a time, and takes a line only if the general reader would make exactly the same of it.

use std::ops::Range;

use super::decimal::{HIGH_BITS, ONES, digits, with_fraction};
#[cfg(target_arch = "x86_64")]
use super::numbered::{Batch, LINES};
use crate::input::cells::{Decoder, Values};
use crate::input::gather::Sink;
use crate::input::layout::{Layout, Reading};

/// A line is read through a window of this size, which spares most bounds checks.
const WINDOW: usize = 256 + 8;
pub(super) type Window = [u8; WINDOW];

/// The bytes that are read line by line before batches are tried again.
const SINGLY: usize = 256;

/// What follows the two names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Wins,
    CountedWins,
    Margin,
    WeightedMargin,
    Scores,
}

impl Shape {
    pub fn of(layout: &Layout, separator: u8) -> Option<Self> {
        let is_simple = layout.items == [0, 1] && layout.used_columns().count() == layout.header.len();
        if !is_simple || !b",;|\t ".contains(&separator) {
            return None;
        }
        match (layout.reading, layout.weight, layout.header.len()) {
            (Reading::FirstWins, None, 2) => Some(Self::Wins),
            (Reading::FirstWins, Some(2), 3) => Some(Self::CountedWins),
            (Reading::Margin(2), None, 3) => Some(Self::Margin),
            (Reading::Margin(2), Some(3), 4) => Some(Self::WeightedMargin),
            (Reading::Scores([2, 3]), None, 4) => Some(Self::Scores),
            _ => None,
        }
    }
}

pub(super) struct Lane<'a> {
    shape: Shape,
    separator: u8,
    decoder: Decoder<'a>,
    /// If set, items must be numbers from 1 to this.
    largest_index: Option<u64>,
    #[cfg(target_arch = "x86_64")]
    batch: Option<Box<Batch>>,
}

/// The last line up to its first separator. Files are often grouped by their first name, which spares its lookup.
struct Opening {
    words: [u64; 4],
    mask: [u64; 4],
    name: Range<usize>,
    end: usize,
}

impl Opening {
    /// No line starts so.
    const NONE: Self = Self { words: [1; 4], mask: [0; 4], name: 0..0, end: 0 };

    /// The first name has `length` bytes, and the separator is at `end`.
    #[inline(always)]
    fn of(line: &Window, length: usize, end: usize) -> Self {
        const MASKS: [[u8; 32]; 2] = [[0xff; 32], [0; 32]];
        let Some(from) = 31usize.checked_sub(end) else { return Self::NONE };
        let (mask, words, quote) = (front(&MASKS.as_flattened()[from..]), front(line), (end - length) / 2);
        Self { words: std::array::from_fn(|k| words[k] & mask[k]), mask, name: quote..quote + length, end }
    }

    #[inline(always)]
    fn starts(&self, line: &Window) -> bool {
        let words = front(line);
        (0..4).fold(0, |differs, k| differs | (words[k] & self.mask[k]) ^ self.words[k]) == 0
    }
}

#[inline(always)]
fn front(bytes: &[u8]) -> [u64; 4] {
    bytemuck::pod_read_unaligned(&bytes[..32])
}

impl<'a> Lane<'a> {
    pub fn new(shape: Shape, separator: u8, decoder: Decoder<'a>, largest_index: Option<u64>) -> Self {
        Self {
            shape,
            separator,
            decoder,
            largest_index,
            #[cfg(target_arch = "x86_64")]
            batch: Batch::new(),
        }
    }

    /// Takes lines from `at` on while they start before `end`, and returns the start of the first that it leaves.
    pub fn run(&mut self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        loop {
            let before = at;
            at = self.numbered_lines(text, at, end, sink);
            if self.largest_index.is_none() {
                let mut opening = Opening::NONE;
                at = self.repeat(text, at, end, |line| self.named_line(line, &mut opening, sink));
            }
            if at == before {
                return at;
            }
        }
    }

    fn numbered_lines(&mut self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        loop {
            let before = at;
            #[cfg(target_arch = "x86_64")]
            if let Some(mut batch) = self.batch.take() {
                at = self.batches(&mut batch, text, at, end, sink);
                self.batch = Some(batch);
            }
            at = self.repeat(text, at, end.min(at + SINGLY), |line| self.numbered_line(line, sink));
            if at == before {
                return at;
            }
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(never)]
    fn batches(&self, batch: &mut Batch, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        // Batches start small, so that little is wasted where few lines in a row are plain.
        let (mut wanted, mut weight) = (1, None);
        loop {
            let mut rows = batch.read(text, at..end, wanted, self.separator, self.shape == Shape::Margin);
            let allowed = self.largest_index.map_or(0..=u64::MAX, |largest| 1..=largest);
            rows = sink.count_keyed([&batch.items[0][..rows], &batch.items[1][..rows]], allowed);
            let mut next = 0;
            while let Some(line) = batch.unfinished(next).filter(|line| usize::from(line.row) < rows) {
                let row = usize::from(line.row);
                let (start, stop) = (batch.starts[row], batch.starts[row + 1]);
                let read = text[start..].first_chunk().and_then(|window| self.rest(window, line.rest.into()));
                match read.filter(|&(_, length)| start + length == stop) {
                    Some((values, _)) => {
                        batch.margin[row] = values.margin;
                        if values.weight != 1.0 || weight.is_some() {
                            weight.get_or_insert([1.0; LINES])[row] = values.weight;
                        }
                    }
                    None => rows = row,
                }
                next += 1;
            }
            let items = [&batch.items[0][..rows], &batch.items[1][..rows]];
            sink.keep_keyed(items, &batch.margin[..rows], weight.as_ref().map(|weight| &weight[..rows]));
            at = batch.starts[rows];
            if rows < wanted {
                return at;
            }
            wanted = LINES.min(4 * wanted);
        }
    }

    #[inline(never)]
    fn repeat(&self, text: &[u8], mut at: usize, end: usize, mut take: impl FnMut(&Window) -> Option<usize>) -> usize {
        while at < end
            && let Some(length) = text[at..].first_chunk().and_then(&mut take)
        {
            at += length;
        }
        at
    }

    #[inline(always)]
    fn numbered_line(&self, line: &Window, sink: &mut Sink) -> Option<usize> {
        let (first, at) = id(line, 0)?;
        (line[at] == self.separator).then_some(())?;
        let (second, at) = id(line, at + 1)?;
        let (values, length) = self.rest(line, at)?;
        let (least, most) = (first.min(second), first.max(second));
        let in_range = self.largest_index.is_none_or(|largest| least > 0 && most <= largest);
        (first != second && sink.is_key(most) && in_range).then(|| {
            sink.put_key(0, first as u32);
            sink.put_key(1, second as u32);
            sink.keep(values);
            length
        })
    }

    #[inline(always)]
    fn named_line(&self, line: &Window, opening: &mut Opening, sink: &mut Sink) -> Option<usize> {
        let is_repeat = opening.starts(line);
        let (first, at) = if is_repeat { (&line[opening.name.clone()], opening.end) } else { self.name(line, 0)? };
        (line[at] == self.separator && !matches!(line[0], b'#' | b'%' | b'`')).then_some(())?;
        let (second, at) = self.name(line, at + 1)?;
        let (values, length) = self.rest(line, at)?;
        let could_be_header = self.shape == Shape::Wins && first == self.decoder.layout.header[0].as_bytes();
        let differ = first.last() != second.last() || first != second;
        (differ && !could_be_header).then(|| {
            if is_repeat {
                sink.repeat_first();
            } else {
                sink.put_name(0, first);
                *opening = Opening::of(line, first.len(), at);
            }
            sink.put_name(1, second);
            sink.keep(values);
            length
        })
    }

    /// A name that needs no trimming or unescaping, and the place after it.
    #[inline(always)]
    fn name<'w>(&self, line: &'w Window, at: usize) -> Option<(&'w [u8], usize)> {
        let is_quoted = *line.get(at)? == b'"';
        let start = at + usize::from(is_quoted);
        let stop = if is_quoted { b'"' } else { self.separator };
        let mut end = start;
        loop {
            let word = word(line, end)?;
            let stops = below(word, 0x20) | below(word ^ (ONES * u64::from(stop)), 1);
            if stops != 0 {
                end += stops.trailing_zeros() as usize / 8;
                break;
            }
            end += 8;
        }
        let name = &line[start..end];
        // These bytes start the Unicode spaces and the byte-order mark.
        let is_padded = matches!(
            name,
            [] | [b' ', ..]
                | [.., b' ']
                | [0x85 | 0xa0, ..]
                | [0xc2, ..]
                | [0xe1, 0x9a, ..]
                | [0xe2 | 0xe3, 0x80 | 0x81, 0x80..=0xaf, ..]
                | [0xef, 0xbb, ..]
        );
        let next = end + usize::from(is_quoted);
        (!is_padded && (!is_quoted || line[end] == b'"') && next < WINDOW).then_some((name, next))
    }

    /// The numbers after the second name, and the length of the line.
    #[inline(always)]
    fn rest(&self, line: &Window, at: usize) -> Option<(Values, usize)> {
        let (values, at) = if self.shape == Shape::Wins {
            (Values::new(1.0, 1.0), at)
        } else {
            let (one, at) = self.number(line, at)?;
            match self.shape {
                Shape::Margin => (Values::new(one, 1.0), at),
                Shape::CountedWins => ((one > 0.0).then(|| Values::new(1.0, one))?, at),
                _ => match self.number(line, at)? {
                    (other, at) if self.shape == Shape::Scores => {
                        ((one - other).is_finite().then(|| Values::new(one - other, 1.0))?, at)
                    }
                    (weight, at) => ((weight > 0.0).then(|| Values::new(one, weight))?, at),
                },
            }
        };
        match line.get(at..at + 2)? {
            [b'\n', _] => Some((values, at + 1)),
            b"\r\n" => Some((values, at + 2)),
            [b'\r', _] => Some((values, at + 1)),
            _ => None,
        }
    }

    /// The finite number after the separator at `at`, and the place after it.
    #[inline(always)]
    fn number(&self, line: &Window, at: usize) -> Option<(f64, usize)> {
        (*line.get(at)? == self.separator).then_some(())?;
        let is_negative = *line.get(at + 1)? == b'-';
        let start = at + 1 + usize::from(is_negative);
        let (whole, length) = Some(digits(word(line, start)?)).filter(|&(_, length)| length > 0)?;
        let end = start + length;
        let next = *line.get(end)?;
        if next <= b'\r' || next == self.separator {
            let sign = -i64::from(is_negative);
            return Some((((whole as i64 ^ sign) - sign) as f64, end));
        }
        let quick = if next == b'.' { with_fraction(whole, length, &line[end + 1..]) } else { None };
        let (size, used) = match quick {
            Some((size, places)) => (size, length + 1 + places),
            None => fast_float2::parse_partial::<f64, _>(&line[start..]).ok()?,
        };
        let could_be_thousands = used == length + 4 && length <= 3 && next == b'.' && line[start] != b'0';
        let is_plain = size.is_finite() && (!could_be_thousands || self.point_is_decimal(&line[end + 1..start + used]));
        is_plain.then_some((f64::from_bits(size.to_bits() | u64::from(is_negative) << 63), start + used))
    }

    fn point_is_decimal(&self, fraction: &[u8]) -> bool {
        !fraction.iter().all(u8::is_ascii_digit) || self.decoder.is_point_settled()
    }
}

#[inline(always)]
fn word(line: &Window, at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*line.get(at..)?.first_chunk()?))
}

/// A high bit in the first byte that is below `limit`; later bytes may be marked wrongly.
#[inline(always)]
fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & HIGH_BITS
}

/// A whole number without leading zeros, and the place after it.
#[inline(always)]
fn id(line: &Window, at: usize) -> Option<(u64, usize)> {
    let word = word(line, at)?;
    let (value, length) = digits(word);
    (length == 1 || length > 1 && word as u8 != b'0').then_some((value, at + length))
}
