//! The fast path's loops over lines on a processor with wide vectors.

use std::cell::LazyCell;

use super::named::{self, Cuts};
use super::numbered::{Batch, Ending, LINES};
use super::window::Window;
use super::{FastPath, Shape, wide_decimal};
use crate::input::gather::{ShortName, Sink};
use crate::parallel::cpu::prefetch;

/// How many bytes ahead the text is requested, since the processor stops at every page.
const AHEAD: usize = 1024;

/// Batches start at one line and grow by this factor, so that little is wasted where few lines in a row are plain.
const GROWTH: usize = 4;

/// With more short decimals than this in a batch, the next ones read them in their lanes.
const FEW_DECIMALS: usize = 16;

impl FastPath<'_> {
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn batches(&self, batch: &mut Batch, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        let mut wanted = 1;
        loop {
            let read = batch.read(text, at..end, wanted, sink.room());
            let keyed = sink.count_keyed(read, self.largest_index.map_or(0..=u64::MAX, |largest| 1..=largest));
            let mut weight = None;
            let rows = self.finish_lines(batch, text, &mut sink.room().margin[..keyed], &mut weight);
            sink.keep_keyed(rows, weight.as_ref().map(|weight| &weight[..rows]));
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

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    pub(super) fn short_named_lines(&self, text: &[u8], mut at: usize, end: usize, sink: &mut Sink) -> usize {
        let mut above = ShortName::default();
        while at < end {
            let Some(line): Option<&Window> = text[at..].first_chunk() else { break };
            prefetch(line.as_ptr().wrapping_add(AHEAD));
            let cuts = line.first_chunk().and_then(|front| named::cut(front, self.separator));
            let Some(Cuts { names: [a, b], rest, length }) = cuts else { break };
            let (first, second) = (&line[a.clone()], &line[b.clone()]);
            let Some((values, _)) = self.rest(line, rest).filter(|read| read.1 == length) else { break };
            if !self.are_plain(line, first, second) {
                break;
            }
            match (ShortName::within(line, a), ShortName::within(line, b)) {
                (Some(first), Some(second)) if first != second => {
                    // Files are often grouped by their first name, which spares its lookup.
                    if first == above {
                        sink.repeat_first();
                    } else {
                        sink.put_short_name(0, first);
                        above = first;
                    }
                    sink.put_short_name(1, second);
                }
                _ if first == second => break,
                _ => {
                    sink.put_name(0, first);
                    sink.put_name(1, second);
                    above = ShortName::default();
                }
            }
            sink.keep(values);
            at += length;
        }
        at
    }
}
