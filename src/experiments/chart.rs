//! Pictures of a sweep: curves or heat maps of one measure.

use super::summary::{Group, Measure};
use super::{Cell, Plan};
use crate::diagnostics::{Setting, message};
use crate::model::Sparsity;
use crate::plot::{Axis, Curves, HeatMap, Mark, Point, Series, panels_svg};
use crate::{Error, Result};

/// More curves than this crowd a panel, and make a good heat map.
const MOST_CURVES: usize = 4;
const MOST_PANELS: usize = 24;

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

    /// Its symbol, and its label on an axis.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::N => ("n", "items n"),
            Self::P => ("p", "probability of observing a pair, p"),
            Self::Density => ("density", "density, p n / ln n"),
            Self::Snr => ("SNR", "signal-to-noise ratio, SNR"),
            Self::Eta => ("η", "share of good margins, η"),
        }
    }

    pub fn label(self) -> &'static str {
        self.names().1
    }

    pub fn equals(self, value: f64) -> String {
        format!("{} = {value}", self.names().0)
    }

    /// The distinct values, rising.
    pub fn values<'a>(self, cells: impl IntoIterator<Item = &'a Cell>) -> Vec<f64> {
        let mut values: Vec<f64> = cells.into_iter().map(|cell| self.of(cell)).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }

    fn along(self, groups: &[&Group<'_>]) -> (String, Vec<f64>) {
        (self.label().into(), self.values(groups.iter().map(|group| &group.cell)))
    }
}

/// Which coordinate goes where: the one with most values runs along x, and the one with fewest splits the panels.
pub(crate) struct Layout {
    dimensions: [(Dimension, Vec<f64>); 3],
}

impl Layout {
    pub fn new(plan: &Plan<'_>) -> Result<Self> {
        let sparsity = match plan.sweep.sparsity[0] {
            Sparsity::Probability(_) => Dimension::P,
            Sparsity::Density(_) => Dimension::Density,
            Sparsity::Snr(_) => Dimension::Snr,
        };
        let mut dimensions = [sparsity, Dimension::Eta, Dimension::N].map(|along| (along, along.values(&plan.cells)));
        dimensions.sort_by_key(|(_, values)| std::cmp::Reverse(values.len()));
        let panels = dimensions[2].1.len() * plan.methods.len();
        if panels > MOST_PANELS {
            return Err(Error::usage(message!(
                "{} would need {panels} panels, and draws at most {MOST_PANELS}",
                Setting::Plot
            ))
            .with_help("use fewer methods, or fewer values on the shortest axis of the grid"));
        }
        Ok(Self { dimensions })
    }

    pub fn svg(&self, plan: &Plan<'_>, groups: &[Group<'_>], measure: Measure) -> Result<String> {
        let [(x, _), (second, lines), (third, sheets)] = &self.dimensions;
        let title = plan.sweep.caption();
        let all: Vec<&Group<'_>> = groups.iter().collect();
        let select =
            |keep: &dyn Fn(&Group<'_>) -> bool| all.iter().copied().filter(|group| keep(group)).collect::<Vec<_>>();
        if lines.len() == 1 {
            let by_method =
                plan.methods.iter().map(|&method| (method.to_string(), select(&|group| group.method == method)));
            let heading = format!("{}, {}", second.equals(lines[0]), third.equals(sheets[0]));
            return panels_svg(&title, 1, &[curves(heading, *x, measure, &all, by_method)]);
        }
        let panels = sheets.iter().flat_map(|&sheet| plan.methods.iter().map(move |&method| (sheet, method)));
        let panels = panels.map(|(sheet, method)| {
            let members = select(&|group| group.method == method && third.of(&group.cell) == sheet);
            (format!("{method}, {}", third.equals(sheet)), members)
        });
        let columns = if plan.methods.len() == 1 { 2 } else { plan.methods.len().min(3) };
        if lines.len() > MOST_CURVES {
            let maps = panels.map(|(heading, members)| heat_map(heading, [*x, *second], measure, &all, &members));
            let key = if plan.impossible.is_empty() { "" } else { "; grey cells would need p > 1" };
            return panels_svg(&(title + key), columns, &maps.collect::<Vec<_>>());
        }
        let charts =
            panels.map(|(heading, members)| curves(heading, *x, measure, &all, split(*second, lines, &members)));
        panels_svg(&title, columns, &charts.collect::<Vec<_>>())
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
    let (label, values) = x.along(all);
    Curves {
        title,
        x: Axis::for_grid(label, &values).0,
        y: value_axis(measure, &points(all)),
        series: lines
            .into_iter()
            .map(|(label, line)| Series { label, mark: Mark::Line, points: points(&line) })
            .collect(),
    }
}

fn value_axis(measure: Measure, points: &[Point]) -> Axis {
    let label = format!("{} (mean ± SD)", measure.label());
    let (low, high) = points.iter().fold((f64::INFINITY, 0f64), |(low, high), at| (low.min(at.y), high.max(at.y)));
    let unbounded = matches!(measure, Measure::RelativeMaxError | Measure::Products | Measure::Seconds);
    // An exact result has an error of mere rounding, which would stretch a logarithmic axis over nothing.
    if unbounded && low > 1e-6 && high > 5.0 * low {
        Axis::around_positive(label, points.iter().flat_map(|at| at.reach().map(|end| end.max(at.y / 2.0))))
    } else {
        Axis::around(label, points.iter().flat_map(Point::reach))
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
    let (low, high) = all.iter().filter_map(cell).fold((0f64, 0f64), |(low, high), at| (low.min(at.2), high.max(at.2)));
    // Beyond 1 the scores are useless, and such cells would take all the colours from the rest.
    let high = if measure == Measure::RelativeMaxError { high.min(1.0) } else { high };
    HeatMap {
        title,
        x: x.along(all),
        y: y.along(all),
        cells: members.iter().filter_map(cell).collect(),
        scale: Axis::linear(measure.label(), low, high),
        contours: Vec::new(),
    }
}
