//! Common ids for the names in all shares, in a single reader's order: whole numbers ascending, then other names
//! as they first appear. A name's hash picks the process that merges its repeats.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::HashSet;
use std::hash::{BuildHasher, Hash};
use std::path::PathBuf;

use foldhash::quality::FixedState;
use hashbrown::HashMap;
use rayon::prelude::*;

use super::world::{ROOT, World};
use crate::comparisons::{Names, Source, canonical_integer, check_item_count, normalize_name};
use crate::input::gather::twins;
use crate::parallel::SharedJoin;
use crate::{Comparisons, Result};

/// Ends each name in a message. UTF-8 never holds this byte.
const END: u8 = 0xff;

/// Sorts as first appearances do: the file, the process that read that part of it, and the name's id there.
type Appearance = [u32; 3];

/// Gives the rows of `share` the common ids. Returns all names on the root, and none elsewhere.
pub(super) fn renumber(world: &World, share: &mut Comparisons, files: &[PathBuf], ignore_case: bool) -> Result<Names> {
    let own_integers: Cow<[i64]> = share.names.integers().map(Cow::Borrowed).unwrap_or_else(|| {
        (0..share.names.len() as u32).map_while(|id| canonical_integer(&share.names.get(id))).collect()
    });
    let integers = merge_integers(world, &own_integers);
    let texts = number_texts(world, share, own_integers.len(), files, ignore_case);
    let items = integers.len() + texts.total;
    check_item_count(items)?;

    let of_integers = own_integers.iter().map(|own| integers.partition_point(|other| other < own) as u32);
    let of_texts = texts.positions.iter().map(|position| integers.len() as u32 + position);
    let ids: Vec<u32> = of_integers.chain(of_texts).collect();
    if !ids.iter().zip(0..).all(|(&id, own)| id == own) {
        let ends = share.rows.first.par_iter_mut().shared_join().chain(&mut share.rows.second);
        ends.for_each(|item| *item = ids[*item as usize]);
    }
    share.rows.items = items;

    let mut in_order = vec![""; if world.is_root() { texts.total } else { 0 }];
    for (positions, spellings) in texts.gathered_positions.iter().zip(&texts.gathered_spellings) {
        positions.iter().zip(unpack(spellings)).for_each(|(&position, text)| in_order[position as usize] = text);
    }
    Ok(match (world.is_root(), texts.total) {
        (false, _) => Names::from_integers(Vec::new()),
        (true, 0) => Names::from_integers(integers),
        (true, _) => {
            let spelled = integers.iter().map(|integer| Cow::Owned(integer.to_string()));
            Names::from_texts(spelled.chain(in_order.into_iter().map(Cow::Borrowed)))
        }
    })
}

fn merger_of(world: &World, name: impl Hash) -> usize {
    (FixedState::default().hash_one(name) % world.size as u64) as usize
}

/// The distinct numbers of all processes, ascending.
fn merge_integers(world: &World, own: &[i64]) -> Vec<i64> {
    let mut outgoing = vec![Vec::new(); world.size];
    own.iter().for_each(|&integer| outgoing[merger_of(world, integer)].push(integer));
    let mut merged: Vec<i64> = world.all_to_all(&outgoing).concat();
    // These are sorted runs, which the stable sort only has to merge.
    merged.sort();
    merged.dedup();
    let mut all = world.concatenate(&merged);
    all.sort();
    all
}

/// The names that are not whole numbers. A position is a place in their common order.
struct Texts {
    total: usize,
    /// Of this process's names.
    positions: Vec<u32>,
    /// On the root, what each process merged.
    gathered_positions: Vec<Vec<u32>>,
    gathered_spellings: Vec<Vec<u8>>,
}

/// `first` is the share's lowest id that is not a whole number's.
fn number_texts(world: &World, share: &Comparisons, first: usize, files: &[PathBuf], ignore_case: bool) -> Texts {
    let (mut spellings, mut appearances) = (vec![Vec::new(); world.size], vec![Vec::new(); world.size]);
    for (id, file) in (first as u32..).zip(first_files(share, first, files)) {
        let text = share.names.get(id);
        let merger = merger_of(world, normalize_name(&text, ignore_case));
        pack(&mut spellings[merger], &text);
        appearances[merger].push([file, world.rank as u32, id]);
    }
    let asked_spellings: Vec<Vec<u8>> = world.all_to_all(&spellings);
    let asked_appearances: Vec<Vec<Appearance>> = world.all_to_all(&appearances);
    drop(spellings);
    let (merged, numbers) = merge_texts(&asked_spellings, &asked_appearances, ignore_case);

    let mut order = world.concatenate(&merged.iter().map(|&(appearance, _)| appearance).collect::<Vec<_>>());
    order.par_sort_unstable();
    let position = |(appearance, _): &(Appearance, &str)| order.partition_point(|other| other < appearance) as u32;
    let merged_positions: Vec<u32> = merged.par_iter().shared_join().map(position).collect();
    let answer = |numbers: &Vec<usize>| numbers.iter().map(|&number| merged_positions[number]).collect::<Vec<_>>();
    let answers: Vec<Vec<u32>> = world.all_to_all(&numbers.iter().map(answer).collect::<Vec<_>>());
    let mut positions = vec![0; share.names.len() - first];
    for (&[_, _, id], &position) in appearances.iter().flatten().zip(answers.iter().flatten()) {
        positions[id as usize - first] = position;
    }

    let mut merged_spellings = Vec::new();
    merged.iter().for_each(|(_, text)| pack(&mut merged_spellings, text));
    Texts {
        total: order.len(),
        positions,
        gathered_positions: world.send(Some(ROOT), &merged_positions),
        gathered_spellings: world.send(Some(ROOT), &merged_spellings),
    }
}

/// Each distinct name as it first appears, and for each process, the numbers of its names in that list.
fn merge_texts<'a>(
    spellings: &'a [Vec<u8>],
    appearances: &[Vec<Appearance>],
    ignore_case: bool,
) -> (Vec<(Appearance, &'a str)>, Vec<Vec<usize>>) {
    let mut merged = Vec::new();
    let mut known: HashMap<Cow<str>, usize, foldhash::fast::RandomState> = HashMap::default();
    let mut number = |(text, &appearance): (&'a str, &Appearance)| {
        let number = *known.entry(normalize_name(text, ignore_case)).or_insert(merged.len());
        match merged.get_mut(number) {
            Some(earliest) => *earliest = (appearance, text).min(*earliest),
            None => merged.push((appearance, text)),
        }
        number
    };
    let of_process = |(spellings, appearances): (&'a Vec<u8>, &Vec<Appearance>)| {
        unpack(spellings).zip(appearances).map(&mut number).collect()
    };
    let numbers = spellings.iter().zip(appearances).map(of_process).collect();
    (merged, numbers)
}

/// For each id from `first` on, the number of the file in which this process first met it.
fn first_files(Comparisons { names, rows, source, .. }: &Comparisons, first: usize, files: &[PathBuf]) -> Vec<u32> {
    let mut numbers = Vec::with_capacity(names.len() - first);
    let ends = source.files.iter().skip(1).map(|&(start, _)| start).chain([rows.len()]);
    for ((start, name), end) in source.files.iter().zip(ends).filter(|_| first < names.len()) {
        // These ids were given out in order, so a file's highest tells how many had been met by its end.
        let highest = rows.first[*start..end].iter().chain(&rows.second[*start..end]).max();
        let met = highest.map_or(0, |&id| (id as usize + 1).saturating_sub(first));
        let number = files.iter().position(|file| file.to_string_lossy() == *name).unwrap_or(files.len());
        numbers.resize(met.max(numbers.len()), number as u32);
    }
    numbers.resize(names.len() - first, files.len() as u32);
    numbers
}

fn pack(message: &mut Vec<u8>, text: &str) {
    message.extend_from_slice(text.as_bytes());
    message.push(END);
}

fn unpack(message: &[u8]) -> impl Iterator<Item = &str> {
    let texts = message.split_inclusive(|&byte| byte == END);
    texts.map(|text| str::from_utf8(&text[..text.len() - 1]).expect("it was packed from text"))
}

/// Adds the notices for names that may be one item, in a single reader's order.
pub(super) fn note_twins(names: &Names, ignore_case: bool, source: &mut Source) {
    if names.integers().is_some() {
        return;
    }
    let spelled: Vec<Cow<str>> = (0..names.len() as u32).map(|id| names.get(id)).collect();
    let compared: Vec<Cow<str>> = spelled.iter().map(|text| normalize_name(text, ignore_case)).collect();
    // Most names have no plainer spelling, and then nothing is looked up.
    let known: LazyCell<HashSet<&str>, _> = LazyCell::new(|| compared.iter().map(|text| &**text).collect());
    if let Some(alike) = twins::look_alikes(&compared, |name| known.contains(name)) {
        source.assume(alike);
    }
    source.add_notices(twins::case_twins(&spelled).into_iter().chain(twins::placeholders(&spelled)));
}
