//! Preconditioners, each taken up only when the cheaper ones have proved too slow.
//!
//! | Preconditioner | Serves |
//! |---|---|
//! | The diagonal | well-mixed graphs, at no cost |
//! | The exact factor of a band | chains and thin graphs whose items are numbered along them |
//! | The diagonal, and a dense solve on bins of the scores | ladders and divisions; exact on small graphs |
//! | The diagonal, and a factor on aggregates of neighbours | local leagues, bands and other graphs with a geometry |
//! | An approximate Cholesky factor | very unequal weights, and all else; exact on trees and chains |
//! | Each item's tridiagonal block, and the level in each period | scores over time, from the start |

mod aggregates;
mod band;
mod bins;
mod blocks;
mod cholesky;
mod coarse;

use super::conjugate_gradients::{Iterate, Pace, Sums, sums};
use super::prior::Prior;
use super::roughness::Roughness;
use super::system::System;
use crate::parallel::{Communicator, vector};
use band::Band;
use blocks::Blocks;
use cholesky::Factor;
use coarse::CoarseSpace;

/// While a coarse space is still to be tried, a short stretch of slow steps is reason enough.
const BRISK: Pace = Pace { window: 4, rate: 0.65 };

/// Bins have their own cost to earn back, and get longer.
const BRISK_WITH_BINS: Pace = Pace { window: 8, rate: 0.65 };

/// With the factor, only rounding errors make a solve this slow. The caller's next step starts from a fresh residual.
const STANDSTILL: Pace = Pace { window: 200, rate: 0.999 };

/// The steps in which anything must gain three digits to keep the factor away, on a graph that is cheap to factor.
const PATIENT_STEPS: f64 = 30.0;
const PATIENT_GAIN: f64 = 1e-3;

/// A coarse space keeps its rate to the end, where the diagonal slows down, so it may be this much slower.
const EXTRA_FOR_COARSE: f64 = 1.5;

/// With more entries an item than this, a factor costs more and the others get longer.
const CHEAP_TO_FACTOR: f64 = 4.0;

/// With fewer entries an item than this, a graph is mostly trees and chains.
const NEARLY_A_TREE: f64 = 1.3;

/// A dense factor of the whole system pays up to this many items, if it has at most that many cells an entry.
const MOST_DENSE: usize = 600;
const DENSE_ENOUGH: f64 = 40.0;

/// With a ridge above this share of the mean degree, the diagonal finishes before aggregates have paid for themselves.
const STRONG_RIDGE: f64 = 0.01;

/// What was made for curvatures, or for a prior, that have since changed by this factor is made again.
const OUTDATED: f64 = 1.5;
const OUTDATED_PRIOR: f64 = 2.0;

#[derive(Default)]
enum Kind {
    #[default]
    Diagonal,
    Band(Band),
    Coarse(CoarseSpace),
    Factor(Factor),
    Blocks(Blocks),
}

impl Kind {
    /// The local prior reaches twice as far, and is no Laplacian.
    fn band_of(system: System, comm: &dyn Communicator) -> Option<Self> {
        (comm.is_single_process() && system.prior.local == 0.0).then(|| Band::new(system))?.map(Self::Band)
    }

    fn factor_of(system: System, comm: &dyn Communicator) -> Self {
        Self::band_of(system, comm).unwrap_or_else(|| Self::Factor(Factor::of_system(system, comm)))
    }
}

/// A preconditioner for a series of systems on one graph.
#[derive(Default)]
pub(crate) struct Preconditioner {
    kind: Kind,
    inverse_diagonal: Vec<f64>,
    /// The diagonal of the local prior, over its weight.
    roughness_diagonal: Vec<f64>,
    /// The prior and the mean degree that `kind` was made for.
    made_for: (Prior, f64),
    /// It was made for curvatures other than the weights.
    made_for_curvatures: bool,
    mean_degree: f64,
    /// The curvatures may have changed since `kind` was made.
    is_stale: bool,
    tried_bins: bool,
    tried_aggregates: bool,
}

impl Preconditioner {
    /// Whether it finds the error of a whole group of items that heavy comparisons bind together.
    pub fn is_factored(&self) -> bool {
        matches!(self.kind, Kind::Factor(_) | Kind::Band(_) | Kind::Blocks(_))
    }

    /// Whether nothing stronger is left to take up.
    pub(super) fn is_strongest(&self) -> bool {
        matches!(self.kind, Kind::Factor(_) | Kind::Blocks(_)) || (matches!(self.kind, Kind::Band(_)) && !self.is_stale)
    }

    pub(super) fn solve_own_blocks(&self, system: System, x: &mut [f64]) {
        match (&self.kind, system.paths) {
            (Kind::Blocks(blocks), Some(paths)) => blocks.solve(paths, x),
            _ => vector::map_in_place(x, |i, entry| entry * self.inverse_diagonal[i]),
        }
    }

    pub(super) fn own_variances(&self, system: System) -> Vec<f64> {
        match (&self.kind, system.paths) {
            (Kind::Blocks(blocks), Some(paths)) => blocks.variances(paths),
            _ => vector::copy(&self.inverse_diagonal),
        }
    }

    /// Gets ready for the next system. Stiff ones get a factor at once.
    pub(super) fn adapt_to(&mut self, system: System, comm: &dyn Communicator) {
        let System { graph, degree, prior, .. } = system;
        if let Some(paths) = system.paths {
            // The old blocks go first, to make room.
            self.kind = Kind::Diagonal;
            return self.set(Kind::Blocks(Blocks::new(paths, degree, prior)), system);
        }
        if prior.local > 0.0 && self.roughness_diagonal.is_empty() {
            self.roughness_diagonal = Roughness::new(graph, comm, prior.local).diagonal();
            vector::map_in_place(&mut self.roughness_diagonal, |_, entry| entry / prior.local);
        }
        let rough = |i: usize| prior.local * self.roughness_diagonal.get(i).unwrap_or(&0.0);
        self.inverse_diagonal.resize(degree.len(), 0.0);
        vector::map_in_place(&mut self.inverse_diagonal, |i, _| {
            vector::inverse_or_zero(degree[i] + prior.ridge + rough(i))
        });
        self.mean_degree = comm.sum_over(degree.len(), |i| [degree[i]])[0] / graph.items() as f64;
        self.is_stale = system.curvature.is_some() || self.made_for_curvatures;

        let (made_with, made_at) = self.made_for;
        let has_drifted = made_at.max(self.mean_degree) > OUTDATED * made_at.min(self.mean_degree);
        if system.is_stiff && system.teams.is_none() && (self.is_stale || !self.is_factored()) {
            self.set(Kind::factor_of(system, comm), system);
        } else if has_drifted || !prior.is_within(OUTDATED_PRIOR, made_with) {
            self.remake(system, comm);
        }
    }

    /// Solves `M z = r`.
    pub(super) fn apply(&self, system: System, comm: &dyn Communicator, r: &[f64], z: &mut [f64]) -> Sums {
        let inverse = &self.inverse_diagonal;
        comm.total(match &self.kind {
            Kind::Diagonal => vector::update([z], |range, [z]| {
                let r = &r[range.clone()];
                z.iter_mut().zip(r).zip(&inverse[range]).for_each(|((z, r), inverse)| *z = r * inverse);
                sums(r, z)
            }),
            Kind::Coarse(coarse) => {
                let correction = coarse.correction(comm, r);
                let groups = coarse.own_groups();
                vector::update([z], |range, [z]| {
                    let r = &r[range.clone()];
                    let parts = r.iter().zip(&inverse[range.clone()]).zip(&groups[range]);
                    for (z, ((r, inverse), &group)) in z.iter_mut().zip(parts) {
                        *z = r * inverse + correction[group as usize];
                    }
                    sums(r, z)
                })
            }
            Kind::Blocks(blocks) => blocks.apply(system.paths.expect("blocks are made for paths"), r, z),
            Kind::Band(band) => {
                band.solve(r, z);
                centred_sums(comm, r, z)
            }
            Kind::Factor(factor) => {
                factor.solve(r, z);
                centred_sums(comm, r, z)
            }
        })
    }

    /// The progress below which it is worth [strengthening](Self::strengthen), or giving up if it is the factor.
    pub(super) fn pace(&self, system: System, comm: &dyn Communicator) -> Pace {
        // The local prior slows all of them alike, by the root of its share of the diagonal.
        let slowdown = 1.0 + system.prior.local * vector::inverse_or_zero(self.mean_degree);
        match self.kind {
            _ if self.is_strongest() => STANDSTILL,
            Kind::Band(_) => BRISK,
            Kind::Diagonal if !self.tried_aggregates => BRISK,
            Kind::Coarse(_) if !self.tried_aggregates && system.prior.local == 0.0 => BRISK_WITH_BINS,
            _ => {
                let density = (entries_an_item(system, comm) / CHEAP_TO_FACTOR).max(1.0);
                let extra = if matches!(self.kind, Kind::Coarse(_)) { EXTRA_FOR_COARSE } else { 1.0 };
                let steps = extra * PATIENT_STEPS * (density * slowdown).sqrt();
                Pace { window: steps as usize, rate: libm::pow(PATIENT_GAIN, 1.0 / steps) }
            }
        }
    }

    /// Takes the next step up, after a solve for `b` has stalled at `iterate`.
    pub(super) fn strengthen(&mut self, system: System, comm: &dyn Communicator, b: &[f64], iterate: &Iterate) {
        if self.is_stale && matches!(self.kind, Kind::Coarse(_) | Kind::Band(_)) {
            return self.remake(system, comm);
        }
        let items = system.graph.items();
        let is_dense = items as f64 <= DENSE_ENOUGH * entries_an_item(system, comm);
        let is_small = items <= bins::MOST || (items <= MOST_DENSE && is_dense);
        if !is_small && let Some(band) = Kind::band_of(system, comm) {
            return self.set(band, system);
        }
        let is_tree_like = !is_small && entries_an_item(system, comm) <= NEARLY_A_TREE;
        if !self.tried_bins && !is_tree_like {
            let groups = match is_small {
                true => Some((0..items as u32).collect()),
                false => bins::of_smooth_iterate(comm, &self.inverse_diagonal, b, iterate),
            };
            if let Some(groups) = groups {
                self.tried_bins = true;
                self.tried_aggregates |= is_small;
                return self
                    .set(Kind::Coarse(CoarseSpace::dense(system, comm, groups, &self.inverse_diagonal)), system);
            }
        }
        if !self.tried_aggregates && !is_tree_like {
            self.tried_aggregates = true;
            let pays = comm.is_single_process() && system.prior.ridge < STRONG_RIDGE * self.mean_degree;
            let groups = pays.then(|| aggregates::of_neighbours(system));
            if let Some(coarse) = groups.and_then(|groups| CoarseSpace::sparse(system, groups, &self.inverse_diagonal))
            {
                self.tried_bins = true;
                self.set(Kind::Coarse(coarse), system);
            }
            return;
        }
        self.set(Kind::Factor(Factor::of_system(system, comm)), system);
    }

    fn remake(&mut self, system: System, comm: &dyn Communicator) {
        let kind = match std::mem::take(&mut self.kind) {
            kind @ (Kind::Diagonal | Kind::Blocks(_)) => kind,
            Kind::Coarse(coarse) => {
                coarse.remade(system, comm, &self.inverse_diagonal).map_or(Kind::Diagonal, Kind::Coarse)
            }
            Kind::Band(_) if system.prior.local > 0.0 && !system.is_stiff => Kind::Diagonal,
            Kind::Band(_) | Kind::Factor(_) => Kind::factor_of(system, comm),
        };
        self.set(kind, system);
    }

    fn set(&mut self, kind: Kind, system: System) {
        self.kind = kind;
        self.made_for = (system.prior, self.mean_degree);
        self.made_for_curvatures = system.curvature.is_some();
        self.is_stale = false;
    }
}

/// A factor leaves the mean of `z` anywhere, and a large one would drown the sums.
fn centred_sums(comm: &dyn Communicator, r: &[f64], z: &mut [f64]) -> Sums {
    comm.centre(z);
    vector::sum_blocks(r.len(), |range| sums(&r[range.clone()], &z[range]))
}

fn entries_an_item(System { graph, .. }: System, comm: &dyn Communicator) -> f64 {
    graph.entries(comm) / graph.items() as f64
}
