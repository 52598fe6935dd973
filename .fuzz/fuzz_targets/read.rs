//! No input may panic or hang a reader, the fast and the general reader of text must agree on it, and so must a
//! stream and the whole file.
//!
//! The variable `READER` names the reader. The last three bytes choose the options and the size of the pieces.

#![no_main]

#[path = "../../src/input/formats/parquet/encodings.rs"]
mod encodings;

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use skewrank::input::{ReadOptions, assert_readers_agree, assert_stream_agrees, read_bytes};

/// Each reader with a file name and an opening that lead to it.
const READERS: [(&str, &str, &str); 8] = [
    ("text", "f.csv", ""),
    ("cross", "f.csv", ",A,B"),
    ("json", "f.json", ""),
    ("market", "f.mtx", "%%MatrixMarket matrix "),
    ("pgn", "f.pgn", "[Event \"x\"]"),
    ("preflib", "f.toi", ""),
    ("ods", "f.ods", "<office:document-content><table:table table:name=\"S\">"),
    ("pages", "", ""),
];

/// Seventy of these are more than the bytes that settle the columns.
const JSON_RECORD: &str = "{\"a\": \"the first\", \"b\": \"the second\", \"margin\": 1, \"x\": 2024}\n";

static READER: LazyLock<(&str, &str, &str)> = LazyLock::new(|| {
    let name = std::env::var("READER").unwrap_or("text".into());
    READERS.into_iter().find(|reader| reader.0 == name).expect("READER names a folder in seeds/")
});

fn options(flags: u8, role: u8) -> ReadOptions {
    let is_set = |bit: u8| flags >> bit & 1 == 1;
    let column = |number: u8| Some(number.to_string());
    let mut options = ReadOptions::default();
    options.skip_bad_rows = is_set(0);
    options.ignore_case = is_set(1);
    options.home = is_set(3);
    options.header = is_set(7).then_some(is_set(2));
    options.labels = is_set(6).then(|| ["1".into(), "2".into()]);
    options.winner = column(3).filter(|_| is_set(5));
    match role {
        0 => options.date = column(4),
        1 => options.weight = column(4),
        2 => options.venue = column(4),
        3 => options.draw = column(3),
        4 => options.by = column(4),
        5 => options.covariates = vec!["4".into()],
        6 => options.filters = vec!["4>=2024".into()],
        7 => options.place = column(2),
        8 => (options.contest, options.place) = (vec!["1".into()], column(3)),
        9 => options.order = vec!["1-3".into()],
        10 => options.ballots = vec!["2-4".into()],
        11 => options.team_separator = Some("+".into()),
        12 => options.unique = column(4),
        13 => options.items = Some(["1+2".into(), "3+4".into()]),
        14 => (options.contest, options.team, options.place) = (vec!["1".into()], column(4), column(3)),
        15 => (options.cluster, options.voter) = (column(4), column(5)),
        _ => {}
    }
    options
}

fn open_document(content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in [("mimetype", &b"application/vnd.oasis.opendocument.spreadsheet"[..]), ("content.xml", content)] {
        archive.start_file(name, stored).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The bytes as a page of Parquet strings, in both encodings.
fn decode_page(page: &[u8], bits: u32, count: usize) {
    let mut codes = Vec::new();
    if encodings::unpack_runs(page, bits, count, &mut codes).is_some() {
        assert!(codes.len() == count && codes.iter().all(|&code| u64::from(code as u32).unbounded_shr(bits) == 0));
    }
    let mut places = Vec::new();
    if let Some(used) = encodings::find_strings(page, 0, count, &mut places) {
        assert!(places.len() == count && places.into_iter().all(|place| page[..used].get(place).is_some()));
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((rest, &[flags, role, piece])) = data.split_last_chunk() else { return };
    let (reader, name, opening) = *READER;
    if reader == "pages" {
        return decode_page(rest, flags.into(), usize::from(role) * usize::from(piece));
    }
    let file = [opening.as_bytes(), rest].concat();
    let file = if reader == "ods" { open_document(&file) } else { file };
    let options = options(flags, role);
    let _ = read_bytes(name, &file, &options);
    let piece = 8 + 2 * usize::from(piece);
    // Only what follows the first records goes through a window.
    let after = |record: &str, count: usize| [record.repeat(count).as_bytes(), &file].concat();
    match reader {
        "text" => {
            // The fast path leaves the end of a file to the general reader, so a comment moves the end away.
            let padded = [&file, &b"\n#"[..], &[b'#'; 300]].concat();
            assert_readers_agree(&padded, piece, &options);
            assert_stream_agrees(name, &after("a,b,1,2\n", if flags & 16 == 0 { 0 } else { 66 }), piece, &options);
        }
        "json" => assert_stream_agrees(name, &after(JSON_RECORD, 70), piece, &options),
        "pgn" => assert_stream_agrees(name, &after("[White \"a\"][Black \"b\"][Result \"1-0\"]\n", 66), piece, &options),
        _ => {}
    }
});
