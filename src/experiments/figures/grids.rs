//! Figures 2 to 5: heat maps of the errors.

use super::charts::{Dimension, heat_map};
use super::{BOTH_ALGORITHMS, Figure, Studio, algorithm, means_csv, steps};
use crate::experiments::Sweep;
use crate::experiments::summary::{Group, Measure, groups};
use crate::model::{Scores, Sparsity};
use crate::plot::{HeatMap, panels_svg};
use crate::{Method, Result};

const ITEMS: usize = 1000;
/// At this share of good margins, 200 items can just reach the highest SNR with p below 1.
const ETA_OVER_SNR: f64 = 0.8;
const HIGHEST_SNR: f64 = 1.4;
/// The levels that the paper draws for linear scores.
const SNR_CURVES: [f64; 3] = [0.5, 0.8, 1.7];
/// The far leader of Gamma scores lowers the SNR, so the curves drawn for them are lower too.
const GAMMA_SNR_CURVES: [f64; 3] = [0.26, 0.5, 0.8];

impl Studio {
    /// Figures 2 and 3.
    pub(super) fn linear_grids(&mut self, measure: Measure) -> Result<Figure> {
        let trials = self.trials();
        let rows = match self.linear.take() {
            Some(rows) => rows,
            None => {
                let sizes = (200..=ITEMS).step_by(if self.quick { 200 } else { 100 }).collect();
                let levels = steps(if self.quick { 7 } else { 14 }, HIGHEST_SNR).into_iter().map(Sparsity::Snr);
                let run =
                    |grid| Sweep { methods: vec![Method::Unnormalized], ..grid }.run().map(|results| results.rows);
                [run(self.sweep(sizes, levels, vec![ETA_OVER_SNR]))?, run(self.over_p_and_eta())?]
            }
        };
        let [by_snr, by_p] = self.linear.insert(rows).each_ref().map(|rows| groups(rows));
        let (left, right): (Vec<_>, Vec<_>) = (by_snr.iter().collect(), by_p.iter().collect());
        let mut maps = [
            heat_map(format!("(a) η = {ETA_OVER_SNR}"), [Dimension::Snr, Dimension::N], measure, &left, &left),
            p_eta_map(format!("(b) n = {ITEMS}"), measure, &right, &right, SNR_CURVES),
        ];
        maps[0].scale = maps[1].scale.clone();
        let title =
            format!("{}, linear scores: {}, mean of {trials} trials", algorithm(Method::Unnormalized), measure.label());
        Ok(Figure { svg: panels_svg(&title, 2, &maps)?, csv: means_csv(&[("a", &by_snr), ("b", &by_p)], &[measure]) })
    }

    /// Figures 4 and 5: a row of panels for each measure.
    pub(super) fn gamma_grids(&mut self, measures: &[Measure]) -> Result<Figure> {
        let title = format!("Gamma(1, 1) scores, n = {ITEMS}: mean of {} trials", self.trials());
        let sweep = Sweep { scores: Scores::Gamma, methods: BOTH_ALGORITHMS.into(), ..self.over_p_and_eta() };
        let rows = self.gamma.take().map_or_else(|| sweep.run().map(|results| results.rows), Ok)?;
        let groups = groups(self.gamma.insert(rows));
        let all: Vec<_> = groups.iter().collect();
        let mut maps = Vec::new();
        for &measure in measures {
            for method in BOTH_ALGORITHMS {
                let members: Vec<_> = groups.iter().filter(|group| group.method == method).collect();
                maps.push(p_eta_map(algorithm(method), measure, &all, &members, GAMMA_SNR_CURVES));
            }
        }
        Ok(Figure { svg: panels_svg(&title, 2, &maps)?, csv: means_csv(&[("all", &groups)], measures) })
    }

    fn over_p_and_eta(&self) -> Sweep {
        // The SNR is linear in eta but only a square root in p, so eta gets the finer steps.
        let (columns, rows) = if self.quick { (5, 5) } else { (10, 20) };
        self.sweep(vec![ITEMS], steps(columns, 1.0).into_iter().map(Sparsity::Probability), steps(rows, 1.0))
    }
}

/// A heat map with curves of equal SNR, which is a constant times `eta sqrt(p)`.
fn p_eta_map(title: String, measure: Measure, all: &[&Group<'_>], members: &[&Group<'_>], levels: [f64; 3]) -> HeatMap {
    let cell = all[0].cell;
    let constant = cell.snr / (cell.eta * cell.p.sqrt());
    let curve = |level: f64| steps(88, 1.1).into_iter().map(|p| (p, level / (constant * p.sqrt()))).collect();
    HeatMap {
        contours: levels.map(|level| (Dimension::Snr.equals(level), curve(level))).into(),
        ..heat_map(title, [Dimension::P, Dimension::Eta], measure, all, members)
    }
}
