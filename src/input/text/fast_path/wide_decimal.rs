//! A decimal whose end is known, read in one vector. Its portable counterpart is [`super::decimal`].

use std::arch::x86_64::*;
use std::ops::Range;

use super::decimal::{MOST_DIGITS, divide};
use super::lanes::{in_fours, places_of};

const WIDTH: usize = 32;

/// From `k` on, it masks the last `k` bytes of a vector.
static LAST_BYTES: [u8; 2 * WIDTH] = {
    let mut bytes = [0; 2 * WIDTH];
    let mut k = WIDTH;
    while k < 2 * WIDTH {
        bytes[k] = 0xff;
        k += 1;
    }
    bytes
};

pub(super) struct Decimal {
    pub value: f64,
    /// As 1.234 could.
    pub could_be_thousands: bool,
}

/// The `cell` of `text`, if it is digits, a point and digits, with or without a minus.
/// `None` leaves it to other readers.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn read(text: &[u8], cell: Range<usize>) -> Option<Decimal> {
    let is_negative = *text.get(cell.start)? == b'-';
    let start = cell.start + usize::from(is_negative);
    let count = cell.end.checked_sub(start + 1)?;
    let bytes: &[u8; WIDTH + 1] = text.get(..cell.end)?.last_chunk()?;
    let up_to_end = bytemuck::pod_read_unaligned(&bytes[1..]);
    let places = places_of(b'.', up_to_end).leading_zeros() as usize;
    if count > MOST_DIGITS || places == 0 || places >= count {
        return None;
    }

    // The digits before the point move up to those after it.
    let last = |len: usize| bytemuck::pod_read_unaligned(&LAST_BYTES[len..][..WIDTH]);
    let joined = _mm256_blendv_epi8(bytemuck::pod_read_unaligned(&bytes[..WIDTH]), up_to_end, last(places));
    let digits = _mm256_and_si256(_mm256_xor_si256(joined, _mm256_set1_epi8(b'0' as i8)), last(count));
    if _mm256_movemask_epi8(_mm256_adds_epu8(digits, _mm256_set1_epi8(0x76))) != 0 {
        return None;
    }
    let fours = in_fours(digits);
    let eights = _mm256_madd_epi16(_mm256_packus_epi32(fours, fours), _mm256_set1_epi32(10_000 | 1 << 16));
    let [_, top, _, _, middle, bottom, _, _] = bytemuck::cast::<_, [u32; 8]>(eights).map(u64::from);
    let size = divide((top * 100_000_000 + middle) * 100_000_000 + bottom, places)?;
    Some(Decimal {
        value: f64::from_bits(size.to_bits() | u64::from(is_negative) << 63),
        could_be_thousands: (places == 3) & (count <= 6) & (text[start] != b'0'),
    })
}
