//! Finds the two columns of items.

use super::checks::{self, Contents};
use super::entrants::advice_on_places;
use super::header::Header;
use super::sides::{Kind, Pair, item_pairs, pairs_with_one_stem};
use super::teams::{SideColumns, find_teams, group_of, require_whole_group};
use super::words;
use crate::diagnostics::{Setting, message};
use crate::input::cells::is_number;
use crate::{Error, Result};

/// Without a header, a table has at most two items and their scores.
const MOST_UNNAMED: usize = 4;

/// The columns of each side's one player, or of its several.
pub(super) fn find_sides(header: &mut Header, outcome_given: bool) -> Result<SideColumns> {
    let named = named_pairs(header)?;
    // Columns such as home_team and away_team go before a list of their players.
    let covers =
        |teams: &SideColumns| named.iter().flatten().all(|column| teams.iter().any(|side| side.contains(column)));
    if let Some(teams) = find_teams(header)?.filter(covers) {
        return Ok(teams);
    }
    let items = find_items(header, named, outcome_given)?;
    require_whole_group(header, items)?;
    Ok(items.map(|column| vec![column]))
}

fn find_items(header: &mut Header, named: Vec<[usize; 2]>, outcome_given: bool) -> Result<[usize; 2]> {
    let mut free = header.free();
    let outcomes = [words::MARGIN, words::WINNER, words::WEIGHT];
    free.retain(|&column| !outcomes.iter().any(|names| names.contains(&header.keys[column].as_str())));
    match (&named[..], &free[..]) {
        (&[pair], _) => Ok(pair),
        ([], [_, _]) if !outcome_given && !header.named(words::PLACE).is_empty() => Err(no_items(header)?),
        ([], &[first, second]) => checked(header, [first, second]),
        ([], &[both]) if header.names.len() == 1 => Ok([both, both]),
        ([], _) if !header.is_named() => by_position(header, free, outcome_given),
        ([], _) => by_common_stem(header),
        (several, _) => Err(several_pairs(header, several)),
    }
}

/// The pairs whose names are known, less those that hold numbers of games or points.
fn named_pairs(header: &mut Header) -> Result<Vec<[usize; 2]>> {
    let mut found = Vec::new();
    for Pair { columns, family } in item_pairs(&header.free_keys()) {
        let is_w_and_l = family.kind == Kind::Decided && columns.iter().all(|&column| header.keys[column].len() == 1);
        let are_counts = is_w_and_l
            && header.contents(columns[0])? == Contents::Numbers
            && !(header.named(words::DRAW_COUNTS).is_empty()
                && header.holding(header.free(), checks::is_text)?.is_empty());
        if !are_counts {
            found.push(columns);
        }
    }
    if found.len() > 1 {
        let texts = holding_text(header, &found)?;
        if !texts.is_empty() {
            return Ok(texts);
        }
    }
    Ok(found)
}

fn holding_text(header: &mut Header, pairs: &[[usize; 2]]) -> Result<Vec<[usize; 2]>> {
    let mut texts = Vec::new();
    for &pair in pairs {
        if header.holding(pair.to_vec(), checks::is_text)?.len() == 2 {
            texts.push(pair);
        }
    }
    Ok(texts)
}

/// The first two columns, once times are set aside.
fn by_position(header: &mut Header, mut free: Vec<usize>, outcome_given: bool) -> Result<[usize; 2]> {
    // Two columns of long ids, or of dates, are items.
    if let [first, second, _, ..] = free[..]
        && header.contents(first)?.is_time()
        && !header.contents(second)?.is_time()
    {
        header.taken.push(free.remove(0));
    }
    let [first, second, ref rest @ ..] = free[..] else { return Err(no_items(header)?) };
    let times = header.holding(rest.to_vec(), |cells| Contents::of(cells).is_time())?;
    if free.len() - times.len() > MOST_UNNAMED && !outcome_given {
        return Err(no_items(header)?);
    }
    checked(header, [first, second])
}

/// Checks two columns that only their position speaks for.
fn checked(header: &mut Header, [first, second]: [usize; 2]) -> Result<[usize; 2]> {
    let cells = [header.cells(first)?, header.cells(second)?];
    if checks::all(&cells[1], checks::is_connective) && second + 1 < header.names.len() {
        let items = header.option(Setting::Items, &[first, second + 1]);
        let help = match header.names.len() - second {
            2 => message!("if the first item of each row won, pass {} {}", items, Setting::Wins),
            _ => message!("pass {}", items),
        };
        return Err(header.refusal(&format!("{} stands between the items, and is none", header.label(second)), help));
    }
    let has_numbers = checks::is_text(&cells[0]) && checks::all(&cells[1], is_number);
    if has_numbers && header.free().len() == 2 && (header.is_named() || checks::all(&cells[0], checks::joins_two_names))
    {
        let [items, scores] = [(Setting::Items, first), (Setting::Scores, second)]
            .map(|(setting, column)| header.option(setting, &[column]));
        let help = if checks::holds_both_items(&cells[0]) {
            let both = header.option(Setting::Items, &[first, first]);
            message!("if the numbers are margins, pass {} {}", both, header.option(Setting::Margin, &[second]))
        } else if words::NAMES.contains(&&header.keys[first][..]) && words::SCORES.contains(&&header.keys[second][..]) {
            message!("if the rows are the entrants of one contest, pass {} {}", items, scores)
        } else {
            "put the two items of a comparison in two columns".into()
        };
        return Err(header.refusal("each row has one name and a number, and no two items", help));
    }
    if checks::are_of_two_kinds(&cells[0], &cells[1]) {
        let (one, other) = (header.label(first), header.label(second));
        let doubt = format!("of {one} and {other}, one holds names and the other numbers");
        match likely_items(header)? {
            Some(items) => {
                return Err(header.refusal(&doubt, message!("pass {}", header.option(Setting::Items, &items))));
            }
            None => header.notices.push(message!("{doubt}, yet both were read as items; see {}", Setting::Items)),
        }
    }
    Ok([first, second])
}

/// Two columns of text such as engine1 and engine2, or one such as "Ash vs. Birch".
fn by_common_stem(header: &mut Header) -> Result<[usize; 2]> {
    let mut candidates = pairs_with_one_stem(&header.free_keys());
    let is_known = |stem: &String| words::NAMES.iter().chain(words::MORE_NAMES).any(|name| name == stem);
    if candidates.iter().any(|(_, stem)| is_known(stem)) {
        candidates.retain(|(_, stem)| is_known(stem));
    }
    candidates.retain(|(_, stem)| !words::RESULT.contains(&&stem[..]));
    let candidates: Vec<_> = candidates.into_iter().map(|(pair, _)| pair.columns).collect();
    match holding_text(header, &candidates)?[..] {
        [pair] => Ok(pair),
        [] => match header.holding(header.named(words::BOTH_ITEMS), checks::holds_both_items)?[..] {
            [both] => Ok([both, both]),
            _ => Err(no_items(header)?),
        },
        ref several => Err(several_pairs(header, several)),
    }
}

/// The only two columns of text, or else the only two that draw on one stock of names.
fn likely_items(header: &mut Header) -> Result<Option<[usize; 2]>> {
    let mut texts = header.holding(header.free(), |cells| checks::is_text(cells) && !checks::are_venues(cells))?;
    texts.retain(|&column| group_of(header, column).len() <= 2);
    if texts.len() > 2 {
        texts.retain(|column| !header.named(words::WINNER).contains(column));
        let cells = texts.iter().map(|&column| header.cells(column)).collect::<Result<Vec<_>>>()?;
        let share_a_name = |one: usize, other: usize| {
            checks::present(&cells[one]).any(|name| cells[other].iter().any(|cell| cell == name))
        };
        let has_partner = |&one: &usize| (0..cells.len()).any(|other| other != one && share_a_name(one, other));
        texts = (0..cells.len()).filter(has_partner).map(|place| texts[place]).collect();
    }
    Ok(texts.try_into().ok())
}

fn several_pairs(header: &Header, pairs: &[[usize; 2]]) -> Error {
    let sides = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect::<Vec<_>>());
    let are_apart =
        |(number, pair): (usize, &[usize; 2])| pairs[..number].iter().flatten().all(|column| !pair.contains(column));
    let as_teams = pairs.iter().enumerate().all(are_apart).then(|| header.sides_option(&sides));
    let as_names = as_teams.as_ref().map(|_| header.names_option(&sides));
    header.two_readings(
        "the items",
        pairs.iter().map(|pair| header.option(Setting::Items, pair)).chain(as_teams).chain(as_names),
    )
}

fn no_items(header: &mut Header) -> Result<Error> {
    let advice = advice_on_places(header)?;
    let items = match likely_items(header)? {
        Some(columns) => header.option(Setting::Items, &columns),
        None => Setting::Items.placeholder("COL,COL"),
    };
    let help = message!(
        "name them with {}, and the outcome with {}, {}, {} or {}",
        items,
        Setting::Margin,
        Setting::Scores,
        Setting::Winner,
        Setting::Wins
    );
    let help = match advice {
        Some(advice) => message!("{}; else {}", advice, help),
        None => help,
    };
    Ok(header.refusal("cannot tell which columns hold the two items", help))
}
