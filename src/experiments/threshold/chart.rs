//! The picture of thresholds: density against eta, one panel for each target, regime and `n`.

use super::Threshold;
use crate::Result;
use crate::experiments::Regime;
use crate::experiments::chart::label;
use crate::model::Graph;
use crate::plot::{Axis, Curves, LegendBeside, Mark, Point, Series, panels_svg};

/// The straight pieces of a theoretical curve.
const PIECES: u32 = 40;

/// Each target tau comes with its thresholds.
pub(crate) fn svg(regimes: &[Regime], trials: u32, found: &[(f64, Vec<Threshold<String>>)]) -> Result<String> {
    let mut panels = Vec::new();
    for (tau, thresholds) in found {
        for of_n in thresholds.chunk_by(|a, b| (a.cell.regime, a.cell.n) == (b.cell.regime, b.cell.n)) {
            let regime = &regimes[of_n[0].cell.regime];
            let mut panel = panel(regime, *tau, of_n);
            if regimes.len() > 1 {
                panel.0.title =
                    format!("Tau {tau}, n = {}, {}, seed {}", of_n[0].cell.n, regime.caption(), regime.seed);
            }
            panels.push(panel);
        }
    }
    let model = if let [regime] = regimes { regime.caption() } else { "Thresholds with 95% intervals".into() };
    panels_svg(&format!("{model}; trials per point: {trials}"), 1, &panels)
}

fn panel(regime: &Regime, tau: f64, thresholds: &[Threshold<String>]) -> LegendBeside {
    let first = thresholds[0].cell;
    let mut etas: Vec<f64> = thresholds.iter().map(|threshold| threshold.cell.eta).collect();
    etas.sort_by(f64::total_cmp);
    etas.dedup();
    let x = Axis::around(label("eta"), etas.iter().copied());

    // The first cell lists every method once.
    let methods = thresholds.iter().take_while(|threshold| threshold.cell.eta == first.eta);
    let mut series: Vec<Series> = methods.map(|threshold| curve(&threshold.method, thresholds)).collect();
    let [left, right] = if etas.len() > 1 { [etas[0], etas[etas.len() - 1]] } else { x.ends() };
    let along = |density: &dyn Fn(f64) -> f64| -> Vec<Point> {
        let etas = (0..=PIECES).map(|piece| left + (right - left) * f64::from(piece) / f64::from(PIECES));
        etas.filter(|&eta| eta > 0.0).map(|eta| Point::at(eta, density(eta))).collect()
    };
    // The paper's theory is about margins on the uniform graph.
    let with_signal = thresholds.iter().map(|threshold| threshold.cell).find(|cell| cell.snr > 0.0);
    if let Some(cell) =
        with_signal.filter(|_| regime.graph == Graph::Uniform && regime.schedule.is_none() && !regime.wins)
    {
        // The SNR is proportional to eta sqrt(density).
        let points = along(&|eta| cell.density * (cell.eta / (eta * cell.snr)).powi(2));
        series.push(Series { label: "SNR = 1".into(), mark: Mark::Reference, points });
    }
    let (name, level) = match &regime.schedule {
        Some(schedule) => ("the schedule", schedule.density()),
        None => ("connectivity", regime.graph.connectivity_threshold(first.n)),
    };
    series.push(Series { label: name.into(), mark: Mark::Dashed, points: along(&|_| level) });

    let heights = series.iter().flat_map(|series| &series.points).flat_map(Point::reach);
    let y = Axis::around_positive(label("density"), heights);
    let title = format!("Density for Kendall tau {tau} at n = {}, with 95% intervals", first.n);
    LegendBeside(Curves { title, x, y, series })
}

fn curve(method: &str, thresholds: &[Threshold<String>]) -> Series {
    let own = || thresholds.iter().filter(|threshold| threshold.method == method);
    let point = |&Threshold { cell, density_low, density_high, .. }: &Threshold<String>| {
        // An open end runs to the edge of the chart.
        Point::between(cell.eta, cell.density, [density_low, density_high.unwrap_or(f64::INFINITY)])
    };
    let mut points: Vec<Point> = own().filter(|threshold| threshold.reached).map(point).collect();
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    let label = if points.is_empty() { format!("{method} (never)") } else { method.to_string() };
    Series { label, mark: Mark::Line, points }
}
