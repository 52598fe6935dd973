//! Parallel passes in which every pair updates both of its items.
//!
//! Two tiles may run at once if they share no group. A triangle is two smaller triangles, which share none,
//! and a rectangle; a rectangle is two rounds of two quarters. That fixes the order in which an item's updates
//! arrive, so a sum has the same bits at any thread count, with no locks and no private copies.

use std::cell::Cell;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::pattern::{Pattern, TASK_ENTRIES, Tile};
use crate::vector::take_front;

/// The states of a tile's rows and of its columns. On the diagonal they are the same.
pub(crate) struct Ends<'a, S> {
    pub rows: &'a [Cell<S>],
    pub columns: &'a [Cell<S>],
}

impl<const SUMS: usize> Ends<'_, [f64; SUMS]> {
    /// Adds `terms` to the row's sums, and `signs` times `terms` to the column's.
    #[inline(always)]
    pub fn add(&self, (row, column): (usize, usize), terms: [f64; SUMS], signs: [f64; SUMS]) {
        self.rows[row].update(|sums| std::array::from_fn(|k| sums[k] + terms[k]));
        self.columns[column].update(|sums| std::array::from_fn(|k| sums[k] + signs[k] * terms[k]));
    }
}

impl Pattern {
    /// Calls `work` on every tile that has entries. `states` has one element an item.
    pub fn sweep<S: Send>(&self, states: &mut [S], work: impl Fn(&Tile, Ends<S>) + Sync) {
        assert_eq!(states.len(), self.items());
        Sweep { pattern: self, work: &work }.triangle(Groups { range: 0..self.groups(), states });
    }

    /// Like [`sweep`](Self::sweep), and hands `work` the tile's part of `per_entry`.
    pub fn sweep_into<S: Send>(
        &self,
        states: &mut [S],
        mut per_entry: &mut [f64],
        work: impl Fn(&Tile, Ends<S>, &mut [f64]) + Sync,
    ) {
        let parts: Vec<_> = self.tiles().map(|tile| Mutex::new(take_front(&mut per_entry, tile.index.len()))).collect();
        self.sweep(states, |tile, ends| {
            work(tile, ends, &mut parts[tile.number].lock().unwrap_or_else(PoisonError::into_inner));
        });
    }
}

/// Neighbouring groups, with their items' states.
struct Groups<'a, S> {
    range: Range<usize>,
    states: &'a mut [S],
}

struct Sweep<'a, S> {
    pattern: &'a Pattern,
    work: &'a (dyn Fn(&Tile, Ends<S>) + Sync),
}

impl<S: Send> Sweep<'_, S> {
    fn triangle(&self, mut groups: Groups<S>) {
        let Range { start, end } = groups.range;
        let strip = |row: usize, from: usize| self.pattern.entries_in(row, from..row + 1).len();
        let within = |range: Range<usize>| range.clone().map(|row| strip(row, range.start)).sum::<usize>();
        if end - start < 2 || within(start..end) < 2 * TASK_ENTRIES {
            let cells = Cell::from_mut(groups.states).as_slice_of_cells();
            let tiles = (start..end).flat_map(|row| (start..=row).map(move |column| (row, column)));
            return self.in_turn(tiles, (start, cells), (start, cells));
        }
        let middle = balance(start..end, within);
        let (low, high) = self.split(&mut groups, middle);
        rayon::join(|| self.triangle(low), || self.triangle(high));
        let (low, high) = self.split(&mut groups, middle);
        self.rectangle(high, low);
    }

    fn rectangle(&self, mut rows: Groups<S>, mut columns: Groups<S>) {
        let (down, across) = (rows.range.clone(), columns.range.clone());
        let within = |down: Range<usize>, across: Range<usize>| {
            down.map(|row| self.pattern.entries_in(row, across.clone()).len()).sum::<usize>()
        };
        let entries = within(down.clone(), across.clone());
        if entries == 0 {
            return;
        }
        if down.len().min(across.len()) < 2 || entries < 4 * TASK_ENTRIES {
            let tiles = down.clone().flat_map(|row| across.clone().map(move |column| (row, column)));
            let [rows, columns] = [rows.states, columns.states].map(|part| Cell::from_mut(part).as_slice_of_cells());
            return self.in_turn(tiles, (down.start, rows), (across.start, columns));
        }
        let middle_row = balance(down.clone(), |part| within(part, across.clone()));
        let middle_column = balance(across.clone(), |part| within(down.clone(), part));
        for crosswise in [false, true] {
            let ((top, bottom), (left, right)) =
                (self.split(&mut rows, middle_row), self.split(&mut columns, middle_column));
            let (with_top, with_bottom) = if crosswise { (right, left) } else { (left, right) };
            rayon::join(|| self.rectangle(top, with_top), || self.rectangle(bottom, with_bottom));
        }
    }

    /// `rows` and `columns` are the states from the given groups on.
    fn in_turn(
        &self,
        tiles: impl Iterator<Item = (usize, usize)>,
        rows: (usize, &[Cell<S>]),
        columns: (usize, &[Cell<S>]),
    ) {
        for tile in tiles.map(|(row, column)| self.pattern.tile(row, column)).filter(|tile| !tile.index.is_empty()) {
            let [rows, columns] = [(rows, &tile.rows), (columns, &tile.columns)]
                .map(|((group, cells), items)| &cells[items.start - self.pattern.span(group).start..][..items.len()]);
            (self.work)(&tile, Ends { rows, columns });
        }
    }

    fn split<'a>(&self, groups: &'a mut Groups<S>, middle: usize) -> (Groups<'a, S>, Groups<'a, S>) {
        let Range { start, end } = groups.range;
        let (low, high) = groups.states.split_at_mut(self.pattern.span(middle).start - self.pattern.span(start).start);
        (Groups { range: start..middle, states: low }, Groups { range: middle..end, states: high })
    }
}

/// The cut of two or more groups at which the heavier side has the fewest entries.
fn balance(Range { start, end }: Range<usize>, entries: impl Fn(Range<usize>) -> usize) -> usize {
    let (mut low, mut high) = (start + 1, end - 1);
    while high - low > 1 {
        let middle = low.midpoint(high);
        match entries(start..middle).cmp(&entries(middle..end)) {
            std::cmp::Ordering::Less => low = middle,
            std::cmp::Ordering::Greater => high = middle,
            std::cmp::Ordering::Equal => return middle,
        }
    }
    std::cmp::min_by_key(low, high, |&middle| entries(start..middle).max(entries(middle..end)))
}
