//! Reordering a strip of CSR rows into tiles, in place.

use super::cuts::{Cuts, join_index};
use crate::parallel::cpu::{prefetch, with_wide_vectors};
use crate::parallel::pages;

/// An index and the two halves of a value. Moved together, they keep one cache line a band open, not two.
type Entry = [u32; 3];

pub(super) struct Tiler {
    cuts: Cuts,
    /// A strip's entries on their way.
    scattered: Vec<Entry>,
}

impl Tiler {
    pub fn new(cuts: Cuts) -> Self {
        Self { cuts, scattered: Vec::new() }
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
        let (Cuts { group_bits, band_bits }, columns) = (self.cuts, starts.len() - 1);
        let (starts, len, arrays) = (&starts[first_row..], index.len(), values.len());
        assert!(arrays > 0, "the index is moved along with the values");
        assert!(all_below(index, columns), "the kernel relies on columns being in range");
        let rows = || (0u32..).zip(starts.windows(2).map(|bounds| bounds[0] - starts[0]..bounds[1] - starts[0]));
        let pack = |row: u32, column: u32| join_index(row, column & ((1 << group_bits) - 1));
        let mut firsts = count(index, band_bits, tile_ends.len() << (group_bits - band_bits));
        let mut start = 0;
        for (bands, end) in firsts.chunks_mut(1 << (group_bits - band_bits)).zip(tile_ends) {
            bands.iter_mut().for_each(|first| (*first, start) = (start, start + *first));
            *end = starts[0] + start;
        }
        if firsts.len() == 1 {
            return rows().for_each(|(row, range)| index[range].iter_mut().for_each(|at| *at = pack(row, *at)));
        }

        if self.scattered.len() < len {
            self.scattered = pages::zeroed(len + len / 8);
        }
        let scattered = &mut self.scattered[..len];
        for (number, values) in (1..).zip(values) {
            let cursors = &mut firsts.clone()[..];
            for (row, range) in rows() {
                for (&column, &value) in index[range.clone()].iter().zip(&values[range]) {
                    let cursor = &mut cursors[column as usize >> band_bits];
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
}

/// The entries in each band. Neighbours often share one, so they count in separate tables and need not wait.
fn count(columns: &[u32], band_bits: u32, bands: usize) -> Vec<usize> {
    let mut counts = vec![[0; 8]; bands];
    let (groups, rest) = columns.as_chunks::<8>();
    let mut add = |group: &[u32]| {
        group.iter().enumerate().for_each(|(table, &column)| counts[column as usize >> band_bits][table] += 1);
    };
    groups.iter().for_each(|group| add(group));
    add(rest);
    counts.iter().map(|tables| tables.iter().sum()).collect()
}

fn all_below(columns: &[u32], limit: usize) -> bool {
    let largest = with_wide_vectors(|| columns.iter().fold(0, |most, &column| column.max(most)));
    columns.is_empty() || (largest as usize) < limit
}
