//! Cells that hold one of a few known words.

pub(super) fn is_among(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether a cell says that it has no value. Names are never missing.
pub(in crate::input) fn is_missing(text: &str) -> bool {
    is_among(text.trim(), &["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "-", "–", "—", "?", "*"])
}

/// These say that a game has no result, even if a player has such a name.
#[inline(always)]
pub(in crate::input) fn is_no_result_mark(cell: &[u8]) -> bool {
    matches!(cell, b"*" | b"?" | b"-")
}

/// Whether an outcome cell says that there is no outcome.
pub(in crate::input) fn is_unplayed(text: &str) -> bool {
    const WORDS: &[&str] = &[
        "no contest",
        "no_contest",
        "nc",
        "nc/nc",
        "no result",
        "not played",
        "unplayed",
        "abandoned",
        "cancelled",
        "canceled",
        "postponed",
        "ppd",
        "p-p",
        "void",
        "tbd",
        "-:-",
    ];
    is_missing(text) || is_among(text.trim(), WORDS)
}

pub(in crate::input) fn read_truth(cell: &[u8]) -> Option<bool> {
    let is_among = |words: [&str; 6]| words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell));
    match is_among(["true", "t", "yes", "y", "1", "1.0"]) {
        true => Some(true),
        false => is_among(["false", "f", "no", "n", "0", "0.0"]).then_some(false),
    }
}

/// Where the first item played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Venue {
    Home,
    Away,
    Neutral,
}

impl Venue {
    pub fn read(text: &str) -> Option<Self> {
        let spellings: [(Self, &[&str]); 3] = [
            (Self::Home, &["h", "home", "vs", "vs.", "1", "+1", "1.0", "true"]),
            (Self::Away, &["a", "away", "@", "at", "road", "v", "visitor", "-1", "-1.0", "−1", "false"]),
            (Self::Neutral, &["n", "neutral", "0", "0.0"]),
        ];
        spellings.into_iter().find_map(|(venue, words)| is_among(text, words).then_some(venue))
    }
}

/// The two names in "Ash vs. Birch".
pub(in crate::input) fn split_versus(cell: &[u8]) -> Option<[&[u8]; 2]> {
    [" vs. ", " vs ", " versus ", " v. ", " v "].iter().find_map(|word| {
        let at = cell.windows(word.len()).position(|window| window.eq_ignore_ascii_case(word.as_bytes()))?;
        Some([cell[..at].trim_ascii(), cell[at + word.len()..].trim_ascii()])
    })
}
