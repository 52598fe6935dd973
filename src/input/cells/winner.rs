//! The cell that says who won.

use super::number::{Number, read_number};
use crate::comparisons::normalize_name;
use crate::input::encoding::decode;
use crate::input::layout::{Layout, squashed};

/// The margins that a cell can mean: 1 if the first item won, 0 for a draw, -1 if the second won.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WinnerCell {
    pub as_name: Option<f64>,
    /// As a word such as "left" or "tie".
    pub as_word: Option<f64>,
    /// As a letter or a number, which could just as well be an item's name.
    pub as_code: Option<f64>,
}

pub(in crate::input) fn is_chess_result(text: &str) -> bool {
    matches!(text, "1-0" | "0-1" | "1/2-1/2" | "½-½" | "0.5-0.5")
}

/// Whether the text is a word for a draw.
pub(in crate::input) fn is_draw(text: &str) -> bool {
    is_draw_label(&squashed(text.as_bytes()).collect::<Vec<_>>())
}

fn is_draw_label(label: &[u8]) -> bool {
    matches!(
        label,
        b"tie"
            | b"tied"
            | b"draw"
            | b"drawn"
            | b"tiebothbad"
            | b"bothbad"
            | b"bothgood"
            | b"both"
            | b"neither"
            | b"equal"
    )
}

pub(super) fn read_winner(cell: &[u8], names: [&[u8]; 2], layout: &Layout) -> WinnerCell {
    let side = |is_it: &dyn Fn(&[u8]) -> bool| match names.map(is_it) {
        [true, false] => Some(1.0),
        [false, true] => Some(-1.0),
        _ => None,
    };
    let mut verdict = read_label(cell, layout);
    verdict.as_name = side(&|name| name == cell).or_else(|| side(&|name| name.eq_ignore_ascii_case(cell)));
    if verdict.as_name.or(verdict.as_word).or(verdict.as_code).is_none() {
        let text = decode(cell);
        verdict = read_label(normalize_name(&text, false).as_bytes(), layout);
        verdict.as_name = [false, true].into_iter().find_map(|ignore_case| {
            side(&|name| normalize_name(&decode(name), ignore_case) == normalize_name(&text, ignore_case))
        });
    }
    verdict
}

fn read_label(cell: &[u8], layout: &Layout) -> WinnerCell {
    let word = |margin| WinnerCell { as_word: Some(margin), ..WinnerCell::default() };
    let code = |margin| WinnerCell { as_code: Some(margin), ..WinnerCell::default() };
    let text = decode(cell);
    if is_chess_result(&text) {
        return word(if text == "1-0" {
            1.0
        } else if text == "0-1" {
            -1.0
        } else {
            0.0
        });
    }
    if !text.starts_with(char::is_alphabetic) {
        return match read_number(&text) {
            Number::Plain(share, _) if (0.0..=1.0).contains(&share) => code(2.0 * share - 1.0),
            Number::Either { decimal: 1.0, .. } => code(1.0),
            _ if text == "=" => word(0.0),
            _ => WinnerCell::default(),
        };
    }
    let mut label = [0; 32];
    let mut length = 0;
    for byte in squashed(cell) {
        let Some(slot) = label.get_mut(length) else { return WinnerCell::default() };
        (*slot, length) = (byte, length + 1);
    }
    let label = &label[..length];
    let sides = &layout.sides;
    // "left" names a column, so it follows that column if the user lists the items the other way round.
    let left = if sides.reversed { -1.0 } else { 1.0 };
    let either = |margin| if length == 1 { code(margin) } else { word(margin) };
    match label {
        _ if label == sides.headers[0] => either(1.0),
        _ if label == sides.headers[1] => either(-1.0),
        _ if is_draw_label(label) => word(0.0),
        b"win" | b"won" | b"true" => word(1.0),
        b"loss" | b"lose" | b"lost" | b"false" => word(-1.0),
        b"d" | b"t" => code(0.0),
        _ if let Some(side) =
            sides.labels.iter().position(|words| words.iter().any(|word| word.as_bytes() == label)) =>
        {
            either(if side == 0 { left } else { -left })
        }
        b"left" | b"first" | b"modela" if sides.generic => word(left),
        b"right" | b"second" | b"modelb" if sides.generic => word(-left),
        b"a" if sides.generic => code(left),
        b"b" if sides.generic => code(-left),
        // Between "left" and "right", an L could be a side as well as a loss.
        b"w" if sides.headers[0] != b"left" => code(1.0),
        b"l" if sides.headers[0] != b"left" => code(-1.0),
        _ => WinnerCell::default(),
    }
}
