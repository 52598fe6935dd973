//! A table from spellings to numbers, built to be probed in batches.
//!
//! A lookup among many names waits for memory. So a short name lies in its slot, where one fetch settles the
//! question, and the slot is requested well before it is read.

use std::hash::BuildHasher;
use std::hint::select_unpredictable;

use foldhash::fast::RandomState;

use crate::input::search::ONES;
use crate::parallel::cpu::prefetch;

/// The longest name that a slot holds by itself.
pub(super) const INLINE: usize = 24;
const FIRST_SLOTS: usize = 1 << 7;
/// Below this many slots the table grows fourfold, which saves copies.
const LARGE: usize = 1 << 19;

/// The most names in one call of [`NameTable::find_all`]. A byte counts them.
pub(super) const BATCH: usize = 256;

/// In place of a number that takes [`NameTable::find`].
pub(super) const UNSETTLED: u32 = u32::MAX;

/// Some processors drop a request while about this many are under way, so each is made again so many names ahead.
const AHEAD: usize = 20;

/// Three words of the name, then its length over its number. An empty slot is zero.
type Slot = [u64; 4];

/// The first [`INLINE`] bytes of a name, followed by zeros, and its whole length.
#[derive(Clone, Copy, Default, Eq)]
pub(in crate::input) struct ShortName {
    words: [u64; 3],
    length: usize,
}

impl PartialEq for ShortName {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.is_in([other.words[0], other.words[1], other.words[2], (other.length as u64) << 32])
    }
}

impl ShortName {
    /// The name at `range`, whose start [`INLINE`] bytes of the text must follow. It takes no branch on the length.
    #[inline(always)]
    pub fn within(text: &[u8], range: std::ops::Range<usize>) -> Self {
        static MASKS: [[u8; INLINE]; 2] = [[0xff; INLINE], [0; INLINE]];
        let length = range.end - range.start;
        let mask = &MASKS.as_flattened()[INLINE.saturating_sub(length)..][..INLINE];
        let words: [u64; 3] = bytemuck::pod_read_unaligned(&text[range.start..][..INLINE]);
        let mask: [u64; 3] = bytemuck::pod_read_unaligned(mask);
        let word = |k: usize| u64::from_le(words[k] & mask[k]);
        Self { words: [word(0), word(1), word(2)], length }
    }

    pub fn of(name: &[u8]) -> Self {
        if name.is_empty() { Self::default() } else { Self::start_of(name) }
    }

    /// Whether it holds all of the name.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.length <= INLINE
    }

    #[inline(always)]
    pub fn first_word(&self) -> u64 {
        self.words[0]
    }

    /// True at least for two names that differ only in the case of ASCII letters.
    #[inline(always)]
    pub fn resembles(&self, other: &Self) -> bool {
        const CASE_BITS: u64 = ONES * 0x20;
        let differences = (0..3).fold(0, |all, k| all | (self.words[k] ^ other.words[k]));
        (differences & !CASE_BITS == 0) & (self.length == other.length)
    }

    /// The start of a name that is not empty, from reads that overlap.
    #[inline(always)]
    fn start_of(name: &[u8]) -> Self {
        let length = name.len();
        let word = |k: usize| {
            let at = (8 * k).min(length - 8);
            let piece = name[at..].first_chunk().map_or(0, |piece| u64::from_le_bytes(*piece));
            piece.unbounded_shr(8 * (8 * k - at) as u32)
        };
        let half =
            |at: usize| name[at..].first_chunk().map_or(0, |piece| u64::from(u32::from_le_bytes(*piece)) << (8 * at));
        let byte = |at: usize| u64::from(name[at]) << (8 * at);
        let words = match length {
            8.. => [word(0), word(1), word(2)],
            4.. => [half(0) | half(length - 4), 0, 0],
            _ => [byte(0) | byte(length / 2) | byte(length - 1), 0, 0],
        };
        Self { words, length }
    }

    #[inline(always)]
    fn is_in(&self, [a, b, c, tail]: Slot) -> bool {
        (a ^ self.words[0]) | (b ^ self.words[1]) | (c ^ self.words[2]) | ((tail >> 32) ^ self.length as u64) == 0
    }
}

/// A name, ready to be looked up.
#[derive(Clone, Copy, Default)]
pub(super) struct Probe {
    /// A long name has its hash in the last word.
    name: ShortName,
    hash: u64,
}

impl Probe {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.name.length == 0
    }

    /// The bytes that a lookup must be given beside this: all of a long name, and none of a short one.
    pub fn long_bytes(&self) -> usize {
        if self.name.length > INLINE { self.name.length } else { 0 }
    }
}

pub(super) struct NameTable {
    /// The slots, after `padding` words that put each pair in one cache line.
    words: Vec<u64>,
    padding: usize,
    mask: usize,
    hasher: RandomState,
    seeds: [u64; 4],
    /// Name `k` is `bytes[bounds[k]..bounds[k + 1]]`.
    bytes: Vec<u8>,
    bounds: Vec<usize>,
}

impl NameTable {
    pub fn new() -> Self {
        let hasher = RandomState::default();
        let seeds = [0u8, 1, 2, 3].map(|k| hasher.hash_one(k));
        let mut table =
            Self { words: Vec::new(), padding: 0, mask: 0, hasher, seeds, bytes: Vec::new(), bounds: vec![0] };
        table.resize(FIRST_SLOTS);
        table
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn name(&self, number: usize) -> &[u8] {
        &self.bytes[self.bounds[number]..self.bounds[number + 1]]
    }

    /// Prepares the lookup of a name that is not empty.
    #[inline(always)]
    pub fn probe(&self, name: &[u8]) -> Probe {
        let mut start = ShortName::start_of(name);
        if name.len() > INLINE {
            start.words[2] = self.hasher.hash_one(name);
        }
        self.probe_short(start)
    }

    #[inline(always)]
    pub fn probe_short(&self, name: ShortName) -> Probe {
        Probe { name, hash: self.hash(name.words, name.length) }
    }

    /// The first of the two slots in a name's cache line.
    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        hash as usize & self.mask & !1
    }

    /// The numbers of up to a [`BATCH`] of names. A new name is [`UNSETTLED`], and so is a long one; but their slots
    /// are then in cache.
    ///
    /// Each pass looks one cache line further for the names that are left, and takes no branch on what it finds.
    pub fn find_all(&self, probes: &[Probe]) -> [u32; BATCH] {
        let lines = self.words[self.padding..].as_chunks::<4>().0.as_chunks::<2>().0;
        let mut numbers = [UNSETTLED; BATCH];
        let mut pending: [u8; BATCH] = std::array::from_fn(|k| k as u8);
        let mut count = probes.len();
        let mut offset = 0;
        while count > 0 {
            let line_of =
                |k: u8| &lines[(probes[usize::from(k)].hash as usize / 2).wrapping_add(offset) & (lines.len() - 1)];
            // Requests in a row overlap their address translations.
            pending[..count].iter().for_each(|&k| prefetch(line_of(k)));
            let mut left = 0;
            for at in 0..count {
                prefetch(line_of(pending[(at + AHEAD).min(count - 1)]));
                let k = pending[at];
                let name = &probes[usize::from(k)].name;
                let [one, other] = *line_of(k);
                let (is_one, is_other) = (name.is_in(one), name.is_in(other));
                let number = select_unpredictable(is_one, one[3], other[3]) as u32;
                numbers[usize::from(k)] =
                    select_unpredictable((is_one | is_other) & name.is_whole(), number, UNSETTLED);
                pending[left % BATCH] = k;
                left += usize::from(!is_one & !is_other & (other[3] != 0));
            }
            count = left;
            offset += 1;
        }
        numbers
    }

    /// The name's number, or else the free slot for it. `long` is the name itself, needed only beyond [`INLINE`].
    #[inline(always)]
    pub fn find(&self, probe: &Probe, long: &[u8]) -> Result<u32, usize> {
        let slots = self.words[self.padding..].as_chunks::<4>().0;
        let mut at = self.home(probe.hash);
        loop {
            let slot @ [.., tail] = slots[at];
            if probe.name.is_in(slot) && (probe.name.length <= INLINE || self.name(tail as u32 as usize) == long) {
                return Ok(tail as u32);
            }
            if tail == 0 {
                return Err(at);
            }
            at = (at + 1) & self.mask;
        }
    }

    /// The name's number. New names are numbered in the order of their arrival.
    #[inline(always)]
    pub fn number(&mut self, probe: &Probe, long: &[u8]) -> u32 {
        self.find(probe, long).unwrap_or_else(|free| self.insert(free, probe, long))
    }

    #[cold]
    fn insert(&mut self, free: usize, probe: &Probe, long: &[u8]) -> u32 {
        let number = self.len() as u32;
        let ShortName { words: words @ [a, b, c], length } = probe.name;
        self.bytes.extend_from_slice(words.map(u64::to_le_bytes).as_flattened().get(..length).unwrap_or(long));
        self.bounds.push(self.bytes.len());
        self.slots()[free] = [a, b, c, (length as u64) << 32 | u64::from(number)];
        let slots = self.mask + 1;
        if self.len() * 8 > slots * 5 {
            self.resize(slots * if slots < LARGE { 4 } else { 2 });
        }
        number
    }

    fn slots(&mut self) -> &mut [Slot] {
        self.words[self.padding..].as_chunks_mut().0
    }

    fn resize(&mut self, slots: usize) {
        let old = std::mem::replace(&mut self.words, crate::parallel::pages::zeroed(4 * slots + 7));
        let old_padding = std::mem::replace(&mut self.padding, self.words.as_ptr().addr().wrapping_neg() % 64 / 8);
        self.mask = slots - 1;
        for &slot @ [a, b, c, tail] in old[old_padding..].as_chunks::<4>().0.iter().filter(|slot| slot[3] != 0) {
            let mut at = self.home(self.hash([a, b, c], (tail >> 32) as usize));
            while self.slots()[at][3] != 0 {
                at = (at + 1) & self.mask;
            }
            self.slots()[at] = slot;
        }
    }

    #[inline(always)]
    fn hash(&self, [a, b, c]: [u64; 3], length: usize) -> u64 {
        let fold = |x: u64, y: u64| {
            let product = u128::from(x) * u128::from(y);
            product as u64 ^ (product >> 64) as u64
        };
        let [p, q, r, s] = self.seeds;
        fold(fold(a ^ p, c ^ q) ^ length as u64 ^ s, b ^ r)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_finds_each_short_name_that_is_there_and_leaves_the_rest_unsettled() {
        let name = |number: usize| format!("{number:x>0$}", 1 + number % (INLINE + 4)).into_bytes();
        let mut table = NameTable::new();
        // The table is met at every load, up to its fullest.
        for known in 0..1500 {
            let asked: Vec<usize> = (0..known % (BATCH + 1)).map(|k| k * 7919 % (known + 20)).collect();
            let probes: Vec<_> = asked.iter().map(|&number| table.probe(&name(number))).collect();
            for (&number, found) in asked.iter().zip(table.find_all(&probes)) {
                let is_settled = number < known && name(number).len() <= INLINE;
                assert_eq!(found, if is_settled { number as u32 } else { UNSETTLED });
            }
            assert_eq!(table.number(&table.probe(&name(known)), &name(known)), known as u32);
        }
    }
}
