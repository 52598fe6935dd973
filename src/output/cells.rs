//! A table to be written, whose rows are made on demand.

use std::borrow::Cow;

pub(crate) enum Cell<'a> {
    Text(Cow<'a, str>),
    Count(u64),
    Number(f64),
    Truth(bool),
    Missing,
}

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Missing, Self::Number)
    }
}

pub(crate) struct Table<'a> {
    pub columns: Vec<&'a str>,
    pub len: usize,
    pub row: Box<RowSource<'a>>,
}

/// Appends the cells of the given row.
type RowSource<'a> = dyn Fn(usize, &mut Vec<Cell<'a>>) + Sync + 'a;
