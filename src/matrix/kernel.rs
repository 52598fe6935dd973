//! The inner loops over a tile, the product's above all: each stored entry is used for its row and for its column.
//!
//! All variants add in the same order, without fused multiply-adds, so every processor gives the same bits.

use std::cell::Cell;

use super::cuts::split_index;
use super::excess::{Excess, Heavier};
use super::pattern::Tile;
use super::sweep::Endpoints;
use super::traversal::{Ahead, LINE, for_entries, for_lines};
use crate::parallel::cpu::with_wide_vectors;

/// An item's entries of x and of y. Side by side, they cost one cache line.
pub(super) type State = [f64; 2];

/// The values in a pattern, and what their mirror image above the diagonal is.
#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Antisymmetric(&'a [f64]),
    Symmetric(&'a [f64]),
    Ones,
    /// Symmetric, and 1 but for these.
    OnesAnd(&'a Excess),
}

/// From this many entries a row, waiting for the row's sum to go through memory costs more than a branch.
const LONG_RUN: usize = 12;

/// `y += A x`, where A is one tile and its mirror image.
pub(super) fn multiply_tile(tile: &Tile, values: Values, endpoints: Endpoints<State>) {
    assert!(endpoints.rows.len() == tile.rows.len() && endpoints.columns.len() == tile.columns.len());
    with_wide_vectors(
        #[inline(always)]
        move || match values {
            Values::Antisymmetric(values) => multiply(tile, Some(&values[tile.entries.clone()]), -1.0, endpoints),
            Values::Symmetric(values) => multiply(tile, Some(&values[tile.entries.clone()]), 1.0, endpoints),
            Values::Ones | Values::OnesAnd(_) => multiply(tile, None, 1.0, endpoints),
        },
    );
    if let Values::OnesAnd(excess) = values {
        let Heavier { index, excess } = excess.in_tile(tile);
        plain(index, Some(excess), 1.0, endpoints);
    }
}

#[inline(always)]
fn multiply(tile: &Tile, values: Option<&[f64]>, sign: f64, endpoints: Endpoints<State>) {
    // SAFETY: the tiler checked every column, and stored rows and columns relative to their tile.
    // `endpoints` has a state for each of its rows and columns.
    unsafe {
        match tile.index.len() >= LONG_RUN * tile.rows.len() {
            true => by_runs(tile.index, values, sign, endpoints, tile.entries_ahead()),
            false => by_entries(tile.index, values, sign, endpoints, tile.ahead(endpoints.rows, endpoints.columns)),
        }
    }
}

/// The safe twin of the other two.
#[inline(always)]
fn plain(index: &[u32], values: Option<&[f64]>, sign: f64, endpoints: Endpoints<State>) {
    for (k, (row, column)) in index.iter().copied().map(split_index).enumerate() {
        let (value, [row, column]) =
            (values.map_or(1.0, |values| values[k]), [&endpoints.rows[row], &endpoints.columns[column]]);
        row.update(|[x, y]| [x, y + value * column.get()[0]]);
        column.update(|[x, y]| [x, y + sign * (value * row.get()[0])]);
    }
}

/// The state that the low half of an index stands for.
#[inline(always)]
fn address(states: &[Cell<State>], index: u32) -> *mut State {
    states.as_ptr().cast::<f64>().wrapping_add(index as u16 as usize).cast_mut().cast()
}

/// # Safety
/// Each index must be made by `join_index`, of a row and a column that `endpoints` has.
#[inline(always)]
unsafe fn by_entries(
    index: &[u32],
    values: Option<&[f64]>,
    sign: f64,
    endpoints: Endpoints<State>,
    ahead: Ahead<State>,
) {
    for_entries(
        index,
        values,
        ahead,
        #[inline(always)]
        move |_, index, value| {
            // SAFETY: the caller vouches for the indices, and cells may be written through their pointers.
            unsafe {
                let row = address(endpoints.rows, index >> 16);
                let column = address(endpoints.columns, index);
                let for_row = value * (*column)[0];
                let for_column = value * (*row)[0];
                (*row)[1] += for_row;
                (*column)[1] += sign * for_column;
            }
        },
    );
}

/// Keeps the current row's state in registers. No column is its own row, so nothing else changes it meanwhile.
///
/// # Safety
/// As for [`by_entries`].
#[inline(always)]
unsafe fn by_runs(index: &[u32], values: Option<&[f64]>, sign: f64, endpoints: Endpoints<State>, ahead: Ahead<State>) {
    let Some(&(mut current)) = index.first() else { return };
    let row = |index: u32| &endpoints.rows[split_index(index).0];
    let [mut x, mut y] = row(current).get();
    let done = for_lines(
        index,
        values,
        ahead,
        #[inline(always)]
        |_, line, values| {
            for (&index, value) in line.iter().zip(values) {
                if index ^ current > 0xffff {
                    row(current).set([x, y]);
                    (current, [x, y]) = (index, row(index).get());
                }
                // SAFETY: the caller vouches for the column, and cells may be written through their pointers.
                unsafe {
                    let column = address(endpoints.columns, index);
                    y += value * (*column)[0];
                    (*column)[1] += sign * (value * x);
                }
            }
        },
    );
    row(current).set([x, y]);
    plain(&index[done..], values.map(|values| &values[done..]), sign, endpoints);
}

/// Sets the start of `gaps` to x_a - x_b for each entry of a tile. The `margins` to come are requested on the way.
#[inline(always)]
pub(super) fn fill_gaps(tile: &Tile, margins: &[f64], x: &[f64], gaps: &mut [f64]) {
    let high = &x[tile.rows.clone()];
    let low = &x[tile.columns.clone()];
    // SAFETY: the tiler checked every column, and stored rows and columns relative to their tile.
    let gap = move |(row, column): (usize, usize)| unsafe { high.get_unchecked(row) - low.get_unchecked(column) };
    let (lines, _) = gaps[..tile.index.len()].as_chunks_mut::<LINE>();
    let done = for_lines(tile.index, Some(margins), tile.ahead::<f64>(high, low), move |number, line, _| {
        lines[number] = line.map(|index| gap(split_index(index)));
    });
    (done..tile.index.len()).for_each(|k| gaps[k] = gap(split_index(tile.index[k])));
}

/// The sum of w (x_a - x_b)^2 over one tile. Absent weights are ones.
pub(super) fn squared_gaps(tile: &Tile, weight: Option<&[f64]>, x: &[f64]) -> f64 {
    let (high, low) = (&x[tile.rows.clone()], &x[tile.columns.clone()]);
    let mut lanes = [0.0; 4];
    let mut add = |k: usize, index: u32, weight: f64| {
        let (row, column) = split_index(index);
        // SAFETY: the tiler checked every column, and stored rows and columns relative to their tile.
        lanes[k % 4] += weight * unsafe { high.get_unchecked(row) - low.get_unchecked(column) }.powi(2);
    };
    let done = with_wide_vectors(
        #[inline(always)]
        || {
            for_lines(tile.index, weight, tile.ahead::<f64>(high, low), |_, line, weight| {
                (0..LINE).for_each(|k| add(k, line[k], weight[k]))
            })
        },
    );
    (done..tile.index.len()).for_each(|k| add(k, tile.index[k], weight.map_or(1.0, |weight| weight[k])));
    lanes.iter().sum()
}

/// Adds each entry's abs(y), w, w y and w y^2 to both of its items. Absent weights are ones.
pub(super) fn add_totals(tile: &Tile, margin: &[f64], weight: Option<&[f64]>, endpoints: Endpoints<[f64; 4]>) {
    assert!(endpoints.rows.len() == tile.rows.len() && endpoints.columns.len() == tile.columns.len());
    let add = move |index: u32, y: f64, w: f64| {
        let (row, column) = split_index(index);
        // SAFETY: the tiler checked every column, and stored rows and columns relative to their tile.
        let ends = unsafe { [endpoints.rows.get_unchecked(row), endpoints.columns.get_unchecked(column)] };
        let terms = [y.abs(), w, w * y, w * y * y];
        ends[0].update(|sums| std::array::from_fn(|k| sums[k] + terms[k]));
        ends[1].update(|sums| std::array::from_fn(|k| sums[k] + [1.0, 1.0, -1.0, 1.0][k] * terms[k]));
    };
    let ahead = tile.ahead::<[f64; 4]>(endpoints.rows, endpoints.columns);
    with_wide_vectors(
        #[inline(always)]
        move || match weight {
            Some(weight) => for_entries(
                tile.index,
                Some(margin),
                ahead,
                #[inline(always)]
                move |k, index, y| add(index, y, weight[k]),
            ),
            None => for_entries(
                tile.index,
                Some(margin),
                ahead,
                #[inline(always)]
                move |_, index, y| add(index, y, 1.0),
            ),
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::cuts::join_index;
    use crate::parallel::CounterRng;

    type Kernel = unsafe fn(&[u32], Option<&[f64]>, f64, Endpoints<State>, Ahead<State>);

    const ITEMS: u32 = 50;

    #[test]
    fn each_kernel_gives_the_bits_of_its_twin_for_every_length() {
        let noise = CounterRng::new(1);
        for len in (0..70).chain([1000]) {
            let pair = |k: u64| {
                let row = 1 + noise.bits(k / 5) as u32 % (ITEMS - 1);
                join_index(row, noise.fork(1).bits(k) as u32 % row)
            };
            let (index, values): (Vec<_>, Vec<_>) = (0..len).map(|k| (pair(k), noise.fork(2).normal(k))).unzip();
            for (values, sign) in [(Some(&values[..]), -1.0), (Some(&values[..]), 1.0), (None, 1.0)] {
                // Off the diagonal, the columns' states follow the rows'.
                for first_column in [0, ITEMS as usize] {
                    let run = |kernel: Kernel| {
                        let states: Vec<_> =
                            (0..2 * ITEMS).map(|i| Cell::new([noise.fork(3).normal(i.into()), 1.0])).collect();
                        let endpoints = Endpoints { rows: &states, columns: &states[first_column..] };
                        // SAFETY: rows and columns are below `ITEMS`.
                        unsafe { kernel(&index, values, sign, endpoints, Ahead::NONE) };
                        states
                    };
                    for kernel in [by_entries as Kernel, by_runs] {
                        assert_eq!(
                            run(kernel),
                            run(|index, values, sign, endpoints, _| plain(index, values, sign, endpoints))
                        );
                    }
                }
            }
        }
    }
}
