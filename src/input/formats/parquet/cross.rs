//! A cross table that was saved as Parquet.

use parquet::schema::types::SchemaDescriptor;

use crate::Result;
use crate::input::ReadOptions;
use crate::input::formats::Converted;
use crate::input::limits::MemoryLimit;
use crate::input::text::{Text, open_cross_table};

/// A cell as it is decoded and as it is spelled.
const BYTES_A_CELL: usize = 32;

/// `None` unless the file is one. `read` decodes a column by its position in the schema.
pub(super) fn open(
    schema: &SchemaDescriptor,
    rows: usize,
    read: impl Fn(usize) -> Result<Vec<String>>,
    options: &ReadOptions,
) -> Result<Option<Text<'static>>> {
    let width = schema.num_columns();
    let fits = || MemoryLimit::new(options).check(rows * width * BYTES_A_CELL).is_ok();
    if rows > 2 * width || options.names_a_column() || !fits() {
        return Ok(None);
    }
    let named = |leaf: usize| Ok((schema.column(leaf).path().string(), read(leaf)?));
    let Ok(mut columns) = (0..width).map(named).collect::<Result<Vec<_>>>() else { return Ok(None) };
    if let Some(table) = open_cross_table(&spelled(&columns, rows), options)? {
        return Ok(Some(table));
    }
    // pandas puts the index last.
    columns.rotate_right(1);
    open_cross_table(&spelled(&columns, rows), options)
}

fn spelled(columns: &[(String, Vec<String>)], rows: usize) -> Vec<u8> {
    let mut text = Converted::default();
    for row in std::iter::once(None).chain((0..rows).map(Some)) {
        for (position, (name, column)) in columns.iter().enumerate() {
            text.push_text(row.map_or(name, |row| &column[row]));
            text.push_plain(if position + 1 < columns.len() { "," } else { "\n" });
        }
    }
    text.bytes
}
