//! The system as it acts on vectors that are constant within groups of items.
//!
//! With P the items' membership, M^-1 = D^-1 + P ((P'A P)^-1 - (P'D P)^-1) P'. The diagonal D settles the differences
//! within groups, and the coarse system P'A P those between them.

use std::ops::Range;

use rayon::prelude::*;

use super::cholesky::{Factor, Link};
use crate::comparisons::Rows;
use crate::matrix::{Entries, Repeats, Tile};
use crate::parallel::SharedJoin;
use crate::parallel::cpu::for_each_key;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::parallel::{Communicator, SingleProcess};
use crate::solver::dense::Cholesky;
use crate::solver::laplacian::System;
use crate::solver::laplacian::roughness::pull;

/// Sums by group are made in this many parts, whatever the threads.
const PARTS: usize = 8;

/// The fewest items or entries worth a part.
const PART_LEN: usize = 1 << 13;

/// The entries whose cells of the coarse matrix are found together.
const BATCH: usize = 512;

/// Aggregates must hold this share of the entries within them, and leave at most that many pairs an entry.
/// Otherwise the graph has no geometry.
const LEAST_WITHIN: f64 = 0.2;
const MOST_PAIRS_LEFT: f64 = 0.2;

/// The coarse graph is small enough to afford a factor with this many samples an edge.
const SAMPLES: u32 = 3;

/// A pivot below this share of its diagonal entry is rounding error.
const LEAST_PIVOT: f64 = 1e-13;

enum Solver {
    Dense(Cholesky),
    Sparse(Factor),
}

pub(super) struct CoarseSpace {
    groups: Groups,
    sizes: Vec<f64>,
    /// (P'D P)^-1.
    inverse_diagonal: Vec<f64>,
    solver: Solver,
}

struct Groups {
    of_item: Vec<u32>,
    count: usize,
    owned: Range<usize>,
}

impl CoarseSpace {
    /// For few groups. `inverse_diagonal` is the whole system's.
    pub fn dense(system: System, comm: &dyn Communicator, of_item: Vec<u32>, inverse_diagonal: &[f64]) -> Self {
        let groups = Groups::new(of_item, comm);
        let order = groups.count;
        let sizes = groups.sums(comm, |_| 1.0);
        let mut matrix = groups.dense_laplacian(system, system.weights(), comm);
        if system.prior.local > 0.0 {
            // The local prior is L D^-1 pull D^-1 L, with L P replaced by its projection on the groups.
            let graph = system.graph;
            let plain = match system.curvature {
                Some(_) => groups.dense_laplacian(system, graph.weight.as_deref(), comm),
                None => matrix.clone(),
            };
            let degree = |i: usize| graph.totals[i].weight;
            let stiffness = groups.sums(comm, |i| degree(i).powi(2) / pull(system.prior.local, degree(i)));
            for (through, stiffness) in plain.chunks(order).zip(stiffness) {
                let factor = inverse_or_zero(stiffness);
                for (row, link) in matrix.chunks_mut(order).zip(through).filter(|(_, link)| **link != 0.0) {
                    vector::add_scaled(row, factor * link, through);
                }
            }
        }
        // The scores sum to 0, so a penalty on their sum changes no solution, and makes the matrix definite.
        let trace: f64 = matrix.iter().step_by(order + 1).sum();
        let penalty = trace / order as f64 * inverse_or_zero(vector::dot(&sizes, &sizes));
        for (group, row) in matrix.chunks_mut(order).enumerate() {
            vector::add_scaled(row, penalty * sizes[group], &sizes);
            row[group] += system.prior.ridge * sizes[group];
        }
        let triangle = matrix.chunks(order).enumerate().map(|(group, row)| row[..=group].to_vec()).collect();
        let factor = Cholesky::new(triangle, |group| LEAST_PIVOT * matrix[group * (order + 1)]);
        Self::new(groups, sizes, Solver::Dense(factor), comm, inverse_diagonal)
    }

    /// For many groups in one process. There is none if they leave the graph nearly as large as it was.
    pub fn sparse(system: System, of_item: Vec<u32>, inverse_diagonal: &[f64]) -> Option<Self> {
        let comm: &dyn Communicator = &SingleProcess;
        let groups = Groups::new(of_item, comm);
        let between = groups.entries_between(system)?;
        let weight_of = |entry: usize| between.weight.as_ref().map_or(1.0, |weight| weight[entry]);
        let mut links = vec![Vec::new(); groups.count];
        for (row, bounds) in between.starts.windows(2).enumerate() {
            for entry in (bounds[0]..bounds[1]).filter(|&entry| weight_of(entry) > 0.0) {
                let column = between.columns[entry];
                let link = Link { other: column, copies: SAMPLES, weight: weight_of(entry) };
                links[row].push(link);
                links[column as usize].push(Link { other: row as u32, ..link });
            }
        }
        let sizes = groups.sums(comm, |_| 1.0);
        let ground = sizes.iter().map(|size| system.prior.ridge * size).collect();
        Some(Self::new(groups, sizes, Solver::Sparse(Factor::new(links, ground, SAMPLES)), comm, inverse_diagonal))
    }

    fn new(groups: Groups, sizes: Vec<f64>, solver: Solver, comm: &dyn Communicator, inverse_diagonal: &[f64]) -> Self {
        let diagonal = groups.sums(comm, |i| inverse_or_zero(inverse_diagonal[i]));
        Self { groups, sizes, inverse_diagonal: diagonal.into_iter().map(inverse_or_zero).collect(), solver }
    }

    /// The same groups for another system.
    pub fn remade(self, system: System, comm: &dyn Communicator, inverse_diagonal: &[f64]) -> Option<Self> {
        match self.solver {
            Solver::Dense(_) => Some(Self::dense(system, comm, self.groups.of_item, inverse_diagonal)),
            Solver::Sparse(_) => Self::sparse(system, self.groups.of_item, inverse_diagonal),
        }
    }

    /// The groups of this process's items.
    pub fn own_groups(&self) -> &[u32] {
        &self.groups.of_item[self.groups.owned.clone()]
    }

    /// What to add to D^-1 r in each group.
    pub fn correction(&self, comm: &dyn Communicator, r: &[f64]) -> Vec<f64> {
        let rhs = self.groups.sums(comm, |i| r[i]);
        let mut x = vec![0.0; rhs.len()];
        match &self.solver {
            Solver::Dense(factor) => x = factor.solve(rhs.clone()),
            Solver::Sparse(factor) => factor.solve(&rhs, &mut x),
        }
        let mean = vector::dot(&x, &self.sizes) / self.groups.of_item.len() as f64;
        x.iter_mut().zip(rhs).zip(&self.inverse_diagonal).for_each(|((x, rhs), inverse)| *x -= mean + rhs * inverse);
        x
    }
}

impl Groups {
    fn new(of_item: Vec<u32>, comm: &dyn Communicator) -> Self {
        let count = of_item.iter().max().map_or(0, |&last| last as usize + 1);
        Self { count, owned: comm.owned(of_item.len()), of_item }
    }

    /// Adds up `term(i)` over the items of each group.
    fn sums(&self, comm: &dyn Communicator, term: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let own = &self.of_item[self.owned.clone()];
        let mut sums = in_parts(own.len(), own.len(), self.count, |items, sums| {
            add_at(sums, &own[items.clone()], |k| term(items.start + k));
        });
        comm.sum(&mut sums);
        sums
    }

    /// P'L P, row by row, for the Laplacian with these `weights`.
    fn dense_laplacian(&self, system: System, weights: Option<&[f64]>, comm: &dyn Communicator) -> Vec<f64> {
        let order = self.count;
        let pattern = &system.graph.pattern;
        let tiles: Vec<Tile> = pattern.tiles().collect();
        let mut links = in_parts(tiles.len(), pattern.entries(), order * order, |part, links| {
            let mut cells = [0; BATCH];
            for batch in tiles[part].iter().flat_map(|tile| tile.batches(BATCH)) {
                let rows = &self.of_item[batch.rows.clone()];
                let columns = &self.of_item[batch.columns.clone()];
                let cells = &mut cells[..batch.entries.len()];
                for (cell, (row, column)) in cells.iter_mut().zip(batch.places()) {
                    *cell = rows[row] * order as u32 + columns[column];
                }
                match weights.map(|weights| &weights[batch.entries]) {
                    Some(weights) => add_at(links, cells, |k| weights[k]),
                    None => add_at(links, cells, |_| 1.0),
                }
            }
        });
        comm.sum(&mut links);
        let mut matrix = vec![0.0; order * order];
        for (a, row) in matrix.chunks_mut(order).enumerate() {
            for b in (0..order).filter(|&b| b != a) {
                row[b] = -links[a * order + b] - links[b * order + a];
                row[a] -= row[b];
            }
        }
        matrix
    }

    /// The graph of the groups, if it is much smaller than that of the items.
    fn entries_between(&self, system: System) -> Option<Entries> {
        let graph = system.graph;
        let entries = graph.margin.len() as f64;
        let of_item = &self.of_item;
        let [within] = graph.sum(&SingleProcess, |a, b, _| [f64::from(of_item[a] == of_item[b])]);
        if within < LEAST_WITHIN * entries {
            return None;
        }
        let weights = system.weights();
        let of_tile = |tile: &Tile| {
            let mut kept = vec![(0, 0, 0.0); tile.entries.len()];
            let mut len = 0;
            for (a, b, entry) in tile.pairs() {
                // Written in any case and kept or not, since a branch could not be predicted.
                kept[len] = (of_item[a], of_item[b], weights.map_or(1.0, |weights| weights[entry]));
                len += usize::from(of_item[a] != of_item[b]);
            }
            kept.truncate(len);
            kept
        };
        let (first, second, weight): (Vec<_>, _, _) = graph.pattern.map_tiles(of_tile).into_iter().flatten().collect();
        let margin = vec![0.0; first.len()];
        let rows = Rows { items: self.count, first, second, margin, weight: Some(weight), ..Rows::default() };
        Some(Entries::new(rows, Repeats::Merge))
            .filter(|merged| merged.columns.len() as f64 <= MOST_PAIRS_LEFT * entries)
    }
}

/// Adds `term(k)` to the sum at each `places[k]`.
#[inline(always)]
fn add_at(sums: &mut [f64], places: &[u32], term: impl Fn(usize) -> f64) {
    for_each_key(places, |k, place| sums[place as usize] += term(k));
}

/// Has `add(part of 0..len, sums)` fill `width` sums for each part, and adds the parts in order.
fn in_parts(len: usize, work: usize, width: usize, add: impl Fn(Range<usize>, &mut [f64]) + Sync) -> Vec<f64> {
    let parts = (work / PART_LEN).clamp(1, PARTS);
    let of_part = |part: usize| {
        let mut sums = vec![0.0; width];
        add(part * len / parts..(part + 1) * len / parts, &mut sums);
        sums
    };
    if parts == 1 {
        return of_part(0);
    }
    let mut parts: Vec<_> = (0..parts).into_par_iter().shared_join().map(of_part).collect();
    let mut sums = parts.swap_remove(0);
    parts.iter().for_each(|part| vector::add_scaled(&mut sums, 1.0, part));
    sums
}
