//! The keys that one thread has given to names.

use super::name_table::NameTable;

/// Until all rows are in, an item is known by a key: a small whole number is its own key, and any other name has
/// this bit over its number in its thread's table.
pub(super) const SPELLED: u32 = 1 << 31;

/// The names that one thread has seen.
pub(super) struct SeenNames {
    /// One bit for each whole number that is its own key, up to the largest so far.
    pub numbers: Vec<u64>,
    /// The numbers below this are their own keys.
    pub keys: u32,
    pub table: NameTable,
    /// For each side, the keys of the labels in the last dictionary.
    pub dictionaries: [KnownLabels; 2],
}

/// What a thread has looked up of one dictionary.
#[derive(Default)]
pub(in crate::input) struct KnownLabels {
    pub dictionary: Option<usize>,
    pub keys: Vec<u32>,
}

impl SeenNames {
    pub fn new() -> Self {
        Self { numbers: Vec::new(), keys: 0, table: NameTable::new(), dictionaries: Default::default() }
    }

    /// The number that the name spells, if that is small enough to be its own key.
    #[inline(always)]
    pub fn own_key(&self, name: &[u8]) -> Option<u32> {
        let is_number =
            matches!(name, [b'1'..=b'9', ..] | b"0") && name.len() <= 9 && name.iter().all(u8::is_ascii_digit);
        let number = is_number.then(|| name.iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0')));
        number.filter(|&number| number < self.keys)
    }

    /// The key of a name that is not empty, at once.
    #[inline]
    pub fn key(&mut self, name: &[u8]) -> u32 {
        match self.own_key(name) {
            Some(key) => {
                self.note(key);
                key
            }
            None => SPELLED | self.table.number(&self.table.probe(name), name),
        }
    }

    #[inline(always)]
    pub fn note(&mut self, key: u32) {
        let (word, bit) = (key as usize / 64, 1 << (key % 64));
        // Most have been seen, and a write would hold up the next read of the same word.
        if self.numbers.get(word).is_none_or(|bits| bits & bit == 0) {
            self.note_new(word, bit);
        }
    }

    #[inline(always)]
    pub fn note_all(&mut self, keys: &[u32]) {
        /// Most groups of this many keys hold nothing new, which one branch tells.
        const GROUP: usize = 8;
        let (groups, rest) = keys.as_chunks::<GROUP>();
        for group in groups {
            let numbers = &self.numbers[..];
            let bit = |key: u32| numbers.get(key as usize / 64).map_or(0, |bits| bits >> (key % 64));
            if group.iter().fold(1, |all, &key| all & bit(key)) == 0 {
                group.iter().for_each(|&key| self.note(key));
            }
        }
        rest.iter().for_each(|&key| self.note(key));
    }

    #[cold]
    fn note_new(&mut self, word: usize, bit: u64) {
        self.numbers.resize(self.numbers.len().max(word + 1), 0);
        self.numbers[word] |= bit;
    }
}
