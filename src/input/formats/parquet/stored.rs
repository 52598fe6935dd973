//! One column of a row group, in any of its types.

use std::cell::Cell;
use std::fmt::Write;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{
    AsBytes, BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArray, FixedLenByteArrayType, FloatType,
    Int32Type, Int64Type, Int96Type,
};
use parquet::errors::ParquetError;
use parquet::file::reader::RowGroupReader;

use super::strings;
use crate::comparisons::for_terminal;
use crate::input::block::{Cells, Dictionary};
use crate::input::columns::column_error;
use crate::input::encoding::decode;
use crate::{Error, Result};

/// Rows decoded at a time.
const BATCH: usize = 1 << 13;
const SECONDS_A_DAY: f64 = 86_400.0;

pub(super) fn damaged(cause: ParquetError) -> Error {
    Error::data(format!("the file is damaged or cut short: {}", for_terminal(&cause.to_string())))
}

/// The first `rows` of one column.
pub(super) struct Stored<'a> {
    pub group: &'a dyn RowGroupReader,
    pub rows: usize,
    pub column: usize,
}

impl Stored<'_> {
    pub fn read(&self) -> Result<Cells<'static>> {
        let chunk = self.group.metadata().column(self.column);
        // The decoder would panic on these.
        if chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()) < 0 || chunk.compressed_size() < 0 {
            return Err(Error::data("the file is damaged: a column has a negative offset or size"));
        }
        let descriptor = chunk.column_descr();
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
        let floats = |values: Vec<f64>| Cells::Floats(values.into());
        match descriptor.physical_type() {
            _ if descriptor.max_rep_level() > 0 => unusable("holds lists"),
            // As numbers, false would be a draw among margins and the item 0 among winners.
            Type::BOOLEAN => {
                let codes = self.numbers::<BoolType, i32>(|value| value.map_or(-1, |&value| value.into()))?;
                Ok(Cells::Labels(codes.into(), Dictionary::of(["false", "true"])))
            }
            Type::INT32 => self.whole::<Int32Type>(|&value| i128::from(value) & unsigned(32), scale, ticks_a_day),
            Type::INT64 => self.whole::<Int64Type>(|&value| i128::from(value) & unsigned(64), scale, ticks_a_day),
            Type::INT96 => self.whole::<Int96Type>(|value| value.to_millis().into(), 0, Some(1e3 * SECONDS_A_DAY)),
            Type::FLOAT => {
                self.numbers::<FloatType, _>(|value| value.map_or(f64::NAN, |&value| value.into())).map(floats)
            }
            Type::DOUBLE => self.numbers::<DoubleType, _>(|value| value.map_or(f64::NAN, |&value| value)).map(floats),
            Type::BYTE_ARRAY if converted == ConvertedType::DECIMAL => self.decimals::<ByteArrayType>(scale),
            Type::BYTE_ARRAY if converted == ConvertedType::NONE => {
                self.labels::<ByteArrayType>(|value, label| spell_binary(value.data(), label))
            }
            Type::BYTE_ARRAY => {
                let mut pages = self.group.get_column_page_reader(self.column).map_err(damaged)?;
                match strings::read(&mut *pages, self.rows, descriptor.max_def_level()).map_err(damaged)? {
                    Some(cells) => Ok(cells),
                    None => self.labels::<ByteArrayType>(|value, label| label.push_str(&decode(value.data()))),
                }
            }
            _ if converted == ConvertedType::DECIMAL => self.decimals::<FixedLenByteArrayType>(scale),
            _ if descriptor.logical_type_ref() == Some(&LogicalType::Float16) => {
                let widen = |bytes: &[u8]| Some(half::f16::from_le_bytes(bytes.try_into().ok()?).to_f64());
                let convert =
                    |value: Option<&FixedLenByteArray>| value.and_then(|value| widen(value.data())).unwrap_or(f64::NAN);
                self.numbers::<FixedLenByteArrayType, _>(convert).map(floats)
            }
            _ if descriptor.logical_type_ref() == Some(&LogicalType::Uuid) => {
                self.labels::<FixedLenByteArrayType>(|value, label| {
                    for (k, byte) in value.data().iter().enumerate() {
                        label.push_str(&format!("{}{byte:02x}", if matches!(k, 4 | 6 | 8 | 10) { "-" } else { "" }));
                    }
                })
            }
            _ if converted == ConvertedType::INTERVAL => unusable("has a type that cannot be read"),
            _ => self.labels::<FixedLenByteArrayType>(|value, label| spell_binary(value.data(), label)),
        }
    }

    /// Decimals that are stored as bytes.
    fn decimals<T: DataType<T: AsBytes>>(&self, scale: i32) -> Result<Cells<'static>> {
        let is_too_wide = Cell::new(false);
        let widen = |value: &T::T| {
            big_endian(value.as_bytes()).unwrap_or_else(|| {
                is_too_wide.set(true);
                0
            })
        };
        let column = self.whole::<T>(widen, scale, None)?;
        if !is_too_wide.into_inner() {
            return Ok(column);
        }
        self.labels::<T>(|value, label| spell_decimal(value.as_bytes(), scale, label))
    }

    /// A column stored as whole numbers, which may stand for decimals or times.
    fn whole<T: DataType>(
        &self,
        widen: impl Fn(&T::T) -> i128,
        scale: i32,
        ticks_a_day: Option<f64>,
    ) -> Result<Cells<'static>> {
        if let Some(ticks) = ticks_a_day {
            let days = self.numbers::<T, _>(|value| value.map_or(f64::NAN, |value| widen(value) as f64 / ticks))?;
            return Ok(Cells::Days(days.into()));
        }
        let unit = u32::try_from(scale).ok().and_then(|scale| 10i128.checked_pow(scale));
        let has_fraction = Cell::new(unit.is_none());
        let unscaled = |value: &T::T| match (widen(value), unit) {
            (value, Some(1) | None) => value,
            (value, Some(unit)) => {
                has_fraction.update(|any| any || value % unit != 0);
                value / unit
            }
        };
        let values =
            self.numbers::<T, _>(|value| value.and_then(|value| unscaled(value).try_into().ok()).unwrap_or(i64::MIN))?;
        if has_fraction.get() {
            let numbers = self.numbers::<T, _>(|value| value.map_or(f64::NAN, |value| scaled(widen(value), scale)))?;
            return Ok(Cells::Floats(numbers.into()));
        }
        if !values.contains(&i64::MIN) {
            return Ok(Cells::Integers(values.into()));
        }
        // Some are missing or huge. As text they keep every digit, which floats would not.
        self.labels::<T>(|value, label| label.push_str(itoa::Buffer::new().format(unscaled(value))))
    }

    fn labels<T: DataType>(&self, spell: impl Fn(&T::T, &mut String)) -> Result<Cells<'static>> {
        let mut known = HashMap::<String, i32, RandomState>::default();
        let mut label = String::new();
        let codes = self.numbers::<T, _>(|value| {
            let (Some(value), next) = (value, known.len() as i32) else { return -1 };
            label.clear();
            spell(value, &mut label);
            *known.entry_ref(label.as_str()).or_insert(next)
        })?;
        crate::comparisons::check_item_count(known.len())?;
        let mut labels = vec![""; known.len()];
        known.iter().for_each(|(label, &code)| labels[code as usize] = label);
        Ok(Cells::Labels(codes.into(), Dictionary::of(labels)))
    }

    /// `convert` gets `None` for a null.
    fn numbers<T: DataType, N>(&self, mut convert: impl FnMut(Option<&T::T>) -> N) -> Result<Vec<N>> {
        let present = self.group.metadata().column(self.column).column_descr().max_def_level();
        let mut reader = get_typed_column_reader::<T>(self.group.get_column_reader(self.column).map_err(damaged)?);
        let mut numbers = Vec::with_capacity(self.rows);
        let mut values = Vec::new();
        let mut levels = Vec::new();
        while numbers.len() < self.rows {
            values.clear();
            levels.clear();
            let wanted = BATCH.min(self.rows - numbers.len());
            let (rows, ..) = reader.read_records(wanted, Some(&mut levels), None, &mut values).map_err(damaged)?;
            if rows != wanted {
                return Err(Error::data("the file is damaged: a column has fewer rows than the others"));
            }
            if values.len() == rows {
                numbers.extend(values.iter().map(|value| convert(Some(value))));
            } else {
                let mut values = values.iter();
                numbers.extend(
                    levels[..rows].iter().map(|&level| convert(if level == present { values.next() } else { None })),
                );
            }
        }
        Ok(numbers)
    }
}

/// A two's-complement number of any length, if it fits.
fn big_endian(bytes: &[u8]) -> Option<i128> {
    let sign = bytes.first().map_or(0, |&byte| -i128::from(byte >> 7));
    bytes.iter().try_fold(sign, |value, &byte| Some(value.checked_mul(256)? | i128::from(byte)))
}

/// `digits / 10^scale`, correctly rounded.
fn scaled(digits: i128, scale: i32) -> f64 {
    // Both are exact as floats, so the division rounds once.
    if digits.unsigned_abs() < 1 << 53 && (0..=22).contains(&scale) {
        return digits as f64 / 10u128.pow(scale as u32) as f64;
    }
    format!("{digits}e{}", -i64::from(scale)).parse().unwrap_or(f64::NAN)
}

/// A decimal of more than 128 bits, by long division.
fn spell_decimal(bytes: &[u8], scale: i32, label: &mut String) {
    /// Those of Arrow's widest decimals.
    const MOST_BYTES: usize = 32;
    if bytes.len() > MOST_BYTES {
        return label.push_str("inf");
    }
    let is_negative = bytes.first().is_some_and(|byte| byte >> 7 == 1);
    let mut size: Vec<u8> = bytes.iter().map(|&byte| if is_negative { !byte } else { byte }).collect();
    for byte in size.iter_mut().rev().filter(|_| is_negative) {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
    let mut digits = Vec::new();
    while size.iter().any(|&byte| byte != 0) {
        let remainder = size.iter_mut().fold(0, |remainder, byte| {
            let value = remainder * 256 + u32::from(*byte);
            *byte = (value / 10) as u8;
            value % 10
        });
        digits.push(char::from(b'0' + remainder as u8));
    }
    let zeros = digits.iter().take(scale.max(0) as usize).take_while(|&&digit| digit == '0').count();
    label.extend(is_negative.then_some('-').into_iter().chain(digits[zeros..].iter().rev().copied()));
    match i64::from(scale) - zeros as i64 {
        _ if digits.is_empty() => label.push('0'),
        0 => {}
        places => _ = write!(label, "e{}", -places),
    }
}

/// Bytes as text if they are that, and else in hexadecimal, so that no two ids become one.
fn spell_binary(bytes: &[u8], label: &mut String) {
    match str::from_utf8(bytes).map(|text| text.trim_end_matches('\0')) {
        Ok(text) if !text.trim().is_empty() && !text.contains(char::is_control) => label.push_str(text),
        _ => bytes.iter().for_each(|byte| _ = write!(label, "{byte:02x}")),
    }
}
