//! The six figures of Zhong and Ling's paper, and two that it could not show.

mod beyond;
mod charts;
mod grids;
mod items;

use std::fmt::Write;

use super::summary::{Group, Measure};
use super::{Cell, Plan, Row, Sweep, named};
use crate::diagnostics::{Setting, message};
use crate::model::Sparsity;
use crate::{Method, Progress, Result};

pub(crate) const COUNT: u8 = 8;
const BOTH_ALGORITHMS: [Method; 2] = [Method::Unnormalized, Method::Normalized];

/// A picture and the numbers in it.
pub(crate) struct Figure {
    pub svg: String,
    pub csv: String,
}

/// Draws figures, and keeps the sweeps that two of them share.
pub(crate) struct Studio {
    quick: bool,
    seed: u64,
    progress: Progress,
    linear: Option<[Vec<Row>; 2]>,
    gamma: Option<Vec<Row>>,
}

impl Studio {
    pub fn new(quick: bool, seed: u64) -> Self {
        Self { quick, seed, progress: Progress::default(), linear: None, gamma: None }
    }

    /// Refuses at once what would fail after minutes of work.
    pub fn check(&self, numbers: &[u8]) -> Result<()> {
        if numbers.contains(&7) {
            let refusal = self.scaling_sweeps().iter().find_map(|sweep| Plan::new(sweep, &named(&sweep.methods)).err());
            refusal.map_or(Ok(()), |error| {
                Err(error.at("figure 7").with_help(message!(
                    "pass {}, or leave it out with {}",
                    Setting::Quick,
                    Setting::Only
                )))
            })?;
        }
        Ok(())
    }

    /// `number` is from 1 to [`COUNT`].
    pub fn draw(&mut self, number: u8, progress: Progress) -> Result<Figure> {
        self.progress = progress;
        match number {
            1 => self.entries(),
            2 => self.linear_grids(Measure::RelativeMaxError),
            3 => self.linear_grids(Measure::MaxDisplacement),
            4 => self.gamma_grids(&[Measure::RelativeMaxError]),
            5 => self.gamma_grids(&[Measure::MaxDisplacement, Measure::MeanDisplacement]),
            6 => self.displacements(),
            7 => self.scaling(),
            _ => self.alignment(),
        }
    }

    fn trials(&self) -> u32 {
        if self.quick { 5 } else { 25 }
    }

    fn sweep(&self, n: Vec<usize>, sparsity: impl IntoIterator<Item = Sparsity>, eta: Vec<f64>) -> Sweep {
        let grid = Sweep::new(n, sparsity.into_iter().collect(), eta);
        Sweep { trials: self.trials(), seed: self.seed, progress: self.progress.clone(), ..grid }
    }
}

/// `end / count`, twice that, and so on up to `end`, each as it would be typed.
fn steps(count: u32, end: f64) -> Vec<f64> {
    (1..=count).map(|k| (1e6 * end * f64::from(k) / f64::from(count)).round() / 1e6).collect()
}

fn algorithm(method: Method) -> String {
    format!("Algorithm {} ({method})", if method == Method::Unnormalized { 1 } else { 2 })
}

/// One line per cell and method, with the mean and the standard deviation of each measure.
fn means_csv(panels: &[(&str, &[Group<'_>])], measures: &[Measure]) -> String {
    let mut csv = String::from("panel,n,p,eta,snr,density,method,trials,converged");
    for name in measures.iter().map(|measure| measure.name()) {
        let _ = write!(csv, ",{name},{name}_sd");
    }
    for (panel, group) in panels.iter().flat_map(|&(panel, groups)| groups.iter().map(move |group| (panel, group))) {
        let Cell { n, p, eta, snr, density, .. } = group.cell;
        let (trials, converged) = (group.rows.len(), group.rows.iter().filter(|row| row.converged).count());
        let _ = write!(csv, "\n{panel},{n},{p},{eta},{snr:.4},{density:.4},{},{trials},{converged}", group.method);
        for spread in measures.iter().map(|&measure| group.spread(measure)) {
            csv += &spread.map_or(",,".into(), |spread| format!(",{:.5},{:.5}", spread.mean, spread.deviation));
        }
    }
    csv + "\n"
}
