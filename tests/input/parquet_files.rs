//! Parquet as pyarrow and pandas write it. `samples/make.py` writes the files.

use super::*;

fn typed(items: [&str; 2], set: impl FnOnce(&mut ReadOptions)) -> String {
    rows(read_with(include_bytes!("samples/types.parquet"), |options| {
        options.items = pair(items[0], items[1]);
        set(options);
    }))
}

#[test]
fn every_type_keeps_its_exact_value() {
    let margin = |name: &'static str| move |options: &mut ReadOptions| options.margin = Some(name.into());
    assert_eq!(typed(["decimal_id", "b"], margin("half")), "2726956381513270001>x 1.5; 2726956381513270002>y -0.25");
    assert_eq!(typed(["binary_id", "b"], margin("wide")), "00ff>x 0.1; 00fe>y -2.75");
    assert_eq!(typed(["binary_id", "b"], |options| options.winner = Some("won".into())), "00ff>x 1; 00fe>y -1");
}

#[test]
fn a_flipped_byte_fails_its_checksum() {
    let mut file = *include_bytes!("samples/checksums.parquet");
    assert_eq!(rows(read(file)), "Ash>Birch 1234.5");
    let margin = file.windows(8).position(|bytes| bytes == 1234.5f64.to_le_bytes()).unwrap();
    file[margin + 7] ^= 0x80;
    assert_refused(read(file), &["damaged", "CRC"]);
}

#[test]
fn a_frame_from_pandas_is_read_as_the_frame() {
    let expected = "Ash>Birch 2; Birch>Cedar -1";
    assert_eq!(rows(read(include_bytes!("samples/numbered.parquet"))), expected);
    let by_number = read_with(include_bytes!("samples/struct.parquet"), |options| {
        options.items = pair("2", "3");
        options.margin = Some("4".into());
    });
    assert_eq!(rows(by_number), expected);
}

#[test]
fn a_cross_table_has_its_names_in_the_last_column() {
    assert_eq!(rows(read(include_bytes!("samples/cross.parquet"))), "A>B 1 x2; B>C 1; C>A 1");
}

#[test]
fn a_folder_of_parts_is_read_whole_with_its_partitions() {
    let workspace = Workspace::new();
    workspace.shell("mkdir -p games/season=2023 games/season=2024%2F25; touch games/_SUCCESS");
    workspace.write("games/season=2023/part-0.parquet", include_bytes!("samples/checksums.parquet"));
    workspace.write("games/season=2023/part-1.parquet", include_bytes!("samples/empty.parquet"));
    workspace.write("games/season=2024%2F25/part-0", include_bytes!("samples/checksums.parquet"));
    let run = workspace.run("rank games --by season --quiet");
    assert_eq!(workspace::column(&run.stdout, "group"), ["2023", "2023", "2024/25", "2024/25"]);
    assert_eq!(run.stderr, "");
    assert_eq!(workspace::numbers(&workspace.output("rank games"), "comparisons"), [2.0, 2.0]);
}

#[test]
fn repetitive_rows_are_read_however_well_they_pack() {
    let file = include_bytes!("samples/repetitive.parquet");
    assert!(file.len() < 5000);
    assert_eq!(read(file).unwrap().len(), 1_000_000);
}
