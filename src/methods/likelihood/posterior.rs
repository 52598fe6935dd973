//! Intervals from the Gaussian that a fit's Hessian H describes.
//!
//! Each replicate shakes every comparison, and the prior's centre, by its own noise b and solves H x = b, so that x has
//! covariance H^-1. Resampling rows instead would call an item certain whenever its few games agree.

use crate::Result;
use crate::methods::intervals::{self, Replicate};
use crate::methods::{ItemInterval, Options};
use crate::parallel::vector;
use crate::parallel::{Communicator, CounterRng, SingleProcess, pages};
use crate::solver::Limits;
use crate::solver::laplacian::{Laplacian, Norm, Roughness, System};

/// A replicate need only be accurate beside the width of the interval. Slow modes hide in the residual, so a system
/// that has any is solved further.
const WELL_MIXED_TOL: f64 = 0.05;
const TOL: f64 = 1e-3;

/// A system that reaches [`TOL`] in this many products has no slow modes.
const WELL_MIXED_PRODUCTS: usize = 8;

/// Streams 0 and 1 shake the prior.
const EFFECTS_STREAM: u64 = 2;

/// A fit, as far as its intervals need it.
pub(super) struct Estimate<'a> {
    pub scores: Vec<f64>,
    pub prior_gradient: Vec<f64>,
    /// Each item's comparisons, counted with their weights.
    pub comparisons: &'a [f64],
    /// The noise of a comparison of curvature 1.
    pub variance: f64,
    /// How doubt about the covariates' effects moves the scores, at a noise of 1.
    pub effect_modes: Vec<Vec<f64>>,
    /// The item that errors are measured from, in place of the mean.
    pub anchor: Option<usize>,
}

impl Estimate<'_> {
    pub fn intervals(&self, hessian: &mut Laplacian, options: &Options) -> Result<Vec<ItemInterval>> {
        let comm: &dyn Communicator = &SingleProcess;
        let system = hessian.system();
        let noise = self.variance.sqrt();
        // A trial solve settles the preconditioner, which the replicates then share.
        let limits = Limits { tol: TOL, ..options.limits() };
        let (_, trial) = hessian.solve(comm, shake(system, CounterRng::new(0), noise), Norm::Scores, limits)?;
        let is_well_mixed = trial.products <= WELL_MIXED_PRODUCTS && !system.is_stiff;
        let tol = if is_well_mixed { WELL_MIXED_TOL } else { TOL };

        let hessian = &*hessian;
        let inverse_diagonal = hessian.inverse_diagonal();
        let replicate = |draws: CounterRng, limits: Limits| {
            let b = shake(system, draws, noise);
            let mut deviation =
                hessian.solve_again(&SingleProcess, b.clone(), Norm::Scores, Limits { tol, ..limits })?;
            // Each item's own share of its deviation, b / H_ii, has a known variance and need not be sampled.
            let sampled = self.measured(vector::from_fn(b.len(), |i| deviation[i] - b[i] * inverse_diagonal[i]));
            for (mode, number) in self.effect_modes.iter().zip(0..) {
                vector::add_scaled(&mut deviation, noise * draws.fork(EFFECTS_STREAM).normal(number), mode);
            }
            Ok(Replicate { deviation, sampled })
        };
        let mut known_variance = self.own_variances(system, inverse_diagonal);
        for mode in &self.effect_modes {
            let mode = self.measured(mode.clone());
            vector::map_in_place(&mut known_variance, |i, variance| variance + self.variance * mode[i] * mode[i]);
        }
        if system.prior.local > 0.0 {
            // The local prior is only roughly true, and least at the ends of a ladder. How far it has moved a score counts as error.
            let bias = self.measured(hessian.solve_again(comm, self.prior_gradient.clone(), Norm::Scores, limits)?);
            vector::map_in_place(&mut known_variance, |i, variance| variance + bias[i] * bias[i]);
        }
        let entries = system.graph.margin.len();
        intervals::from_replicates(options, entries, &self.scores, self.comparisons, known_variance, replicate)
    }

    /// The `errors` less the anchor's, if there is one.
    fn measured(&self, mut errors: Vec<f64>) -> Vec<f64> {
        if let Some(origin) = self.anchor.map(|anchor| errors[anchor]) {
            vector::map_in_place(&mut errors, |_, error| error - origin);
        }
        errors
    }

    /// 2 cov(x, own) - var(own), where own is b / H_ii for centred x and b, and both are measured from any anchor.
    fn own_variances(&self, system: System, inverse: &[f64]) -> Vec<f64> {
        let items = inverse.len() as f64;
        let ridge = system.prior.ridge;
        let Some(anchor) = self.anchor else {
            return vector::from_fn(inverse.len(), |i| {
                self.variance * inverse[i] * (1.0 - (2.0 - ridge * inverse[i]) / items)
            });
        };
        let links = system.apply(&SingleProcess, &vector::from_fn(inverse.len(), |i| f64::from(i == anchor)));
        vector::from_fn(inverse.len(), |i| {
            let (own, other) = (inverse[i], inverse[anchor]);
            let share = own + other + 2.0 * own * other * links[i] + ridge * (own - other).powi(2) / items;
            if i == anchor { 0.0 } else { self.variance * share }
        })
    }
}

/// A centred vector with covariance `noise`^2 H.
fn shake(system: System, draws: CounterRng, noise: f64) -> Vec<f64> {
    let System { graph, prior, .. } = system;
    let comm: &dyn Communicator = &SingleProcess;
    let mut b: Vec<f64> = pages::zeroed(graph.len());
    let weights = system.weights();
    graph.pattern.sweep(bytemuck::cast_slice_mut(&mut b), |tile, sums| {
        for (place, entry) in tile.places().zip(tile.entries.clone()) {
            let size = weights.map_or(1.0, |weights| weights[entry].sqrt());
            sums.add(place, [size * draws.normal(entry as u64)], [-1.0]);
        }
    });
    let normals = |stream: u64| {
        let draws = draws.fork(stream);
        vector::from_fn(graph.len(), |i| draws.normal(i as u64))
    };
    let mut centres = normals(0);
    comm.centre(&mut centres);
    vector::add_scaled(&mut b, prior.ridge.sqrt(), &centres);
    if prior.local > 0.0 {
        vector::add_scaled(&mut b, prior.local.sqrt(), &Roughness::new(graph, comm).apply_transposed(&normals(1)));
    }
    vector::map_in_place(&mut b, |_, entry| noise * entry);
    b
}
