//! Rows of cells in each output format.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

pub(crate) use super::cells::{Cell, Table};
use super::escape::{for_terminal, push_cell};
use crate::ranking::rounded;

/// The rows that one task formats.
const CHUNK: usize = 2048;

/// Enough for the other threads to keep busy while one writes.
const CHUNKS_A_THREAD: usize = 6;

/// The significant digits of a column's largest number, in a table for people.
const DIGITS: usize = 5;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned and rounded, for people
    Table,
    /// Comma-separated, at full precision
    Csv,
    /// Tab-separated, at full precision
    Tsv,
    /// An array of objects, at full precision
    Json,
    /// JSON Lines: one object a line
    Jsonl,
    /// Typed columns
    Parquet,
}

impl<'a> Table<'a> {
    /// With a first column that has each row's group, if there are any.
    pub fn after_groups(self, groups: Vec<&'a str>) -> Self {
        if groups.is_empty() {
            return self;
        }
        let Self { columns, len, row: rest } = self;
        let row = Box::new(move |row: usize, cells: &mut Vec<_>| {
            cells.push(Cell::Text(groups[row].into()));
            rest(row, cells);
        });
        Self { columns: [vec!["group"], columns].concat(), len, row }
    }

    /// With `raw_names`, CSV and TSV leave formulas unescaped.
    pub fn write(&self, out: &mut dyn Write, format: Format, raw_names: bool) -> io::Result<()> {
        match format {
            Format::Table => self.write_aligned(out),
            Format::Csv => self.write_separated(out, b',', raw_names),
            Format::Tsv => self.write_separated(out, b'\t', raw_names),
            Format::Json => self.write_json(out, false),
            Format::Jsonl => self.write_json(out, true),
            #[cfg(feature = "parquet")]
            Format::Parquet => super::parquet::write(self, out),
            #[cfg(not(feature = "parquet"))]
            Format::Parquet => {
                Err(io::Error::other("this build has no Parquet; use CSV, or the Cargo feature parquet"))
            }
        }
    }

    fn write_separated(&self, out: &mut dyn Write, separator: u8, raw_names: bool) -> io::Result<()> {
        let push_row = |_, cells: &[Cell], line: &mut Vec<u8>| {
            for cell in cells {
                match cell {
                    Cell::Text(text) => push_cell(line, text, separator, raw_names),
                    other => other.push_number(line, ""),
                }
                line.push(separator);
            }
            line.pop();
            line.push(b'\n');
        };
        let mut header = Vec::new();
        push_row(0, &self.columns.iter().map(|&name| Cell::Text(name.into())).collect::<Vec<_>>(), &mut header);
        out.write_all(&header)?;
        self.write_rows(out, push_row)
    }

    /// An array, or else one object a line.
    fn write_json(&self, out: &mut dyn Write, as_lines: bool) -> io::Result<()> {
        let keys: Vec<String> =
            self.columns.iter().map(|&name| format!("{}: ", serde_json::Value::from(name))).collect();
        let [start, before_first, before, after, end] =
            if as_lines { ["", "", "", "}\n", ""] } else { ["[", "\n  ", ",\n  ", "}", "\n]\n"] };
        out.write_all(start.as_bytes())?;
        self.write_rows(out, |row, cells, line| {
            line.extend_from_slice(if row == 0 { before_first } else { before }.as_bytes());
            for (number, (key, cell)) in keys.iter().zip(cells).enumerate() {
                line.extend_from_slice(if number == 0 { b"{" } else { b", " });
                line.extend_from_slice(key.as_bytes());
                match cell {
                    Cell::Text(text) => serde_json::to_writer(&mut *line, text).expect("text fits in memory"),
                    other => other.push_number(line, "null"),
                }
            }
            line.extend_from_slice(after.as_bytes());
        })?;
        out.write_all(end.as_bytes())
    }

    /// Formats in parallel, a bounded number of rows at a time, while this thread writes those before them.
    fn write_rows(
        &self,
        out: &mut dyn Write,
        push_row: impl Fn(usize, &[Cell], &mut Vec<u8>) + Sync,
    ) -> io::Result<()> {
        // A buffer is filled by value, since its neighbours in a list would share a cache line with it.
        let format = |first: usize, mut buffer: Vec<u8>| {
            buffer.clear();
            let mut cells = Vec::new();
            for row in (first..self.len).take(CHUNK) {
                cells.clear();
                (self.row)(row, &mut cells);
                push_row(row, &cells, &mut buffer);
            }
            buffer
        };
        if self.len <= CHUNK {
            return out.write_all(&format(0, Vec::new()));
        }
        let chunks = self.len.div_ceil(CHUNK).min(CHUNKS_A_THREAD * rayon::current_num_threads());
        let mut ready = vec![Vec::new(); chunks];
        let mut next = vec![Vec::new(); chunks];
        for first in (0..self.len).step_by(CHUNK * chunks) {
            rayon::in_place_scope(|scope| {
                for (first, buffer) in (first..).step_by(CHUNK).zip(&mut next) {
                    scope.spawn(move |_| *buffer = format(first, std::mem::take(buffer)));
                }
                ready.iter().try_for_each(|buffer| out.write_all(buffer))
            })?;
            std::mem::swap(&mut ready, &mut next);
        }
        ready.iter().try_for_each(|buffer| out.write_all(buffer))
    }

    fn write_aligned(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut cells = Vec::new();
        (0..self.len).for_each(|row| (self.row)(row, &mut cells));
        let columns: Vec<Vec<String>> = (self.columns.iter().enumerate())
            .map(|(at, name)| {
                aligned_column(name, &cells.iter().skip(at).step_by(self.columns.len()).collect::<Vec<_>>())
            })
            .collect();
        (0..=self.len).try_for_each(|line| {
            let texts: Vec<&str> = columns.iter().map(|column| column[line].as_str()).collect();
            writeln!(out, "{}", texts.join("  ").trim_end())
        })
    }
}

/// The heading and the cells, padded to one width as a terminal counts it.
fn aligned_column(name: &str, cells: &[&Cell]) -> Vec<String> {
    let size = |cell: &&Cell| if let Cell::Number(number) = cell { number.abs() } else { 0.0 };
    let model = rounded(cells.iter().map(size).fold(0.0, f64::max), DIGITS);
    let decimals = model.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let text = |cell: &&Cell| match cell {
        Cell::Text(text) => for_terminal(text).into_owned(),
        Cell::Count(count) => count.to_string(),
        Cell::Number(number) if model.contains('e') => format!("{number:.*e}", DIGITS - 1),
        Cell::Number(number) if number.abs() < 0.5 * 0.1f64.powi(decimals as i32) => format!("{:.decimals$}", 0.0),
        Cell::Number(number) => format!("{number:.decimals$}"),
        Cell::Truth(holds) => if *holds { "yes" } else { "" }.into(),
        Cell::Missing => "-".into(),
    };
    let texts: Vec<String> = std::iter::once(name.into()).chain(cells.iter().map(text)).collect();
    let width = texts.iter().map(|text| text.width()).max().unwrap_or(0);
    let is_text = cells.iter().any(|cell| matches!(cell, Cell::Text(_)));
    let pad = |text: String| {
        let padding = " ".repeat(width - text.width());
        if is_text { text + &padding } else { padding + &text }
    };
    texts.into_iter().map(pad).collect()
}

impl Cell<'_> {
    pub(super) fn push_number(&self, line: &mut Vec<u8>, missing: &str) {
        match *self {
            Self::Count(count) => line.extend_from_slice(itoa::Buffer::new().format(count).as_bytes()),
            Self::Number(number) if number.is_finite() => {
                line.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
            }
            Self::Truth(holds) => line.extend_from_slice(if holds { b"true" } else { b"false" }),
            _ => line.extend_from_slice(missing.as_bytes()),
        }
    }
}
