//! Finding an item by a name that the user typed.

use crate::comparisons::{Names, normalize_name, quoted};
use crate::{Error, Result};

const SUGGESTIONS: usize = 3;

/// A name is near if it needs at most one edit for this many letters, or one edit in all.
const LETTERS_AN_EDIT: usize = 4;

/// The id of the item with this name or, failing that, of the only one that differs from it in letter case alone.
pub(crate) fn find_item(names: &Names, name: &str) -> Result<u32> {
    let ids = || 0..names.len() as u32;
    let exact = normalize_name(name, false);
    if let Some(id) = ids().find(|&id| names.get(id) == exact) {
        return Ok(id);
    }
    let folded = normalize_name(name, true);
    let mut twins = ids().filter(|&id| normalize_name(&names.get(id), true) == folded);
    match (twins.next(), twins.next()) {
        (Some(id), None) => Ok(id),
        _ => Err(unknown_item(names, name, names.len())),
    }
}

/// The error for a name that no item has, with the nearest among the first `scanned` names.
pub(super) fn unknown_item(names: &Names, name: &str, scanned: usize) -> Error {
    let help = suggestion(names, name, scanned).unwrap_or("spell it as in the comparisons".into());
    Error::data(format!("there is no item {}", quoted(name))).with_help(help)
}

/// A question with the names that are nearest to this one among the first `scanned`, if any is near.
pub(super) fn suggestion(names: &Names, name: &str, scanned: usize) -> Option<String> {
    let wanted = normalize_name(name, true);
    let distance_of = |id: u32| Some((distance(&wanted, &normalize_name(&names.get(id), true))?, id));
    let mut near: Vec<_> = (0..names.len().min(scanned) as u32).filter_map(distance_of).collect();
    near.sort_unstable();
    let nearest: Vec<_> = near.iter().take(SUGGESTIONS).map(|&(_, id)| quoted(&names.get(id))).collect();
    (!nearest.is_empty()).then(|| format!("did you mean {}?", nearest.join(" or ")))
}

/// The edits from one name to the other, if they are few or one name is a part of the other.
fn distance(wanted: &str, known: &str) -> Option<usize> {
    let difference = known.len().abs_diff(wanted.len());
    if known.contains(wanted) || (known.len() >= LETTERS_AN_EDIT && wanted.contains(known)) {
        return Some(difference);
    }
    let allowed = (wanted.len() / LETTERS_AN_EDIT).max(1);
    // Counting edits is slow, and a slip seldom changes both ends of a name.
    let shares_an_end = known.bytes().next() == wanted.bytes().next() || known.bytes().last() == wanted.bytes().last();
    let edits = (difference <= allowed && shares_an_end).then(|| strsim::osa_distance(wanted, known));
    edits.filter(|&edits| edits <= allowed)
}
