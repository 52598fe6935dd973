//! Each stated limit is a clear refusal.

use std::io::Write;

use super::*;

fn read_in_16_mib(file: impl AsRef<[u8]>) -> Result<Comparisons> {
    read_with(file, |options| options.max_memory = Some(16 << 20))
}

#[test]
fn oversized_text_is_refused() {
    assert_refused(read(format!("A,B,1\n{},B,1", "x".repeat(17 << 20))), &["f.csv:2:", "16 MiB"]);
    assert_refused(read("x,".repeat(20_000)), &["f.csv:1:", "16384"]);
    assert_refused(read(format!("[[{}1]]", "1,".repeat(20_000))), &["16384"]);
    assert_refused(read(format!("{{{}\"\":1}}", "\"\":1,".repeat(20_000))), &["16384"]);
    assert_refused(read("[".repeat(100_000)), &["128 levels"]);
}

#[test]
fn a_matrix_header_is_not_believed() {
    let market = |size: &str| read(format!("%%MatrixMarket matrix coordinate real general\n{size}\n2 1 1"));
    assert_refused(market("9 9 4000000000000"), &["f.csv:2:", "promises"]);
    assert_refused(market("4000000000 4000000000 1"), &["f.csv:2:", "2147483647"]);
    assert_eq!(market("2000000000 2000000000 1").unwrap().items(), 2);
}

#[test]
fn a_compression_bomb_is_refused() {
    let frame = zstd::encode_all(&vec![b'\n'; 1 << 20][..], 1).unwrap();
    assert_refused(read_in_16_mib(frame.repeat(100_000)), &["16 MiB", "--max-memory"]);
}

#[test]
fn text_that_grows_as_it_is_read_has_the_same_limit() {
    let names: Vec<String> = (0..40).map(|k| format!("{k}{}", "x".repeat(20_000))).collect();
    let rows: String = names.iter().map(|name| format!("{name}{}\n", ",1".repeat(40))).collect();
    assert_refused(read_in_16_mib(format!(",{}\n{rows}", names.join(","))), &["--max-memory"]);
    assert_refused(read_in_16_mib(b"1\0,\x002\0\n\0".repeat(3 << 19)), &["--max-memory"]);
}

#[test]
fn repetitive_rows_are_read_however_well_they_pack() {
    let text = "1,2,3\n".repeat(1 << 18);
    let mut long = zstd::Encoder::new(Vec::new(), 1).unwrap();
    long.window_log(30).unwrap();
    long.write_all(text.as_bytes()).unwrap();
    let long = long.finish().unwrap();
    assert!(text.len() > 1000 * long.len());
    assert_eq!(read(&long).unwrap().len(), 1 << 18);

    let workspace = Workspace::new();
    workspace.write("f.zst", long);
    workspace.refuses("rank f.zst --max-memory 1M", 1, "raise --max-memory");
    workspace.output("rank f.zst --max-memory 2M");
}

#[test]
fn zeros_after_gzip_are_padding() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"A,B,1\n").unwrap();
    let gzip = gzip.finish().unwrap();
    assert_eq!(rows(read([&gzip[..], &gzip, &[0; 512]].concat())), "A>B 1; A>B 1");
    assert_refused(read([&gzip[..], &[0; 512], b"more"].concat()), &["damaged"]);
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_that_unpacks_too_far_is_refused() {
    assert_refused(read_in_16_mib(include_bytes!("samples/bomb.parquet")), &["--max-memory"]);
}

#[cfg(feature = "excel")]
#[test]
fn oversized_workbooks_are_refused() {
    use std::io::Cursor;

    let archive = |name: &str, content: &[u8], copies: usize| {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
        (0..copies).for_each(|k| archive.deep_copy_file(name, &k.to_string()).unwrap());
        archive.finish().unwrap().into_inner()
    };
    assert_refused(read_in_16_mib(archive("xl/sharedStrings.xml", &vec![b' '; 1 << 20], 120)), &["--max-memory"]);
    assert_refused(read(archive("mimetype", b"application/vnd.oasis.opendocument.spreadsheet", 0)), &["damaged"]);
    assert_refused(read(include_bytes!("samples/far_corner.xls")), &["8388608"]);
}
