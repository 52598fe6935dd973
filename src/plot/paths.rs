//! Scores over time: a line in a band for each item, with its name at the end.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::tick_label;
use super::canvas::{GRID, PALETTE, TEXT, page, write};
use super::leaders::{shorten, width};
use super::{Axis, calendar};
use crate::output::escape::for_terminal;
use crate::{HistoryPoint, HistoryReport, ItemHistory, Result};

/// More names than this do not fit beside the plot.
pub(crate) const MOST_PATHS: usize = 20;

const PLOT_WIDTH: i32 = 1600;
const PLOT_HEIGHT: i32 = 860;
const LEFT: i32 = 150;
const TOP: i32 = 70;
const BELOW: i32 = 80;
/// The room for the stroke that leads from the plot to a name.
const LEAD: i32 = 70;
const NAME_HEIGHT: i32 = 40;
const BAND_OPACITY: f64 = 0.13;

/// Draws at most [`MOST_PATHS`] items.
pub(crate) fn paths_svg(title: &str, report: &HistoryReport, items: &[ItemHistory]) -> Result<String> {
    let names: Vec<String> = items.iter().map(|item| shorten(&for_terminal(&item.item))).collect();
    let widest = names.iter().map(|name| name.chars().map(width).sum::<i32>()).max().unwrap_or(0);
    let (right, bottom) = (LEFT + PLOT_WIDTH, TOP + PLOT_HEIGHT);
    let points = || items.iter().flat_map(|item| item.points);
    let scores =
        Axis::around(report.units.axis_label(), points().flat_map(|point| [point.score_low, point.score_high]));
    let first = points().map(|point| point.day).reduce(f64::min).unwrap_or(0.0);
    let last = points().map(|point| point.day).fold(first, f64::max);
    let days = Axis::linear("date", first, last);
    let across = |day: f64| days.map(&day, (LEFT, right));
    let down = |score: f64| scores.map(&score, (bottom, TOP));
    let edge = |item: &ItemHistory, score: fn(&HistoryPoint) -> f64| {
        let mut places: Vec<_> = item.points.iter().map(|point| (across(point.day), down(score(point)))).collect();
        places.dedup();
        places
    };
    let lines: Vec<_> = items.iter().map(|item| edge(item, |point| point.score)).collect();
    let name_heights = spread(lines.iter().map(|line| line[line.len() - 1].1).collect(), bottom);

    let page_width = right + LEAD + (widest + 10) * TEXT as i32 / 10;
    page(title, (page_width as u32, (bottom + BELOW) as u32), |area| {
        let line = |from, to, style: ShapeStyle| area.draw(&PathElement::new([from, to], style));
        write(area, &scores.label, TEXT, HPos::Left, (TEXT as i32, TOP / 3))?;
        for tick in scores.ticks() {
            line((LEFT, down(tick)), (right, down(tick)), GRID.stroke_width(2))?;
            write(area, &tick_label(tick), TEXT - 2, HPos::Right, (LEFT - 16, down(tick)))?;
        }
        for (day, label) in date_ticks(report, first, last) {
            line((across(day), TOP), (across(day), bottom + 8), GRID.stroke_width(2))?;
            write(area, &label, TEXT - 2, HPos::Center, (across(day), bottom + 36))?;
        }
        line((LEFT, bottom), (right, bottom), BLACK.stroke_width(2))?;
        let colours = || PALETTE.iter().cycle();
        for (item, colour) in items.iter().zip(colours()) {
            let mut outline = edge(item, |point| point.score_low);
            outline.extend(edge(item, |point| point.score_high).into_iter().rev());
            area.draw(&Polygon::new(outline, colour.mix(BAND_OPACITY).filled()))?;
        }
        for (((places, name), height), colour) in lines.into_iter().zip(&names).zip(name_heights).zip(colours()) {
            let end = places[places.len() - 1];
            area.draw(&PathElement::new(places, colour.stroke_width(4)))?;
            area.draw(&Circle::new(end, 7, colour.filled()))?;
            line((right + 20, height), (right + LEAD - 12, height), colour.stroke_width(8))?;
            write(area, name, TEXT, HPos::Left, (right + LEAD, height))?;
        }
        Ok(())
    })
}

/// At round moments, or at round counts where the dates are counted.
fn date_ticks(report: &HistoryReport, first: f64, last: f64) -> Vec<(f64, String)> {
    let Some(unit) = report.dates.unit_days else { return calendar::ticks(first, last) };
    let counts = Axis::linear("count", first / unit, last / unit).ticks();
    counts.into_iter().map(|count| (count * unit, tick_label(count))).collect()
}

/// Moves the `heights` apart until names there do not overlap, and none is past `bottom`.
fn spread(mut heights: Vec<i32>, bottom: i32) -> Vec<i32> {
    let mut order: Vec<usize> = (0..heights.len()).collect();
    order.sort_by_key(|&name| heights[name]);
    for pair in order.windows(2) {
        heights[pair[1]] = heights[pair[1]].max(heights[pair[0]] + NAME_HEIGHT);
    }
    let mut limit = bottom;
    for &name in order.iter().rev() {
        heights[name] = heights[name].min(limit);
        limit = heights[name] - NAME_HEIGHT;
    }
    heights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_their_order_and_their_distance() {
        assert_eq!(spread(vec![110, 100, 500, 490], 500), [140, 100, 500, 460]);
    }
}
