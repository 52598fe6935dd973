//! A table as Parquet, with one type for each column.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::cells::{Cell, Table};

/// Readers share out a file by its groups of rows.
const ROWS_A_GROUP: usize = 1 << 17;

/// These columns hold dates as text, which may also be times or numbered rounds.
const DATES: [&str; 2] = ["date", "last_played"];

/// Each can hold what those before it can, but for truth values and dates, which no column mixes with numbers.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Kind {
    Truth,
    Date,
    Count,
    Number,
    Text,
}

pub(super) fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let kinds = kinds(table);
    let fields = table.columns.iter().zip(&kinds).map(|(name, &kind)| field(name, kind).map(Arc::new));
    let schema = Type::group_type_builder("schema").with_fields(fields.collect::<Result<_>>()?).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))?;
    let mut cells = Vec::new();
    for first in (0..table.len).step_by(ROWS_A_GROUP) {
        cells.clear();
        (first..table.len).take(ROWS_A_GROUP).for_each(|row| (table.row)(row, &mut cells));
        let mut group = file.next_row_group()?;
        for (at, &kind) in kinds.iter().enumerate() {
            let mut column = group.next_column()?.expect("the schema has this column");
            write_column(&mut column, kind, cells[at..].iter().step_by(kinds.len()).collect())?;
            column.close()?;
        }
        group.close()?;
        out.write_all(&std::mem::take(file.inner_mut()))?;
    }
    out.write_all(&file.into_inner()?)
}

/// A column without a value holds numbers.
fn kinds(table: &Table) -> Vec<Kind> {
    let mut kinds = vec![None; table.columns.len()];
    let mut cells = Vec::new();
    for row in 0..table.len {
        cells.clear();
        (table.row)(row, &mut cells);
        for ((widest, cell), name) in kinds.iter_mut().zip(&cells).zip(&table.columns) {
            let kind = match cell {
                Cell::Text(_) if DATES.contains(name) && day(cell).is_some() => Some(Kind::Date),
                Cell::Text(_) => Some(Kind::Text),
                Cell::Count(count) => Some(if i64::try_from(*count).is_ok() { Kind::Count } else { Kind::Text }),
                Cell::Number(_) => Some(Kind::Number),
                Cell::Truth(_) => Some(Kind::Truth),
                Cell::Missing => None,
            };
            if kind > *widest {
                *widest = kind;
            }
        }
    }
    kinds.into_iter().map(|kind| kind.unwrap_or(Kind::Number)).collect()
}

fn field(name: &str, kind: Kind) -> Result<Type> {
    let (physical, meaning) = match kind {
        Kind::Truth => (Physical::BOOLEAN, ConvertedType::NONE),
        Kind::Date => (Physical::INT32, ConvertedType::DATE),
        Kind::Count => (Physical::INT64, ConvertedType::NONE),
        Kind::Number => (Physical::DOUBLE, ConvertedType::NONE),
        Kind::Text => (Physical::BYTE_ARRAY, ConvertedType::UTF8),
    };
    Type::primitive_type_builder(name, physical)
        .with_converted_type(meaning)
        .with_repetition(Repetition::OPTIONAL)
        .build()
}

fn write_column(column: &mut SerializedColumnWriter, kind: Kind, cells: Vec<&Cell>) -> Result<()> {
    fn put<T: DataType>(
        column: &mut SerializedColumnWriter,
        cells: &[&Cell],
        value: fn(&Cell) -> Option<T::T>,
    ) -> Result<()> {
        let values: Vec<Option<T::T>> = cells.iter().map(|cell| value(cell)).collect();
        let are_present: Vec<i16> = values.iter().map(|value| value.is_some().into()).collect();
        let present: Vec<T::T> = values.into_iter().flatten().collect();
        column.typed::<T>().write_batch(&present, Some(&are_present), None).map(drop)
    }
    match kind {
        Kind::Truth => {
            put::<BoolType>(column, &cells, |cell| if let Cell::Truth(holds) = cell { Some(*holds) } else { None })
        }
        Kind::Date => put::<Int32Type>(column, &cells, day),
        Kind::Count => {
            put::<Int64Type>(
                column,
                &cells,
                |cell| if let Cell::Count(count) = cell { Some(*count as i64) } else { None },
            )
        }
        Kind::Number => put::<DoubleType>(column, &cells, |cell| match *cell {
            Cell::Count(count) => Some(count as f64),
            Cell::Number(number) if number.is_finite() => Some(number),
            _ => None,
        }),
        Kind::Text => put::<ByteArrayType>(column, &cells, |cell| match cell {
            Cell::Text(text) => Some(ByteArray::from(&**text)),
            Cell::Missing => None,
            other => {
                let mut text = Vec::new();
                other.push_number(&mut text, "");
                Some(text.into())
            }
        }),
    }
}

/// Days since 1970, of a cell such as 2024-01-31.
fn day(cell: &Cell) -> Option<i32> {
    let Cell::Text(text) = cell else { return None };
    let date: jiff::civil::Date = text.parse().ok().filter(|_| text.len() == "2024-01-31".len())?;
    Some(date.since(jiff::civil::date(1970, 1, 1)).ok()?.get_days())
}
