//! The drift, the spread of first scores and the noise, at the peak of their marginal likelihood.
//!
//! There each variance is a sum of squares over the number of values that the comparisons decide (MacKay's fixed point).
//! Those numbers come cheaply from each item's own block, and a few samples correct them.

use super::newton::{Linearized, Newton};
use super::posterior::{Freedom, Sampler};
use super::system::Prior;
use crate::Result;

/// The fits behind an estimate need only be accurate beside the noise.
const FIT_TOL: f64 = 3e-3;
const SAMPLE_TOL: f64 = 1e-3;

const MOST_UPDATES: usize = 40;
const MOST_CORRECTIONS: usize = 6;

/// The change in the log of a variance below which it has settled, and below which a correction is the last.
const SETTLED: f64 = 0.03;
const CORRECTED: f64 = 0.3;

/// The largest change in the log of the drift in one update.
const LONGEST_STEP: f64 = 2.0;

/// How fast the fixed point's error falls with the log of the drift: for a long, well-observed walk, and at the least.
const USUAL_SLOPE: f64 = 0.5;
const LEAST_SLOPE: f64 = 0.03;

/// With less freedom than this in all walks together, the scores stand still.
const STANDING_STILL: f64 = 0.01;

/// A typical step is at most this many times the typical variance.
const WILDEST_STEP: f64 = 10.0;

/// Sampling error must not take all of the freedom away.
const LEAST_KEPT: f64 = 0.05;

/// Imagined first scores and residuals of the typical size keep the estimates sensible when there is little data.
const IMAGINED_SCORES: f64 = 2.0;
const IMAGINED_RESIDUALS: f64 = 1.0;

#[derive(Clone, Copy)]
pub(super) struct Variances {
    /// Of a score's change in a day.
    pub drift: f64,
    /// Of the items' first scores.
    pub spread: f64,
    /// Of a margin of weight 1; for wins, 1.
    pub noise: f64,
}

impl Variances {
    pub fn prior(self) -> Prior {
        Prior { walk: self.noise / self.drift, ridge: self.noise / self.spread }
    }
}

/// What is known before a fit.
pub(super) struct Given {
    pub rows: usize,
    /// A first guess, which also gives the imagined values their size.
    pub typical: Variances,
    pub estimates_noise: bool,
    pub drift: Option<f64>,
    pub ridge: Option<f64>,
}

impl Given {
    /// The size that the error of a fit is measured against: that of all the noise.
    pub fn error_scale(&self, variances: Variances) -> f64 {
        (variances.noise * self.rows as f64).sqrt()
    }
}

/// Leaves `newton` near the fit under the variances that it returns.
pub(super) fn estimate(newton: &mut Newton, given: &Given) -> Result<Variances> {
    let typical = given.typical;
    let start = Variances {
        drift: given.drift.unwrap_or(typical.drift),
        spread: given.ridge.map_or(typical.spread, |ridge| typical.noise / ridge),
        ..typical
    };
    let mut search =
        Search { newton, given, variances: start, kept: Freedom { walk: 1.0, ridge: 1.0 }, slope: USUAL_SLOPE };
    let mut fit = search.settle()?;
    for _ in 0..MOST_CORRECTIONS {
        if search.newton.limits(SAMPLE_TOL).max_products == 0 {
            break;
        }
        let before = search.variances;
        search.correct(fit)?;
        fit = search.settle()?;
        if log_change(before, search.variances) < CORRECTED {
            break;
        }
    }
    Ok(search.variances)
}

struct Search<'a, 'b> {
    newton: &'b mut Newton<'a>,
    given: &'b Given,
    variances: Variances,
    /// The true freedom over that of the blocks.
    kept: Freedom,
    slope: f64,
}

impl<'a> Search<'a, '_> {
    fn correct(&mut self, fit: Linearized) -> Result<()> {
        let (graph, system) = (self.newton.graph, &fit.system);
        let sampler = Sampler { graph, system, limits: self.newton.limits(SAMPLE_TOL), seed: self.newton.options.seed };
        let (lost, record) = sampler.lost_freedom()?;
        self.newton.products += record.products;
        let blocks = Freedom::of_blocks(system, graph);
        let kept = |lost: f64, all: f64| (1.0 - lost / all).max(LEAST_KEPT);
        self.kept = Freedom { walk: kept(lost.walk, blocks.walk), ridge: kept(lost.ridge, blocks.ridge) };
        Ok(())
    }

    /// Iterates the fixed point. It is slow to move the drift, so that takes secant steps.
    fn settle(&mut self) -> Result<Linearized<'a>> {
        let mut last: Option<(f64, f64)> = None;
        let mut updates = 0;
        loop {
            let now = self.variances;
            let (fit, record) = self.newton.minimize(now.prior(), FIT_TOL, self.given.error_scale(now))?;
            if !record.converged {
                return Ok(fit);
            }
            let (mut next, freedom) = self.fixed_point(&fit);
            let error = libm::log(next.drift / now.drift).max(-LONGEST_STEP);
            if let Some((last_error, last_step)) = last.filter(|&(_, step)| step.abs() > SETTLED) {
                self.slope = ((last_error - error) / last_step).clamp(LEAST_SLOPE, 1.0);
            }
            let step = (error / self.slope).clamp(-LONGEST_STEP, LONGEST_STEP);
            let stands_still = step < 0.0 && freedom.walk < STANDING_STILL;
            if self.given.drift.is_none() && !stands_still {
                next.drift = (now.drift * libm::exp(step)).min(self.wildest_drift());
            } else {
                next.drift = now.drift;
            }
            last = Some((error, libm::log(next.drift / now.drift)));
            self.variances = next;
            updates += 1;
            if log_change(now, next) < SETTLED || updates == MOST_UPDATES {
                return Ok(fit);
            }
        }
    }

    fn fixed_point(&self, fit: &Linearized) -> (Variances, Freedom) {
        let (graph, x, given) = (self.newton.graph, self.newton.x.as_flattened(), self.given);
        let blocks = Freedom::of_blocks(&fit.system, graph);
        let freedom = Freedom { walk: self.kept.walk * blocks.walk, ridge: self.kept.ridge * blocks.ridge };

        let mut noise = given.typical.noise;
        if given.estimates_noise {
            let spare = given.rows as f64 - freedom.walk - freedom.ridge - graph.edges.terms.len() as f64;
            noise = (fit.misfit + IMAGINED_RESIDUALS * noise) / (spare.max(0.0) + IMAGINED_RESIDUALS);
        }
        let firsts: f64 = graph.first_nodes().iter().map(|&node| x[node] * x[node]).sum();
        let spread = (firsts + IMAGINED_SCORES * given.typical.spread) / (freedom.ridge + IMAGINED_SCORES);
        let steps: f64 = (1..graph.len()).map(|k| graph.closeness[k] * (x[k] - x[k - 1]).powi(2)).sum();
        let drift = steps / freedom.walk.max(f64::MIN_POSITIVE);
        (Variances { drift, spread: given.ridge.map_or(spread, |ridge| noise / ridge), noise }, freedom)
    }

    fn wildest_drift(&self) -> f64 {
        let graph = self.newton.graph;
        let steps = (graph.len() - graph.ids.len()) as f64;
        WILDEST_STEP * self.given.typical.spread * graph.closeness.iter().sum::<f64>() / steps
    }
}

fn log_change(a: Variances, b: Variances) -> f64 {
    let ratios = [a.drift / b.drift, a.spread / b.spread, a.noise / b.noise];
    ratios.into_iter().map(|ratio| libm::log(ratio).abs()).fold(0.0, f64::max)
}
