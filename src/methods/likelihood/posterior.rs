//! How unsure the scores are: the Gaussian that the objective's Hessian H describes.
//!
//! For noise b with covariance H, the solution of H x = b has covariance H^-1. A score's error has two independent
//! parts. Its own part, which would remain if its opponents were known, has a known variance. Only the part that it
//! inherits from them is sampled. Resampling rows instead would call an item certain whenever its few games agree.

use rayon::prelude::*;

use crate::Result;
use crate::methods::ItemInterval;
use crate::methods::Options;
use crate::parallel::SharedJoin;
use crate::parallel::{CounterRng, SingleProcess, vector};
use crate::solver::dense::Triangle;
use crate::solver::laplacian::{Laplacian, Norm};
use crate::solver::{Convergence, Limits, StopReason};

/// A sample need only be accurate beside the width of an interval. Slow modes hide in the residual, so a system
/// is solved further the more products it needs to reach the second tolerance, from so many.
const WELL_MIXED_TOL: f64 = 0.05;
const TOL: f64 = 1e-3;
const WELL_MIXED_PRODUCTS: f64 = 8.0;

/// A covariance is a sum of terms that cancel, so its columns are solved this far.
const COLUMN_TOL: f64 = 1e-6;

/// From this many entries one sample keeps all threads busy, and running several would only cost memory.
pub(crate) const LARGE: usize = 1 << 19;

/// How unsure a fit is of its scores.
pub(super) struct Errors {
    pub intervals: Vec<ItemInterval>,
    /// By item, a vector of length 1. The dot product of two is the correlation of those items' errors.
    pub loadings: Option<Vec<Vec<f32>>>,
}

/// What errors are measured from, since comparisons say nothing of a level.
pub(crate) trait Origin: Sync {
    /// Takes the origin's error off each of the `errors`.
    fn measure(&self, errors: &mut [f64]);
    /// The share of the origin that is `item` itself.
    fn share(&self, item: usize) -> f64;
}

pub(crate) struct Posterior<'a> {
    pub(super) hessian: Laplacian<'a>,
    pub(super) options: &'a Options,
    /// The variance of a comparison of curvature 1.
    pub(super) noise: f64,
    /// The share of the local prior's variance that scores really have about their opponents'.
    pub(super) local_share: f64,
    /// Further ways in which the scores may be off together, each by one standard deviation.
    pub(super) modes: Vec<Vec<f64>>,
}

/// Each score's variance, and what was kept of each sample.
pub(crate) struct Samples<T> {
    pub variances: Vec<f64>,
    pub kept: Vec<T>,
    /// Whether every solve had the products that it needed.
    pub converged: bool,
}

impl Posterior<'_> {
    /// Draws `count` samples of the errors, and hands each to `keep`.
    pub fn sample<T: Send>(
        &mut self,
        origin: &dyn Origin,
        count: usize,
        keep: impl Fn(&[f64]) -> T + Sync,
    ) -> Result<Samples<T>> {
        let progress = self.options.progress.within("intervals");
        let limits = Limits { tol: TOL, progress: &progress, ..self.options.limits() };
        let system = self.hessian.system();
        let draws = |number: usize| CounterRng::new(self.options.seed).fork(number as u64);
        let noise = |number: usize| system.noise(draws(number).fork(0), self.local_share);
        // The first solve settles the preconditioner, which the others then share.
        let first = self.hessian.solve(&SingleProcess, noise(0), Norm::Scores, limits)?;
        let mixing = if system.is_stiff { 0.0 } else { (WELL_MIXED_PRODUCTS / first.1.products as f64).powi(3) };
        let limits = Limits { tol: (WELL_MIXED_TOL * mixing).clamp(TOL, WELL_MIXED_TOL), ..limits };

        let hessian = &self.hessian;
        let digest = |number: usize, mut own: Vec<f64>, (mut errors, record): (Vec<f64>, Convergence)| {
            origin.measure(&mut errors);
            hessian.solve_own_blocks(&mut own);
            vector::map_in_place(&mut own, |i, own| errors[i] - (1.0 - origin.share(i)) * own);
            vector::map_in_place(&mut errors, |_, error| self.noise.sqrt() * error);
            for (mode, at) in self.modes.iter().zip(0..) {
                vector::add_scaled(&mut errors, draws(number).fork(1).normal(at), mode);
            }
            (own, keep(&errors), record.stop != StopReason::OutOfProducts)
        };
        let sample = |&number: &usize| {
            let noise = noise(number);
            let solved = hessian.solve_again(&SingleProcess, vector::copy(&noise), Norm::Scores, limits)?;
            Ok(digest(number, noise, solved))
        };

        let mut samples = Samples { variances: self.known_variances(origin), kept: Vec::new(), converged: true };
        let mut add = |(inherited, kept, converged): (Vec<f64>, T, bool)| {
            let share = self.noise / count as f64;
            vector::map_in_place(&mut samples.variances, |i, variance| variance + share * inherited[i].powi(2));
            samples.kept.push(kept);
            samples.converged &= converged;
        };
        add(digest(0, noise(0), first));
        let together = if system.graph.margin.len() >= LARGE { 1 } else { 4 * rayon::current_num_threads() };
        for batch in (1..count).collect::<Vec<_>>().chunks(together) {
            self.options.progress.report("intervals", Some(batch[0] as f64 / count as f64))?;
            batch.par_iter().shared_join().map(sample).collect::<Result<Vec<_>>>()?.into_iter().for_each(&mut add);
        }
        Ok(samples)
    }

    /// The part of each variance that needs no samples.
    fn known_variances(&self, origin: &dyn Origin) -> Vec<f64> {
        let mut variances = self.own_variances();
        vector::map_in_place(&mut variances, |i, own| (1.0 - origin.share(i)).powi(2) * own);
        for mut mode in self.modes.iter().cloned() {
            origin.measure(&mut mode);
            vector::map_in_place(&mut variances, |i, variance| variance + mode[i] * mode[i]);
        }
        variances
    }

    /// Each score's variance if its opponents were known.
    pub(super) fn own_variances(&self) -> Vec<f64> {
        let mut variances = self.hessian.own_variances();
        let system = self.hessian.system();
        let real_share = |i: usize, own: f64| 1.0 - (1.0 - self.local_share) * (1.0 - system.degree[i] * own);
        vector::map_in_place(&mut variances, |i, own| self.noise * own * real_share(i, own));
        variances
    }

    /// The whole covariance, by a solve for each item, and whether those had the products that they needed.
    /// For few items that is cheaper than samples, and exact. All items must share one `origin`.
    pub(super) fn covariance(&mut self, origin: &dyn Origin) -> Result<(Triangle, bool)> {
        let items = self.hessian.system().graph.items();
        let limits = Limits { tol: COLUMN_TOL, ..self.options.limits() };
        let mut rows = Vec::with_capacity(items);
        let mut converged = true;
        for item in 0..items {
            let contrast: Vec<f64> = (0..items).map(|other| f64::from(other == item) - origin.share(other)).collect();
            let shares: Vec<f64> = self.modes.iter().map(|mode| vector::dot(mode, &contrast)).collect();
            let (mut row, record) = self.hessian.solve(&SingleProcess, contrast, Norm::Scores, limits)?;
            converged &= record.stop != StopReason::OutOfProducts;
            row.iter_mut().for_each(|entry| *entry *= self.noise);
            self.modes.iter().zip(shares).for_each(|(mode, share)| vector::add_scaled(&mut row, share, mode));
            let with_origin: f64 = row.iter().enumerate().map(|(other, entry)| origin.share(other) * entry).sum();
            row.truncate(item + 1);
            row.iter_mut().for_each(|entry| *entry -= with_origin);
            rows.push(row);
        }
        Ok((rows, converged))
    }
}
