//! The picture of thresholds: density against eta, one panel for each `n`.

use super::Threshold;
use crate::Result;
use crate::experiments::Sweep;
use crate::experiments::chart::Dimension;
use crate::model::Graph;
use crate::plot::{Axis, Curves, LegendBeside, Mark, Point, Series, panels_svg};

/// The straight pieces of a theoretical curve.
const PIECES: u32 = 40;

pub(crate) fn svg(sweep: &Sweep, tau: f64, thresholds: &[Threshold]) -> Result<String> {
    let panels: Vec<_> = thresholds.chunk_by(|a, b| a.cell.n == b.cell.n).map(|of_n| panel(sweep, tau, of_n)).collect();
    panels_svg(&sweep.caption(), 1, &panels)
}

fn panel(sweep: &Sweep, tau: f64, thresholds: &[Threshold]) -> LegendBeside {
    let first = thresholds[0].cell;
    let etas = Dimension::Eta.values(thresholds.iter().map(|threshold| &threshold.cell));
    let x = Axis::around(Dimension::Eta.label(), etas.iter().copied());

    // The first cell lists every method once.
    let methods = thresholds.iter().take_while(|threshold| threshold.cell.eta == first.eta);
    let mut series: Vec<Series> = methods.map(|threshold| curve(threshold.method, thresholds)).collect();
    let [left, right] = if etas.len() > 1 { [etas[0], etas[etas.len() - 1]] } else { x.ends() };
    let along = |density: &dyn Fn(f64) -> f64| -> Vec<Point> {
        let etas = (0..=PIECES).map(|piece| left + (right - left) * f64::from(piece) / f64::from(PIECES));
        etas.filter(|&eta| eta > 0.0).map(|eta| Point::at(eta, density(eta))).collect()
    };
    // The paper's theory is about margins on the uniform graph.
    let with_signal = thresholds.iter().map(|threshold| threshold.cell).find(|cell| cell.snr > 0.0);
    if let Some(cell) = with_signal.filter(|_| sweep.graph == Graph::Uniform && !sweep.wins) {
        // The SNR is proportional to eta sqrt(density).
        let points = along(&|eta| cell.density * (cell.eta / (eta * cell.snr)).powi(2));
        series.push(Series { label: "SNR = 1".into(), mark: Mark::Reference, points });
    }
    let connected = along(&|_| sweep.graph.connectivity_threshold(first.n));
    series.push(Series { label: "connectivity".into(), mark: Mark::Dashed, points: connected });

    let heights = series.iter().flat_map(|series| &series.points).flat_map(Point::reach);
    let y = Axis::around_positive(Dimension::Density.label(), heights);
    let title = format!("Density for Kendall tau {tau} at n = {}, with 95% intervals", first.n);
    LegendBeside(Curves { title, x, y, series })
}

fn curve(method: crate::Method, thresholds: &[Threshold]) -> Series {
    let own = || thresholds.iter().filter(|threshold| threshold.method == method);
    let point = |&Threshold { cell, density_low, density_high, .. }: &Threshold| {
        // An open end runs to the edge of the chart.
        Point::between(cell.eta, cell.density, [density_low, density_high.unwrap_or(f64::INFINITY)])
    };
    let mut points: Vec<Point> = own().filter(|threshold| threshold.reached).map(point).collect();
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    let label = if points.is_empty() { format!("{method} (never)") } else { method.to_string() };
    Series { label, mark: Mark::Line, points }
}
