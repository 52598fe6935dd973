//! Edge lists with odd cells, through every way of reading them.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::input::read_share;

pub(super) const ODD_NAMES: &[&str] = &[
    "007",
    "0",
    "-3",
    "99999999",
    "123456789012",
    "\"7\"",
    " 7",
    "7\u{a0}",
    "\u{a0}",
    "",
    "#x",
    "a",
    "A",
    "é",
    "e\u{301}",
    "\"x,\ny,1\n2,3\"",
    "\"q\"\"q\"",
    "\"open",
    "in\"side",
    "\"a\" b",
    "winner",
    "\u{feff}a",
    "a\tb",
    "a name that is far too long for a slot",
    "a name that is FAR too long for a slot",
];
pub(super) const ODD_NUMBERS: &[&str] = &[
    "0",
    "-0",
    "007",
    "+1",
    "1.",
    ".5",
    "1e3",
    "1e",
    "1e999",
    "1.234",
    "-0.125",
    "\"1,5\"",
    "123456789",
    "NA",
    "",
    "-",
    "--1",
    "x",
    " 2",
    "2 ",
    "\"3\"",
    "1_0",
    "−4",
    "0.12345678901234567",
];

fn name() -> impl Strategy<Value = String> {
    prop_oneof![8 => "[1-9][0-9]?", 8 => quoted_or_not("[a-c]{1,26}"), 1 => select(ODD_NAMES).prop_map(String::from)]
}

fn quoted_or_not(pattern: &'static str) -> impl Strategy<Value = String> {
    (pattern, any::<bool>()).prop_map(|(name, is_quoted)| if is_quoted { format!("\"{name}\"") } else { name })
}

fn file() -> impl Strategy<Value = String> {
    file_of(name().boxed(), 1, 80)
}

/// Few odd lines among many of one kind, so that the batches fill up and the tables grow.
fn long_file() -> impl Strategy<Value = String> {
    let mostly = |plain: BoxedStrategy<String>| file_of(prop_oneof![300 => plain, 1 => name()].boxed(), 100, 900);
    prop_oneof![mostly("[1-9][0-9]{0,3}".boxed()), mostly(quoted_or_not("[a-b][a-b7é]{0,30}").boxed())]
}

/// Ids and numbers of every length, with a few bytes overwritten.
fn damaged_numbers() -> impl Strategy<Value = Vec<u8>> {
    let number = prop_oneof![
        "-?[0-9]{1,9}",
        "-?[0-9]{0,4}\\.[0-9]{0,4}",
        "-?[0-9]{1,3}\\.[0-9]{3}",
        "-?[0-9]{0,12}\\.[0-9]{0,19}"
    ];
    let rows = prop::collection::vec(("[1-9][0-9]{0,3},[1-9][0-9]{0,3}", number), 600);
    let damage = prop::collection::vec((any::<prop::sample::Index>(), select(&b",.-+0e /:\r\n\0\xb0"[..])), 0..40);
    (rows, damage, select(&["\n", "\r\n"][..]), any::<bool>()).prop_map(|(rows, damage, end, are_wins)| {
        let line = |(ids, number): (String, String)| if are_wins { ids + end } else { format!("{ids},{number}{end}") };
        let mut body = rows.into_iter().map(line).collect::<String>().into_bytes();
        for (place, byte) in damage {
            *place.get_mut(&mut body) = byte;
        }
        [if are_wins { "winner,loser\n" } else { "a,b,margin\n" }.as_bytes(), &body].concat()
    })
}

/// Odd numbers and line ends are `rarity` times rarer than usual.
fn file_of(name: BoxedStrategy<String>, rarity: u32, rows: usize) -> impl Strategy<Value = String> {
    let name = || name.clone();
    let number = || prop_oneof![8 * rarity => "-?[0-9]{1,9}", 4 * rarity => "-?[0-9]{1,4}\\.[0-9]{1,5}", 1 => select(ODD_NUMBERS).prop_map(String::from)];
    let end = prop_oneof![rarity => select(&["\n", "\n", "\r\n"][..]), 1 => select(&["\n", "\r", "\n\n", "\n# a \"note\n"][..])];
    let headers =
        [("winner,loser", 2), ("winner,loser,count", 3), ("a,b,margin", 3), ("", 3), ("a,b,margin,weight", 4), ("", 4)];
    let rows = prop::collection::vec((name(), name(), number(), number(), end, any::<bool>()), 0..rows);
    (select(headers.to_vec()), select(&[",", ";", "\t", " "][..]), rows).prop_map(
        |((header, width), separator, rows)| {
            let mut first = String::new();
            let lines = rows.into_iter().map(|(a, b, x, y, end, is_grouped)| {
                if !is_grouped || first.is_empty() {
                    first = a;
                }
                [first.clone(), b, x, y][..width].join(separator) + end
            });
            header.replace(',', separator) + "\n" + &lines.collect::<String>()
        },
    )
}

#[test]
fn only_a_number_that_is_read_gives_a_notice_about_its_point() {
    let rows = "A\tB\t1\n".repeat(60);
    for odd in ["A\tB\t1.500x\n", "\"A\nC\tB\t1.500\n\"\tB\t1\n", "A\tB\t1.500\n"] {
        let options = ReadOptions { skip_bad_rows: true, ..ReadOptions::default() };
        assert_readers_agree(format!("{rows}{odd}{rows}").as_bytes(), 1, &options);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_readers_agree_on_long_runs_of_plain_lines(file in long_file(), piece in 1000..30_000usize) {
        assert_readers_agree(file.as_bytes(), piece, &ReadOptions { skip_bad_rows: true, ..ReadOptions::default() });
    }

    #[test]
    fn the_readers_agree_on_damaged_numbers(file in damaged_numbers(), piece in 1000..30_000usize) {
        assert_readers_agree(&file, piece, &ReadOptions { skip_bad_rows: true, ..ReadOptions::default() });
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_fast_and_the_general_reader_agree(file in file(), piece in 1..400usize, skip_bad_rows: bool, ignore_case: bool) {
        let options = ReadOptions { skip_bad_rows, ignore_case, ..ReadOptions::default() };
        assert_readers_agree(file.as_bytes(), piece, &options);
        assert_stream_agrees("f.csv", file.as_bytes(), piece, &options);
    }

    #[test]
    fn shares_hold_each_row_once_or_refuse(file in file(), parts in 2..6usize) {
        let saved = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&saved, &file).unwrap();
        let options = ReadOptions { skip_bad_rows: true, ..ReadOptions::default() };
        let rows = |part, parts| {
            let read = read_share(&[saved.path()], &options, part, parts)?;
            crate::Result::Ok(read.iter().map(|row| format!("{row:?}")).collect::<Vec<_>>())
        };
        let shares: crate::Result<Vec<_>> = (0..parts).map(|part| rows(part, parts)).collect();
        if !shares.as_ref().is_err_and(|error| error.message().contains("quoted line break")) {
            prop_assert_eq!(shares.map(|shares| shares.concat()), rows(0, 1));
        }
    }
}
