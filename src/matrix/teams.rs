//! Sweeps over games between teams. Such a row touches all of its players, so it has no place on the tiles.

use std::ops::Range;

use rayon::prelude::*;

use crate::comparisons::{Rows, Term};
use crate::parallel::SharedJoin;
use crate::parallel::vector;

/// The rows are cut into at most this many parts, each with sums of its own. The data alone decides how many, so
/// that threads change no bit.
const MOST_PARTS: usize = 16;

/// A part has enough players to be worth a task, and several for each sum that it must clear and add up.
const PLAYERS_A_PART: usize = 1 << 16;
const PLAYERS_A_SUM: usize = 4;

/// The matrix X with a row for each game: 1 for each player of the first side, and -1 for each of the second.
pub(crate) struct Teams<'a> {
    pub rows: &'a Rows,
    pub terms: Vec<Term>,
    /// Whether X maps a constant to 0.
    pub are_even: bool,
    pub players_a_side: f64,
    rows_a_part: usize,
}

impl<'a> Teams<'a> {
    /// `None` for pairs.
    pub fn new(rows: &'a Rows, terms: Vec<Term>) -> Option<Self> {
        let lineups = rows.lineups.as_ref()?;
        let players = lineups.players.len();
        let parts = (players / PLAYERS_A_PART.max(PLAYERS_A_SUM * rows.items)).clamp(1, MOST_PARTS);
        let players_a_side = players as f64 / (2 * rows.len()) as f64;
        Some(Self {
            rows,
            terms,
            are_even: lineups.are_even(),
            players_a_side,
            rows_a_part: rows.len().div_ceil(parts),
        })
    }

    pub fn gap(&self, scores: &[f64], effects: &[f64], row: usize) -> f64 {
        let edges = self.terms.iter().zip(effects).map(|(term, effect)| effect * self.rows.value(term, row));
        edges.fold(self.rows.lead(scores, row), |gap, edge| gap + edge)
    }

    /// For each item, the sums over its games of `terms(row)`, which count with `signs` on the second side.
    #[inline]
    pub fn sums<const SUMS: usize>(
        &self,
        signs: [f64; SUMS],
        terms: impl Fn(usize) -> [f64; SUMS] + Sync,
    ) -> Vec<[f64; SUMS]> {
        let lineups = self.rows.lineups.as_ref().expect("teams have lineups");
        let of_part = |rows: Range<usize>| {
            let mut sums = vec![[0.0; SUMS]; self.rows.items];
            for row in rows {
                let for_first = terms(row);
                let for_second: [f64; SUMS] = std::array::from_fn(|lane| signs[lane] * for_first[lane]);
                for (side, terms) in lineups.sides(row).into_iter().zip([for_first, for_second]) {
                    side.iter().for_each(|&player| add(&mut sums[player as usize], terms));
                }
            }
            sums
        };
        let starts = (0..self.rows.len()).into_par_iter().step_by(self.rows_a_part).shared_join();
        let mut parts: Vec<_> =
            starts.map(|start| of_part(start..self.rows.len().min(start + self.rows_a_part))).collect();
        let mut sums = parts.remove(0);
        vector::map_in_place(&mut sums, |item, mut sum| {
            parts.iter().for_each(|part| add(&mut sum, part[item]));
            sum
        });
        sums
    }

    /// X' y, where `value(row)` is y.
    #[inline]
    pub fn net_sums(&self, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        self.sums([-1.0], |row| [value(row)]).into_flattened()
    }

    pub fn largest(&self, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        (0..self.rows.len())
            .into_par_iter()
            .with_min_len(self.rows_a_part)
            .shared_join()
            .map(&value)
            .reduce(|| 0.0, f64::max)
    }
}

#[inline(always)]
fn add<const SUMS: usize>(sums: &mut [f64; SUMS], terms: [f64; SUMS]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
