//! How a triangle is cut into tiles, and how an entry is addressed within one.

/// The most groups, unless they are small or must be more. Each costs a pass over the vector.
const GROUPS: usize = 24;

/// The fewest entries worth a tile.
const TILE_ENTRIES: usize = 1 << 12;

/// Twice a row or a column must fit in 16 bits.
pub(super) const MOST_GROUP_BITS: u32 = 15;

/// The items whose part of a vector fits in a level 1 cache.
pub(super) const SMALL_GROUP_BITS: u32 = 12;

/// Every tile is a pass over its rows, so small ones pay only if they meet this share of them.
const LEAST_PER_ROW_AND_TILE: f64 = 0.3;

/// A group is to have `1 << group_bits` items.
pub(super) fn group_bits(items: usize, entries: usize) -> u32 {
    let groups = (2 * entries / TILE_ENTRIES).isqrt().clamp(1, GROUPS);
    let bits = items.div_ceil(groups).next_power_of_two().ilog2().min(MOST_GROUP_BITS);
    let per_row_and_tile = 2.0 * entries as f64 / (items as f64).powi(2) * f64::from(1 << SMALL_GROUP_BITS);
    if per_row_and_tile < LEAST_PER_ROW_AND_TILE { bits } else { SMALL_GROUP_BITS.min(bits) }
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
