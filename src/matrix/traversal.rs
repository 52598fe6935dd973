//! Going through a tile's entries without waiting for memory.

use super::cuts::split_index;
use crate::parallel::cpu::{prefetch, prefetch_once};

/// The indices in one cache line.
pub(super) const LINE: usize = 16;

/// How many entries ahead the matrix is requested.
const MATRIX_AHEAD: usize = 256;

/// How many lines of indices ahead states are requested.
const STATES_AHEAD: usize = 2;

/// How many entries ahead indices are held in registers.
const INDICES_AHEAD: usize = 4;

/// What to ask for ahead of a tile's entries.
pub(super) struct Ahead<S> {
    /// The states of its rows and columns, if they are so many that they come from far.
    pub states: Option<[*const S; 2]>,
    /// From the end of its entries to the first of those that are likely to be wanted next.
    pub jump: isize,
}

#[cfg(test)]
impl<S> Ahead<S> {
    pub const NONE: Self = Self { states: None, jump: 0 };
}

/// Calls `work` on each whole line of entries, and returns where the rest starts. Absent values are ones.
#[inline(always)]
pub(super) fn for_lines<S>(
    index: &[u32],
    values: Option<&[f64]>,
    ahead: Ahead<S>,
    mut work: impl FnMut(usize, &[u32; LINE], &[f64; LINE]),
) -> usize {
    let lines = index.as_chunks::<LINE>().0;
    let values = values.map(|values| values.as_chunks::<LINE>().0);
    let has_values = values.is_some();
    for (number, line) in lines.iter().enumerate() {
        let values = values.map_or(&[1.0; LINE], |values| &values[number]);
        let is_in_tile = number * LINE + MATRIX_AHEAD < index.len();
        let distance = MATRIX_AHEAD as isize + if is_in_tile { 0 } else { ahead.jump };
        prefetch_once(line.as_ptr().wrapping_offset(distance));
        if has_values {
            prefetch_once(values.as_ptr().wrapping_offset(distance));
            prefetch_once(values[LINE / 2..].as_ptr().wrapping_offset(distance));
        }
        if let Some([rows, columns]) = ahead.states
            && let Some(later) = lines.get(number + STATES_AHEAD)
        {
            later.iter().for_each(|&index| prefetch(columns.wrapping_add(split_index(index).1)));
            later.iter().step_by(2).for_each(|&index| prefetch(rows.wrapping_add(split_index(index).0)));
        }
        work(number, line, values);
    }
    lines.len() * LINE
}

/// Calls `work(k, index, value)` on each entry in turn. It is for work that stores where the index points.
///
/// Indices are loaded in pairs, two pairs before they are needed, for the reason given at
/// [`ADDRESSES`](crate::parallel::cpu::ADDRESSES).
#[inline(always)]
pub(super) fn for_entries<S>(
    index: &[u32],
    values: Option<&[f64]>,
    ahead: Ahead<S>,
    mut work: impl FnMut(usize, u32, f64),
) {
    let lines = index.as_chunks::<LINE>().0;
    let pair_at = |line: &[u32; LINE], k: usize| u64::from(line[k]) | u64::from(line[k + 1]) << 32;
    let mut loaded = lines.first().map_or([0; 2], |line| [pair_at(line, 0), pair_at(line, 2)]);
    let done = for_lines(
        index,
        values,
        ahead,
        #[inline(always)]
        |number, line, values| {
            let next_line = lines.get(number + 1).unwrap_or(line);
            for (pair_number, values) in values.as_chunks::<2>().0.iter().enumerate() {
                let k = 2 * pair_number;
                let ahead = k + INDICES_AHEAD;
                let later = if ahead < LINE { pair_at(line, ahead) } else { pair_at(next_line, ahead - LINE) };
                let pair = loaded[0];
                loaded = [loaded[1], later];
                work(number * LINE + k, pair as u32, values[0]);
                work(number * LINE + k + 1, (pair >> 32) as u32, values[1]);
            }
        },
    );
    for k in done..index.len() {
        work(k, index[k], values.map_or(1.0, |values| values[k]));
    }
}
