//! Columns that hold the players of two teams, and other groups of numbered columns.

use super::checks;
use super::header::Header;
use super::sides::{Kind, Pair, item_pairs, pairs, pairs_with_one_stem};
use super::words;
use crate::Result;
use crate::diagnostics::{Mention, Message, Setting, message};

const ROWS_A_SLIP: usize = 20;

/// The columns of each side's players.
pub(super) type SideColumns = [Vec<usize>; 2];

impl Header<'_> {
    /// The column with this name, or else the columns in a sum such as `A1+A2` or a name such as `T1:L1`.
    pub(super) fn find_side(&self, name: &str) -> Result<Vec<usize>> {
        if self.names.iter().any(|own| own == name) || !name.contains(['+', ':']) {
            return Ok(vec![self.find(name)?]);
        }
        if name.contains('+') && name.contains(':') {
            return Err(
                self.refusal("a side is either a team or one name", "join its columns with + or with :, not both")
            );
        }
        name.split(['+', ':'])
            .map(|part| self.find(part.trim()))
            .collect::<Result<_>>()
            .or_else(|error| self.find(name).map(|column| vec![column]).map_err(|_| error))
    }

    pub(super) fn names_option(&self, sides: &SideColumns) -> Mention {
        Setting::Items.to_list(sides.iter().map(|columns| super::roles::argument(&self.names, columns).join(":")))
    }

    pub(super) fn sides_option(&self, sides: &SideColumns) -> Mention {
        Setting::Items.to_list(sides.iter().map(|columns| super::roles::argument(&self.names, columns).join("+")))
    }
}

/// The first column of each pair that could hold one item a side.
fn holding_names(header: &mut Header) -> Result<Vec<usize>> {
    let keys = header.free_keys();
    let sided = pairs_with_one_stem(&keys).into_iter().map(|(pair, _)| pair.columns[0]).collect();
    let mut found = header.holding(sided, checks::is_text)?;
    found.extend(item_pairs(&keys).into_iter().map(|pair| pair.columns[0]));
    Ok(found)
}

/// Sides such as red_1, red_2 and blue_1, blue_2: pairs of columns whose names are a side, a number and no more than
/// a word for a player.
pub(super) fn find_teams(header: &mut Header) -> Result<Option<SideColumns>> {
    let keys = header.free_keys();
    let has_no_other_items = !pairs(&keys, words::SCORES).is_empty() && holding_names(header)?.is_empty();
    let mut numbered: Vec<Pair> = Vec::new();
    for (pair, stem) in pairs_with_one_stem(&keys) {
        let numbers_the_team = ["team1", "team2", "side1", "side2"].iter().any(|team| stem.contains(team));
        let has_number = stem.contains(|c: char| c.is_ascii_digit()) && !numbers_the_team;
        let rest = words::IN_A_PLAYERS_NAME.iter().fold(stem.clone(), |rest, word| rest.replace(word, ""));
        let is_sided = matches!(pair.family.kind, Kind::Ordered | Kind::Roles | Kind::Decided);
        // Columns such as W1 and L1 hold the scores of sets.
        let holds_players = stem.contains("player")
            || stem.contains("id")
            || checks::is_text(&header.cells(pair.columns[0])?)
            || has_no_other_items;
        if is_sided && has_number && rest.bytes().all(|byte| byte.is_ascii_digit()) && holds_players {
            numbered.push(pair);
        }
    }
    // A file may give both the ids and the names.
    let mut named = Vec::new();
    for pair in &numbered {
        named.extend(checks::is_text(&header.cells(pair.columns[0])?).then_some(*pair));
    }
    let has_ids_too = numbered.iter().any(|pair| header.keys[pair.columns[0]].ends_with("id")) && named.len() > 1;
    let mut pairs = if has_ids_too { named } else { numbered };
    pairs.sort_by_key(|pair| pair.columns);
    let is_one_reading = pairs.len() > 1 && pairs.iter().all(|pair| pair.family == pairs[0].family);
    let sides = [0, 1].map(|side| pairs.iter().map(|pair| pair.columns[side]).collect::<Vec<_>>());
    let are_distinct = sides[0].iter().all(|column| !sides[1].contains(column));
    Ok((is_one_reading && are_distinct).then_some(sides))
}

/// The free columns whose names differ from this one's only in a number, with itself, in their order.
pub(super) fn group_of(header: &Header, column: usize) -> Vec<usize> {
    let stem = |column: usize| header.keys[column].replace(|c: char| c.is_ascii_digit(), "");
    let is_numbered = |column: usize| !stem(column).is_empty() && stem(column) != header.keys[column];
    let is_alike =
        |&other: &usize| other == column || (is_numbered(column) && is_numbered(other) && stem(other) == stem(column));
    header.free().into_iter().filter(is_alike).collect()
}

/// Refuses two `items` that are only a part of a group, such as player1 and player2 beside player3.
pub(super) fn require_whole_group(header: &mut Header, items: [usize; 2]) -> Result<()> {
    let group = group_of(header, items[0]);
    if group.len() <= 2 || !group.contains(&items[1]) {
        return require_whole_names(header, items);
    }
    let (first, second) = group.split_at(group.len().div_ceil(2));
    let as_teams = header.sides_option(&[first.to_vec(), second.to_vec()]);
    let teams = message!("if they are two teams, pass {}", as_teams);
    let order = message!("if they are in finishing order, pass {}", header.option(Setting::Order, &group));
    let help = Message::join(if group.len().is_multiple_of(2) { [teams, order] } else { [order, teams] }, "; ");
    let cause = format!("{} is one of {} columns that are alike", header.label(items[0]), group.len());
    Err(header.refusal(&cause, help))
}

/// Refuses two `items` that are equal in a row whose other columns, such as level1 and level2, tell them apart.
fn require_whole_names(header: &mut Header, items: [usize; 2]) -> Result<()> {
    let names = [header.cells(items[0])?, header.cells(items[1])?];
    let alike: Vec<usize> = (0..names[0].len()).filter(|&row| names[1].get(row) == Some(&names[0][row])).collect();
    // One such row in many is a slip, which is skipped with a warning.
    if alike.len() * ROWS_A_SLIP <= names[0].len() {
        return Ok(());
    }
    let pairs = pairs_with_one_stem(&header.free_keys());
    let family = pairs.iter().find(|(pair, _)| pair.columns == items).map(|(pair, _)| pair.family);
    let mut sides = items.map(|column| vec![column]);
    for (pair, stem) in pairs.iter().filter(|(pair, _)| Some(pair.family) == family && pair.columns != items) {
        let outcomes = [words::SCORES, words::MORE_SCORES, words::WIN_COUNTS, words::WIN_FLAGS, words::PLACE];
        let parts = [header.cells(pair.columns[0])?, header.cells(pair.columns[1])?];
        if !outcomes.concat().contains(&&stem[..]) && alike.iter().any(|&row| parts[0].get(row) != parts[1].get(row)) {
            (0..2).for_each(|side| sides[side].push(pair.columns[side]));
        }
    }
    if sides[0].len() == 1 {
        return Ok(());
    }
    let cause = format!("{} and {} do not tell the two items apart", header.label(items[0]), header.label(items[1]));
    Err(header.refusal(&cause, message!("if several columns make a name, pass {}", header.names_option(&sides))))
}

/// The columns of two teams in a small table, if its `header` plainly has them.
#[cfg(feature = "cli")]
pub(crate) fn team_columns(header: &[String], records: &[(u64, Vec<String>)]) -> Option<SideColumns> {
    let mut peek = |column: usize| Ok(records.iter().filter_map(|(_, cells)| cells.get(column).cloned()).collect());
    find_teams(&mut Header::new(header.to_vec(), &mut peek)).ok().flatten()
}
