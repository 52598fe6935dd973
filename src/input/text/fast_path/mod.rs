//! The fast paths for the commonest lines.
//!
//! They work on many bytes at a time, and take a line only if the general reader would make exactly the same of it.
//! One is for two whole ids and up to two numbers. The other, in `columns`, is for names and any order of columns.

mod columns;
mod decimal;
mod grid;
mod kernels;
#[cfg(target_arch = "x86_64")]
mod lanes;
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
use crate::input::search::digits;
#[cfg(target_arch = "x86_64")]
use crate::parallel::cpu::has_wide_vectors;
use columns::Columns;
use decimal::with_fraction;
#[cfg(target_arch = "x86_64")]
use numbered::{Batch, Ending};
use window::Window;

/// The bytes that are read line by line before batches are tried again.
const SINGLY: usize = 256;

/// What follows the two ids.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Wins,
    CountedWins,
    Margin,
    WeightedMargin,
    Scores,
}

impl Shape {
    fn of(layout: &Layout, separator: u8) -> Option<Self> {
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

/// Which fast paths a text may use. Tests hold each against the general reader.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(any(test, fuzzing)), allow(dead_code))]
pub(super) enum Paths {
    None,
    Portable,
    All,
}

pub(super) struct FastPath<'a> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    paths: Paths,
    numbered: Option<Numbered<'a>>,
    columns: Option<Columns<'a>>,
}

impl<'a> FastPath<'a> {
    /// For reading the `text`. If `largest_index` is set, items must be numbers from 1 to it.
    pub fn new(paths: Paths, text: &[u8], separator: u8, decoder: &'a Decoder<'a>, largest_index: Option<u64>) -> Self {
        // The lines of ids hear no votes, so they leave a text that may hold the first.
        let may_vote = || decoder.awaits_decimal_vote() && memchr::memchr(b'.', text).is_some();
        let shape = Shape::of(decoder.layout, separator).filter(|_| !may_vote());
        Self {
            paths,
            numbered: shape.map(|shape| Numbered::new(shape, separator, decoder, largest_index)),
            columns: Columns::suit(decoder.layout, separator).then(|| Columns::new(decoder, separator)),
        }
    }

    /// Takes lines from `at` on while they start before `end`, and returns the start of the first that it leaves.
    pub fn run(&mut self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        if let Some(numbered) = &mut self.numbered {
            at = numbered.lines(text, at, end, sink);
        }
        match &mut self.columns {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the processor has these features.
            Some(columns) if self.paths == Paths::All && has_wide_vectors() => unsafe {
                wide::run_columns(columns, text, at, end, sink)
            },
            Some(columns) => columns.run(text, at, end, sink, kernels::Portable),
            None => at,
        }
    }
}

/// Reads lines that start with two whole ids.
struct Numbered<'a> {
    shape: Shape,
    separator: u8,
    decoder: &'a Decoder<'a>,
    largest_index: Option<u64>,
    #[cfg(target_arch = "x86_64")]
    batch: Option<Box<Batch>>,
}

impl<'a> Numbered<'a> {
    fn new(shape: Shape, separator: u8, decoder: &'a Decoder<'a>, largest_index: Option<u64>) -> Self {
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

    fn lines(&mut self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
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

    /// The numbers after the second id, and the length of the line.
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
                    (other, at) if self.shape == Shape::Scores => (
                        ((one - other).is_finite() && (one, other) != (-1.0, -1.0))
                            .then(|| Values::new(one - other, 1.0))?,
                        at,
                    ),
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

/// A whole number without leading zeros, and the place after it.
#[inline(always)]
fn id(line: &Window, at: usize) -> Option<(u64, usize)> {
    let word = word(line, at)?;
    let (value, length) = digits(word);
    (length == 1 || length > 1 && word as u8 != b'0').then_some((value, at + length))
}
