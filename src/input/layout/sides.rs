//! How column names mark the two sides of a comparison.

use std::collections::HashMap;

use super::words::{CHOSEN_FLAGS, IDS, NAMES, WIN_FLAGS};
use crate::input::encoding::without_mark;

/// Longer names and further columns are not searched for markers, so that a huge header costs little.
const LONGEST_KEY: usize = 40;
const WIDEST_SEARCH: usize = 512;

/// The words that tell the two sides apart, as in home_score and away_score.
#[derive(Debug, PartialEq)]
pub(in crate::input) struct Family {
    markers: [&'static [&'static str]; 2],
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// The sides only have an order, so "left" and "a" can stand for the first.
    Ordered,
    /// Like `Ordered`, but so terse that other columns are likelier to hold the names.
    Terse,
    /// The sides have roles, as home and away do.
    Roles,
    /// A team and its opponent, whose own games may be listed too.
    PerTeam,
    /// The ends of a graph's edge, whose "weight" is a margin.
    Edge,
    /// The first side won.
    Decided,
}

const fn family(first: &'static [&'static str], second: &'static [&'static str], kind: Kind) -> Family {
    Family { markers: [first, second], kind }
}

static FAMILIES: [Family; 16] = [
    family(&["home", "h", "host"], &["away", "a", "visitor", "visiting", "road", "guest"], Kind::Roles),
    family(&["left"], &["right"], Kind::Ordered),
    family(&["1", "one"], &["2", "two"], Kind::Ordered),
    family(&["a"], &["b"], Kind::Ordered),
    family(&["first"], &["second"], Kind::Ordered),
    family(&["white"], &["black"], Kind::Roles),
    family(&["red"], &["blue"], Kind::Roles),
    family(&["blue"], &["orange"], Kind::Roles),
    family(&["", "team", "player", "for"], &["opponent", "opp", "against"], Kind::PerTeam),
    family(&["source", "src", "from"], &["target", "dst", "to"], Kind::Edge),
    family(&["0"], &["1"], Kind::Terse),
    family(&["r", "red"], &["b", "blue"], Kind::Terse),
    family(&["x"], &["y"], Kind::Terse),
    family(&["i"], &["j"], Kind::Terse),
    family(&["u"], &["v"], Kind::Terse),
    family(&["winner", "winning", "w", "chosen", "preferred"], &["loser", "losing", "l", "rejected"], Kind::Decided),
];

/// A name without letter case, spaces and punctuation, so that "Home Team" is `home_team`.
pub(in crate::input) fn squashed(name: &[u8]) -> impl Iterator<Item = u8> {
    without_mark(name)
        .iter()
        .filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())
        .map(u8::to_ascii_lowercase)
}

/// A column name as it is looked up here.
pub(super) fn key(name: &str) -> String {
    let plain = crate::comparisons::normalize_name(name, true);
    let key = String::from_utf8_lossy(&squashed(plain.as_bytes()).collect::<Vec<_>>()).into_owned();
    match key.as_str() {
        // The spellings of football-data.co.uk.
        "fthg" | "hg" => "homegoals".into(),
        "ftag" | "ag" => "awaygoals".into(),
        _ => key,
    }
}

/// Two columns that hold the same thing for the two sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pair {
    pub columns: [usize; 2],
    pub family: &'static Family,
}

impl Family {
    /// What is left of `key` without this side's marker, in each way that it can be taken off.
    fn stems<'a>(&self, side: usize, key: &'a str) -> impl Iterator<Item = &'a str> {
        let markers = self.markers[side].iter().filter(move |_| !key.is_empty());
        markers.flat_map(move |marker| [key.strip_prefix(marker), key.strip_suffix(marker)]).flatten()
    }

    /// Like `stems`, but the marker may also stand inside, as in team1_score.
    fn inner_stems(&self, side: usize, key: &str) -> Vec<String> {
        let markers = self.markers[side].iter().filter(|_| (1..=LONGEST_KEY).contains(&key.len()));
        let places = markers.flat_map(|marker| key.match_indices(marker));
        places.map(|(at, marker)| [&key[..at], &key[at + marker.len()..]].concat()).collect()
    }

    /// Whether the two columns are this family's two sides of one thing.
    fn joins(&self, first: &str, second: &str) -> bool {
        self.stems(0, first).any(|stem| self.stems(1, second).any(|other| stem == other))
            || self
                .inner_stems(0, first)
                .iter()
                .any(|stem| stem.len() > 1 && self.inner_stems(1, second).contains(stem))
    }
}

/// The likeliest pairs of item columns: names before ids, and sides before winner and loser.
pub(super) fn item_pairs(keys: &[String]) -> Vec<Pair> {
    let doubt = |pair: &Pair| match pair.family.kind {
        Kind::Terse => 3,
        _ if pair.columns.iter().all(|&column| keys[column].len() == 1) => 2,
        Kind::Decided => 1,
        _ => 0,
    };
    let mut found = pairs(keys, NAMES);
    if found.is_empty() {
        found = pairs(keys, IDS);
    }
    let least = found.iter().map(doubt).min();
    found.retain(|pair| Some(doubt(pair)) == least);
    found
}

/// The pairs of columns whose names differ only in a side's marker, each with what the names share.
pub(super) fn pairs_with_one_stem(keys: &[String]) -> Vec<(Pair, String)> {
    let mut found: Vec<(Pair, String)> = Vec::new();
    for family in &FAMILIES {
        let stems = |side| {
            let columns = keys.iter().enumerate().take(WIDEST_SEARCH);
            columns.flat_map(move |(column, key)| {
                family.inner_stems(side, key).into_iter().map(move |stem| (stem, column))
            })
        };
        let firsts: HashMap<String, usize> = stems(0).filter(|(stem, _)| !stem.is_empty()).collect();
        for (stem, second) in stems(1) {
            if let Some(&first) = firsts.get(&stem)
                && first != second
                && !found.iter().any(|(pair, _)| pair.columns == [first, second])
            {
                found.push((Pair { columns: [first, second], family }, stem));
            }
        }
    }
    found
}

/// The pairs of columns that hold one of `stems` for each side.
pub(super) fn pairs(keys: &[String], stems: &[&str]) -> Vec<Pair> {
    // More than a few are refused anyway, and a wide table must not make this quadratic.
    const MOST: usize = 4;
    let mut found: Vec<Pair> = Vec::new();
    for family in &FAMILIES {
        let side = |side| {
            let holds = move |key: &str| family.stems(side, key).any(|stem| stems.contains(&stem));
            // A bare 1 or 2 is a number, not a name.
            (0..keys.len())
                .filter(move |&column| holds(&keys[column]) && keys[column].parse::<u8>().is_err())
                .take(MOST)
        };
        for second in side(1) {
            for first in side(0) {
                let columns = [first, second];
                if first != second && !found.iter().any(|pair| pair.columns == columns) {
                    found.push(Pair { columns, family });
                }
            }
        }
    }
    found
}

pub(super) fn columns_named(keys: &[String], names: &[&str]) -> Vec<usize> {
    (0..keys.len()).filter(|&column| names.contains(&keys[column].as_str())).collect()
}

/// The sides that the two item columns are named for.
#[derive(Clone, Debug, Default)]
pub(in crate::input) struct Sides {
    /// The item columns' own keys.
    pub headers: [String; 2],
    pub family: Option<&'static Family>,
    /// Whether the first item is the family's second side.
    pub reversed: bool,
}

impl Sides {
    pub(super) fn of(keys: &[String], [first, second]: [usize; 2]) -> Self {
        let named = [NAMES, IDS].map(|stems| pairs(keys, stems)).concat();
        let find = |columns @ [a, b]: [usize; 2]| {
            let known = named.iter().find(|pair| pair.columns == columns).map(|pair| pair.family);
            known.or_else(|| FAMILIES.iter().find(|family| a != b && family.joins(&keys[a], &keys[b])))
        };
        let forward = find([first, second]);
        let family = forward.or_else(|| find([second, first]));
        let headers = if first == second { Default::default() } else { [keys[first].clone(), keys[second].clone()] };
        Self { headers, family, reversed: forward.is_none() && family.is_some() }
    }

    pub(super) fn kind(&self) -> Option<Kind> {
        self.family.map(|family| family.kind)
    }

    /// The words for the first item's side and for the second's, such as "home" and "away".
    pub fn markers(&self) -> [&'static [&'static str]; 2] {
        let [first, second] = self.family.map(|family| family.markers).unwrap_or_default();
        if self.reversed { [second, first] } else { [first, second] }
    }

    pub fn are_colours(&self) -> bool {
        self.markers().concat().contains(&"white")
    }

    /// Whether "left" and "a" are safe to take for the first side. Beside "home", an A means "away".
    pub fn are_generic(&self) -> bool {
        !matches!(self.kind(), Some(Kind::Roles | Kind::PerTeam))
    }

    /// Whether a column with this key, such as home_win, is true where the first item won.
    pub(super) fn says_first_won(&self, key: &str) -> bool {
        let side = usize::from(self.reversed);
        let stems = self.family.map(|family| family.inner_stems(side, key)).unwrap_or_default();
        let is_own = !self.reversed && matches!(key, "win" | "won");
        is_own
            || stems
                .iter()
                .map(|stem| stem.trim_start_matches("is"))
                .any(|stem| CHOSEN_FLAGS.contains(&stem) || WIN_FLAGS.contains(&stem))
    }
}
