//! Many lines of the form `id,id,...` at once, with vector instructions and no branch on what follows the ids.
//!
//! Its portable counterpart is the fast path's reader of single lines, which also takes whatever this one leaves.

use std::arch::x86_64::*;

use super::window::Window;
use crate::parallel::cpu::{has_wide_vectors, prefetch};

/// The most lines in a batch.
pub(super) const LINES: usize = 256;

/// How many bytes ahead the text is requested, since the processor stops at every page.
pub(super) const AHEAD: usize = 1024;

/// A line whose ids are read, and whose rest is not a plain whole number.
#[derive(Clone, Copy, Default)]
pub(super) struct Unfinished {
    pub row: u16,
    /// The place after the second id.
    pub rest: u8,
}

pub(super) struct Batch {
    pub items: [[u32; LINES]; 2],
    pub margin: [f64; LINES],
    /// Where each line starts, and where the last one ends.
    pub starts: [usize; LINES + 1],
    /// Each line's two ids and its number, as they leave the vector unit.
    fields: [[i32; 4]; LINES],
    unfinished: [Unfinished; LINES],
    unfinished_count: usize,
}

/// By the digits of two numbers with one byte between them: how to move each to the end of its own eight bytes.
static SHUFFLES: [[[u8; 16]; 16]; 16] = {
    let mut table = [[[0x80; 16]; 16]; 16];
    let mut k = 0;
    while k < 9 * 9 * 8 {
        let (first, second, digit) = (k / 72, k / 8 % 9, k % 8);
        if digit < first {
            table[first][second][8 - first + digit] = digit as u8;
        }
        if digit < second {
            table[first][second][16 - second + digit] = (first + 1 + digit) as u8;
        }
        k += 1;
    }
    table
};

/// What the upper and lower four digits of each field count, without and with a minus before the number.
static HALVES: [[i16; 8]; 2] = [[10_000, 1, 10_000, 1, 10_000, 1, 0, 0], [10_000, 1, 10_000, 1, -10_000, -1, 0, 0]];

impl Batch {
    /// `None` if the processor lacks the instructions.
    pub fn new() -> Option<Box<Self>> {
        has_wide_vectors().then(|| {
            Box::new(Self {
                items: [[0; LINES]; 2],
                margin: [0.0; LINES],
                starts: [0; LINES + 1],
                fields: [[0; 4]; LINES],
                unfinished: [Unfinished::default(); LINES],
                unfinished_count: 0,
            })
        })
    }

    /// Reads up to `most` lines that start in `range`, and returns how many. A line ends at a line feed, and is
    /// finished only if `has_margin` and a whole number is all that follows its ids.
    pub fn read(
        &mut self,
        text: &[u8],
        range: std::ops::Range<usize>,
        most: usize,
        separator: u8,
        has_margin: bool,
    ) -> usize {
        // SAFETY: a batch exists only if the processor has these features.
        unsafe { self.read_avx2(text, range, most.min(LINES), separator, has_margin) }
    }

    /// The unfinished line number `k`, in the order of the text.
    pub fn unfinished(&self, k: usize) -> Option<Unfinished> {
        self.unfinished[..self.unfinished_count].get(k).copied()
    }

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn read_avx2(
        &mut self,
        text: &[u8],
        range: std::ops::Range<usize>,
        most: usize,
        separator: u8,
        has_margin: bool,
    ) -> usize {
        let end = range.end.min((text.len() + 1).saturating_sub(size_of::<Window>()));
        let mut at = range.start;
        let mut rows = 0;
        let mut unfinished = 0;
        while rows < most.min(LINES) && at < end {
            let Some(line): Option<&Window> = text[at..].first_chunk() else { break };
            prefetch(line.as_ptr().wrapping_add(AHEAD));
            let [front, back]: [__m256i; 2] = bytemuck::pod_read_unaligned(&line[..64]);
            let feeds = |bytes| _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(b'\n' as i8))) as u32;
            let length = (u64::from(feeds(front)) | u64::from(feeds(back)) << 32).trailing_zeros() as usize;
            let digits = _mm256_xor_si256(front, _mm256_set1_epi8(b'0' as i8));
            let others = _mm256_movemask_epi8(_mm256_adds_epu8(digits, _mm256_set1_epi8(0x76))) as u32;

            let first = others.trailing_zeros() as usize;
            let rest = (others & others.wrapping_sub(1)).trailing_zeros() as usize;
            let second = rest.wrapping_sub(first + 1);
            let fits = (first.wrapping_sub(1) | second.wrapping_sub(1)) < 8 && rest <= 16 && length < 64;
            let is_padded = |start: usize, len: usize| line[start] == b'0' && len > 1;
            if !fits || line[first] != separator || is_padded(0, first) || is_padded(first + 1, second) {
                break;
            }
            let is_negative = usize::from(line[rest + 1] == b'-');
            let start = rest + 1 + is_negative;
            let third = (others >> start).trailing_zeros() as usize;
            let line_end = start + third + usize::from(line[start + third] == b'\r');
            let is_finished =
                has_margin & (line[rest] == separator) & (third.wrapping_sub(1) < 8) & (line_end == length);

            let number = _mm_xor_si128(bytemuck::pod_read_unaligned(&line[start..][..16]), _mm_set1_epi8(b'0' as i8));
            let ids = in_fours(_mm256_castsi256_si128(digits), SHUFFLES[first % 16][second % 16]);
            let fours = _mm_packus_epi32(ids, in_fours(number, SHUFFLES[third % 16][0]));
            self.fields[rows] = bytemuck::cast(_mm_madd_epi16(fours, bytemuck::cast(HALVES[is_negative])));
            self.unfinished[unfinished % LINES] = Unfinished { row: rows as u16, rest: rest as u8 };
            unfinished += usize::from(!is_finished);
            self.starts[rows] = at;
            at += length + 1;
            rows += 1;
        }
        (self.starts[rows], self.unfinished_count) = (at, unfinished);
        for (row, &[first, second, margin, _]) in self.fields[..rows].iter().enumerate() {
            (self.items[0][row], self.items[1][row], self.margin[row]) = (first as u32, second as u32, margin.into());
        }
        rows
    }
}

/// Moves digits into place, and joins them into four numbers of four digits.
#[inline]
#[target_feature(enable = "avx2")]
fn in_fours(digits: __m128i, shuffle: [u8; 16]) -> __m128i {
    let pairs = _mm_maddubs_epi16(_mm_shuffle_epi8(digits, bytemuck::cast(shuffle)), _mm_set1_epi16(10 | 1 << 8));
    _mm_madd_epi16(pairs, _mm_set1_epi32(100 | 1 << 16))
}
