//! Which games a model has seen, in a few bytes a day, so that an update can tell old games from new ones.

use std::collections::HashMap;

use rayon::prelude::*;

use super::batch::Log;
use crate::comparisons::Names;
use crate::parallel::SharedJoin;

/// A day's hashes are added up in tasks of this many.
const ROWS_A_TASK: usize = 1 << 14;

/// Hashes of games by their items' names. Saved models hold them, so the formulas can never change.
pub(super) struct Fingerprinter(Vec<u64>);

impl Fingerprinter {
    pub fn new(names: &Names) -> Self {
        let of_name = |id: u32| names.get(id).bytes().fold(0, |hash, byte| mix(hash, byte.into()));
        Self((0..names.len() as u32).into_par_iter().with_min_len(ROWS_A_TASK).shared_join().map(of_name).collect())
    }

    pub fn of_items(&self) -> &[u64] {
        &self.0
    }

    /// Of who met, and when.
    #[inline]
    pub fn of_fixture(&self, log: Log, row: usize) -> u64 {
        let day = (log.days[row] + 0.0).to_bits();
        log.rows.players(row).fold(day, |hash, (item, _)| mix(hash, self.0[item as usize]))
    }

    /// Of that and the result. Adding 0 turns -0 into 0.
    #[inline]
    pub fn of_game(&self, log: Log, row: usize) -> u64 {
        let with_margin = mix(self.of_fixture(log, row), (log.rows.margin[row] + 0.0).to_bits());
        mix(with_margin, log.rows.weight_of(row).to_bits())
    }
}

/// The SplitMix64 finalizer, on a hash and one more word.
#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    let z = (hash.rotate_left(23) ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Sums and hashes keep this many bits, which every reader of JSON holds exactly.
const KEPT: u64 = (1 << 53) - 1;

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Seen {
    /// Each calendar day, rising, with the sum of the hashes of its games. Those of the last date are not in it.
    days: Vec<(i64, u64)>,
    /// The hash of each game of the last date, which later rows may add to.
    last_date: Vec<u64>,
}

/// How the rows of a log stand to the games that a model has seen.
#[derive(Default)]
pub(crate) struct Overlap {
    /// The rows that the model has seen.
    pub seen: Vec<usize>,
    /// The rows of the earlier days on which the log and the model differ.
    pub late: Vec<usize>,
    /// The rows that equal a game of the last date, but are taken for a rematch.
    pub repeated: Vec<usize>,
}

impl Seen {
    /// Adds a log that has no game before `last_day`, which is the last date so far.
    pub(super) fn add(&mut self, last_day: f64, log: Log, names: &Fingerprinter) {
        let Some(&new_last_day) = log.days.last() else { return };
        let last_start = log.days.partition_point(|&day| day < new_last_day);
        if new_last_day > last_day && !self.last_date.is_empty() {
            let closed = self.last_date.drain(..).fold(0, u64::wrapping_add);
            self.add_to_day(last_day.floor() as i64, closed);
        }
        for (day, _, sum) in day_sums(log, last_start, names) {
            self.add_to_day(day, sum);
        }
        self.last_date.extend((last_start..log.days.len()).map(|row| names.of_game(log, row) & KEPT));
        self.last_date.sort_unstable();
    }

    fn add_to_day(&mut self, day: i64, sum: u64) {
        match self.days.last_mut() {
            Some(last) if last.0 == day => last.1 = last.1.wrapping_add(sum) & KEPT,
            _ => self.days.push((day, sum & KEPT)),
        }
    }

    pub(super) fn overlap(&self, last_day: f64, log: Log, names: &Fingerprinter) -> Overlap {
        let earlier = log.days.partition_point(|&day| day < last_day);
        let mut overlap = Overlap::default();
        for (day, rows, sum) in day_sums(log, earlier, names) {
            let is_seen = self.days.binary_search(&(day, sum)).is_ok();
            (if is_seen { &mut overlap.seen } else { &mut overlap.late }).extend(rows);
        }

        let mut unmatched: HashMap<u64, usize> = HashMap::new();
        self.last_date.iter().for_each(|&hash| *unmatched.entry(hash).or_default() += 1);
        let of_last_date = earlier..log.days.partition_point(|&day| day <= last_day);
        let mut equal = Vec::new();
        for row in of_last_date.clone() {
            if let Some(count) = unmatched.get_mut(&(names.of_game(log, row) & KEPT)).filter(|count| **count > 0) {
                *count -= 1;
                equal.push(row);
            }
        }
        // An export that overlaps reaches further back, or holds all of the date, or holds nothing else of it.
        let is_overlap = earlier > 0 || equal.len() == self.last_date.len() || equal.len() == of_last_date.len();
        (if is_overlap { &mut overlap.seen } else { &mut overlap.repeated }).extend(equal);
        overlap
    }
}

/// Each calendar day among the first rows of a log, with its rows and the sum of their hashes.
fn day_sums(log: Log, rows: usize, names: &Fingerprinter) -> Vec<(i64, std::ops::Range<usize>, u64)> {
    let mut days = Vec::new();
    let mut start = 0;
    while start < rows {
        let day = log.days[start].floor();
        let end = start + log.days[start..rows].partition_point(|other| other.floor() == day);
        days.push((day as i64, start..end, 0));
        start = end;
    }
    days.par_iter_mut().shared_join().for_each(|(_, rows, sum)| {
        let hashes =
            rows.clone().into_par_iter().with_min_len(ROWS_A_TASK).shared_join().map(|row| names.of_game(log, row));
        *sum = hashes.reduce(|| 0, u64::wrapping_add) & KEPT;
    });
    days
}
