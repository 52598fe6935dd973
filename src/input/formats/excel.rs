//! Workbooks: xlsx, xlsb and xls.

use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, XlsOptions, Xlsb, Xlsx};

use super::{Converted, catch_panic};
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::{Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::limits::{MOST_COLUMNS, check_expansion, too_many_columns};
use crate::input::text::Text;
use crate::{Error, Result};

/// Bytes unpacked between two checks of the limit.
const STEP: u64 = 1 << 20;
/// The height of a sheet.
const MOST_ROWS: usize = 1 << 20;
/// An xls workbook is held whole, with the empty cells between its filled ones.
const MOST_XLS_CELLS: usize = 1 << 23;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) fn open(file: &str, bytes: &[u8], options: &ReadOptions) -> Result<Option<Text<'static>>> {
    let (sheet, choice) = catch_panic(|| convert(bytes, options)).map_err(|error| error.at(for_terminal(file)))?;
    let mut opened = sheet.open(file, &[], options).map_err(|error| match (&choice, error.typed_help()) {
        (Some(choice), Some(help)) => error.clone().with_help(message!("{}; {}", help.clone(), choice.clone())),
        _ => error,
    })?;
    if let Some(text) = &mut opened {
        text.info.layout.notices.extend(choice);
    }
    Ok(opened)
}

/// One sheet with a record for each of its rows, and a remark if other sheets were left out unasked.
fn convert(bytes: &[u8], options: &ReadOptions) -> Result<(Converted, Option<Message>)> {
    check_archive(bytes, options)?;
    let mut workbook = open_workbook(bytes)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let listed = || sheets.iter().take(24).map(|sheet| quoted(&sheet.name)).collect::<Vec<_>>().join(", ");
    if let Some(asked) = &options.sheet {
        let named = sheets.iter().find(|sheet| sheet.name.to_lowercase() == asked.to_lowercase());
        let sheet = named.or_else(|| sheets.get(asked.parse::<usize>().ok()?.checked_sub(1)?));
        let sheet = sheet
            .ok_or_else(|| Error::data(format!("there is no sheet {}; the sheets are {}", quoted(asked), listed())))?;
        return Ok((convert_sheet(&mut workbook, &sheet.name, bytes.len())?.0, None));
    }
    let shown =
        sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    for sheet in shown.clone() {
        if let (converted, true) = convert_sheet(&mut workbook, &sheet.name, bytes.len())? {
            let choice = message!(
                "of the sheets {}, only {} was read; {} picks another",
                listed(),
                quoted(&sheet.name),
                Setting::Sheet
            );
            return Ok((converted, (shown.count() > 1).then_some(choice)));
        }
    }
    Err(Error::data(format!("no visible sheet has two cells in a row; the sheets are {}", listed())))
}

/// OpenDocument is left out: its reader expands repeated cells, so a tiny file can take gigabytes.
fn open_workbook(bytes: &[u8]) -> Result<Workbook<'_>> {
    let mut limited = XlsOptions::default();
    limited.max_cells = MOST_XLS_CELLS;
    match Xls::new_with_options(Cursor::new(bytes), limited) {
        Ok(workbook) => return Ok(Sheets::Xls(workbook)),
        Err(XlsError::CellLimitExceeded { .. }) => {
            return Err(Error::data(format!("the sheets span more cells than the limit of {MOST_XLS_CELLS}"))
                .with_help("save the workbook as xlsx"));
        }
        Err(_) => {}
    }
    let xlsx = Xlsx::new(Cursor::new(bytes)).ok().map(Sheets::Xlsx);
    xlsx.or_else(|| Xlsb::new(Cursor::new(bytes)).ok().map(Sheets::Xlsb)).ok_or_else(|| {
        Error::data("this is not an Excel workbook, or it is damaged or locked with a password")
            .with_help("unpack a zip archive first; save an ods or Numbers file as xlsx or CSV")
    })
}

/// Unpacks the archive's members for their true size, since the sizes that it states may be false.
fn check_archive(bytes: &[u8], options: &ReadOptions) -> Result<()> {
    const DEFLATED: usize = 8;
    let mut unpacked = 0;
    for start in memchr::memmem::find_iter(bytes, b"PK\x03\x04") {
        let Some((header, rest)) = bytes[start..].split_first_chunk::<30>() else { break };
        let field = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let Some(data) = rest.get(field(26) + field(28)..).filter(|_| field(8) == DEFLATED) else { continue };
        let mut member = flate2::bufread::DeflateDecoder::new(data);
        while let Ok(count @ 1..) = io::copy(&mut member.by_ref().take(STEP), &mut io::sink()) {
            unpacked += count as usize;
            check_expansion(bytes.len().min(start + member.total_in() as usize), unpacked)?;
            options.progress.report("unpacking", None)?;
        }
    }
    Ok(())
}

/// Also says whether any row has two cells, which a sheet of notes has not.
fn convert_sheet(workbook: &mut Workbook, name: &str, input: usize) -> Result<(Converted, bool)> {
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::data(format!("sheet {} is damaged: {}", quoted(name), for_terminal(&cause.to_string())))
    };
    let mut sheet = Converted::default();
    let mut at = None;
    let mut is_table = false;
    let mut put = |row: usize, column: usize, value: &Data| {
        let (last_row, last_column) = at.unwrap_or((0, 0));
        match value {
            Data::Empty => return Ok(()),
            _ if column >= MOST_COLUMNS => return Err(too_many_columns()),
            _ if row >= MOST_ROWS || at >= Some((row, column)) => return Err(damaged(&"a cell is out of place")),
            _ => is_table |= at.replace((row, column)).is_some() && row == last_row,
        }
        sheet.push_repeated(b'\n', row - last_row);
        sheet.push_repeated(b',', if row == last_row { column - last_column } else { column });
        match value {
            Data::Int(_) | Data::Float(_) | Data::Bool(_) => sheet.push_typed(&value.to_string()),
            Data::DateTime(date) => {
                let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
                sheet.push_plain(&format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"));
            }
            _ => sheet.push_text(&value.to_string()),
        }
        check_expansion(input, sheet.bytes.len())
    };
    // Cell by cell where possible: one stray cell in a far corner would make the whole range huge.
    let mut put_cell = |cell: calamine::Cell<calamine::DataRef>| {
        let (row, column) = cell.get_position();
        put(row as usize, column as usize, &cell.get_value().clone().into())
    };
    match workbook {
        Sheets::Xlsx(workbook) => {
            let mut cells = workbook.worksheet_cells_reader(name).map_err(|cause| damaged(&cause))?;
            while let Some(cell) = cells.next_cell().map_err(|cause| damaged(&cause))? {
                put_cell(cell)?;
            }
        }
        Sheets::Xlsb(workbook) => {
            let mut cells = workbook.worksheet_cells_reader(name).map_err(|cause| damaged(&cause))?;
            while let Some(cell) = cells.next_cell().map_err(|cause| damaged(&cause))? {
                put_cell(cell)?;
            }
        }
        _ => {
            let range = workbook.worksheet_range(name).map_err(|cause| damaged(&cause))?;
            let (top, left) = range.start().unwrap_or_default();
            range
                .used_cells()
                .try_for_each(|(row, column, value)| put(top as usize + row, left as usize + column, value))?;
        }
    }
    Ok((sheet, is_table))
}
