//! A ranking and its outliers as tables.

use super::table::{Cell, Table};
use crate::{GroupRankings, Ranking};

const ROWS_AHEAD: usize = 8;

/// The first `top` items.
pub(crate) fn items(ranking: &Ranking, top: usize, intervals: bool) -> Table<'_> {
    let mut columns = vec!["rank", "item", "score", "comparisons", "component"];
    if intervals {
        columns.extend(["score_low", "score_high", "rank_low", "rank_high"]);
    }
    let count = |count: usize| Cell::Count(count as u64);
    let row = Box::new(move |place, cells: &mut Vec<_>| {
        ranking.prefetch(place + ROWS_AHEAD);
        let line = ranking.at(place);
        let whole = line.comparisons as u64;
        let comparisons =
            if whole as f64 == line.comparisons { Cell::Count(whole) } else { Cell::Number(line.comparisons) };
        cells.extend([
            count(line.rank),
            Cell::Text(line.item),
            Cell::Number(line.score),
            comparisons,
            count(line.component),
        ]);
        if let Some(span) = line.interval {
            cells.extend([
                Cell::Number(span.score_low),
                Cell::Number(span.score_high),
                count(span.rank_low),
                count(span.rank_high),
            ]);
        }
    });
    Table { columns, len: ranking.len().min(top), row }
}

pub(crate) fn outliers(ranking: &Ranking) -> Table<'_> {
    let row = Box::new(|number, cells: &mut Vec<_>| {
        let outlier = ranking.outlier(number);
        cells.extend([Cell::Text(outlier.file.unwrap_or_default().into()), Cell::Count(outlier.line)]);
        cells.extend([outlier.a, outlier.b].map(Cell::Text));
        cells.extend([outlier.margin, outlier.expected_margin, outlier.probability].map(Cell::Number));
    });
    let columns = vec!["file", "line", "a", "b", "margin", "expected_margin", "outlier_probability"];
    Table { columns, len: ranking.outliers().len(), row }
}

/// The `table` of each group, one below the other, after a column that names the group.
pub(crate) fn by_group<'a>(groups: &'a GroupRankings, table: impl Fn(&'a Ranking) -> Table<'a>) -> Table<'a> {
    let mut columns = vec!["group"];
    let mut len = 0;
    let mut parts = Vec::new();
    for (name, ranking) in groups.iter() {
        let part = table(ranking);
        columns.splice(1.., part.columns);
        parts.push((len, name, part.row));
        len += part.len;
    }
    let row = Box::new(move |row: usize, cells: &mut Vec<_>| {
        let (start, name, source) = &parts[parts.partition_point(|part| part.0 <= row) - 1];
        cells.push(Cell::Text((*name).into()));
        source(row - start, cells);
    });
    Table { columns, len, row }
}
