//! The two encodings in which Parquet holds nearly all strings. Each function gives `None` for bytes that end early.

use std::ops::Range;

/// The bytes whose length comes before them, and the rest.
#[inline(always)]
pub(super) fn with_length(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*length) as usize)
}

/// Appends the places of `count` strings that each follow their length, without the ASCII spaces around them.
/// The `page` starts at the place `start`. Returns the bytes that they take.
pub(super) fn find_strings(page: &[u8], start: usize, count: usize, places: &mut Vec<Range<usize>>) -> Option<usize> {
    places.reserve(count.min(page.len()));
    let mut rest = page;
    for _ in 0..count {
        let text;
        (text, rest) = with_length(rest)?;
        let text = text.trim_ascii_start();
        let first = start + page.len() - rest.len() - text.len();
        places.push(first..first + text.trim_ascii_end().len());
    }
    Some(page.len() - rest.len())
}

/// Appends `count` numbers of so many `bits`, from Parquet's mixture of repeated and of bit-packed runs.
pub(super) fn unpack_runs(mut bytes: &[u8], bits: u32, count: usize, out: &mut Vec<i32>) -> Option<()> {
    let end = out.len() + count;
    let mask = (1u64 << Some(bits).filter(|&bits| bits <= u32::BITS)?) - 1;
    let bits = bits as usize;
    while out.len() < end {
        let header = take_varint(&mut bytes)?;
        let wanted = end - out.len();
        if header % 2 == 0 {
            let value = word_at(bytes.split_off(..bits.div_ceil(8))?, 0) & mask;
            out.resize(out.len() + wanted.min(header / 2), value as i32);
        } else {
            let values = wanted.min((header / 2).checked_mul(8)?);
            (bytes.len() >= values.checked_mul(bits)?.div_ceil(8)).then_some(())?;
            out.extend((0..values).map(|k| (word_at(bytes, k * bits / 8) >> (k * bits % 8) & mask) as i32));
            bytes = bytes.get((header / 2).checked_mul(bits)?..).unwrap_or_default();
        }
    }
    Some(())
}

/// Up to eight bytes from `at` on, the lowest first.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes[at..].first_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => bytes[at..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// A 32-bit number in groups of seven bits, the lowest first.
fn take_varint(bytes: &mut &[u8]) -> Option<usize> {
    let length = 1 + bytes.iter().take(5).position(|byte| byte & 0x80 == 0)?;
    let value = bytes.split_off(..length)?.iter().rfold(0u64, |value, &byte| value << 7 | u64::from(byte & 0x7f));
    value.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_unpack_as_the_format_describes() {
        // The format's own example packs 0 to 7 in three bits each. A run of five 6s follows.
        let bytes = [0b11, 0b1000_1000, 0b1100_0110, 0b1111_1010, 5 << 1, 6];
        let unpacked = |count| {
            let mut out = Vec::new();
            unpack_runs(&bytes, 3, count, &mut out).map(|()| out)
        };
        assert_eq!(unpacked(13), Some(vec![0, 1, 2, 3, 4, 5, 6, 7, 6, 6, 6, 6, 6]));
        assert_eq!(unpacked(3), Some(vec![0, 1, 2]));
        assert_eq!(unpacked(14), None);
    }
}
