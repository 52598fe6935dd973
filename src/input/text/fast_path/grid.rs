//! Finds the cells of many lines at once, with no branch on what they hold.
//!
//! It stops before a line that the general reader might split in another way: one with a line break or a quote inside
//! a cell, a lone carriage return, or another number of cells.

use super::kernels::{BLOCK, Kernels};
use crate::parallel::cpu::prefetch;

/// The most lines in a grid.
pub(super) const LINES: usize = 256;

/// A grid ends after so many bytes, which with its places stay in a level 1 cache.
const MOST_BYTES: usize = 16 << 10;

/// A grid leaves its last block unused, which is room for the places that are noted in vain.
const PLACES: usize = MOST_BYTES;

/// Places are noted this many at a time, whether or not there are so many, which spares a branch.
const STEP: usize = 8;

/// How many bytes ahead the text is requested, since the processor stops at every page.
const AHEAD: usize = 4096;

/// The bytes that can be read from the start of any cell.
pub(super) const VIEW: usize = 32;

pub(super) struct Grid {
    separator: u8,
    width: usize,
    /// A copy of the lines. Its fixed size spares the checks of bounds.
    text: Box<[u8; MOST_BYTES + VIEW]>,
    /// Where each cell starts in it, and where one after the last would.
    starts: Box<[u16; PLACES]>,
    /// The same for each line but the first.
    lines: Box<[u16; PLACES]>,
    has_quotes_or_returns: bool,
}

/// Where a cell is in its grid, without its quotes but with any spaces.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub start: u16,
    pub length: u16,
}

/// The state at the end of a block.
struct Carry {
    /// All ones inside quotes.
    is_quoted: u64,
    /// A lowest bit if the last byte ended a cell, closed a quote, or was a carriage return.
    after_end: u64,
    after_quote: u64,
    after_return: u64,
}

impl Grid {
    pub fn new(separator: u8, width: usize) -> Self {
        let (text, starts, lines) = (bytemuck::zeroed_box(), bytemuck::zeroed_box(), bytemuck::zeroed_box());
        Self { separator, width, text, starts, lines, has_quotes_or_returns: false }
    }

    /// Cuts up to `most` lines from the start of `text`, and returns how many. Those in its last block may be left.
    #[inline(always)]
    pub fn cut(&mut self, text: &[u8], most: usize, kernels: impl Kernels) -> usize {
        let blocks = text[..text.len().min(MOST_BYTES - BLOCK)].as_chunks::<BLOCK>().0;
        let mut carry = Carry { is_quoted: 0, after_end: 1, after_quote: 0, after_return: 0 };
        let (mut cells, mut lines, mut any_odd) = (0, 0, 0);
        let separator = self.separator;
        for ((block, copy), start) in blocks.iter().zip(self.text.as_chunks_mut().0).zip((0u16..).step_by(BLOCK)) {
            prefetch(block.as_ptr().wrapping_add(AHEAD));
            *copy = *block;
            let (feeds, returns, quotes) =
                (kernels.places_of(block, b'\n'), kernels.places_of(block, b'\r'), kernels.places_of(block, b'"'));
            any_odd |= returns | quotes;
            let separators = kernels.places_of(block, separator);
            let (ends, faults) = match any_odd {
                0 => {
                    carry.after_end = (separators | feeds) >> 63;
                    (separators | feeds, 0)
                }
                _ => cell_ends(separators, feeds, returns, quotes, &mut carry),
            };
            let sound = faults.wrapping_sub(1) & !faults;
            cells += note::<STEP>(ends & sound, start, &mut self.starts[1 + cells..]);
            lines += note::<{ STEP / 2 }>(feeds & sound, start, &mut self.lines[lines..]);
            if faults != 0 || lines >= most {
                break;
            }
        }
        self.has_quotes_or_returns = any_odd != 0;
        let line_ends = self.starts[..=cells].iter().step_by(self.width).skip(1);
        self.lines[..lines.min(most)].iter().zip(line_ends).take_while(|(feed, end)| feed == end).count()
    }

    /// Where a line starts, or where the one before it ends.
    #[inline(always)]
    pub fn start(&self, row: usize) -> u16 {
        self.starts[row * self.width]
    }

    /// Finds the first cells of a column.
    #[inline(always)]
    pub fn column(&self, column: usize, cells: &mut [Cell]) {
        let mut at = column;
        for cell in &mut *cells {
            let (start, next) = (self.starts[at % PLACES], self.starts[(at + 1) % PLACES]);
            *cell = Cell { start, length: next - start - 1 };
            at += self.width;
        }
        if self.has_quotes_or_returns {
            for cell in cells {
                // A carriage return is in no cell but before a line feed.
                let has_return = (cell.length > 0) & (self.last_byte(*cell) == b'\r');
                let quotes = u16::from(self.view(cell.start)[0] == b'"');
                *cell = Cell { start: cell.start + quotes, length: cell.length - 2 * quotes - u16::from(has_return) };
            }
        }
    }

    #[inline(always)]
    pub fn view(&self, start: u16) -> &[u8; VIEW] {
        self.text[usize::from(start) % MOST_BYTES..].first_chunk().expect("a view follows every place")
    }

    /// Any byte if the cell is empty.
    #[inline(always)]
    pub fn last_byte(&self, cell: Cell) -> u8 {
        self.view((cell.start + cell.length).wrapping_sub(1))[0]
    }

    pub fn text(&self) -> &[u8] {
        &*self.text
    }

    pub fn bytes(&self, cell: Cell) -> &[u8] {
        &self.text[cell.start.into()..][..cell.length.into()]
    }
}

/// The bytes of a block that end a cell, and those that make their line another reader's.
#[inline(always)]
fn cell_ends(separators: u64, feeds: u64, returns: u64, quotes: u64, carry: &mut Carry) -> (u64, u64) {
    // Seeing that these came from vectors, the compiler would shift them a bit at a time, at ten times the cost.
    let [separators, feeds, returns, quotes] = std::hint::black_box([separators, feeds, returns, quotes]);
    // A byte is quoted if an odd number of quotes come up to and with it.
    let is_quoted = [1, 2, 4, 8, 16, 32].into_iter().fold(quotes, |odd, shift| odd ^ odd << shift) ^ carry.is_quoted;
    let ends = (separators | feeds) & !is_quoted;
    let closing = quotes & !is_quoted;
    let opens_midway = quotes & is_quoted & !(ends << 1 | carry.after_end);
    let goes_on = (closing << 1 | carry.after_quote) & !(ends | returns);
    let is_lone_return = (returns << 1 | carry.after_return) & !feeds;
    *carry = Carry {
        is_quoted: (is_quoted as i64 >> 63) as u64,
        after_end: ends >> 63,
        after_quote: closing >> 63,
        after_return: returns >> 63,
    };
    (ends, opens_midway | goes_on | is_lone_return | (feeds & is_quoted))
}

/// Notes the place after each of the `bits` of the block at `start`, and returns how many there are.
#[inline(always)]
fn note<const STEP: usize>(mut bits: u64, start: u16, places: &mut [u16]) -> usize {
    let count = bits.count_ones() as usize;
    for places in places.as_chunks_mut::<STEP>().0 {
        for place in places {
            *place = start + bits.trailing_zeros() as u16 + 1;
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
    count
}
