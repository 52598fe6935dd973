//! One leaderboard, as the script takes it: a list for each column.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;

use super::league::{Dates, League};
use super::plots::{self, Plot};
use super::trust::Trust;
use super::{Page, Size, facts};
use crate::comparisons::{Source, for_terminal};
use crate::output::escape::push_cell;
use crate::ranking::{counted, rounded};
use crate::ratings::Rule;
use crate::{ComponentReport, Outcome, Ranking, Units};

/// The significant digits of the largest score. A table of many items gets more, to tell them apart.
const LEAST_DIGITS: u32 = 4;

/// Digits beyond this many of the narrowest interval would be noise.
const INTERVAL_DIGITS: u32 = 2;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Board {
    pub group: Option<Group>,
    /// The line under the title.
    pub lead: String,
    /// Says which rows were left out, if any were.
    pub cut: String,
    /// The rows that the ranking has, on the page or not.
    #[serde(skip)]
    pub len: usize,
    pub trust: Trust,
    pub plots: Vec<Plot>,
    /// Of a score as it is shown. Absent if the scores are so extreme that they need an exponent.
    pub decimals: Option<usize>,

    /// What the scores are measured in.
    pub unit: &'static str,
    /// Names of ranked items that have no row.
    pub unlisted: Vec<String>,
    /// How many more such items there are.
    pub unnamed: usize,

    /// With hidden characters spelled out.
    pub names: Vec<String>,
    /// By row, the cell in a CSV file, where it is not the name as shown.
    pub name_cells: BTreeMap<usize, String>,
    pub rank: Vec<usize>,
    pub score: Vec<f64>,
    pub component: Vec<usize>,
    pub comparisons: Option<Vec<f64>>,
    pub half_width: Option<Vec<f64>>,
    pub rank_low: Option<Vec<usize>>,
    pub rank_high: Option<Vec<usize>>,
    #[serde(flatten)]
    pub league: League,
    pub predictor: Option<Predictor>,
    pub curves: Option<Curves>,
}

/// A history's points. Those of row k are from `starts[k]` to before `starts[k + 1]`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Curves {
    /// Whether every item that has a rank is here, so that earlier ranks can be told.
    pub has_all: bool,
    pub axis: &'static str,
    /// Each period's day since 1970, and that as text.
    pub days: Vec<f64>,
    pub dates: Vec<String>,
    /// For each period, the first of the `played` dates that makes an item active then.
    pub active_from: Vec<usize>,
    pub starts: Vec<usize>,
    /// Each point's last comparison.
    pub played: Dates,
    /// Each point's place in `days`.
    pub period: Vec<usize>,
    pub score: Vec<f64>,
    pub low: Vec<f64>,
    pub high: Vec<f64>,
}

#[derive(Serialize)]
pub(super) struct Group {
    pub name: String,
    cell: String,
}

/// What `script/predict.js` needs beside the scores.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Predictor {
    home_edge: Option<f64>,
    /// The units of the scores in one of the method's.
    score_factor: f64,
    is_wins: bool,
    /// The chance of a draw between equals.
    even_draw: Option<f64>,
    components: Vec<Link>,
    over_time: Option<OverTime>,
    teams: Option<Teams>,
}

/// For line-ups, whose strength is the sum of their players'.
#[derive(Serialize)]
struct Teams {
    separator: String,
    /// By component, the score of a player who adds nothing.
    nobody: Vec<f64>,
}

/// For a method that follows time, in place of the components' links.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct OverTime {
    /// The units of the scores in one of strength.
    score_factor: f64,
    /// The margin that a strength of 1 is worth, if margins were fitted.
    unit: Option<f64>,
    /// The log-odds are the gap in strength over sqrt(link[0] + link[1] (the sum of the variances)).
    link: [f64; 2],
    /// By row.
    variances: Vec<f64>,
}

/// How a gap in score becomes a chance.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Link {
    is_log_odds: bool,
    noise: f64,
    outlier_share: f64,
}

impl Board {
    /// The first rows of a ranking. A group comes with its name, and with the source of all groups.
    pub fn of_ranking(ranking: &Ranking, group: Option<(&str, &Source)>, size: Size, page: &Page) -> Self {
        let rows = size.rows;
        let report = ranking.report();
        let calibration = ranking.calibration();
        let column = || ranking.half_widths().is_some().then(Vec::new);
        let mut board = Self {
            group: group.map(|(name, _)| Group { name: for_terminal(name).into(), cell: cell(name, page) }),
            lead: facts::lead(report.items, report.comparisons, ranking.first_and_last_date()),
            league: League::of_ranking(ranking, rows, page.record),
            trust: Trust::of_ranking(ranking, group.map(|(_, source)| source), calibration.as_ref()),
            plots: plots::of_ranking(ranking, calibration),
            comparisons: Some(ranking.iter().take(rows).map(|line| line.comparisons).collect()),
            half_width: ranking.half_widths().map(|widths| widths.take(rows).collect()),
            rank_low: column(),
            rank_high: column(),
            ..Self::default()
        };
        for line in ranking.iter().take(rows) {
            board.push(&line.item, line.rank, line.score, line.component, page);
            if let (Some(interval), Some(low), Some(high)) = (line.interval, &mut board.rank_low, &mut board.rank_high)
            {
                low.push(interval.rank_low);
                high.push(interval.rank_high);
            }
        }
        board.predictor = Predictor::new(ranking, &board.component);
        board.name_others(ranking.names_after(rows), size, report.items);
        board.finish(ranking.len(), report.units, page)
    }

    pub fn push(&mut self, name: &str, rank: usize, score: f64, component: usize, page: &Page) {
        let shown = for_terminal(name).into_owned();
        let cell = cell(name, page);
        if cell != shown {
            self.name_cells.insert(self.names.len(), cell);
        }
        self.names.push(shown);
        self.rank.push(rank);
        self.score.push(score);
        self.component.push(component);
    }

    /// Keeps as many of the `others` as fit. They and the rows are all `items`.
    pub fn name_others<'a>(&mut self, others: impl Iterator<Item = Cow<'a, str>>, size: Size, items: usize) {
        let kept = others.take(size.names.saturating_sub(size.rows));
        self.unlisted = kept.map(|name| for_terminal(&name).into_owned()).collect();
        self.unnamed = items.saturating_sub(size.rows + self.unlisted.len());
    }

    /// For a board that has the first of `len` rows.
    pub fn finish(self, len: usize, units: Units, page: &Page) -> Self {
        let rows = self.names.len();
        let cut = match rows {
            _ if rows == len => String::new(),
            _ => format!(
                "This page and its download hold only the first {} of {}{}.",
                counted(rows, "row"),
                counted(len, "item"),
                if rows < page.top { ", to keep it small. The output as CSV has them all" } else { "" }
            ),
        };
        let decimals = if units == Units::ItemsBelow { Some(0) } else { self.decimals_among(len) };
        Self { cut, len, decimals, unit: facts::unit(units), ..self }
    }

    fn decimals_among(&self, len: usize) -> Option<usize> {
        let decimals_of = |value: f64, digits: u32| {
            let text = rounded(value, digits as usize);
            (!text.contains('e')).then(|| text.split_once('.').map_or(0, |(_, fraction)| fraction.len()))
        };
        let largest = self.score.iter().fold(0.0, |largest, score| score.abs().max(largest));
        let decimals = decimals_of(largest, LEAST_DIGITS.max(len.max(1).ilog10() + 1))?;
        let narrowest = self.half_width.iter().flatten().copied().filter(|&width| width > 0.0).reduce(f64::min);
        let meaningful = narrowest.and_then(|width| decimals_of(width, INTERVAL_DIGITS));
        Some(decimals.min(meaningful.unwrap_or(decimals)))
    }
}

impl Predictor {
    /// For the first rows, each of which has its `component`. Absent if the method predicts nothing.
    fn new(ranking: &Ranking, component: &[usize]) -> Option<Self> {
        let (rows, components) = (component.len(), component.last().copied().unwrap_or(0));
        let nobody = |number: usize| ranking.score_of_nobody(component.partition_point(|&other| other < number));
        let report = ranking.report();
        let link = |component: &ComponentReport| Link {
            is_log_odds: component.method.units() == Some(Units::LogOdds),
            noise: component.forecast_noise,
            outlier_share: component.outlier_share.unwrap_or(0.0),
        };
        (report.units != Units::ItemsBelow).then(|| Self {
            home_edge: report.home_edge,
            score_factor: report.units.factor(),
            is_wins: ranking.outcome() == Outcome::Wins,
            even_draw: ranking.even_draw_probability(),
            components: report.components[..components].iter().map(link).collect(),
            over_time: ranking.parameters().map(|parameters| OverTime {
                score_factor: report.units.factor() * parameters.score_factor(report.units == Units::Elo),
                unit: (parameters.rule == Rule::Margins).then_some(parameters.margin_slope),
                link: parameters.link(),
                variances: ranking.variances().take(rows).collect(),
            }),
            teams: ranking
                .team_separator()
                .map(|separator| Teams { separator: separator.into(), nobody: (1..=components).map(nobody).collect() }),
        })
    }
}

fn cell(text: &str, page: &Page) -> String {
    let mut cell = Vec::new();
    push_cell(&mut cell, text, b',', page.raw_names);
    String::from_utf8(cell).expect("only ASCII is added")
}
