//! Where the two names of a short line are, found with vector instructions.
//!
//! Its portable counterpart is the fast path's search for single names, which also takes whatever this one leaves.

use std::arch::x86_64::*;
use std::ops::Range;

use super::lanes::places_in_both;

/// The bytes of a line that are looked at.
pub(super) const WIDTH: usize = 64;

pub(super) struct Cuts {
    /// Without their quotes.
    pub names: [Range<usize>; 2],
    /// The place after the second name.
    pub rest: usize,
    /// Up to and with the line feed.
    pub length: usize,
}

/// `None` unless the line ends within `line`, and starts with two cells that hold no escape or control character.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn cut(line: &[u8; WIDTH], separator: u8) -> Option<Cuts> {
    let halves: [__m256i; 2] = bytemuck::pod_read_unaligned(line);
    let bits = |[front, back]: [__m256i; 2]| {
        u64::from(_mm256_movemask_epi8(front) as u32) | u64::from(_mm256_movemask_epi8(back) as u32) << 32
    };
    let equal = |byte: u8| places_in_both(byte, halves);
    let is_control = |half| _mm256_cmpeq_epi8(_mm256_min_epu8(half, _mm256_set1_epi8(0x1f)), half);
    let controls = bits([is_control(halves[0]), is_control(halves[1])]);
    let (feeds, quotes, separators) = (equal(b'\n'), equal(b'"'), equal(separator));
    let is_set = |bits: u64, at: usize| at < WIDTH && bits >> at & 1 == 1;
    let cell = |at: usize| {
        let is_quoted = is_set(quotes, at);
        let start = at + usize::from(is_quoted);
        let stops = controls | if is_quoted { quotes } else { separators };
        let end = start + stops.unbounded_shr(start as u32).trailing_zeros() as usize;
        (end < WIDTH && (!is_quoted || is_set(quotes, end))).then_some((start..end, end + usize::from(is_quoted)))
    };
    let (first, between) = cell(0)?;
    let (second, rest) = cell(between + 1)?;
    let length = feeds.trailing_zeros() as usize + 1;
    (is_set(separators, between) && length <= WIDTH).then_some(Cuts { names: [first, second], rest, length })
}
