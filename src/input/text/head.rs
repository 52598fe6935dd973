//! Finds the header, if there is one, and where the rows start.

use super::preview::{Preview, PreviewRecord};
use crate::comparisons::quoted;
use crate::diagnostics::{Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{is_date, is_missing, is_number, is_score_pair, ordinal};
use crate::input::layout::{is_header, names_two_sides};

pub(super) struct Head {
    /// A name for each column; all empty without a header.
    pub names: Vec<String>,
    /// The cells that a row must have. Unnamed columns at the end may be left off.
    pub least_width: usize,
    /// Where the rows start, and the line there.
    pub body: (usize, u64),
    pub notices: Vec<Message>,
}

/// The preview must have a record of several cells.
pub(super) fn find_head(preview: &Preview, options: &ReadOptions) -> Head {
    let records = &preview.records;
    // A title is a lone cell, perhaps padded to the table's width.
    let titles = records.iter().position(|record| record.filled() > 1).unwrap_or(0);
    if options.header != Some(false) {
        if let Some(found) = preview.header(options) {
            let mut head = with_header(&records[found], &records[found + 1..]);
            if records[..found].iter().any(|record| record.filled() >= head.least_width) {
                let line = records[found].line;
                head.notices.push(message!("the rows above the header on line {line} were left out"));
            }
            return head;
        }
        let commented = preview.comment.as_ref().filter(|comment| comment.cells.len() == preview.width);
        if let Some(comment) = commented.filter(|comment| is_header(&comment.cells, options)) {
            return with_header(comment, records);
        }
        let widest = records.iter().map(PreviewRecord::filled).max().unwrap_or(0);
        let first = records.iter().position(|record| {
            record.filled() > 1 && (record.cells.len() + 1 >= preview.width || record.filled() >= widest)
        });
        let first = first.filter(|_| options.header.is_none()).unwrap_or(titles);
        let (record, rest) = (&records[first], &records[first + 1..]);
        if is_numbered(record, rest) {
            let mut head = without_header(rest, preview.width, record.next);
            let line = record.line;
            head.notices.push(message!(
                "line {line} was taken for column numbers; {} reads it as a row",
                Setting::Header.off()
            ));
            return head;
        }
        if options.header == Some(true) || looks_like_header(record, rest) {
            return with_header(record, rest);
        }
    }
    let rows = &records[titles..];
    let mut head =
        without_header(rows, preview.width, titles.checked_sub(1).map_or(preview.start, |last| records[last].next));
    if titles > 0 {
        let (title, line) = (quoted(&records[0].cells[0]), rows[0].line);
        head.notices.push(message!("{title} and all else above line {line} was taken for a title"));
    }
    if options.header.is_none() && head.names.len() == 2 && has_unseen_names(&rows[0], &rows[1..]) {
        let line = rows[0].line;
        head.notices
            .push(message!("line {line} was read as a comparison; if it names the columns, pass {}", Setting::Header));
    }
    head
}

fn with_header(header: &PreviewRecord, rows: &[PreviewRecord]) -> Head {
    let mut head =
        Head { names: header.cells.clone(), least_width: header.filled(), body: header.next, notices: Vec::new() };
    // Markdown and database shells draw a rule under the header.
    let is_rule = |cell: &String| cell.len() != 1 && cell.chars().all(|c| matches!(c, '-' | '=' | ':' | '+'));
    if let Some(rule) = rows.first().filter(|row| row.cells.iter().all(is_rule)) {
        head.body = rule.next;
    }
    // R writes row numbers, and no name above them.
    let is_numbered = |(row, number): (&PreviewRecord, usize)| {
        row.filled() == header.cells.len() + 1 && row.cells[0] == number.to_string()
    };
    if rows.len() > 1 && rows.iter().zip(1..).all(is_numbered) {
        head.names.insert(0, String::new());
        head.least_width += 1;
    }
    head
}

fn without_header(rows: &[PreviewRecord], commonest: usize, body: (usize, u64)) -> Head {
    // Trailing separators add no column.
    let width =
        rows.iter().map(PreviewRecord::filled).filter(|&filled| filled <= commonest).max().unwrap_or(commonest).max(2);
    Head { names: vec![String::new(); width], least_width: width, body, notices: Vec::new() }
}

/// Whether the record is 0,1,2 above rows of names, as pandas writes columns that have none.
fn is_numbered(record: &PreviewRecord, rows: &[PreviewRecord]) -> bool {
    let counts = record.cells.iter().enumerate().all(|(k, cell)| *cell == k.to_string());
    counts && !rows.is_empty() && !rows.iter().any(|row| row.cells.iter().take(2).any(|cell| is_number(cell)))
}

/// Whether a record of unknown words is a header: it is unlike the rows below, or names two sides.
fn looks_like_header(record: &PreviewRecord, rows: &[PreviewRecord]) -> bool {
    // "T1" is as likely a column's name.
    let is_place = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit()) && ordinal(cell).is_some();
    let is_value = |cell: &str| is_number(cell) || is_score_pair(cell) || is_date(cell) || is_place(cell);
    if record.cells.iter().any(|cell| is_value(cell)) {
        return false;
    }
    let is_over_numbers = |column: usize| {
        let below = || rows.iter().filter_map(|row| row.cells.get(column)).filter(|cell| !is_missing(cell));
        !is_missing(&record.cells[column]) && below().filter(|cell| is_value(cell)).count() * 2 > below().count()
    };
    let width = record.filled();
    let is_letter = |cell: &String| cell.chars().count() == 1;
    // "A,B" above "C,D" is a row, and so is "team1,team2" above "team3,team4".
    let is_like = |cell: &String, name: &String| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_ascii_uppercase());
        cell == name
            || (is_letter(cell) && is_letter(name))
            || (!stem.is_empty() && cell.len() <= name.len() + 2 && cell.starts_with(stem))
    };
    let recurs = |name: &String| rows.iter().any(|row| row.cells.iter().take(2).any(|cell| is_like(cell, name)));
    let is_below = |name: &String| rows.iter().any(|row| row.cells.contains(name));
    let column =
        |column: usize| rows.iter().filter_map(move |row| row.cells.get(column)).filter(|cell| !is_missing(cell));
    // Among numbered items a lone word is no item, and neither are small letters among capitals.
    let is_unlike = |at: usize| {
        let has_capital = |cell: &String| cell.starts_with(char::is_uppercase);
        let is_small =
            record.cells[at].starts_with(char::is_lowercase) && !record.cells[at].contains(char::is_uppercase);
        column(at).next().is_some()
            && (column(at).all(|cell| is_value(cell)) || (is_small && column(at).all(has_capital)))
    };
    let is_over_values = |at: usize| is_unlike(at) && is_over_numbers(at) && rows.len() + usize::from(width > 2) > 1;
    if !record.cells[..width].iter().any(is_below)
        && ((0..width).any(is_over_values) || (rows.len() > 1 && (0..width).all(is_unlike)))
    {
        return true;
    }
    match width {
        2 if (0..2).all(is_over_numbers) => {
            !record.cells[..2].iter().any(|name| rows.iter().any(|row| row.cells.contains(name)))
        }
        2 => !rows.is_empty() && names_two_sides(&record.cells) && !record.cells[..2].iter().any(recurs),
        _ => {
            (2..width).any(is_over_numbers)
                || (names_two_sides(&record.cells)
                    && !record.cells[..2].iter().any(recurs)
                    && !record.cells[2..width].iter().all(|cell| is_missing(cell)))
        }
    }
}

/// Whether neither name of the record comes again, though nearly all other names do.
fn has_unseen_names(record: &PreviewRecord, rows: &[PreviewRecord]) -> bool {
    let names = || rows.iter().flat_map(|row| row.cells.iter().take(2));
    let count = |name: &String| names().filter(|other| *other == name).count();
    record.cells.iter().take(2).all(|name| count(name) == 0)
        && rows.len() > 1
        && names().filter(|name| count(name) == 1).count() * 4 < rows.len()
}
