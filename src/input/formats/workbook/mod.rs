//! Workbooks: xlsx, xlsb, xls and ods.

mod archive;
mod open_document;
mod sheet;

use std::io::Cursor;

use calamine::{
    Data, DataRef, Dimensions, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, XlsOptions, Xlsb, Xlsx,
};

use self::archive::{check_size, has_uncalculated_formulas, is_open_document};
use self::sheet::Sheet;
use super::catch_panic;
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::{Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::limits::{MOST_SHEET_CELLS, too_many_cells};
use crate::input::text::Text;
use crate::{Error, Result};

/// Any but an ods file.
struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    may_be_uncalculated: bool,
}

pub(super) fn open<'t>(file: &str, bytes: &[u8], options: &ReadOptions) -> Result<Option<Text<'t>>> {
    let (sheet, choice) = catch_panic(|| convert(bytes, options)).map_err(|error| error.at(for_terminal(file)))?;
    let mut opened = sheet.open(file, options).map_err(|error| match (&choice, error.typed_help()) {
        (Some(choice), Some(help)) => error.clone().with_help(message!("{}; {}", help.clone(), choice.clone())),
        _ => error,
    })?;
    if let Some(text) = &mut opened {
        text.info.layout.notices.extend(choice);
    }
    Ok(opened)
}

/// One sheet with a record for each of its rows, and a remark if other sheets were left out unasked.
fn convert(bytes: &[u8], options: &ReadOptions) -> Result<(Sheet, Option<Message>)> {
    check_size(bytes, options)?;
    let mut workbook = (!is_open_document(bytes)).then(|| Workbook::open(bytes)).transpose()?;
    // Each with whether it is a worksheet that is shown.
    let sheets = workbook.as_ref().map_or_else(|| open_document::sheets(bytes), |workbook| Ok(workbook.sheets()))?;
    let mut convert = |name: &str| match &mut workbook {
        Some(workbook) => workbook.convert(name, options),
        None => open_document::convert(bytes, name, options),
    };
    let listed = || sheets.iter().take(24).map(|(name, _)| quoted(name)).collect::<Vec<_>>().join(", ");
    if let Some(asked) = &options.sheet {
        let named = sheets.iter().find(|(name, _)| name.to_lowercase() == asked.to_lowercase());
        let sheet = named.or_else(|| sheets.get(asked.parse::<usize>().ok()?.checked_sub(1)?));
        let (name, _) = sheet
            .ok_or_else(|| Error::data(format!("there is no sheet {}; the sheets are {}", quoted(asked), listed())))?;
        return Ok((convert(name)?, None));
    }
    let shown = sheets.iter().filter(|(_, is_shown)| *is_shown);
    for (name, _) in shown.clone() {
        let converted = convert(name)?;
        if converted.is_table {
            let choice = message!(
                "of the sheets {}, only {} was read; {} picks another",
                listed(),
                quoted(name),
                Setting::Sheet
            );
            return Ok((converted, (shown.count() > 1).then_some(choice)));
        }
    }
    Err(Error::data(format!("no visible sheet has two cells in a row; the sheets are {}", listed())))
}

impl<'a> Workbook<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let plain = |sheets| Self { sheets, may_be_uncalculated: false };
        let unreadable = || {
            Error::data("this is not a workbook, or it is damaged or locked with a password")
                .with_help("unpack a zip archive first; save a Numbers file as xlsx or CSV")
        };
        let mut limited = XlsOptions::default();
        limited.max_cells = MOST_SHEET_CELLS;
        match Xls::new_with_options(Cursor::new(bytes), limited) {
            Ok(workbook) => return Ok(plain(Sheets::Xls(workbook))),
            Err(XlsError::CellLimitExceeded { .. }) => return Err(too_many_cells()),
            Err(_) => {}
        }
        if let Ok(workbook) = Xlsx::new(Cursor::new(bytes)) {
            return Ok(Self { may_be_uncalculated: has_uncalculated_formulas(bytes), ..plain(Sheets::Xlsx(workbook)) });
        }
        Xlsb::new(Cursor::new(bytes)).map(Sheets::Xlsb).map(plain).map_err(|_| unreadable())
    }

    fn sheets(&self) -> Vec<(String, bool)> {
        let is_shown =
            |sheet: &calamine::Sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet;
        self.sheets.sheets_metadata().iter().map(|sheet| (sheet.name.clone(), is_shown(sheet))).collect()
    }

    fn merged_cells(&mut self, name: &str) -> Vec<Dimensions> {
        match &mut self.sheets {
            Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
            Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
            Sheets::Ods(_) => Vec::new(),
        }
    }

    fn convert(&mut self, name: &str, options: &ReadOptions) -> Result<Sheet> {
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::data(format!("sheet {} is damaged: {}", quoted(name), for_terminal(&cause.to_string())))
        };
        let mut sheet = Sheet::new(&self.merged_cells(name), options);
        // Cell by cell where possible: one stray cell in a far corner would make the whole range huge.
        match &mut self.sheets {
            Sheets::Xlsx(workbook) => {
                let mut cells = workbook.worksheet_cells_reader(name).map_err(|cause| damaged(&cause))?;
                let mut has_doubted = false;
                let mut has_result = false;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(|cause| damaged(&cause))? {
                    let is_zero = matches!(cell.value, DataRef::Float(0.0) | DataRef::Int(0));
                    let is_absent = cell.value == DataRef::Empty;
                    if cell.formula.is_some() && (is_absent || (is_zero && self.may_be_uncalculated)) {
                        has_doubted |= is_zero;
                        sheet.put_uncalculated(cell.pos)?;
                    } else {
                        has_result |= cell.formula.is_some();
                        sheet.put(cell.pos, Data::from(cell.value))?;
                    }
                }
                // Whoever stored the result of one formula stored the zeros of the others too.
                if has_doubted && has_result {
                    drop(cells);
                    self.may_be_uncalculated = false;
                    return self.convert(name, options);
                }
            }
            Sheets::Xlsb(workbook) => {
                let mut cells = workbook.worksheet_cells_reader(name).map_err(|cause| damaged(&cause))?;
                while let Some(cell) = cells.next_cell().map_err(|cause| damaged(&cause))? {
                    sheet.put(cell.get_position(), cell.get_value().clone().into())?;
                }
            }
            whole => {
                let range = whole.worksheet_range(name).map_err(|cause| damaged(&cause))?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    sheet.put((top + row as u32, left + column as u32), value.clone())?;
                }
            }
        }
        sheet.finish()
    }
}
