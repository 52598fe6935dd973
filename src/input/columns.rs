//! Comparisons from typed columns, as data frames and Parquet files hold them.

use std::borrow::Cow;
use std::ops::Range;

use super::ReadOptions;
use super::cells::{Ambiguities, Cell, Decoder, Point, Row, Scan, Values};
use super::gather::{Sink, Stop, Table, TableInfo, gather};
use super::layout::{Reading, choose};
use crate::comparisons::quoted;
use crate::{Comparisons, Error, ErrorKind, Result};

/// Rows that a thread takes at a time.
const PIECE: usize = 1 << 15;
/// Cells looked at to see what a column holds.
const PEEKED: usize = 64;

/// The values of one column.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Column<'a> {
    /// Whole numbers, or truth values as 0 and 1.
    Integers(Cow<'a, [i64]>),
    /// NaN is a missing value.
    Floats(Cow<'a, [f64]>),
    /// Dates as days since 1970-01-01; NaN is a missing value.
    Days(Cow<'a, [f64]>),
    /// Text, by dictionary.
    Labels {
        /// Each row's position in `labels`; a negative one is a missing value.
        codes: Cow<'a, [i32]>,
        /// They need not be distinct, nor all be used.
        labels: Vec<String>,
    },
}

impl Column<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Integers(values) => values.len(),
            Self::Floats(values) | Self::Days(values) => values.len(),
            Self::Labels { codes, .. } => codes.len(),
        }
    }

    #[inline]
    pub(super) fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Integers(values) => Cell::Integer(values[row]),
            Self::Floats(values) => Cell::Float(values[row]),
            Self::Days(values) => Cell::Day(values[row]),
            Self::Labels { codes, labels } => {
                Cell::Text(labels.get(codes[row] as usize).map_or(&[], |label| label.as_bytes().trim_ascii()))
            }
        }
    }
}

/// Reads a table of named columns, which are found as in a file's header. If all names are empty, they are found by
/// position. `fetch` is asked once for each column that is needed, by its position. Errors count rows from 1.
pub fn read_columns<'a>(
    names: &[impl AsRef<str>],
    mut fetch: impl FnMut(usize) -> Result<Column<'a>>,
    options: &ReadOptions,
) -> Result<Comparisons> {
    options.check()?;
    let names = names.iter().map(|name| name.as_ref().trim().to_owned()).collect();
    let comparisons = gather(vec![Box::new(Columns::open(None, names, &mut fetch, options)?)], options)?;
    comparisons.source.require_rows(comparisons.len())?;
    Ok(comparisons)
}

/// The error for a column that `fetch` cannot give.
pub fn column_error(name: &str, cause: &str) -> Error {
    Error::data(format!("column {} {cause}", quoted(name)))
}

/// The error with which `fetch` stops the reading, to be called again once it has the column.
pub fn column_wanted() -> Error {
    Error::new(ErrorKind::Cancelled, "a column is not at hand yet")
}

pub(super) struct Columns<'a> {
    pub info: TableInfo,
    /// Those that were needed.
    columns: Vec<Option<Column<'a>>>,
    rows: usize,
}

impl<'a> Columns<'a> {
    pub fn open(
        file: Option<&str>,
        names: Vec<String>,
        fetch: &mut dyn FnMut(usize) -> Result<Column<'a>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        if names.len() < 2 {
            return Err(Error::data("there are fewer than two columns, but a comparison needs two items"));
        }
        let mut columns: Vec<Option<Column>> = vec![None; names.len()];
        let mut peek = |position: usize| {
            let column = match &mut columns[position] {
                Some(column) => column,
                empty => empty.insert(fetch(position)?),
            };
            Ok((0..column.len().min(PEEKED)).map(|row| column.cell(row).text().into_owned()).collect())
        };
        let mut layout = choose(names, options, &mut peek)?;
        layout.used_columns().try_for_each(|position| peek(position).map(drop))?;
        let rows = columns[layout.items[0]].as_ref().map_or(0, Column::len);
        for (position, column) in columns.iter().enumerate().filter_map(|(k, column)| Some((k, column.as_ref()?))) {
            let (label, first) = (layout.label(position), layout.label(layout.items[0]));
            if column.len() != rows {
                return Err(Error::data(format!("{label} has {} rows, but {first} has {rows}", column.len())));
            }
            if let Column::Labels { codes, labels } = column
                && codes.iter().copied().max().is_some_and(|code| code >= 0 && code as usize >= labels.len())
            {
                return Err(Error::data(format!("{label} has a code without a label")));
            }
        }
        // A caller's frame would have to convert the column, which a hint is not worth.
        if let Some(position) = layout.idle_date_column().filter(|_| file.is_some())
            && let Ok(column) = fetch(position)
        {
            let sampled = (0..column.len()).step_by(column.len() / PEEKED + 1).chain(column.len().checked_sub(1));
            layout.note_years(position, sampled.map(|row| column.cell(row).text().into_owned()));
        }
        let info = TableInfo {
            file: file.map(str::to_owned),
            ambiguities: Ambiguities::new(Point::Typed, layout.header.len()),
            layout,
            first_line: 1,
            promised_rows: None,
            original_lines: None,
        };
        Ok(Self { info, columns, rows })
    }

    /// The fast path for small whole ids with plain margins or wins. Returns the first row that it leaves.
    fn take_numbered(&self, rows: Range<usize>, sink: &mut Sink) -> usize {
        let layout = &self.info.layout;
        let [Some(Column::Integers(first)), Some(Column::Integers(second))] =
            layout.items.map(|k| self.columns[k].as_ref())
        else {
            return rows.start;
        };
        let ids = [&first[rows.clone()], &second[rows.clone()]];
        let taken = match layout.reading {
            _ if layout.weight.is_some() || layout.has_extras() => 0,
            Reading::FirstWins => take_while_plain(ids, std::iter::repeat(1.0), sink),
            Reading::Margin(column) => match &self.columns[column] {
                Some(Column::Floats(margins)) => take_while_plain(ids, margins[rows.start..].iter().copied(), sink),
                Some(Column::Integers(margins)) => {
                    take_while_plain(ids, margins[rows.start..].iter().map(|&margin| margin as f64), sink)
                }
                _ => 0,
            },
            _ => 0,
        };
        rows.start + taken
    }
}

fn take_while_plain([first, second]: [&[i64]; 2], margins: impl Iterator<Item = f64>, sink: &mut Sink) -> usize {
    for (row, ((&a, &b), margin)) in first.iter().zip(second).zip(margins).enumerate() {
        if a == b || !sink.is_key((a as u64).max(b as u64)) || !margin.is_finite() {
            return row;
        }
        sink.put_key(0, a as u32);
        sink.put_key(1, b as u32);
        sink.keep(Values::new(margin, 1.0));
    }
    first.len()
}

struct RowOf<'a>(&'a Columns<'a>, usize);

impl Row for RowOf<'_> {
    #[inline]
    fn cell(&self, column: usize) -> Cell<'_> {
        self.0.columns[column].as_ref().map_or(Cell::Text(&[]), |column| column.cell(self.1))
    }
}

impl Table for Columns<'_> {
    fn info(&self) -> &TableInfo {
        &self.info
    }

    fn pieces(&self, _exact: bool) -> Vec<Range<usize>> {
        (0..self.rows).step_by(PIECE).map(|start| start..self.rows.min(start + PIECE)).collect()
    }

    fn capacity(&self, piece: Range<usize>) -> usize {
        piece.len()
    }

    fn fill(&self, mut piece: Range<usize>, options: &ReadOptions, sink: &mut Sink) -> std::result::Result<(), Stop> {
        let decoder = Decoder { layout: &self.info.layout, options, ambiguities: &self.info.ambiguities, table: self };
        loop {
            piece.start = self.take_numbered(piece.clone(), sink);
            let Some(row) = piece.next() else { return Ok(()) };
            sink.offer(&RowOf(self, row), &decoder).map_err(Stop::Fault)?;
        }
    }
}

impl Scan for Columns<'_> {
    fn scan(&self, visit: &mut dyn FnMut(&dyn Row) -> bool) {
        (0..self.rows).all(|row| visit(&RowOf(self, row)));
    }
}
