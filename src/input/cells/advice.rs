//! What to advise about a malformed row. Skipping it is advised only where that cannot bias the ranking.

use super::number::is_number;
use super::{Decoder, Fault, NumberBuffer};
use crate::Error;
use crate::diagnostics::{Setting, message};

/// The rows that are looked at to see whether a fault is a slip or a pattern.
const SURVEYED_ROWS: usize = 100_000;
/// Several faults are a pattern if more than one row in this many has one.
const ROWS_A_SLIP: usize = 20;

impl Decoder<'_> {
    #[cold]
    pub fn advise(&self, error: Error) -> Error {
        let mut rows = self.table.rows_before().min(SURVEYED_ROWS);
        let mut faulty = 0;
        let mut alike = 0;
        let mut is_first_and_all_words = false;
        self.table.scan(&mut |row| {
            if rows == SURVEYED_ROWS {
                return false;
            }
            let mut buffers = [NumberBuffer::default(); 2];
            if let Err(Fault::Row(other)) = self.decode(&row, self.item_names(&row, &mut buffers)) {
                faulty += 1;
                let is_alike = other.message() == error.message();
                alike += usize::from(is_alike);
                let has_number = || self.layout.used_columns().any(|column| is_number(&row.cell(column).text()));
                is_first_and_all_words |= rows == 0 && is_alike && !has_number();
            }
            rows += 1;
            true
        });
        let has_header = self.layout.header.iter().any(|name| !name.is_empty());
        let help = if is_first_and_all_words && faulty == 1 && rows > 1 && !has_header && self.options.header.is_none()
        {
            message!("if this row names the columns, pass {}", Setting::Header)
        } else if error.help().is_some() {
            return error;
        } else if alike > 1 || (faulty > 1 && faulty * ROWS_A_SLIP > rows) {
            message!(
                "{faulty} of the first {rows} rows cannot be read; correct them, since leaving them out could bias the ranking"
            )
        } else {
            message!("correct the row, or pass {} to leave out such rows", Setting::SkipBadRows)
        };
        error.with_help(help)
    }
}
