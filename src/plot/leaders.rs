//! The top of a ranking: a dot for each score and a bar for its interval.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use unicode_width::UnicodeWidthChar;

use super::Axis;
use super::axis::tick_label;
use super::canvas::{GRID, PALETTE, TEXT, page, write};
use crate::Result;
use crate::output::escape::for_terminal;

const ROW: i32 = 48;
const PLOT_WIDTH: i32 = 1000;
const MARGIN: i32 = 70;
const BELOW: i32 = 120;
/// In tenths of the font's size: about 45 ordinary letters.
const LONGEST_NAME: i32 = 240;

/// One row of the picture.
pub(crate) struct Leader {
    pub name: String,
    pub score: f64,
    pub interval: Option<(f64, f64)>,
}

/// Draws `leaders` from the top down.
pub(crate) fn leaders_svg(title: &str, axis_label: &str, leaders: &[Leader]) -> Result<String> {
    let names: Vec<String> = leaders.iter().map(|leader| shorten(&for_terminal(&leader.name))).collect();
    let widest = names.iter().map(|name| name.chars().map(width).sum::<i32>()).max().unwrap_or(0);
    let left = MARGIN + widest * TEXT as i32 / 10;
    let (right, bottom) = (left + PLOT_WIDTH, ROW * leaders.len() as i32);
    let ends = leaders.iter().filter_map(|leader| leader.interval).flat_map(<[f64; 2]>::from);
    let axis = Axis::around(axis_label, leaders.iter().map(|leader| leader.score).chain(ends));
    let across = |value: f64| axis.map(&value, (left, right));

    page(title, ((right + MARGIN) as u32, (bottom + BELOW) as u32), |area| {
        let line = |from, to, style: ShapeStyle| area.draw(&PathElement::new([from, to], style));
        for tick in axis.ticks() {
            line((across(tick), 0), (across(tick), bottom), GRID.stroke_width(2))?;
            line((across(tick), bottom), (across(tick), bottom + 8), BLACK.stroke_width(2))?;
            write(area, &tick_label(tick), TEXT - 2, HPos::Center, (across(tick), bottom + 32))?;
        }
        line((left, bottom), (right, bottom), BLACK.stroke_width(2))?;
        write(area, &axis.label, TEXT, HPos::Center, (left + PLOT_WIDTH / 2, bottom + 80))?;
        for ((leader, name), down) in leaders.iter().zip(&names).zip((ROW / 2..).step_by(ROW as usize)) {
            line((left, down), (right, down), GRID.stroke_width(1))?;
            write(area, name, TEXT, HPos::Right, (left - 16, down))?;
            if let Some((low, high)) = leader.interval {
                line((across(low), down), (across(high), down), PALETTE[5].stroke_width(8))?;
            }
            area.draw(&Circle::new((across(leader.score), down), 9, PALETTE[0].filled()))?;
        }
        Ok(())
    })
}

/// Cuts the middle out of a long name, because names that share a start often differ at the end.
pub(super) fn shorten(name: &str) -> String {
    fn fitting(letters: impl Iterator<Item = char>, mut room: i32) -> Vec<char> {
        let fits = |&letter: &char| {
            room -= width(letter);
            room >= 0
        };
        letters.take_while(fits).collect()
    }
    if fitting(name.chars(), LONGEST_NAME).len() == name.chars().count() {
        return name.into();
    }
    let (start, end) = (fitting(name.chars(), LONGEST_NAME * 2 / 3), fitting(name.chars().rev(), LONGEST_NAME / 3));
    start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
}

/// A generous guess in tenths of the font's size, since the reader's viewer picks the font.
pub(super) fn width(letter: char) -> i32 {
    match letter {
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 8,
        ' ' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' | '.' | ',' => 4,
        _ if letter.is_ascii_uppercase() || letter.is_ascii_punctuation() => 7,
        _ if letter.is_ascii() => 5,
        _ => [1, 7, 10][letter.width().unwrap_or(1).min(2)],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(rows: &[(&str, f64)]) -> String {
        let leader = |&(name, score): &(&str, f64)| Leader { name: name.into(), score, interval: Some((score, score)) };
        leaders_svg("<i>title", "a & b", &rows.iter().map(leader).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn hostile_names_stay_text() {
        let svg = draw(&[("<script>x</script>", 2.0), ("\u{1b}[31m\0\u{ffff}", 1.0)]);
        assert!(svg.contains("&lt;script&gt;") && svg.contains("&lt;i&gt;title") && svg.contains("a &amp; b"));
        assert!(!svg.contains(['\u{1b}', '\0', '\u{ffff}']) && !svg.contains("<script"));
    }

    #[test]
    fn a_long_name_keeps_both_ends() {
        let svg = draw(&[(&format!("start{}end", "x".repeat(5000)), 1.0)]);
        let line = svg.lines().find(|line| line.starts_with("start")).unwrap();
        assert!(line.ends_with("end") && line.chars().count() < 60, "{line}");
    }

    #[test]
    fn any_scale_gets_ticks() {
        for (low, high, tick) in
            [(0.0, 0.0, "0"), (-3e100, 3e100, "2e100"), (1e-100, 5e-100, "2e-100"), (7.0, 7.0, "7")]
        {
            let svg = draw(&[("a", high), ("b", low)]);
            assert!(svg.lines().any(|line| line == tick), "no tick {tick} in {svg}");
        }
    }
}
