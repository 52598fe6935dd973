//! How often each distinct row has come, in a table that is probed in batches as that of the names is.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;

use crate::comparisons::Rows;
use crate::parallel::cpu::prefetch;
use crate::parallel::pages;

/// The rows whose slots are requested together.
const BATCH: usize = 64;
const FIRST_SLOTS: usize = 1 << 10;

/// Two keys, and the bits of the margin.
pub(super) type Row = (u32, u32, u64);

/// Where a row came first: its number among all rows, and its line.
pub(super) type Origin = (usize, u64);

/// Both keys, the margin and the count. The count of an empty slot is 0.
type Slot = [u64; 3];

pub(super) struct Counts {
    /// At most half are used, since each further probe is a branch that cannot be foreseen.
    slots: Vec<Slot>,
    hasher: RandomState,
    /// In the order of their coming.
    origins: Vec<(Row, Origin)>,
}

#[inline(always)]
fn words((first, second, margin): Row) -> [u64; 2] {
    [u64::from(first) << 32 | u64::from(second), margin]
}

impl Counts {
    pub fn new() -> Self {
        Self { slots: pages::zeroed(FIRST_SLOTS), hasher: RandomState::default(), origins: Vec::new() }
    }

    /// Counts the rows with these `numbers`.
    pub fn add(&mut self, rows: &Rows, numbers: Range<usize>, origin: impl Fn(usize) -> Origin) {
        let row = |number: usize| (rows.first[number], rows.second[number], rows.margin[number].to_bits());
        for start in numbers.clone().step_by(BATCH) {
            if 2 * (self.origins.len() + BATCH) > self.slots.len() {
                self.grow();
            }
            let batch = start..numbers.end.min(start + BATCH);
            let mut homes = [0; BATCH];
            for (home, number) in homes.iter_mut().zip(batch.clone()) {
                *home = self.home(words(row(number)));
                prefetch(&self.slots[*home]);
            }
            for (home, number) in homes.into_iter().zip(batch) {
                let [keys, margin] = words(row(number));
                let at = self.find(home, [keys, margin]);
                let count = self.slots[at][2];
                if count == 0 {
                    self.origins.push((row(number), origin(number)));
                }
                self.slots[at] = [keys, margin, count + 1];
            }
        }
    }

    /// Each distinct row with its count.
    pub fn iter(&self) -> impl Iterator<Item = (Row, Origin, u64)> {
        let count = |row: Row| self.slots[self.find(self.home(words(row)), words(row))][2];
        self.origins.iter().map(move |&(row, origin)| (row, origin, count(row)))
    }

    #[inline(always)]
    fn home(&self, [keys, margin]: [u64; 2]) -> usize {
        self.hasher.hash_one((keys, margin)) as usize & (self.slots.len() - 1)
    }

    /// The row's slot, or else the free one for it.
    #[inline(always)]
    fn find(&self, mut at: usize, row: [u64; 2]) -> usize {
        loop {
            let [keys, margin, count] = self.slots[at];
            if ((keys == row[0]) & (margin == row[1])) | (count == 0) {
                return at;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    fn grow(&mut self) {
        let larger = pages::zeroed(2 * self.slots.len());
        for slot @ [keys, margin, _] in
            std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot[2] > 0)
        {
            let at = self.find(self.home([keys, margin]), [keys, margin]);
            self.slots[at] = slot;
        }
    }
}
