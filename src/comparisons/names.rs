//! The names of the items, by id.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Distinct names; an item's id is its position.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Names(Store);

#[derive(Clone, Debug, PartialEq)]
enum Store {
    Integers(Vec<i64>),
    /// Name `k` is `joined[bounds[k]..bounds[k + 1]]`.
    Texts {
        joined: String,
        bounds: Vec<usize>,
    },
}

impl Names {
    pub fn from_integers(integers: Vec<i64>) -> Self {
        Self(Store::Integers(integers))
    }

    pub fn from_texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut joined = String::new();
        let mut bounds = vec![0];
        for text in texts {
            joined.push_str(text.as_ref());
            bounds.push(joined.len());
        }
        let integers = bounds.windows(2).map(|name| canonical_integer(&joined[name[0]..name[1]])).collect();
        Self(match integers {
            Some(integers) => Store::Integers(integers),
            None => Store::Texts { joined, bounds },
        })
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Store::Integers(integers) => integers.len(),
            Store::Texts { bounds, .. } => bounds.len() - 1,
        }
    }

    pub fn get(&self, id: u32) -> Cow<'_, str> {
        let id = id as usize;
        match &self.0 {
            Store::Integers(integers) => Cow::Owned(integers[id].to_string()),
            Store::Texts { joined, bounds } => Cow::Borrowed(&joined[bounds[id]..bounds[id + 1]]),
        }
    }

    /// Asks for what tells where the name `later` is, and for the name `sooner`, which has had that step.
    #[cfg(feature = "cli")]
    pub fn prefetch(&self, later: u32, sooner: u32) {
        use crate::parallel::cpu::prefetch;
        match &self.0 {
            Store::Integers(integers) => prefetch(&integers[later as usize]),
            Store::Texts { joined, bounds } => {
                prefetch(&bounds[later as usize]);
                prefetch(joined.as_ptr().wrapping_add(bounds[sooner as usize]));
            }
        }
    }

    /// The names as numbers, if each is spelled exactly as its number prints.
    pub fn integers(&self) -> Option<&[i64]> {
        match &self.0 {
            Store::Integers(integers) => Some(integers),
            Store::Texts { .. } => None,
        }
    }
}

/// The number that prints as `text`: "7" has one, "007" and "+7" do not.
pub(crate) fn canonical_integer(text: &str) -> Option<i64> {
    let canonical = text == "0" || matches!(text.as_bytes(), [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..]);
    canonical.then(|| text.parse().ok()).flatten()
}

/// The form in which names are compared: trimmed, composed (NFC), and with no-break spaces as plain ones.
pub(crate) fn normalize_name(name: &str, ignore_case: bool) -> Cow<'_, str> {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}');
    let mut name = Cow::Borrowed(name.trim_matches(is_padding));
    if name.is_ascii() {
        let folds = ignore_case && name.bytes().any(|byte| byte.is_ascii_uppercase());
        return if folds { Cow::Owned(name.to_ascii_lowercase()) } else { name };
    }
    const NO_BREAK: [char; 2] = ['\u{a0}', '\u{202f}'];
    if name.contains(NO_BREAK) {
        name = Cow::Owned(name.replace(NO_BREAK, " "));
    }
    if ignore_case {
        // Going through upper case makes "ß" meet "SS", and the two Greek sigmas each other.
        name = Cow::Owned(name.to_uppercase().to_lowercase());
    }
    if is_nfc(&name) { name } else { Cow::Owned(name.nfc().collect()) }
}
