//! Where the keys and the plain values of a JSON text end.

use crate::input::search::{find_non_digit, find_stop};

/// Keys and values of up to this many bytes are compared and copied in one step, with the bytes that follow them.
pub(super) const SHORT: usize = 32;

/// Bytes that a text is expected to have.
pub(super) struct Literal {
    bytes: Vec<u8>,
    /// The first 16, and a mask for those that there are.
    start: [u128; 2],
}

impl Literal {
    pub fn new(bytes: Vec<u8>) -> Self {
        let add = |[word, mask]: [u128; 2], &byte: &u8| [word << 8 | u128::from(byte), mask << 8 | 0xff];
        Self { start: bytes.iter().take(16).rfold([0; 2], add), bytes }
    }

    /// The place after it, if the text has it at the place `at`.
    #[inline(always)]
    pub fn skip(&self, text: &[u8], at: usize) -> Option<usize> {
        let text = text.get(at..)?;
        let is_there = match text.first_chunk() {
            Some(word) if self.bytes.len() <= 16 => u128::from_le_bytes(*word) & self.start[1] == self.start[0],
            _ => text.starts_with(&self.bytes),
        };
        is_there.then_some(at + self.bytes.len())
    }
}

#[inline(always)]
pub(super) fn skip_spaces(text: &[u8], mut at: usize) -> usize {
    while text.get(at) == Some(&b' ') {
        at += 1;
    }
    at
}

/// The place after `byte`, if only spaces come before it.
#[inline(always)]
pub(super) fn after(text: &[u8], at: usize, byte: u8) -> Option<usize> {
    let at = skip_spaces(text, at);
    (*text.get(at)? == byte).then_some(at + 1)
}

#[inline(always)]
pub(super) fn value_end(text: &[u8], at: usize) -> Option<usize> {
    let word = |word: &[u8]| text[at..].starts_with(word).then_some(at + word.len());
    match text.get(at)? {
        b'"' => {
            let close = find_stop(text, at + 1, [b'"', b'\\'], b' ');
            (*text.get(close)? == b'"').then_some(close + 1)
        }
        b'n' => word(b"null"),
        b't' => word(b"true"),
        b'f' => word(b"false"),
        first => number_end(text, at + usize::from(*first == b'-')),
    }
}

/// For a number without its sign. An exponent is left where it is, so its line is declined.
#[inline(always)]
fn number_end(text: &[u8], start: usize) -> Option<usize> {
    let digits_end = |from: usize| Some(find_non_digit(text, from)).filter(|&end| end > from);
    let whole_end = digits_end(start)?;
    (text[start] != b'0' || whole_end == start + 1).then_some(())?;
    if text.get(whole_end) == Some(&b'.') { digits_end(whole_end + 1) } else { Some(whole_end) }
}

/// Like [`value_end`], for a string that starts the `view`, with no branch on its length.
#[inline(always)]
pub(super) fn short_string_end(view: &[u8; SHORT]) -> Option<usize> {
    let close = 1 + (string_stops(view) >> 1).trailing_zeros() as usize;
    (*view.get(close)? == b'"').then_some(close + 1)
}

/// A bit for each quote, backslash and control character.
#[inline(always)]
fn string_stops(view: &[u8; SHORT]) -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::*;
        // SAFETY: every such processor has SSE2.
        let of_half = |bytes: __m128i| unsafe {
            let equal = |byte: u8| _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8));
            let is_control = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(0x1f)), bytes);
            _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(equal(b'"'), equal(b'\\')), is_control)) as u32
        };
        let [low, high] = bytemuck::pod_read_unaligned::<[__m128i; 2]>(view).map(of_half);
        low | high << 16
    }
    #[cfg(not(target_arch = "x86_64"))]
    view.iter().rfold(0, |bits, &byte| bits << 1 | u32::from(byte == b'"' || byte == b'\\' || byte < b' '))
}
