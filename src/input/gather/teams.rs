//! The steps for sides of several players that need all rows at once.

use std::collections::HashMap;

use super::finish::Gathered;
use crate::comparisons::{Lineups, Names, Rows, Skip, Skipped, UNPLACED, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::cells::{LOST, WON};
use crate::input::layout::Standing;
use crate::{Comparisons, Error, Result, matrix};

/// Signs that people put between the players of a side.
const SEPARATORS: [&str; 5] = ["+", "/", "&", ";", "|"];

/// The names that are looked at for such a sign.
const SAMPLED_NAMES: usize = 500;

impl Gathered {
    /// Skips the rows with a player on both sides. One who is on a side twice is an error, unless `skips_bad_rows`.
    pub fn drop_repeated_players(&mut self, skipped: &mut Skipped, skips_bad_rows: bool) -> Result<()> {
        let Comparisons { names, rows, source, .. } = &self.comparisons;
        let repeats = rows.lineups.as_ref().map(|lineups| lineups.repeats(rows.items)).unwrap_or_default();
        for &(row, player, is_on_both_sides) in &repeats {
            let fault = || format!("{}: {} is on one side twice", source.place_text(row), quoted(&names.get(player)));
            match is_on_both_sides {
                true => skipped.add(Skip::SelfComparison, 1, || source.place_text(row)),
                false if skips_bad_rows => skipped.add(Skip::Bad, 1, fault),
                false => {
                    return Err(
                        Error::data(fault()).with_help(message!("mend the row, or pass {}", Setting::SkipBadRows))
                    );
                }
            }
        }
        if !repeats.is_empty() {
            self.retain(|row| repeats.binary_search_by_key(&row, |repeat| repeat.0).is_err());
            self.drop_unused_items();
        }
        Ok(())
    }

    /// Makes one row of the entrants that share a contest and a team, or else of each entrant. Its item is the number
    /// of a side, whose players are returned. `contests` goes by row, and is changed to match.
    pub fn merge_entrants(
        &mut self,
        contests: &mut Vec<u32>,
        standing: Standing,
        has_teams: bool,
    ) -> Result<Vec<Vec<u32>>> {
        let Comparisons { rows, source, .. } = &self.comparisons;
        let teams = self.tags.classes(|tag| (&tag.group, &tag.event, tag.table, &tag.team));
        let mut numbers = HashMap::new();
        let mut members: Vec<Vec<usize>> = Vec::new();
        for row in 0..rows.len() {
            let side = if has_teams { teams[self.tags.of_row[row] as usize] as usize } else { row };
            let number = *numbers.entry(side).or_insert(members.len());
            members.resize(members.len().max(number + 1), Vec::new());
            members[number].push(row);
        }
        let odd_row =
            |members: &Vec<usize>| members.iter().copied().find(|&row| rows.margin[row] != rows.margin[members[0]]);
        let odd_row = members.iter().find_map(odd_row);
        if let Some(row) = odd_row.filter(|_| standing != Standing::Points) {
            return Err(Error::data("this player's result differs from that of the team's first")
                .at(source.place_text(row))
                .with_help(message!(
                    "check that {} and {} tell each side from the others",
                    Setting::Contest,
                    Setting::Team
                )));
        }

        let firsts: Vec<usize> = members.iter().map(|members| members[0]).collect();
        let mut merged = Rows { lineups: None, ..matrix::select(rows, &firsts, members.len(), |item| item) };
        merged.first = (0..members.len() as u32).collect();
        let sum = |values: &[f64], members: &[usize]| members.iter().map(|&row| values[row]).sum::<f64>();
        if odd_row.is_some() {
            merged.margin = members.iter().map(|members| sum(&rows.margin, members).min(UNPLACED)).collect();
        }
        for (merged, own) in merged.covariates.iter_mut().zip(&rows.covariates) {
            merged.values = members.iter().map(|members| sum(&own.values, members)).collect();
        }
        let sides = members
            .iter()
            .map(|members| members.iter().flat_map(|&row| rows.sides(row)[0]).copied().collect())
            .collect();

        let Comparisons { rows, source, .. } = &mut self.comparisons;
        if odd_row.is_some() {
            source.add_reading("team-mates have different points, so a team's are their sum");
        }
        (source.files, source.jumps) = source.places_of(firsts.iter().copied());
        self.tags.of_row = firsts.iter().map(|&row| self.tags.of_row[row]).collect();
        *contests = firsts.iter().map(|&row| contests[row]).collect();
        *rows = merged;
        Ok(sides)
    }

    /// Refuses a contest whose sides all have a result that is no win and no draw, since that word was not understood.
    pub fn require_winners(&self, contests: &[u32]) -> Result<()> {
        let Comparisons { rows, source, .. } = &self.comparisons;
        let mut best: HashMap<u32, (f64, usize)> = HashMap::new();
        for (row, &contest) in contests.iter().enumerate() {
            let (place, sides) = best.entry(contest).or_insert((LOST, 0));
            (*place, *sides) = (place.min(rows.margin[row]).max(WON), *sides + 1);
        }
        match (0..rows.len()).find(|&row| matches!(best[&contests[row]], (LOST, 2..))) {
            Some(row) => Err(Error::data("no side of this contest won or drew")
                .at(source.place_text(row))
                .with_help("give each player's result as W, D or L, as 1 or 0, or as the name of the winning team")),
            None => Ok(()),
        }
    }

    /// Gives pairs of numbered `sides` their players.
    pub fn expand_sides(&mut self, sides: &[Vec<u32>]) {
        let Comparisons { names, rows, .. } = &mut self.comparisons;
        let mut lineups = Lineups::default();
        (0..rows.len())
            .for_each(|row| lineups.push([rows.first[row], rows.second[row]].map(|side| &sides[side as usize][..])));
        rows.items = names.len();
        rows.set_lineups(lineups);
    }
}

/// The sign that seems to stand between players in the `names`: most have it, and their parts come up again.
pub(super) fn likely_separator(names: &Names) -> Option<&'static str> {
    let sample: Vec<_> = (0..names.len().min(SAMPLED_NAMES) as u32).map(|id| names.get(id)).collect();
    SEPARATORS.into_iter().find(|separator| {
        let teams: Vec<Vec<&str>> = sample.iter().map(|name| name.split(separator).map(str::trim).collect()).collect();
        let teams: Vec<_> = teams.iter().filter(|players| players.len() > 1 && !players.contains(&"")).collect();
        // A path such as "maker/model" repeats its first part alone.
        let recurs = |player: &&str, team: usize| {
            teams.iter().enumerate().any(|(other, players)| other != team && players.contains(player))
        };
        let mixed =
            teams.iter().enumerate().filter(|(team, players)| players.iter().all(|player| recurs(player, *team)));
        2 * teams.len() > sample.len() && 2 * mixed.count() >= teams.len()
    })
}
