//! Names that are kept apart, though they may well be one item.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::hash_table::{Entry, HashTable};
use unicode_normalization::UnicodeNormalization;

use crate::Notice;
use crate::comparisons::{normalize_name, quoted};
use crate::diagnostics::{Message, message};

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

/// Finds the names whose plainer spelling is an item too, or is that of another name.
pub(crate) fn look_alikes(texts: &[Cow<str>], is_item: impl Fn(&str) -> bool) -> Option<Message> {
    let mut first_spelling = HashMap::new();
    let mut found = texts.iter().filter_map(|text| {
        let plain = plainer(text)?;
        let twin = if is_item(&plain) { plain } else { first_spelling.entry(plain).or_insert(text).to_string() };
        (twin != *text).then_some((text, twin))
    });
    let (text, plain) = found.next()?;
    let more = match found.count() {
        0 => String::new(),
        more => format!(" (and {more} more)"),
    };
    let (text, plain) = (quoted(text), quoted(&plain));
    let advice = message!("{plain} and {text}{more} are ranked as two items; if they are one, spell them alike");
    Some(advice.coded("look-alike-names"))
}

/// Finds the names that stand for no item, or for an unknown one.
pub(crate) fn placeholders(texts: &[Cow<str>]) -> Option<Notice> {
    const WORDS: &[&str] =
        &["bye", "(bye)", "tbd", "tba", "tbc", "?", "unknown", "n/a", "#n/a", "#ref!", "#value!", "#name?"];
    const LONGEST: usize = 7;
    let is_placeholder = |text: &str| text.len() <= LONGEST && WORDS.iter().any(|word| word.eq_ignore_ascii_case(text));
    let found: Vec<String> =
        texts.iter().filter(|text| is_placeholder(text)).take(WORDS.len()).map(|text| quoted(text)).collect();
    let names = found.join(" and ");
    (!found.is_empty()).then(|| Notice::Assumed(format!("{names} may stand for no item; if so, leave those rows out")))
}

/// The name in "(3) Ash", "#3 Ash" or "Ash [3]", as draws and polls give a seed.
fn without_seed(text: &str) -> Option<&str> {
    let is_seed = |word: &str| {
        let marks = [("(", ")"), ("[", "]"), ("#", "")];
        let number = marks.iter().find_map(|(open, close)| word.strip_prefix(open)?.strip_suffix(close));
        number.is_some_and(|number| number.len() <= 2 && number.parse::<u8>().is_ok())
    };
    match text.as_bytes() {
        [b'(' | b'[' | b'#', ..] => text.split_once(' ').filter(|(seed, _)| is_seed(seed)).map(|(_, name)| name.trim()),
        [.., b')' | b']'] => text.rsplit_once(' ').filter(|(_, seed)| is_seed(seed)).map(|(name, _)| name.trim()),
        _ => None,
    }
}

/// Data frames turn the id 7 into 7.0, editors curl apostrophes, and a sentence ends with a point.
fn plainer(text: &str) -> Option<String> {
    if let Some(name) = without_seed(text) {
        return Some(name.into());
    }
    if let Some(name) = text.strip_suffix('.').filter(|name| !name.is_empty()) {
        return Some(name.into());
    }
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
