//! The sheets of an ods file, cell by cell.

use std::io::{BufRead, BufReader, Cursor};

use calamine::Data;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::sheet::Sheet;
use crate::input::ReadOptions;
use crate::input::limits::{MOST_COLUMNS, MOST_SHEET_CELLS, MemoryLimit, too_many_cells, too_many_columns};
use crate::{Error, Result};

fn damaged<T>(_: T) -> Error {
    Error::data("the workbook is damaged or locked with a password")
}

fn with_content<T>(bytes: &[u8], read: impl FnOnce(&mut Xml) -> Result<T>) -> Result<T> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut content = BufReader::new(archive.by_name("content.xml").map_err(damaged)?);
    let mut reader = quick_xml::Reader::from_reader(&mut content as &mut dyn BufRead);
    reader.config_mut().expand_empty_elements = true;
    read(&mut Xml(reader))
}

struct Xml<'a>(quick_xml::Reader<&'a mut dyn BufRead>);

impl Xml<'_> {
    fn next(&mut self) -> Result<Event<'static>> {
        self.0.read_event_into(&mut Vec::new()).map(Event::into_owned).map_err(damaged)
    }

    fn skip(&mut self, element: &BytesStart) -> Result<()> {
        self.0.read_to_end_into(element.name(), &mut Vec::new()).map(drop).map_err(damaged)
    }

    /// The start of the next element, unless `parent` ends first.
    fn next_within(&mut self, parent: &str) -> Result<Option<BytesStart<'static>>> {
        loop {
            match self.next()? {
                Event::Start(element) => return Ok(Some(element)),
                Event::End(element) if element.name().0 == parent => return Ok(None),
                Event::Eof => return Err(damaged(())),
                _ => {}
            }
        }
    }

    /// The paragraphs of a cell, without its comments and pictures.
    fn text(&mut self, cell: &BytesStart, limit: &MemoryLimit) -> Result<String> {
        let mut paragraphs: Vec<String> = Vec::new();
        loop {
            let more = match self.next()? {
                Event::Start(element) => match element.name().0 {
                    "text:p" => {
                        paragraphs.push(String::new());
                        continue;
                    }
                    "text:s" => {
                        let spaces = count(&element, "text:c");
                        limit.check(spaces.saturating_add(paragraphs.last().map_or(0, String::len)))?;
                        " ".repeat(spaces)
                    }
                    "text:tab" => "\t".into(),
                    "text:line-break" => "\n".into(),
                    name if name.starts_with("text:") => continue,
                    _ => self.skip(&element).map(|()| String::new())?,
                },
                Event::Text(text) => text.to_string(),
                Event::CData(text) => text.to_string(),
                Event::GeneralRef(name) => {
                    quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(damaged)?.into()
                }
                Event::End(element) if element.name() == cell.name() => return Ok(paragraphs.join("\n").trim().into()),
                Event::Eof => return Err(damaged(())),
                _ => continue,
            };
            paragraphs.last_mut().into_iter().for_each(|paragraph| *paragraph += &more);
        }
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element.attributes().with_checks(false).flatten().find(|found| found.key.0 == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into())
}

fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).map_or(1, |count| count.parse().unwrap_or(usize::MAX).max(1))
}

/// Each sheet's name, and whether it is shown.
pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<(String, bool)>> {
    with_content(bytes, |xml| {
        let (mut sheets, mut hidden_styles, mut style) = (Vec::new(), Vec::new(), None);
        while let Some(element) = xml.next_within("office:document-content")? {
            match element.name().0 {
                "style:style" => style = attribute(&element, "style:name"),
                "style:table-properties" if attribute(&element, "table:display").as_deref() == Some("false") => {
                    hidden_styles.push(style.clone());
                }
                "table:table" => {
                    let is_shown = !hidden_styles.contains(&attribute(&element, "table:style-name"));
                    sheets.push((attribute(&element, "table:name").unwrap_or_default(), is_shown));
                    xml.skip(&element)?;
                }
                _ => {}
            }
        }
        Ok(sheets)
    })
}

pub(super) fn convert(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Sheet> {
    with_content(bytes, |xml| {
        while let Some(element) = xml.next_within("office:document-content")? {
            if element.name().0 == "table:table" && attribute(&element, "table:name").unwrap_or_default() == name {
                return rows(xml, options);
            }
        }
        Err(damaged(()))
    })
}

fn rows(xml: &mut Xml, options: &ReadOptions) -> Result<Sheet> {
    let (mut sheet, limit) = (Sheet::new(&[], options), MemoryLimit::new(options));
    let (mut top, mut width) = (0usize, 0);
    while let Some(element) = xml.next_within("table:table")? {
        if element.name().0 == "table:shapes" {
            xml.skip(&element)?;
        }
        if element.name().0 != "table:table-row" {
            continue;
        }
        let rows = top..top.saturating_add(count(&element, "table:number-rows-repeated"));
        top = rows.end;
        // Each filled run of cells as its columns, its value and the rows that it is merged over.
        let mut filled = Vec::new();
        let mut left = 0usize;
        while let Some(cell) = xml.next_within("table:table-row")? {
            let columns = left..left.saturating_add(count(&cell, "table:number-columns-repeated"));
            left = columns.end;
            let value = value(&cell, xml.text(&cell, &limit)?);
            if value != Data::Empty {
                width = columns.end.max(width);
                if rows.end.saturating_mul(width) > MOST_SHEET_CELLS {
                    return Err(too_many_cells());
                }
                filled.push((columns, value, count(&cell, "table:number-rows-spanned")));
            }
        }
        if width > MOST_COLUMNS {
            return Err(too_many_columns());
        }
        for row in rows.take_while(|_| !filled.is_empty()) {
            for (columns, value, spanned) in &filled {
                for at in columns.clone().map(|column| (row as u32, column as u32)) {
                    sheet.merge(at, u32::try_from(row.saturating_add(spanned - 1)).unwrap_or(u32::MAX));
                    sheet.put(at, value.clone())?;
                }
            }
        }
    }
    sheet.finish()
}

/// A cell without a type is its `text`.
fn value(cell: &BytesStart, text: String) -> Data {
    let stored = |name: &str| attribute(cell, name);
    let typed = match stored("office:value-type").as_deref() {
        // Programs store an error as the number 0, or as an empty string.
        _ if stored("calcext:value-type").as_deref() == Some("error") || super::sheet::is_error(&text) => {
            Some(Data::String(if super::sheet::is_error(&text) { text.clone() } else { "#VALUE!".into() }))
        }
        Some("float" | "percentage" | "currency") => {
            stored("office:value").and_then(|value| value.parse().ok()).map(Data::Float)
        }
        Some("boolean") => stored("office:boolean-value").map(|value| Data::Bool(value.eq_ignore_ascii_case("true"))),
        Some("date") => stored("office:date-value").map(Data::DateTimeIso),
        Some("time") => stored("office:time-value").map(Data::DurationIso),
        _ => stored("office:string-value").filter(|value| !value.is_empty()).map(Data::String),
    };
    typed.unwrap_or(if text.is_empty() { Data::Empty } else { Data::String(text) })
}
