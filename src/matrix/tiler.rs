//! Reordering a strip of CSR rows into tiles, in place.

use super::cuts::join_index;
use crate::parallel::cpu::{ADDRESSES, prefetch, with_wide_vectors};
use crate::parallel::pages;
use crate::parallel::vector::take_front;

/// An index and the two halves of a value. Moved together, they keep one cache line a tile open, not two.
type Entry = [u32; 3];

/// From this many entries a row and tile, they are moved a run at a time.
const LONG_RUN: usize = 16;

/// How many entries ahead a tile's place in the copy is requested, and how many ahead the values are.
const PLACES_AHEAD: usize = 12;
const VALUES_AHEAD: usize = 256;

pub(super) struct Tiler {
    group_bits: u32,
    /// A strip's entries on their way.
    scattered: Vec<Entry>,
    /// Where each goes.
    places: Vec<u32>,
}

impl Tiler {
    pub fn new(group_bits: u32) -> Self {
        Self { group_bits, scattered: Vec::new(), places: Vec::new() }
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
        let number_rows = |index: &mut [u32]| {
            with_wide_vectors(
                #[inline(always)]
                || rows().for_each(|(row, range)| index[range].iter_mut().for_each(|at| *at = pack(row, *at))),
            )
        };
        let runs = (starts.len() - 1) * tile_ends.len();
        let has_long_runs = len >= LONG_RUN * runs || u32::try_from(len).is_err();
        if tile_ends.len() > 1 && has_long_runs {
            return self.move_runs(starts, index, values, tile_ends);
        }
        let mut firsts = count(index, group_bits, tile_ends.len());
        let mut start = 0;
        for (first, end) in firsts.iter_mut().zip(tile_ends) {
            start += std::mem::replace(first, start);
            *end = starts[0] + start;
        }
        if firsts.len() == 1 {
            return number_rows(index);
        }

        self.places.resize(len, 0);
        find_places(index, group_bits, &mut firsts, &mut self.places);
        number_rows(index);
        let scattered = room(&mut self.scattered, len);
        for (number, values) in (1..).zip(values) {
            scatter(index, values, &self.places, scattered);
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

        let words: &mut [u32] = bytemuck::cast_slice_mut(room(&mut self.scattered, index.len()));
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
}

/// The first `len` entries of `buffer`, which grows if it must.
fn room(buffer: &mut Vec<Entry>, len: usize) -> &mut [Entry] {
    if buffer.len() < len {
        *buffer = pages::zeroed(len + len / 8);
    }
    &mut buffer[..len]
}

/// The entries in each tile. Neighbours often share one, so they count in separate tables and need not wait.
fn count(columns: &[u32], group_bits: u32, groups: usize) -> Vec<usize> {
    let mut counts = vec![[0; ADDRESSES]; groups];
    let (batches, rest) = columns.as_chunks::<ADDRESSES>();
    for batch in batches {
        let groups = batch.map(|column| column >> group_bits);
        groups.into_iter().enumerate().for_each(|(table, group)| counts[group as usize][table] += 1);
    }
    rest.iter().for_each(|&column| counts[column as usize >> group_bits][0] += 1);
    counts.iter().map(|tables| tables.iter().sum()).collect()
}

/// Gives each entry the next free place of its tile, which `cursors` holds.
fn find_places(columns: &[u32], group_bits: u32, cursors: &mut [usize], places: &mut [u32]) {
    let mut next = |group: u32| {
        cursors[group as usize] += 1;
        cursors[group as usize] as u32 - 1
    };
    let (batches, rest) = columns.as_chunks::<ADDRESSES>();
    let (place_batches, place_rest) = places.as_chunks_mut::<ADDRESSES>();
    for (places, batch) in place_batches.iter_mut().zip(batches) {
        let groups = batch.map(|column| column >> group_bits);
        for k in 0..ADDRESSES {
            places[k] = next(groups[k]);
        }
    }
    place_rest.iter_mut().zip(rest).for_each(|(place, column)| *place = next(column >> group_bits));
}

/// Copies each entry to its place.
fn scatter(index: &[u32], values: &[f64], places: &[u32], scattered: &mut [Entry]) {
    let mut put = |place: u32, index: u32, value: f64| {
        prefetch(scattered.as_ptr().wrapping_add(place as usize + PLACES_AHEAD));
        let [low, high]: [u32; 2] = bytemuck::cast(value);
        scattered[place as usize] = [index, low, high];
    };
    let (batches, rest) = places.as_chunks::<ADDRESSES>();
    let entries = index.as_chunks::<ADDRESSES>().0.iter().zip(values.as_chunks::<ADDRESSES>().0);
    for (&places, (index, values)) in batches.iter().zip(entries) {
        prefetch(values.as_ptr().wrapping_add(VALUES_AHEAD));
        for k in 0..ADDRESSES {
            put(places[k], index[k], values[k]);
        }
    }
    (places.len() - rest.len()..places.len()).for_each(|k| put(places[k], index[k], values[k]));
}

fn all_below(columns: &[u32], limit: usize) -> bool {
    let largest = with_wide_vectors(|| columns.iter().fold(0, |most, &column| column.max(most)));
    columns.is_empty() || (largest as usize) < limit
}
