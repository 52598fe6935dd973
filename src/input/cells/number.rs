//! Numbers as people spell them.

use super::words::is_missing;

/// What a cell says as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Number {
    /// With the decimal mark that the spelling proves, if it proves one.
    Plain(f64, Option<u8>),
    /// 1.234 or 1,234: `decimal` if `mark` is the decimal mark, and `grouped` if it separates thousands.
    Either {
        mark: u8,
        decimal: f64,
        grouped: f64,
    },
    Missing,
    Infinite,
    Invalid,
}

/// What the point in 1.234 is, unless the user or other numbers say so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Point {
    /// A decimal mark whatever else is said: the format has real numbers.
    Typed,
    /// A decimal mark, as commas separate the cells.
    Decimal,
    /// A decimal mark, which is worth a notice.
    Likely,
    /// Unknown: semicolons come from countries that write decimal commas.
    Unknown,
}

/// A finite number in any unambiguous spelling. 1.234 has a decimal point; 1,234 is refused.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    match read_number(text) {
        Number::Plain(value, _) | Number::Either { mark: b'.', decimal: value, .. } => Some(value),
        _ => None,
    }
}

pub(in crate::input) fn is_number(text: &str) -> bool {
    !matches!(read_number(text), Number::Missing | Number::Invalid)
}

/// Whether the text is a number such as 1.234, whose point could separate thousands.
pub(in crate::input) fn has_doubtful_point(text: &str) -> bool {
    matches!(text.trim_end().as_bytes(), [.., b'.', _, _, _]) && matches!(read_number(text), Number::Either { .. })
}

/// Digits with or without a minus and a point, which most cells are; and whether it is a number such as 1.234.
#[inline]
pub(in crate::input) fn plain_number(text: &[u8]) -> Option<(f64, bool)> {
    /// So many digits and their power of ten are exact as floats, so that a division rounds once.
    const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let is_negative = *text.first()? == b'-';
    let unsigned = &text[usize::from(is_negative)..];
    let (mut digits, mut point) = (0u64, unsigned.len());
    for (at, &byte) in unsigned.iter().enumerate() {
        match byte.wrapping_sub(b'0') {
            digit @ 0..=9 => digits = digits.wrapping_mul(10).wrapping_add(digit.into()),
            _ if byte == b'.' && point == unsigned.len() => point = at,
            _ => return None,
        }
    }
    if point == 0 || unsigned.len() >= POWERS.len() {
        return fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite()).map(|value| (value, false));
    }
    let Some(places) = unsigned.len().checked_sub(point + 1) else {
        // A whole number has no negative zero.
        return Some((if is_negative { -(digits as i64) } else { digits as i64 } as f64, false));
    };
    let size = digits as f64 / POWERS[places];
    let could_be_thousands = (places == 3) & (point <= 3) & (unsigned[0] != b'0');
    Some((f64::from_bits(size.to_bits() | u64::from(is_negative) << 63), could_be_thousands))
}

pub(in crate::input) fn read_number(text: &str) -> Number {
    let text = text.trim();
    if text.is_ascii() { read_any_style(text) } else { read_any_style(&text.chars().map(to_ascii).collect::<String>()) }
}

/// Also reads (3) and 3-, as accounts write -3, and 1.5D+00, as Fortran writes exponents.
fn read_any_style(text: &str) -> Number {
    let number = read_ascii(text);
    if number != Number::Invalid {
        return number;
    }
    let bracketed = text.strip_prefix('(').and_then(|inside| inside.strip_suffix(')'));
    match bracketed.or(text.strip_suffix('-')) {
        Some(size) if size.starts_with(|c: char| c.is_ascii_digit()) => read_ascii(&format!("-{size}")),
        None if text.contains('.') && text.contains(['D', 'd']) => read_ascii(&text.replace(['D', 'd'], "e")),
        _ => Number::Invalid,
    }
}

fn to_ascii(c: char) -> char {
    match c {
        '\u{2010}'..='\u{2014}' | '\u{2212}' => '-',
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        '’' => '\'',
        // The full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    }
}

fn read_ascii(text: &str) -> Number {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    if let Some((whole, &[mark @ (b'.' | b','), ref last @ ..])) = unsigned.as_bytes().split_last_chunk::<4>()
        && matches!(whole, [b'1'..=b'9', rest @ ..] if rest.len() < 3)
        && whole.iter().chain(last).all(u8::is_ascii_digit)
    {
        let digits = whole.iter().chain(last).fold(0, |value, digit| 10 * value + u32::from(digit - b'0'));
        let grouped = sign * f64::from(digits);
        return Number::Either { mark, decimal: grouped / 1000.0, grouped };
    }
    let finite = |value: f64, mark| if value.is_finite() { Number::Plain(value, mark) } else { Number::Infinite };
    match fast_float2::parse::<f64, _>(text) {
        Ok(value) if value.is_nan() => return Number::Missing,
        Ok(value) => return finite(value, text.contains('.').then_some(b'.')),
        Err(_) if is_missing(text) => return Number::Missing,
        Err(_) if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == ',') => return Number::Invalid,
        Err(_) => {}
    }
    for (decimal, other) in [('.', ','), (',', '.')] {
        let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
        let bare = whole.bytes().all(|byte| byte.is_ascii_digit()).then(|| whole.to_owned());
        if let Some(digits) = bare.or_else(|| [other, ' ', '\''].into_iter().find_map(|group| ungroup(whole, group)))
            && let Ok(value) = fast_float2::parse::<f64, _>(format!("{digits}.{fraction}"))
        {
            return finite(sign * value, unsigned.contains(['.', ',']).then_some(decimal as u8));
        }
    }
    Number::Invalid
}

/// The digits of 1,234,567, or of the Indian 12,34,567.
fn ungroup(text: &str, mark: char) -> Option<String> {
    let (head, last) = text.rsplit_once(mark)?;
    let mut groups = head.split(mark);
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    let regular = leads && last.len() == 3 && groups.all(|group| group.len() == 3 || (group.len() == 2 && mark == ','));
    (regular && text.chars().all(|c| c == mark || c.is_ascii_digit())).then(|| text.replace(mark, ""))
}

/// The two scores in 3-1, 3:1 or 3 – 1. A remark after them, as in "1-1 (4-3 pens)" or "3-2 OT", is passed over.
pub(in crate::input) fn score_pair(text: &str) -> Option<(f64, f64)> {
    let score = |text: &str| match text.trim() {
        "½" | "1/2" => Some(0.5),
        text if text.starts_with(|c: char| c.is_ascii_digit()) => match read_number(text) {
            Number::Plain(value, _) => Some(value),
            _ => None,
        },
        _ => None,
    };
    let is_remark = |remark: &str| {
        remark.starts_with('(') || ["aet", "a.e.t.", "ot", "so"].iter().any(|word| word.eq_ignore_ascii_case(remark))
    };
    let remark = text.match_indices(' ').find(|&(at, _)| is_remark(&text[at + 1..]));
    let text = remark.map_or(text, |(at, _)| &text[..at]);
    let (first, second) = text.split_once(|c| matches!(to_ascii(c), '-' | ':'))?;
    score(first).zip(score(second))
}

pub(in crate::input) fn is_score_pair(text: &str) -> bool {
    score_pair(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_have_their_values() {
        let spellings = [
            ("−2", -2.0),
            ("+1.5e2", 150.0),
            ("1,5", 1.5),
            ("0,125", 0.125),
            ("1,5E+2", 150.0),
            ("1,234.5", 1234.5),
            ("-1.234,5", -1234.5),
            ("1\u{a0}234,5", 1234.5),
            ("1'234", 1234.0),
            ("1.234.567", 1_234_567.0),
            ("12,34,567", 1_234_567.0),
            ("1.234", 1.234),
            ("１２", 12.0),
            ("(3)", -3.0),
            ("2.5-", -2.5),
            ("1.5D+01", 15.0),
        ];
        for (text, value) in spellings {
            assert_eq!(parse_number(text), Some(value), "{text}");
        }
        for text in ["1,234", "1,2,3", "3-1", "1 2", "inf", "1e999", "nan", ",", "--1", "1.2.2024", "0x10", "5%"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
