//! Parquet files. Only the columns that are needed are decoded.

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type, Int96Type,
};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use rayon::prelude::*;

use crate::comparisons::for_terminal;
use crate::input::ReadOptions;
use crate::input::columns::{Column, Columns, column_error};
use crate::input::content::Content;
use crate::input::encoding::decode;
use crate::input::limits::check_expansion;
use crate::{Error, Result};

/// Rows decoded at a time.
const BATCH: usize = 1 << 13;
const SECONDS_A_DAY: f64 = 86_400.0;

pub(super) fn open(file: &str, content: Content, options: &ReadOptions) -> Result<Columns<'static>> {
    let size = content.len();
    let bytes = match content {
        Content::Borrowed(bytes) => bytes::Bytes::copy_from_slice(bytes),
        Content::Owned(bytes) => bytes.into(),
        Content::Mapped(bytes) => bytes::Bytes::from_owner(bytes),
    };
    let reader = SerializedFileReader::new(bytes).map_err(damaged)?;
    let count = |claimed: i64| usize::try_from(claimed).unwrap_or(usize::MAX);
    let groups: Vec<usize> = reader.metadata().row_groups().iter().map(|group| count(group.num_rows())).collect();
    check_expansion(size, groups.iter().fold(0, |bytes: usize, rows| bytes.saturating_add(rows.saturating_mul(8))))?;
    let schema = reader.metadata().file_metadata().schema_descr();
    let names: Vec<String> = schema.columns().iter().map(|column| column.path().string()).collect();
    let mut fetch = |column: usize| {
        let unpacked =
            reader.metadata().row_groups().iter().map(|group| count(group.column(column).uncompressed_size()));
        check_expansion(size, unpacked.fold(0, usize::saturating_add))?;
        Stored { reader: &reader, groups: &groups, column, options }.read()
    };
    Columns::open(Some(file), names, &mut fetch, options)
}

fn damaged(cause: ParquetError) -> Error {
    Error::data(format!("the file is damaged or cut short: {}", for_terminal(&cause.to_string())))
}

/// One column of a file.
struct Stored<'a> {
    reader: &'a SerializedFileReader<bytes::Bytes>,
    /// The rows in each row group.
    groups: &'a [usize],
    column: usize,
    options: &'a ReadOptions,
}

impl Stored<'_> {
    fn read(&self) -> Result<Column<'static>> {
        let descriptor = self.reader.metadata().file_metadata().schema_descr().column(self.column);
        let unusable = |cause| Err(column_error(&descriptor.path().string(), cause));
        let converted = descriptor.converted_type();
        let ticks_a_day = match (descriptor.logical_type_ref(), converted) {
            (Some(LogicalType::Timestamp(stamp)), _) if stamp.unit == TimeUnit::NANOS => Some(1e9 * SECONDS_A_DAY),
            (Some(LogicalType::Timestamp(stamp)), _) if stamp.unit == TimeUnit::MICROS => Some(1e6 * SECONDS_A_DAY),
            (_, ConvertedType::TIMESTAMP_MICROS) => Some(1e6 * SECONDS_A_DAY),
            (Some(LogicalType::Timestamp(_)), _) | (_, ConvertedType::TIMESTAMP_MILLIS) => Some(1e3 * SECONDS_A_DAY),
            (_, ConvertedType::DATE) => Some(1.0),
            _ => None,
        };
        let scale = if converted == ConvertedType::DECIMAL { descriptor.type_scale() } else { 0 };
        let unsigned = |bits: u32| {
            if matches!(converted, ConvertedType::UINT_32 | ConvertedType::UINT_64) { (1 << bits) - 1 } else { -1 }
        };
        let floats = |values: Vec<f64>| Column::Floats(values.into());
        match descriptor.physical_type() {
            _ if descriptor.max_rep_level() > 0 => unusable("holds lists"),
            Type::BOOLEAN => self.whole::<BoolType>(|&value| value.into(), 0, None),
            Type::INT32 => self.whole::<Int32Type>(|&value| i128::from(value) & unsigned(32), scale, ticks_a_day),
            Type::INT64 => self.whole::<Int64Type>(|&value| i128::from(value) & unsigned(64), scale, ticks_a_day),
            Type::INT96 => self.whole::<Int96Type>(|value| value.to_millis().into(), 0, Some(1e3 * SECONDS_A_DAY)),
            Type::FLOAT => {
                self.numbers::<FloatType, _>(|value| value.map_or(f64::NAN, |&value| value.into())).map(floats)
            }
            Type::DOUBLE => self.numbers::<DoubleType, _>(|value| value.map_or(f64::NAN, |&value| value)).map(floats),
            Type::BYTE_ARRAY if converted == ConvertedType::DECIMAL => {
                self.whole::<ByteArrayType>(|value| big_endian(value.data()), scale, None)
            }
            Type::BYTE_ARRAY => self.labels::<ByteArrayType>(|value, label| label.push_str(&decode(value.data()))),
            _ if converted == ConvertedType::DECIMAL && descriptor.type_length() <= 16 => {
                self.whole::<FixedLenByteArrayType>(|value| big_endian(value.data()), scale, None)
            }
            _ if descriptor.logical_type_ref() == Some(&LogicalType::Uuid) => {
                self.labels::<FixedLenByteArrayType>(|value, label| {
                    for (k, byte) in value.data().iter().enumerate() {
                        label.push_str(&format!("{}{byte:02x}", if matches!(k, 4 | 6 | 8 | 10) { "-" } else { "" }));
                    }
                })
            }
            _ => unusable("has a type that cannot be read"),
        }
    }

    /// A column stored as whole numbers, which may stand for decimals or times.
    fn whole<T: DataType>(
        &self,
        widen: impl Fn(&T::T) -> i128 + Sync,
        scale: i32,
        ticks_a_day: Option<f64>,
    ) -> Result<Column<'static>> {
        let divided =
            |unit: f64| self.numbers::<T, _>(|value| value.map_or(f64::NAN, |value| widen(value) as f64 / unit));
        match ticks_a_day {
            Some(ticks) => return Ok(Column::Days(divided(ticks)?.into())),
            None if scale != 0 => return Ok(Column::Floats(divided(10f64.powi(scale))?.into())),
            None => {}
        }
        let values =
            self.numbers::<T, _>(|value| value.and_then(|value| widen(value).try_into().ok()).unwrap_or(i64::MIN))?;
        if !values.contains(&i64::MIN) {
            return Ok(Column::Integers(values.into()));
        }
        // Some are missing or huge. As text they keep every digit, which floats would not.
        self.labels::<T>(|value, label| label.push_str(itoa::Buffer::new().format(widen(value))))
    }

    fn numbers<T: DataType, N: bytemuck::Pod + Send>(
        &self,
        convert: impl Fn(Option<&T::T>) -> N + Sync,
    ) -> Result<Vec<N>> {
        let mut numbers = crate::parallel::pages::zeroed(self.groups.iter().sum());
        self.by_group(&mut numbers, |group, numbers| self.decode::<T, N>(group, numbers, &convert))?;
        Ok(numbers)
    }

    fn labels<T: DataType>(&self, spell: impl Fn(&T::T, &mut String)) -> Result<Column<'static>> {
        let mut codes = crate::parallel::pages::zeroed(self.groups.iter().sum());
        let mut known = HashMap::<String, i32, RandomState>::default();
        let mut label = String::new();
        let mut rest = &mut codes[..];
        for (group, &rows) in self.groups.iter().enumerate() {
            self.decode::<T, _>(group, rest.split_off_mut(..rows).unwrap_or_default(), |value| {
                let (Some(value), next) = (value, known.len() as i32) else { return -1 };
                label.clear();
                spell(value, &mut label);
                *known.entry_ref(label.as_str()).or_insert(next)
            })?;
        }
        crate::comparisons::check_item_count(known.len())?;
        let mut labels = vec![String::new(); known.len()];
        known.into_iter().for_each(|(label, code)| labels[code as usize] = label);
        Ok(Column::Labels { codes: codes.into(), labels })
    }

    fn by_group<N: Send>(&self, mut all: &mut [N], fill: impl Fn(usize, &mut [N]) -> Result<()> + Sync) -> Result<()> {
        let parts: Vec<_> = self.groups.iter().map(|&rows| all.split_off_mut(..rows).unwrap_or_default()).collect();
        parts.into_par_iter().enumerate().try_for_each(|(group, part)| fill(group, part))
    }

    /// Fills `out` with one row group's values; `convert` gets `None` for a null.
    fn decode<T: DataType, N>(
        &self,
        group: usize,
        out: &mut [N],
        mut convert: impl FnMut(Option<&T::T>) -> N,
    ) -> Result<()> {
        let group = self.reader.get_row_group(group).map_err(damaged)?;
        let chunk = group.metadata().column(self.column);
        // The decoder would panic on these.
        if chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()) < 0 || chunk.compressed_size() < 0 {
            return Err(Error::data("the file is damaged: a column has a negative offset or size"));
        }
        let present = chunk.column_descr().max_def_level();
        let mut reader = get_typed_column_reader::<T>(group.get_column_reader(self.column).map_err(damaged)?);
        let mut values = Vec::new();
        let mut levels = Vec::new();
        for batch in out.chunks_mut(BATCH) {
            self.options.progress.report("reading", None)?;
            values.clear();
            levels.clear();
            let (rows, ..) = reader.read_records(batch.len(), Some(&mut levels), None, &mut values).map_err(damaged)?;
            if rows != batch.len() {
                return Err(Error::data("the file is damaged: a column has fewer rows than the others"));
            }
            let mut values = values.iter();
            for (row, cell) in batch.iter_mut().enumerate() {
                *cell = convert(if present == 0 || levels[row] == present { values.next() } else { None });
            }
        }
        Ok(())
    }
}

/// A two's-complement number of any length.
fn big_endian(bytes: &[u8]) -> i128 {
    let sign = bytes.first().map_or(0, |&byte| -i128::from(byte >> 7));
    bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte))
}
