//! Cross tables, which have a row and a column for each item. A cell is the row's result against the column.

use std::collections::HashSet;

use super::preview::{Preview, PreviewRecord, texts};
use super::records::{Record, Records};
use crate::comparisons::quoted;
use crate::diagnostics::{Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{Number, is_missing, is_number, is_score_pair, is_unplayed, read_number};
use crate::input::layout::is_header;
use crate::input::limits::MemoryLimit;
use crate::{Error, Result};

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

/// What the cells of a cross table hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cells {
    WinCounts,
    /// Some are negative.
    Margins,
    /// Such as 3-1, with the row at home.
    ScorePairs,
}

impl Cells {
    fn header(self) -> &'static str {
        match self {
            Self::WinCounts => "winner,loser,count\n",
            Self::Margins => "a,b,margin\n",
            Self::ScorePairs => "home,away,score\n",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::WinCounts => "a cross table: the row beat the column that many times",
            Self::Margins => "a cross table: the row beat the column by that margin, and 0 is a pair that did not meet",
            Self::ScorePairs => "a cross table: the row's score, then the column's",
        }
    }
}

/// A cross table as comma-separated rows of two items and a cell, under a header.
pub(super) struct CrossTable {
    pub text: Vec<u8>,
    pub cells: Cells,
    /// Each row's line in the original.
    pub lines: Vec<u64>,
    pub notices: Vec<Message>,
}

/// Where the names and the cells are.
struct Frame {
    columns: Vec<String>,
    /// For each column, whether it holds results, and not totals or remarks.
    has_results: Vec<bool>,
    /// The cell of each row that holds its name. Without one, items are numbered from 1.
    label: Option<usize>,
    /// Where the rows start, and the line there.
    body: (usize, u64),
}

/// `None` if the text is no cross table. An error comes with its line.
pub(super) fn read(
    text: &[u8],
    preview: &Preview,
    options: &ReadOptions,
) -> std::result::Result<Option<CrossTable>, (u64, Error)> {
    if options.columns().next().is_some() || options.wins {
        return Ok(None);
    }
    match labelled(preview, options).or_else(|| bare(preview)) {
        Some(frame) => frame.convert(text, preview.separator, options),
        None => Ok(None),
    }
}

/// Whether a cell says that the two did not meet.
fn is_blank(cell: &str) -> bool {
    is_unplayed(cell) || cell.chars().all(|c| matches!(c, 'x' | 'X' | '×' | '*' | '-' | '—' | '.' | '\\'))
}

/// Whether a cell could be an item's result against itself. Tables of chances to win have a half there.
fn is_level(cell: &str) -> bool {
    is_blank(cell) || matches!(read_number(cell), Number::Plain(0.0 | 0.5, _))
}

fn is_total(name: &str) -> bool {
    TOTALS.iter().any(|total| total.eq_ignore_ascii_case(name))
}

/// A first row and a first column that mostly hold the same names.
fn labelled(preview: &Preview, options: &ReadOptions) -> Option<Frame> {
    let titles =
        preview.records.iter().position(|record| record.cells.iter().filter(|cell| !cell.is_empty()).count() > 1)?;
    let (header, rows) = preview.records[titles..].split_first().filter(|_| options.header != Some(false))?;
    let label = rows.first()?.cells.iter().position(|cell| !cell.is_empty())?;
    let has_corner = header.filled() >= rows.iter().map(PreviewRecord::filled).max()?;
    let columns = header.cells.get(label + usize::from(has_corner)..header.filled())?;
    let row_names: Vec<&String> = rows.iter().filter_map(|row| row.cells.get(label)).collect();
    // Headers are often set in capitals.
    let as_its_row = |column: &String| {
        let alike = || row_names.iter().find(|name| name.to_lowercase() == column.to_lowercase());
        row_names.iter().find(|name| **name == column).or_else(alike).map_or(column, |name| name).clone()
    };
    let columns: Vec<String> = columns.iter().map(as_its_row).collect();
    let names: HashSet<&String> = columns.iter().collect();
    let shared = row_names.iter().filter(|name| names.contains(*name)).count();
    let are_distinct =
        names.len() == columns.len() && row_names.iter().collect::<HashSet<_>>().len() == row_names.len();
    if shared == 0
        || shared * 2 < row_names.len()
        || rows.len() < 2
        || columns.len() < 2
        || !are_distinct
        || is_header(&header.cells, options)
    {
        return None;
    }
    let is_value = |cell: &&String| is_blank(cell) || is_number(&with_halves(cell)) || is_score_pair(cell);
    let cells_in = |column: usize| rows.iter().filter_map(move |row| row.cells.get(label + 1 + column));
    let is_remark = |column: usize| {
        !row_names.contains(&&columns[column]) && cells_in(column).all(|cell| cell.is_empty() || !is_value(&cell))
    };
    let totals = columns.iter().rposition(|name| !is_total(name)).map_or(0, |last| last + 1);
    let has_results: Vec<bool> = (0..columns.len()).map(|column| column < totals && !is_remark(column)).collect();
    let cells = || (0..columns.len()).filter(|&column| has_results[column]).flat_map(cells_in);
    // Rows of numbered items, under the column numbers of pandas, must not pass for a cross table.
    let is_diagonal_blank = |row: &PreviewRecord| {
        let own = columns.iter().position(|name| Some(name) == row.cells.get(label));
        own.and_then(|own| row.cells.get(label + 1 + own)).is_none_or(|cell| is_level(cell))
    };
    let is_sure = match columns.iter().any(|name| is_number(name)) {
        true => !(has_corner && is_number(&header.cells[label])) && rows.iter().all(is_diagonal_blank),
        false => cells().filter(is_value).count() * 4 > cells().count() * 3,
    };
    is_sure.then_some(Frame { columns, has_results, label: Some(label), body: header.next })
}

/// Numbers alone, with a blank diagonal. Whether they form a square shows only at their end.
fn bare(preview: &Preview) -> Option<Frame> {
    let size = preview.width;
    let is_row = |(number, row): (usize, &PreviewRecord)| {
        row.cells.len() == size
            && row.cells.get(number).is_some_and(|own| is_level(own))
            && row.cells.iter().all(|cell| is_missing(cell) || is_number(cell))
    };
    let columns = || (1..=size).map(|number| number.to_string()).collect();
    (preview.records.len() > 1 && preview.records.iter().enumerate().all(is_row)).then(|| Frame {
        columns: columns(),
        has_results: vec![true; size],
        label: None,
        body: preview.start,
    })
}

/// Chess tables write ½ and 1½.
fn with_halves(cell: &str) -> String {
    cell.strip_suffix('½')
        .filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit()))
        .map_or(cell.into(), |whole| format!("0{whole}.5"))
}

impl Frame {
    fn convert(
        &self,
        text: &[u8],
        separator: u8,
        options: &ReadOptions,
    ) -> std::result::Result<Option<CrossTable>, (u64, Error)> {
        let limit = MemoryLimit::new(options);
        let mut table =
            CrossTable { text: Vec::new(), cells: Cells::WinCounts, lines: Vec::new(), notices: Vec::new() };
        let mut records = Records::new(text, separator, self.body.0);
        let mut line = self.body.1;
        let mut row_names = HashSet::new();
        while records.position < text.len() {
            match records.advance() {
                Record::Cells => {
                    let cells = texts(&records);
                    let name = self.label.map_or((row_names.len() + 1).to_string(), |label| {
                        cells.get(label).cloned().unwrap_or_default()
                    });
                    let cells = cells.get(self.label.map_or(0, |label| label + 1)..).unwrap_or_default();
                    if self.label.is_none() && !cells.get(row_names.len()).is_some_and(|own| is_level(own)) {
                        return Ok(None);
                    }
                    if !is_total(&name) || self.items().any(|(_, item)| *item == name) {
                        self.add_row(&name, cells, line, &mut table, &limit).map_err(|error| (line, error))?;
                        if !row_names.insert(name.clone()) {
                            return Err((
                                line,
                                Error::data(format!("the cross table has two rows for {}", quoted(&name))),
                            ));
                        }
                    }
                }
                Record::Malformed(error) => return Err((line, error)),
                Record::Blank | Record::Comment => {}
            }
            line += 1 + records.inner_lines;
        }
        if self.label.is_none() {
            if row_names.len() != self.columns.len() {
                return Ok(None);
            }
            let items = Setting::Items.to_list([1, 2]);
            table.notices.push(message!(
                "the square of numbers was read as a cross table; if each row is a comparison, pass {}",
                items
            ));
        }
        if let Some(name) = self.items().map(|(_, name)| name).find(|name| !row_names.contains(*name)) {
            table
                .notices
                .push(message!("column {} of the cross table has no row, and is ranked as an item", quoted(name)));
        }
        table.text.splice(..0, table.cells.header().bytes());
        Ok(Some(table))
    }

    /// The columns of results, with their names.
    fn items(&self) -> impl Iterator<Item = (usize, &String)> {
        self.columns.iter().enumerate().filter(|&(column, _)| self.has_results[column])
    }

    fn add_row(
        &self,
        name: &str,
        cells: &[String],
        line: u64,
        table: &mut CrossTable,
        limit: &MemoryLimit,
    ) -> Result<()> {
        if cells.iter().skip(self.columns.len()).any(|cell| !cell.is_empty()) {
            return Err(Error::data(format!(
                "the row has more cells than the cross table's {} columns",
                self.columns.len()
            )));
        }
        let results = self.items().filter_map(|(position, column)| Some((column, cells.get(position)?)));
        for (column, cell) in results.filter(|(column, cell)| *column != name && !is_blank(cell)) {
            let cell = with_halves(cell);
            match read_number(&cell) {
                Number::Plain(0.0, _) => continue,
                Number::Plain(value, _) | Number::Either { decimal: value, .. } if value < 0.0 => {
                    table.cells = Cells::Margins
                }
                Number::Plain(..) | Number::Either { .. } => {}
                _ if is_score_pair(&cell) => table.cells = Cells::ScorePairs,
                _ => {
                    let cause =
                        format!("{} under {} is neither a number nor two scores", quoted(&cell), quoted(column));
                    return Err(Error::data(cause).with_help("leave the cell empty if the two did not meet"));
                }
            }
            let fields = [name, column, &cell].map(|field| field.replace('"', "\"\""));
            table.text.extend(format!("\"{}\"\n", fields.join("\",\"")).bytes());
            table.lines.push(line);
            limit.make_room(&mut table.text, 0)?;
        }
        Ok(())
    }
}
