//! Finds what kind of table a text is, where its rows start, and what its columns hold.

use super::bytes::Bytes;
use super::cross::{self, Cells, CrossTable};
use super::fast_path::Paths;
use super::head::{Head, find_head};
use super::preview::Preview;
use super::records::BLANKS;
use super::{FLAW, Origin, PIECE, Text};
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{Ambiguities, Point};
use crate::input::content::Content;
use crate::input::gather::TableInfo;
use crate::input::large_file::LargeFile;
use crate::input::layout::{Mirrors, choose};
use crate::{Error, Result};

/// A table in memory, spelled as comma-separated text. `None` unless it is a cross table with some result.
pub(in crate::input) fn open_cross_table(text: &[u8], options: &ReadOptions) -> Result<Option<Text<'static>>> {
    let table = cross::read(text, &Preview::take(text, b',', (0, 0)), false, options);
    let Some(table) = table.map_err(|(row, error)| error.at(format_args!("row {row}")))? else { return Ok(None) };
    let mut opened = Text::of_cross_table("the table", table, Point::Typed, options)?;
    opened.iter_mut().for_each(|text| text.info.file = None);
    Ok(opened)
}

impl Preview {
    pub fn of(text: &[u8], origin: Origin, options: &ReadOptions) -> Self {
        match origin {
            Origin::Unknown => Self::detect(text, options),
            Origin::Converted { keyed } => Self::take(text, b',', (0, u64::from(!keyed))),
            Origin::Entries { start, .. } => Self::take(text, BLANKS, start),
        }
    }
}

impl<'a> Text<'a> {
    /// `None` if there is nothing but blank lines and comments.
    pub fn open(file: &str, content: Content<'a>, origin: Origin, options: &ReadOptions) -> Result<Option<Self>> {
        let shown = for_terminal(file);
        let preview = Preview::of(&content, origin, options);
        let point = match (origin, preview.separator) {
            (Origin::Unknown, b',') => Point::Decimal,
            (Origin::Unknown, b';') => Point::Unknown,
            (Origin::Unknown, _) => Point::Likely,
            _ => Point::Typed,
        };
        if matches!(origin, Origin::Unknown | Origin::Converted { keyed: false }) {
            let table = cross::read(&content, &preview, origin == Origin::Unknown, options);
            if let Some(table) = table.map_err(|(line, error)| error.at(format_args!("{shown}:{line}")))? {
                return Self::of_cross_table(file, table, point, options);
            }
        }
        let head = match (origin, &preview.first_fault, preview.records.first()) {
            (Origin::Entries { start, width, .. }, ..) => {
                Head { names: vec![String::new(); width], least_width: width, body: start, notices: Vec::new() }
            }
            (_, Some((line, fault)), _) if preview.width < 2 => {
                return Err(fault.clone().at(format_args!("{shown}:{line}")));
            }
            (_, _, None) => return preview.only_comments(&shown).map(|()| None),
            (_, _, Some(first)) if preview.lists_pairings() => {
                if !options.wins {
                    return Err(Error::data(format!(
                        "{shown}:{}: {} does not say who won",
                        first.line,
                        quoted(&first.cells[0])
                    ))
                    .with_help(message!("if the first item of each row won, pass {}", Setting::Wins)));
                }
                Head { names: vec![String::new()], least_width: 1, body: preview.start, notices: Vec::new() }
            }
            (_, _, Some(first)) if preview.records.iter().all(|record| record.filled() < 2) => {
                return Err(Error::data(format!(
                    "{shown}:{}: {} is one column, but a comparison needs two items",
                    first.line,
                    quoted(&first.cells[0])
                ))
                .with_help(message!(
                    "if the cells are separated by an unusual character, name it with {}",
                    Setting::Separator
                )));
            }
            (Origin::Converted { keyed: true }, _, Some(first)) => {
                Head { names: first.cells.clone(), least_width: 0, body: (first.next.0, 1), notices: Vec::new() }
            }
            _ => find_head(&preview, options),
        };
        let rows = || preview.records.iter().filter(|record| record.next.0 > head.body.0);
        let mut peek = |column: usize| {
            // The entries of a matrix need no check.
            let rows = rows().filter(|_| !matches!(origin, Origin::Entries { .. }));
            let cells = rows.map(|record| record.cells.get(column).filter(|cell| !cell.starts_with(FLAW)));
            Ok(cells.map(|cell| cell.cloned().unwrap_or_default()).collect())
        };
        let mut layout = choose(head.names, options, &mut peek).map_err(|error| error.at(&shown))?;
        layout.notices.extend(head.notices);
        if let Some(column) = layout.idle_date_column() {
            // Files are usually in order of date, and in a shuffled one the first rows tell the span.
            let last_line = memchr::memrchr2(b'\n', b'\r', content.trim_ascii_end()).map_or(0, |end| end + 1);
            let last = Preview::take(&content, preview.separator, (last_line, 0));
            layout
                .note_dates(column, rows().chain(&last.records).filter_map(|record| record.cells.get(column).cloned()));
        }
        if matches!(origin, Origin::Entries { .. }) {
            layout.mirrors = Mirrors::Matrix;
            layout.notes.clear();
        }
        let promised_rows = if let Origin::Entries { count, .. } = origin { count } else { None };
        let (body, first_line) = head.body;
        Ok(Some(Self {
            paths: Paths::All,
            info: TableInfo {
                file: Some(file.into()),
                ambiguities: Ambiguities::new(point, layout.header.len()),
                layout,
                first_line,
                promised_rows,
                original_lines: None,
            },
            origin,
            separator: preview.separator,
            least_width: if matches!(origin, Origin::Converted { .. }) { 0 } else { head.least_width },
            body,
            share: body..content.len(),
            unread: body,
            scan_start: body,
            rows_before: 0,
            front: None,
            piece: PIECE,
            has_flaws: false,
            bytes: Bytes::InMemory(content),
        }))
    }

    /// Opens a plain text by its two ends, and leaves the rows in the `file`.
    /// `None` if the ends do not settle how it is read, or show a fault: the whole text must then be opened.
    pub fn open_in_file(name: &str, file: LargeFile, [front, back]: [&[u8]; 2], options: &ReadOptions) -> Option<Self> {
        let preview = Preview::detect(front, options);
        let has_whole_preview = preview.end < front.len() && preview.first_fault.is_none();
        let has_last_line = memchr::memrchr2(b'\n', b'\r', back.trim_ascii_end()).is_some();
        if !has_whole_preview || !has_last_line || cross::is_possible(&preview, options) {
            return None;
        }
        // Opening looks at no more than the preview and the last line.
        let joined = Content::Owned([front, back].concat());
        let text = Self::open(name, joined, Origin::Unknown, options).ok()??;
        Some(Self { share: text.body..file.len(), bytes: Bytes::InFile(file), ..text })
    }

    fn of_cross_table(file: &str, table: CrossTable, point: Point, options: &ReadOptions) -> Result<Option<Self>> {
        let mut opened = Self::open(file, Content::Owned(table.text), Origin::Converted { keyed: true }, options)?;
        if let Some(Self { info, .. }) = &mut opened {
            info.ambiguities = Ambiguities::new(point, info.layout.header.len());
            info.original_lines = Some(table.lines);
            info.layout.description = Some(table.cells.description());
            info.layout.mirrors = if table.cells == Cells::Margins { Mirrors::Matrix } else { Mirrors::Never };
            info.layout.notices.extend(table.notices);
        }
        Ok(opened)
    }
}
