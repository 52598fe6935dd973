//! Walking through JSON text without building a tree.

use std::borrow::Cow;

use serde::de::Deserialize;
use serde_json::value::RawValue;

use crate::input::limits::DEEPEST_JSON;
use crate::{Error, Result};

/// Python writes these for numbers that JSON lacks. Each has its stand-in.
const NON_FINITE: [(&str, &str); 2] = [("NaN", "null"), ("Infinity", "1e999")];

/// Checks the depth, and replaces the numbers that are not JSON.
pub(super) fn standardized(text: &str) -> Result<Cow<'_, str>> {
    let mut replaced = String::new();
    let mut copied = 0;
    let mut depth = 0usize;
    let mut in_string = false;
    let mut bytes = text.as_bytes().iter();
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => drop(bytes.next()),
            (_, true) => {}
            (b'[' | b'{', _) if depth == DEEPEST_JSON => {
                return Err(Error::data(format!("the JSON is nested deeper than the limit of {DEEPEST_JSON} levels")));
            }
            (b'[' | b'{', _) => depth += 1,
            (b']' | b'}', _) => depth = depth.saturating_sub(1),
            (b'N' | b'I', _) => {
                let at = text.len() - bytes.len() - 1;
                if let Some((word, stand_in)) =
                    NON_FINITE.iter().find(|(word, _)| at >= copied && text[at..].starts_with(word))
                {
                    replaced.extend([&text[copied..at], stand_in]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(replaced + &text[copied..]) })
}

/// The values in a valid list, or the keys and values in a valid object. They come one by one, as a list of them
/// would take many times the text's memory, and as written, so that a long id loses no digit.
pub(super) fn values(container: &RawValue) -> impl Iterator<Item = &RawValue> {
    let mut rest = &container.get()[1..];
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([',', ':', ' ', '\t', '\n', '\r']);
        if rest.starts_with([']', '}']) {
            return None;
        }
        let value = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(rest)).ok()?;
        rest = &rest[value.get().len()..];
        Some(value)
    })
}

/// Each value with its key, which in a list is `null`.
pub(super) fn members(container: &RawValue) -> impl Iterator<Item = (&RawValue, &RawValue)> {
    let (is_list, mut values) = (container.get().starts_with('['), values(container));
    std::iter::from_fn(move || Some((if is_list { RawValue::NULL } else { values.next()? }, values.next()?)))
}

pub(super) fn is_nested(value: &RawValue) -> bool {
    value.get().starts_with(['[', '{'])
}

pub(super) fn is_object(value: &RawValue) -> bool {
    value.get().starts_with('{')
}

/// Whether the value is a list that starts with a list or an object.
pub(super) fn holds_records(value: &RawValue) -> bool {
    value.get().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['[', '{']))
}

/// The text of a value that is a string. `None` if it has half of a surrogate pair.
pub(super) fn string(value: &RawValue) -> Option<Cow<'_, str>> {
    match value.get() {
        text if !text.contains('\\') => text.get(1..text.len() - 1).map(Cow::Borrowed),
        text => serde_json::from_str(text).ok().map(Cow::Owned),
    }
}

/// A key that is no valid text stays as it is written.
pub(super) fn key_text(key: &RawValue) -> Cow<'_, str> {
    string(key).unwrap_or(Cow::Borrowed(key.get()))
}
