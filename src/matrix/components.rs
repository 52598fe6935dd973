//! Connected components, by a parallel union-find over the comparisons.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::comparisons::Rows;
use crate::parallel::SharedJoin;
use crate::parallel::pages;

const CHUNK: usize = 1 << 14;

/// The comparisons are joined in this many interleaved samples.
const PASSES: usize = 3;

/// Items grouped by component. Components are numbered from 0, largest first, then by lowest id.
pub(crate) struct Components {
    pub of_item: Vec<u32>,
    pub sizes: Vec<usize>,
}

impl Components {
    pub fn new(rows: &Rows) -> Self {
        let forest = Forest::new(rows.items);
        forest.join_rows(rows);
        forest.components()
    }

    /// Each item's id within its component. The order of ids is kept.
    pub fn local_ids(&self) -> Vec<u32> {
        let mut next = vec![0; self.sizes.len()];
        let mut take = |component: u32| {
            next[component as usize] += 1;
            next[component as usize] - 1
        };
        self.of_item.iter().map(|&component| take(component)).collect()
    }

    /// Each component's items, in order.
    pub fn members(&self) -> Vec<Vec<u32>> {
        let mut members: Vec<_> = self.sizes.iter().map(|&size| Vec::with_capacity(size)).collect();
        self.of_item.iter().zip(0..).for_each(|(&component, item)| members[component as usize].push(item));
        members
    }

    /// The numbers of each component's comparisons.
    pub fn group(&self, rows: &Rows) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.sizes.len()];
        for (row, &item) in rows.first.iter().enumerate() {
            groups[self.of_item[item as usize] as usize].push(row);
        }
        groups
    }
}

/// The comparisons `chosen`, with their items renumbered by `new_id` into `0..items`.
pub(crate) fn select(rows: &Rows, chosen: &[usize], items: usize, new_id: impl Fn(u32) -> u32 + Sync) -> Rows {
    fn pick<T: bytemuck::Zeroable + Clone + Send>(chosen: &[usize], value: impl Fn(usize) -> T + Sync) -> Vec<T> {
        if chosen.len() < CHUNK {
            return chosen.iter().map(|&row| value(row)).collect();
        }
        let mut picked = pages::zeroed(chosen.len());
        picked.par_iter_mut().zip(chosen).shared_join().for_each(|(slot, &row)| *slot = value(row));
        picked
    }
    Rows {
        items,
        first: pick(chosen, |row| new_id(rows.first[row])),
        second: pick(chosen, |row| new_id(rows.second[row])),
        margin: pick(chosen, |row| rows.margin[row]),
        weight: rows.weight.as_ref().map(|weight| pick(chosen, |row| weight[row])),
        counts_repeats: rows.counts_repeats,
        drawn: rows.drawn.as_ref().map(|drawn| pick(chosen, |row| drawn[row])),
        neutral: rows.neutral.as_ref().map(|neutral| pick(chosen, |row| neutral[row])),
        day: rows.day.as_ref().map(|day| pick(chosen, |row| day[row])),
        contest: rows.contest.as_ref().map(|contest| pick(chosen, |row| contest[row])),
        covariates: (rows.covariates.iter())
            .map(|covariate| covariate.with_values(pick(chosen, |row| covariate.values[row])))
            .collect(),
        lineups: rows.lineups.as_ref().map(|lineups| lineups.select(chosen.iter().copied(), &new_id)),
        clusters: rows.clusters.as_ref().map(|clusters| clusters.select(chosen)),
        voters: rows.voters.as_ref().map(|voters| voters.select(chosen)),
    }
}

/// Parents only ever decrease, so a root is its tree's lowest id however the threads interleave.
pub(crate) struct Forest {
    parent: Vec<AtomicU32>,
    trees: AtomicUsize,
}

impl Forest {
    pub fn new(items: usize) -> Self {
        Self { parent: (0..items as u32).map(AtomicU32::new).collect(), trees: AtomicUsize::new(items) }
    }

    /// Team-mates are linked as opponents are.
    pub fn join_rows(&self, rows: &Rows) {
        self.join_all(&rows.first, &rows.second);
        for row in rows.lineups.iter().flat_map(|lineups| 0..lineups.len()).take_while(|_| self.trees.load(Relaxed) > 1)
        {
            let joined = rows.players(row).filter(|&(player, _)| self.join(rows.first[row], player)).count();
            self.trees.fetch_sub(joined, Relaxed);
        }
    }

    pub fn join_all(&self, first: &[u32], second: &[u32]) {
        // Most graphs are connected by a small sample of their comparisons, even where the file is sorted.
        for pass in 0..PASSES {
            let join_chunk = |(first, second): (&[u32], &[u32])| {
                if self.trees.load(Relaxed) > 1 {
                    let sampled = (pass..first.len()).step_by(PASSES);
                    self.trees.fetch_sub(sampled.filter(|&k| self.join(first[k], second[k])).count(), Relaxed);
                }
            };
            match first.len() <= CHUNK {
                true => join_chunk((first, second)),
                false => first.par_chunks(CHUNK).zip(second.par_chunks(CHUNK)).shared_join().for_each(join_chunk),
            }
        }
    }

    pub fn root(&self, mut item: u32) -> u32 {
        loop {
            let parent = self.parent[item as usize].load(Relaxed);
            let grandparent = self.parent[parent as usize].load(Relaxed);
            if parent == grandparent {
                return parent;
            }
            // Halving the path. `item` is no root, so no join can write here, and any ancestor will do.
            self.parent[item as usize].store(grandparent, Relaxed);
            item = grandparent;
        }
    }

    /// Whether the two were in different trees.
    #[inline]
    fn join(&self, mut a: u32, mut b: u32) -> bool {
        if self.parent[a as usize].load(Relaxed) == self.parent[b as usize].load(Relaxed) {
            return false;
        }
        loop {
            (a, b) = (self.root(a), self.root(b));
            let (low, high) = (a.min(b), a.max(b));
            if low == high {
                return false;
            }
            if self.parent[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                return true;
            }
        }
    }

    pub fn components(&self) -> Components {
        let items = self.parent.len();
        if self.trees.load(Relaxed) == 1 {
            return Components { of_item: vec![0; items], sizes: vec![items] };
        }
        let mut of_item: Vec<u32> = (0..items as u32).map(|item| self.root(item)).collect();
        let mut by_root = vec![0u32; items];
        of_item.iter().for_each(|&root| by_root[root as usize] += 1);
        let mut roots: Vec<usize> = (0..items).filter(|&item| by_root[item] > 0).collect();
        roots.sort_by_key(|&root| std::cmp::Reverse(by_root[root]));
        let sizes = roots.iter().map(|&root| by_root[root] as usize).collect();
        roots.iter().zip(0..).for_each(|(&root, number)| by_root[root] = number);
        of_item.iter_mut().for_each(|root| *root = by_root[*root as usize]);
        Components { of_item, sizes }
    }
}
