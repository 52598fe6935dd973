//! A history on the page: the leaderboard has each item's latest score, and the reader picks curves from it.

use std::collections::HashMap;

use super::Page;
use super::board::{Board, Curves};
use super::facts;
use super::trust::{Severity, Trust};
use crate::diagnostics::{Wording, message};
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
        let board = |_, rows: usize| {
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
            board.lead = facts::lead(report.items, report.comparisons);
            board.trust = trust(report, self.wording);
            board.curves = Some(curves(&items[..rows], report));
            board.finish(items.len(), report.units, self)
        };
        self.within_limits("History", "item,date,score,score_low,score_high", &[fitting.count()], board)
    }
}

/// The places of the items that are still active, within their components.
fn ranks(history: &History) -> HashMap<String, usize> {
    let active: Vec<_> = history.iter().filter(|item| item.is_active).collect();
    let components = active.chunk_by(|a, b| a.component == b.component);
    components.flat_map(|members| members.iter().map(|item| item.item.to_string()).zip(1..)).collect()
}

fn curves(items: &[ItemHistory], report: &HistoryReport) -> Curves {
    let points = || items.iter().flat_map(|item| item.points);
    let mut days: Vec<f64> = points().map(|point| point.day).collect();
    days.sort_unstable_by(f64::total_cmp);
    days.dedup();
    let mut starts = vec![0];
    items.iter().for_each(|item| starts.push(starts[starts.len() - 1] + item.points.len()));
    Curves {
        axis: report.units.axis_label(),
        dates: days.iter().map(|&day| report.date_text(day)).collect(),
        period: points().map(|point| days.partition_point(|&day| day < point.day)).collect(),
        days,
        starts,
        score: points().map(|point| point.score).collect(),
        low: points().map(|point| point.score_low).collect(),
        high: points().map(|point| point.score_high).collect(),
    }
}

fn trust(report: &HistoryReport, wording: Wording) -> Trust {
    let HistoryReport { method, comparisons, items, hidden_items, .. } = *report;
    let period = report.period.name();
    let data = message!(
        "{} of {}. An item has one score for each {period} in which it took part.{}",
        counted(comparisons, "comparison"),
        counted(items, "item"),
        facts::hidden(hidden_items)
    );
    let drift = message!(
        "A score is taken to move by about {} in a year. Each score draws on earlier and later results, so a curve \
         shows hindsight, not what was known at the time.",
        rounded(report.drift, 3)
    );
    let leaderboard = "It has each item's latest score, with a 95% interval. Items that have had no comparison lately \
                       come last, without a rank.";
    let facts = [
        ("Data", Some(data)),
        ("How it was read", facts::readings(report.reading_messages())),
        ("Method", Some(message!("{method}{}.", facts::idea(method)))),
        ("Change", Some(drift)),
        ("Scores", Some(facts::units(report.units).into())),
        ("Anchor", facts::anchors(&report.anchors, true)),
        ("Home edge", report.home_edge.map(facts::home_edge)),
        ("Covariates", facts::covariates(&report.covariates)),
        ("Leaderboard", Some(leaderboard.into())),
    ];
    Trust::worded(Severity::of(&report.warnings), report.warning_messages(), facts, wording)
}
