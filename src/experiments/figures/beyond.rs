//! Figures 7 and 8: sizes that dense matrices cannot reach, and the self-check against the truth.

use std::fmt::Write;

use super::charts::{Dimension, curves, split};
use super::{BOTH_ALGORITHMS, Figure, Studio, algorithm, means_csv, steps};
use crate::experiments::summary::{Measure, groups};
use crate::experiments::{Row, Sweep};
use crate::model::{Graph, Sparsity};
use crate::plot::{Axis, Curves, Mark, Point, Series, panels_svg};
use crate::{Method, Result};

const SCALING_ETA: f64 = 0.8;
const SCALING_DENSITIES: [f64; 5] = [1.0, 1.5, 2.0, 3.0, 4.0];
const ALIGNMENT_ITEMS: usize = 2000;
const ALIGNMENT_DENSITIES: [f64; 4] = [2.0, 4.0, 8.0, 16.0];

impl Studio {
    /// Trials vary less as n grows, so the large sizes need fewer.
    pub(super) fn scaling_sweeps(&self) -> Vec<Sweep> {
        let sizes: &[(usize, u32)] = match self.quick {
            true => &[(1000, 5), (10_000, 2), (100_000, 1)],
            false => &[(1000, 25), (10_000, 25), (100_000, 5), (1_000_000, 1)],
        };
        let grid = |n| self.sweep(vec![n], SCALING_DENSITIES.map(Sparsity::Density), vec![SCALING_ETA]);
        sizes.iter().map(|&(n, trials)| Sweep { trials, ..grid(n) }).collect()
    }

    /// Figure 7.
    pub(super) fn scaling(&self) -> Result<Figure> {
        let mut rows = Vec::new();
        for sweep in self.scaling_sweeps() {
            rows.extend(sweep.run()?.rows);
        }
        let groups = groups(&rows);
        let all: Vec<_> = groups.iter().collect();
        let sizes = Dimension::N.values(rows.iter().map(|row| &row.cell));
        let panel = |title: &str, measure| {
            curves(title.into(), Dimension::Density, measure, &all, split(Dimension::N, &sizes, &all))
        };
        let panels =
            [panel("(a) the order", Measure::KendallTau), panel("(b) the worst score", Measure::RelativeMaxError)];
        let title =
            format!("{}, linear scores, η = {SCALING_ETA}: accuracy against density", algorithm(Method::Normalized));
        let measures = [Measure::KendallTau, Measure::RelativeMaxError, Measure::Components];
        Ok(Figure { svg: panels_svg(&title, 2, &panels)?, csv: means_csv(&[("all", &groups)], &measures) })
    }

    /// Figure 8.
    pub(super) fn alignment(&self) -> Result<Figure> {
        let mut csv = String::from("graph,n,density,eta,method,trial,converged,alignment,correlation\n");
        let mut panels = BOTH_ALGORITHMS.map(|method| Curves {
            title: algorithm(method),
            x: Axis::around("alignment, computed without the truth", [0.0, 1.0]),
            y: Axis::around("correlation with the true scores", [-0.1, 1.0]),
            series: Vec::new(),
        });
        for graph in [Graph::Uniform, Graph::HeavyTailed, Graph::Communities] {
            let grid = self.sweep(vec![ALIGNMENT_ITEMS], ALIGNMENT_DENSITIES.map(Sparsity::Density), steps(10, 1.0));
            let trials = if self.quick { 1 } else { 3 };
            let rows = Sweep { graph, trials, methods: BOTH_ALGORITHMS.into(), ..grid }.run()?.rows;
            for (panel, algorithm) in panels.iter_mut().zip(BOTH_ALGORITHMS) {
                let mut points = Vec::new();
                for Row { cell, trial, converged, alignment, accuracy, .. } in
                    rows.iter().filter(|row| row.method == algorithm)
                {
                    let (alignment, correlation) = (alignment.unwrap_or(0.0), accuracy.correlation);
                    let place = format!("{},{},{},{}", graph.name(), cell.n, cell.density, cell.eta);
                    let _ = writeln!(csv, "{place},{algorithm},{trial},{converged},{alignment:.4},{correlation:.4}");
                    points.push(Point::at(alignment, correlation));
                }
                panel.series.push(Series { label: graph.name().into(), mark: Mark::Dots, points });
            }
        }
        for panel in &mut panels {
            let points = vec![Point::at(0.0, 0.0), Point::at(1.0, 1.0)];
            panel.series.push(Series { label: "equal".into(), mark: Mark::Reference, points });
        }
        let title = format!("The self-check on three graphs: linear scores, n = {ALIGNMENT_ITEMS}, one dot per trial");
        Ok(Figure { svg: panels_svg(&title, 2, &panels)?, csv })
    }
}
