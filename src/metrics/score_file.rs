//! Reads a table of items and scores, as skewrank or another tool wrote it.

use std::path::Path;

use super::ItemScores;
use super::score_cells::{DecimalMark, is_ambiguous};
use crate::comparisons::{for_terminal, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::{Record, name_of, parse_number, read_records};
use crate::output::escape::unescape_cell;
use crate::{Error, Result};

/// Header names, the likeliest first.
const ITEM_NAMES: [&str; 7] = ["item", "name", "team", "player", "model", "node", "id"];
const SCORE_NAMES: [&str; 7] = ["score", "rating", "strength", "elo", "skill", "ability", "value"];
/// In these columns the lowest number is the best.
const PLACE_NAMES: [&str; 4] = ["rank", "ranking", "position", "place"];
const MISSING: [&str; 6] = ["", "na", "n/a", "nan", "null", "none"];
const MOST_TITLE_ROWS: usize = 20;

/// What a file of scores held, and how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScoreFile {
    /// The items that have a score.
    pub scores: ItemScores,
    /// A sentence on which columns were used.
    pub reading: String,
    /// What was skipped, or may mislead.
    pub warnings: Vec<String>,
}

struct Layout<'a> {
    /// Empty if the file has none.
    header: &'a [String],
    rows: &'a [Record],
    item: usize,
    score: usize,
}

impl ScoreFile {
    /// Reads `path`, or standard input for `-`.
    ///
    /// `columns` gives the item and the score, each as a header name or a number from 1. Without it, they are
    /// found by their usual names, or are the only two columns.
    pub fn read(path: &Path, columns: Option<&[String; 2]>, ignore_case: bool) -> Result<Self> {
        Self::of_records(&read_records(path)?, &for_terminal(&name_of(path)), columns, ignore_case)
    }

    pub(crate) fn of_records(
        records: &[Record],
        file: &str,
        columns: Option<&[String; 2]>,
        ignore_case: bool,
    ) -> Result<Self> {
        let layout = Layout::find(records, columns).map_err(|error| error.at(file))?;
        let (item_label, score_label) = (layout.label(layout.item), layout.label(layout.score));
        let places = layout.header.get(layout.score).is_some_and(|name| is_one_of(name, &PLACE_NAMES));
        let mut scores = ItemScores::empty(ignore_case);
        let mut unscored = Vec::new();
        let mark = DecimalMark::of(layout.rows.iter().filter_map(|(_, cells)| Some(cells.get(layout.score)?.trim())));
        for (line, cells) in layout.rows {
            let at = |error: Error| error.at(format_args!("{file}:{line}"));
            let (name, text) = layout.cells(cells).map_err(at)?;
            if is_one_of(text, &MISSING) {
                unscored.push(line);
                continue;
            }
            let score = mark.parse(text).ok_or_else(|| at(unreadable(text, &score_label)))?;
            scores.push(&unescape_cell(name), if places { -score } else { score }).map_err(at)?;
        }
        if scores.names.is_empty() {
            return Err(Error::data("there are no scores").at(file));
        }
        let mut warnings = Vec::new();
        if let Some(line) = unscored.first() {
            warnings
                .push(format!("{file}: skipped rows without a score: {}, the first on line {line}", unscored.len()));
        }
        if layout.has_several_components() {
            warnings.push(format!(
                "{file} has several components; their scores are unrelated, but are compared as they stand"
            ));
        }
        let (count, best) = (scores.names.len(), if places { "lowest" } else { "highest" });
        let reading =
            format!("{file}: {count} items from column {item_label}, scored by column {score_label}, {best} first");
        Ok(Self { scores, reading, warnings })
    }
}

impl<'a> Layout<'a> {
    fn find(records: &'a [Record], columns: Option<&[String; 2]>) -> Result<Self> {
        let top = &records[..records.len().min(MOST_TITLE_ROWS)];
        let named = |header: &[String]| match columns {
            Some([item, score]) if item.parse::<usize>().is_ok() && score.parse::<usize>().is_ok() => None,
            Some([item, score]) => column(header, item).zip(column(header, score)),
            None => usual_columns(header),
        };
        for (at, (_, header)) in top.iter().enumerate() {
            if let Some((item, score)) = named(header) {
                return Ok(Self { header, rows: &records[at + 1..], item, score });
            }
        }
        // Titles have one cell, and the table starts below them.
        let start = top.iter().position(|(_, cells)| width(cells) > 1);
        let start = start.ok_or_else(|| Error::data("there is no table with a column of items and one of scores"))?;
        let first = &records[start].1;
        let positions = match columns {
            Some([item, score]) => column(first, item).zip(column(first, score)),
            None => (width(first) == 2).then_some((0, 1)),
        };
        let Some((item, score)) = positions else {
            let names: Vec<String> = first.iter().take(12).map(|name| quoted(name)).collect();
            return Err(Error::data(format!(
                "cannot find the item and the score among the columns {}",
                names.join(", ")
            ))
            .with_help(message!(
                "name them item and score, or pass {} or {}, such as {}",
                Setting::Columns,
                Setting::TruthColumns,
                Setting::Columns.to_list([1, 3])
            )));
        };
        // pandas heads a series with an empty cell and a zero.
        let is_data = is_number(&first[score]) && !first[item].trim().is_empty();
        let (header, start) = if is_data { (&[][..], start) } else { (&first[..], start + 1) };
        Ok(Self { header, rows: &records[start..], item, score })
    }

    fn label(&self, column: usize) -> String {
        let name = self.header.get(column).filter(|name| !name.trim().is_empty());
        name.map_or_else(|| (column + 1).to_string(), |name| quoted(name))
    }

    /// The name and the score. A cell too many may be the other half of either, so it is refused.
    fn cells(&self, cells: &'a [String]) -> Result<(&'a str, &'a str)> {
        let expected = if self.header.is_empty() { self.rows[0].1.len() } else { self.header.len() };
        match cells.get(self.item).zip(cells.get(self.score)) {
            Some((name, score)) if width(cells) <= expected => Ok((name.trim(), score.trim())),
            _ => Err(Error::data(format!("expected {expected} cells, found {}", cells.len()))
                .with_help("put quotes around a name or a number that holds the separator")),
        }
    }

    fn has_several_components(&self) -> bool {
        column(self.header, "component")
            .is_some_and(|at| self.rows.windows(2).any(|pair| pair[0].1.get(at) != pair[1].1.get(at)))
    }
}

/// The number of cells, without empty ones at the end.
fn width(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)
}

fn is_number(cell: &str) -> bool {
    parse_number(cell).is_some() || is_ambiguous(cell.trim())
}

fn unreadable(cell: &str, column: &str) -> Error {
    let fault = |fault: &str| Error::data(format!("{} in column {column} {fault}", quoted(cell)));
    if is_ambiguous(cell) {
        return fault("has a comma that may mark decimals or thousands")
            .with_help("write the scores with a decimal point and without separators");
    }
    fault("is not a number")
}

fn is_one_of(text: &str, names: &[&str]) -> bool {
    names.iter().any(|name| text.trim().eq_ignore_ascii_case(name))
}

fn column(header: &[String], wanted: &str) -> Option<usize> {
    match wanted.parse::<usize>() {
        Ok(number) => number.checked_sub(1).filter(|&at| at < header.len()),
        Err(_) => header.iter().position(|name| is_one_of(name, &[wanted])),
    }
}

fn usual_columns(header: &[String]) -> Option<(usize, usize)> {
    let first_of = |names: &[&str]| names.iter().find_map(|name| column(header, name));
    // Beside a third column, which may be the score, a place is only a guess.
    let score = first_of(&SCORE_NAMES).or_else(|| first_of(&PLACE_NAMES).filter(|_| width(header) == 2))?;
    // In a row of data, such as `elo,1500`, the other cell is a number.
    let other = || (width(header) == 2).then(|| 1 - score).filter(|&other| !is_number(&header[other]));
    Some((first_of(&ITEM_NAMES).or_else(other)?, score))
}
