//! Fills the template. What is written here is all that a reader without scripts sees.

use std::borrow::Cow;

use super::assets;
use super::board::Board;
use super::facts::weighted_count;
use super::league::League;
use super::trust::Trust;
use crate::ranking::counted;

/// As many as the script shows at a time.
const PLAIN_ROWS: usize = 100;

/// `data` must be safe within an element.
pub(super) fn document(title: &str, boards: &[Board], data: &str) -> String {
    let first = boards.iter().find(|board| !board.names.is_empty()).unwrap_or(&boards[0]);
    let plain = first_rows(boards);
    let trust =
        Trust::of_all(plain.iter().map(|(board, _)| (board.group.as_ref().map(|group| &*group.name), &board.trust)));
    let style = assets::style();
    let script = assets::script();
    fill(assets::TEMPLATE, |slot| match slot {
        "policy" => assets::policy(&style, &script).into(),
        "style" => style.as_str().into(),
        "script" => script.as_str().into(),
        "data" => data.into(),
        "version" => env!("CARGO_PKG_VERSION").into(),
        "title" => escaped(title).into(),
        "lead" if first.group.is_some() => counted(boards.len(), "group").into(),
        "lead" => escaped(&first.lead).into(),
        "cut" => escaped(&first.cut).into(),
        "range_heading" if first.half_width.is_some() => "The score and its 95% interval, drawn".into(),
        "range_heading" => "The score, drawn".into(),
        "unit" => first.unit.into(),
        "crowded" => if extras(first).len() > 1 { "crowded" } else { "" }.into(),
        "extra_headings" => extras(first).iter().map(Extra::heading).collect(),
        "rows" => plain.iter().map(|&(board, count)| rows(board, count)).collect(),
        "shown" => shown(boards, plain.iter().map(|(_, count)| count).sum()).into(),
        "severity" => <&str>::from(trust.severity).into(),
        "notice" => escaped(&trust.notice).into(),
        "warnings" => trust.warnings.iter().map(|warning| format!("<li>{}</li>", escaped(warning))).collect(),
        "facts" => {
            trust.facts.iter().map(|(term, text)| format!("<dt>{term}</dt><dd>{}</dd>", escaped(text))).collect()
        }
        _ => unreachable!("the template has no slot {slot}"),
    })
}

/// In one pass, so that a value that looks like a `{{slot}}` stays as it is.
fn fill<'a>(template: &str, value: impl Fn(&str) -> Cow<'a, str>) -> String {
    let mut parts = template.split("{{");
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (slot, rest) = part.split_once("}}").expect("every slot is closed");
        filled.push_str(&value(slot));
        filled.push_str(rest);
    }
    filled
}

/// The boards that hold the first rows, each with its number of them.
fn first_rows(boards: &[Board]) -> Vec<(&Board, usize)> {
    let mut left = PLAIN_ROWS;
    let take = |board| {
        let Board { names, .. }: &Board = board;
        let count = (left > 0).then(|| names.len().min(left))?;
        left -= count;
        Some((board, count))
    };
    boards.iter().map_while(take).collect()
}

fn shown(boards: &[Board], rows: usize) -> String {
    let all: usize = boards.iter().map(|board| board.len).sum();
    let part = if rows < all { format!("The first {rows} of {}. ", counted(all, "item")) } else { String::new() };
    format!("{part}With scripts turned on, this page also has search, sorting, plots and a download.")
}

/// A column after the scores. `script/columns.js` has the same.
struct Extra<'a> {
    key: &'static str,
    title: &'static str,
    text: Box<dyn Fn(usize) -> String + 'a>,
}

impl Extra<'_> {
    fn heading(&self) -> String {
        format!("<th scope=\"col\" class=\"extra {0}\" data-key=\"{0}\">{1}</th>", self.key, self.title)
    }
}

fn extras(board: &Board) -> Vec<Extra<'_>> {
    let mut extras = Vec::new();
    if let Some(counts) = &board.comparisons {
        extras.push(Extra {
            key: "comparisons",
            title: "Comparisons",
            text: Box::new(|row| weighted_count(counts[row])),
        });
    }
    if let Some(record) = &board.league.record {
        let text = |row: usize| record.each_ref().map(|counts| weighted_count(counts[row])).join("–");
        extras.push(Extra { key: "wins", title: "W–D–L", text: Box::new(text) });
    }
    if let Some(dates) = &board.league.last_seen {
        extras.push(Extra { key: "seen", title: "Last seen", text: Box::new(|row| dates.text(row).into()) });
    }
    extras
}

fn marks(board: &Board, row: usize) -> Option<String> {
    let League { provisional, inactive, .. } = &board.league;
    let marks = [
        (board.component[row] > 1).then(|| format!("component {}", board.component[row])),
        (provisional.get(row) == Some(&true)).then(|| "provisional".into()),
        (inactive.get(row) == Some(&true)).then(|| "inactive".into()),
    ];
    marks.into_iter().flatten().reduce(|marks, mark| format!("{marks}, {mark}"))
}

/// The markup is that of `script/rows.js`.
fn rows(board: &Board, count: usize) -> String {
    let half_width = |row: usize| board.half_width.as_ref().map(|widths| widths[row]);
    let ends = |row: usize| [-1.0, 1.0].map(|side| board.score[row] + side * half_width(row).unwrap_or(0.0));
    let low = (0..count).map(|row| ends(row)[0]).fold(f64::INFINITY, f64::min);
    let high = (0..count).map(|row| ends(row)[1]).fold(f64::NEG_INFINITY, f64::max);
    let x = |value: f64| if high > low { 100.0 * ((value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0)) } else { 50.0 };
    let small = |text: Option<String>| text.map_or(String::new(), |text| format!("<small>{text}</small>"));

    let extras = extras(board);
    let row = |row: usize| {
        let rank = if board.rank[row] == 0 { "–".into() } else { board.rank[row].to_string() };
        let ranks = board.rank_low.as_ref().zip(board.rank_high.as_ref());
        let ranks = small(ranks.map(|(low, high)| format!("{}–{}", low[row], high[row])));
        let name = escaped(&board.names[row]);
        let marks = small(marks(board, row));
        let score = number(board.score[row], board.decimals);
        let doubt = small(half_width(row).map(|width| format!("± {}", number(width, board.decimals))));
        let dot = x(board.score[row]);
        let (class, [left, right]) =
            if half_width(row).is_some() { ("span", ends(row).map(x)) } else { ("stem", [0.0, dot]) };
        let extra: String =
            extras.iter().map(|extra| format!("<td class=\"extra\">{}</td>", (extra.text)(row))).collect();
        format!(
            "<tr><td class=\"rank\">{rank}{ranks}</td>\
             <th class=\"item\" scope=\"row\"><span class=\"name\"><bdi>{name}</bdi></span>{marks}</th>\
             <td class=\"score\">{score}{doubt}</td><td class=\"range\"><svg aria-hidden=\"true\">\
             <line class=\"{class}\" x1=\"{left:.2}%\" x2=\"{right:.2}%\" y1=\"50%\" y2=\"50%\"/>\
             <circle class=\"dot\" cx=\"{dot:.2}%\" cy=\"50%\" r=\"4\"/></svg></td>{extra}</tr>\n"
        )
    };
    let heading = board.group.iter().map(|group| {
        format!(
            "<tr class=\"group\"><th colspan=\"4\"><span class=\"name\"><bdi>{}</bdi></span></th>{}</tr>\n",
            escaped(&group.name),
            "<td class=\"extra\"></td>".repeat(extras.len())
        )
    });
    heading.chain((0..count).map(row)).collect()
}

fn number(value: f64, decimals: Option<usize>) -> String {
    let Some(decimals) = decimals else { return format!("{value:.2e}") };
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

/// Safe between tags and within a quoted attribute.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
