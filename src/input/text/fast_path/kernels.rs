//! The steps of reading columns that vector instructions can take over.

use std::ops::Range;

use crate::input::search::{HIGH_BITS, ONES};

/// The bytes that are searched at a time.
pub(super) const BLOCK: usize = 64;

/// The cells that become numbers at a time.
pub(super) const LANES: usize = 4;

/// Which numbers with a point may be read as they stand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Points {
    None,
    /// Not those such as 1.234.
    Plain,
    All,
}

pub(super) trait Kernels: Copy {
    /// A bit for each byte of the block that is `byte`.
    fn places_of(self, block: &[u8; BLOCK], byte: u8) -> u64;

    /// The numbers in cells with these first words and lengths, and a bit for each cell that is left unread.
    fn short_numbers(self, words: [u64; LANES], lengths: [u64; LANES], points: Points) -> ([f64; LANES], u32);

    /// A decimal and whether it is one such as 1.234, if there is a quick way to read it.
    fn decimal(self, text: &[u8], cell: Range<usize>) -> Option<(f64, bool)>;
}

/// For any processor. It leaves every number to be read singly.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernels for Portable {
    #[inline(always)]
    fn places_of(self, block: &[u8; BLOCK], byte: u8) -> u64 {
        /// Gathers the lowest bits of eight bytes in the highest byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let in_word = |word: &[u8; 8]| {
            let other = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
            let is_equal = !(((other & !HIGH_BITS) + !HIGH_BITS) | other) & HIGH_BITS;
            (is_equal >> 7).wrapping_mul(GATHER) >> 56
        };
        block.as_chunks().0.iter().rfold(0, |bits, word| bits << 8 | in_word(word))
    }

    #[inline(always)]
    fn short_numbers(self, _: [u64; LANES], _: [u64; LANES], _: Points) -> ([f64; LANES], u32) {
        ([0.0; LANES], (1 << LANES) - 1)
    }

    #[inline(always)]
    fn decimal(self, _: &[u8], _: Range<usize>) -> Option<(f64, bool)> {
        None
    }
}
