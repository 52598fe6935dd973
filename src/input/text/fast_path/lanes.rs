//! Cells of up to eight bytes to numbers, four at a time. Each lane of a vector holds a cell's bytes or its length.

use std::arch::x86_64::*;

use super::kernels::LANES;
use crate::input::search::ONES;

/// A lane with any bit set is left to another reader.
type Faults = __m256i;

/// The byte of a point that has no digit after it, and of one that has three.
const NO_PLACES: u64 = 1 << 56;
const THREE_PLACES: u64 = 1 << 32;

/// A bit for each of the `bytes` that is `byte`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn places_of(byte: u8, bytes: __m256i) -> u32 {
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8))) as u32
}

/// Like [`places_of`], in two vectors that follow each other.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn places_in_both(byte: u8, [front, back]: [__m256i; 2]) -> u64 {
    u64::from(places_of(byte, front)) | u64::from(places_of(byte, back)) << 32
}

/// Joins digits into numbers of four digits.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn in_fours(digits: __m256i) -> __m256i {
    let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(10 | 1 << 8));
    _mm256_madd_epi16(pairs, _mm256_set1_epi32(100 | 1 << 16))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn each(value: u64) -> __m256i {
    _mm256_set1_epi64x(value as i64)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn nonzero_lanes(lanes: __m256i) -> u32 {
    _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(lanes, each(0)))) as u32 ^ 0b1111
}

/// All ones in each lane whose word starts with `byte`.
#[inline]
#[target_feature(enable = "avx2")]
fn starts_with(word: __m256i, byte: u8) -> __m256i {
    _mm256_cmpeq_epi64(_mm256_and_si256(word, each(0xff)), each(byte.into()))
}

/// Each word's first `len` bytes as digits, moved to its end; and a fault unless they are one to eight.
#[inline]
#[target_feature(enable = "avx2")]
fn aligned(word: __m256i, len: __m256i) -> (__m256i, Faults) {
    let spare_bits = _mm256_sub_epi64(each(64), _mm256_slli_epi64::<3>(len));
    let digits = _mm256_sllv_epi64(_mm256_xor_si256(word, each(ONES * u64::from(b'0'))), spare_bits);
    (digits, _mm256_andnot_si256(each(7), _mm256_sub_epi64(len, each(1))))
}

/// Adds a fault where some byte is no digit.
#[inline]
#[target_feature(enable = "avx2")]
fn checked(digits: __m256i, faults: Faults) -> Faults {
    _mm256_or_si256(faults, _mm256_subs_epu8(digits, each(ONES * 9)))
}

/// The number that each lane's eight digits make.
#[inline]
#[target_feature(enable = "avx2")]
fn value(digits: __m256i) -> __m256d {
    /// From 2^52 on, the last bits of a double count in ones.
    const OFFSET: f64 = (1u64 << 52) as f64;
    let fours = in_fours(digits);
    let whole = _mm256_add_epi64(_mm256_mul_epu32(fours, each(10_000)), _mm256_srli_epi64::<32>(fours));
    _mm256_sub_pd(_mm256_castsi256_pd(_mm256_or_si256(whole, each(OFFSET.to_bits()))), _mm256_set1_pd(OFFSET))
}

/// The upper and lower four digits of each id. A leading zero is a fault, since 007 and 7 are different names.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn id(word: __m256i, len: __m256i) -> (__m256i, Faults) {
    let (digits, misfit) = aligned(word, len);
    let padding = _mm256_and_si256(starts_with(word, b'0'), _mm256_sub_epi64(len, each(1)));
    (in_fours(digits), checked(digits, _mm256_or_si256(misfit, padding)))
}

/// Cells that may start with a minus.
pub(super) struct Signed {
    /// The sign bit of a double.
    sign: __m256d,
    /// The rest of the cell, from its start and as [`aligned`] digits.
    word: __m256i,
    digits: __m256i,
    misfit: Faults,
}

impl Signed {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(word: __m256i, len: __m256i) -> Self {
        let minus = starts_with(word, b'-');
        let word = _mm256_srlv_epi64(word, _mm256_and_si256(minus, each(8)));
        let (digits, misfit) = aligned(word, _mm256_add_epi64(len, minus));
        Self { sign: _mm256_castsi256_pd(_mm256_slli_epi64::<63>(minus)), word, digits, misfit }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn whole(&self) -> ([f64; LANES], Faults) {
        // Adding 0 turns -0 into 0.
        let signed = _mm256_add_pd(_mm256_or_pd(value(self.digits), self.sign), _mm256_setzero_pd());
        (bytemuck::cast(signed), checked(self.digits, self.misfit))
    }

    /// Whole numbers, and those with a point between digits. Three places could be thousands, and are a fault unless
    /// `is_point_settled`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn decimal(&self, is_point_settled: bool) -> ([f64; LANES], Faults) {
        // Read as digits, a 1 in the place of the point is the power of ten to divide by.
        let point = _mm256_and_si256(_mm256_cmpeq_epi8(self.digits, each(ONES * u64::from(b'.' ^ b'0'))), each(ONES));
        let is_whole = _mm256_cmpeq_epi64(point, each(0));
        // The digits before the point move up to those after it.
        let before = _mm256_sub_epi64(point, each(1));
        let moved = _mm256_slli_epi64::<8>(_mm256_and_si256(self.digits, before));
        let after = _mm256_andnot_si256(_mm256_or_si256(_mm256_slli_epi64::<8>(before), each(0xff)), self.digits);
        let digits = _mm256_or_si256(moved, after);
        // Both are exact, so their quotient is rounded correctly.
        let decimal = _mm256_or_pd(_mm256_div_pd(value(digits), value(point)), self.sign);

        let doubtful = if is_point_settled { NO_PLACES } else { NO_PLACES | THREE_PLACES };
        let misplaced = _mm256_or_si256(_mm256_and_si256(point, each(doubtful)), starts_with(self.word, b'.'));
        let faults = checked(digits, _mm256_or_si256(self.misfit, misplaced));
        let (whole, whole_faults) = self.whole();
        let values = _mm256_blendv_pd(decimal, bytemuck::cast(whole), _mm256_castsi256_pd(is_whole));
        (bytemuck::cast(values), _mm256_blendv_epi8(faults, whole_faults, is_whole))
    }
}
