//! From a fit's doubt to its intervals, whether the rows are independent or come in clusters.

use rayon::prelude::*;

use super::clusters::{self, Clusters};
use super::fit::Fit;
use super::loss::Loss;
use super::noise;
use super::posterior::{Errors, LARGE, Origin};
use crate::Result;
use crate::methods::intervals::{Bounds, RankRanges};
use crate::methods::statistics::Noise;
use crate::parallel::SharedJoin;
use crate::parallel::{CounterRng, vector};
use crate::solver::Convergence;
use crate::solver::dense::{Cholesky, Triangle};

/// Up to this many items, the whole covariance costs less than samples.
const EXACT_UP_TO: usize = 64;

/// What either way of finding the errors gives.
struct Spread {
    variances: Vec<f64>,
    bounds: Bounds,
    /// Vectors whose outer products add up to a multiple of the covariance; none unless differences are wanted.
    samples: Vec<Vec<f32>>,
    converged: bool,
}

struct MeanOrAnchor {
    items: usize,
    anchor: Option<usize>,
    /// Whether the comparisons leave the level open. Between uneven sides they tell it.
    needs_origin: bool,
}

impl Origin for MeanOrAnchor {
    fn measure(&self, errors: &mut [f64]) {
        let mean = || if self.needs_origin { vector::total(errors) / self.items as f64 } else { 0.0 };
        let origin = self.anchor.map_or_else(mean, |anchor| errors[anchor]);
        vector::map_in_place(errors, |_, error| error - origin);
    }

    fn share(&self, item: usize) -> f64 {
        self.anchor.map_or(f64::from(self.needs_origin) / self.items as f64, |anchor| f64::from(item == anchor))
    }
}

impl Fit<'_> {
    pub(super) fn errors(
        &mut self,
        noise: Noise,
        clusters: Option<&Clusters>,
        record: &mut Convergence,
    ) -> Result<Errors> {
        let problem = self.objective.problem;
        let scores = vector::copy(self.scores());
        let ranges = RankRanges::new(&problem, &scores);
        let needs_origin = problem.teams.is_none_or(|teams| teams.are_even);
        let origin = MeanOrAnchor { items: scores.len(), anchor: problem.origin(), needs_origin };
        let Spread { mut variances, bounds, samples, converged } = match clusters {
            Some(clusters) => self.spread_by_clusters(noise, clusters, &origin, &ranges)?,
            None => self.spread_by_rows(noise, &origin, &ranges)?,
        };
        problem.anchors.iter().flatten().for_each(|anchor| variances[anchor.item] = 0.0);
        if !converged {
            *record = record.cut_short();
        }
        let loading = |item: usize| {
            let length = samples.iter().map(|sample| f64::from(sample[item]).powi(2)).sum::<f64>().sqrt();
            samples.iter().map(|sample| (f64::from(sample[item]) * vector::inverse_or_zero(length)) as f32).collect()
        };
        let loadings =
            problem.options.differences.then(|| (0..scores.len()).into_par_iter().shared_join().map(loading).collect());
        Ok(Errors { intervals: ranges.into_intervals(&variances, bounds), loadings })
    }

    fn spread_by_rows(&mut self, noise: Noise, origin: &MeanOrAnchor, ranges: &RankRanges) -> Result<Spread> {
        let problem = self.objective.problem;
        let is_plain_margins = matches!(self.objective.loss, Loss::Gaussian) && problem.teams.is_none();
        let by_item = is_plain_margins.then(|| noise::by_item(&self.objective)).flatten();
        let keep = Keeper::new(self);
        // With the noise from few residuals, errors follow Student's t.
        let mut posterior = self.posterior(Noise { variance: noise.variance * noise.widening().powi(2), ..noise });
        let mut spread = if origin.items <= EXACT_UP_TO {
            let (covariance, converged) = posterior.covariance(origin)?;
            Spread::of_covariance(covariance, converged, ranges, keep)
        } else {
            // In a large graph each sample also serves with its sign changed, which halves the solves.
            let signs: &[f64] = if problem.graph.margin.len() >= LARGE { &[1.0, -1.0] } else { &[1.0] };
            let count = problem.options.replicates.div_ceil(signs.len());
            let samples =
                posterior.sample(origin, count, |errors| (ranges.ranks(errors, signs), keep.sample(errors)))?;
            let (ranks, kept) = samples.kept.into_iter().unzip();
            Spread {
                variances: samples.variances,
                bounds: ranges.by_samples(ranks),
                samples: kept,
                converged: samples.converged,
            }
        };
        if let Some(ratios) = by_item {
            let own = posterior.own_variances();
            let excess = |i: usize| (ratios[i] - 1.0) * own[i] * (1.0 - origin.share(i)).powi(2);
            vector::map_in_place(&mut spread.variances, |i, variance| variance + excess(i));
        }
        Ok(spread)
    }

    fn spread_by_clusters(
        &mut self,
        noise: Noise,
        clusters: &Clusters,
        origin: &MeanOrAnchor,
        ranges: &RankRanges,
    ) -> Result<Spread> {
        let is_exact = origin.items <= EXACT_UP_TO;
        let keep = Keeper::new(self);
        let (mut errors, converged) = clusters.score_errors(&mut self.objective, is_exact)?;
        errors.iter_mut().for_each(|error| origin.measure(error));
        let mut variances = vector::from_fn(origin.items, |i| errors.iter().map(|error| error[i] * error[i]).sum());
        let adjustments = clusters.adjustments(&self.objective, &variances, noise.variance);
        if is_exact {
            return Ok(Spread::of_covariance(clusters::covariance(&errors, &adjustments), converged, ranges, keep));
        }
        vector::map_in_place(&mut variances, |i, variance| {
            adjustments[i].factor.powi(2) * variance + adjustments[i].extra
        });
        let size = (errors.len() as f64).sqrt();
        let draws = CounterRng::new(!self.objective.problem.options.seed);
        let sample = |(number, mut error): (usize, Vec<f64>)| {
            let own = |i: usize| adjustments[i].extra.sqrt() * draws.fork(number as u64).normal(i as u64);
            vector::map_in_place(&mut error, |i, error| size * adjustments[i].factor * error + own(i));
            (ranges.ranks(&error, &[1.0]), keep.sample(&error))
        };
        let (ranks, samples) = errors.into_par_iter().enumerate().shared_join().map(sample).unzip();
        Ok(Spread { variances, bounds: ranges.by_samples(ranks), samples, converged })
    }
}

impl Spread {
    fn of_covariance(covariance: Triangle, converged: bool, ranges: &RankRanges, keep: Keeper) -> Self {
        let variances = covariance.iter().filter_map(|row| row.last().copied()).collect();
        let columns = keep.unit.map(|_| Cholesky::columns_of(covariance.clone())).unwrap_or_default();
        let samples = columns.iter().map(|column| keep.sample(column)).collect();
        Self { variances, bounds: ranges.by_covariance(covariance), samples, converged }
    }
}

/// Keeps samples in single precision, if differences are wanted.
#[derive(Clone, Copy)]
struct Keeper {
    /// They are divided by this, to fit.
    unit: Option<f64>,
}

impl Keeper {
    fn new(fit: &Fit) -> Self {
        let statistics = &fit.objective.statistics;
        let usual_margin = (statistics.squares / statistics.weight).sqrt();
        Self {
            unit: fit.objective.problem.options.differences.then_some(if usual_margin > 0.0 {
                usual_margin
            } else {
                1.0
            }),
        }
    }

    fn sample(self, errors: &[f64]) -> Vec<f32> {
        self.unit.map(|unit| errors.iter().map(|error| (error / unit) as f32).collect()).unwrap_or_default()
    }
}
