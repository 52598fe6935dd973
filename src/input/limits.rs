//! Limits far above real use, so that a broken or hostile file is refused quickly.

use std::sync::OnceLock;

use super::ReadOptions;
use crate::comparisons::quoted;
use crate::diagnostics::{Setting, message};
use crate::{Error, Result};

/// Bytes in one row of delimited text.
pub(super) const LONGEST_ROW: usize = 16 << 20;
pub(super) const MOST_COLUMNS: usize = 16_384;
pub(super) const DEEPEST_JSON: usize = 128;

/// Below this, asking the system costs more than the work.
const ALWAYS_FITS: usize = 32 << 20;
/// What is assumed where the system does not tell.
const USUAL_MEMORY: usize = 8 << 30;
/// Two ids and a margin.
const BYTES_A_ROW: usize = 16;

fn available_memory() -> usize {
    crate::parallel::memory::available().map_or(USUAL_MEMORY, |bytes| bytes as usize)
}

/// The bytes that one file may unpack to.
#[derive(Default)]
pub(super) struct MemoryLimit(OnceLock<usize>);

impl MemoryLimit {
    pub fn new(options: &ReadOptions) -> Self {
        Self(options.max_memory.map(OnceLock::from).unwrap_or_default())
    }

    pub fn check(&self, unpacked: usize) -> Result<()> {
        if unpacked <= ALWAYS_FITS && self.0.get().is_none() {
            return Ok(());
        }
        match *self.0.get_or_init(|| available_memory() / 2) {
            limit if unpacked > limit => Err(too_large("the data unpacks to more than", limit)),
            _ => Ok(()),
        }
    }

    /// Checks a growing text, less the `exempt` bytes, and makes room for its next row.
    ///
    /// Left to itself it would double, and abort the process if that failed.
    pub fn make_room(&self, text: &mut Vec<u8>, exempt: usize) -> Result<()> {
        self.check(text.len().saturating_sub(exempt))?;
        if text.len() > ALWAYS_FITS && text.capacity() - text.len() < LONGEST_ROW {
            let room = text.try_reserve_exact(LONGEST_ROW + text.len() / 4);
            room.map_err(|_| {
                Error::data("the table is larger than memory can hold").with_help("save it as plain CSV")
            })?;
        }
        Ok(())
    }
}

/// The most comparisons that memory can hold.
pub(super) fn room_for_rows(options: &ReadOptions) -> usize {
    available_memory().max(options.max_memory.unwrap_or(0)) / BYTES_A_ROW
}

pub(super) fn check_rows(rows: usize, options: &ReadOptions) -> Result<()> {
    if rows > ALWAYS_FITS / BYTES_A_ROW && rows > room_for_rows(options) {
        return Err(too_large(&format!("{rows} rows need more than"), room_for_rows(options) * BYTES_A_ROW));
    }
    Ok(())
}

fn too_large(what: &str, limit: usize) -> Error {
    Error::data(format!("{what} the limit of {} MiB of memory", limit >> 20))
        .with_help(message!("if the file is sound and there is room, raise {}", Setting::MaxMemory))
}

/// The bytes in a size such as `500M`, `4G` or `1.5GiB`. A kilobyte has 1,024.
pub fn parse_size(text: &str) -> Result<usize> {
    let lower = text.trim().to_ascii_lowercase();
    let count = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let prefix = lower[count.len()..].trim_end_matches('b').trim_end_matches('i');
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let bytes = count.trim().parse::<f64>().ok().zip(power).map(|(count, power)| count * 1024f64.powi(power as i32));
    bytes.filter(|bytes| *bytes >= 1.0).map(|bytes| bytes as usize).ok_or_else(|| {
        Error::usage(format!("{} is not a size", quoted(text)))
            .with_help("give a positive number and a unit, as in 500M or 4G")
    })
}

pub(super) fn row_too_long() -> Error {
    Error::data(format!("the row is longer than the limit of {} MiB", LONGEST_ROW >> 20))
        .with_help("each comparison needs a line of its own")
}

pub(super) fn too_many_columns() -> Error {
    Error::data(format!("there are more columns than the limit of {MOST_COLUMNS}"))
}

/// An xls or ods workbook is held whole, with the empty cells between its filled ones.
#[cfg(feature = "excel")]
pub(super) const MOST_SHEET_CELLS: usize = 1 << 23;

#[cfg(feature = "excel")]
pub(super) fn too_many_cells() -> Error {
    Error::data(format!("the sheets span more cells than the limit of {MOST_SHEET_CELLS}"))
        .with_help("save the workbook as xlsx")
}
