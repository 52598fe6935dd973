//! From each thread's keys to the final ids: whole numbers in ascending order, then other names as they first appear.

use std::borrow::Cow;
use std::ops::Range;

use super::seen::{SPELLED, SeenNames};
use super::spellings::{Item, NAMES_A_TASK, Spellings};
use super::twins::{case_twins, look_alikes, placeholders};
use crate::Result;
use crate::comparisons::{Names, Source, canonical_integer, check_item_count};
use crate::diagnostics::{Setting, message};
use crate::parallel::cpu::with_wide_vectors;
use crate::parallel::join;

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

/// The `arrivals` are as for [`Spellings::new`].
pub(super) fn number_items(
    threads: &[SeenNames],
    arrivals: impl Iterator<Item = (usize, Range<usize>)>,
    ignore_case: bool,
    source: &mut Source,
) -> Result<(Numbering, Names)> {
    threads.iter().try_for_each(|seen| check_item_count(seen.table.len()))?;
    let Spellings { items, integers: spelled_integers, distinct, shown, legacy } =
        Spellings::new(threads, arrivals, ignore_case);
    if let Some(name) = legacy {
        source.assume(
            message!(
                "some names are not UTF-8 and were read as Windows-1252; if {name} looks wrong, pass {}",
                Setting::Encoding
            )
            .coded("encoding"),
        );
    }
    let mut integers = spelled_integers.clone();
    let numbers = merge_numbers(threads, &mut integers);
    source.about_twins.start = source.notices().len();
    let alike = look_alikes(&distinct.texts, |name| match canonical_integer(name) {
        Some(integer) => integers.binary_search(&integer).is_ok(),
        None => distinct.contains(name),
    });
    if let Some(alike) = alike {
        source.assume(alike);
    }
    let texts = shown.unwrap_or(distinct.texts);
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
    let names = names(integers, &texts, ignore_case, source);
    source.about_twins.end = source.notices().len();
    Ok((Numbering { numbers, shift, spelled }, names))
}

/// The names in order of id. Some that may be one item, or none, are noted.
fn names(integers: Vec<i64>, texts: &[Cow<str>], ignore_case: bool, source: &mut Source) -> Names {
    if texts.is_empty() {
        return Names::from_integers(integers);
    }
    let twins = || if ignore_case { None } else { case_twins(texts) };
    let spelled_out = integers.iter().map(|integer| Cow::Owned(integer.to_string()));
    let names = || Names::from_texts(spelled_out.chain(texts.iter().map(|text| Cow::Borrowed(&**text))));
    let (twins, names) = if texts.len() < NAMES_A_TASK { (twins(), names()) } else { join(twins, names) };
    source.add_notices(twins);
    source.add_notices(placeholders(texts));
    names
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
