//! The exact factor of a Laplacian whose items meet only those near them in number, as in a chain of versions.
//!
//! Eliminating an item joins its later neighbours with weights w_a w_b / pivot, all within the band. Each pivot is the
//! sum of the weights that are left, as in the GTH algorithm, so nothing is subtracted and no light link is lost.

use crate::matrix::Pattern;
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::pages;
use crate::parallel::vector::{self, inverse_or_zero};
use crate::solver::laplacian::System;

/// For each entry, the most cells of the band and the most multiplications to factor it. Else iterating is cheaper.
const MOST_CELLS: usize = 8;
const MOST_WORK: usize = 250;

pub(super) struct Band {
    /// Where each item's cells start. It has one for each of the next items, up to the last that it is joined to.
    starts: Vec<usize>,
    /// Those items' shares of its pivot.
    shares: Vec<f64>,
    inverse_pivots: Vec<f64>,
}

impl Band {
    /// Factors L + ridge I, which must be whole in this process. There is none if its band is wide.
    pub fn new(system: System) -> Option<Self> {
        let pattern = &system.graph.pattern;
        let starts = layout(pattern)?;
        let mut weights: Vec<f64> = pages::zeroed(starts[pattern.items()]);
        let given = system.weights();
        pattern.pairs().for_each(|(a, b, entry)| {
            weights[starts[b] + (a - b - 1)] += given.map_or(1.0, |weights| weights[entry]);
        });
        let inverse_pivots = with_wide_vectors(
            #[inline(always)]
            || eliminate(&starts, &mut weights, system.prior.ridge),
        );
        Some(Self { starts, shares: weights, inverse_pivots })
    }

    /// Forward and back substitution.
    pub fn solve(&self, rhs: &[f64], x: &mut [f64]) {
        x.copy_from_slice(rhs);
        let shares_of = |item: usize| &self.shares[self.starts[item]..self.starts[item + 1]];
        for item in 0..x.len() {
            let value = x[item];
            vector::add_scaled(&mut x[item + 1..], value, shares_of(item));
        }
        for item in (0..x.len()).rev() {
            let shares = shares_of(item);
            x[item] = x[item] * self.inverse_pivots[item] + vector::dot(shares, &x[item + 1..][..shares.len()]);
        }
    }
}

/// Where each item's cells start, and where the last one's end.
fn layout(pattern: &Pattern) -> Option<Vec<usize>> {
    let most_cells = MOST_CELLS.saturating_mul(pattern.entries());
    // An entry this far from the diagonal needs a whole triangle of cells.
    let tiles = pattern.tiles().filter(|tile| !tile.entries.is_empty());
    let mut distances = tiles.map(|tile| tile.rows.start.saturating_sub(tile.columns.end));
    if distances.any(|distance| distance.saturating_mul(distance) / 2 > most_cells) {
        return None;
    }

    let mut last_opponent = vec![0; pattern.items()];
    pattern.pairs().for_each(|(a, b, _)| last_opponent[b] = a.max(last_opponent[b]));
    let mut starts = vec![0];
    let mut reach = 0;
    let mut work_left = MOST_WORK.saturating_mul(pattern.entries());
    for (item, opponent) in last_opponent.into_iter().enumerate() {
        reach = reach.max(opponent).max(item);
        let width = reach - item;
        work_left = work_left.checked_sub(width.saturating_mul(width) / 2)?;
        starts.push(starts[item] + width);
    }
    (starts[pattern.items()] <= most_cells).then_some(starts)
}

/// Turns each item's `weights` into shares, and returns the inverse pivots.
#[inline(always)]
fn eliminate(starts: &[usize], weights: &mut [f64], ridge: f64) -> Vec<f64> {
    // A ridge links every item to a score of 0.
    let mut ground = vec![ridge; starts.len() - 1];
    let mut inverse_pivots = Vec::with_capacity(ground.len());
    for item in 0..ground.len() {
        let (own, later) = weights[starts[item]..].split_at_mut(starts[item + 1] - starts[item]);
        let grounded = ground[item];
        let inverse = inverse_or_zero(vector::total(own) + grounded);
        inverse_pivots.push(inverse);
        for k in 0..own.len() {
            let neighbour = item + 1 + k;
            let share = own[k] * inverse;
            let links = &mut later[starts[neighbour] - starts[item + 1]..];
            links.iter_mut().zip(&own[k + 1..]).for_each(|(link, weight)| *link += share * weight);
            ground[neighbour] += share * grounded;
            own[k] = share;
        }
    }
    inverse_pivots
}
