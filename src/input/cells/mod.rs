//! What the cells of a row mean, whatever format they came from.

mod advice;
mod ambiguity;
mod date;
mod decoder;
mod fields;
mod filter;
mod known_labels;
mod number;
mod place;
mod sides;
mod winner;
mod words;

pub(super) use sides::{LOST, WON};
use std::borrow::Cow;

pub(super) use ambiguity::Ambiguities;
pub use date::parse_duration_days;
pub(super) use date::{is_date, plain_date, read_date, spell_day};
pub(super) use decoder::{Decoded, Decoder, Fault, Values};
pub(super) use filter::Filter;
pub(crate) use number::parse_number;
pub(super) use number::{Number, Point, has_doubtful_point, is_number, is_score_pair, plain_number, read_number};
pub(super) use place::ordinal;
pub(super) use winner::{is_chess_result, is_draw, is_odd_chess_result, is_winner_label, says_draw};
pub(super) use words::{Venue, is_missing, is_no_result_mark, is_unplayed, read_truth, split_versus};

use super::encoding::decode;

/// One value. Text comes without the ASCII spaces around it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cell<'a> {
    Text(&'a [u8]),
    Integer(i64),
    /// NaN is a missing value.
    Float(f64),
    /// Days since 1970-01-01; NaN is a missing value.
    Day(f64),
}

/// Room to spell a number.
pub(super) type NumberBuffer = [u8; 32];

impl<'a> Cell<'a> {
    /// The cell as text. A whole number has no point, so that the id 7.0 in a column of floats is the item 7.
    #[inline]
    pub fn spell<'b>(self, buffer: &'b mut NumberBuffer) -> &'b [u8]
    where
        'a: 'b,
    {
        let mut keep = |text: &str| {
            buffer[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        };
        let length = match self {
            Self::Text(text) => return text,
            Self::Integer(value) => keep(itoa::Buffer::new().format(value)),
            Self::Float(value) | Self::Day(value) if value.is_nan() => 0,
            Self::Day(day) if let Some(date) = spell_day(day) => keep(&date),
            Self::Float(value) | Self::Day(value) if value == value as i64 as f64 => {
                keep(itoa::Buffer::new().format(value as i64))
            }
            Self::Float(value) | Self::Day(value) => keep(zmij::Buffer::new().format(value)),
        };
        &buffer[..length]
    }

    pub fn text(self) -> Cow<'a, str> {
        match self {
            Self::Text(text) => decode(text),
            _ => Cow::Owned(decode(self.spell(&mut NumberBuffer::default())).into_owned()),
        }
    }
}

pub(super) trait Row {
    fn cell(&self, column: usize) -> Cell<'_>;
}

impl Row for &dyn Row {
    fn cell(&self, column: usize) -> Cell<'_> {
        (**self).cell(column)
    }
}

/// A short row has empty cells at its end.
impl Row for Vec<Cow<'_, [u8]>> {
    #[inline]
    fn cell(&self, column: usize) -> Cell<'_> {
        Cell::Text(self.get(column).map_or(&[], |cell| cell))
    }
}

/// All rows of a table, for the questions that one cell cannot answer.
pub(super) trait Scan: Sync {
    /// Visits the rows in order, while `visit` returns true.
    fn scan(&self, visit: &mut dyn FnMut(&dyn Row) -> bool);

    /// The first rows, which a stream has read and forgotten. None had a fault that ends the reading, nor a vote.
    fn rows_before(&self) -> usize {
        0
    }
}
