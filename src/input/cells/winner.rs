//! The cell that says who won.

use super::number::{Number, parse_number, read_number, score_pair};
use crate::comparisons::normalize_name;
use crate::input::encoding::decode;
use crate::input::layout::{Labels, Sides, squashed};

/// The longest label that is looked up.
const LONGEST_LABEL: usize = 32;

/// The margins that a cell can mean: 1 if the first item won, 0 for a draw, -1 if the second won.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WinnerCell {
    pub as_name: Option<f64>,
    /// As a word such as "left" or "tie".
    pub as_word: Option<f64>,
    /// As a letter or a number, which could just as well be an item's name.
    pub as_code: Option<f64>,
}

impl WinnerCell {
    fn word(margin: f64) -> Self {
        Self { as_word: Some(margin), ..Self::default() }
    }

    fn code(margin: f64) -> Self {
        Self { as_code: Some(margin), ..Self::default() }
    }

    pub fn as_label(self) -> Option<f64> {
        self.as_word.or(self.as_code)
    }
}

fn chess_result(text: &str) -> Option<f64> {
    match text {
        "1-0" => Some(1.0),
        "0-1" => Some(-1.0),
        "1/2-1/2" | "½-½" | "0.5-0.5" => Some(0.0),
        _ => None,
    }
}

pub(in crate::input) fn is_chess_result(text: &str) -> bool {
    chess_result(text).is_some()
}

/// After a double forfeit or a penalty, the two scores do not add up to 1.
pub(in crate::input) fn is_odd_chess_result(text: &str) -> bool {
    let is_score = |score: &str| ["0", "1/2", "½", "0.5", "1"].contains(&score);
    text.split_once('-').is_some_and(|(white, black)| is_score(white) && is_score(black)) && !is_chess_result(text)
}

/// Whether the text is a word for a draw.
pub(in crate::input) fn is_draw(text: &str) -> bool {
    is_draw_label(&squashed(text.as_bytes()).collect::<Vec<_>>())
}

/// Whether a description of a result, such as "KO", "Draw" or "2-2", is that of a draw.
pub(in crate::input) fn says_draw(text: &str) -> bool {
    text.split([' ', '-', '_']).any(is_draw)
        || matches!(text, "D" | "d" | "0.5" | "=")
        || score_pair(text).is_some_and(|(first, second)| first == second)
}

fn is_draw_label(label: &[u8]) -> bool {
    const WORDS: &[&str] = &[
        "tie",
        "tied",
        "draw",
        "drawn",
        "tiebothbad",
        "bothbad",
        "bothgood",
        "both",
        "neither",
        "equal",
        "dd",
        "jigo",
        "stalemate",
    ];
    WORDS.iter().any(|word| word.as_bytes() == label)
}

/// Whether the text is a word that says who won in a table of any header.
pub(in crate::input) fn is_winner_label(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_digit())
        && read_label(text.as_bytes(), &Sides::default()).as_label().is_some()
}

impl Labels {
    /// The margin that a cell means, if it is one of the labels, a number between them, or the one left for a draw.
    pub(super) fn margin(&self, text: &str) -> Option<f64> {
        let number = parse_number(text);
        let codes = self.words.each_ref().map(|word| number.and_then(|_| parse_number(word)));
        let is_side =
            |side: usize| self.words[side].eq_ignore_ascii_case(text) || (number.is_some() && number == codes[side]);
        if let Some(side) = (0..2).find(|&side| self.words[side] == text).or_else(|| (0..2).find(|&side| is_side(side)))
        {
            return Some(if side == 0 { 1.0 } else { -1.0 });
        }
        let (number, [first, second]) = (number?, [codes[0]?, codes[1]?]);
        if self.are_given && (number - first) * (number - second) < 0.0 {
            return Some((2.0 * number - first - second) / (first - second) + 0.0).filter(|margin| margin.abs() <= 1.0);
        }
        let is_third_code = number == 0.0 || (number == 2.0 && first + second == 1.0);
        (number == 0.5 || (is_third_code && self.are_given)).then_some(0.0)
    }
}

pub(super) fn read_winner(cell: &[u8], names: [&[u8]; 2], sides: &Sides) -> WinnerCell {
    let side = |is_it: &dyn Fn(&[u8]) -> bool| match names.map(is_it) {
        [true, false] => Some(1.0),
        [false, true] => Some(-1.0),
        _ => None,
    };
    let mut winner = read_label(cell, sides);
    winner.as_name = side(&|name| name == cell).or_else(|| side(&|name| name.eq_ignore_ascii_case(cell)));
    winner.as_name = winner.as_name.or_else(|| read_relation(cell, |part| side(&|name| name == part)));
    if winner.as_name.or(winner.as_label()).is_none() {
        let text = decode(cell);
        winner = read_label(normalize_name(&text, false).as_bytes(), sides);
        winner.as_name = [false, true].into_iter().find_map(|ignore_case| {
            side(&|name| normalize_name(&decode(name), ignore_case) == normalize_name(&text, ignore_case))
        });
    }
    winner
}

/// The margin in A>B, A>>B, B<A or A=B, where `side` gives 1 for the first side and -1 for the second.
fn read_relation(cell: &[u8], side: impl Fn(&[u8]) -> Option<f64>) -> Option<f64> {
    let is_sign = |byte: &u8| matches!(byte, b'<' | b'=' | b'>');
    let (start, end) = (cell.iter().position(is_sign)?, cell.iter().rposition(is_sign)? + 1);
    let direction = match &cell[start..end] {
        b">" | b">>" => 1.0,
        b"<" | b"<<" => -1.0,
        b"=" | b"==" => 0.0,
        _ => return None,
    };
    let (left, right) = (side(cell[..start].trim_ascii())?, side(cell[end..].trim_ascii())?);
    (left == -right).then_some(if direction == 0.0 { 0.0 } else { direction * left })
}

fn read_label(cell: &[u8], sides: &Sides) -> WinnerCell {
    let text = decode(cell);
    let relation = || read_relation(cell, |part| with_squashed(part, |label| read_side(label, sides)));
    // In Go, B+R is a win for black by resignation.
    let colour = || match cell {
        [b'B', b'+', ..] => read_side(b"black", sides),
        [b'W', b'+', ..] => read_side(b"white", sides),
        _ => None,
    };
    if let Some(margin) = chess_result(&text).or_else(relation).or_else(colour) {
        return WinnerCell::word(margin);
    }
    if !text.starts_with(char::is_alphabetic) {
        return match read_number(&text) {
            Number::Plain(share, _) if (0.0..=1.0).contains(&share) => WinnerCell::code(2.0 * share - 1.0),
            Number::Either { decimal: 1.0, .. } => WinnerCell::code(1.0),
            _ if text == "=" => WinnerCell::word(0.0),
            _ => WinnerCell::default(),
        };
    }
    let read = |label: &[u8]| {
        let margin = read_word(label, sides)?;
        Some(if label.len() == 1 { WinnerCell::code(margin) } else { WinnerCell::word(margin) })
    };
    with_squashed(cell, read).unwrap_or_default()
}

fn with_squashed<T>(cell: &[u8], read: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
    let mut label = [0; LONGEST_LABEL];
    let mut length = 0;
    for byte in squashed(cell) {
        *label.get_mut(length)? = byte;
        length += 1;
    }
    read(&label[..length])
}

fn read_word(label: &[u8], sides: &Sides) -> Option<f64> {
    // Between "left" and "right", an L could be a side as well as a loss.
    let has_left = sides.headers[0] == "left";
    read_side(label, sides).or_else(|| match label {
        _ if is_draw_label(label) => Some(0.0),
        b"win" | b"won" | b"true" | b"wl" => Some(1.0),
        b"loss" | b"lose" | b"lost" | b"false" | b"lw" => Some(-1.0),
        b"d" | b"t" | b"x" => Some(0.0),
        b"w" if !has_left => Some(1.0),
        b"l" if !has_left => Some(-1.0),
        _ => ["win", "wins", "won", "better", "isbetter"]
            .iter()
            .find_map(|ending| read_side(label.strip_suffix(ending.as_bytes())?, sides)),
    })
}

/// 1 for a word for the first item's side, and -1 for one for the second's.
fn read_side(label: &[u8], sides: &Sides) -> Option<f64> {
    let sign = |side: usize| if side == 0 { 1.0 } else { -1.0 };
    // "left" names a column, so it follows that column if the user lists the items the other way round.
    let left = sign(usize::from(sides.reversed));
    let is_it = |word: &str| !label.is_empty() && word.as_bytes() == label;
    let by_header = sides.headers.iter().position(|header| is_it(header));
    let own = by_header.or_else(|| sides.markers().iter().position(|words| words.iter().any(|word| is_it(word))));
    own.map(sign).or(match label {
        b"left" | b"first" | b"modela" | b"a" if sides.are_generic() => Some(left),
        b"right" | b"second" | b"modelb" | b"b" if sides.are_generic() => Some(-left),
        _ => None,
    })
}
