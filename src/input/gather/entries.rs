//! From rows that each name several entrants to a row for each entrant, and the entrants that a contest leaves out.

use std::collections::{HashMap, HashSet};

use super::finish::Gathered;
use crate::comparisons::{Lineups, UNPLACED};
use crate::{Comparisons, Error, Result, matrix};

/// An entrant's place, and which of its row's entries it is.
pub(super) type Placing = (f64, u32);

impl Gathered {
    /// `entrants` has each row's on its first side, and `placings` go with its players. Returns each new row's contest.
    pub fn spread_entries(&mut self, entrants: &Lineups, placings: &[Placing], by_column: bool) -> Vec<u32> {
        let origins: Vec<usize> = (0..entrants.len()).flat_map(|row| vec![row; entrants.sides(row)[0].len()]).collect();
        let tables = self.tags.classes(|tag| (&tag.group, tag.table));
        let mut numbers = HashMap::new();
        let mut contest = |(&row, &(_, entry)): (&usize, &Placing)| {
            let next = numbers.len() as u32;
            if by_column {
                *numbers.entry((tables[self.tags.of_row[row] as usize], entry)).or_insert(next)
            } else {
                row as u32
            }
        };
        let contests = origins.iter().zip(placings).map(&mut contest).collect();
        self.copy_rows(&origins);
        let rows = &mut self.comparisons.rows;
        rows.first.clone_from(&entrants.players);
        rows.second.clone_from(&entrants.players);
        rows.margin = placings.iter().map(|placing| placing.0).collect();
        contests
    }

    /// Adds to each contest, behind all others, the items that are only in other contests.
    pub fn add_unlisted(&mut self, contests: &mut Vec<u32>, most_rows: usize) -> Result<()> {
        let rows = &self.comparisons.rows;
        let listed: HashSet<(u32, u32)> = contests.iter().copied().zip(rows.first.iter().copied()).collect();
        let mut seen = HashSet::new();
        let firsts: Vec<usize> = (0..rows.len()).filter(|&row| seen.insert(contests[row])).collect();
        if firsts.len().saturating_mul(rows.items) > most_rows {
            return Err(Error::data("with the unlisted items, the contests are more than memory can hold"));
        }
        let (before, items) = (rows.len(), rows.items as u32);
        let unlisted = firsts.into_iter().flat_map(|row| (0..items).map(move |item| (row, item)));
        let added: Vec<(usize, u32)> =
            unlisted.filter(|&(row, item)| !listed.contains(&(contests[row], item))).collect();
        let origins: Vec<usize> = (0..before).chain(added.iter().map(|entry| entry.0)).collect();
        *contests = origins.iter().map(|&row| contests[row]).collect();
        self.copy_rows(&origins);
        let rows = &mut self.comparisons.rows;
        for (row, (_, item)) in (before..).zip(added) {
            (rows.first[row], rows.second[row], rows.margin[row]) = (item, item, UNPLACED);
        }
        Ok(())
    }

    fn copy_rows(&mut self, origins: &[usize]) {
        let Comparisons { rows, source, .. } = &mut self.comparisons;
        *rows = matrix::select(rows, origins, rows.items, |item| item);
        (source.files, source.jumps) = source.places_of(origins.iter().copied());
        self.tags.of_row = origins.iter().map(|&row| self.tags.of_row[row]).collect();
    }
}
