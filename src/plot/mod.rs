//! SVG pictures, fit for print and for colour-blind readers.

mod axis;
mod boxes;
mod calendar;
mod canvas;
mod compact;
mod curves;
mod heat_map;
mod leaders;
mod paths;

pub(crate) use axis::{Axis, Grid};
pub(crate) use boxes::Boxes;
pub(crate) use canvas::{MOST_SERIES, panels_svg};
pub(crate) use curves::{Curves, LegendBeside, Mark, Point, Series};
pub(crate) use heat_map::HeatMap;
pub(crate) use leaders::{Leader, leaders_svg};
pub(crate) use paths::{MOST_PATHS, paths_svg};
