//! A history on the page: the leaderboard has each item's latest score, and the reader picks curves from it.

use std::collections::{HashMap, HashSet};

use super::board::{Board, Curves};
use super::league::Dates;
use super::trust::Trust;
use super::{Page, Size, facts};
use crate::ranking::{counted, rounded};
use crate::{History, HistoryReport, ItemHistory};

/// A few more than fit in a page, which spares packing millions only to find that out.
const MOST_POINTS: usize = 500_000;

impl History {
    /// The history as a web page in one file, with curves for the items that the reader picks.
    ///
    /// Past 15 MB, or about 400,000 points, it keeps the leading items, and says so.
    pub fn to_html(&self, title: &str) -> String {
        Page::titled(title).of_history(self, None)
    }
}

impl Page<'_> {
    /// With the `named` items, or else with the leaders.
    pub fn of_history(&self, history: &History, named: Option<Vec<ItemHistory>>) -> String {
        let items = named.unwrap_or_else(|| history.iter().collect());
        let mut points = 0;
        let fitting = items.iter().take(self.top).take_while(|item| {
            points += item.points.len();
            points <= MOST_POINTS.max(item.points.len())
        });
        let ranks = ranks(history);
        let report = history.report();
        let last_day = history.periods().last().map_or(0.0, |[day, _]| day);
        let span = [history.first_day(), last_day].map(|day| report.dates.date(day));
        let board = |_, size: Size| {
            let rows = size.rows;
            let mut board = Board::default();
            for item in &items[..rows] {
                let latest = item.points[item.points.len() - 1];
                board.push(
                    &item.item,
                    ranks.get(&*item.item).copied().unwrap_or(0),
                    latest.score,
                    item.component,
                    self,
                );
                board.half_width.get_or_insert_default().push(latest.score_high - latest.score);
            }
            let curves = curves(&items[..rows], history);
            let last_games: Vec<f64> =
                items[..rows].iter().map(|item| item.points[item.points.len() - 1].played).collect();
            board.league.last_seen = Some(Dates::new(&last_games, |day| report.dates.date(day)));
            board.league.inactive = items[..rows].iter().map(|item| !item.is_active).collect();
            let listed: HashSet<&str> = items[..rows].iter().map(|item| &*item.item).collect();
            board.name_others(history.names().filter(|name| !listed.contains(&**name)), size, report.items);
            board.lead = facts::lead(report.items, report.comparisons, Some(span.clone()));
            board.trust = trust(report);
            board.curves = Some(curves);
            board.finish(items.len(), report.units, self)
        };
        let size = Size { rows: fitting.count(), names: report.items };
        self.within_limits("History", "item,date,score,score_low,score_high", &[size], board)
    }
}

/// The places of the items that are still active, within their components.
fn ranks(history: &History) -> HashMap<String, usize> {
    let active: Vec<_> = history.iter().filter(|item| item.is_active).collect();
    let components = active.chunk_by(|a, b| a.component == b.component);
    components.flat_map(|members| members.iter().map(|item| item.item.to_string()).zip(1..)).collect()
}

fn curves(items: &[ItemHistory], history: &History) -> Curves {
    let report = history.report();
    let points = || items.iter().flat_map(|item| item.points);
    let days: Vec<f64> = history.periods().map(|[day, _]| day).collect();
    let last_games: Vec<f64> = points().map(|point| point.played).collect();
    let played = Dates::new(&last_games, |day| report.date_text(day));
    let mut starts = vec![0];
    items.iter().for_each(|item| starts.push(starts[starts.len() - 1] + item.points.len()));
    Curves {
        axis: report.units.axis_label(),
        dates: days.iter().map(|&day| report.date_text(day)).collect(),
        period: points().map(|point| days.partition_point(|&day| day < point.day)).collect(),
        days,
        active_from: history.periods().map(|[_, since]| played.first_from(since)).collect(),
        has_all: items.len() == history.iter().len(),
        played,
        starts,
        score: points().map(|point| point.score).collect(),
        low: points().map(|point| point.score_low).collect(),
        high: points().map(|point| point.score_high).collect(),
    }
}

fn trust(report: &HistoryReport) -> Trust {
    let HistoryReport { method, comparisons, items, hidden_items, .. } = *report;
    let period = report.period.name();
    let data = format!(
        "{} of {}. An item has one score for each {period} in which it took part.{}",
        counted(comparisons, "comparison"),
        counted(items, "item"),
        facts::hidden(hidden_items)
    );
    let drift = format!(
        "A score is taken to move by about {} in a year. Each score draws on earlier and later results, so a curve \
         shows hindsight, not what was known at the time.",
        rounded(report.drift, 3)
    );
    let leaderboard = "It has each item's latest score up to the chosen date, with a 95% interval. An item is inactive if \
                       it has had no comparison for a tenth of the periods, or for two years.";
    let facts = [
        ("Data", Some(data)),
        ("How it was read", facts::readings(report.reading_messages())),
        ("Method", Some(format!("{method}{}.", facts::idea(method)))),
        ("Change", Some(drift)),
        ("Scores", Some(facts::units(report.units).into())),
        ("Anchor", facts::anchors(&report.anchors, true)),
        ("Home edge", report.home_edge.map(facts::home_edge)),
        ("Covariates", facts::covariates(&report.covariates)),
        ("Leaderboard", Some(leaderboard.into())),
    ];
    Trust::of(&[], &report.warnings, report.warning_messages(), facts)
}
