//! Small tables that hold no comparisons, such as scores, fixtures and runs, as rows of text.

use std::path::Path;

use serde_json::Value;

#[cfg(feature = "cli")]
use super::cells::Filter;
use super::content::Content;
use super::{ReadOptions, encoding, formats, name_of, stream, text};
use crate::comparisons::for_terminal;
use crate::{Error, Result};

/// A line, or in JSON and Parquet a record's number, and its trimmed cells.
pub(crate) type Record = (u64, Vec<String>);

/// Delimited text, JSON or Parquet, packed or not. The header comes first, if there is one.
pub(crate) fn read_records(path: &Path) -> Result<Vec<Record>> {
    let name = name_of(path);
    records_in(&name, &stream(path, &ReadOptions::default())?.into_content(&name)?)
}

pub(crate) fn records_in(name: &str, bytes: &[u8]) -> Result<Vec<Record>> {
    let in_file = |error: Error| error.at(for_terminal(name));
    if let Some(rows) = formats::parquet_rows(bytes) {
        return Ok((0..).zip(rows.map_err(in_file)?).collect());
    }
    let content = encoding::to_text(Content::Borrowed(bytes), &ReadOptions::default()).map_err(in_file)?;
    if formats::is_json(name, &content) {
        return json_records(&encoding::decode(encoding::without_mark(&content))).map_err(in_file);
    }
    text::all_records(name, &content)
}

/// Keeps the header, and the rows that meet all `conditions`.
#[cfg(feature = "cli")]
pub(crate) fn filter_records(records: &mut Vec<Record>, conditions: &[String]) -> Result<()> {
    use crate::comparisons::quoted;
    for condition in conditions {
        let filter = Filter::parse(condition, &ReadOptions::default())?;
        let Some((header_line, header)) = records.first().cloned() else { break };
        let column = header.iter().position(|name| name.eq_ignore_ascii_case(&filter.column));
        let column = column.ok_or_else(|| Error::usage(format!("there is no column {}", quoted(&filter.column))))?;
        records.retain(|(line, cells)| {
            *line == header_line || cells.get(column).is_some_and(|cell| filter.passes_cell(cell))
        });
        if records.len() == 1 {
            return Err(Error::data(format!("no row meets {}", quoted(condition))));
        }
    }
    Ok(())
}

/// A list of objects as a table, with the keys of the first as its header; or one object from names to scores.
fn json_records(text: &str) -> Result<Vec<Record>> {
    let mut objects = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        match value.map_err(|cause| Error::data(format!("not valid JSON: {cause}")))? {
            Value::Array(list) => objects.extend(list),
            other => objects.push(other),
        }
    }
    let cell = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let is_score = |value: &Value| value.is_number() || value.is_null();
    let (header, rows): (Vec<String>, Vec<Vec<String>>) = match &objects[..] {
        [Value::Object(scores)] if scores.values().all(is_score) => {
            let rows = scores.iter().map(|(name, score)| vec![name.clone(), cell(score)]);
            (vec!["item".into(), "score".into()], rows.collect())
        }
        [Value::Object(first), _, ..] if objects.iter().all(Value::is_object) => {
            let row = |object: &Value| first.keys().map(|key| object.get(key).map(cell).unwrap_or_default()).collect();
            (first.keys().cloned().collect(), objects.iter().map(row).collect())
        }
        _ => {
            return Err(Error::data("expected the scores of two or more items")
                .with_help(r#"write a list of {"item": "Ada", "score": 1.5}, or one object {"Ada": 1.5, ...}"#));
        }
    };
    Ok((0..).zip([header].into_iter().chain(rows)).collect())
}
