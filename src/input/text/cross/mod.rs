//! Cross tables, which have a row and a column for each item. A cell is the row's result against the column.

mod frame;

use std::collections::HashSet;

use self::frame::{Frame, bare, is_blank, is_level, is_total, labelled, with_halves};
use super::preview::{Preview, texts};
use super::records::{Record, Records};
use crate::comparisons::quoted;
use crate::diagnostics::{Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{Number, is_score_pair, read_number};
use crate::input::limits::MemoryLimit;
use crate::{Error, Result};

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
    /// For numbers and for pairs of scores: how many there are, and the line and the description of the first.
    kinds: [(usize, Option<(u64, String)>); 2],
}

/// `None` if the text is no cross table. An error comes with its line.
///
/// Only where `rows_are_padded` does a short row lack cells: a sheet does not store the empty ones at a row's end.
pub(super) fn read(
    text: &[u8],
    preview: &Preview,
    rows_are_padded: bool,
    options: &ReadOptions,
) -> std::result::Result<Option<CrossTable>, (u64, Error)> {
    match frame(preview, options) {
        Some(frame) => frame.convert(text, preview, rows_are_padded, options),
        None => Ok(None),
    }
}

/// Whether it takes more than the preview to rule out a cross table.
pub(super) fn is_possible(preview: &Preview, options: &ReadOptions) -> bool {
    frame(preview, options).is_some()
}

fn frame(preview: &Preview, options: &ReadOptions) -> Option<Frame> {
    if options.names_a_column() {
        return None;
    }
    labelled(preview, options).or_else(|| bare(preview, options))
}

impl Frame {
    fn convert(
        &self,
        text: &[u8],
        Preview { separator, start, .. }: &Preview,
        rows_are_padded: bool,
        options: &ReadOptions,
    ) -> std::result::Result<Option<CrossTable>, (u64, Error)> {
        let limit = MemoryLimit::new(options);
        let mut table = CrossTable {
            text: Vec::new(),
            cells: Cells::WinCounts,
            lines: Vec::new(),
            notices: Vec::new(),
            kinds: Default::default(),
        };
        let mut records = Records::new(text, *separator, self.body.0);
        let mut line = self.body.1;
        let mut row_names = HashSet::new();
        let (mut short_row, mut is_triangle) = (None, true);
        while records.position < text.len() {
            match records.advance() {
                Record::Cells => {
                    let cells = texts(&records);
                    let name = self.label.map_or(self.columns.get(row_names.len()), |label| cells.get(label));
                    let name = name.cloned().unwrap_or_default();
                    let cells = cells.get(self.label.map_or(0, |label| label + 1)..).unwrap_or_default();
                    if self.label.is_none() && !cells.get(row_names.len()).is_some_and(|own| is_level(own)) {
                        return Ok(None);
                    }
                    if !is_total(&name) || self.items().any(|(_, item)| *item == name) {
                        let own = self.columns.iter().position(|column| *column == name).unwrap_or(usize::MAX);
                        is_triangle &= cells.len() <= own.saturating_add(1);
                        if let Some((_, column)) =
                            self.items().find(|&(position, _)| position >= cells.len() && position != own)
                        {
                            let cause =
                                format!("the row of {} ends before its cell under {}", quoted(&name), quoted(column));
                            short_row.get_or_insert((
                                line,
                                Error::data(cause).with_help("leave the cell empty if the two did not meet"),
                            ));
                        }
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
            // Line 0 holds the labels of a frame, by which an option names its columns.
            let has_labels = start.1 == 0;
            let items = Setting::Items.to_list(if has_labels && self.columns[0] == "0" { [0, 1] } else { [1, 2] });
            table.notices.push(message!(
                "the square of numbers was read as a cross table; if each row is a comparison, pass {}",
                items
            ));
        }
        if let Some(fault) = short_row.filter(|_| rows_are_padded && !is_triangle) {
            return Err(fault);
        }
        if let [(numbers, Some(number)), (pairs, Some(pair))] = std::mem::take(&mut table.kinds) {
            let ((line, cell), usual) = if pairs <= numbers { (pair, "one number") } else { (number, "two scores") };
            return Err((line, Error::data(format!("{cell} is unlike the other cells, which hold {usual}"))));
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
                    return Err(Error::data(cause).with_help(if cell.ends_with('%') {
                        "write the number of wins, since a share does not tell how sure it is"
                    } else {
                        "leave the cell empty if the two did not meet"
                    }));
                }
            }
            let (count, first) = &mut table.kinds[usize::from(is_score_pair(&cell))];
            *count += 1;
            first.get_or_insert_with(|| (line, format!("{} under {}", quoted(&cell), quoted(column))));
            let fields = [name, column, &cell].map(|field| field.replace('"', "\"\""));
            table.text.extend(format!("\"{}\"\n", fields.join("\",\"")).bytes());
            table.lines.push(line);
            limit.make_room(&mut table.text, 0)?;
        }
        Ok(())
    }
}
