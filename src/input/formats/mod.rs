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
pub(super) use self::json::is_json;
use super::ReadOptions;
use super::content::Content;
use super::encoding::{check_is_text, foreign_encoding, to_text};
use super::folder::Partition;
use super::gather::Table;
use super::large_file::LargeFile;
use super::stream::Stream;
use super::text::{Origin, Text};
use super::unpack::is_packed;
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

/// The header and the rows of a small table as text, if the bytes are Parquet.
pub(super) fn parquet_rows(bytes: &[u8]) -> Option<Result<Vec<Vec<String>>>> {
    #[cfg(feature = "parquet")]
    return is_parquet(bytes).then(|| catch_panic(|| parquet::rows(bytes)));
    #[cfg(not(feature = "parquet"))]
    return is_parquet(bytes).then(|| Err(not_built("Parquet", "parquet")));
}

/// Lines such as `source 1` would pass for comparisons.
fn refuse_markup(text: &[u8]) -> Result<()> {
    let head = super::encoding::decode(super::encoding::without_mark(&text[..text.len().min(1024)]));
    let is_preamble = |line: &&str| ["Creator ", "Version ", "#", "//"].iter().any(|start| line.starts_with(start));
    let start: String = head.lines().filter(|line| !is_preamble(line)).flat_map(str::split_whitespace).collect();
    let kinds = [
        ("graph[", "GML"),
        ("digraph{", "DOT"),
        ("graph{", "DOT"),
        ("<?xml", "XML"),
        ("<!DOCTYPE", "HTML"),
        ("*Vertices", "Pajek"),
    ];
    match kinds.into_iter().find(|(mark, _)| start.starts_with(mark)) {
        Some((_, kind)) => Err(Error::data(format!("this is {kind}, which is not read"))
            .with_help("save the comparisons as a table, with a row for each")),
        None => Ok(()),
    }
}

/// A zip archive, or the container of the old binary workbooks.
fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

/// Whether the bytes are delimited text as they stand, so that any line can be read without those before it.
pub(super) fn is_plain_text(file: &str, bytes: &[u8], options: &ReadOptions) -> bool {
    is_native_text(file, bytes, options) && !json::is_json(file, bytes) && !pgn::is_pgn(bytes)
}

/// Whether the bytes need no decoding, and are no format that has to be held whole.
fn is_native_text(file: &str, bytes: &[u8], options: &ReadOptions) -> bool {
    let is_binary = is_packed(bytes) || is_parquet(bytes) || is_workbook(bytes);
    !(is_binary || market::is_market(bytes) || preflib::is_preflib(file, bytes))
        && refuse_markup(bytes).is_ok()
        && matches!(foreign_encoding(bytes, options.encoding.as_deref()), Ok(None))
}

/// Whether a file that starts so is read as a stream.
pub(super) fn is_streamed(file: &str, head: &[u8], options: &ReadOptions) -> bool {
    let is_converted = || pgn::is_pgn(head) || json::lines::is_json_lines(file, head, options);
    is_packed(head) || (is_native_text(file, head, options) && is_converted())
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
pub(super) fn open<'a>(
    file: &str,
    content: Content<'a>,
    partitions: &[Partition],
    options: &ReadOptions,
) -> Result<Opened<'a>> {
    if !is_streamed(file, &content[..content.len().min(END)], options) {
        return open_whole(file, content, partitions, options);
    }
    let stream = Stream::of_content(content, options).map_err(|error| error.at(for_terminal(file)))?;
    open_stream(file, stream, partitions, options)
}

/// Delimited text, PGN and JSON Lines go through a window. Any other format is unpacked and held whole.
pub(super) fn open_stream<'a>(
    file: &str,
    mut stream: Stream<'a>,
    partitions: &[Partition],
    options: &ReadOptions,
) -> Result<Opened<'a>> {
    let head = stream.head(file)?;
    let is_native = is_native_text(file, head, options);
    if is_native {
        check_is_text(head).map_err(|error| error.at(for_terminal(file)))?;
    }
    let text = if is_native && pgn::is_pgn(head) {
        pgn::open(file, stream, options)?
    } else if is_native && json::lines::is_json_lines(file, head, options) {
        json::lines::open(file, stream, options)?
    } else if is_plain_text(file, head, options) {
        stream.has_rows = true;
        Text::open_stream(file, Box::new(stream), Origin::Unknown, options)?
    } else {
        return open_whole(file, stream.into_content(file)?, partitions, options);
    };
    Ok(text.map(|text| Box::new(text) as _))
}

#[cfg_attr(not(feature = "parquet"), expect(unused_variables))]
fn open_whole<'a>(
    file: &str,
    content: Content<'a>,
    partitions: &[Partition],
    options: &ReadOptions,
) -> Result<Opened<'a>> {
    let in_file = |error: Error| error.at(for_terminal(file));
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
        refuse_markup(&content).map_err(in_file)?;
        if market::is_market(&content) {
            market::open(file, content, options)?
        } else if preflib::is_preflib(file, &content) {
            return Ok(preflib::open(file, &content, options)?.map(|table| Box::new(table) as _));
        } else if pgn::is_pgn(&content) {
            pgn::open(file, Stream::of_content(content, options).map_err(in_file)?, options)?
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
