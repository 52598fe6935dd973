//! Errors where the rows of a cluster are not independent: the covariance is H^-1 (the sum of g g') H^-1, with g a
//! cluster's gradient. It assumes nothing about the rows within a cluster.

use rayon::prelude::*;

use super::objective::{Evidence, Objective};
use crate::Result;
use crate::comparisons::{Effect, Rows};
use crate::methods::statistics::Noise;
use crate::parallel::SharedJoin;
use crate::parallel::{CounterRng, SingleProcess, vector};
use crate::solver::dense::{Cholesky, Triangle, zero_triangle};
use crate::solver::laplacian::Norm;
use crate::solver::{Limits, StopReason};

/// The sum of g g' is a fair guide to an item's error from this many clusters. With fewer it can be near 0 by chance,
/// or by force if there is one, so the variance of independent rows is the least that such an item gets.
const ENOUGH_CLUSTERS: f64 = 10.0;

/// Student's t has no variance below this many degrees of freedom.
const LEAST_FREEDOM: f64 = 2.0;

/// The correction for fitted unknowns stops here, where they are half as many as the rows.
const MOST_CORRECTION: f64 = 2.0;

/// A covariance's columns are solved this far, and samples as far as the second figure.
const EXACT_TOL: f64 = 1e-9;
const SAMPLE_TOL: f64 = 0.02;

/// Samples are added up this many at a time, with a cluster's signs from the bits of one word.
const LANES: usize = 8;

/// What each cluster pulls the unknowns by.
pub(super) struct Clusters {
    /// Cluster k has the entries from `ends[k - 1]` to `ends[k]`: each an item, and its part of g.
    ends: Vec<usize>,
    entries: Vec<(u32, f64)>,
    /// By cluster and then by effect, the error that its g gives the effect once the scores have adapted.
    effect_errors: Vec<f64>,
    /// For each effect, how far a unit of it moves the scores back.
    shifts: Vec<Vec<f64>>,
    /// The usual factor for small samples, G / (G - 1) (N - 1) / (N - K).
    correction: f64,
    items: usize,
}

/// How to get from an item's error by the clusters alone to its whole error.
pub(super) struct Adjustment {
    pub factor: f64,
    /// The variance of a further, independent part.
    pub extra: f64,
}

impl Clusters {
    /// `None` unless the rows have two clusters or more. The objective's evidence must be exact.
    pub fn new(objective: &Objective) -> Option<Self> {
        let rows: &Rows = objective.problem.rows?;
        let by_cluster = rows.clusters.as_ref()?.by_label();
        let effects = objective.named_effects();
        let evidence = objective.hessian.evidence.as_ref();
        let shifts = evidence.map(|evidence| evidence.shifts.clone()).unwrap_or_default();
        let (loss, scores) = (objective.loss, &objective.scores);
        let descents = vector::from_fn(rows.len(), |row| {
            loss.terms(rows.expected(scores, &effects, row), rows.margin[row], rows.weight_of(row)).descent
        });
        let (mut ends, mut entries, mut effect_errors) = (Vec::new(), Vec::<(u32, f64)>::new(), Vec::new());
        // Where each item's entry is, if that is within the current cluster.
        let mut places = vec![usize::MAX; rows.items];
        for (_, members) in (0..by_cluster.len()).map(|place| by_cluster.get(place)) {
            let start = entries.len();
            for &row in members {
                rows.for_players(row, |item, side| {
                    if !(start..entries.len()).contains(&places[item as usize]) {
                        places[item as usize] = entries.len();
                        entries.push((item, 0.0));
                    }
                    entries[places[item as usize]].1 += side * descents[row];
                });
            }
            ends.push(entries.len());
            if let Some(Evidence { factor, .. }) = evidence {
                let pull = |(effect, shift): (&Effect, &Vec<f64>)| {
                    let own: f64 = members.iter().map(|&row| descents[row] * rows.value(&effect.term, row)).sum();
                    own - entries[start..].iter().map(|&(item, part)| shift[item as usize] * part).sum::<f64>()
                };
                effect_errors.extend(factor.solve(effects.iter().zip(&shifts).map(pull).collect()));
            }
        }
        let (count, observations) = (ends.len() as f64, rows.len() as f64);
        let for_unknowns = (observations - 1.0) / (observations - objective.statistics.unknowns).max(0.0);
        let correction = count / (count - 1.0) * for_unknowns.min(MOST_CORRECTION);
        (count > 1.0).then_some(Self { ends, entries, effect_errors, shifts, correction, items: rows.items })
    }

    /// Each cluster's entries, and its errors of the effects.
    fn iter(&self) -> impl Iterator<Item = (&[(u32, f64)], &[f64])> {
        let effects = self.shifts.len();
        let starts = std::iter::once(&0).chain(&self.ends);
        let bounds = starts.zip(&self.ends).enumerate();
        bounds
            .map(move |(k, (&start, &end))| (&self.entries[start..end], &self.effect_errors[k * effects..][..effects]))
    }

    pub fn standard_errors(&self) -> Vec<f64> {
        let squares = |effect: usize| self.iter().map(|(_, errors)| errors[effect].powi(2)).sum::<f64>();
        (0..self.shifts.len()).map(|effect| (self.correction * squares(effect)).sqrt()).collect()
    }

    /// Vectors over the items and the effects whose outer products add up to the sum of g g'. For few items.
    fn exact_pulls(&self) -> Vec<Vec<f64>> {
        let order = self.items + self.shifts.len();
        let mut products = zero_triangle(order);
        let mut parts = Vec::new();
        for (entries, errors) in self.iter() {
            parts.clear();
            parts.extend(entries.iter().map(|&(item, part)| (item as usize, part)));
            parts.extend((self.items..).zip(errors.iter().copied()));
            for &(row, part) in &parts {
                parts
                    .iter()
                    .filter(|other| other.0 <= row)
                    .for_each(|&(column, other)| products[row][column] += part * other);
            }
        }
        Cholesky::columns_of(products)
    }

    /// The sums of g with a random sign for each cluster, for the samples of one batch.
    fn random_pulls(&self, draws: CounterRng) -> Vec<Vec<f64>> {
        let mut sums = vec![[0.0; LANES]; self.items + self.shifts.len()];
        for ((entries, errors), cluster) in self.iter().zip(0..) {
            let bits = draws.bits(cluster);
            let signs: [f64; LANES] = std::array::from_fn(|lane| if bits >> lane & 1 == 0 { 1.0 } else { -1.0 });
            let parts = entries.iter().map(|&(item, part)| (item as usize, part));
            for (unknown, part) in parts.chain((self.items..).zip(errors.iter().copied())) {
                sums[unknown].iter_mut().zip(signs).for_each(|(sum, sign)| *sum += sign * part);
            }
        }
        (0..LANES).map(|lane| sums.iter().map(|sums| sums[lane]).collect()).collect()
    }

    /// Errors of the scores whose outer products add up to the covariance: exactly if `is_exact`, or else each a random
    /// sample over the root of their number. Also says whether the solves had the products that they needed.
    pub fn score_errors(&self, objective: &mut Objective, is_exact: bool) -> Result<(Vec<Vec<f64>>, bool)> {
        let options = objective.problem.options;
        let progress = options.progress.within("intervals");
        let limits =
            Limits { tol: if is_exact { EXACT_TOL } else { SAMPLE_TOL }, progress: &progress, ..options.limits() };
        let batches = (0..options.replicates.div_ceil(LANES) as u32).into_par_iter().shared_join().map(u64::from);
        let mut errors = match is_exact {
            true => self.exact_pulls(),
            false => {
                batches.flat_map_iter(|batch| self.random_pulls(CounterRng::new(options.seed).fork(batch))).collect()
            }
        };
        let factor = (self.correction / if is_exact { 1.0 } else { errors.len() as f64 }).sqrt();
        let mut hessian = objective.laplacian(objective.is_stiff(), &[]);
        // The first solve settles the preconditioner, which the others then share.
        hessian.solve(
            &SingleProcess,
            errors[0][..self.items].to_vec(),
            Norm::Scores,
            Limits { tol: limits.tol.min(1e-3), ..limits },
        )?;
        let solve = |pull: &mut Vec<f64>| {
            let of_effects = pull.split_off(self.items);
            let (mut error, record) =
                hessian.solve_again(&SingleProcess, std::mem::take(pull), Norm::Scores, limits)?;
            self.shifts.iter().zip(of_effects).for_each(|(shift, by)| vector::add_scaled(&mut error, -by, shift));
            *pull = error.into_iter().map(|error| factor * error).collect();
            Ok(record.stop != StopReason::OutOfProducts)
        };
        let finished: Vec<bool> = errors.par_iter_mut().shared_join().map(solve).collect::<Result<_>>()?;
        Ok((errors, !finished.contains(&false)))
    }

    /// `variances` are those by the clusters alone, and `noise` is that of an independent row.
    pub fn adjustments(&self, objective: &Objective, variances: &[f64], noise: f64) -> Vec<Adjustment> {
        let mut counts = vec![0.0; self.items];
        self.entries.iter().for_each(|&(item, _)| counts[item as usize] += 1.0);
        let pull = objective.prior.ridge + objective.prior.local;
        let adjustment = |item: usize| {
            let degree = objective.terms.degree[item];
            let scale = noise * vector::inverse_or_zero(degree + pull).powi(2);
            let shortfall =
                if counts[item] < ENOUGH_CLUSTERS { (scale * degree - variances[item]).max(0.0) } else { 0.0 };
            let factor = Noise { freedom: (counts[item] - 1.0).max(LEAST_FREEDOM), ..Noise::known(noise) }.widening();
            // The prior's pull leaves a doubt that no gradient shows.
            Adjustment { factor, extra: shortfall + scale * pull }
        };
        (0..self.items).map(adjustment).collect()
    }
}

/// The sum of the outer products of the `errors`, with the `adjustments`.
pub(super) fn covariance(errors: &[Vec<f64>], adjustments: &[Adjustment]) -> Triangle {
    let entry = |row: usize, column: usize| {
        let by_clusters: f64 = errors.iter().map(|error| error[row] * error[column]).sum();
        let extra = if row == column { adjustments[row].extra } else { 0.0 };
        adjustments[row].factor * adjustments[column].factor * by_clusters + extra
    };
    (0..adjustments.len()).map(|row| (0..=row).map(|column| entry(row, column)).collect()).collect()
}
