//! Questions that one cell leaves open, and that the other rows settle.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::date::{is_calendar_number, read_date, unix_ticks_a_day};
use super::number::{Number, Point, read_number};
use super::winner::{WinnerCell, read_winner};
use super::{Decoder, NumberBuffer, Row};
use crate::diagnostics::{Message, Setting, message};

/// Rows looked at after the first that settles a doubt, to see whether others contradict it.
const CONFIRMING_ROWS: usize = 1000;

/// Which of two readings the other rows support: `Some(true)` for the first, `None` for neither or both.
type Vote = Option<bool>;

/// What single cells leave open. Each is settled at most once, from the whole table, when a cell first needs it.
#[derive(Debug)]
pub(in crate::input) struct Ambiguities {
    point: Point,
    decimal_point: OnceLock<[bool; 2]>,
    /// By column, as are the units of Unix time.
    day_first: Vec<OnceLock<[bool; 2]>>,
    ticks_a_day: Vec<OnceLock<Option<f64>>>,
    winner_by_name: OnceLock<[bool; 2]>,
    /// Whether a number was read by a guess at its point that is worth a notice.
    guessed: AtomicBool,
}

impl Ambiguities {
    pub fn new(point: Point, columns: usize) -> Self {
        Self {
            point,
            decimal_point: OnceLock::new(),
            day_first: vec![OnceLock::new(); columns],
            ticks_a_day: vec![OnceLock::new(); columns],
            winner_by_name: OnceLock::new(),
            guessed: AtomicBool::new(false),
        }
    }

    /// For a second reading: the first may have taken the inside of a quoted cell for rows.
    pub fn forget_guesses(&self) {
        self.guessed.store(false, Relaxed);
    }

    fn has_unnoted_guess(&self) -> bool {
        self.point == Point::Likely && self.decimal_point.get() == Some(&[false; 2]) && !self.guessed.load(Relaxed)
    }

    pub fn notice(&self) -> Option<Message> {
        self.guessed.load(Relaxed).then(|| {
            message!(
                "the point in numbers such as 1.234 was read as a decimal mark; if it separates thousands, pass {}",
                Setting::Decimal.to("comma")
            )
        })
    }
}

impl Decoder<'_> {
    /// Whether `mark` is the decimal mark in a number such as 1.234 or 1,234.
    pub(super) fn is_decimal(&self, mark: u8) -> Option<bool> {
        let is_decimal = self.weigh_mark(mark);
        if is_decimal.is_some() && self.ambiguities.has_unnoted_guess() {
            self.ambiguities.guessed.store(true, Relaxed);
        }
        is_decimal
    }

    /// Whether the fast path may read 1.234 as it stands. It may yet drop the line, so it makes no new guess.
    pub fn is_point_settled(&self) -> bool {
        self.weigh_mark(b'.') == Some(true) && !self.ambiguities.has_unnoted_guess()
    }

    fn weigh_mark(&self, mark: u8) -> Option<bool> {
        let is_point = mark == b'.';
        match (self.ambiguities.point, self.options.decimal) {
            (Point::Typed, _) if is_point => return Some(true),
            (_, Some(decimal)) => return Some(decimal == char::from(mark)),
            (Point::Typed, None) => return None,
            _ => {}
        }
        let votes = self.collect_votes(&self.ambiguities.decimal_point, &|row| {
            self.layout.number_columns().find_map(|column| match read_number(&row.cell(column).text()) {
                Number::Plain(_, mark) => mark.map(|mark| mark == b'.'),
                _ => None,
            })
        });
        match votes {
            [false, false] => (is_point && self.ambiguities.point != Point::Unknown).then_some(true),
            [true, true] => None,
            [points, _] => Some(points == is_point),
        }
    }

    /// Whether some rows name their winner, and whether some give a side.
    pub(super) fn winner_votes(&self, column: usize) -> [bool; 2] {
        self.collect_votes(&self.ambiguities.winner_by_name, &|row| {
            let mut buffers = [NumberBuffer::default(); 2];
            let names = self.item_names(&row, &mut buffers);
            match read_winner(row.cell(column).spell(&mut NumberBuffer::default()), names, &self.layout.sides) {
                WinnerCell { as_name: Some(_), as_word: None, as_code: None } => Some(true),
                WinnerCell { as_name: None, as_code: Some(_), .. } => Some(false),
                WinnerCell { as_name: None, as_word: Some(margin), .. } if margin != 0.0 => Some(false),
                _ => None,
            }
        })
    }

    /// Whether some dates can only have the day first, and whether some can only have the month first.
    pub(super) fn date_votes(&self, column: usize) -> [bool; 2] {
        self.collect_votes(&self.ambiguities.day_first[column], &|row| {
            let days = read_date(&row.cell(column).text());
            (days.day_first.is_some() != days.month_first.is_some()).then_some(days.day_first.is_some())
        })
    }

    /// The unit of a column of Unix times. Its largest number decides, since times around 1970 are small in any unit.
    pub(super) fn ticks_a_day(&self, column: usize) -> Option<f64> {
        *self.ambiguities.ticks_a_day[column].get_or_init(|| {
            let mut largest: f64 = 0.0;
            // The numbers such as 20240131, less the others.
            let mut calendar_lead = 0i64;
            self.table.scan(&mut |row| {
                if let Ok(number) = row.cell(column).text().parse::<f64>() {
                    largest = largest.max(number.abs());
                    calendar_lead += if is_calendar_number(number) { 1 } else { -1 };
                }
                true
            });
            unix_ticks_a_day(largest).filter(|_| calendar_lead <= 0)
        })
    }

    /// Whether any row votes for the first reading, and whether any votes for the second.
    fn collect_votes(&self, result: &OnceLock<[bool; 2]>, vote: &dyn Fn(&dyn Row) -> Vote) -> [bool; 2] {
        *result.get_or_init(|| {
            let mut seen = [false; 2];
            let mut since = 0;
            self.table.scan(&mut |row| {
                if let Some(first) = vote(row) {
                    seen[usize::from(!first)] = true;
                }
                since += usize::from(seen != [false; 2]);
                since <= CONFIRMING_ROWS
            });
            seen
        })
    }
}
