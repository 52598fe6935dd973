//! An approximate Cholesky factor of a Laplacian, after Kyng and Sachdeva.
//!
//! Eliminating an item would join all its neighbours in a clique. A random tree with the same
//! expectation stands in for it, so the graph never grows. On chains and trees the factor is exact.

use super::system::System;
use crate::parallel::vector::inverse_or_zero;
use crate::parallel::{Communicator, CounterRng};

pub(crate) struct Factor {
    pivots: Vec<Pivot>,
    /// Each pivot's neighbours, with their shares of its weight.
    shares: Vec<(u32, f64)>,
}

struct Pivot {
    item: usize,
    inverse: f64,
    shares: std::ops::Range<usize>,
}

impl Factor {
    /// Factors the block of the items that this process owns; links that leave it stay on the diagonal.
    ///
    /// The local prior is no Laplacian, but the one with weights w (1 / D_a + 1 / D_b) bounds it and stands in for it.
    pub fn new(system: System, comm: &dyn Communicator) -> Self {
        let System { graph, prior, .. } = system;
        let pattern = &graph.pattern;
        let local: Vec<f64> = graph.totals.iter().map(|sums| prior.local * inverse_or_zero(sums.weight)).collect();
        let local = comm.gather(&local);
        let owned = comm.owned(pattern.items());
        let len = owned.len();
        let mut links: Vec<Vec<(u32, f64)>> = vec![Vec::new(); len];
        let mut leaving = vec![0.0; pattern.items()];
        pattern.pairs().for_each(|(a, b, entry)| {
            let mut weight = system.weights().map_or(1.0, |weight| weight[entry]);
            if prior.local > 0.0 {
                weight += graph.weight_of(entry) * (local[a] + local[b]);
            }
            for (item, other) in [(a, b), (b, a)] {
                if !(owned.contains(&a) && owned.contains(&b)) {
                    leaving[item] += weight;
                } else if weight > 0.0 {
                    links[item - owned.start].push(((other - owned.start) as u32, weight));
                }
            }
        });
        let mut ground = comm.reduce_scatter(leaving);
        ground.iter_mut().for_each(|ground| *ground += prior.ridge);
        let mut degree: Vec<usize> = links.iter().map(Vec::len).collect();
        let mut queue = Queue::default();
        (0..len).rev().for_each(|item| queue.push(degree[item], item));
        let mut gone = vec![false; len];
        let mut factor = Self { pivots: Vec::with_capacity(len), shares: Vec::new() };
        let mut running = Vec::new();

        while let Some((queued_degree, item)) = queue.pop() {
            if gone[item] || queued_degree < degree[item] {
                if !gone[item] {
                    queue.push(degree[item], item);
                }
                continue;
            }
            gone[item] = true;
            let mut star = std::mem::take(&mut links[item]);
            star.retain(|&(other, _)| !gone[other as usize]);
            star.iter().for_each(|&(other, _)| degree[other as usize] = degree[other as usize].saturating_sub(1));
            merge_lightest_first(&mut star);
            running.clear();
            running.extend(star.iter().scan(0.0, |sum, &(_, weight)| {
                *sum += weight;
                Some(*sum)
            }));
            let linked = running.last().copied().unwrap_or(0.0);
            let inverse = inverse_or_zero(linked + ground[item]);

            let rng = CounterRng::new(item as u64);
            for (k, &(other, weight)) in star.iter().enumerate() {
                ground[other as usize] += weight * inverse * ground[item];
                if k + 1 < star.len() {
                    let heavier = linked - running[k];
                    let draw = running[k] + rng.uniform(k as u64) * heavier;
                    let partner = star[running.partition_point(|&sum| sum <= draw).clamp(k + 1, star.len() - 1)].0;
                    for (from, to) in [(other, partner), (partner, other)] {
                        links[from as usize].push((to, weight * heavier * inverse));
                        degree[from as usize] += 1;
                    }
                }
            }
            star.iter().for_each(|&(other, _)| queue.push(degree[other as usize], other as usize));
            let first = factor.shares.len();
            factor.shares.extend(star.iter().map(|&(other, weight)| (other, weight * inverse)));
            factor.pivots.push(Pivot { item, inverse, shares: first..factor.shares.len() });
        }
        factor
    }

    /// Forward and back substitution.
    pub fn solve(&self, rhs: &[f64], x: &mut [f64]) {
        x.copy_from_slice(rhs);
        for pivot in &self.pivots {
            let value = x[pivot.item];
            self.shares[pivot.shares.clone()].iter().for_each(|&(other, share)| x[other as usize] += share * value);
        }
        for pivot in self.pivots.iter().rev() {
            let later: f64 =
                self.shares[pivot.shares.clone()].iter().map(|&(other, share)| share * x[other as usize]).sum();
            x[pivot.item] = x[pivot.item] * pivot.inverse + later;
        }
    }
}

/// Items by degree, lowest first. Among equals the latest comes first, which keeps the work local.
#[derive(Default)]
struct Queue {
    by_degree: Vec<Vec<u32>>,
    lowest: usize,
}

impl Queue {
    fn push(&mut self, degree: usize, item: usize) {
        if degree >= self.by_degree.len() {
            self.by_degree.resize(degree + 1, Vec::new());
        }
        self.by_degree[degree].push(item as u32);
        self.lowest = self.lowest.min(degree);
    }

    fn pop(&mut self) -> Option<(usize, usize)> {
        loop {
            match self.by_degree.get_mut(self.lowest)?.pop() {
                Some(item) => return Some((self.lowest, item as usize)),
                None => self.lowest += 1,
            }
        }
    }
}

fn merge_lightest_first(star: &mut Vec<(u32, f64)>) {
    star.sort_by_key(|&(other, _)| other);
    star.dedup_by(|repeat, kept| {
        let same = repeat.0 == kept.0;
        if same {
            kept.1 += repeat.1;
        }
        same
    });
    star.sort_by(|a, b| a.1.total_cmp(&b.1));
}
