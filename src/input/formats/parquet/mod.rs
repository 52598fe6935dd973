//! Parquet files. Only the columns that are needed are decoded.

mod cross;
mod stored;

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::SchemaDescriptor;

use self::stored::{Stored, damaged};
use crate::Result;
use crate::input::ReadOptions;
use crate::input::columns::{Column, Columns, column_error};
use crate::input::content::Content;
use crate::input::folder::Partition;
use crate::input::limits::MemoryLimit;

/// Two ids as they are decoded, and as a comparison with its margin.
const BYTES_A_ROW: usize = 32;

/// Where a column's values are.
enum Origin<'a> {
    Leaf(usize),
    /// A struct, a list or a map.
    Nested,
    Constant(&'a str),
}

/// The columns as pandas shows them, less its unnamed index. The partitions and the fields of structs follow.
fn columns<'a>(schema: &SchemaDescriptor, partitions: &'a [Partition]) -> Vec<(String, Origin<'a>)> {
    let mut columns = Vec::new();
    let mut fields = Vec::new();
    for (leaf, descriptor) in schema.columns().iter().enumerate() {
        let path = descriptor.path();
        match path.parts() {
            [name] if name.starts_with("__index_level_") => {}
            [name] => columns.push((name.clone(), Origin::Leaf(leaf))),
            parts => {
                if leaf == 0 || schema.get_column_root_idx(leaf - 1) != schema.get_column_root_idx(leaf) {
                    columns.push((parts.first().cloned().unwrap_or_default(), Origin::Nested));
                }
                fields.extend((descriptor.max_rep_level() == 0).then(|| (path.string(), Origin::Leaf(leaf))));
            }
        }
    }
    for (name, value) in partitions {
        if !columns.iter().any(|(own, _)| own == name) {
            columns.push((name.clone(), Origin::Constant(value)));
        }
    }
    columns.extend(fields);
    // A struct must not hide its own fields, as "winner" would hide "winner.name".
    let nested = columns.iter_mut().filter(|(_, origin)| matches!(origin, Origin::Nested));
    nested.for_each(|(name, _)| name.push_str(super::NESTED));
    columns
}

/// `None` if there are no rows.
pub(super) fn open(
    file: &str,
    content: Content,
    partitions: &[Partition],
    options: &ReadOptions,
) -> Result<super::Opened<'static>> {
    let bytes = match content {
        Content::Borrowed(bytes) => bytes::Bytes::copy_from_slice(bytes),
        Content::Owned(bytes) => bytes.into(),
        Content::Mapped(bytes) => bytes::Bytes::from_owner(bytes),
    };
    let reader = SerializedFileReader::new(bytes).map_err(damaged)?;
    let count = |claimed: i64| usize::try_from(claimed).unwrap_or(usize::MAX);
    let groups: Vec<usize> = reader.metadata().row_groups().iter().map(|group| count(group.num_rows())).collect();
    let rows = groups.iter().copied().fold(0, usize::saturating_add);
    if rows == 0 {
        return Ok(None);
    }
    let limit = MemoryLimit::new(options);
    limit.check(rows.saturating_mul(BYTES_A_ROW))?;
    let schema = reader.metadata().file_metadata().schema_descr();
    let read = |column: usize| {
        let unpacked =
            reader.metadata().row_groups().iter().map(|group| count(group.column(column).uncompressed_size()));
        limit.check(unpacked.fold(0, usize::saturating_add))?;
        Stored { reader: &reader, groups: &groups, column, options }.read()
    };
    if let Some(mut table) = cross::open(schema, rows, read, options)? {
        table.info.file = Some(file.into());
        return Ok(Some(Box::new(table)));
    }
    let (names, origins): (Vec<_>, Vec<_>) = columns(schema, partitions).into_iter().unzip();
    let mut fetch = |position: usize| match origins[position] {
        Origin::Leaf(column) => read(column),
        Origin::Nested => Err(column_error(&names[position], "holds lists or structs")),
        Origin::Constant(value) => Ok(Column::Labels { codes: vec![0; rows].into(), labels: vec![value.into()] }),
    };
    Ok(Some(Box::new(Columns::open(Some(file), names.clone(), &mut fetch, options)?)))
}
