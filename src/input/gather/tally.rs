//! What became of the lines of one piece.

use std::ops::Range;

use super::tags::PieceTags;
use crate::Error;
use crate::comparisons::Lineups;

/// Lines of one kind: how many, and where the first is.
#[derive(Clone, Copy, Default)]
pub(super) struct Lines {
    pub count: usize,
    pub first: u64,
}

impl Lines {
    pub fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first = line;
        }
        self.count += 1;
    }
}

/// What became of a piece. Rows and lines count from the piece's start, from 0.
#[derive(Default)]
pub(super) struct Tally {
    pub rows: usize,
    pub lines: u64,
    /// (row, line) wherever a row is not on the line after its predecessor's.
    pub jumps: Vec<(usize, u64)>,
    /// By [`Skip`](crate::comparisons::Skip).
    pub skipped: [Lines; 4],
    pub first_bad: Option<Error>,
    pub commented: Lines,
    /// The rows that failed a condition.
    pub filtered: usize,
    /// A bit for each condition that some row failed.
    pub failed_filters: u64,
    /// Where a row has several entrants, one for each player of the line-ups.
    pub placings: Vec<super::entries::Placing>,
    pub tags: PieceTags,
    /// With keys for ids. Empty unless sides have several players.
    pub lineups: Lineups,
    /// The numbers of the names that the thread first met here.
    pub new_names: Range<usize>,
}

impl Tally {
    /// The rows of any fate.
    pub fn seen(&self) -> usize {
        self.rows + self.filtered + self.skipped.iter().map(|lines| lines.count).sum::<usize>()
    }
}
