//! Questions that one cell leaves open, and that the other rows settle.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::date::read_date;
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
    day_first: OnceLock<[bool; 2]>,
    winner_by_name: OnceLock<[bool; 2]>,
    /// Whether a number was read by a guess at its point that is worth a notice.
    guessed: AtomicBool,
}

impl Ambiguities {
    pub fn new(point: Point) -> Self {
        Self {
            point,
            decimal_point: OnceLock::new(),
            day_first: OnceLock::new(),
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
            let [mut first, mut second, mut third] = [NumberBuffer::default(); 3];
            let names =
                [row.cell(self.layout.items[0]).spell(&mut first), row.cell(self.layout.items[1]).spell(&mut second)];
            match read_winner(row.cell(column).spell(&mut third), names, self.layout) {
                WinnerCell { as_name: Some(_), as_word: None, as_code: None } => Some(true),
                WinnerCell { as_name: None, as_code: Some(_), .. } => Some(false),
                WinnerCell { as_name: None, as_word: Some(margin), .. } if margin != 0.0 => Some(false),
                _ => None,
            }
        })
    }

    /// Whether some dates can only have the day first, and whether some can only have the month first.
    pub(super) fn date_votes(&self, column: usize) -> [bool; 2] {
        self.collect_votes(&self.ambiguities.day_first, &|row| {
            let days = read_date(&row.cell(column).text());
            (days.day_first.is_some() != days.month_first.is_some()).then_some(days.day_first.is_some())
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
