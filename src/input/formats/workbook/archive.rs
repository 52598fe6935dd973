//! What must be known of a zipped workbook before it is read, or what its reader does not tell.

use std::collections::HashMap;
use std::io::{self, BufReader, Cursor, Read};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::input::ReadOptions;
use crate::input::limits::{MOST_SHEET_CELLS, MemoryLimit, too_many_cells};
use crate::{Error, Result};

/// Bytes unpacked between two checks of the limit.
const STEP: u64 = 1 << 20;
/// The reader keeps a value and a formula for each cell of an ods file, and then copies them.
const BYTES_A_CELL: usize = 112;

/// The merged blocks, by sheet.
pub(super) type Merges = HashMap<String, Vec<Dimensions>>;

/// Unpacks the archive's members for their true size, since the sizes that it states may be false.
pub(super) fn check_size(bytes: &[u8], options: &ReadOptions) -> Result<()> {
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    let limit = MemoryLimit::new(options);
    let mut unpacked = 0;
    for number in 0..archive.len() {
        let Ok(mut member) = archive.by_index(number) else { continue };
        while let Ok(count @ 1..) = io::copy(&mut member.by_ref().take(STEP), &mut io::sink()) {
            unpacked += count as usize;
            limit.check(unpacked)?;
            options.progress.report("unpacking", None)?;
        }
    }
    Ok(())
}

fn member_has(bytes: &[u8], name: &str, wanted: &str) -> bool {
    let mut content = Vec::new();
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else { return false };
    let is_read = archive.by_name(name).is_ok_and(|member| member.take(STEP).read_to_end(&mut content).is_ok());
    is_read && memchr::memmem::find(&content, wanted.as_bytes()).is_some()
}

pub(super) fn is_open_document(bytes: &[u8]) -> bool {
    member_has(bytes, "mimetype", "opendocument.spreadsheet")
}

/// Libraries that write formulas without their results ask the spreadsheet program to calculate them.
pub(super) fn has_uncalculated_formulas(bytes: &[u8]) -> bool {
    member_has(bytes, "xl/workbook.xml", "fullCalcOnLoad=\"1\"")
}

/// Finds the merged cells of an ods file. Refuses one whose repeated rows and cells would fill the memory.
pub(super) fn survey_open_document(bytes: &[u8], options: &ReadOptions) -> Result<Merges> {
    let damaged = || Error::data("the workbook is damaged or locked with a password");
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| damaged())?;
    let mut xml =
        quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(|_| damaged())?));
    let limit = MemoryLimit::new(options);
    let mut survey = Survey::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(|_| damaged())? {
            Event::Start(element) | Event::Empty(element) => survey.enter(&element),
            Event::Eof => return Ok(survey.merges),
            _ => {}
        }
        survey.bytes = survey.bytes.saturating_add(buffer.len().saturating_mul(survey.copies));
        if survey.cells() > MOST_SHEET_CELLS {
            return Err(too_many_cells());
        }
        limit.check(survey.bytes.saturating_add(survey.cells() * BYTES_A_CELL))?;
    }
}

#[derive(Default)]
struct Survey {
    merges: Merges,
    sheet: String,
    /// The rows that the current row element stands for, and the next column.
    rows: std::ops::Range<usize>,
    column: usize,
    /// The rows and the columns up to the sheet's last filled cell.
    extent: [usize; 2],
    earlier_cells: usize,
    /// How many cells the current one stands for, if it is filled.
    copies: usize,
    /// No fewer than the bytes of text in all cells.
    bytes: usize,
}

impl Survey {
    fn cells(&self) -> usize {
        self.extent[0].saturating_mul(self.extent[1]).saturating_add(self.earlier_cells)
    }

    fn enter(&mut self, element: &BytesStart) {
        let attribute =
            |name: &str| element.attributes().with_checks(false).flatten().find(|found| found.key.0 == name);
        let count = |name: &str| {
            let value = attribute(name)
                .map(|found| found.normalized_value(quick_xml::XmlVersion::Implicit1_0).ok()?.parse().ok());
            value.map_or(1, |count: Option<usize>| count.unwrap_or(usize::MAX).max(1))
        };
        match element.name().0 {
            "table:table" => {
                let name = attribute("table:name")
                    .and_then(|name| name.normalized_value(quick_xml::XmlVersion::Implicit1_0).ok());
                self.sheet = name.unwrap_or_default().into_owned();
                self.earlier_cells = self.cells();
                self.extent = [0, 0];
                self.rows = 0..0;
            }
            "table:table-row" => {
                self.rows = self.rows.end..self.rows.end.saturating_add(count("table:number-rows-repeated"));
                self.column = 0;
                self.copies = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let start = (self.rows.start as u32, self.column as u32);
                let repeats = count("table:number-columns-repeated");
                self.column = self.column.saturating_add(repeats);
                let is_filled = ["value", "formula"].iter().any(|word| element.attributes_raw().contains(word));
                self.copies = if is_filled { repeats.saturating_mul(self.rows.len()) } else { 0 };
                if is_filled {
                    self.extent = [self.extent[0].max(self.rows.end), self.extent[1].max(self.column)];
                }
                let below = u32::try_from(count("table:number-rows-spanned") - 1).unwrap_or(u32::MAX);
                if is_filled && below > 0 {
                    let end = (start.0.saturating_add(below), start.1);
                    self.merges.entry(self.sheet.clone()).or_default().push(Dimensions::new(start, end));
                }
            }
            "text:s" => self.bytes = self.bytes.saturating_add(count("text:c").saturating_mul(self.copies)),
            _ => {}
        }
    }
}
