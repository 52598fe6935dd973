//! The fast path for the commonest lines: two names, then up to two plain numbers.
//!
//! It works on many bytes at a time, and takes a line only if the general reader would make exactly the same of it.

mod decimal;
#[cfg(target_arch = "x86_64")]
mod lanes;
#[cfg(target_arch = "x86_64")]
mod named;
#[cfg(target_arch = "x86_64")]
mod numbered;
#[cfg(target_arch = "x86_64")]
mod wide;
#[cfg(target_arch = "x86_64")]
mod wide_decimal;
mod window;

use crate::input::cells::{Decoder, Values};
use crate::input::gather::Sink;
use crate::input::layout::{Layout, Reading};
#[cfg(target_arch = "x86_64")]
use crate::parallel::cpu::has_wide_vectors;
use decimal::{HIGH_BITS, ONES, digits, with_fraction};
#[cfg(target_arch = "x86_64")]
use numbered::{Batch, Ending};
use window::{WINDOW, Window};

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
        let is_simple =
            layout.items == [0, 1] && !layout.has_extras() && layout.used_columns().count() == layout.header.len();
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

pub(super) struct FastPath<'a> {
    shape: Shape,
    separator: u8,
    decoder: Decoder<'a>,
    /// If set, items must be numbers from 1 to this.
    largest_index: Option<u64>,
    #[cfg(target_arch = "x86_64")]
    batch: Option<Box<Batch>>,
}

impl<'a> FastPath<'a> {
    pub fn new(shape: Shape, separator: u8, decoder: Decoder<'a>, largest_index: Option<u64>) -> Self {
        Self {
            shape,
            separator,
            decoder,
            largest_index,
            #[cfg(target_arch = "x86_64")]
            batch: Batch::new(
                separator,
                match shape {
                    Shape::Wins => Ending::Win,
                    Shape::Margin => Ending::WholeMargin,
                    _ => Ending::Other,
                },
            ),
        }
    }

    /// Takes lines from `at` on while they start before `end`, and returns the start of the first that it leaves.
    pub fn run(&mut self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        loop {
            let before = at;
            at = self.numbered_lines(text, at, end, sink);
            if self.largest_index.is_none() {
                at = self.named_lines(text, at, end, sink);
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
                // SAFETY: a batch exists only if the processor has these features.
                at = unsafe { self.batches(&mut batch, text, at, end, sink) };
                self.batch = Some(batch);
            }
            at = self.repeat(text, at, end.min(at + SINGLY), |line| self.numbered_line(line, sink));
            if at == before {
                return at;
            }
        }
    }

    fn named_lines(&self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        loop {
            let before = at;
            #[cfg(target_arch = "x86_64")]
            if has_wide_vectors() {
                // SAFETY: the processor has these features.
                at = unsafe { self.short_named_lines(text, at, end, sink) };
            }
            at = self.repeat(text, at, end.min(at + SINGLY), |line| self.named_line(line, sink));
            if at == before {
                return at;
            }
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
    fn named_line(&self, line: &Window, sink: &mut Sink) -> Option<usize> {
        let (first, at) = self.name(line, 0)?;
        (line[at] == self.separator).then_some(())?;
        let (second, at) = self.name(line, at + 1)?;
        let (values, length) = self.rest(line, at)?;
        (self.are_plain(line, first, second) && first != second).then(|| {
            sink.put_name(0, first);
            sink.put_name(1, second);
            sink.keep(values);
            length
        })
    }

    /// Whether the names need no trimming, and their line is neither a comment nor perhaps a second header.
    #[inline(always)]
    fn are_plain(&self, line: &Window, first: &[u8], second: &[u8]) -> bool {
        let could_be_header = self.shape == Shape::Wins && first == self.decoder.layout.header[0].as_bytes();
        !(could_be_header || matches!(line[0], b'#' | b'%' | b'`') || is_padded(first) || is_padded(second))
    }

    /// A name that needs no unescaping, and the place after it.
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
        let next = end + usize::from(is_quoted);
        ((!is_quoted || line[end] == b'"') && next < WINDOW).then_some((&line[start..end], next))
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
fn is_padded(name: &[u8]) -> bool {
    match name {
        [] | [.., b' '] => true,
        [b'!'..=b'~', ..] => false,
        // These bytes start the Unicode spaces and the byte-order mark.
        [b' ' | 0x85 | 0xa0 | 0xc2, ..] | [0xe1, 0x9a, ..] | [0xef, 0xbb, ..] => true,
        _ => matches!(name, [0xe2 | 0xe3, 0x80 | 0x81, 0x80..=0xaf, ..]),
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
