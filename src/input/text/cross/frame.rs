//! Tells a cross table from a list of comparisons, and finds its names.

use std::collections::HashSet;

use super::super::preview::{Preview, PreviewRecord};
use crate::input::ReadOptions;
use crate::input::cells::{Number, is_missing, is_number, is_score_pair, is_unplayed, read_number};
use crate::input::layout::is_header;

/// The names of rows and columns that add up the others.
const TOTALS: &[&str] = &[
    "total",
    "totals",
    "grand total",
    "sum",
    "all",
    "points",
    "pts",
    "score",
    "wins",
    "losses",
    "games",
    "rank",
    "place",
];

/// Where the names and the cells are.
pub(super) struct Frame {
    pub columns: Vec<String>,
    /// For each column, whether it holds results, and not totals or remarks.
    pub has_results: Vec<bool>,
    /// The cell of each row that holds its name. Without one, the rows are in the order of the columns.
    pub label: Option<usize>,
    /// Where the rows start, and the line there.
    pub body: (usize, u64),
}

/// Whether a cell says that the two did not meet.
pub(super) fn is_blank(cell: &str) -> bool {
    is_unplayed(cell) || cell.chars().all(|c| matches!(c, 'x' | 'X' | '×' | '*' | '-' | '—' | '.' | '\\'))
}

/// Whether a cell could be an item's result against itself. Tables of chances to win have a half there.
pub(super) fn is_level(cell: &str) -> bool {
    is_blank(cell) || matches!(read_number(cell), Number::Plain(0.0 | 0.5, _))
}

pub(super) fn is_total(name: &str) -> bool {
    TOTALS.iter().any(|total| total.eq_ignore_ascii_case(name))
}

/// Chess tables write ½ and 1½.
pub(super) fn with_halves(cell: &str) -> String {
    cell.strip_suffix('½')
        .filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit()))
        .map_or(cell.into(), |whole| format!("0{whole}.5"))
}

/// A first row and a first column that mostly hold the same names.
pub(super) fn labelled(preview: &Preview, options: &ReadOptions) -> Option<Frame> {
    let is_title = |record: &PreviewRecord| record.cells.iter().filter(|cell| !cell.is_empty()).count() < 2;
    let titles = preview.records.iter().position(|record| !is_title(record))?;
    let (header, rows) = preview.records[titles..].split_first().filter(|_| options.header != Some(false))?;
    let label = rows.first()?.cells.iter().position(|cell| !cell.is_empty())?;
    let has_corner = header.filled() >= rows.iter().map(PreviewRecord::filled).max()?;
    let row_names: Vec<&String> = rows.iter().filter_map(|row| row.cells.get(label)).collect();
    if rows.len() < 2 || !are_distinct(&row_names) {
        return None;
    }
    // Headers are often set in capitals.
    let as_its_row = |column: &String| {
        let alike = || row_names.iter().find(|name| name.to_lowercase() == column.to_lowercase());
        row_names.iter().find(|name| **name == column).or_else(alike).map_or(column, |name| name).clone()
    };
    let columns = header.cells.get(label + usize::from(has_corner)..header.filled())?;
    let columns: Vec<String> = columns.iter().map(as_its_row).collect();
    let shared = row_names.iter().filter(|name| columns.contains(name)).count();
    if shared == 0 || shared * 2 < row_names.len() || columns.len() < 2 || !are_distinct(&columns) {
        return None;
    }

    let is_value =
        |cell: &&String| is_blank(cell) || is_number(with_halves(cell).trim_end_matches('%')) || is_score_pair(cell);
    let cells_in = |column: usize| rows.iter().filter_map(move |row| row.cells.get(label + 1 + column));
    // Chess tables number the players, and have columns for their names and ratings too.
    let are_numbered = row_names.iter().all(|name| is_number(name));
    let is_remark = |column: usize| {
        let holds_words = || cells_in(column).all(|cell| cell.is_empty() || !is_value(&cell));
        let name = &columns[column];
        !row_names.contains(&name) && ((are_numbered && !is_number(name)) || holds_words())
    };
    let totals = columns.iter().rposition(|name| !is_total(name)).map_or(0, |last| last + 1);
    let has_results: Vec<bool> = (0..columns.len()).map(|column| column < totals && !is_remark(column)).collect();

    let cells = || (0..columns.len()).filter(|&column| has_results[column]).flat_map(cells_in);
    let is_diagonal_level = |row: &PreviewRecord| {
        let own = columns.iter().position(|name| Some(name) == row.cells.get(label) && !is_total(name));
        own.and_then(|own| row.cells.get(label + 1 + own)).is_none_or(|cell| is_level(cell))
    };
    // Comparisons look alike if their items are numbers under 0, 1, 2, or their winners are a and b under a and b.
    let could_be_comparisons = columns.iter().any(|name| is_number(name)) || is_header(&header.cells, options);
    let is_sure = cells().filter(is_value).count() * 4 > cells().count() * 3
        && !(has_corner && is_number(&header.cells[label]))
        && (!could_be_comparisons || rows.iter().all(is_diagonal_level));
    is_sure.then_some(Frame { columns, has_results, label: Some(label), body: header.next })
}

/// Numbers with a level diagonal, perhaps under names. Whether they form a square shows only at their end.
pub(super) fn bare(preview: &Preview, options: &ReadOptions) -> Option<Frame> {
    let size = preview.width;
    let is_row = |(number, row): (usize, &PreviewRecord)| {
        row.cells.len() == size
            && row.cells.get(number).is_some_and(|own| is_level(own))
            && row.cells.iter().all(|cell| is_missing(cell) || is_number(cell))
    };
    let are_rows = |rows: &[PreviewRecord]| rows.len() > 1 && rows.iter().enumerate().all(is_row);
    let frame = |columns, body| Frame { columns, has_results: vec![true; size], label: None, body };
    if are_rows(&preview.records) {
        return Some(frame((1..=size).map(|number| number.to_string()).collect(), preview.start));
    }
    let (PreviewRecord { cells: names, next, .. }, rows) = preview.records.split_first()?;
    let are_positions = || names.iter().enumerate().all(|(position, name)| name.parse() == Ok(position));
    let are_words = || !names.iter().any(|name| name.is_empty() || is_number(name)) && !is_header(names, options);
    let is_headed = options.header != Some(false) && names.len() == size && are_rows(rows) && are_distinct(names);
    (is_headed && (are_positions() || are_words())).then(|| frame(names.clone(), *next))
}

fn are_distinct<T: Eq + std::hash::Hash>(names: &[T]) -> bool {
    names.iter().collect::<HashSet<_>>().len() == names.len()
}
