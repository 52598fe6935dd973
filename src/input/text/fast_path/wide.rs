//! The fast path's loops over lines on a processor with wide vectors.

use std::cell::LazyCell;
use std::ops::Range;

use super::columns::{Columns, GROWTH};
use super::kernels::{BLOCK, Kernels, LANES, Points};
use super::lanes::{Signed, nonzero_lanes, places_in_both};
use super::numbered::{Batch, Ending, LINES};
use super::{Numbered, Shape, wide_decimal};
use crate::input::gather::Sink;

/// With more short decimals than this in a batch, the next ones read them in their lanes.
const FEW_DECIMALS: usize = 16;

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn run_columns(columns: &mut Columns, text: &[u8], at: usize, end: usize, sink: &mut Sink) -> usize {
    columns.run(text, at, end, sink, Wide)
}

/// Only [`run_columns`] makes one, so it proves that the processor has those features.
#[derive(Clone, Copy)]
struct Wide;

impl Kernels for Wide {
    #[inline(always)]
    fn places_of(self, block: &[u8; BLOCK], byte: u8) -> u64 {
        // SAFETY: the processor has the features.
        unsafe { places_in_both(byte, bytemuck::pod_read_unaligned(block)) }
    }

    #[inline(always)]
    fn short_numbers(self, words: [u64; LANES], lengths: [u64; LANES], points: Points) -> ([f64; LANES], u32) {
        // SAFETY: the processor has the features.
        unsafe {
            let cells = Signed::new(bytemuck::cast(words), bytemuck::cast(lengths));
            let (values, faults) =
                if points == Points::None { cells.whole() } else { cells.decimal(points == Points::All) };
            (values, nonzero_lanes(faults))
        }
    }

    #[inline(always)]
    fn decimal(self, text: &[u8], cell: Range<usize>) -> Option<(f64, bool)> {
        // SAFETY: the processor has the features.
        unsafe { wide_decimal::read(text, cell) }.map(|decimal| (decimal.value, decimal.could_be_thousands))
    }
}

impl Numbered<'_> {
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn batches(&self, batch: &mut Batch, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        let mut wanted = 1;
        loop {
            let read = batch.read(text, at..end, wanted, sink.room());
            let keyed = sink.count_keyed(read, self.largest_index.map_or(0..=u64::MAX, |largest| 1..=largest));
            let mut weight = None;
            let rows = self.finish_lines(batch, text, &mut sink.room().margin[..keyed], &mut weight);
            sink.put_weights(rows, weight.as_ref().map(|weight| &weight[..rows]));
            sink.keep_keyed(rows);
            at = batch.start(rows);
            if rows < wanted {
                return at;
            }
            wanted = LINES.min(GROWTH * wanted);
        }
    }

    /// Reads the numbers that the batch left, and returns how many lines from the first on are then complete.
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn finish_lines(
        &self,
        batch: &mut Batch,
        text: &[u8],
        margin: &mut [f64],
        weight: &mut Option<[f64; LINES]>,
    ) -> usize {
        let lines = margin.len();
        let is_point_settled = LazyCell::new(|| self.decoder.is_point_settled());
        // Once it is known, no branch depends on the digits.
        let is_plain = |could_be_thousands: bool| match LazyCell::get(&is_point_settled) {
            Some(&is_settled) => is_settled | !could_be_thousands,
            None => !could_be_thousands || *is_point_settled,
        };
        let mut short_decimals = 0;
        for row in batch.unfinished().take_while(|&row| row < lines) {
            let start = batch.start(row);
            let rest = batch.rest(row);
            if self.shape == Shape::Margin
                && let Some(decimal) = wide_decimal::read(text, start + rest.start + 1..start + rest.end)
                && is_plain(decimal.could_be_thousands)
            {
                margin[row] = decimal.value;
                short_decimals += usize::from(rest.len() <= 1 + size_of::<u64>());
                continue;
            }
            let read = text[start..].first_chunk().and_then(|line| self.rest(line, rest.start));
            let Some((values, _)) = read.filter(|&(_, length)| start + length == batch.start(row + 1)) else {
                return row;
            };
            margin[row] = values.margin;
            if values.weight != 1.0 {
                weight.get_or_insert([1.0; LINES])[row] = values.weight;
            }
        }
        if short_decimals > FEW_DECIMALS {
            batch.ending = Ending::DecimalMargin { is_point_settled: LazyCell::get(&is_point_settled) == Some(&true) };
        }
        lines
    }
}
