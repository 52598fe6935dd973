//! The cells of games between teams: a side's players, and one player's result.

use super::winner::says_draw;
use super::words::{is_among, is_missing, is_unplayed, read_truth};
use super::{Cell, Decoder, Fault, NumberBuffer, Row};
use crate::comparisons::normalize_name;

/// The places that an entrant's result stands for.
pub(in crate::input) const WON: f64 = 1.0;
const DREW: f64 = 2.0;
pub(in crate::input) const LOST: f64 = 3.0;

/// No word for a missing value is longer, so longer names need not be looked at.
const LONGEST_MISSING: usize = 4;

impl Decoder<'_> {
    /// Calls `take` with the name of each player on a side. An empty or missing cell is a place that was not filled.
    #[inline]
    pub fn for_each_player(&self, row: &impl Row, side: usize, whole_side: &[u8], mut take: impl FnMut(&[u8])) {
        if self.layout.has_compound_names {
            let mut name = whole_side.to_vec();
            for &column in &self.layout.team_mates[side] {
                name.push(b':');
                name.extend_from_slice(row.cell(column).spell(&mut NumberBuffer::default()));
            }
            if name.iter().any(|&byte| byte != b':') {
                take(&name);
            }
            return;
        }
        let mut offer = |name: &[u8]| {
            let name = name.trim_ascii();
            let is_plain =
                name.last().is_some_and(u8::is_ascii_digit) || (name.len() > LONGEST_MISSING && name[0].is_ascii());
            if is_plain || !is_absent(name) {
                take(name);
            }
        };
        let mut offer_cell = |mut cell: &[u8]| {
            if let Some(separator) = self.layout.team_separator.as_deref().map(str::as_bytes) {
                while let Some(at) = cell.windows(separator.len()).position(|window| window == separator) {
                    offer(&cell[..at]);
                    cell = &cell[at + separator.len()..];
                }
            }
            offer(cell);
        };
        offer_cell(whole_side);
        for &column in &self.layout.team_mates[side] {
            offer_cell(row.cell(column).spell(&mut NumberBuffer::default()));
        }
    }

    /// The margin from each side's own result. If neither won, both name the kind of draw.
    pub(super) fn own_results(&self, row: &dyn Row, columns: [usize; 2]) -> Result<Option<f64>, Fault> {
        let results = columns.map(|column| row.cell(column).text());
        let is_loss = |text: &str| is_among(text, &["l", "loss", "lose", "lost", "false", "0"]);
        match results.each_ref().map(|text| is_win(text)) {
            [true, false] => Ok(Some(1.0)),
            [false, true] => Ok(Some(-1.0)),
            [false, false] if results.iter().all(|text| is_unplayed(text)) => Ok(None),
            [false, false] if results[0].eq_ignore_ascii_case(&results[1]) && !is_loss(&results[0]) => Ok(Some(0.0)),
            _ => Err(self.fault(row, columns[1], "makes neither a win nor a draw with the other side's result")),
        }
    }

    /// The place for a result such as W, 0 or the name of the team that won. `None` if the game was not played.
    pub(super) fn entrants_result(&self, row: &dyn Row, column: usize) -> Option<f64> {
        let text = row.cell(column).text();
        let own = row.cell(self.layout.team.unwrap_or(self.layout.items[0])).text();
        // Where the teams are called 0 and 1, only the header says whether a 1 is a team or a win.
        let header = self.layout.header[column].to_lowercase();
        let names_the_winner =
            ["winner", "winning"].iter().any(|word| header.contains(word)) && !header.starts_with("is");
        let is_own = normalize_name(&text, true) == normalize_name(&own, true);
        let [is_code, own_is_code] = [&text, &own].map(|text| text.len() == 1 || read_truth(text.as_bytes()).is_some());
        Some(match () {
            _ if is_unplayed(&text) => return None,
            _ if is_own && (names_the_winner || !is_code) => WON,
            _ if says_draw(&text) => DREW,
            _ if is_win(&text) && !(names_the_winner && is_code && own_is_code) => WON,
            _ => LOST,
        })
    }
}

pub(super) fn is_absent(name: &[u8]) -> bool {
    let text = Cell::Text(name).text();
    let name = normalize_name(&text, false);
    // "Na" and "Nan" are names too.
    name.is_empty() || (is_missing(&name) && !["Na", "Nan"].contains(&&*name))
}

fn is_win(text: &str) -> bool {
    is_among(text, &["w", "win", "won", "winner", "victory"]) || read_truth(text.as_bytes()) == Some(true)
}
