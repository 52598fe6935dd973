//! A table from spellings to numbers, built to be probed in batches.
//!
//! A lookup among many names waits for memory. So a short name lies in its slot, where one fetch settles the
//! question, and the slot is requested well before it is read.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use crate::cpu::prefetch;

/// The longest name that a slot holds by itself.
pub(super) const INLINE: usize = 24;
const FIRST_SLOTS: usize = 1 << 7;
/// Below this many slots the table grows fourfold, which saves copies.
const LARGE: usize = 1 << 19;

/// Three words of the name, then its length over its number. An empty slot is zero.
type Slot = [u64; 4];

/// A name, ready to be looked up.
#[derive(Clone, Copy, Default)]
pub(super) struct Probe {
    /// Overlapping pieces that cover a short name. A long one has its hash in the middle.
    words: [u64; 3],
    pub length: usize,
    hash: u64,
}

impl Probe {
    /// The name again, if it is no longer than [`INLINE`].
    fn append_to(&self, bytes: &mut Vec<u8>) {
        let (mut name, length) = ([0; INLINE], self.length);
        let mut put =
            |at: usize, word: u64, size: usize| name[at..at + size].copy_from_slice(&word.to_le_bytes()[..size]);
        let (size, places) = pieces(length);
        places.into_iter().zip(self.words).for_each(|(at, word)| put(at, word, size));
        bytes.extend_from_slice(&name[..length]);
    }
}

/// The size and the places of the three pieces of a name that is not empty.
#[inline]
fn pieces(length: usize) -> (usize, [usize; 3]) {
    match length {
        8.. => (8, [0, (length - 8) / 2, length - 8]),
        4.. => (4, [0, 0, length - 4]),
        _ => (1, [0, length / 2, length - 1]),
    }
}

pub(super) struct NameTable {
    /// The slots, after `padding` words that keep each within one cache line.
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

    /// Prepares the lookup of a name that is not empty, and starts to fetch its slot.
    #[inline(always)]
    pub fn probe(&self, name: &[u8]) -> Probe {
        let length = name.len();
        let mut words = match pieces(length) {
            (8, places) => places.map(|at| name[at..].first_chunk().map_or(0, |piece| u64::from_le_bytes(*piece))),
            (4, places) => {
                places.map(|at| name[at..].first_chunk().map_or(0, |piece| u32::from_le_bytes(*piece).into()))
            }
            (_, places) => places.map(|at| name[at].into()),
        };
        if length > INLINE {
            words[1] = self.hasher.hash_one(name);
        }
        let hash = self.hash(words, length);
        prefetch(self.words.as_ptr().wrapping_add(self.padding + 4 * (hash as usize & self.mask)));
        Probe { words, length, hash }
    }

    /// The name's number, or else the free slot for it. `long` is the name itself, needed only beyond [`INLINE`].
    #[inline(always)]
    pub fn find(&self, probe: &Probe, long: &[u8]) -> Result<u32, usize> {
        let slots = self.words[self.padding..].as_chunks::<4>().0;
        let mut at = probe.hash as usize & self.mask;
        loop {
            let [a, b, c, tail] = slots[at];
            let differs = (a ^ probe.words[0])
                | (b ^ probe.words[1])
                | (c ^ probe.words[2])
                | ((tail >> 32) ^ probe.length as u64);
            if differs == 0 && (probe.length <= INLINE || self.name(tail as u32 as usize) == long) {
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
        if probe.length <= INLINE {
            probe.append_to(&mut self.bytes)
        } else {
            self.bytes.extend_from_slice(long)
        }
        self.bounds.push(self.bytes.len());
        let [a, b, c] = probe.words;
        self.slots()[free] = [a, b, c, (probe.length as u64) << 32 | u64::from(number)];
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
        let old = std::mem::replace(&mut self.words, crate::pages::zeroed(4 * slots + 3));
        let old_padding = std::mem::replace(&mut self.padding, self.words.as_ptr().addr().wrapping_neg() % 32 / 8);
        self.mask = slots - 1;
        for &slot @ [a, b, c, tail] in old[old_padding..].as_chunks::<4>().0.iter().filter(|slot| slot[3] != 0) {
            let mut at = self.hash([a, b, c], (tail >> 32) as usize) as usize & self.mask;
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
