//! Streams an instance to a file, in memory that does not grow with the comparisons.

use std::io::{self, Write};

use super::Instance;
pub(crate) use super::instance::Part;
use crate::Progress;
use crate::output::escape::push_cell;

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
        let (separator, header) = match format {
            Format::Csv => (b',', columns.join(",")),
            Format::Tsv => (b'\t', columns.join("\t")),
            Format::Mtx => (b' ', self.matrix_market_header(part)?),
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

    pub fn truth(&self, out: &mut dyn Write, separator: u8) -> io::Result<()> {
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

    fn push_item(&self, text: &mut Vec<u8>, item: u32, separator: u8) {
        match self.names {
            Some(names) => push_cell(text, &names[item as usize], separator, false),
            None => text.extend_from_slice(itoa::Buffer::new().format(item + 1).as_bytes()),
        }
        text.push(separator);
    }

    fn report(&self, stage: &'static str, done: f64) -> io::Result<()> {
        self.progress.report(stage, Some(done)).map_err(io::Error::other)
    }
}

/// The shortest text that reads back as the same number, and the line's end.
fn push_last_number(text: &mut Vec<u8>, number: f64) {
    let whole = number as i64;
    if whole as f64 == number && number.abs() <= EXACT_INTEGERS {
        text.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
    } else {
        text.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
    }
    text.push(b'\n');
}
