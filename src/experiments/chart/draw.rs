//! The means of a measure over the draws of each point, and their picture.

use std::collections::{BTreeMap, HashMap};

use super::runs::{Column, number};
use super::{Layout, Runs, colour_scale, label, symbol, value_axis};
use crate::experiments::summary::MeanAndDeviation;
use crate::experiments::threshold::Estimate;
use crate::output::table::{Cell, Table};
use crate::plot::{Curves, Grid, HeatMap, LegendBeside, Mark, Point, Series, panels_svg};
use crate::{Error, Result};

/// A legend with more curves than this hides too much of them.
const MOST_IN_A_CORNER: usize = 5;

pub(crate) struct Chart<'a> {
    runs: &'a Runs,
    layout: &'a Layout,
    /// The panels' columns, the second if there is one, and x.
    columns: Vec<usize>,
    /// In the order of their levels.
    means: Vec<Mean>,
    /// The runs without a value, or without a partner to subtract.
    pub left_out: usize,
}

struct Mean {
    levels: Vec<usize>,
    runs: usize,
    mean: f64,
    band: [f64; 2],
}

impl<'a> Chart<'a> {
    pub fn new(runs: &'a Runs, layout: &'a Layout) -> Result<Self> {
        let columns: Vec<usize> = layout.panels.iter().copied().chain(layout.second).chain([layout.x]).collect();
        let has_place = |row: usize| {
            let is_told = |column: &Column| column.numbers.is_none() || column.value(row).is_some();
            [Some(layout.x), layout.second].into_iter().flatten().all(|column| is_told(&runs.columns[column]))
        };
        let mut groups: BTreeMap<Vec<usize>, Vec<(usize, f64)>> = BTreeMap::new();
        let mut left_out = 0;
        for (row, value) in values(runs, layout)? {
            match value.filter(|_| has_place(row)) {
                Some(value) => groups.entry(runs.key(&columns, row)).or_default().push((row, value)),
                None => left_out += 1,
            }
        }
        if groups.is_empty() {
            let name = &runs.columns[layout.measure].name;
            return Err(Error::usage(format!("no row has a value of {name} to draw"))
                .with_help("choose another --measure; only the spectral methods report their alignment"));
        }
        let means = groups.into_iter().map(|(levels, group)| mean(runs, layout, levels, &group)).collect();
        Ok(Self { runs, layout, columns, means, left_out })
    }

    /// What is drawn, as numbers.
    pub fn table(&self) -> Table<'_> {
        let names = self.columns.iter().map(|&column| &self.runs.columns[column].name[..]);
        let row = Box::new(|at: usize, cells: &mut Vec<_>| {
            let Mean { levels, runs, mean, band } = &self.means[at];
            for (&column, &level) in self.columns.iter().zip(levels) {
                cells.push(Cell::Text(self.runs.columns[column].levels[level].as_str().into()));
            }
            cells.extend([*mean, band[0], band[1]].map(Cell::Number));
            cells.push(Cell::Count(*runs as u64));
        });
        Table { columns: names.chain(["mean", "low", "high", "runs"]).collect(), len: self.means.len(), row }
    }

    /// `grey` says why a cell of a heat map may have no runs.
    pub fn svg(&self, grey: &str) -> Result<String> {
        let panels = self.layout.panels.len();
        let by_panel: Vec<&[Mean]> = self.means.chunk_by(|a, b| a.levels[..panels] == b.levels[..panels]).collect();
        let across = self.layout.panels.last().map(|&column| self.runs.columns[column].levels.len());
        let across = across.filter(|&levels| levels <= 3).unwrap_or(if by_panel.len() == 4 { 2 } else { 3 });
        if self.layout.is_heat_map {
            let maps: Vec<HeatMap> = by_panel.iter().map(|means| self.heat_map(means)).collect();
            let has_gaps = maps.iter().any(|map| map.cells.len() < map.x.values.len() * map.y.values.len());
            let key = if has_gaps { format!("; grey cells {grey}") } else { String::new() };
            return panels_svg(&(self.title() + &key), across, &maps);
        }
        let charts: Vec<Curves> = by_panel.iter().map(|means| self.curves(means)).collect();
        if charts.iter().any(|chart| chart.series.len() > MOST_IN_A_CORNER) {
            return panels_svg(&self.title(), 1, &charts.into_iter().map(LegendBeside).collect::<Vec<_>>());
        }
        panels_svg(&self.title(), across, &charts)
    }

    /// The settings that all runs share.
    fn title(&self) -> String {
        let mut parts = Vec::new();
        for name in ["method", "scores", "graph", "n", "eta", "p", "density", "noise", "wins", "tau"] {
            let Some(at) = self.runs.position(name).filter(|&at| at != self.layout.measure) else { continue };
            if let [only] = &self.runs.columns[at].levels[..] {
                // Of p and the density, only the one that was asked for is round.
                let is_plain = only == "0" || only == "false" || (only.len() > 8 && only.parse::<f64>().is_ok());
                parts.extend((!is_plain).then(|| self.caption(at, 0)));
            }
        }
        let most = self.means.iter().map(|mean| mean.runs).max().unwrap_or(0);
        parts.extend((most > 1).then(|| format!("{most} runs a point")));
        parts.join(", ")
    }

    fn caption(&self, column: usize, level: usize) -> String {
        let Column { name, levels, numbers, .. } = &self.runs.columns[column];
        match (&name[..], &levels[level][..]) {
            ("scores" | "graph", text) => format!("{} {name}", without_hash(text)),
            ("wins", text) => if text.eq_ignore_ascii_case("true") { "wins" } else { "margins" }.into(),
            ("seed", text) => format!("seed {text}"),
            (_, text) if numbers.is_none() => text.into(),
            (_, text) if text.len() > 8 => {
                format!("{} = {:.3e}", symbol(name), numbers.as_ref().map_or(0.0, |all| all[level]))
            }
            (_, text) => format!("{} = {text}", symbol(name)),
        }
    }

    fn heading(&self, means: &[Mean]) -> String {
        let captions =
            self.layout.panels.iter().zip(&means[0].levels).map(|(&column, &level)| self.caption(column, level));
        captions.collect::<Vec<_>>().join(", ")
    }

    fn grid(&self, column: usize) -> Grid {
        let Column { name, levels, numbers, .. } = &self.runs.columns[column];
        let values = (0..levels.len()).map(|level| self.coordinate(column, level)).filter(|value| value.is_finite());
        let names = levels.iter().filter(|_| numbers.is_none()).map(|level| without_hash(level).into());
        Grid { label: label(name), values: values.collect(), names: names.collect() }
    }

    fn coordinate(&self, column: usize, level: usize) -> f64 {
        self.runs.columns[column].numbers.as_ref().map_or(level as f64, |numbers| numbers[level])
    }

    fn point(&self, mean: &Mean) -> Point {
        Point::between(self.coordinate(self.layout.x, mean.levels[self.columns.len() - 1]), mean.mean, mean.band)
    }

    /// The measure's name for the rules of its axis, which a difference has none of, and its label.
    fn measure(&self) -> (&str, String) {
        let name = &self.runs.columns[self.layout.measure].name;
        match self.layout.baseline {
            Some((column, level)) => {
                ("", format!("{} against {}", label(name), self.runs.columns[column].levels[level]))
            }
            None => (name, label(name)),
        }
    }

    fn curves(&self, means: &[Mean]) -> Curves {
        let (x, place) = (self.grid(self.layout.x), self.layout.panels.len());
        let mark = if x.names.is_empty() { Mark::Band } else { Mark::Dots };
        let mut series = Vec::new();
        // Every panel lists every curve, so that each keeps its colour.
        let mut levels: Vec<_> = self.means.iter().map(|mean| self.layout.second.map(|_| mean.levels[place])).collect();
        levels.sort_unstable();
        levels.dedup();
        for (number, &level) in levels.iter().enumerate() {
            let own = means.iter().filter(|mean| level.is_none_or(|level| mean.levels[place] == level));
            let mut points: Vec<Point> = own.map(|mean| self.point(mean)).collect();
            if mark == Mark::Dots {
                // The dots of one category stand side by side, in half of its width.
                points.iter_mut().for_each(|point| point.x += (number as f64 + 0.5) / levels.len() as f64 / 2.0 - 0.25);
            }
            let label = self.layout.second.zip(level).map(|(column, level)| self.caption(column, level));
            series.push(Series { label: label.unwrap_or_default(), mark, points });
        }
        let (x, mut all) = (x.axis_for_curves(), self.means.iter().map(|mean| self.point(mean)).collect::<Vec<_>>());
        if self.layout.baseline.is_some() {
            let points: Vec<Point> = x.ends().map(|end| Point::at(end, 0.0)).into();
            all.extend(&points);
            series.push(Series { label: "no difference".into(), mark: Mark::Reference, points });
        }
        let (name, label) = self.measure();
        let band = match self.layout.baseline {
            Some(_) => " (paired, 95%)",
            None if self.means.iter().any(|mean| mean.runs > 1) => " (mean ± SD)",
            None => "",
        };
        Curves { title: self.heading(means), x, y: value_axis(name, label + band, &all), series }
    }

    fn heat_map(&self, means: &[Mean]) -> HeatMap {
        let (y, place) = (self.layout.second.expect("a heat map has rows"), self.layout.panels.len());
        let cell = |mean: &Mean| (self.point(mean).x, self.coordinate(y, mean.levels[place]), mean.mean);
        let (name, label) = self.measure();
        HeatMap {
            title: self.heading(means),
            x: self.grid(self.layout.x),
            y: self.grid(y),
            cells: means.iter().map(cell).collect(),
            scale: colour_scale(name, label, self.means.iter().map(|mean| mean.mean)),
            contours: Vec::new(),
        }
    }
}

/// A schedule's label ends with a hash that tells a reader nothing.
fn without_hash(label: &str) -> &str {
    label.rsplit_once('#').filter(|(_, hash)| hash.len() == 8).map_or(label, |(name, _)| name)
}

/// Each row that is drawn, with its measure, less the baseline's on the same draw if there is one.
fn values(runs: &Runs, layout: &Layout) -> Result<Vec<(usize, Option<f64>)>> {
    let measure = &runs.columns[layout.measure];
    if measure.numbers.is_none() {
        let level = measure.levels.iter().position(|level| number(level).is_none()).unwrap_or(0);
        let row = measure.level_of_row.iter().position(|&own| own == level).unwrap_or(0);
        return Err(Error::data(format!("{:?} in column {:?} is not a number", measure.levels[level], measure.name))
            .at(runs.place(row)));
    }
    let Some((methods, baseline)) = layout.baseline else {
        return Ok((0..runs.len()).map(|row| (row, measure.value(row))).collect());
    };
    let draws = (0..runs.columns.len()).filter(|&column| runs.columns[column].is_draw());
    let settings = layout.axes.iter().chain(&layout.panels).copied().chain(layout.second).chain([layout.x]);
    let draw: Vec<usize> = settings.chain(draws).filter(|&column| column != methods).collect();
    let is_baseline = |row: &usize| runs.columns[methods].level_of_row[*row] == baseline;
    let mut partners = HashMap::new();
    for row in (0..runs.len()).filter(is_baseline) {
        if partners.insert(runs.key(&draw, row), measure.value(row)).is_some() {
            return Err(Error::data("this run cannot be told from an earlier one, so the methods cannot be paired")
                .at(runs.place(row))
                .with_help("number the draws in a column called trial"));
        }
    }
    let difference = |row: usize| Some(measure.value(row)? - (*partners.get(&runs.key(&draw, row))?)?);
    Ok((0..runs.len()).filter(|row| !is_baseline(row)).map(|row| (row, difference(row))).collect())
}

/// The band is the 95% interval of a difference, the interval that a lone row comes with, or else one deviation.
fn mean(runs: &Runs, layout: &Layout, levels: Vec<usize>, group: &[(usize, f64)]) -> Mean {
    let values: Vec<f64> = group.iter().map(|member| member.1).collect();
    let MeanAndDeviation { mean, deviation } = MeanAndDeviation::of(&values).expect("a group has a run");
    let end = |row: usize, name: &str, open: f64| {
        let column = runs.position(&format!("{}_{name}", runs.columns[layout.measure].name));
        column.map_or(mean, |column| runs.columns[column].value(row).unwrap_or(open))
    };
    let around = |reach: f64| [mean - reach, mean + reach];
    let band = match (layout.baseline, group) {
        (Some(_), [_, _, ..]) => around(Estimate::of(&values).half_width),
        (None, &[(row, _)]) => [end(row, "low", f64::NEG_INFINITY), end(row, "high", f64::INFINITY)],
        _ => around(deviation),
    };
    Mean { levels, runs: group.len(), mean, band }
}
