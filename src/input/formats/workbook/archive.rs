//! What must be known of a zipped workbook before it is read.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::Result;
use crate::input::ReadOptions;
use crate::input::limits::MemoryLimit;

/// Bytes unpacked between two checks of the limit.
const STEP: u64 = 1 << 20;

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
