//! Names that are kept apart, though they may well be one item.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::hash_table::{Entry, HashTable};
use unicode_normalization::UnicodeNormalization;

use crate::Notice;
use crate::comparisons::{normalize_name, quoted};

pub(crate) fn case_twins(texts: &[Cow<str>]) -> Option<Notice> {
    if texts.iter().all(|text| text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase())) {
        return None;
    }
    let hasher = RandomState::default();
    let mut seen: HashTable<(u64, u32)> = HashTable::with_capacity(texts.len());
    let mut names = 0;
    let mut example = None;
    for (text, position) in texts.iter().zip(0..) {
        let folded = normalize_name(text, true);
        let hash = hasher.hash_one(&folded);
        let is_twin = |&(other, k): &(u64, u32)| other == hash && normalize_name(&texts[k as usize], true) == folded;
        match seen.entry(hash, is_twin, |entry| entry.0) {
            Entry::Occupied(twin) => {
                names += 1;
                example.get_or_insert_with(|| [texts[twin.get().1 as usize].to_string(), text.to_string()]);
            }
            Entry::Vacant(free) => drop(free.insert((hash, position))),
        }
    }
    example.map(|example| Notice::CaseTwins { names, example })
}

/// Finds the names whose plainer spelling is an item too.
pub(crate) fn look_alikes(texts: &[Cow<str>], is_item: impl Fn(&str) -> bool) -> Option<Notice> {
    let mut found = texts.iter().filter_map(|text| Some((text, plainer(text).filter(|plain| is_item(plain))?)));
    let (text, plain) = found.next()?;
    let more = match found.count() {
        0 => String::new(),
        more => format!(" (and {more} more)"),
    };
    let (text, plain) = (quoted(text), quoted(&plain));
    Some(Notice::Assumed(format!(
        "{plain} and {text}{more} are ranked as two items; if they are one, spell them alike"
    )))
}

/// Data frames turn the id 7 into 7.0, and editors curl apostrophes.
fn plainer(text: &str) -> Option<String> {
    if text.is_ascii() {
        let is_float = text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(['.', '+']);
        let number: f64 = is_float.then(|| text.parse().ok())??;
        return (number.fract() == 0.0).then(|| number.to_string());
    }
    let straight = |c| match c {
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        '\u{2010}'..='\u{2014}' | '\u{2212}' => '-',
        _ => c,
    };
    Some(text.nfkc().map(straight).collect()).filter(|plain| plain != text)
}
