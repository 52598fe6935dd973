//! Comparisons from typed columns, as data frames hold them.

use std::borrow::Cow;
use std::ops::Range;

use super::ReadOptions;
use super::block::{Block, Cells, Dictionary};
use super::cells::{Ambiguities, Decoder, Point, Row, Scan};
use super::gather::{Piece, Portion, Sink, Stop, Table, TableInfo, gather};
use super::layout::{Layout, choose};
use crate::comparisons::quoted;
use crate::{Comparisons, Error, ErrorKind, Result};

/// Rows that a thread takes at a time.
const PIECE: usize = 1 << 15;
/// Cells looked at to see what a column holds.
pub(super) const PEEKED: usize = 64;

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

impl<'a> From<Column<'a>> for Cells<'a> {
    fn from(column: Column<'a>) -> Self {
        match column {
            Column::Integers(values) => Self::Integers(values),
            Column::Floats(values) => Self::Floats(values),
            Column::Days(values) => Self::Days(values),
            Column::Labels { codes, labels } => Self::Labels(codes, Dictionary::of(labels)),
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

/// Finds the roles of typed columns. `peek` gives the first cells of one, and is asked for each that gets a role.
pub(super) fn typed_layout(
    names: Vec<String>,
    peek: &mut dyn FnMut(usize) -> Result<Vec<String>>,
    options: &ReadOptions,
) -> Result<Layout> {
    if names.len() < 2 {
        return Err(Error::data("there are fewer than two columns, but a comparison needs two items"));
    }
    let layout = choose(names, options, peek)?;
    layout.used_columns().try_for_each(|position| peek(position).map(drop))?;
    Ok(layout)
}

impl TableInfo {
    pub(super) fn of_typed_columns(file: Option<&str>, layout: Layout) -> Self {
        Self {
            file: file.map(str::to_owned),
            ambiguities: Ambiguities::new(Point::Typed, layout.header.len()),
            layout,
            first_line: 1,
            promised_rows: None,
            original_lines: None,
        }
    }
}

pub(super) struct Columns<'a> {
    pub info: TableInfo,
    block: Block<'a>,
    /// The first row of the next piece.
    unread: usize,
}

impl<'a> Columns<'a> {
    pub fn open(
        file: Option<&str>,
        names: Vec<String>,
        fetch: &mut dyn FnMut(usize) -> Result<Column<'a>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut columns: Vec<Option<Cells>> = names.iter().map(|_| None).collect();
        let mut peek = |position: usize| {
            let column = match &mut columns[position] {
                Some(column) => column,
                empty => empty.insert(fetch(position)?.into()),
            };
            Ok(column.texts(0..column.len().min(PEEKED)))
        };
        let layout = typed_layout(names, &mut peek, options)?;
        let rows = columns[layout.items[0]].as_ref().map_or(0, Cells::len);
        for (position, column) in columns.iter().enumerate().filter_map(|(k, column)| Some((k, column.as_ref()?))) {
            let (label, first) = (layout.label(position), layout.label(layout.items[0]));
            if column.len() != rows {
                return Err(Error::data(format!("{label} has {} rows, but {first} has {rows}", column.len())));
            }
            if let Cells::Labels(codes, Dictionary { labels, .. }) = column
                && codes.iter().copied().max().is_some_and(|code| code >= 0 && code as usize >= labels.len())
            {
                return Err(Error::data(format!("{label} has a code without a label")));
            }
        }
        Ok(Self { info: TableInfo::of_typed_columns(file, layout), block: Block::new(columns, rows), unread: 0 })
    }
}

impl Table for Columns<'_> {
    fn info(&self) -> &TableInfo {
        &self.info
    }

    fn layout_mut(&mut self) -> &mut Layout {
        &mut self.info.layout
    }

    fn next_pieces(&mut self, wanted: usize, _: usize, _: &ReadOptions) -> std::result::Result<Portion, Stop> {
        let end = self.block.rows.min(self.unread + wanted * PIECE);
        let ranges = (self.unread..end).step_by(PIECE).map(|start| start..end.min(start + PIECE));
        let pieces = ranges.map(|range| Piece { capacity: range.len(), range, unpacked: 0 }).collect();
        self.unread = end;
        Ok(Portion { pieces, is_last: end == self.block.rows, done: Some(end as f64 / self.block.rows.max(1) as f64) })
    }

    fn fill(&self, piece: Range<usize>, options: &ReadOptions, sink: &mut Sink) -> std::result::Result<(), Stop> {
        self.block.fill(piece, &Decoder::new(&self.info.layout, options, &self.info.ambiguities, self), sink)
    }
}

impl Scan for Columns<'_> {
    fn scan(&self, visit: &mut dyn FnMut(&dyn Row) -> bool) {
        self.block.scan(visit);
    }
}
