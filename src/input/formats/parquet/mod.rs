//! Parquet files, a few row groups at a time. Only the columns that are needed are decoded.

mod cross;
mod encodings;
mod stored;
mod strings;

use std::ops::Range;
use std::sync::Arc;

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::SchemaDescriptor;
use rayon::prelude::*;

use self::stored::{Stored, damaged};
use super::catch_panic;
use crate::Result;
use crate::input::ReadOptions;
use crate::input::block::{Block, Cells, Dictionary};
use crate::input::cells::{Decoder, Row, Scan};
use crate::input::columns::{PEEKED, column_error, typed_layout};
use crate::input::content::Content;
use crate::input::folder::Partition;
use crate::input::gather::{Piece, Portion, Sink, Stop, Table, TableInfo};
use crate::input::layout::Layout;
use crate::input::limits::MemoryLimit;
use crate::parallel::SharedJoin;

/// Two ids as they are decoded, and as a comparison with its margin.
const BYTES_A_ROW: usize = 32;

/// A round takes groups until they have this many rows for each piece that is wanted, and two groups for each thread.
const ROWS_A_PIECE: usize = 1 << 15;
const GROUPS_A_THREAD: usize = 2;

/// Where a column's values are.
enum Origin {
    Leaf(usize),
    /// A struct, a list or a map.
    Nested,
    Constant(String),
}

/// The columns as pandas shows them, less its unnamed index. The partitions and the fields of structs follow.
fn columns(schema: &SchemaDescriptor, partitions: &[Partition]) -> Vec<(String, Origin)> {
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
            columns.push((name.clone(), Origin::Constant(value.clone())));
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
    let content = Arc::new(match content {
        Content::Borrowed(bytes) => Content::Owned(bytes.to_vec()),
        Content::Owned(bytes) => Content::Owned(bytes),
        Content::Mapped(bytes) => Content::Mapped(bytes),
    });
    let reader = SerializedFileReader::new(bytes::Bytes::from_owner(Shared(content.clone()))).map_err(damaged)?;
    let sizes: Vec<usize> = reader.metadata().row_groups().iter().map(|group| count(group.num_rows())).collect();
    let rows = sizes.iter().copied().fold(0, usize::saturating_add);
    if rows == 0 {
        return Ok(None);
    }
    let limit = MemoryLimit::new(options);
    limit.check(sizes.iter().max().map_or(0, |largest| largest.saturating_mul(BYTES_A_ROW)))?;
    let (names, origins) = columns(reader.metadata().file_metadata().schema_descr(), partitions).into_iter().unzip();
    let groups = Groups { content, reader, sizes, names, origins, limit };

    let schema = groups.reader.metadata().file_metadata().schema_descr();
    let read = |leaf: usize| groups.first_texts(&Origin::Leaf(leaf), "", rows);
    if let Some(mut table) = cross::open(schema, rows, read, options)? {
        table.info.file = Some(file.into());
        return Ok(Some(Box::new(table)));
    }
    let mut peeked = vec![None; groups.names.len()];
    let mut peek = |column: usize| {
        let first_texts = || groups.first_texts(&groups.origins[column], &groups.names[column], PEEKED);
        peeked[column].get_or_insert_with(first_texts).clone()
    };
    let mut layout = typed_layout(groups.names.clone(), &mut peek, options)?;
    if let Some(column) = layout.idle_date_column()
        && let Ok(sampled) = groups.sample(column)
    {
        layout.note_dates(column, sampled.into_iter());
    }
    let info = TableInfo::of_typed_columns(Some(file), layout);
    Ok(Some(Box::new(Parquet { info, groups, rows, unread: 0, rows_read: 0 })))
}

/// The header and the rows, as text.
pub(super) fn rows(bytes: &[u8]) -> Result<Vec<Vec<String>>> {
    let reader = SerializedFileReader::new(bytes::Bytes::copy_from_slice(bytes)).map_err(damaged)?;
    let text = |(_, field): (&String, &Field)| match field {
        Field::Null => String::new(),
        Field::Str(text) => text.trim().into(),
        Field::Double(number) => number.to_string(),
        other => other.to_string(),
    };
    let fields = reader.metadata().file_metadata().schema().get_fields();
    let mut rows = vec![fields.iter().map(|field| field.name().into()).collect()];
    for row in reader.get_row_iter(None).map_err(damaged)? {
        rows.push(row.map_err(damaged)?.get_column_iter().map(text).collect());
    }
    Ok(rows)
}

fn count(claimed: i64) -> usize {
    usize::try_from(claimed).unwrap_or(usize::MAX)
}

struct Shared(Arc<Content<'static>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

struct Groups {
    content: Arc<Content<'static>>,
    reader: SerializedFileReader<bytes::Bytes>,
    /// The rows in each.
    sizes: Vec<usize>,
    names: Vec<String>,
    origins: Vec<Origin>,
    limit: MemoryLimit,
}

impl Groups {
    /// The first `rows` of a column in one group.
    fn read(&self, origin: &Origin, name: &str, group: usize, rows: usize) -> Result<Cells<'static>> {
        match origin {
            &Origin::Leaf(column) => catch_panic(|| {
                self.limit.check(count(self.reader.metadata().row_group(group).column(column).uncompressed_size()))?;
                Stored { group: &*self.reader.get_row_group(group).map_err(damaged)?, rows, column }.read()
            }),
            Origin::Nested => Err(column_error(name, "holds lists or structs")),
            Origin::Constant(value) => Ok(Cells::Labels(vec![0; rows].into(), Dictionary::of([value]))),
        }
    }

    fn first_texts(&self, origin: &Origin, name: &str, wanted: usize) -> Result<Vec<String>> {
        let mut texts = Vec::new();
        for (group, &size) in self.sizes.iter().enumerate() {
            let rows = size.min(wanted - texts.len());
            if rows > 0 {
                texts.extend(self.read(origin, name, group, rows)?.texts(0..rows));
            }
        }
        Ok(texts)
    }

    /// Some cells of the first and of the last group, which tell the span of a file in order or shuffled.
    fn sample(&self, column: usize) -> Result<Vec<String>> {
        let mut filled = (0..self.sizes.len()).filter(|&group| self.sizes[group] > 0);
        let mut texts = Vec::new();
        for group in [filled.next(), filled.next_back()].into_iter().flatten() {
            let rows = self.sizes[group];
            let cells = self.read(&self.origins[column], &self.names[column], group, rows)?;
            texts.extend(cells.texts((0..rows).step_by(rows / PEEKED + 1).chain([rows - 1])));
        }
        Ok(texts)
    }

    /// Gives the pages of a mapped file back.
    fn release(&self, group: usize) {
        for chunk in self.reader.metadata().row_group(group).columns() {
            let start = count(chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()));
            self.content.release(start..start.saturating_add(count(chunk.compressed_size())));
        }
    }
}

struct Parquet {
    info: TableInfo,
    groups: Groups,
    rows: usize,
    /// The next group, and the rows before it.
    unread: usize,
    rows_read: usize,
}

impl Parquet {
    /// Other threads are called on only if `in_parallel`, since they may be waiting for a scan.
    fn block(&self, group: usize, in_parallel: bool) -> Result<Block<'static>> {
        let Groups { sizes, names, origins, .. } = &self.groups;
        let is_used = |column: usize| self.info.layout.used_columns().any(|used| used == column);
        let read = |column: usize| self.groups.read(&origins[column], &names[column], group, sizes[group]);
        let read_if_used = |column: usize| is_used(column).then(|| read(column)).transpose();
        let columns: Vec<_> = match in_parallel {
            true => (0..names.len()).into_par_iter().shared_join().map(read_if_used).collect(),
            false => (0..names.len()).map(read_if_used).collect(),
        };
        Ok(Block::new(columns.into_iter().collect::<Result<_>>()?, sizes[group]))
    }
}

impl Table for Parquet {
    fn info(&self) -> &TableInfo {
        &self.info
    }

    fn layout_mut(&mut self) -> &mut Layout {
        &mut self.info.layout
    }

    fn next_pieces(&mut self, wanted: usize, _: usize, _: &ReadOptions) -> std::result::Result<Portion, Stop> {
        let threads = rayon::current_num_threads();
        let enough_rows = self.rows_read.saturating_add(wanted * ROWS_A_PIECE);
        let mut pieces: Vec<Piece> = Vec::new();
        for (group, &rows) in self.groups.sizes.iter().enumerate().skip(self.unread) {
            // Groups are large, so each thread should get equally many.
            if self.rows_read >= enough_rows && pieces.len().is_multiple_of(GROUPS_A_THREAD * threads) {
                break;
            }
            let piece = Piece { range: group..group + 1, capacity: rows, unpacked: rows * BYTES_A_ROW };
            pieces.extend((rows > 0).then_some(piece));
            self.unread = group + 1;
            self.rows_read = self.rows_read.saturating_add(rows);
        }
        let done = self.rows_read as f64 / self.rows as f64;
        Ok(Portion { pieces, is_last: self.unread == self.groups.sizes.len(), done: Some(done) })
    }

    fn fill(&self, piece: Range<usize>, options: &ReadOptions, sink: &mut Sink) -> std::result::Result<(), Stop> {
        let leaves_threads_idle = self.groups.sizes.len() < rayon::current_num_threads();
        let block = self.block(piece.start, leaves_threads_idle && self.rows > ROWS_A_PIECE).map_err(Stop::Fault)?;
        self.groups.release(piece.start);
        block.fill(0..block.rows, &Decoder::new(&self.info.layout, options, &self.info.ambiguities, self), sink)
    }
}

impl Scan for Parquet {
    /// A group that cannot be decoded ends the scan. Its fault is reported when its rows are read.
    fn scan(&self, visit: &mut dyn FnMut(&dyn Row) -> bool) {
        (0..self.groups.sizes.len()).all(|group| self.block(group, false).is_ok_and(|block| block.scan(visit)));
    }
}
