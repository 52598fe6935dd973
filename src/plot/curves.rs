//! Lines, dots and error bars.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::Axis;
use super::canvas::{ABOVE_PLOT, Area, Chart, Drawn, PALETTE, Panel, TEXT, frame, legend, write};

pub(crate) struct Curves {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub(crate) struct Series {
    pub label: String,
    pub mark: Mark,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    /// Markers with error bars, joined by a line.
    Line,
    /// Markers joined by a line, in a band through their error bars.
    Band,
    /// Markers alone.
    Dots,
    /// Small dots with thin error bars, for hundreds of points.
    Bars,
    /// A black line to compare with.
    Reference,
    /// A second such line.
    Dashed,
}

#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    error_bar: [f64; 2],
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self::between(x, y, [y, y])
    }

    /// With an error bar that reaches `spread` up and down.
    pub fn around(x: f64, y: f64, spread: f64) -> Self {
        Self::between(x, y, [y - spread, y + spread])
    }

    pub fn between(x: f64, y: f64, error_bar: [f64; 2]) -> Self {
        Self { x, y, error_bar }
    }

    /// Both ends of the error bar.
    pub fn reach(&self) -> [f64; 2] {
        self.error_bar
    }
}

impl Series {
    fn colour(&self, index: usize) -> RGBColor {
        if matches!(self.mark, Mark::Reference | Mark::Dashed) { BLACK } else { PALETTE[index % PALETTE.len()] }
    }

    fn marker(&self, index: usize) -> Vec<(i32, i32)> {
        match self.mark {
            Mark::Reference | Mark::Dashed => Vec::new(),
            Mark::Bars => marker(index, 3),
            Mark::Line | Mark::Band | Mark::Dots => marker(index, 8),
        }
    }
}

impl Panel for Curves {
    fn draw(&self, area: &Area<'_>) -> Drawn {
        let mut chart = self.draw_series(area)?;
        if self.series.iter().all(|series| series.label.is_empty()) {
            return Ok(());
        }
        legend(&mut chart, self.emptiest_corner())
    }
}

/// Curves that are too many for a legend to lie on top of them.
pub(crate) struct LegendBeside(pub Curves);

impl Panel for LegendBeside {
    fn draw(&self, area: &Area<'_>) -> Drawn {
        const WIDTH: u32 = 400;
        const LINE_HEIGHT: usize = 48;
        let (left, right) = area.split_horizontally(area.dim_in_pixel().0 - WIDTH);
        self.0.draw_series(&left)?;
        let heights = (ABOVE_PLOT as i32 + 20..).step_by(LINE_HEIGHT);
        for ((index, series), y) in self.0.series.iter().enumerate().zip(heights) {
            let colour = series.colour(index);
            let pieces: &[[i32; 2]] = if series.mark == Mark::Dashed { &[[0, 19], [31, 50]] } else { &[[0, 50]] };
            for piece in pieces {
                right.draw(&PathElement::new(piece.map(|x| (x, y)), colour.stroke_width(3)))?;
            }
            let corners: Vec<_> = series.marker(index).into_iter().map(|(dx, dy)| (25 + dx, y + dy)).collect();
            right.draw(&Polygon::new(corners, colour.filled()))?;
            write(&right, &series.label, TEXT - 2, HPos::Left, (66, y))?;
        }
        Ok(())
    }
}

impl Curves {
    fn draw_series<'a, 'b>(&self, area: &'a Area<'b>) -> Drawn<Chart<'a, 'b>> {
        let mut chart = frame(area, &self.title, &self.x, &self.y)?;
        for (index, series) in self.series.iter().enumerate() {
            let &Series { ref label, mark, ref points } = series;
            let colour = series.colour(index);
            let bar = colour.mix(if mark == Mark::Bars { 0.5 } else { 1.0 });
            let has_band = mark == Mark::Band && points.len() > 1;
            if has_band {
                let edge = |end: usize| points.iter().map(move |point| (point.x, point.error_bar[end]));
                chart.draw_series([Polygon::new(
                    edge(0).chain(edge(1).rev()).collect::<Vec<_>>(),
                    colour.mix(0.18).filled(),
                )])?;
            }
            let bars = points.iter().filter(|point| !has_band && point.error_bar[0] < point.error_bar[1]);
            chart.draw_series(
                bars.map(|point| PathElement::new(point.reach().map(|y| (point.x, y)), bar.stroke_width(2))),
            )?;
            let places: Vec<_> = points.iter().map(|point| (point.x, point.y)).collect();
            let joined = matches!(mark, Mark::Line | Mark::Band | Mark::Reference);
            if joined {
                chart.draw_series([PathElement::new(places.clone(), colour.stroke_width(3))])?;
            } else if mark == Mark::Dashed {
                let dashes = places.chunks_exact(2).map(|dash| PathElement::new(dash, colour.stroke_width(3)));
                chart.draw_series(dashes)?;
            }
            let corners = series.marker(index);
            let marked = if corners.is_empty() { Vec::new() } else { places };
            let shape = move |shift: i32| {
                Polygon::new(corners.iter().map(|&(x, y)| (x + shift, y)).collect::<Vec<_>>(), colour.filled())
            };
            let markers = marked.into_iter().map(|at| EmptyElement::at(at) + shape(0));
            chart.draw_series(markers)?.label(label).legend(move |at| {
                let line = if joined { [(0, 0), (50, 0)] } else { [(25, 0); 2] };
                EmptyElement::at(at) + PathElement::new(line, colour.stroke_width(3)) + shape(25)
            });
        }
        Ok(chart)
    }

    /// Where the legend hides the fewest points.
    fn emptiest_corner(&self) -> SeriesLabelPosition {
        use SeriesLabelPosition::{LowerLeft, LowerRight, UpperLeft, UpperRight};
        let height = 0.1 + 0.06 * self.series.len() as f64;
        let hidden = |x: f64, y: f64| {
            let points = self.series.iter().flat_map(|series| &series.points);
            points.filter(|at| (self.x.share(at.x) - x).abs() < 0.45 && (self.y.share(at.y) - y).abs() < height).count()
        };
        let corners = [(UpperRight, 1.0, 1.0), (LowerRight, 1.0, 0.0), (UpperLeft, 0.0, 1.0), (LowerLeft, 0.0, 0.0)];
        corners.into_iter().min_by_key(|&(_, x, y)| hidden(x, y)).map_or(UpperRight, |corner| corner.0)
    }
}

/// Each series has its own shape too, so that grey print keeps them apart.
fn marker(index: usize, radius: i32) -> Vec<(i32, i32)> {
    let (corners, turn, size) =
        [(12, 0.0, 1.0), (4, 0.5, 1.25), (3, 0.0, 1.4), (4, 0.0, 1.25), (3, 0.5, 1.4)][index % 5];
    let corner = |k: i32| {
        let (sin, cos) = (std::f64::consts::TAU * (f64::from(k) + turn) / f64::from(corners)).sin_cos();
        let reach = size * f64::from(radius);
        ((reach * sin).round() as i32, (-reach * cos).round() as i32)
    };
    (0..corners).map(corner).collect()
}
