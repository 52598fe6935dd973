//! Limits far above real use, so that a broken or hostile file is refused quickly.

use std::sync::OnceLock;

use super::ReadOptions;
use crate::comparisons::quoted;
use crate::diagnostics::{Setting, message};
use crate::parallel::memory::{ALWAYS_FITS, size_text};
use crate::{Error, Result};

/// Bytes in one row of delimited text.
pub(super) const LONGEST_ROW: usize = 16 << 20;
pub(super) const MOST_COLUMNS: usize = 16_384;
pub(super) const DEEPEST_JSON: usize = 128;

/// What is assumed where the system does not tell.
const USUAL_MEMORY: usize = 8 << 30;
/// The rest is for the window, the names and the system.
const SHARE_FOR_ROWS: f64 = 0.95;
/// Two ids and a margin.
const BYTES_A_ROW: usize = 16;

fn available_memory() -> usize {
    crate::parallel::memory::available().map_or(USUAL_MEMORY, |bytes| bytes as usize)
}

/// The bytes of one file that may be held unpacked at a time.
#[derive(Clone, Default)]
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

    /// The error for so many bytes, beside which the system has no more to give.
    pub fn exceeded(&self, held: usize) -> Error {
        Error::data(format!("more than {} would have to be held, and memory has run out", size_text(held as f64)))
            .with_help("CSV, JSON Lines and PGN in UTF-8 are read without being held")
    }

    /// Adds `more` to a text that is held.
    pub fn append(&self, text: &mut Vec<u8>, more: Vec<u8>) -> Result<()> {
        if text.is_empty() {
            *text = more;
            return Ok(());
        }
        self.check(text.len() + more.len())?;
        if text.capacity() - text.len() < more.len() {
            text.try_reserve_exact(more.len() + text.len() / 4).map_err(|_| self.exceeded(text.len()))?;
        }
        text.extend_from_slice(&more);
        Ok(())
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

/// The memory that the rows of all tables may take.
pub(super) struct RowLimit {
    bytes_a_row: usize,
    /// What the system had for them, when they first were many.
    room: OnceLock<usize>,
    max_memory: Option<usize>,
    text_limit: MemoryLimit,
    /// The bytes that were unpacked in all, and since the last row.
    unpacked: usize,
    idle: usize,
}

impl RowLimit {
    pub fn new(bytes_a_row: usize, options: &ReadOptions) -> Self {
        let (max_memory, text_limit) = (options.max_memory, MemoryLimit::new(options));
        Self { bytes_a_row, room: OnceLock::new(), max_memory, text_limit, unpacked: 0, idle: 0 }
    }

    fn room(&self) -> usize {
        *self.room.get_or_init(|| (available_memory() as f64 * SHARE_FOR_ROWS) as usize)
    }

    pub fn fits(&self, rows: usize) -> bool {
        let bytes = rows.saturating_mul(self.bytes_a_row);
        bytes <= ALWAYS_FITS || bytes <= self.room().max(self.max_memory.unwrap_or(0))
    }

    /// Fails unless `rows` can be held. The input is `expected` to have so many in all.
    pub fn check(&self, rows: usize, expected: Option<usize>) -> Result<()> {
        let bytes = rows.saturating_mul(self.bytes_a_row);
        match self.max_memory {
            Some(limit) if bytes > ALWAYS_FITS && bytes.min(self.unpacked) > limit => {
                Err(too_large(&format!("{}, which is more than", self.need(rows, expected)), limit))
            }
            _ if self.fits(rows) => Ok(()),
            _ => Err(self.shortage(rows, expected)),
        }
    }

    /// The system may refuse rows that seemed to fit, since the rest of the reader takes memory too.
    pub fn shortage(&self, rows: usize, expected: Option<usize>) -> Error {
        let lack = match self.fits(rows) {
            true => "which is more than the system has left".to_owned(),
            false => format!("but there is memory for {}", size_text(self.room() as f64)),
        };
        Error::data(format!("{}, {lack}", self.need(rows, expected)))
            .with_help(message!("keep fewer rows with {}, or use a machine with more memory", Setting::Where))
    }

    fn need(&self, rows: usize, expected: Option<usize>) -> String {
        let size = |rows: usize| size_text(rows as f64 * self.bytes_a_row as f64);
        match expected.map(|expected| expected.max(rows)) {
            Some(all) => format!("about {all} rows need {}", size(all)),
            None => format!("the first {rows} rows alone need {}", size(rows)),
        }
    }

    /// Notes a piece of so many `bytes` and `rows`. Text without any row counts as held, or a bomb would never end.
    pub fn note_unpacked(&mut self, bytes: usize, rows: usize) -> Result<()> {
        self.unpacked = self.unpacked.saturating_add(bytes);
        self.idle = if rows == 0 { self.idle.saturating_add(bytes) } else { 0 };
        self.text_limit.check(self.idle)
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortage_names_the_room_only_where_the_rows_exceed_it() {
        let mut limit = RowLimit::new(16, &ReadOptions::default());
        limit.room = OnceLock::from(751_000_000);
        let message = |rows: usize| limit.shortage(rows, None).to_string();
        assert!(message(46_700_000).contains("need 747 MB, which is more than the system has left"));
        assert!(message(47_000_000).contains("need 752 MB, but there is memory for 751 MB"));
    }
}
