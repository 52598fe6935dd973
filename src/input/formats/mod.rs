//! Tells the formats apart by their content, and opens each as a table.

mod converted;
mod json;
mod market;
#[cfg(feature = "parquet")]
mod parquet;
mod pgn;
mod preflib;
#[cfg(feature = "excel")]
mod workbook;

use std::path::Path;

use self::converted::Converted;
use super::ReadOptions;
use super::content::Content;
use super::encoding::{foreign_encoding, to_text};
use super::folder::Partition;
use super::gather::Table;
use super::large_file::LargeFile;
use super::text::{Origin, Text};
use crate::comparisons::for_terminal;
use crate::{Error, Result};

type Opened<'a> = Option<Box<dyn Table + 'a>>;

/// Ends the name of a column whose fields are columns of their own.
const NESTED: &str = " (nested)";

/// This much of each end of a text nearly always holds its first records and its last line.
const END: usize = 1 << 20;

fn is_parquet(bytes: &[u8]) -> bool {
    // A text could start with these letters, but not go on with a control character.
    bytes.starts_with(b"PAR1") && (bytes.ends_with(b"PAR1") || bytes.get(4) == Some(&0x15))
}

/// A zip archive, or the container of the old binary workbooks.
fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

/// Whether the bytes are delimited text as they stand, so that any line can be read without those before it.
pub(super) fn is_plain_text(file: &str, content: &Content, options: &ReadOptions) -> bool {
    let is_binary = content.is_packed() || is_parquet(content) || is_workbook(content);
    !(is_binary
        || json::is_json(file, content)
        || market::is_market(content)
        || pgn::is_pgn(content)
        || preflib::is_preflib(file, content))
        && matches!(foreign_encoding(content, options.encoding.as_deref()), Ok(None))
}

/// A large plain text, which is never in memory all at once. `None` for any file that has to be [`open`]ed whole.
pub(super) fn open_in_file(name: &str, path: &Path, options: &ReadOptions) -> Option<Box<dyn Table>> {
    let file = LargeFile::open(path, 2 * END)?;
    let front = Content::Owned(file.read(0..END));
    // Only the file's end can rule Parquet out.
    if front.starts_with(b"PAR1") || !is_plain_text(name, &front, options) {
        return None;
    }
    let front = to_text(front, options).ok()?;
    let back = file.read(file.len() - END..file.len());
    file.check().ok()?;
    Some(Box::new(Text::open_in_file(name, file, [&front, &back], options)?))
}

/// `None` if the file holds nothing. `partitions` are further columns of a Parquet file.
#[cfg_attr(not(feature = "parquet"), expect(unused_variables))]
pub(super) fn open<'a>(
    file: &str,
    content: Content<'a>,
    partitions: &[Partition],
    options: &ReadOptions,
) -> Result<Opened<'a>> {
    let in_file = |error: Error| error.at(for_terminal(file));
    let content = content.unpack(options).map_err(in_file)?;
    if is_parquet(&content) {
        #[cfg(feature = "parquet")]
        return catch_panic(|| parquet::open(file, content, partitions, options)).map_err(in_file);
        #[cfg(not(feature = "parquet"))]
        return Err(in_file(not_built("Parquet", "parquet")));
    }
    let text = if is_workbook(&content) {
        #[cfg(not(feature = "excel"))]
        return Err(in_file(not_built("a workbook", "excel")));
        #[cfg(feature = "excel")]
        workbook::open(file, &content, options)?
    } else {
        let content = to_text(content, options).map_err(in_file)?;
        if market::is_market(&content) {
            market::open(file, content, options)?
        } else if preflib::is_preflib(file, &content) {
            return Ok(preflib::open(file, &content, options)?.map(|table| Box::new(table) as _));
        } else if pgn::is_pgn(&content) {
            pgn::open(file, &content, options)?
        } else if json::is_json(file, &content) {
            json::open(file, &content, options)?
        } else {
            Text::open(file, content, Origin::Unknown, options)?
        }
    };
    Ok(text.map(|text| Box::new(text) as _))
}

#[cfg(not(all(feature = "parquet", feature = "excel")))]
fn not_built(format: &str, feature: &str) -> Error {
    Error::data(format!("this is {format}, which this build cannot read"))
        .with_help(format!("save it as CSV, or build with the Cargo feature {feature}"))
}

/// The decoders of the binary formats panic on some damaged files.
#[cfg(any(feature = "parquet", feature = "excel"))]
fn catch_panic<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::data("the file is damaged")))
}
