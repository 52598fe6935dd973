//! The page, its grid of panels, and the look that they share.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Axis;
use super::compact::compact;
use crate::output::escape::for_terminal;
use crate::{Error, Result};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;
pub(super) type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(crate) const MOST_SERIES: usize = 9;

/// Okabe and Ito's colours, which stay apart for colour-blind readers, without their faint yellow.
/// Tol's wine, indigo and olive follow, and black is left for lines to compare with.
pub(super) const PALETTE: [RGBColor; MOST_SERIES] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(136, 34, 85),
    RGBColor(51, 34, 136),
    RGBColor(153, 153, 51),
];
pub(super) const GRID: RGBColor = RGBColor(228, 228, 228);

/// Plotters places shapes on whole units, so a page has this many of them to a displayed pixel.
const UNITS_PER_PIXEL: u32 = 2;
const PANEL: (u32, u32) = (1080, 820);
pub(super) const HEADING: u32 = 80;
pub(super) const TEXT: u32 = 32;
pub(super) const ABOVE_PLOT: u32 = 64;
pub(super) const BELOW_PLOT: u32 = 110;
const LEFT_OF_PLOT: u32 = 140;

/// One chart of a page.
pub(crate) trait Panel {
    fn draw(&self, area: &Area<'_>) -> Drawn;
}

/// The panels in rows of `columns`, under one title.
pub(crate) fn panels_svg(title: &str, columns: usize, panels: &[impl Panel]) -> Result<String> {
    let columns = columns.clamp(1, panels.len().max(1));
    let rows = panels.len().div_ceil(columns).max(1);
    // A lone panel is drawn wider, which leaves room for the title.
    let width = (PANEL.0 * columns as u32).max(PANEL.0 * 3 / 2);
    page(title, (width, PANEL.1 * rows as u32), |body| {
        body.split_evenly((rows, columns)).iter().zip(panels).try_for_each(|(area, panel)| panel.draw(area))
    })
}

/// A white page with a title above a body of the given size.
pub(super) fn page(title: &str, (width, height): (u32, u32), draw: impl FnOnce(&Area<'_>) -> Drawn) -> Result<String> {
    let (mut svg, height) = (String::new(), height + HEADING);
    let drawn = {
        let root = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        let (heading, body) = root.split_vertically(HEADING);
        // An average letter is a little under half as wide as the font's size.
        let size = (2 * width / title.chars().count().max(1) as u32).clamp(TEXT / 2, TEXT + 8);
        root.fill(&WHITE)
            .and_then(|()| write(&heading, title, size, HPos::Center, (width as i32 / 2, HEADING as i32 / 2)))
            .and_then(|()| draw(&body))
            .and_then(|()| root.present())
    };
    drawn.map_err(|cause| Error::data(format!("cannot draw the picture: {cause}")))?;
    let size = |scale: u32| format!("width=\"{}\" height=\"{}\"", width / scale, height / scale);
    let svg = svg.replacen(&size(1), &size(UNITS_PER_PIXEL), 1);
    // Smoothed edges would leave seams between the cells of a heat map.
    Ok(compact(&svg.replace("<rect ", "<rect shape-rendering=\"crispEdges\" ")))
}

pub(super) fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&BLACK)
}

/// One line of text, centred on the height of `at`.
pub(super) fn write(area: &Area<'_>, text: &str, size: u32, align: HPos, at: (i32, i32)) -> Drawn {
    // Plotters escapes markup, but passes on the characters that XML forbids.
    area.draw_text(&for_terminal(text), &font(size).pos(Pos::new(align, VPos::Center)), at)
}

/// A titled chart with labelled axes.
pub(super) fn frame<'a, 'b>(area: &'a Area<'b>, title: &str, x: &Axis, y: &Axis) -> Drawn<Chart<'a, 'b>> {
    let middle = (area.dim_in_pixel().0 + LEFT_OF_PLOT - TEXT) / 2;
    let size =
        (2 * (area.dim_in_pixel().0 - LEFT_OF_PLOT) / title.chars().count().max(1) as u32).clamp(TEXT / 2, TEXT + 2);
    write(area, title, size, HPos::Center, (middle as i32, ABOVE_PLOT as i32 / 2))?;
    // A letter is a little over half as wide as the font's size.
    let for_names = (y.longest_name() as u32 * TEXT / 2).min(area.dim_in_pixel().0 / 3);
    let mut chart = ChartBuilder::on(area)
        .margin_top(ABOVE_PLOT)
        .margin_left(TEXT / 2)
        .margin_right(TEXT)
        .margin_bottom(TEXT / 2)
        .x_label_area_size(BELOW_PLOT - TEXT / 2)
        .y_label_area_size((LEFT_OF_PLOT - TEXT / 2).max(for_names + 2 * TEXT))
        .build_cartesian_2d(x.clone(), y.clone())?;
    chart
        .configure_mesh()
        .bold_line_style(GRID.stroke_width(2))
        .axis_style(BLACK.stroke_width(2))
        .set_all_tick_mark_size(8)
        .label_style(font(TEXT - 2))
        .axis_desc_style(font(TEXT))
        .x_desc(&x.label)
        .y_desc(&y.label)
        .draw()?;
    Ok(chart)
}

pub(super) fn legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>, position: SeriesLabelPosition) -> Drawn {
    chart
        .configure_series_labels()
        .position(position)
        .margin(16)
        .legend_area_size(70)
        .label_font(font(TEXT - 2))
        .background_style(WHITE.mix(0.9))
        .border_style(GRID.stroke_width(2))
        .draw()
}
