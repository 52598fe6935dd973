//! Matrix Market files. The entry (i, j, v) says that item i beat item j by v.

use super::Converted;
use crate::comparisons::{check_item_count, for_terminal, quoted};
use crate::input::ReadOptions;
use crate::input::cells::parse_number;
use crate::input::content::Content;
use crate::input::encoding::{decode, without_mark};
use crate::input::limits::{LONGEST_ROW, row_too_long};
use crate::input::text::{Origin, Text, next_line};
use crate::{Error, Result};

const BANNER: &[u8] = b"MatrixMarket";
/// An array cannot have the last.
const FIELDS: [&str; 5] = ["real", "double", "integer", "unsigned-integer", "pattern"];

pub(super) fn is_market(text: &[u8]) -> bool {
    let ([b'%', b'%', rest @ ..] | [b'%', rest @ ..]) = without_mark(text) else { return false };
    rest.get(..BANNER.len()).is_some_and(|start| start.eq_ignore_ascii_case(BANNER))
}

struct Banner {
    is_array: bool,
    is_pattern: bool,
    is_skew: bool,
}

/// Walks through a text, counting its lines.
struct Lines<'a> {
    text: &'a [u8],
    position: usize,
    /// The number of the line last given.
    line: u64,
}

impl<'a> Lines<'a> {
    fn next_line(&mut self) -> &'a [u8] {
        let start = self.position;
        self.position = next_line(self.text, start);
        self.line += 1;
        self.text[start..self.position].trim_ascii()
    }

    /// The next line that is neither blank nor a comment.
    fn next_data(&mut self) -> Option<&'a [u8]> {
        std::iter::from_fn(|| (self.position < self.text.len()).then(|| self.next_line()))
            .find(|line| !matches!(line, [] | [b'%', ..]))
    }
}

pub(super) fn open<'a>(file: &str, content: Content<'a>, options: &ReadOptions) -> Result<Option<Text<'a>>> {
    let mut lines = Lines { text: &content, position: 0, line: 0 };
    let at = |line: u64| move |error: Error| error.at(format_args!("{}:{line}", for_terminal(file)));
    let banner = read_banner(lines.next_line()).map_err(at(1))?;
    let (size, count) =
        read_size(lines.next_data().unwrap_or_default(), &banner, content.len()).map_err(at(lines.line))?;
    let first_line = lines.line + 1;
    if banner.is_array {
        let entries = array_entries(&mut lines, size, count, banner.is_skew).map_err(at(lines.line))?;
        return Text::open(
            file,
            Content::Owned(entries.bytes),
            Origin::Entries { start: (0, first_line), width: 3, size, count: None },
            options,
        );
    }
    let (start, width) = ((lines.position, first_line), if banner.is_pattern { 2 } else { 3 });
    Text::open(file, content, Origin::Entries { start, width, size, count: Some(count) }, options)
}

fn words(line: &[u8]) -> Result<Vec<String>> {
    if line.len() > LONGEST_ROW {
        return Err(row_too_long());
    }
    Ok(decode(line).split_whitespace().take(6).map(str::to_lowercase).collect())
}

fn read_banner(line: &[u8]) -> Result<Banner> {
    let words = words(line)?;
    let refusal = |cause: String| {
        Error::data(cause).with_help("expected is %%MatrixMarket matrix coordinate real general, or skew-symmetric")
    };
    let [_, object, format, field, symmetry] = &words[..] else {
        return Err(refusal("the Matrix Market banner needs four words".into()));
    };
    let choices: [(_, &[&str]); 4] = [
        (object, &["matrix"]),
        (format, &["coordinate", "array"]),
        (field, &FIELDS[..FIELDS.len() - usize::from(format == "array")]),
        (symmetry, if field == "pattern" { &["general"] } else { &["general", "skew-symmetric"] }),
    ];
    match choices.iter().find(|(word, accepted)| !accepted.contains(&word.as_str())) {
        Some((word, _)) => {
            Err(refusal(format!("a Matrix Market file marked {} cannot say who beat whom", quoted(word))))
        }
        None => {
            Ok(Banner { is_array: format == "array", is_pattern: field == "pattern", is_skew: symmetry != "general" })
        }
    }
}

/// The number of items, and of the entries that follow.
fn read_size(line: &[u8], banner: &Banner, bytes: usize) -> Result<(u64, usize)> {
    let numbers: Option<Vec<usize>> = words(line)?.iter().map(|word| word.parse().ok()).collect();
    let (rows, columns, count) = match (numbers.as_deref(), banner.is_array) {
        (Some(&[rows, columns, count]), false) => (rows, columns, count),
        (Some(&[rows, columns]), true) if banner.is_skew => {
            (rows, columns, rows.saturating_mul(rows.saturating_sub(1)) / 2)
        }
        (Some(&[rows, columns]), true) => (rows, columns, rows.saturating_mul(columns)),
        _ => {
            let expected = if banner.is_array { "rows and columns" } else { "rows, columns and entries" };
            return Err(Error::data(format!("{} is not the number of {expected}", quoted(&decode(line)))));
        }
    };
    if rows != columns {
        return Err(Error::data(format!("the matrix is {rows} x {columns}, but must be square")));
    }
    check_item_count(rows)?;
    if count > bytes / 2 {
        return Err(Error::data(format!("the header promises {count} entries, more than {bytes} bytes can hold")));
    }
    Ok((rows as u64, count))
}

/// A dense matrix, stored column by column, as coordinates on the same lines. A zero is a pair that did not meet.
fn array_entries(lines: &mut Lines, size: u64, count: usize, is_skew: bool) -> Result<Converted> {
    let mut entries = Converted::default();
    let mut written = lines.line + 1;
    let places =
        (1..=size).flat_map(|column| (if is_skew { column + 1 } else { 1 }..=size).map(move |row| (row, column)));
    for (seen, (row, column)) in places.enumerate() {
        let value = lines
            .next_data()
            .ok_or_else(|| Error::data(format!("the header promises {count} entries, but there are {seen}")))?;
        if parse_number(&decode(value)) != Some(0.0) {
            entries.push_repeated(b'\n', (lines.line - written) as usize);
            entries.push_plain(&format!("{row} {column} {}", decode(value)));
            written = lines.line;
        }
    }
    match lines.next_data() {
        Some(_) => Err(Error::data(format!("the header promises {count} entries, but there are more"))),
        None => Ok(entries),
    }
}
