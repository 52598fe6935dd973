//! A grid of coloured cells with its colour bar.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::tick_label;
use super::canvas::{ABOVE_PLOT, Area, BELOW_PLOT, Drawn, Panel, TEXT, font, frame, write};
use super::{Axis, Grid};

const BAR_AREA: u32 = 170;
const BAR_WIDTH: i32 = 32;
const BAR_STEPS: i32 = 64;
const NO_VALUE: RGBColor = RGBColor(200, 200, 200);

pub(crate) struct HeatMap {
    pub title: String,
    pub x: Grid,
    pub y: Grid,
    /// `(x, y, value)`. A cell that is not listed is grey.
    pub cells: Vec<(f64, f64, f64)>,
    pub scale: Axis,
    /// Labelled curves over the cells.
    pub contours: Vec<(String, Vec<(f64, f64)>)>,
}

impl Panel for HeatMap {
    fn draw(&self, area: &Area<'_>) -> Drawn {
        let (map, bar) = area.split_horizontally(area.dim_in_pixel().0 - BAR_AREA);
        let (x, columns) = self.x.axis();
        let (y, rows) = self.y.axis();
        let mut chart = frame(&map, &self.title, &x, &y)?;
        chart.plotting_area().fill(&NO_VALUE)?;
        let cells = self.cells.iter().filter_map(|&(at_x, at_y, value)| {
            let column = self.x.values.iter().position(|&x| x == at_x)?;
            let row = self.y.values.iter().position(|&y| y == at_y)?;
            let corners = [(columns[column], rows[row]), (columns[column + 1], rows[row + 1])];
            Some(Rectangle::new(corners, colour(self.scale.share(value)).filled()))
        });
        chart.draw_series(cells)?;

        let origin = map.get_base_pixel();
        for (label, points) in &self.contours {
            let inside: Vec<_> = points.iter().copied().filter(|at| x.holds(at.0) && y.holds(at.1)).collect();
            let Some(anchor) = inside.get(inside.len() * 4 / 5) else { continue };
            let (across, down) = chart.backend_coord(anchor);
            let (across, down) = (across - origin.0, down - origin.1);
            // White on black shows on every colour of the scale.
            let strokes = [BLACK.stroke_width(7), WHITE.stroke_width(3)];
            chart.draw_series(strokes.map(|stroke| PathElement::new(inside.clone(), stroke)))?;
            let half = 8 * label.len() as i32 + 6;
            map.draw(&Rectangle::new([(across - half, down - 17), (across + half, down + 15)], WHITE.filled()))?;
            write(&map, label, TEXT - 4, HPos::Center, (across, down))?;
        }
        self.draw_colour_bar(&bar)
    }
}

impl HeatMap {
    fn draw_colour_bar(&self, area: &Area<'_>) -> Drawn {
        let (top, bottom) = (ABOVE_PLOT as i32, (area.dim_in_pixel().1 - BELOW_PLOT) as i32);
        let height_at = |share: f64| bottom - (share * f64::from(bottom - top)).round() as i32;
        for step in 0..BAR_STEPS {
            let share = f64::from(step) / f64::from(BAR_STEPS);
            let fill = colour(share + 0.5 / f64::from(BAR_STEPS)).filled();
            area.draw(&Rectangle::new(
                [(0, height_at(share + 1.0 / f64::from(BAR_STEPS))), (BAR_WIDTH, height_at(share))],
                fill,
            ))?;
        }
        for tick in self.scale.ticks() {
            let height = height_at(self.scale.share(tick));
            area.draw(&PathElement::new([(BAR_WIDTH, height), (BAR_WIDTH + 8, height)], BLACK.stroke_width(2)))?;
            let capped = height == top && self.cells.iter().any(|cell| !self.scale.holds(cell.2));
            let label = if capped { format!("≥ {}", tick_label(tick)) } else { tick_label(tick) };
            write(area, &label, TEXT - 2, HPos::Left, (BAR_WIDTH + 14, height))?;
        }
        let upright = font(TEXT).transform(FontTransform::Rotate270).pos(Pos::new(HPos::Center, VPos::Center));
        area.draw_text(&self.scale.label, &upright, ((BAR_AREA - TEXT) as i32, height_at(0.5)))
    }
}

/// Viridis rises evenly in lightness, so it reads the same in grey and to colour-blind eyes.
fn colour(share: f64) -> RGBColor {
    ViridisRGB::get_color(share.clamp(0.0, 1.0))
}
