//! Curves and heat maps of the figures' sweeps.

use crate::experiments::Cell;
use crate::experiments::chart::{colour_scale, label, symbol, value_axis};
use crate::experiments::summary::{Group, Measure};
use crate::plot::{Curves, Grid, HeatMap, Mark, Point, Series};

/// A coordinate of the grid.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dimension {
    N,
    P,
    Density,
    Snr,
    Eta,
}

impl Dimension {
    pub fn of(self, cell: &Cell) -> f64 {
        match self {
            Self::N => cell.n as f64,
            Self::P => cell.p,
            Self::Density => cell.density,
            Self::Snr => cell.snr,
            Self::Eta => cell.eta,
        }
    }

    /// Its column in a table of runs.
    fn name(self) -> &'static str {
        match self {
            Self::N => "n",
            Self::P => "p",
            Self::Density => "density",
            Self::Snr => "snr",
            Self::Eta => "eta",
        }
    }

    pub fn equals(self, value: f64) -> String {
        format!("{} = {value}", symbol(self.name()))
    }

    /// The distinct values, rising.
    pub fn values<'a>(self, cells: impl IntoIterator<Item = &'a Cell>) -> Vec<f64> {
        let mut values: Vec<f64> = cells.into_iter().map(|cell| self.of(cell)).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }

    fn grid(self, groups: &[&Group<'_>]) -> Grid {
        Grid {
            label: label(self.name()),
            values: self.values(groups.iter().map(|group| &group.cell)),
            names: Vec::new(),
        }
    }
}

/// The labelled members at each of `values`.
pub(super) fn split<'a, 'b>(
    along: Dimension,
    values: &[f64],
    groups: &[&'a Group<'b>],
) -> Vec<(String, Vec<&'a Group<'b>>)> {
    let at = |value: f64| groups.iter().copied().filter(|group| along.of(&group.cell) == value).collect();
    values.iter().map(|&value| (along.equals(value), at(value))).collect()
}

/// One line for each labelled set. The axes fit `all`, so that panels can be compared.
pub(super) fn curves<'a, 'b: 'a>(
    title: String,
    x: Dimension,
    measure: Measure,
    all: &[&Group<'_>],
    lines: impl IntoIterator<Item = (String, Vec<&'a Group<'b>>)>,
) -> Curves {
    let points = |groups: &[&Group<'_>]| {
        let point = |group: &&Group<'_>| {
            group.spread(measure).map(|spread| Point::around(x.of(&group.cell), spread.mean, spread.deviation))
        };
        let mut points: Vec<Point> = groups.iter().filter_map(point).collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        points
    };
    Curves {
        title,
        x: x.grid(all).axis().0,
        y: value_axis(measure.name(), format!("{} (mean ± SD)", measure.label()), &points(all)),
        series: lines
            .into_iter()
            .map(|(label, line)| Series { label, mark: Mark::Line, points: points(&line) })
            .collect(),
    }
}

/// The means of `members`. The axes and the colours fit `all`.
pub(super) fn heat_map(
    title: String,
    [x, y]: [Dimension; 2],
    measure: Measure,
    all: &[&Group<'_>],
    members: &[&Group<'_>],
) -> HeatMap {
    let cell =
        |group: &&Group<'_>| group.spread(measure).map(|spread| (x.of(&group.cell), y.of(&group.cell), spread.mean));
    HeatMap {
        title,
        x: x.grid(all),
        y: y.grid(all),
        cells: members.iter().filter_map(cell).collect(),
        scale: colour_scale(measure.name(), measure.label(), all.iter().filter_map(cell).map(|at| at.2)),
        contours: Vec::new(),
    }
}
