//! A history as a table.

use super::table::{Cell, Table};
use crate::{HistoryReport, ItemHistory};

/// A row for each of the items' points.
pub(crate) fn points<'a>(items: &'a [ItemHistory], report: &'a HistoryReport) -> Table<'a> {
    let mut starts = vec![0];
    for item in items {
        starts.push(starts[starts.len() - 1] + item.points.len());
    }
    let len = starts[items.len()];
    let row = Box::new(move |row: usize, cells: &mut Vec<_>| {
        let place = starts.partition_point(|&start| start <= row) - 1;
        let point = items[place].points[row - starts[place]];
        let date = report.date_text(point.day);
        cells.extend([Cell::Text((&*items[place].item).into()), Cell::Text(date.into())]);
        cells.extend([point.score, point.score_low, point.score_high].map(Cell::Number));
    });
    Table { columns: vec!["item", "date", "score", "score_low", "score_high"], len, row }
}
