//! The cells of one sheet as comma-separated text, with a record for each row.

use std::collections::{BTreeMap, HashMap};

use calamine::{Data, Dimensions, ExcelDateTime, ExcelDateTimeType};

use crate::comparisons::{for_terminal, quoted};
use crate::input::ReadOptions;
use crate::input::cells::spell_day;
use crate::input::formats::Converted;
use crate::input::limits::{MOST_COLUMNS, MemoryLimit, too_many_columns};
use crate::input::text::{FLAW, Text};
use crate::{Error, Result};

/// The height of a sheet.
const MOST_ROWS: u32 = 1 << 20;
/// A spreadsheet keeps 15 digits of a number.
const LEAST_ROUNDED: f64 = 1e15;
/// The serial numbers of 1970-01-01, where the count starts in 1900 and where it starts in 1904.
const SERIAL_EPOCHS: [f64; 2] = [25_569.0, 24_107.0];
/// Programs other than Excel may store these as text.
const ERROR_VALUES: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

/// A row and a column, from 0.
type Position = (u32, u32);

pub(super) struct Sheet {
    text: Converted,
    limit: MemoryLimit,
    last: Option<Position>,
    /// Whether any row has two cells, which a sheet of notes has not.
    pub is_table: bool,
    has_flaws: bool,
    /// For the first cell of each merged block, its last row.
    merges: HashMap<Position, u32>,
    /// The next cell of each merged block that is under way, with its value and its last row.
    repeats: BTreeMap<Position, (Data, u32)>,
    /// For each column, the first row with a number that may have lost digits.
    rounded: HashMap<usize, u32>,
}

impl Sheet {
    pub fn new(merged: &[Dimensions], options: &ReadOptions) -> Self {
        Self {
            text: Converted::default(),
            limit: MemoryLimit::new(options),
            last: None,
            is_table: false,
            has_flaws: false,
            merges: merged.iter().map(|block| (block.start, block.end.0)).collect(),
            repeats: BTreeMap::new(),
            rounded: HashMap::new(),
        }
    }

    /// Says that the next cell to be put is merged down to `last_row`.
    pub fn merge(&mut self, at: Position, last_row: u32) {
        self.merges.extend((last_row > at.0).then_some((at, last_row)));
    }

    /// Cells must come row by row. One that is merged with those below it stands in each of their rows.
    pub fn put(&mut self, at: Position, value: Data) -> Result<()> {
        if value == Data::Empty {
            return Ok(());
        }
        if at.0 >= MOST_ROWS {
            return Err(out_of_place());
        }
        // Some programs keep the values that a merged block hides.
        if self.repeat_through(at)? {
            return Ok(());
        }
        self.write(at, &value)?;
        if let Some(&last_row) = self.merges.get(&at).filter(|&&last_row| last_row > at.0) {
            self.repeats.insert((at.0 + 1, at.1), (value, last_row));
        }
        Ok(())
    }

    pub fn put_uncalculated(&mut self, at: Position) -> Result<()> {
        let help = "open the workbook in a spreadsheet program and save it, or write values in place of formulas";
        let flaw = format!("{FLAW}cell {} holds a formula that was never calculated\n{help}", cell_name(at));
        self.put(at, Data::String(flaw))
    }

    /// Writes the merged cells up to and with `end`, and says whether `end` was one.
    fn repeat_through(&mut self, end: Position) -> Result<bool> {
        while let Some(entry) = self.repeats.first_entry().filter(|entry| *entry.key() <= end) {
            let (at, (value, last_row)) = entry.remove_entry();
            self.write(at, &value)?;
            if at.0 < last_row {
                self.repeats.insert((at.0 + 1, at.1), (value, last_row));
            }
            if at == end {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn write(&mut self, at @ (row, column): Position, value: &Data) -> Result<()> {
        if column as usize >= MOST_COLUMNS {
            return Err(too_many_columns());
        }
        if self.last >= Some(at) {
            return Err(out_of_place());
        }
        let (last_row, last_column) = self.last.unwrap_or((0, 0));
        self.is_table |= self.last.replace(at).is_some() && row == last_row;
        self.text.push_repeated(b'\n', (row - last_row) as usize);
        self.text.push_repeated(b',', (if row == last_row { column - last_column } else { column }) as usize);
        if matches!(value, Data::Float(number) if number.abs() >= LEAST_ROUNDED) {
            self.rounded.entry(column as usize).or_insert(row);
        }
        match value {
            Data::Int(_) | Data::Float(_) | Data::Bool(_) => self.text.push_typed(&value.to_string()),
            Data::DateTime(date) => self.text.push_plain(&spell_date(date)),
            Data::DateTimeIso(date) => self.text.push_text(date.trim_end_matches("T00:00:00")),
            Data::DurationIso(time) => self.text.push_text(&spell_duration(time)),
            Data::String(text) if !is_error(text) => {
                self.has_flaws |= text.starts_with(FLAW);
                self.text.push_text(text);
            }
            _ => {
                self.has_flaws = true;
                self.text.push_text(&format!(
                    "{FLAW}cell {} holds the error {}",
                    cell_name(at),
                    quoted(&value.to_string())
                ));
            }
        }
        self.limit.make_room(&mut self.text.bytes, 0)
    }

    pub fn finish(mut self) -> Result<Self> {
        if let Some((row, _)) = self.last {
            self.repeat_through((row, u32::MAX))?;
        }
        Ok(self)
    }

    pub fn open<'t>(self, file: &str, options: &ReadOptions) -> Result<Option<Text<'t>>> {
        let Some(mut table) = self.text.open(file, &[], options)? else { return Ok(None) };
        if self.has_flaws {
            table.expect_flaws();
        }
        let items = table.info.layout.items.into_iter().filter(|_| table.info.original_lines.is_none());
        match items.filter_map(|column| Some((*self.rounded.get(&column)?, column as u32))).min() {
            None => Ok(Some(table)),
            Some(at) => Err(Error::data(format!(
                "{}:{}: cell {} holds an id as a number, of which a spreadsheet keeps only 15 digits",
                for_terminal(file),
                at.0 + 1,
                cell_name(at)
            ))
            .with_help("format the column as text, and enter or import the ids again")),
        }
    }
}

pub(super) fn is_error(text: &str) -> bool {
    ERROR_VALUES.contains(&text) || text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
}

/// PT1H30S as 01:00:30. Anything else stays as it is.
fn spell_duration(text: &str) -> String {
    let mut seconds = 0.0;
    for part in text.trim_start_matches('P').replace('T', "").split_inclusive(char::is_alphabetic) {
        let units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
        let length =
            units.into_iter().find_map(|(sign, unit)| Some(unit * part.strip_suffix(sign)?.parse::<f64>().ok()?));
        let Some(length) = length else { return text.into() };
        seconds += length;
    }
    spell_clock(seconds)
}

fn spell_clock(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    let seconds = milliseconds / 1000;
    let clock =
        format!("{:02}:{:02}:{:02}.{:03}", seconds / 3600, seconds / 60 % 60, seconds % 60, milliseconds % 1000);
    clock.trim_end_matches(".000").into()
}

fn out_of_place() -> Error {
    Error::data("the sheet is damaged: a cell is out of place")
}

/// Such as B7.
fn cell_name((row, column): Position) -> String {
    let columns = std::iter::successors(Some(column), |&rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = columns.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), u64::from(row) + 1)
}

/// A date with its time if it has one, or a time alone.
fn spell_date(date: &ExcelDateTime) -> String {
    let serial = date.as_f64();
    if serial >= 0.0 && (date.is_duration() || serial < 1.0) {
        return spell_clock(serial * 86_400.0);
    }
    let counts_from_1904 = *date == ExcelDateTime::new(serial, ExcelDateTimeType::DateTime, true);
    // Excel takes 1900 for a leap year. It has no earlier dates, but other programs count back without that day.
    let leap_day = f64::from(!counts_from_1904 && (1.0..60.0).contains(&serial));
    spell_day(serial + leap_day - SERIAL_EPOCHS[usize::from(counts_from_1904)]).unwrap_or_else(|| serial.to_string())
}
