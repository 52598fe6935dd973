//! Products with the Hermitian matrix whose entry is exp(i angle), for a margin's angle. A complex number is `[re, im]`.
//!
//! The entries are found anew in each product. Keeping them would take more memory than all else, and as long to read.

use std::cell::Cell;
use std::ops::Range;

use super::cuts::split_index;
use super::pattern::{Pattern, Tile};
use super::sweep::Endpoints;
use super::traversal::{LINE, for_lines};
use crate::parallel::cpu::{prefetch, with_wide_vectors};
use crate::parallel::{pages, vector};

type Complex = [f64; 2];

/// An item's entries of x and of y.
type State = [Complex; 2];

/// How many entries ahead states are requested. Twice as large as a real product's, they outgrow the caches.
const STATES_AHEAD: usize = 24;

/// A matrix with a zero diagonal, with the room that its products need.
pub(crate) struct HermitianProduct<'a> {
    pattern: &'a Pattern,
    /// For the entries below the diagonal. Those above are their conjugates.
    margins: &'a [f64],
    radians_per_margin: f64,
    states: Vec<State>,
}

impl<'a> HermitianProduct<'a> {
    /// No angle may be larger than a right one.
    pub fn new(pattern: &'a Pattern, margins: &'a [f64], radians_per_margin: f64) -> Self {
        Self { pattern, margins, radians_per_margin, states: pages::zeroed(pattern.items()) }
    }

    /// Sets `y` to diag(`scale`) A diag(`scale`) x, and runs `step` on each block of it while that is in cache.
    /// The vectors have two numbers an item. Returns the sums of what `step` returns.
    pub fn apply_then<const SUMS: usize>(
        &mut self,
        scale: &[f64],
        x: &[f64],
        y: &mut [f64],
        step: impl Fn(Range<usize>, &mut [f64]) -> [f64; SUMS] + Sync,
    ) -> [f64; SUMS] {
        let x: &[Complex] = x.as_chunks().0;
        vector::for_blocks(&mut self.states, |range, states| {
            for ((state, x), scale) in states.iter_mut().zip(&x[range.clone()]).zip(&scale[range]) {
                *state = [x.map(|part| scale * part), [0.0; 2]];
            }
        });
        let (margins, radians_per_margin) = (self.margins, self.radians_per_margin);
        self.pattern.sweep(&mut self.states, |tile, endpoints| {
            with_wide_vectors(
                #[inline(always)]
                move || multiply_tile(tile, &margins[tile.entries.clone()], radians_per_margin, endpoints),
            );
        });
        vector::update([y], |range, [y]| {
            let items = range.start / 2..range.end / 2;
            let sums = self.states[items.clone()].iter().zip(&scale[items]);
            for (y, (state, scale)) in y.as_chunks_mut().0.iter_mut().zip(sums) {
                *y = state[1].map(|part| scale * part);
            }
            step(range, y)
        })
    }
}

/// `y += A x`, where A is one tile and its mirror image.
#[inline(always)]
fn multiply_tile(tile: &Tile, margins: &[f64], radians_per_margin: f64, Endpoints { rows, columns }: Endpoints<State>) {
    assert!(rows.len() == tile.rows.len() && columns.len() == tile.columns.len());
    // SAFETY: the tiler checked every column, and stored rows and columns relative to their tile.
    let states = |(row, column): (usize, usize)| unsafe { [rows.get_unchecked(row), columns.get_unchecked(column)] };
    let index = tile.index;
    let done = for_lines(
        index,
        Some(margins),
        tile.entries_ahead::<State>(),
        #[inline(always)]
        |number, line, margins| {
            let later = index.get(number * LINE + STATES_AHEAD..).and_then(<[u32]>::first_chunk).unwrap_or(line);
            let (mut cos, mut sin) = ([0.0; LINE], [0.0; LINE]);
            for k in 0..LINE {
                [cos[k], sin[k]] = phase(radians_per_margin * margins[k]);
            }
            for k in (0..LINE).step_by(2) {
                // Neighbours mostly share their row's cache line.
                prefetch(states(split_index(later[k]))[0]);
                prefetch(states(split_index(later[k]))[1]);
                prefetch(states(split_index(later[k + 1]))[1]);
                let [one, next] = [line[k], line[k + 1]].map(split_index).map(states);
                add(one[0], one[1], [cos[k], sin[k]]);
                add(next[0], next[1], [cos[k + 1], sin[k + 1]]);
            }
        },
    );
    for (&index, margin) in index.iter().zip(margins).skip(done) {
        let [row, column] = states(split_index(index));
        add(row, column, phase(radians_per_margin * margin));
    }
}

/// exp(i angle) by Padé's approximant (p + iq) / (p - iq) of degree 9, which is exact to rounding up to a right angle.
/// Unlike a library call, it vectorizes.
#[inline(always)]
fn phase(angle: f64) -> Complex {
    let square = angle * angle;
    let p =
        (((90.0 * square - 110_880.0) * square + 30_270_240.0) * square - 2_075_673_600.0) * square + 17_643_225_600.0;
    let q = ((((square - 3960.0) * square + 2_162_160.0) * square - 302_702_400.0) * square + 8_821_612_800.0) * angle;
    let factor = 2.0 * q / (p * p + q * q);
    [1.0 - factor * q, factor * p]
}

/// Adds the entry times the column's x to the row's y, and its conjugate times the row's x to the column's y.
#[inline(always)]
fn add(row: &Cell<State>, column: &Cell<State>, [re, im]: Complex) {
    let [row_x, row_y] = row.as_array_of_cells();
    let [column_x, column_y] = column.as_array_of_cells();
    let (a, b) = (row_x.get(), column_x.get());
    row_y.update(|y| [y[0] + (re * b[0] - im * b[1]), y[1] + (re * b[1] + im * b[0])]);
    column_y.update(|y| [y[0] + (re * a[0] + im * a[1]), y[1] + (re * a[1] - im * a[0])]);
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn phases_match_the_library_over_their_whole_range() {
        for step in -1000..=1000 {
            let angle = FRAC_PI_2 * f64::from(step) / 1000.0;
            let [cos, sin] = phase(angle);
            assert!((cos - angle.cos()).abs() < 5e-16 && (sin - angle.sin()).abs() < 5e-16, "{angle}");
        }
    }
}
