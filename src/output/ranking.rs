//! A ranking, its forecasts, its voters and its outliers as tables.

use std::borrow::Cow;

use super::columns::item_columns;
use super::table::{Cell, Table};
use crate::{GroupRankings, Prediction, Ranking};

const ROWS_AHEAD: usize = 8;

/// The columns of a prediction, after those that say which pair it is for.
pub(crate) const PREDICTION_COLUMNS: [&str; 5] =
    ["expected_margin", "win_probability", "note", "draw_probability", "outright_win_probability"];

pub(crate) fn prediction_cells(prediction: Option<Prediction>, note: Cow<str>) -> [Cell; 5] {
    [
        prediction.and_then(|prediction| prediction.expected_margin).into(),
        prediction.map(|prediction| prediction.win_probability).into(),
        Cell::Text(note),
        prediction.and_then(|prediction| prediction.draw_probability).into(),
        prediction.and_then(|prediction| prediction.outright_win_probability).into(),
    ]
}

/// A count that weights can make a fraction.
fn weighted_count(count: f64) -> Cell<'static> {
    if count as u64 as f64 == count { Cell::Count(count as u64) } else { Cell::Number(count) }
}

/// The first `top` items.
pub(crate) fn items(ranking: &Ranking, top: usize, intervals: bool, record: bool) -> Table<'_> {
    let columns = item_columns(ranking, intervals, record);
    let has_dates = ranking.has_dates();
    let count = |count: usize| Cell::Count(count as u64);
    let row = Box::new(move |place, cells: &mut Vec<_>| {
        ranking.prefetch(place + ROWS_AHEAD);
        let line = ranking.at(place);
        cells.extend([
            count(line.rank),
            Cell::Text(line.item),
            Cell::Number(line.score),
            weighted_count(line.comparisons),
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
        if record {
            let record = ranking.record_at(place);
            cells.extend([record.wins, record.draws, record.losses].map(weighted_count));
            cells.extend(has_dates.then(|| Cell::Text(record.last_played.unwrap_or_default().into())));
            cells.push(Cell::Truth(record.provisional));
        }
    });
    Table { columns, len: ranking.len().min(top), row }
}

pub(crate) fn forecasts(ranking: &Ranking) -> Table<'_> {
    let row = Box::new(|row, cells: &mut Vec<_>| {
        let forecast = ranking.forecast(row);
        cells.extend([forecast.a, forecast.b, forecast.date.into()].map(Cell::Text));
        cells.extend(prediction_cells(forecast.prediction, forecast.note));
        cells.push(Cell::Count(forecast.line));
    });
    let columns = [&["a", "b", "date"][..], &PREDICTION_COLUMNS, &["line"]].concat();
    Table { columns, len: ranking.forecasts().len(), row }
}

pub(crate) fn voters(ranking: &Ranking) -> Table<'_> {
    let row = Box::new(|place, cells: &mut Vec<_>| {
        let voter = ranking.voter(place);
        cells.extend([Cell::Text(voter.voter.into()), weighted_count(voter.votes)]);
        cells.extend([voter.agreement, voter.side_bias, Some(voter.weight)].map(Cell::from));
    });
    Table { columns: vec!["voter", "votes", "agreement", "side_bias", "weight"], len: ranking.voters().len(), row }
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
