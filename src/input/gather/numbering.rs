//! From each thread's keys to the final ids: whole numbers in ascending order, then other names as they first appear.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::hash_table::{Entry, HashTable};
use rayon::prelude::*;

use super::seen::{SPELLED, SeenNames};
use super::twins::{case_twins, look_alikes, placeholders};
use crate::Result;
use crate::comparisons::{Names, Source, canonical_integer, check_item_count, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::encoding::decode;
use crate::parallel::SharedJoin;
use crate::parallel::cpu::with_wide_vectors;

/// Fewer lookups than this are not worth a task of their own.
const NAMES_A_TASK: usize = 4096;

#[derive(Clone, Copy)]
enum Item {
    Integer(i64),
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
    table: HashTable<u32>,
    hasher: RandomState,
}

impl<'a> Distinct<'a> {
    fn with_capacity(count: usize) -> Self {
        Self {
            texts: Vec::with_capacity(count),
            table: HashTable::with_capacity(count),
            hasher: RandomState::default(),
        }
    }

    fn contains(&self, text: &str) -> bool {
        self.table.find(self.hasher.hash_one(text), |&k| self.texts[k as usize] == text).is_some()
    }

    /// The text's number, and whether it is new.
    fn add(&mut self, text: Cow<'a, str>) -> (u32, bool) {
        let Self { texts, table, hasher } = self;
        let hash = |text: &str| hasher.hash_one(text);
        match table.entry(hash(&text), |&k| texts[k as usize] == text, |&k| hash(&texts[k as usize])) {
            Entry::Occupied(found) => (*found.get(), false),
            Entry::Vacant(free) => {
                texts.push(text);
                (*free.insert(texts.len() as u32 - 1).get(), true)
            }
        }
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
    let homes = homes(threads);
    let mut items: Vec<Vec<Option<Item>>> = threads.iter().map(|seen| vec![None; seen.table.len()]).collect();
    let mut distinct = Distinct::with_capacity(items.iter().map(Vec::len).max().unwrap_or(0));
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
                return Item::Integer(integer);
            }
            let (position, is_new) = distinct.add(name);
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
        Some(Item::Integer(integer)) => integers.partition_point(|&other| other < integer) as u32,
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
        source.add_notices(if ignore_case { None } else { case_twins(&texts) });
        source.add_notices(placeholders(&texts));
        Names::from_texts(integers.iter().map(|integer| Cow::Owned(integer.to_string())).chain(texts))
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
fn homes(threads: &[SeenNames]) -> Vec<Vec<(u32, u32)>> {
    let fullest = (0..threads.len()).max_by_key(|&thread| threads[thread].table.len()).unwrap_or(0);
    let of_thread = |(thread, seen): (usize, &SeenNames)| {
        let (own, table) = (&seen.table, &threads[fullest].table);
        let home = |number| {
            let name = own.name(number);
            let there = if thread == fullest { None } else { table.find(&table.probe(name), name).ok() };
            there.map_or((thread as u32, number as u32), |there| (fullest as u32, there))
        };
        match thread == fullest {
            true => (0..own.len()).map(home).collect(),
            false => (0..own.len()).into_par_iter().with_min_len(NAMES_A_TASK).shared_join().map(home).collect(),
        }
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
