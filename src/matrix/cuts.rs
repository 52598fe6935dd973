//! How a triangle is cut into tiles, and how an entry is addressed within one.

/// Half as many threads as there are groups can work at once, and each group costs a pass over the vector.
const GROUPS: usize = 24;

/// The fewest entries worth a tile.
const TILE_ENTRIES: usize = 1 << 12;

/// Twice a row or a column must fit in 16 bits.
pub(super) const MOST_GROUP_BITS: u32 = 15;

/// The columns whose part of a vector fits in a level 1 cache.
pub(super) const BAND_BITS: u32 = 12;

/// Every band is a pass over the rows, which pays only if it meets this share of them.
const LEAST_PER_ROW_AND_BAND: f64 = 0.3;

/// How a triangle is cut.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cuts {
    /// A group has `1 << group_bits` items.
    pub group_bits: u32,
    /// Within a tile, entries go by bands of `1 << band_bits` columns, and then by row.
    pub band_bits: u32,
}

impl Cuts {
    pub fn choose(items: usize, entries: usize) -> Self {
        let groups = (2 * entries / TILE_ENTRIES).isqrt().clamp(1, GROUPS);
        let group_bits = items.div_ceil(groups).next_power_of_two().ilog2().min(MOST_GROUP_BITS);
        let per_row_and_band = 2.0 * entries as f64 / (items as f64).powi(2) * f64::from(1 << BAND_BITS);
        Self {
            group_bits,
            band_bits: if per_row_and_band < LEAST_PER_ROW_AND_BAND { group_bits } else { BAND_BITS.min(group_bits) },
        }
    }
}

/// A row and a column within their groups, in 16 bits each. Doubled, they address pairs of numbers without a shift.
#[inline(always)]
pub(super) fn join_index(row: u32, column: u32) -> u32 {
    (row << 16 | column) << 1
}

#[inline(always)]
pub(super) fn split_index(index: u32) -> (usize, usize) {
    (index as usize >> 17, (index as usize & 0xffff) >> 1)
}
