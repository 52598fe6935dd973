//! The fast path for JSON Lines: one object a line, with known keys and values that need no unescaping.
//!
//! It takes a line only if the general reader would make exactly the same of it.

use std::ops::Range;

use super::template::Template;
use super::tokens::{Literal, SHORT, after, skip_spaces, value_end};
use crate::input::cells::has_doubtful_point;

/// A template takes as long to make as this many lines to read, so it waits until they have come in a row.
const LINES_BEFORE_TEMPLATE: usize = 4;

struct Column {
    /// With its quotes.
    key: Literal,
    /// Whether a string such as "1.234" is left to the general reader.
    is_watched: bool,
}

impl Column {
    fn new((key, is_watched): (&str, bool)) -> Self {
        // A key that has to be escaped gets a spelling that no text has.
        let is_plain = !key.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\');
        Self { key: Literal::new(if is_plain { format!("\"{key}\"").into_bytes() } else { vec![0xff] }), is_watched }
    }

    /// The end of the value that starts at `at`, if this path can take it.
    #[inline(always)]
    fn value_end(&self, text: &[u8], at: usize) -> Option<usize> {
        let end = value_end(text, at)?;
        let is_doubtful = || str::from_utf8(&text[at + 1..end - 1]).is_ok_and(has_doubtful_point);
        (!(self.is_watched && text[at] == b'"' && is_doubtful())).then_some(end)
    }
}

pub(super) struct Flat {
    columns: Vec<Column>,
    /// Whether a number such as 1.234 gets a further zero.
    pads: bool,
}

impl Flat {
    pub fn new<'a>(keys: impl Iterator<Item = (&'a str, bool)>, pads: bool) -> Self {
        Self { columns: keys.map(Column::new).collect(), pads }
    }

    /// Appends a row for each of the first lines that it can take, and returns their bytes and their number.
    pub fn convert(&self, text: &[u8], rows: &mut Vec<u8>) -> (usize, usize) {
        let mut cells = vec![0..0; self.columns.len()];
        let mut template = None;
        let (mut at, mut lines) = (0, 0);
        while let Some((next, width)) = self.split(text, at, &mut cells) {
            if lines == LINES_BEFORE_TEMPLATE && !self.pads {
                template = Template::of(text, at..next, &cells, |column| !self.columns[column].is_watched);
            }
            for cell in &mut cells[..width] {
                self.push(text, std::mem::take(cell), rows);
            }
            rows.pop();
            rows.push(b'\n');
            let (end, alike) = template.as_ref().map_or((next, 0), |template| template.convert(text, next, rows));
            at = end;
            lines += 1 + alike;
        }
        (at, lines)
    }

    /// Appends a cell, and a comma.
    #[inline(always)]
    fn push(&self, text: &[u8], cell: Range<usize>, rows: &mut Vec<u8>) {
        let (value, end) = (&text[cell.clone()], rows.len() + cell.len());
        match text[cell.start..].first_chunk::<SHORT>() {
            _ if value == b"null" => {}
            Some(bytes) if value.len() <= SHORT => {
                rows.extend_from_slice(bytes);
                rows.truncate(end);
            }
            _ => rows.extend_from_slice(value),
        }
        if self.pads && str::from_utf8(value).is_ok_and(has_doubtful_point) {
            rows.push(b'0');
        }
        rows.push(b',');
    }

    /// Sets the `cells` of the line at `start`. Returns where the next line starts, and how many cells there are.
    #[inline(always)]
    fn split(&self, text: &[u8], start: usize, cells: &mut [Range<usize>]) -> Option<(usize, usize)> {
        let mut at = after(text, start, b'{')?;
        let (mut column, mut width) = (0, 0);
        loop {
            at = skip_spaces(text, at);
            let after_key = |column: usize| Some((column, self.columns.get(column)?.key.skip(text, at)?));
            // Keys nearly always come in the same order.
            (column, at) = after_key(column).or_else(|| (0..self.columns.len()).find_map(after_key))?;
            at = skip_spaces(text, after(text, at, b':')?);
            let end = self.columns[column].value_end(text, at)?;
            if !cells[column].is_empty() {
                return None;
            }
            cells[column] = at..end;
            column += 1;
            width = width.max(column);
            at = skip_spaces(text, end);
            match text.get(at)? {
                b',' => at += 1,
                b'}' => break,
                _ => return None,
            }
        }
        at = skip_spaces(text, at + 1);
        at += usize::from(text.get(at) == Some(&b'\r'));
        (*text.get(at)? == b'\n').then_some((at + 1, width))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;

    const ODD_VALUES: &[&str] = &[
        "null",
        "true",
        "false",
        "nul",
        "1e5",
        "-",
        "01",
        "1.",
        "-0.5",
        "\"\"",
        "\"1.234\"",
        "\"a\\\"b\"",
        "\"a\tb\"",
        "\"é,\"",
        "\"open",
        "[1]",
        "{}",
        "",
    ];

    fn line() -> impl Strategy<Value = String> {
        let value = || {
            prop_oneof![
                60 => "\"[a-c ]{0,12}\"|-?[1-9][0-9]{0,5}(\\.[0-9]{1,9})?",
                1 => "\"[a-c]{28,33}\"|[1-9]{30,34}",
                1 => select(ODD_VALUES).prop_map(String::from),
            ]
        };
        ([value(), value(), value()], 0..60).prop_map(|([a, b, c], form)| match form {
            0 => format!("{{\"b\":{b},\"a\":{a},\"a key of many letters\":{c}}}\n"),
            1 => format!("{{\"a\":{a},\"b\":{b}}}\n"),
            2 => format!("{{ \"a\": {a}, \"b\": {b}, \"a key of many letters\": {c} }}\r\n"),
            _ => format!("{{\"a\":{a},\"b\":{b},\"a key of many letters\":{c}}}\n"),
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn lines_give_together_what_each_gives_alone(
            lines in prop::collection::vec(line(), 0..100), is_watched: bool, pads in prop::bool::weighted(0.1),
        ) {
            let flat = Flat::new([("a", false), ("b", is_watched), ("a key of many letters", false)].into_iter(), pads);
            let mut expected = Vec::new();
            let taken = lines.iter().take_while(|line| flat.convert(line.as_bytes(), &mut expected).1 == 1).count();
            let mut rows = Vec::new();
            let counts = flat.convert(lines.concat().as_bytes(), &mut rows);
            prop_assert_eq!(counts, (lines[..taken].concat().len(), taken));
            prop_assert_eq!(rows, expected);
        }
    }
}
