//! Names stay text on the way out: in spreadsheets, terminals and SVG.

use std::borrow::Cow;

#[cfg(feature = "cli")]
pub(crate) use crate::comparisons::for_terminal;

/// Appends one CSV or TSV cell. Unless `raw`, text that a spreadsheet would run gets an apostrophe in front.
pub(crate) fn push_cell(out: &mut Vec<u8>, text: &str, separator: u8, raw: bool) {
    // A spreadsheet in another locale splits on semicolons or tabs, and a bare `#` or `%` would start a comment.
    let in_quotes = text.starts_with(['#', '%'])
        || text.bytes().any(|byte| byte == separator || matches!(byte, b'"' | b'\n' | b'\r' | b'\t' | b';'));
    if in_quotes {
        out.push(b'"');
    }
    if !raw && needs_apostrophe(text) {
        out.push(b'\'');
    }
    if in_quotes {
        for byte in text.bytes() {
            out.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
        }
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

/// Takes off the apostrophe that [`push_cell`] added.
pub(crate) fn unescape_cell(cell: &str) -> Cow<'_, str> {
    Cow::Borrowed(cell.strip_prefix('\'').filter(|text| needs_apostrophe(text)).unwrap_or(cell))
}

/// A formula behind apostrophes of its own gets one more, so that the escape can be undone.
fn needs_apostrophe(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let is_number = || text[1..].starts_with(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok();
    match text.chars().next() {
        Some('-') => !is_number(),
        Some('=' | '+' | '@' | '\t' | '\r' | '\n' | '＝' | '＋' | '－' | '＠') => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn cell(text: &str, raw: bool) -> String {
        let mut out = Vec::new();
        push_cell(&mut out, text, b',', raw);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn formulas_stay_text() {
        for (name, written) in [("=1+1", "'=1+1"), ("-5", "-5"), ("-5+A1", "'-5+A1"), ("@a,\"b", "\"'@a,\"\"b\"")] {
            assert_eq!(cell(name, false), written);
        }
        assert_eq!(cell("=1+1", true), "=1+1");
        assert_eq!(cell("'t Hooft", false), "'t Hooft");
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(for_terminal("a\u{1b}[31m\u{202e}\né"), "a\\u{1b}[31m\\u{202e}\\né");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn a_csv_reader_gets_the_name_back(name in "['=+@,;\"\n#a1-]{1,6}") {
            let written = cell(&name, false);
            let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(written.as_bytes());
            let record = reader.records().next().unwrap().unwrap();
            prop_assert!(!record[0].starts_with(['=', '+', '@']));
            prop_assert_eq!(unescape_cell(&record[0]), name);
        }
    }
}
