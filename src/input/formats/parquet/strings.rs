//! A column chunk of strings, straight from its pages. Its dictionary stays one, and no value becomes an object.

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageReader};
use parquet::errors::{ParquetError, Result};

use super::encodings::{find_strings, unpack_runs, with_length};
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

fn add_plain(page: &[u8], count: usize, dictionary: &mut Dictionary) -> Option<()> {
    let used = find_strings(page, dictionary.bytes.len(), count, &mut dictionary.labels)?;
    dictionary.bytes.extend_from_slice(&page[..used]);
    Some(())
}
