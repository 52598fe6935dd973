//! Lines that differ only in their values, which need no search for their keys.

use std::ops::Range;

use super::tokens::{Literal, SHORT, short_string_end, value_end};

/// The bytes of rows that are appended at once are half of these, and one row may take the other half.
const STAGED: usize = 2048;

/// All of a line but its values. A program writes that the same way in every line.
pub(super) struct Template {
    /// What comes before each column's value, and whether the value may be a string.
    leads: Vec<(Literal, bool)>,
    ending: Literal,
}

impl Template {
    /// For a `line` that has a short value in every column, in their order.
    pub fn of(
        text: &[u8],
        line: Range<usize>,
        cells: &[Range<usize>],
        may_be_string: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        (cells.len() * SHORT <= STAGED / 2).then_some(())?;
        let mut at = line.start;
        let mut leads = Vec::new();
        for (column, cell) in cells.iter().enumerate() {
            let lead = text.get(at..cell.start).filter(|_| (1..SHORT).contains(&cell.len()))?;
            leads.push((Literal::new(lead.to_vec()), may_be_string(column)));
            at = cell.end;
        }
        Some(Self { leads, ending: Literal::new(text[at..line.end].to_vec()) })
    }

    /// Appends a row for each line from `at` on that fits. Returns where the next starts, and how many there were.
    pub fn convert(&self, text: &[u8], mut at: usize, rows: &mut Vec<u8>) -> (usize, usize) {
        // Unlike the length of `rows`, that of these stays in a register.
        let mut staged = [0; STAGED + SHORT];
        let (mut length, mut lines) = (0, 0);
        while let Some(next) = self.stage(text, at, &mut staged, length) {
            (at, length) = next;
            lines += 1;
            if length >= STAGED / 2 {
                rows.extend_from_slice(&staged[..length]);
                length = 0;
            }
        }
        rows.extend_from_slice(&staged[..length]);
        (at, lines)
    }

    /// Writes the row of the line at `at` after the first `length` bytes. Returns the ends of the line and of the row.
    #[inline(always)]
    fn stage(
        &self,
        text: &[u8],
        mut at: usize,
        staged: &mut [u8; STAGED + SHORT],
        mut length: usize,
    ) -> Option<(usize, usize)> {
        for (lead, may_be_string) in &self.leads {
            at = lead.skip(text, at)?;
            let view: &[u8; SHORT] = text.get(at..)?.first_chunk()?;
            let end = match view[0] {
                b'"' => short_string_end(view).filter(|_| *may_be_string)?,
                _ => value_end(view, 0)?,
            };
            (end < SHORT).then_some(())?;
            staged[length % STAGED..][..SHORT].copy_from_slice(view);
            // A null is an empty cell.
            length += if view[0] == b'n' { 0 } else { end };
            staged[length % STAGED] = b',';
            length += 1;
            at += end;
        }
        staged[length.wrapping_sub(1) % STAGED] = b'\n';
        Some((self.ending.skip(text, at)?, length))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A line with this value under each of the keys `k`, and the places of the values.
    fn line_of(value: &str, columns: usize) -> (String, Vec<Range<usize>>) {
        let line = format!("{{{}}}\n", vec![format!("\"k\":{value}"); columns].join(","));
        let start = |column: usize| 5 + column * (5 + value.len());
        (line, (0..columns).map(|column| start(column)..start(column) + value.len()).collect())
    }

    #[test]
    fn it_takes_short_values_in_as_many_columns_as_can_be_staged() {
        let most_columns = STAGED / 2 / SHORT;
        for (length, columns, is_taken) in
            [(SHORT - 1, most_columns, true), (SHORT, 1, false), (2, most_columns + 1, false), (2, 1, true)]
        {
            for value in ["7".repeat(length), format!("\"{}\"", "x".repeat(length - 2))] {
                let (line, cells) = line_of(&value, columns);
                let text = line.repeat(1000) + &" ".repeat(SHORT);
                let template = Template::of(text.as_bytes(), 0..line.len(), &cells, |_| true);
                assert_eq!(template.is_some(), is_taken);
                let Some(template) = template else { continue };
                let mut rows = Vec::new();
                assert_eq!(template.convert(text.as_bytes(), 0, &mut rows), (1000 * line.len(), 1000));
                assert_eq!(rows, (vec![value; columns].join(",") + "\n").repeat(1000).as_bytes());
            }
        }
    }
}
