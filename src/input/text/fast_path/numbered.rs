//! Many lines of the form `id,id,...` at once, with vector instructions and no branch on what a line holds.
//!
//! Three passes find the lines, cut each at its separators, and turn the fields of four lines at a time into numbers.
//! Its portable counterpart is the fast path's reader of single lines, which also takes whatever this one leaves.

use std::arch::x86_64::*;
use std::ops::Range;

use super::kernels::{BLOCK, LANES};
use super::lanes::{Signed, each, id, nonzero_lanes, places_in_both, places_of};
use super::window::WINDOW;
use crate::input::gather::Room;
use crate::parallel::cpu::{has_wide_vectors, prefetch};

/// The most lines in a batch.
pub(super) const LINES: usize = 256;

/// How many bytes ahead the text is requested: more than a usual batch, so that it arrives during the other passes.
const AHEAD: usize = 8192;

/// A block's first line feeds are noted whether or not there are so many, which spares a branch.
const USUAL_FEEDS: usize = 5;

/// What must follow the ids for a batch to finish a line by itself.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// Nothing: the first item won.
    Win,
    WholeMargin,
    /// A margin that may have a point, which takes longer to read.
    DecimalMargin {
        is_point_settled: bool,
    },
    /// It finishes none.
    Other,
}

pub(super) struct Batch {
    separator: u8,
    pub ending: Ending,
    /// Where the batch starts in the text.
    origin: usize,
    /// From there, where each line starts, and where the last one ends.
    starts: [u32; LINES + BLOCK + USUAL_FEEDS],
    /// Within each line, where its three fields end. The third takes all that is left.
    ends: [[u32; LINES]; 3],
    /// The first eight bytes of each field.
    words: [[u64; LINES]; 3],
    /// A bit for each line whose ids are read, but not its margin.
    unfinished: [u64; LINES / 64],
}

impl Batch {
    /// `None` if the processor lacks the instructions.
    pub fn new(separator: u8, ending: Ending) -> Option<Box<Self>> {
        has_wide_vectors().then(|| {
            Box::new(Self {
                separator,
                ending,
                origin: 0,
                starts: [0; _],
                ends: [[0; _]; _],
                words: [[0; _]; _],
                unfinished: [0; _],
            })
        })
    }

    /// Reads up to `most` lines in `range` into `room`, and returns how many. A line ends at a line feed.
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn read(&mut self, text: &[u8], range: Range<usize>, most: usize, room: Room) -> usize {
        let most = most.min(LINES).min(room.margin.len() / LANES * LANES);
        let end = range.end.min(range.start + most * BLOCK).min(text.len().saturating_sub(WINDOW));
        self.origin = range.start;
        let lines = self.find_lines(text.get(range.start..end).unwrap_or_default(), most);
        self.cut_lines(&text[range.start..], lines);
        self.convert(lines, room)
    }

    /// Where a line starts in the text, or where the one before it ends.
    pub fn start(&self, row: usize) -> usize {
        self.origin + self.starts[row] as usize
    }

    /// What follows the second id, up to the line's end, counted from the line's start.
    pub fn rest(&self, row: usize) -> Range<usize> {
        let [_, second, third] = self.ends.each_ref().map(|ends| ends[row] as usize);
        second.min(third)..third
    }

    /// The lines that lack their margin, in order. They may go beyond those that were read.
    pub fn unfinished(&self) -> impl Iterator<Item = usize> + use<> {
        let mut bits = self.unfinished;
        let mut word = 0;
        std::iter::from_fn(move || {
            while *bits.get(word)? == 0 {
                word += 1;
            }
            let row = 64 * word + bits[word].trailing_zeros() as usize;
            bits[word] &= bits[word] - 1;
            Some(row)
        })
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn find_lines(&mut self, text: &[u8], most: usize) -> usize {
        let mut lines = 0;
        for (block, start) in text.as_chunks::<BLOCK>().0.iter().zip((0u32..).step_by(BLOCK)) {
            prefetch(block.as_ptr().wrapping_add(AHEAD));
            let mut feeds = places_in_both(b'\n', bytemuck::pod_read_unaligned(block));
            let mut noted = lines;
            lines += feeds.count_ones() as usize;
            loop {
                for next in &mut self.starts[noted + 1..][..USUAL_FEEDS] {
                    *next = start + feeds.trailing_zeros() + 1;
                    feeds &= feeds.wrapping_sub(1);
                }
                noted += USUAL_FEEDS;
                if feeds == 0 {
                    break;
                }
            }
            if lines >= most {
                return most;
            }
        }
        lines
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn cut_lines(&mut self, text: &[u8], lines: usize) {
        let separator = self.separator;
        for row in 0..lines.min(LINES) {
            let start = self.starts[row] as usize;
            let feed = self.starts[row + 1] as usize - 1;
            let line: &[u8; BLOCK] = text[start..].first_chunk().expect("a window follows every line");
            let separators = places_of(separator, bytemuck::pod_read_unaligned(&line[..size_of::<__m256i>()]));
            let first = separators.trailing_zeros();
            let second = (separators & separators.wrapping_sub(1)).trailing_zeros();
            let has_return = text.get(feed.wrapping_sub(1)) == Some(&b'\r');
            let word = |start: u32| bytemuck::pod_read_unaligned(&line[start as usize..][..8]);
            let words = [word(0), word(first + 1), word(second + 1)];
            let ends = [first, second, (feed - start - usize::from(has_return)) as u32];
            for field in 0..3 {
                self.words[field][row] = words[field];
                self.ends[field][row] = ends[field];
            }
        }
    }

    /// Stops at the first line that does not start with two plain ids.
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn convert(&mut self, lines: usize, Room { items: [firsts, seconds], margin }: Room) -> usize {
        self.unfinished = [0; _];
        let ids = firsts.as_chunks_mut::<LANES>().0.iter_mut().zip(seconds.as_chunks_mut::<LANES>().0);
        let groups = (0..lines.min(LINES)).step_by(LANES).zip(ids).zip(margin.as_chunks_mut::<LANES>().0);
        for ((row, (firsts, seconds)), margins) in groups {
            let word =
                |field: usize| bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.words[field][row..][..LANES]));
            let end = |field: usize| {
                _mm256_cvtepu32_epi64(bytemuck::pod_read_unaligned(bytemuck::cast_slice(
                    &self.ends[field][row..][..LANES],
                )))
            };
            let second_end = _mm256_min_epu32(end(1), end(2));
            let between = |before, end| _mm256_sub_epi64(_mm256_sub_epi64(end, before), each(1));

            let (first, first_faults) = id(word(0), end(0));
            let (second, second_faults) = id(word(1), between(end(0), second_end));
            let both = _mm256_madd_epi16(_mm256_packus_epi32(first, second), _mm256_set1_epi32(10_000 | 1 << 16));
            [*firsts, *seconds] = bytemuck::cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(both));

            let third = || Signed::new(word(2), between(second_end, end(2)));
            let (values, faults) = match self.ending {
                Ending::Win => ([1.0; LANES], _mm256_sub_epi64(end(2), second_end)),
                Ending::WholeMargin => third().whole(),
                Ending::DecimalMargin { is_point_settled } => third().decimal(is_point_settled),
                Ending::Other => ([0.0; LANES], each(1)),
            };
            *margins = values;
            self.unfinished[row / 64] |= u64::from(nonzero_lanes(faults)) << (row % 64);
            let unread = nonzero_lanes(_mm256_or_si256(first_faults, second_faults));
            if unread != 0 {
                return lines.min(row + unread.trailing_zeros() as usize);
            }
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small files do not reach the long ids, which are their own keys only among millions of rows.
    #[test]
    fn ids_and_margins_of_every_length_are_read() {
        let Some(mut batch) = Batch::new(b';', Ending::WholeMargin) else { return };
        let number = |len: usize| "98765432"[..len].parse::<u32>().unwrap();
        let row = |k: usize| (number(1 + k % 8), number(1 + k / 8 % 8), -f64::from(number(1 + k % 7)));
        let text = (0..2 * LINES).map(row).map(|(a, b, margin)| format!("{a};{b};{margin}\n")).collect::<String>();
        let [mut firsts, mut seconds] = [[0; LINES]; 2];
        let mut margin = [0.0; LINES];
        let room = Room { items: [&mut firsts, &mut seconds], margin: &mut margin };
        // SAFETY: a batch exists only if the processor has the features.
        assert_eq!(unsafe { batch.read(text.as_bytes(), 0..text.len(), LINES, room) }, LINES);
        assert_eq!(batch.unfinished().count(), 0);
        (0..LINES).for_each(|k| assert_eq!((firsts[k], seconds[k], margin[k]), row(k)));
    }
}
