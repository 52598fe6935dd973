//! Where the entries of a lower triangle are, in square tiles.
//!
//! Items are cut into groups whose part of a vector fits in cache. A tile holds the pairs between two groups,
//! and a strip the tiles of one group's rows. The cuts depend on the matrix alone, never on the threads.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use super::cuts::{self, MOST_GROUP_BITS, split_index};
use super::schedule::Schedule;
use super::tiler::Tiler;
use super::traversal::{Ahead, for_entries};
use crate::parallel::vector::take_front;
use crate::parallel::{SharedJoin, lock};

/// The fewest entries worth a task.
pub(super) const TASK_ENTRIES: usize = 1 << 14;

pub(crate) struct Pattern {
    items: usize,
    group_bits: u32,
    /// See [`join_index`](super::cuts::join_index).
    index: Vec<u32>,
    /// Where each tile starts, strip by strip, and where the last one ends.
    tile_starts: Vec<usize>,
    pub(super) schedule: Schedule,
}

/// The pairs between two groups of items. In each pair the row is the higher item.
pub(crate) struct Tile<'a> {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    pub entries: Range<usize>,
    pub(super) number: usize,
    pub(super) index: &'a [u32],
    /// From the end of these entries to the first of those that are likely to be wanted next.
    pub(super) jump: isize,
}

impl Pattern {
    /// Takes the CSR arrays of a lower triangle, and reorders each of `values` to match the tiles.
    pub fn new(starts: &[usize], columns: Vec<u32>, values: Vec<&mut [f64]>) -> Self {
        let group_bits = cuts::group_bits(starts.len() - 1, columns.len());
        Self::with_groups(starts, columns, values, group_bits)
    }

    pub(super) fn with_groups(
        starts: &[usize],
        mut index: Vec<u32>,
        mut values: Vec<&mut [f64]>,
        group_bits: u32,
    ) -> Self {
        assert!(group_bits <= MOST_GROUP_BITS);
        let (items, entries) = (starts.len() - 1, index.len());
        let groups = items.div_ceil(1 << group_bits);
        let mut tile_starts = vec![0; tile_number(groups, 0) + 1];
        let (mut index_left, mut ends_left) = (&mut index[..], &mut tile_starts[1..]);
        let strip = |group: usize| {
            let rows = span(group, group_bits, items);
            let len = starts[rows.end] - starts[rows.start];
            let values: Vec<_> = values.iter_mut().map(|rest| take_front(rest, len)).collect();
            (rows, take_front(&mut index_left, len), values, take_front(&mut ends_left, group + 1))
        };
        // The last strips are the longest. They go first, so that a thread's copy is allocated once.
        let queue = Mutex::new((0..groups).map(strip).collect::<Vec<_>>());
        let work = |_| {
            let mut tiler = Tiler::new(group_bits);
            while let Some((rows, index, values, ends)) = { lock(&queue).pop() } {
                tiler.make_tiles(&starts[..=rows.end], rows.start, index, values, ends);
            }
        };
        match (entries / TASK_ENTRIES).min(rayon::current_num_threads()) {
            0 | 1 => work(0),
            threads => (0..threads).into_par_iter().shared_join().for_each(work),
        }
        let schedule = Schedule::new(groups, |row, column| entries_of(&tile_starts, row, column).len());
        Self { items, group_bits, index, tile_starts, schedule }
    }

    /// The order of the matrix.
    pub fn items(&self) -> usize {
        self.items
    }

    pub fn entries(&self) -> usize {
        self.index.len()
    }

    /// All tiles, in the order of their entries.
    pub fn tiles(&self) -> impl Iterator<Item = Tile<'_>> {
        (0..self.groups()).flat_map(move |row| (0..=row).map(move |column| self.tile(row, column)))
    }

    /// `(row, column, entry)` for every entry. Each item meets the others in ascending order.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.tiles().flat_map(|tile| tile.pairs())
    }

    /// What `work` makes of each tile that has entries, in the order of the tiles.
    pub fn map_tiles<T: Send>(&self, work: impl Fn(&Tile) -> T + Sync + Send) -> Vec<T> {
        let tiles = self.tiles().filter(|tile| !tile.entries.is_empty());
        if self.entries() < 2 * TASK_ENTRIES {
            return tiles.map(|tile| work(&tile)).collect();
        }
        tiles.collect::<Vec<_>>().par_iter().with_max_len(4).shared_join().map(work).collect()
    }

    /// The work of a product over its critical path, which is how many threads it can keep busy.
    pub fn parallelism(&self) -> f64 {
        self.schedule.parallelism()
    }

    /// The threads that a sweep is worth.
    pub(super) fn threads(&self) -> usize {
        (self.entries() / TASK_ENTRIES).min(self.groups() / 2).clamp(1, rayon::current_num_threads())
    }

    pub(super) fn groups(&self) -> usize {
        self.items.div_ceil(1 << self.group_bits)
    }

    pub(super) fn group_size(&self) -> usize {
        1 << self.group_bits
    }

    pub(super) fn tile(&self, row: usize, column: usize) -> Tile<'_> {
        let entries = entries_of(&self.tile_starts, row, column);
        Tile {
            rows: span(row, self.group_bits, self.items),
            columns: span(column, self.group_bits, self.items),
            number: tile_number(row, column),
            index: &self.index[entries.clone()],
            entries,
            jump: 0,
        }
    }

    /// A tile after which comes the `next` one.
    pub(super) fn tile_before(&self, [row, column]: [usize; 2], next: [usize; 2]) -> Tile<'_> {
        let tile = self.tile(row, column);
        let jump = entries_of(&self.tile_starts, next[0], next[1]).start as isize - tile.entries.end as isize;
        Tile { jump, ..tile }
    }
}

impl<'a> Tile<'a> {
    /// `(row, column)` for each entry, counted from the tile's first row and column.
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        self.index.iter().map(|&index| split_index(index))
    }

    /// `(row, column, entry)` for each entry, counted in the whole matrix.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize, usize)> + use<'a> {
        let (first_row, first_column, first_entry) = (self.rows.start, self.columns.start, self.entries.start);
        self.places()
            .enumerate()
            .map(move |(k, (row, column))| (first_row + row, first_column + column, first_entry + k))
    }

    /// Calls `work(k, place)` on each of [`places`](Self::places). For work that stores there, this is faster.
    #[inline(always)]
    pub fn for_each_place(&self, mut work: impl FnMut(usize, (usize, usize))) {
        let ahead = self.entries_ahead::<()>();
        for_entries(
            self.index,
            None,
            ahead,
            #[inline(always)]
            move |k, index, _| work(k, split_index(index)),
        );
    }

    pub(super) fn entries_ahead<S>(&self) -> Ahead<S> {
        Ahead { states: None, jump: self.jump }
    }

    /// The entries, and the states of the `rows` and `columns`, which may be in cells.
    pub(super) fn ahead<S>(&self, rows: &[impl Sized], columns: &[impl Sized]) -> Ahead<S> {
        let are_many = self.columns.len() == 1 << MOST_GROUP_BITS;
        Ahead { states: are_many.then_some([rows.as_ptr().cast(), columns.as_ptr().cast()]), jump: self.jump }
    }

    /// The `k`th of [`pairs`](Self::pairs).
    pub fn pair(&self, k: usize) -> (usize, usize, usize) {
        let (row, column) = split_index(self.index[k]);
        (self.rows.start + row, self.columns.start + column, self.entries.start + k)
    }

    /// The tile in consecutive parts of at most `len` entries.
    pub fn batches(&self, len: usize) -> impl Iterator<Item = Tile<'a>> {
        self.index.chunks(len).zip(self.entries.clone().step_by(len)).map(|(index, start)| Tile {
            rows: self.rows.clone(),
            columns: self.columns.clone(),
            entries: start..start + index.len(),
            index,
            jump: 0,
            ..*self
        })
    }
}

fn entries_of(tile_starts: &[usize], row: usize, column: usize) -> Range<usize> {
    tile_starts[tile_number(row, column)]..tile_starts[tile_number(row, column) + 1]
}

fn tile_number(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

fn span(group: usize, group_bits: u32, items: usize) -> Range<usize> {
    group << group_bits..items.min((group + 1) << group_bits)
}
