//! A column chunk of strings, straight from its pages. Its dictionary stays one, and no value becomes an object.

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageReader};
use parquet::errors::{ParquetError, Result};

use crate::input::block::{Cells, Dictionary};

/// The first `rows`, of which those at the level `present` have a value. `None` leaves a rare encoding to the library.
pub(super) fn read(pages: &mut dyn PageReader, rows: usize, present: i16) -> Result<Option<Cells<'static>>> {
    let mut dictionary = Dictionary::default();
    let mut entries = 0;
    let mut codes = Vec::with_capacity(rows);
    let mut levels = Vec::new();
    let level_bits = i16::BITS - present.leading_zeros();
    while codes.len() < rows {
        let page = pages.get_next_page()?.ok_or_else(|| fault("a column has fewer rows than the others"))?;
        let (packed_levels, values) = match &page {
            Page::DictionaryPage { buf, num_values, .. } if dictionary.labels.is_empty() => {
                entries = *num_values as usize;
                add_plain(buf, entries, &mut dictionary).ok_or_else(cut_short)?;
                continue;
            }
            Page::DataPage { buf, .. } if present == 0 => (&[][..], &buf[..]),
            Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. } => with_length(buf).ok_or_else(cut_short)?,
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len: 0, .. } => {
                buf.split_at_checked(*def_levels_byte_len as usize).ok_or_else(cut_short)?
            }
            _ => return Ok(None),
        };
        let count = (page.num_values() as usize).min(rows - codes.len());
        levels.clear();
        if present > 0 {
            unpack_runs(packed_levels, level_bits, count, &mut levels).ok_or_else(cut_short)?;
        }
        let given = count - levels.iter().filter(|&&level| level != i32::from(present)).count();

        let start = codes.len();
        match page.encoding() {
            _ if given == 0 => {}
            Encoding::PLAIN => {
                let first = dictionary.labels.len();
                add_plain(values, given, &mut dictionary).ok_or_else(cut_short)?;
                codes
                    .extend(first as i32..i32::try_from(first + given).map_err(|_| fault("a row group is too large"))?);
            }
            Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY => {
                let (&bits, runs) = values.split_first().ok_or_else(cut_short)?;
                unpack_runs(runs, bits.into(), given, &mut codes).ok_or_else(cut_short)?;
                if codes[start..].iter().fold(0, |most, &code| most.max(code as u32)) as usize >= entries {
                    return Err(fault("a value is not in its dictionary"));
                }
            }
            _ => return Ok(None),
        }
        if given < count {
            let mut values = codes.split_off(start).into_iter();
            codes.extend(
                levels.iter().map(|&level| if level == i32::from(present) { values.next().unwrap_or(-1) } else { -1 }),
            );
        }
    }
    Ok(Some(Cells::Labels(codes.into(), dictionary)))
}

fn fault(cause: &str) -> ParquetError {
    ParquetError::General(cause.into())
}

fn cut_short() -> ParquetError {
    fault("a page ends before its values do")
}

/// The bytes whose length comes before them, and the rest.
#[inline(always)]
fn with_length(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*length) as usize)
}

/// Adds `count` strings that each follow their length.
fn add_plain(page: &[u8], count: usize, dictionary: &mut Dictionary) -> Option<()> {
    let end = dictionary.bytes.len() + page.len();
    dictionary.labels.reserve(count.min(page.len()));
    let mut rest = page;
    for _ in 0..count {
        let text;
        (text, rest) = with_length(rest)?;
        let text = text.trim_ascii_start();
        let start = end - rest.len() - text.len();
        dictionary.labels.push(start..start + text.trim_ascii_end().len());
    }
    dictionary.bytes.extend_from_slice(&page[..page.len() - rest.len()]);
    Some(())
}

/// Appends `count` numbers of so many `bits`, from Parquet's mixture of repeated and of bit-packed runs.
fn unpack_runs(mut bytes: &[u8], bits: u32, count: usize, out: &mut Vec<i32>) -> Option<()> {
    let end = out.len() + count;
    let mask = (1u64 << Some(bits).filter(|&bits| bits <= u32::BITS)?) - 1;
    let bits = bits as usize;
    while out.len() < end {
        let header = take_varint(&mut bytes)?;
        let wanted = end - out.len();
        if header % 2 == 0 {
            let value = word_at(bytes.split_off(..bits.div_ceil(8))?, 0) & mask;
            out.resize(out.len() + wanted.min(header / 2), value as i32);
        } else {
            let values = wanted.min((header / 2).checked_mul(8)?);
            (bytes.len() >= values.checked_mul(bits)?.div_ceil(8)).then_some(())?;
            out.extend((0..values).map(|k| (word_at(bytes, k * bits / 8) >> (k * bits % 8) & mask) as i32));
            bytes = bytes.get((header / 2).checked_mul(bits)?..).unwrap_or_default();
        }
    }
    Some(())
}

/// Up to eight bytes from `at` on, the lowest first.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes[at..].first_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => bytes[at..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// A 32-bit number in groups of seven bits, the lowest first.
fn take_varint(bytes: &mut &[u8]) -> Option<usize> {
    let length = 1 + bytes.iter().take(5).position(|byte| byte & 0x80 == 0)?;
    let value = bytes.split_off(..length)?.iter().rfold(0u64, |value, &byte| value << 7 | u64::from(byte & 0x7f));
    value.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_unpack_as_the_format_describes() {
        // The format's own example packs 0 to 7 in three bits each. A run of five 6s follows.
        let bytes = [0b11, 0b1000_1000, 0b1100_0110, 0b1111_1010, 5 << 1, 6];
        let unpacked = |count| {
            let mut out = Vec::new();
            unpack_runs(&bytes, 3, count, &mut out).map(|()| out)
        };
        assert_eq!(unpacked(13), Some(vec![0, 1, 2, 3, 4, 5, 6, 7, 6, 6, 6, 6, 6]));
        assert_eq!(unpacked(3), Some(vec![0, 1, 2]));
        assert_eq!(unpacked(14), None);
    }
}
