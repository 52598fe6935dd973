//! Sides of several players, whose strength is the sum of theirs.

use std::collections::HashMap;

use super::{Comparisons, Names, Outcome, Rows, Source, normalize_name, quoted};
use crate::parallel::CounterRng;
use crate::{Error, Result};

/// What stands between the players of a side, unless the input has its own sign.
pub(crate) const PLUS: &str = "+";

/// The players of each row's two sides. No side is empty, and no player is in a row twice.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lineups {
    /// Side s of row k is `players[bounds[2 k + s]..bounds[2 k + s + 1]]`.
    bounds: Vec<usize>,
    pub players: Vec<u32>,
}

impl Default for Lineups {
    fn default() -> Self {
        Self { bounds: vec![0], players: Vec::new() }
    }
}

impl Lineups {
    pub fn len(&self) -> usize {
        self.bounds.len() / 2
    }

    /// Makes a side of the players that were added since the last.
    pub fn end_side(&mut self) {
        self.bounds.push(self.players.len());
    }

    pub fn push(&mut self, sides: [&[u32]; 2]) {
        for side in sides {
            self.players.extend_from_slice(side);
            self.end_side();
        }
    }

    #[cfg(feature = "files")]
    pub fn append(&mut self, other: &Self) {
        self.bounds.extend(other.bounds[1..].iter().map(|bound| self.players.len() + bound));
        self.players.extend_from_slice(&other.players);
    }

    #[inline(always)]
    pub fn sides(&self, row: usize) -> [&[u32]; 2] {
        let bounds = &self.bounds[2 * row..][..3];
        [&self.players[bounds[0]..bounds[1]], &self.players[bounds[1]..bounds[2]]]
    }

    #[cfg(feature = "files")]
    pub fn swap_sides(&mut self, row: usize) {
        let [start, middle, end] = [0, 1, 2].map(|bound| self.bounds[2 * row + bound]);
        self.players[start..end].rotate_left(middle - start);
        self.bounds[2 * row + 1] = start + end - middle;
    }

    pub fn select(&self, rows: impl IntoIterator<Item = usize>, new_id: impl Fn(u32) -> u32) -> Self {
        let mut selected = Self::default();
        rows.into_iter().for_each(|row| selected.push(self.sides(row)));
        selected.players.iter_mut().for_each(|player| *player = new_id(*player));
        selected
    }

    /// Whether each row has as many players on one side as on the other. Then adding to every score changes no gap.
    pub fn are_even(&self) -> bool {
        (0..self.len()).all(|row| self.sides(row)[0].len() == self.sides(row)[1].len())
    }

    /// The rising rows that have a player twice, each with that player and whether it is on both sides.
    pub fn repeats(&self, items: usize) -> Vec<(usize, u32, bool)> {
        // The number of the last side that each player was on, from 1.
        let mut last_side = vec![0; items];
        let mut repeats = Vec::new();
        for row in 0..self.len() {
            for (number, side) in (2 * row + 1..).zip(self.sides(row)) {
                for &player in side {
                    let earlier = std::mem::replace(&mut last_side[player as usize], number);
                    if earlier > 2 * row {
                        repeats.push((row, player, earlier != number));
                    }
                }
            }
        }
        repeats.dedup_by_key(|repeat| repeat.0);
        repeats
    }

    /// The sets of players who only ever play together, so that nothing tells them apart.
    fn inseparable(&self, items: usize) -> Vec<Vec<u32>> {
        let rng = CounterRng::new(0);
        let mut hashes: Vec<(u64, u32)> = (0..items as u32).map(|item| (0, item)).collect();
        for (number, bounds) in (0..).zip(self.bounds.windows(2)) {
            let of_side = rng.bits(number);
            for &player in &self.players[bounds[0]..bounds[1]] {
                hashes[player as usize].0 = hashes[player as usize].0.wrapping_add(of_side);
            }
        }
        hashes.sort_unstable();
        let sets = hashes.chunk_by(|a, b| a.0 == b.0).filter(|set| set.len() > 1 && set[0].0 != 0);
        let mut sets: Vec<Vec<u32>> = sets.map(|set| set.iter().map(|&(_, item)| item).collect()).collect();
        sets.sort_unstable();
        sets
    }
}

impl Rows {
    /// The players of a row's two sides.
    #[inline(always)]
    pub fn sides(&self, row: usize) -> [&[u32]; 2] {
        match &self.lineups {
            Some(lineups) => lineups.sides(row),
            None => [std::slice::from_ref(&self.first[row]), std::slice::from_ref(&self.second[row])],
        }
    }

    /// Each item of a row, with 1 if it is on the first side and -1 if on the second.
    #[inline(always)]
    pub fn players(&self, row: usize) -> impl Iterator<Item = (u32, f32)> {
        let [first, second] = self.sides(row);
        first.iter().map(|&item| (item, 1.0)).chain(second.iter().map(|&item| (item, -1.0)))
    }

    /// Visits the [`players`](Self::players), in a loop that a pair is spared.
    #[inline(always)]
    pub fn for_players(&self, row: usize, mut visit: impl FnMut(u32, f64)) {
        if self.lineups.is_some() {
            return self.players(row).for_each(|(item, side)| visit(item, side.into()));
        }
        visit(self.first[row], 1.0);
        visit(self.second[row], -1.0);
    }

    /// The first side's sum of `scores` less the second's.
    #[inline(always)]
    pub fn lead(&self, scores: &[f64], row: usize) -> f64 {
        let [first, second] = self.sides(row).map(|side| side.iter().map(|&item| scores[item as usize]).sum::<f64>());
        first - second
    }

    pub fn rename(&mut self, new_id: impl Fn(u32) -> u32) {
        let players = self.lineups.iter_mut().flat_map(|lineups| &mut lineups.players);
        self.first.iter_mut().chain(&mut self.second).chain(players).for_each(|item| *item = new_id(*item));
    }

    /// Gives the rows these sides. If each is one player, they are plain pairs.
    pub fn set_lineups(&mut self, lineups: Lineups) {
        [self.first, self.second] =
            [0, 1].map(|side| (0..lineups.len()).map(|row| lineups.sides(row)[side][0]).collect());
        self.lineups = (lineups.players.len() > 2 * lineups.len()).then_some(lineups);
    }
}

impl Names {
    /// A side as one text.
    pub fn of_side(&self, side: &[u32], separator: Option<&str>) -> std::borrow::Cow<'_, str> {
        match side {
            [only] => self.get(*only),
            _ => side.iter().map(|&player| self.get(player)).collect::<Vec<_>>().join(separator.unwrap_or(PLUS)).into(),
        }
    }
}

impl Comparisons {
    /// From games between teams, each as (first side, second side, margin). A side's strength is the sum of its players'.
    ///
    /// ```
    /// let games = skewrank::Comparisons::from_team_margins([(["Ada", "Bo"], ["Cy", "Di"], 3.0)])?;
    /// assert_eq!((games.len(), games.items()), (1, 4));
    /// # Ok::<(), skewrank::Error>(())
    /// ```
    pub fn from_team_margins<Side: IntoIterator<Item: AsRef<str>>>(
        games: impl IntoIterator<Item = (Side, Side, f64)>,
    ) -> Result<Self> {
        Self::from_teams(games, Outcome::Margins)
    }

    /// From games between teams, each as (winners, losers).
    pub fn from_team_wins<Side: IntoIterator<Item: AsRef<str>>>(
        games: impl IntoIterator<Item = (Side, Side)>,
    ) -> Result<Self> {
        Self::from_teams(games.into_iter().map(|(winners, losers)| (winners, losers, 1.0)), Outcome::Wins)
    }

    fn from_teams<Side: IntoIterator<Item: AsRef<str>>>(
        games: impl IntoIterator<Item = (Side, Side, f64)>,
        outcome: Outcome,
    ) -> Result<Self> {
        let mut ids = HashMap::<String, u32>::new();
        let mut names = Vec::new();
        let (mut rows, mut lineups) = (Rows::default(), Lineups::default());
        for ((first, second, margin), number) in games.into_iter().zip(1..) {
            for side in [first, second] {
                let side: Vec<_> =
                    side.into_iter().map(|name| normalize_name(name.as_ref(), false).into_owned()).collect();
                if side.is_empty() || side.iter().any(String::is_empty) || !margin.is_finite() {
                    return Err(Error::data(format!(
                        "row {number}: a side or a name is empty, or the margin is not finite"
                    )));
                }
                for name in side {
                    lineups.players.push(*ids.entry(name).or_insert_with_key(|name| {
                        names.push(name.clone());
                        names.len() as u32 - 1
                    }));
                }
                lineups.end_side();
            }
            rows.margin.push(margin);
        }
        if let Some(&(row, player, _)) = lineups.repeats(names.len()).first() {
            return Err(Error::data(format!("row {}: {} plays twice", row + 1, quoted(&names[player as usize]))));
        }
        rows.items = names.len();
        rows.set_lineups(lineups);
        let mut source = Source::new(outcome);
        source.team_separator = Some(PLUS.into());
        source.require_rows(rows.len())?;
        let mut comparisons = Self { names: Names::from_texts(names), rows, source, groups: None };
        comparisons.note_inseparable_players();
        Ok(comparisons)
    }

    pub(crate) fn note_inseparable_players(&mut self) {
        let sets = self.rows.lineups.as_ref().map(|lineups| lineups.inseparable(self.rows.items)).unwrap_or_default();
        let Some((set, others)) = sets.split_first() else { return };
        let names: Vec<_> = set.iter().map(|&player| quoted(&self.names.get(player))).collect();
        let more =
            if others.is_empty() { String::new() } else { format!(" (as do {} more sets of players)", others.len()) };
        self.source.assume(format!(
            "{} only ever play together{more}, so the data cannot tell them apart, and they get equal scores",
            names.join(" and ")
        ));
    }
}
