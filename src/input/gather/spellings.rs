//! The items that the threads' spelled names stand for. Several spellings may be one item.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::hash_table::HashTable;
use rayon::prelude::*;

use super::name_table::{BATCH, NameTable, UNSETTLED};
use super::seen::SeenNames;
use crate::comparisons::{canonical_integer, normalize_name, quoted};
use crate::input::encoding::decode;
use crate::parallel::SharedJoin;

/// Fewer lookups than this are not worth a task of their own.
pub(super) const NAMES_A_TASK: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Item {
    /// The position in [`Spellings::integers`].
    Integer(u32),
    /// The position in [`Spellings::distinct`].
    Text(u32),
}

pub(super) struct Spellings<'a> {
    /// By thread, and by number in its table. Each is there once all names have arrived.
    pub items: Vec<Vec<Option<Item>>>,
    /// The names that are integers, perhaps with repeats.
    pub integers: Vec<i64>,
    /// The other names, as they are compared.
    pub distinct: Distinct<'a>,
    /// The same as they were first spelled, if case is ignored.
    pub shown: Option<Vec<Cow<'a, str>>>,
    /// The first name that is not UTF-8.
    pub legacy: Option<String>,
}

impl<'a> Spellings<'a> {
    /// `arrivals` lists, in the order of the input, which thread met which of its names for the first time.
    pub fn new(
        threads: &'a [SeenNames],
        arrivals: impl Iterator<Item = (usize, Range<usize>)>,
        ignore_case: bool,
    ) -> Self {
        let fullest = (0..threads.len()).max_by_key(|&thread| threads[thread].table.len()).unwrap_or(0);
        let homes = homes(threads, fullest);
        let mut spellings = Self {
            items: threads.iter().map(|seen| vec![None; seen.table.len()]).collect(),
            integers: Vec::new(),
            distinct: Distinct::new(&threads[fullest].table),
            shown: ignore_case.then(Vec::new),
            legacy: None,
        };
        for (thread, number) in arrivals.flat_map(|(thread, numbers)| numbers.map(move |number| (thread, number))) {
            let (home, number_there) = homes[thread][number];
            let likely = (home as usize == fullest).then_some(number_there);
            let known = spellings.items[home as usize][number_there as usize];
            let item = known.unwrap_or_else(|| spellings.add(threads[thread].table.name(number), likely));
            spellings.items[home as usize][number_there as usize] = Some(item);
            spellings.items[thread][number] = Some(item);
        }
        spellings
    }

    /// `likely` is the spelling's number in the fullest table, if it is there.
    fn add(&mut self, bytes: &'a [u8], likely: Option<u32>) -> Item {
        let spelling = decode(bytes);
        if let (Cow::Owned(name), None) = (&spelling, &self.legacy) {
            self.legacy = Some(quoted(name));
        }
        let name = normalized(&spelling, self.shown.is_some());
        if let Some(integer) = canonical_integer(&name) {
            self.integers.push(integer);
            return Item::Integer(self.integers.len() as u32 - 1);
        }
        let (position, is_new) = self.distinct.add(name, likely);
        if is_new && let Some(shown) = &mut self.shown {
            shown.push(normalized(&spelling, false));
        }
        Item::Text(position)
    }
}

/// Distinct texts, numbered as they arrive.
pub(super) struct Distinct<'a> {
    pub texts: Vec<Cow<'a, str>>,
    /// Nearly every text is a spelling in this table, whose number then needs no second lookup.
    spellings: &'a NameTable,
    of_spelling: Vec<Option<u32>>,
    others: HashTable<u32>,
    hasher: RandomState,
}

impl<'a> Distinct<'a> {
    fn new(spellings: &'a NameTable) -> Self {
        Self {
            texts: Vec::with_capacity(spellings.len()),
            spellings,
            of_spelling: vec![None; spellings.len()],
            others: HashTable::new(),
            hasher: RandomState::default(),
        }
    }

    fn spelling(&self, text: &str) -> Option<u32> {
        let name = Some(text.as_bytes()).filter(|name| !name.is_empty())?;
        self.spellings.find(&self.spellings.probe(name), name).ok()
    }

    pub fn contains(&self, text: &str) -> bool {
        match self.spelling(text) {
            Some(spelling) => self.of_spelling[spelling as usize].is_some(),
            None => self.others.find(self.hasher.hash_one(text), |&k| self.texts[k as usize] == text).is_some(),
        }
    }

    /// The text's number, and whether it is new. `likely` is the spelling that it may be.
    fn add(&mut self, text: Cow<'a, str>, likely: Option<u32>) -> (u32, bool) {
        let is_text = |&spelling: &u32| self.spellings.name(spelling as usize) == text.as_bytes();
        let spelling = likely.filter(is_text).or_else(|| self.spelling(&text));
        let Self { texts, of_spelling, others, hasher, .. } = self;
        let next = texts.len() as u32;
        let hash = |text: &str| hasher.hash_one(text);
        let number = match spelling {
            Some(spelling) => *of_spelling[spelling as usize].get_or_insert(next),
            None => {
                let entry = others.entry(hash(&text), |&k| texts[k as usize] == text, |&k| hash(&texts[k as usize]));
                *entry.or_insert(next).get()
            }
        };
        if number == next {
            texts.push(text);
        }
        (number, number == next)
    }
}

fn normalized<'a>(spelling: &Cow<'a, str>, ignore_case: bool) -> Cow<'a, str> {
    match spelling {
        Cow::Borrowed(spelling) => normalize_name(spelling, ignore_case),
        Cow::Owned(spelling) => Cow::Owned(normalize_name(spelling, ignore_case).into_owned()),
    }
}

/// For each thread's names: their (thread, number) in the fullest table if they are there, or else in their own.
/// Most threads meet most names, and this keeps the serial work from growing with the number of threads.
fn homes(threads: &[SeenNames], fullest: usize) -> Vec<Vec<(u32, u32)>> {
    let of_thread = |(thread, seen): (usize, &SeenNames)| {
        let (own, table) = (&seen.table, &threads[fullest].table);
        let mut homes: Vec<_> = (0..own.len() as u32).map(|number| (thread as u32, number)).collect();
        let look_up = |homes: &mut [(u32, u32)]| {
            let name = |home: &(u32, u32)| own.name(home.1 as usize);
            let probes: Vec<_> = homes.iter().map(|home| table.probe(name(home))).collect();
            for ((home, probe), number) in homes.iter_mut().zip(&probes).zip(table.find_all(&probes)) {
                let there = if number == UNSETTLED { table.find(probe, name(home)).ok() } else { Some(number) };
                *home = there.map_or(*home, |there| (fullest as u32, there));
            }
        };
        if thread != fullest {
            homes.par_chunks_mut(BATCH).with_min_len(NAMES_A_TASK / BATCH).shared_join().for_each(look_up);
        }
        homes
    };
    threads.iter().enumerate().map(of_thread).collect()
}
