//! Searches and digits within a short cell, eight bytes at a time. A call of `memchr` would cost more than the search.

pub(super) const ONES: u64 = u64::MAX / 255;
pub(super) const HIGH_BITS: u64 = ONES * 0x80;

/// A high bit in the first byte that is below `limit`; later bytes may be marked wrongly.
#[inline(always)]
pub(super) fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & HIGH_BITS
}

/// A high bit in the first byte that is no digit; later bytes may be marked wrongly.
#[inline(always)]
fn non_digits(word: u64) -> u64 {
    let values = word ^ (ONES * u64::from(b'0'));
    (values.wrapping_add(ONES * 0x76) | values) & HIGH_BITS
}

/// The first place from `from` on whose byte is one of the `stops` or below `least`, or else the text's end.
#[inline(always)]
pub(super) fn find_stop<const N: usize>(text: &[u8], from: usize, stops: [u8; N], least: u8) -> usize {
    let equal = |word: u64, stop: u8| below(word ^ (ONES * u64::from(stop)), 1);
    find(text, from, |word| stops.into_iter().fold(below(word, least), |marks, stop| marks | equal(word, stop)))
}

/// The first place from `from` on that holds no digit, or else the text's end.
#[inline(always)]
pub(super) fn find_non_digit(text: &[u8], from: usize) -> usize {
    find(text, from, non_digits)
}

#[inline(always)]
fn find(text: &[u8], mut at: usize, mark: impl Fn(u64) -> u64) -> usize {
    while let Some(word) = text.get(at..).and_then(<[u8]>::first_chunk) {
        let marks = mark(u64::from_le_bytes(*word));
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    (at..text.len()).find(|&at| mark(text[at].into()) & 0x80 != 0).unwrap_or(text.len())
}

/// The value and the count of the leading digits, which may be none.
#[inline(always)]
pub(super) fn digits(word: u64) -> (u64, usize) {
    let values = word ^ (ONES * u64::from(b'0'));
    let length = non_digits(word).trailing_zeros() as usize / 8;
    // Neighbours are joined into pairs, fours and the whole, by one multiplication each.
    let singles = values.unbounded_shl(64 - 8 * length as u32);
    let pairs = (singles.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(1 + (10_000 << 32)) >> 32, length)
}
