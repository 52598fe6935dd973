//! Finds the columns from the flags, the header and the number of columns.

use super::vocabulary::{self as words, Family, Kind, Pair, columns_named, key, pairs};
use super::{Layout, Reading, Sides, argument};
use crate::comparisons::quoted;
use crate::diagnostics::{Mention, Message, Setting, message};
use crate::input::ReadOptions;
use crate::input::cells::{is_chess_result, is_draw, is_missing, is_score_pair};
use crate::{Error, Result};

/// Gives the first few cells of a column.
pub(in crate::input) type Peek<'a> = &'a mut dyn FnMut(usize) -> Result<Vec<String>>;

/// Columns listed in a message.
const MOST_LISTED: usize = 24;

/// Whether a row names the columns that the flags ask for, or columns that are understood without flags.
pub(in crate::input) fn is_header(cells: &[String], options: &ReadOptions) -> bool {
    let keys: Vec<String> = cells.iter().map(|cell| key(cell)).collect();
    let pairs_of_flags = [&options.items, &options.win_counts].into_iter().flatten().flatten();
    let singles = [&options.margin, &options.winner, &options.weight, &options.neutral, &options.date];
    let flags = pairs_of_flags.chain(&options.scores).chain(singles.into_iter().flatten());
    let mut named = flags.filter(|name| name.parse::<usize>().is_err()).peekable();
    if named.peek().is_some()
        && named.all(|name| cells.contains(name) || (!key(name).is_empty() && keys.contains(&key(name))))
    {
        return true;
    }
    let outcomes = [words::MARGIN, words::WINNER, words::RESULT, words::SCORE_PAIR, words::EDGE_VALUE, words::WEIGHT];
    // Single letters are as likely to be items, and so are "Red" and "Blue".
    item_pairs(&keys).iter().any(|pair| {
        (pair.family.kind == Kind::Decided && pair.columns.iter().all(|&column| keys[column].len() > 1))
            || keys.iter().any(|key| outcomes.iter().any(|names| names.contains(&key.as_str())))
            || [words::SCORES, words::WIN_COUNTS].iter().any(|stems| !pairs(&keys, stems).is_empty())
    })
}

/// Whether a row could name two item columns, as "home,away" does.
pub(in crate::input) fn names_two_sides(cells: &[String]) -> bool {
    !item_pairs(&cells.iter().map(|cell| key(cell)).collect::<Vec<_>>()).is_empty()
}

/// The likeliest pairs of item columns: names before ids, and sides before winner and loser.
fn item_pairs(keys: &[String]) -> Vec<Pair> {
    let doubt = |pair: &Pair| match pair.family.kind {
        Kind::Terse => 3,
        _ if pair.columns.iter().all(|&column| keys[column].len() == 1) => 2,
        Kind::Decided => 1,
        _ => 0,
    };
    let mut found = pairs(keys, words::NAMES);
    if found.is_empty() {
        found = pairs(keys, words::IDS);
    }
    let least = found.iter().map(doubt).min();
    found.retain(|pair| Some(doubt(pair)) == least);
    found
}

/// `header` has a name for each column; they are all empty if the table has no header.
pub(in crate::input) fn choose(header: Vec<String>, options: &ReadOptions, peek: Peek) -> Result<Layout> {
    let columns = Columns { keys: header.iter().map(|name| key(name)).collect(), header: &header };
    let optional = |name: &Option<String>| name.as_deref().map(|name| columns.find(name)).transpose();
    let (mut weight, neutral, date) =
        (optional(&options.weight)?, optional(&options.neutral)?, optional(&options.date)?);
    let asked = columns.asked_reading(options)?;
    let mut taken: Vec<usize> =
        asked.into_iter().flat_map(Reading::columns).chain([weight, neutral, date].into_iter().flatten()).collect();
    let items = match &options.items {
        Some(names) => columns.find_two(names)?,
        None => columns.items(&taken, asked.is_some())?,
    };
    if items[0] == items[1] {
        return Err(Error::usage(message!("{} takes two different columns", Setting::Items)));
    }
    taken.extend(items);
    let (family, reversed) = columns.family_of(items);
    let reading = match asked {
        Some(reading) => reading,
        None if columns.is_named() => columns.named_reading(items, &taken, peek)?,
        None => columns.positional_reading(items, &taken, peek)?,
    };
    taken.extend(reading.columns());

    let mut notices = Vec::new();
    let unused = |names| columns_named(&columns.keys, names).into_iter().find(|column| !taken.contains(column));
    if let (None, Some(column)) = (weight, unused(words::WEIGHT)) {
        if asked.is_none() && !matches!(reading, Reading::WinCounts(..)) {
            weight = Some(column);
        } else {
            let weight = Setting::Weight.to_list(argument(&header, &[column]));
            notices.push(message!("column {} is not used; {} makes it count", quoted(&header[column]), weight));
        }
    }
    let may_hold_draws = unused(words::DRAWS).or(unused(words::RESULT).filter(|_| asked.is_none()));
    if let (Reading::FirstWins, Some(column)) = (reading, may_hold_draws) {
        let name = quoted(&header[column]);
        notices.push(message!("column {name} is not used: every row counts as a win; {} reads draws", Setting::Winner));
    }
    let sides = Sides {
        headers: items.map(|column| columns.keys[column].clone().into_bytes()),
        labels: family.map(|family| family.markers).unwrap_or_default(),
        reversed,
        generic: family.is_none_or(|family| family.kind != Kind::Roles),
    };
    let layout = Layout { header, items, reading, weight, neutral, date, sides, notices };
    let used: Vec<usize> = layout.used_columns().collect();
    match (1..used.len()).find(|&k| used[..k].contains(&used[k])) {
        Some(k) => Err(Error::usage(format!("{} is given two roles", layout.label(used[k])))),
        None => Ok(layout),
    }
}

struct Columns<'a> {
    header: &'a [String],
    keys: Vec<String>,
}

impl Columns<'_> {
    fn is_named(&self) -> bool {
        self.header.iter().any(|name| !name.is_empty())
    }

    /// The columns without a role, apart from the row numbers that pandas and R put first.
    fn free(&self, taken: &[usize]) -> Vec<usize> {
        let has_index = self.is_named() && matches!(self.keys[0].as_str(), "" | "unnamed0" | "index");
        (usize::from(has_index)..self.keys.len()).filter(|column| !taken.contains(column)).collect()
    }

    fn find(&self, name: &str) -> Result<usize> {
        let wanted = key(name);
        let mut found: Vec<usize> = (0..self.keys.len()).filter(|&column| self.header[column] == name).collect();
        if found.is_empty() && !wanted.is_empty() {
            found = columns_named(&self.keys, &[&wanted]);
        }
        match (&found[..], name.parse::<usize>()) {
            (&[column], _) => Ok(column),
            (_, Ok(number)) if (1..=self.keys.len()).contains(&number) => Ok(number - 1),
            ([], _) => {
                Err(self.refusal(&format!("there is no column {}", quoted(name)), "give a name, or a number from 1"))
            }
            _ => Err(self.refusal(&format!("several columns are called {}", quoted(name)), "give the column's number")),
        }
    }

    fn find_two(&self, [first, second]: &[String; 2]) -> Result<[usize; 2]> {
        Ok([self.find(first)?, self.find(second)?])
    }

    fn asked_reading(&self, options: &ReadOptions) -> Result<Option<Reading>> {
        let scores = match &options.scores[..] {
            [] => None,
            [both] => Some(self.find(both).map(Reading::ScorePair)),
            [first, second] => Some(self.find_two(&[first.clone(), second.clone()]).map(Reading::Scores)),
            _ => Some(Err(Error::usage(message!("{} takes one column or two", Setting::Scores)))),
        };
        let asked = [
            options.margin.as_deref().map(|name| self.find(name).map(Reading::Margin)),
            scores,
            options.winner.as_deref().map(|name| self.find(name).map(Reading::Winner)),
            options.wins.then_some(Ok(Reading::FirstWins)),
            options.win_counts.as_ref().map(|names| self.find_two(names).map(|columns| self.win_counts(columns))),
        ];
        let mut asked = asked.into_iter().flatten();
        match (asked.next(), asked.next()) {
            (reading, None) => reading.transpose(),
            _ => Err(Error::usage(message!(
                "give only one of {}, {}, {}, {} and {}",
                Setting::Margin,
                Setting::Scores,
                Setting::Winner,
                Setting::Wins,
                Setting::WinCounts
            ))),
        }
    }

    fn win_counts(&self, columns: [usize; 2]) -> Reading {
        Reading::WinCounts(columns, columns_named(&self.keys, words::DRAWS).first().copied())
    }

    fn items(&self, taken: &[usize], outcome_given: bool) -> Result<[usize; 2]> {
        let mut keys = self.keys.clone();
        taken.iter().for_each(|&column| keys[column].clear());
        let outcomes = [words::MARGIN, words::WINNER, words::WEIGHT];
        let mut free = self.free(taken);
        free.retain(|&column| !outcomes.iter().any(|names| names.contains(&keys[column].as_str())));
        match (&item_pairs(&keys)[..], &free[..]) {
            ([pair], _) => Ok(pair.columns),
            ([], &[first, second]) => Ok([first, second]),
            ([], &[first, second, ..]) if !self.is_named() && (free.len() <= 4 || outcome_given) => Ok([first, second]),
            ([], _) => Err(self.refusal(
                "cannot tell which columns hold the two items",
                message!(
                    "name them with {}, and the outcome with {}, {}, {} or {}",
                    Setting::Items.placeholder("COL,COL"),
                    Setting::Margin,
                    Setting::Scores,
                    Setting::Winner,
                    Setting::Wins
                ),
            )),
            (several, _) => {
                let flags = several.iter().map(|pair| Setting::Items.to_list(argument(self.header, &pair.columns)));
                Err(self.two_readings("the items", flags))
            }
        }
    }

    /// The sides that the item columns are named for, and whether they are listed second side first.
    fn family_of(&self, [first, second]: [usize; 2]) -> (Option<&'static Family>, bool) {
        let named = [words::NAMES, words::IDS].map(|stems| pairs(&self.keys, stems)).concat();
        let find = |columns @ [a, b]: [usize; 2]| {
            let known = named.iter().find(|pair| pair.columns == columns).map(|pair| pair.family);
            known.or_else(|| words::families().find(|family| family.joins(&self.keys[a], &self.keys[b])))
        };
        match find([first, second]) {
            Some(family) => (Some(family), false),
            None => find([second, first]).map_or((None, false), |family| (Some(family), true)),
        }
    }

    fn named_reading(&self, items: [usize; 2], taken: &[usize], peek: Peek) -> Result<Reading> {
        let (family, reversed) = self.family_of(items);
        let kind = family.map(|family| family.kind);
        let mut keys = self.keys.clone();
        taken.iter().for_each(|&column| keys[column].clear());
        let named = |names| columns_named(&keys, names).into_iter();
        // Columns named for other sides than the items are matched up only if both stand in the same order.
        let sided = |stems| {
            pairs(&keys, stems).into_iter().filter_map(|Pair { columns: [a, b], family: own }| {
                let columns = if reversed { [b, a] } else { [a, b] };
                let in_step = (columns[0] < columns[1]) == (items[0] < items[1]);
                let neither_decided = own.kind != Kind::Decided && kind != Some(Kind::Decided);
                (Some(own) == family || (in_step && neither_decided)).then_some(columns)
            })
        };
        let mut found: Vec<Reading> = named(words::MARGIN).map(Reading::Margin).collect();
        found.extend(sided(words::SCORES).map(Reading::Scores));
        found.extend(sided(words::WIN_COUNTS).map(|columns| self.win_counts(columns)));
        found.extend(named(words::WINNER).map(Reading::Winner));
        if found.is_empty() && kind == Some(Kind::Decided) && !reversed {
            // A result column may turn some of these wins into draws.
            let is_verdict = |cell: &String| is_draw(cell) || cell.eq_ignore_ascii_case("win");
            for column in named(words::RESULT) {
                if peek(column)?.iter().any(is_verdict) {
                    return Ok(Reading::Winner(column));
                }
            }
            return Ok(Reading::FirstWins);
        }
        if found.is_empty() && kind == Some(Kind::Edge) {
            found.extend(named(words::EDGE_VALUE).map(Reading::Margin));
        }
        if found.is_empty() {
            for column in named(words::RESULT).chain(named(words::SCORE_PAIR)) {
                let otherwise = words::RESULT.contains(&keys[column].as_str()).then_some(Reading::Winner(column));
                found.extend(spelled_scores(column, peek)?.or(otherwise));
            }
        }
        match found[..] {
            [reading] => Ok(reading),
            [] => Err(self.no_outcome(taken)),
            _ => Err(self.two_readings("the outcome", found.iter().map(|&reading| self.flag(reading)))),
        }
    }

    fn positional_reading(&self, items: [usize; 2], taken: &[usize], peek: Peek) -> Result<Reading> {
        match self.free(taken)[..] {
            [] => Ok(Reading::FirstWins),
            [column] => Ok(spelled_scores(column, peek)?.unwrap_or(Reading::Margin(column))),
            [first, second] if items[0] < items[1] => Ok(Reading::Scores([first, second])),
            _ => Err(self.no_outcome(taken)),
        }
    }

    fn flag(&self, reading: Reading) -> Mention {
        let (setting, columns) = match reading {
            Reading::Margin(column) => (Setting::Margin, vec![column]),
            Reading::Scores(columns) => (Setting::Scores, columns.to_vec()),
            Reading::ScorePair(column) => (Setting::Scores, vec![column]),
            Reading::Winner(column) => (Setting::Winner, vec![column]),
            Reading::WinCounts(columns, _) => (Setting::WinCounts, columns.to_vec()),
            Reading::FirstWins => return Setting::Wins.into(),
        };
        setting.to_list(argument(self.header, &columns))
    }

    fn no_outcome(&self, taken: &[usize]) -> Error {
        let help = match self.free(taken)[..] {
            [] => message!("if the first item of each row won, pass {}", Setting::Wins),
            [column] => {
                let [margin, winner, weight] = [Setting::Margin, Setting::Winner, Setting::Weight]
                    .map(|setting| setting.to_list(argument(self.header, &[column])));
                message!("pass {}, {}, or, if the first item won, {} [{}]", margin, winner, Setting::Wins, weight)
            }
            _ => message!(
                "pass {}, {}, {}, or, if the first item won, {}",
                Setting::Margin.placeholder("COL"),
                Setting::Scores.placeholder("COL,COL"),
                Setting::Winner.placeholder("COL"),
                Setting::Wins
            ),
        };
        self.refusal("cannot tell which column holds the outcome", help)
    }

    fn two_readings(&self, what: &str, flags: impl Iterator<Item = Mention>) -> Error {
        let help = message!("pass {}", Message::join(flags.take(MOST_LISTED), " or "));
        self.refusal(&format!("there is more than one way to read {what}"), help)
    }

    fn refusal(&self, cause: &str, help: impl Into<Message>) -> Error {
        let listed =
            self.header.iter().zip(1..).take(MOST_LISTED).map(|(name, number)| format!("{number} {}", quoted(name)));
        let more = if self.header.len() > MOST_LISTED { ", ..." } else { "" };
        let columns = match self.is_named() {
            true => format!("the columns are {}{more}", listed.collect::<Vec<_>>().join(", ")),
            false => format!("there are {} columns and no header", self.header.len()),
        };
        Error::data(format!("{cause}; {columns}")).with_help(help)
    }
}

/// The reading of a column that holds scores such as 3-1. Chess results are wins and draws.
fn spelled_scores(column: usize, peek: Peek) -> Result<Option<Reading>> {
    let mut cells = peek(column)?;
    cells.retain(|cell| !is_missing(cell));
    let is_chess = cells.iter().all(|cell| is_chess_result(cell));
    let mostly_pairs = cells.iter().filter(|cell| is_score_pair(cell)).count() * 2 > cells.len();
    Ok(mostly_pairs.then_some(if is_chess { Reading::Winner(column) } else { Reading::ScorePair(column) }))
}
