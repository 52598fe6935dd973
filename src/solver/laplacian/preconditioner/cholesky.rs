//! An approximate Cholesky factor of a Laplacian, after Kyng and Sachdeva.
//!
//! Eliminating an item would join all its neighbours in a clique. A random tree with the same
//! expectation stands in for it, so the graph never grows. On chains and trees the factor is exact.

use crate::parallel::vector::inverse_or_zero;
use crate::parallel::{Communicator, CounterRng};
use crate::solver::laplacian::System;
use crate::solver::laplacian::roughness::pull;

pub(super) struct Factor {
    pivots: Vec<Pivot>,
    /// Each pivot's neighbours, with their shares of its weight.
    shares: Vec<(u32, f64)>,
}

struct Pivot {
    item: usize,
    inverse: f64,
    shares: std::ops::Range<usize>,
}

/// One end of an edge. An edge in several `copies` draws as many samples, which makes a closer factor.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub other: u32,
    pub copies: u32,
    pub weight: f64,
}

impl Factor {
    /// Factors the block of the items that this process owns; links that leave it stay on the diagonal.
    ///
    /// The local prior is no Laplacian, but the one with weights w (1 / D_a + 1 / D_b) bounds it and stands in for it.
    pub fn of_system(system: System, comm: &dyn Communicator) -> Self {
        let System { graph, prior, .. } = system;
        let pattern = &graph.pattern;
        let share = |degree: f64| pull(prior.local, degree) * inverse_or_zero(degree);
        let local: Vec<f64> = graph.totals.iter().map(|sums| share(sums.weight)).collect();
        let local = comm.gather(&local);
        let owned = comm.owned(pattern.items());
        let mut links = vec![Vec::new(); owned.len()];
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
                    links[item - owned.start].push(Link { other: (other - owned.start) as u32, copies: 1, weight });
                }
            }
        });
        let mut ground = comm.reduce_scatter(leaving);
        ground.iter_mut().for_each(|ground| *ground += prior.ridge);
        Self::new(links, ground, 1)
    }

    /// Factors the Laplacian of `links` plus the diagonal `ground`, lowest degree first.
    pub fn new(mut links: Vec<Vec<Link>>, mut ground: Vec<f64>, most_copies: u32) -> Self {
        let len = links.len();
        let mut degree: Vec<usize> = links.iter().map(Vec::len).collect();
        let mut queue = Queue::default();
        (0..len).rev().for_each(|item| queue.push(degree[item], item));
        let mut gone = vec![false; len];
        let mut places = vec![0; len];
        let mut factor = Self { pivots: Vec::with_capacity(len), shares: Vec::new() };
        let mut star = Vec::new();
        let mut running = Vec::new();

        while let Some((queued_degree, item)) = queue.pop() {
            if gone[item] || queued_degree < degree[item] {
                if !gone[item] {
                    queue.push(degree[item], item);
                }
                continue;
            }
            gone[item] = true;
            star.clear();
            for link in std::mem::take(&mut links[item]).into_iter().filter(|link| !gone[link.other as usize]) {
                degree[link.other as usize] -= 1;
                merge(&mut star, &mut places, link, most_copies);
            }
            star.sort_unstable_by_key(|link| (link.weight.to_bits(), link.other));
            running.clear();
            running.extend(star.iter().scan(0.0, |sum, link| {
                *sum += link.weight;
                Some(*sum)
            }));
            let linked = running.last().copied().unwrap_or(0.0);
            let inverse = inverse_or_zero(linked + ground[item]);

            // Each neighbour is joined to heavier ones, drawn by their weights.
            let rng = CounterRng::new(item as u64);
            for (k, &Link { other, copies, weight }) in star.iter().enumerate() {
                ground[other as usize] += weight * inverse * ground[item];
                let choices = star.len() - 1 - k;
                let heavier = linked - running[k];
                let mut join = |partner: u32, copies: u32, weight: f64| {
                    for (from, to) in [(other, partner), (partner, other)] {
                        links[from as usize].push(Link { other: to, copies, weight });
                        degree[from as usize] += 1;
                    }
                };
                if choices <= copies as usize {
                    for partner in &star[k + 1..] {
                        join(partner.other, copies / choices as u32, weight * partner.weight * inverse);
                    }
                    continue;
                }
                let offset = rng.uniform(k as u64);
                for copy in 0..copies {
                    let draw = running[k] + (f64::from(copy) + offset) / f64::from(copies) * heavier;
                    let partner = running.partition_point(|&sum| sum <= draw).clamp(k + 1, star.len() - 1);
                    join(star[partner].other, 1, weight / f64::from(copies) * heavier * inverse);
                }
            }
            star.iter().for_each(|link| queue.push(degree[link.other as usize], link.other as usize));
            let first = factor.shares.len();
            factor.shares.extend(star.iter().map(|link| (link.other, link.weight * inverse)));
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

/// Adds `link` to the one in `star` that has the same end, or appends it. `places` remembers where each end was put.
fn merge(star: &mut Vec<Link>, places: &mut [u32], link: Link, most_copies: u32) {
    let place = &mut places[link.other as usize];
    match star.get_mut(*place as usize).filter(|known| known.other == link.other) {
        Some(known) => {
            known.weight += link.weight;
            known.copies = most_copies.min(known.copies + link.copies);
        }
        None => {
            *place = star.len() as u32;
            star.push(link);
        }
    }
}
