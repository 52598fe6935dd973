//! Writes an instance to a file. Delimited text needs no memory that grows with the comparisons.

use std::io::{self, Write};

use super::Instance;
pub(crate) use super::instance::Part;
use crate::Progress;
use crate::output::escape::push_cell;
use crate::output::table::{self, Cell, Table};

/// Every whole number up to this is an exact `f64`.
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Columns a,b,margin, or winner,loser
    Csv,
    /// The same with tabs
    Tsv,
    /// Matrix Market, skew-symmetric
    Mtx,
    /// An array of objects
    Json,
    /// One object a line
    Jsonl,
    /// Typed columns
    Parquet,
}

impl Format {
    /// These are written from a table in memory.
    fn of_table(self) -> Option<table::Format> {
        match self {
            Self::Csv | Self::Tsv | Self::Mtx => None,
            Self::Json => Some(table::Format::Json),
            Self::Jsonl => Some(table::Format::Jsonl),
            Self::Parquet => Some(table::Format::Parquet),
        }
    }
}

/// Items are numbered from 1 unless they have `names`.
pub(crate) struct Writer<'a> {
    pub instance: &'a Instance,
    pub names: Option<&'a [String]>,
    pub progress: Progress,
}

impl Writer<'_> {
    /// Returns the number of comparisons written.
    pub fn comparisons(&self, out: &mut dyn Write, format: Format, part: Part) -> io::Result<u64> {
        let wins = self.instance.wins;
        let columns: &[&str] = if wins { &["winner", "loser"] } else { &["a", "b", "margin"] };
        if let Some(format) = format.of_table() {
            return self.as_table(out, format, part, columns);
        }
        let (separator, header) = match format {
            Format::Tsv => (b'\t', columns.join("\t")),
            Format::Mtx => (b' ', self.matrix_market_header(part)?),
            _ => (b',', columns.join(",")),
        };
        writeln!(out, "{header}")?;
        let push = |text: &mut Vec<u8>, a, b, margin| {
            self.push_item(text, a, separator);
            self.push_item(text, b, separator);
            if wins {
                text.pop();
                text.push(b'\n');
            } else {
                push_last_number(text, margin);
            }
        };
        let mut lines = 0;
        self.instance.stream(part, push, |text, done| {
            lines += memchr::memchr_iter(b'\n', text).count() as u64;
            self.report("generating", done)?;
            out.write_all(text)
        })?;
        Ok(lines)
    }

    fn as_table(
        &self,
        out: &mut dyn Write,
        format: table::Format,
        part: Part,
        columns: &[&'static str],
    ) -> io::Result<u64> {
        let bytes = self.instance.expected_comparisons() / part.of as f64 * size_of::<(u32, u32, f64)>() as f64;
        super::memory::check(2.0 * bytes, "a file of this format")
            .map_err(|error| io::Error::other(error.message()))?;
        let mut edges = Vec::new();
        let push = |block: &mut Vec<_>, a, b, margin| block.push((a, b, margin));
        self.instance.stream(part, push, |block, done| {
            edges.extend_from_slice(block);
            self.report("generating", done)
        })?;
        let row = Box::new(|row: usize, cells: &mut Vec<_>| {
            let (a, b, margin) = edges[row];
            cells.extend([self.item(a), self.item(b), Cell::Number(margin)].into_iter().take(columns.len()));
        });
        Table { columns: columns.into(), len: edges.len(), row }.write(out, format, false)?;
        Ok(edges.len() as u64)
    }

    fn item(&self, item: u32) -> Cell<'_> {
        self.names.map_or(Cell::Count(u64::from(item) + 1), |names| Cell::Text(names[item as usize].as_str().into()))
    }

    pub fn truth(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        if let Some(format) = format.of_table() {
            let truth = self.instance.truth();
            let row = Box::new(|row: usize, cells: &mut Vec<_>| {
                cells.extend([self.item(row as u32), Cell::Number(truth[row])])
            });
            return Table { columns: vec!["item", "score"], len: truth.len(), row }.write(out, format, false);
        }
        let separator = if format == Format::Tsv { b'\t' } else { b',' };
        writeln!(out, "item{}score", separator as char)?;
        let mut line = Vec::new();
        for (item, &score) in self.instance.truth().iter().enumerate() {
            line.clear();
            self.push_item(&mut line, item as u32, separator);
            push_last_number(&mut line, score);
            out.write_all(&line)?;
        }
        Ok(())
    }

    /// The size line comes first, so the comparisons are drawn twice. They lie below the diagonal, as the format asks.
    fn matrix_market_header(&self, part: Part) -> io::Result<String> {
        let n = self.instance.truth().len();
        let mut entries = 0;
        let tally = |block: &mut Vec<()>, _, _, _| block.push(());
        self.instance.stream(part, tally, |block, done| {
            entries += block.len() as u64;
            self.report("counting", done)
        })?;
        Ok(format!("%%MatrixMarket matrix coordinate real skew-symmetric\n{n} {n} {entries}"))
    }

    #[inline(always)]
    fn push_item(&self, text: &mut Vec<u8>, item: u32, separator: u8) {
        match self.names {
            Some(names) => push_cell(text, &names[item as usize], separator, false),
            None => push_whole(text, u64::from(item) + 1),
        }
        text.push(separator);
    }

    fn report(&self, stage: &'static str, done: f64) -> io::Result<()> {
        self.progress.report(stage, Some(done)).map_err(io::Error::other)
    }
}

/// The shortest text that reads back as the same number, and the line's end.
#[inline(always)]
fn push_last_number(text: &mut Vec<u8>, number: f64) {
    let whole = number as i64;
    if whole as f64 == number && number.abs() <= EXACT_INTEGERS {
        // The sign is taken back and not branched on, since it is a toss.
        text.push(b'-');
        text.truncate(text.len() - usize::from(whole >= 0));
        push_whole(text, whole.unsigned_abs());
    } else {
        text.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
    }
    text.push(b'\n');
}

/// Up to eight digits are made in one word, and appended with no branch on their count.
#[inline(always)]
fn push_whole(text: &mut Vec<u8>, number: u64) {
    if number >= 100_000_000 {
        return text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    // Each step splits every group of digits in two, with the leading half in the lower bytes.
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 5243) >> 19) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | (twos - 10 * tens) << 8;
    let leading_zeros = (digits | 1 << 56).trailing_zeros() / 8;
    text.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * leading_zeros)).to_le_bytes());
    text.truncate(text.len() - leading_zeros as usize);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_are_spelled_as_the_library_spells_them() {
        let near_powers = (0..16).flat_map(|power| [-1, 0, 1].map(|step| 10i64.pow(power) + step));
        let every_four_digits = (0..10_000).flat_map(|four| [four, four * 10_001, four * 10_000 + 9_999]);
        for number in near_powers.chain(every_four_digits).flat_map(|number| [number, -number]) {
            let mut text = b"x".to_vec();
            push_last_number(&mut text, number as f64);
            assert_eq!(text, format!("x{number}\n").as_bytes());
        }
    }
}
