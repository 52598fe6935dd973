//! The columns of a ranking, in a file and in the download of a page.

use crate::Ranking;

pub(super) fn item_columns(ranking: &Ranking, intervals: bool, record: bool) -> Vec<&'static str> {
    let mut columns = vec!["rank", "item", "score", "comparisons", "component"];
    if intervals {
        columns.extend(["score_low", "score_high", "rank_low", "rank_high"]);
    }
    if record {
        columns.extend(["wins", "draws", "losses"]);
        columns.extend(ranking.has_dates().then_some("last_played"));
        columns.push("provisional");
    }
    columns
}
