//! The checks that the property tests and the fuzzer share.

#[cfg(test)]
mod logs;
#[cfg(test)]
mod tests;

use std::io::Write;

use super::bytes::Bytes;
use super::fast_path::Paths;
use super::preview::Preview;
use super::{Origin, Text};
use crate::Comparisons;
use crate::comparisons::{Account, Names, Rows};
use crate::input::content::Content;
use crate::input::gather::gather;
use crate::input::large_file::LargeFile;
use crate::input::stream::Stream;
use crate::input::{ReadOptions, formats};

/// All that a reading gives.
#[derive(Debug, PartialEq)]
struct Outcome {
    names: Names,
    rows: Rows,
    lines: Vec<u64>,
    account: Account,
    skipped_rows: usize,
}

impl Outcome {
    fn of(Comparisons { names, rows, source, .. }: Comparisons) -> Self {
        for k in 0..rows.len() {
            assert!(rows.first[k] != rows.second[k] && (rows.first[k].max(rows.second[k]) as usize) < names.len());
            assert!(rows.margin[k].is_finite() && rows.weight_of(k).is_finite() && rows.weight_of(k) > 0.0);
        }
        let lines = (0..rows.len()).map(|row| source.place(row).1).collect();
        Self { names, rows, lines, account: source.account().clone(), skipped_rows: source.skipped_rows }
    }
}

/// Panics unless a stream in windows of `window` bytes gives what the whole file does.
///
/// Of two faults, a converted format may report another. JSON Lines may also ask to be read whole.
pub fn assert_stream_agrees(file: &str, bytes: &[u8], window: usize, options: &ReadOptions) {
    let is_plain = formats::is_plain_text(file, bytes, options);
    // A real window holds far more than the records that show the separator.
    let separator = is_plain.then(|| Preview::detect(bytes, options).separator.into());
    let options = &ReadOptions { separator, ..options.clone() };
    let read = |table: Option<_>| table.map(|table| gather(vec![table], options).map(Outcome::of)).transpose();
    let whole =
        formats::open(file, Content::Borrowed(bytes), &[], &ReadOptions { holds_json_whole: true, ..options.clone() });
    let in_windows = ReadOptions { window: Some(window), ..options.clone() };
    let stream =
        Stream::new(bytes, None, &in_windows).and_then(|stream| formats::open_stream(file, stream, &[], &in_windows));
    match (stream.and_then(read), whole.and_then(read)) {
        (Err(_), Err(_)) if !is_plain => {}
        (Err(error), _) if super::is_unforeseen(&error) => {}
        (stream, whole) => assert_eq!(stream, whole),
    }
}

/// Panics unless the fast path on pieces of `piece` bytes and the general reader on one piece give the same result.
/// So must pieces that are read from a file one by one.
pub fn assert_readers_agree(bytes: &[u8], piece: usize, options: &ReadOptions) {
    let read = |piece: usize, paths: Paths, in_file: bool| {
        let Some(mut text) = Text::open("f", Content::Borrowed(bytes), Origin::Unknown, options)? else {
            return Ok(None);
        };
        text.piece = piece;
        text.paths = paths;
        if in_file && text.origin == Origin::Unknown {
            let mut file = tempfile::tempfile().unwrap();
            file.write_all(bytes).unwrap();
            text.bytes = Bytes::InFile(LargeFile::new(file).unwrap());
        }
        gather(vec![Box::new(text)], options).map(|read| Some(Outcome::of(read)))
    };
    let general = read(bytes.len().max(1), Paths::None, false);
    assert_eq!(read(piece, Paths::All, false), general);
    assert_eq!(read(piece, Paths::Portable, true), general);
}
