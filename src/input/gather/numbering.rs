//! From each thread's keys to the final ids: whole numbers in ascending order, then other names as they first appear.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::hash_table::HashTable;
use rayon::prelude::*;

use super::name_table::{BATCH, NameTable, UNSETTLED};
use super::seen::{SPELLED, SeenNames};
use super::twins::{case_twins, look_alikes, placeholders};
use crate::Result;
use crate::comparisons::{Names, Source, canonical_integer, check_item_count, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::encoding::decode;
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::{SharedJoin, join};

/// Fewer lookups than this are not worth a task of their own.
const NAMES_A_TASK: usize = 4096;

#[derive(Clone, Copy)]
enum Item {
    /// The position among the integers that were spelled out.
    Integer(u32),
    /// The position among the names that are not integers.
    Text(u32),
}

/// The ids of the keys.
pub(super) struct Numbering {
    /// For each 64 numbers: which are items, and the id of the first that is.
    numbers: Vec<(u64, u32)>,
    /// What to take off every key, if that is all there is to do.
    shift: Option<u32>,
    /// By thread, and by number in its table.
    spelled: Vec<Vec<u32>>,
}

impl Numbering {
    /// Turns the keys that `thread` gave out into ids.
    pub fn apply(&self, thread: usize, keys: &mut [u32]) {
        match self.shift {
            Some(0) => {}
            Some(shift) => keys.iter_mut().for_each(|key| *key -= shift),
            None => {
                let spelled = &self.spelled[thread];
                let numbers = &self.numbers[..];
                let id = move |key: u32| {
                    if key & SPELLED != 0 {
                        return spelled[(key ^ SPELLED) as usize];
                    }
                    let (present, first) = numbers[key as usize / 64];
                    first + (present & ((1 << (key % 64)) - 1)).count_ones()
                };
                with_wide_vectors(
                    #[inline(always)]
                    move || keys.iter_mut().for_each(|key| *key = id(*key)),
                );
            }
        }
    }
}

/// Distinct texts, numbered as they arrive.
struct Distinct<'a> {
    texts: Vec<Cow<'a, str>>,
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

    fn contains(&self, text: &str) -> bool {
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

/// `arrivals` lists, in the order of the input, which thread met which of its names for the first time.
pub(super) fn number_items(
    threads: &[SeenNames],
    arrivals: impl Iterator<Item = (usize, Range<usize>)>,
    ignore_case: bool,
    source: &mut Source,
) -> Result<(Numbering, Names)> {
    threads.iter().try_for_each(|seen| check_item_count(seen.table.len()))?;
    let fullest = (0..threads.len()).max_by_key(|&thread| threads[thread].table.len()).unwrap_or(0);
    let homes = homes(threads, fullest);
    let mut items: Vec<Vec<Option<Item>>> = threads.iter().map(|seen| vec![None; seen.table.len()]).collect();
    let no_names = NameTable::new();
    let mut distinct = Distinct::new(threads.get(fullest).map_or(&no_names, |seen| &seen.table));
    let mut shown = Vec::new();
    let mut integers = Vec::new();
    let mut legacy = None;
    for (thread, number) in arrivals.flat_map(|(thread, numbers)| numbers.map(move |number| (thread, number))) {
        let (home, number_there) = homes[thread][number];
        let item = *items[home as usize][number_there as usize].get_or_insert_with(|| {
            let spelling = decode(threads[thread].table.name(number));
            if let (Cow::Owned(name), None) = (&spelling, &legacy) {
                legacy = Some(quoted(name));
            }
            let name = normalized(&spelling, ignore_case);
            if let Some(integer) = canonical_integer(&name) {
                integers.push(integer);
                return Item::Integer(integers.len() as u32 - 1);
            }
            let (position, is_new) = distinct.add(name, (home as usize == fullest).then_some(number_there));
            if is_new && ignore_case {
                shown.push(normalized(&spelling, false));
            }
            Item::Text(position)
        });
        items[thread][number] = Some(item);
    }
    if let Some(name) = legacy {
        source.assume(
            message!(
                "some names are not UTF-8 and were read as Windows-1252; if {name} looks wrong, pass {}",
                Setting::Encoding
            )
            .coded("encoding"),
        );
    }
    let spelled_integers = integers.clone();
    let numbers = merge_numbers(threads, &mut integers);
    source.about_twins.start = source.notices().len();
    let alike = look_alikes(&distinct.texts, |name| match canonical_integer(name) {
        Some(integer) => integers.binary_search(&integer).is_ok(),
        None => distinct.contains(name),
    });
    alike.into_iter().for_each(|notice| source.assume(notice.message().coded("look-alike-names")));
    let texts = if ignore_case { shown } else { distinct.texts };
    check_item_count(integers.len() + texts.len())?;
    let id = |item: &Option<Item>| match *item {
        Some(Item::Integer(position)) => {
            integers.partition_point(|&other| other < spelled_integers[position as usize]) as u32
        }
        Some(Item::Text(position)) => integers.len() as u32 + position,
        None => unreachable!("every name arrived in some piece"),
    };
    let spelled: Vec<Vec<u32>> = items.iter().map(|items| items.iter().map(id).collect()).collect();
    let shift = match (integers.first(), integers.last()) {
        (Some(&least), Some(&most)) if spelled.iter().all(Vec::is_empty) => {
            (most - least + 1 == integers.len() as i64).then_some(least as u32)
        }
        _ => None,
    };
    let names = if texts.is_empty() {
        Names::from_integers(integers)
    } else {
        let twins = || if ignore_case { None } else { case_twins(&texts) };
        let spelled_out = integers.iter().map(|integer| Cow::Owned(integer.to_string()));
        let names = || Names::from_texts(spelled_out.chain(texts.iter().map(|text| Cow::Borrowed(&**text))));
        let (twins, names) = if texts.len() < NAMES_A_TASK { (twins(), names()) } else { join(twins, names) };
        source.add_notices(twins);
        source.add_notices(placeholders(&texts));
        names
    };
    source.about_twins.end = source.notices().len();
    Ok((Numbering { numbers, shift, spelled }, names))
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

/// Adds the numbers that were their own keys to `integers`, sorts them, and returns [`Numbering::numbers`].
fn merge_numbers(threads: &[SeenNames], integers: &mut Vec<i64>) -> Vec<(u64, u32)> {
    let mut numbers = vec![(0, 0); threads.iter().map(|seen| seen.numbers.len()).max().unwrap_or(0)];
    for seen in threads {
        numbers.iter_mut().zip(&seen.numbers).for_each(|((present, _), word)| *present |= word);
    }
    // A small number is spelled out only if it had odd spaces around it.
    integers.retain(|&integer| {
        let word = usize::try_from(integer).ok().and_then(|integer| numbers.get_mut(integer / 64));
        word.map(|(present, _)| *present |= 1 << (integer % 64)).is_none()
    });
    integers.sort_unstable();
    integers.dedup();
    let large = integers.split_off(integers.partition_point(|&integer| integer < 0));
    for (word, (present, first)) in numbers.iter_mut().enumerate() {
        *first = integers.len() as u32;
        let mut left = *present;
        while left != 0 {
            integers.push(64 * word as i64 + i64::from(left.trailing_zeros()));
            left &= left - 1;
        }
    }
    integers.extend(large);
    numbers
}
