//! The inner loops over a tile, the product's above all: each stored entry is used for its row and for its column.
//!
//! All variants add in the same order, without fused multiply-adds, so every processor gives the same bits.

use std::cell::Cell;

use super::cuts::{SMALL_GROUP_BITS, split_index};
use super::pattern::Tile;
use super::sweep::Endpoints;
use crate::parallel::cpu::{prefetch, prefetch_once, with_wide_vectors};

/// An item's entries of x and of y. Side by side, they cost one cache line.
pub(super) type State = [f64; 2];

/// The values in a pattern, and what their mirror image above the diagonal is.
#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Antisymmetric(&'a [f64]),
    Symmetric(&'a [f64]),
    Ones,
}

/// The indices in one cache line.
const LINE: usize = 16;

/// How many entries ahead the matrix is requested.
const MATRIX_AHEAD: usize = 256;

/// How many lines of indices ahead states are requested.
const STATES_AHEAD: usize = 2;

/// From this many entries a row, waiting for the row's sum to go through memory costs more than a branch.
const LONG_RUN: usize = 12;

/// `y += A x`, where A is one tile and its mirror image.
pub(super) fn multiply_tile(tile: &Tile, values: Values, endpoints: Endpoints<State>) {
    assert!(endpoints.rows.len() == tile.rows.len() && endpoints.columns.len() == tile.columns.len());
    with_wide_vectors(
        #[inline(always)]
        || match values {
            Values::Antisymmetric(values) => multiply(tile, Some(&values[tile.entries.clone()]), -1.0, &endpoints),
            Values::Symmetric(values) => multiply(tile, Some(&values[tile.entries.clone()]), 1.0, &endpoints),
            Values::Ones => multiply(tile, None, 1.0, &endpoints),
        },
    );
}

#[inline(always)]
fn multiply(tile: &Tile, values: Option<&[f64]>, sign: f64, endpoints: &Endpoints<State>) {
    // SAFETY: the tiler checked every column, and stored rows and columns relative to their tile.
    // `ends` has a state for each of its rows and columns.
    unsafe {
        match tile.index.len() >= LONG_RUN * tile.rows.len() {
            true => by_runs(tile.index, values, sign, endpoints),
            false => {
                by_entries(tile.index, values, sign, endpoints, Ahead::of(tile, endpoints.rows, endpoints.columns))
            }
        }
    }
}

/// The safe twin of the other two.
#[inline(always)]
fn plain(index: &[u32], values: Option<&[f64]>, sign: f64, endpoints: &Endpoints<State>) {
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

/// Where the states of a tile's rows and columns are, if the level 1 cache cannot hold them.
struct Ahead<S>(Option<[*const S; 2]>);

impl<S> Ahead<S> {
    const NONE: Self = Self(None);

    fn of(tile: &Tile, rows: &[S], columns: &[S]) -> Self {
        Self((tile.columns.len() > 1 << SMALL_GROUP_BITS).then_some([rows.as_ptr(), columns.as_ptr()]))
    }
}

/// Calls `work` on each whole line of entries, and returns where the rest starts.
#[inline(always)]
fn for_lines<S>(
    index: &[u32],
    values: Option<&[f64]>,
    ahead: Ahead<S>,
    mut work: impl FnMut(usize, &[u32; LINE], &[f64; LINE]),
) -> usize {
    let (lines, values) = (index.as_chunks::<LINE>().0, values.map(|values| values.as_chunks::<LINE>().0));
    for (number, line) in lines.iter().enumerate() {
        prefetch_once(line.as_ptr().wrapping_add(MATRIX_AHEAD));
        if let Some([rows, columns]) = ahead.0
            && let Some(later) = lines.get(number + STATES_AHEAD)
        {
            later.iter().for_each(|&index| prefetch(columns.wrapping_add(split_index(index).1)));
            later.iter().step_by(2).for_each(|&index| prefetch(rows.wrapping_add(split_index(index).0)));
        }
        let values = values.map_or(&[1.0; LINE], |values| {
            prefetch_once(values[number].as_ptr().wrapping_add(MATRIX_AHEAD));
            prefetch_once(values[number].as_ptr().wrapping_add(MATRIX_AHEAD + LINE / 2));
            &values[number]
        });
        work(number, line, values);
    }
    lines.len() * LINE
}

/// # Safety
/// Each index must be made by `join_index`, of a row below `ends.rows.len()` and a column below `ends.columns.len()`.
#[inline(always)]
unsafe fn by_entries(
    index: &[u32],
    values: Option<&[f64]>,
    sign: f64,
    endpoints: &Endpoints<State>,
    ahead: Ahead<Cell<State>>,
) {
    let lines = index.as_chunks::<LINE>().0;
    // Two entries share one load of their indices. Made before the stores that precede its use, it need not wait.
    let two = |line: &[u32; LINE], k: usize| u64::from(line[2 * k]) | u64::from(line[2 * k + 1]) << 32;
    let mut coming = lines.first().map_or([0; 2], |line| [two(line, 0), two(line, 1)]);
    let done = for_lines(
        index,
        values,
        ahead,
        #[inline(always)]
        |number, line, values| {
            let next = lines.get(number + 1).unwrap_or(line);
            for (k, values) in values.as_chunks::<2>().0.iter().enumerate() {
                let pair = coming[0];
                coming = [coming[1], if k + 2 < LINE / 2 { two(line, k + 2) } else { two(next, k + 2 - LINE / 2) }];
                for (index, &value) in [pair as u32, (pair >> 32) as u32].into_iter().zip(values) {
                    // SAFETY: the caller vouches for the indices, and cells may be written through their pointers.
                    unsafe {
                        let (row, column) = (address(endpoints.rows, index >> 16), address(endpoints.columns, index));
                        let (for_row, for_column) = (value * (*column)[0], value * (*row)[0]);
                        (*row)[1] += for_row;
                        (*column)[1] += sign * for_column;
                    }
                }
            }
        },
    );
    plain(&index[done..], values.map(|values| &values[done..]), sign, endpoints);
}

/// Keeps the current row's state in registers. No column is its own row, so nothing else changes it meanwhile.
///
/// # Safety
/// As for [`by_entries`].
#[inline(always)]
unsafe fn by_runs(index: &[u32], values: Option<&[f64]>, sign: f64, endpoints: &Endpoints<State>) {
    let Some(&(mut current)) = index.first() else { return };
    let row = |index: u32| &endpoints.rows[split_index(index).0];
    let [mut x, mut y] = row(current).get();
    let done = for_lines(
        index,
        values,
        Ahead::<State>::NONE,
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
            for_lines(tile.index, weight, Ahead::of(tile, high, low), |_, line, weight| {
                (0..LINE).for_each(|k| add(k, line[k], weight[k]))
            })
        },
    );
    (done..tile.index.len()).for_each(|k| add(k, tile.index[k], weight.map_or(1.0, |weight| weight[k])));
    lanes.iter().sum()
}

/// Adds each entry's abs(y), w, w y and w y^2 to both of its items. Absent weights are ones.
pub(super) fn add_totals(tile: &Tile, margin: &[f64], weight: Option<&[f64]>, endpoints: Endpoints<[f64; 4]>) {
    let add = |index: u32, y: f64, w: f64| {
        endpoints.add(split_index(index), [y.abs(), w, w * y, w * y * y], [1.0, 1.0, -1.0, 1.0])
    };
    let done = with_wide_vectors(
        #[inline(always)]
        || {
            for_lines(
                tile.index,
                Some(margin),
                Ahead::of(tile, endpoints.rows, endpoints.columns),
                #[inline(always)]
                |number, line, margin| match weight {
                    Some(weight) => {
                        (0..LINE).zip(&weight[number * LINE..]).for_each(|(k, &w)| add(line[k], margin[k], w))
                    }
                    None => (0..LINE).for_each(|k| add(line[k], margin[k], 1.0)),
                },
            )
        },
    );
    (done..tile.index.len()).for_each(|k| add(tile.index[k], margin[k], weight.map_or(1.0, |weight| weight[k])));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::cuts::join_index;
    use crate::parallel::CounterRng;

    type Kernel = unsafe fn(&[u32], Option<&[f64]>, f64, &Endpoints<State>);

    const ITEMS: u32 = 50;

    unsafe fn by_entries_alone(index: &[u32], values: Option<&[f64]>, sign: f64, endpoints: &Endpoints<State>) {
        // SAFETY: the caller vouches for the indices.
        unsafe { by_entries(index, values, sign, endpoints, Ahead::NONE) }
    }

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
                        unsafe { kernel(&index, values, sign, &endpoints) };
                        states
                    };
                    for kernel in [by_entries_alone as Kernel, by_runs] {
                        assert_eq!(run(kernel), run(plain));
                    }
                }
            }
        }
    }
}
