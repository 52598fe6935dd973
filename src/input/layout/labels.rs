//! Finds what a winner column calls the two sides, where it uses numbers or initials.

use super::checks;
use super::header::Header;
use super::words;
use super::{Labels, Layout, Reading};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{is_draw, is_number, parse_number};
use crate::{Error, Result};

pub(super) fn find_labels(header: &mut Header, layout: &mut Layout, options: &ReadOptions) -> Result<()> {
    let [first, second] = layout.items;
    // Under "away,home", it is anyone's guess which side is the first.
    let unordered = |header: &Header, [one, other]: [&str; 2]| {
        let [in_order, reversed] =
            [[second, first], [first, second]].map(|items| header.option(Setting::Items, &items));
        let labels = Setting::Labels.to_list([one, other]);
        let help = message!("pass {} {} or {} {}", in_order, labels.clone(), reversed, labels);
        header.refusal("cannot tell which of the two items is the first side", help)
    };
    let is_order_open = options.items.is_none() && first > second;
    let column = match (layout.reading, &options.labels) {
        (Reading::Winner(_), Some([one, other])) if is_order_open => return Err(unordered(header, [one, other])),
        (Reading::Winner(_), Some(words)) => {
            layout.labels = Some(Labels { words: words.clone(), are_given: true });
            return Ok(());
        }
        (_, Some(_)) => {
            return Err(Error::usage(message!("{} needs {}", Setting::Labels, Setting::Winner.placeholder("COL"))));
        }
        (Reading::Winner(column), None) => column,
        _ => return Ok(()),
    };

    let cells = header.cells(column)?;
    let items = [header.cells(first)?, header.cells(second)?];
    if checks::name_the_items(&cells, &items, is_draw) {
        return Ok(());
    }
    let numbers: Vec<f64> = checks::present(&cells).filter_map(parse_number).collect();
    let only =
        |codes: [f64; 2]| !numbers.is_empty() && numbers.iter().all(|number| codes.contains(number) || *number == 0.5);
    let markers = layout.sides.markers().map(|markers| markers.first().copied().unwrap_or_default());
    let is_numbered = |[low, high]: [&str; 2]| markers == [low, high] || markers == [high, low];
    let names_a_side = words::CHOICE.contains(&header.keys[column].as_str());

    let guess = if only([1.0, 2.0]) && numbers.contains(&2.0) {
        match is_numbered(["1", "2"]) {
            true => Some(markers),
            false if is_order_open => return Err(unordered(header, ["1", "2"])),
            false => Some(["1", "2"]),
        }
    } else if only([0.0, 1.0]) && is_numbered(["0", "1"]) && names_a_side {
        Some(markers)
    } else if only([0.0, 1.0]) && is_numbered(["0", "1"]) && options.winner.is_none() {
        let readings = [[0, 1], [1, 0]].map(|codes| Setting::Labels.to_list(codes));
        return Err(header.two_readings(&format!("the 0 and 1 in {}", header.label(column)), readings));
    } else if only([0.0, 1.0]) && names_a_side && options.winner.is_none() && !is_numbered(["1", "2"]) {
        layout.notices.push(message!(
            "a 1 in {} was read as a win for {}; if 0 and 1 are the winner's position, pass {}",
            header.label(column),
            header.label(first),
            Setting::Labels.to_list([0, 1])
        ));
        None
    } else {
        let initials = markers.map(|marker| marker.get(..1).unwrap_or_default());
        let is_initial = |cell: &str| initials.iter().any(|initial| initial.eq_ignore_ascii_case(cell));
        let are_words =
            markers.iter().all(|marker| marker.len() > 1 && !is_number(marker)) && initials[0] != initials[1];
        let is_known = |cell: &str| is_initial(cell) || is_draw(cell) || cell.eq_ignore_ascii_case("d");
        (are_words && checks::all(&cells, is_known) && checks::present(&cells).any(is_initial)).then_some(initials)
    };
    layout.labels = guess.map(|words| Labels { words: words.map(str::to_uppercase), are_given: false });
    Ok(())
}
