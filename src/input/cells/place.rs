//! The cell that gives an entrant's finishing place.

use super::sides::is_absent;
use super::words::{is_among, is_unplayed};
use super::{Cell, Decoder, Fault, NumberBuffer, Row, is_number};
use crate::comparisons::UNPLACED;
use crate::input::layout::{Name, Standing};

const DID_NOT_FINISH: &[&str] = &[
    "dnf",
    "dsq",
    "dq",
    "disq",
    "disqualified",
    "ret",
    "retired",
    "r",
    "d",
    "e",
    "n",
    "nc",
    "unplaced",
    "cut",
    "mc",
    "wd",
    "w/d",
    "otl",
    "lap",
    "pu",
    "f",
    "ur",
    "fell",
];
const DID_NOT_START: &[&str] = &["dns", "dnq", "dnpq", "dnp", "dnc", "scr", "scratched", "nr", "w", "absent"];

impl Decoder<'_> {
    /// Gives `take` each entrant of a row that has several: its entry's number, its name and its place.
    pub fn for_each_entrant(&self, row: &dyn Row, mut take: impl FnMut(usize, &[u8], f64)) -> Result<(), Fault> {
        for (number, entry) in self.layout.entries.iter().enumerate() {
            let mut buffer = NumberBuffer::default();
            let name = match &entry.name {
                Name::In(column) => row.cell(*column).spell(&mut buffer),
                Name::Fixed(name) => name.as_bytes(),
            };
            if matches!(entry.name, Name::In(_)) && is_absent(name) {
                continue;
            }
            let place = entry.place.map_or(Ok(Some(number as f64)), |column| self.standing(row, column))?;
            // Evaluation tools write -1 for an entry that was not judged.
            if let Some(place) = place.filter(|&place| place != -1.0 || self.layout.standing == Standing::Points) {
                take(number, name, place);
            }
        }
        Ok(())
    }

    /// A [`place`](Self::place), or the negated points.
    pub(super) fn standing(&self, row: &dyn Row, column: usize) -> Result<Option<f64>, Fault> {
        let sign = if self.layout.standing == Standing::Points { -1.0 } else { 1.0 };
        Ok(self.place(row, column)?.map(|place| if place == UNPLACED { place } else { sign * place + 0.0 }))
    }

    /// A number that is lower for a better place; `None` for one who did not take part.
    pub(super) fn place(&self, row: &dyn Row, column: usize) -> Result<Option<f64>, Fault> {
        let text = match row.cell(column) {
            Cell::Integer(place) => return Ok(Some(place as f64)),
            Cell::Float(place) | Cell::Day(place) if place.is_finite() => return Ok(Some(place)),
            cell => cell.text(),
        };
        if let Some(place) = ordinal(&text).or_else(|| seconds(&text)) {
            Ok(Some(place))
        } else if is_number(&text) {
            self.spelled_number(row, column)
        } else if is_among(&text, DID_NOT_FINISH) {
            Ok(Some(UNPLACED))
        } else if is_among(&text, DID_NOT_START) || is_unplayed(&text) {
            Ok(None)
        } else {
            let help = "write a number or a time, DNF for one who did not finish, or DNS for one who did not start";
            Err(Fault::Row(self.error(row, column, "is not a place").with_help(help)))
        }
    }
}

/// The place in 3, 3rd, 3., T3, =3, 3= or "3rd choice".
pub(in crate::input) fn ordinal(text: &str) -> Option<f64> {
    let is_noun = |(_, noun): &(&str, &str)| is_among(noun, &["choice", "place", "preference"]);
    let text = text.split_once(' ').filter(is_noun).map_or(text, |(place, _)| place);
    let text = text.trim_start_matches(['T', '=']).trim_end_matches(['T', '=', '.']);
    let digits = ["st", "nd", "rd", "th"].iter().find_map(|ending| text.strip_suffix(ending)).unwrap_or(text);
    digits.parse::<u32>().ok().map(f64::from)
}

/// A finishing time such as 2:03:45 or 1:43.5.
fn seconds(text: &str) -> Option<f64> {
    let is_clock =
        (1..=2).contains(&text.matches(':').count()) && text.bytes().all(|byte| matches!(byte, b'0'..=b':' | b'.'));
    let total =
        is_clock.then(|| text.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?)))??;
    total.is_finite().then_some(total)
}
