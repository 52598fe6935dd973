//! Reordering a strip of CSR rows into tiles, in place.

use super::cuts::join_index;
use crate::parallel::cpu::{prefetch, with_wide_vectors};
use crate::parallel::pages;
use crate::parallel::vector::take_front;

/// An index and the two halves of a value. Moved together, they keep one cache line a tile open, not two.
type Entry = [u32; 3];

/// From this many entries a row and tile, they are moved a run at a time.
const LONG_RUN: usize = 16;

pub(super) struct Tiler {
    group_bits: u32,
    /// A strip's entries on their way.
    scattered: Vec<Entry>,
}

impl Tiler {
    pub fn new(group_bits: u32) -> Self {
        Self { group_bits, scattered: Vec::new() }
    }

    /// Reorders `index` and `values`, which hold the rows from `first_row` to the last of `starts`,
    /// and notes where each tile ends.
    pub fn make_tiles(
        &mut self,
        starts: &[usize],
        first_row: usize,
        index: &mut [u32],
        values: Vec<&mut [f64]>,
        tile_ends: &mut [usize],
    ) {
        let group_bits = self.group_bits;
        let columns = starts.len() - 1;
        let starts = &starts[first_row..];
        let len = index.len();
        let arrays = values.len();
        assert!(arrays > 0, "the index is moved along with the values");
        assert!(all_below(index, columns), "the kernel relies on columns being in range");
        let rows = || (0u32..).zip(starts.windows(2).map(|bounds| bounds[0] - starts[0]..bounds[1] - starts[0]));
        let pack = |row: u32, column: u32| join_index(row, column & ((1 << group_bits) - 1));
        let runs = (starts.len() - 1) * tile_ends.len();
        if tile_ends.len() > 1 && len >= LONG_RUN * runs {
            return self.move_runs(starts, index, values, tile_ends);
        }
        let mut firsts = count(index, group_bits, tile_ends.len());
        let mut start = 0;
        for (first, end) in firsts.iter_mut().zip(tile_ends) {
            start += std::mem::replace(first, start);
            *end = starts[0] + start;
        }
        if firsts.len() == 1 {
            return rows().for_each(|(row, range)| index[range].iter_mut().for_each(|at| *at = pack(row, *at)));
        }

        let scattered = self.room(len);
        for (number, values) in (1..).zip(values) {
            let cursors = &mut firsts.clone()[..];
            for (row, range) in rows() {
                for (&column, &value) in index[range.clone()].iter().zip(&values[range]) {
                    let cursor = &mut cursors[column as usize >> group_bits];
                    let at = std::mem::replace(cursor, *cursor + 1);
                    prefetch(scattered.as_ptr().wrapping_add(at + 12));
                    let [low, high]: [u32; 2] = bytemuck::cast(value);
                    scattered[at] = [pack(row, column), low, high];
                }
            }
            let value_of = |&[_, low, high]: &Entry| bytemuck::cast([low, high]);
            if number < arrays {
                values.iter_mut().zip(&*scattered).for_each(|(value, entry)| *value = value_of(entry));
                continue;
            }
            for ((index, value), entry) in index.iter_mut().zip(values).zip(&*scattered) {
                (*index, *value) = (entry[0], value_of(entry));
            }
        }
    }

    /// For dense rows, whose entries in one tile are a long run.
    fn move_runs(&mut self, starts: &[usize], index: &mut [u32], values: Vec<&mut [f64]>, tile_ends: &mut [usize]) {
        let group_bits = self.group_bits;
        let mut rests: Vec<_> = starts.windows(2).map(|bounds| bounds[0] - starts[0]..bounds[1] - starts[0]).collect();
        let mut runs = Vec::with_capacity(rests.len() * tile_ends.len());
        let mut taken = starts[0];
        for (group, end) in (0..).zip(tile_ends) {
            for (row, rest) in (0u32..).zip(&mut rests) {
                let len = index[rest.clone()].partition_point(|&column| column >> group_bits <= group);
                runs.push((row, group << group_bits, rest.start..rest.start + len));
                rest.start += len;
                taken += len;
            }
            *end = taken;
        }
        assert!(taken - starts[0] == index.len(), "every column is in some group");

        let words: &mut [u32] = bytemuck::cast_slice_mut(self.room(index.len()));
        for array in values {
            let array: &mut [u32] = bytemuck::cast_slice_mut(array);
            let copy = &mut words[..array.len()];
            copy.copy_from_slice(array);
            let mut rest = array;
            for (_, _, run) in &runs {
                take_front(&mut rest, 2 * run.len()).copy_from_slice(&copy[2 * run.start..2 * run.end]);
            }
        }
        let copy = &mut words[..index.len()];
        copy.copy_from_slice(index);
        let mut rest = index;
        for (row, first_column, run) in runs {
            let columns = &copy[run];
            assert!(columns.iter().fold(true, |all, &column| all & (column ^ first_column < 1 << group_bits)));
            let places = take_front(&mut rest, columns.len()).iter_mut();
            places.zip(columns).for_each(|(place, column)| *place = join_index(row, column - first_column));
        }
    }

    fn room(&mut self, len: usize) -> &mut [Entry] {
        if self.scattered.len() < len {
            self.scattered = pages::zeroed(len + len / 8);
        }
        &mut self.scattered[..len]
    }
}

/// The entries in each tile. Neighbours often share one, so they count in separate tables and need not wait.
fn count(columns: &[u32], group_bits: u32, groups: usize) -> Vec<usize> {
    let mut counts = vec![[0; 8]; groups];
    let (eights, rest) = columns.as_chunks::<8>();
    let mut add = |some: &[u32]| {
        some.iter().enumerate().for_each(|(table, &column)| counts[column as usize >> group_bits][table] += 1);
    };
    eights.iter().for_each(|eight| add(eight));
    add(rest);
    counts.iter().map(|tables| tables.iter().sum()).collect()
}

fn all_below(columns: &[u32], limit: usize) -> bool {
    let largest = with_wide_vectors(|| columns.iter().fold(0, |most, &column| column.max(most)));
    columns.is_empty() || (largest as usize) < limit
}
