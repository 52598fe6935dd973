//! Questions that one cell leaves open, and that the other rows settle.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::date::{Days, is_calendar_number, plain_date, read_date, unix_ticks_a_day, year_first};
use super::number::{Number, Point, parse_number, read_number};
use super::winner::{WinnerCell, read_winner};
use super::{Cell, Decoder, NumberBuffer, Row};
use crate::diagnostics::{Message, Setting, message};
use crate::input::layout::Reading;

/// Rows looked at after the first that settles a doubt, to see whether others contradict it.
const CONFIRMING_ROWS: usize = 1000;

/// The same for the unit of Unix times. No log has so many from the first months of 1970, and then larger ones.
const TIMED_ROWS: usize = 20_000;

/// The rows that are looked at to word a fault's help.
const SAMPLED_ROWS: usize = 64;

/// Which of two readings the other rows support: `Some(true)` for the first, `None` for neither or both.
type Vote = Option<bool>;

/// What single cells leave open. Each is settled at most once, from the whole table, when a cell first needs it.
#[derive(Debug)]
pub(in crate::input) struct Ambiguities {
    point: Point,
    decimal_point: OnceLock<[bool; 2]>,
    /// By column, as are the units of Unix time.
    day_first: Vec<OnceLock<[bool; 2]>>,
    year_last: Vec<OnceLock<[bool; 2]>>,
    ticks_a_day: Vec<OnceLock<Option<f64>>>,
    winner_by_name: OnceLock<[bool; 2]>,
    /// Whether a number was read by a guess at its point that is worth a notice.
    guessed: AtomicBool,
    has_margins: OnceLock<bool>,
    /// Whether rows are forgotten once they are read. A question is then settled as soon as a row votes on it.
    forgets: AtomicBool,
}

impl Ambiguities {
    pub fn new(point: Point, columns: usize) -> Self {
        Self {
            point,
            decimal_point: OnceLock::new(),
            day_first: vec![OnceLock::new(); columns],
            year_last: vec![OnceLock::new(); columns],
            ticks_a_day: vec![OnceLock::new(); columns],
            winner_by_name: OnceLock::new(),
            guessed: AtomicBool::new(false),
            has_margins: OnceLock::new(),
            forgets: AtomicBool::new(false),
        }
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
    /// For a stream, before its first rows are read.
    pub fn expect_to_forget(&self) {
        self.ambiguities.forgets.store(true, Relaxed);
        self.has_margins();
    }

    /// Settles each open question that a row of a stream votes on. So no row that is forgotten has a vote still to count.
    #[inline]
    pub fn hear_votes(&self, row: &impl Row) {
        if !self.ambiguities.forgets.load(Relaxed) {
            return;
        }
        if self.awaits_decimal_vote() && self.decimal_vote(row).is_some() {
            self.decimal_votes();
        }
        if let Reading::Winner(column) = self.layout.reading
            && self.ambiguities.winner_by_name.get().is_none()
            && self.winner_vote(row, column).is_some()
        {
            self.winner_votes(column);
        }
        let filtered = self.layout.filters.iter().filter(|(_, filter)| filter.has_date()).map(|&(column, _)| column);
        for column in self.layout.date.into_iter().chain(filtered) {
            let Cell::Text(text) = row.cell(column) else { continue };
            if plain_date(text).is_some() {
                continue;
            }
            if self.ambiguities.ticks_a_day[column].get().is_none()
                && time_in(row, column).is_some_and(|time| time != 0.0)
            {
                self.ticks_a_day(column);
            }
            if self.ambiguities.year_last[column].get().is_none() && year_vote(row, column).is_some() {
                self.rules_out_year_first(column);
            }
            let is_open = self.options.day_first.is_none() && self.ambiguities.day_first[column].get().is_none();
            if is_open && !text.iter().all(u8::is_ascii_digit) && date_vote(row, column).is_some() {
                self.date_votes(column);
            }
        }
    }

    /// Whether the next number of a stream that has a decimal mark must be heard.
    #[inline]
    pub fn awaits_decimal_vote(&self) -> bool {
        let Ambiguities { point, decimal_point, forgets, .. } = self.ambiguities;
        let is_open = *point != Point::Typed && self.options.decimal.is_none() && decimal_point.get().is_none();
        is_open && forgets.load(Relaxed) && self.layout.number_columns().next().is_some()
    }

    /// Whether some early number in the column of margins is no share of a win.
    pub(super) fn has_margins(&self) -> bool {
        let Reading::Margin(column) = self.layout.reading else { return false };
        *self.ambiguities.has_margins.get_or_init(|| {
            let mut found = false;
            let mut rows = 0;
            self.table.scan(&mut |row| {
                found = parse_number(&row.cell(column).text()).is_some_and(|number| !(0.0..=1.0).contains(&number));
                rows += 1;
                !found && rows < SAMPLED_ROWS
            });
            found
        })
    }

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
        match self.decimal_votes() {
            [false, false] => (is_point && self.ambiguities.point != Point::Unknown).then_some(true),
            [true, true] => None,
            [points, _] => Some(points == is_point),
        }
    }

    /// Whether some numbers can only have a decimal point, and whether some can only have a decimal comma.
    fn decimal_votes(&self) -> [bool; 2] {
        self.collect_votes(&self.ambiguities.decimal_point, &|row| self.decimal_vote(&row))
    }

    #[inline]
    fn decimal_vote(&self, row: &impl Row) -> Vote {
        let may_be_mark = |byte: &u8| matches!(byte, b'.' | b',' | 0x80..);
        self.layout.number_columns().find_map(|column| match row.cell(column) {
            Cell::Text(text) if !text.iter().any(may_be_mark) => None,
            cell if let Number::Plain(_, mark) = read_number(&cell.text()) => mark.map(|mark| mark == b'.'),
            _ => None,
        })
    }

    /// Whether a cell that is one of a row's names is known to mean that this item won.
    #[inline]
    pub fn has_only_named_winners(&self) -> bool {
        self.layout.labels.is_none() && self.ambiguities.winner_by_name.get() == Some(&[true, false])
    }

    /// Whether some rows name their winner, and whether some give a side.
    pub(super) fn winner_votes(&self, column: usize) -> [bool; 2] {
        self.collect_votes(&self.ambiguities.winner_by_name, &|row| self.winner_vote(&row, column))
    }

    fn winner_vote(&self, row: &impl Row, column: usize) -> Vote {
        let mut buffers = [NumberBuffer::default(); 2];
        let names = self.item_names(row, &mut buffers);
        match read_winner(row.cell(column).spell(&mut NumberBuffer::default()), names, &self.layout.sides) {
            WinnerCell { as_name: Some(_), as_word: None, as_code: None } => Some(true),
            WinnerCell { as_name: None, as_code: Some(_), .. } => Some(false),
            WinnerCell { as_name: None, as_word: Some(margin), .. } if margin != 0.0 => Some(false),
            _ => None,
        }
    }

    /// Whether some dates can only have the day first, and whether some can only have the month first.
    pub(super) fn date_votes(&self, column: usize) -> [bool; 2] {
        self.collect_votes(&self.ambiguities.day_first[column], &|row| date_vote(&row, column))
    }

    /// Whether some date such as 31-01-99 can only have its year last.
    pub(super) fn rules_out_year_first(&self, column: usize) -> bool {
        self.collect_votes(&self.ambiguities.year_last[column], &|row| year_vote(&row, column))[0]
    }

    /// The unit of a column of Unix times. The largest of its first numbers decides, since times around 1970 are small
    /// in any unit.
    #[inline]
    pub(super) fn ticks_a_day(&self, column: usize) -> Option<f64> {
        *self.ambiguities.ticks_a_day[column].get_or_init(|| {
            let mut largest: f64 = 0.0;
            // The numbers such as 20240131, less the others.
            let mut calendar_lead = 0i64;
            let mut since = 0;
            self.table.scan(&mut |row| {
                if let Some(number) = time_in(&row, column).filter(|&number| number != 0.0) {
                    largest = largest.max(number.abs());
                    calendar_lead += if is_calendar_number(number) { 1 } else { -1 };
                }
                since += usize::from(largest > 0.0);
                since < TIMED_ROWS
            });
            unix_ticks_a_day(largest).filter(|_| calendar_lead <= 0)
        })
    }

    /// Whether any row votes for the first reading, and whether any votes for the second.
    #[inline]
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

fn date_vote(row: &impl Row, column: usize) -> Vote {
    let days = read_date(&row.cell(column).text());
    (days.day_first.is_some() != days.month_first.is_some()).then_some(days.day_first.is_some())
}

fn year_vote(row: &impl Row, column: usize) -> Vote {
    let text = row.cell(column).text();
    let has_dashes = matches!(text.as_bytes(), [_, _, b'-', _, _, b'-', ..]);
    (has_dashes && year_first(&text).is_none() && read_date(&text) != Days::default()).then_some(true)
}

fn time_in(row: &impl Row, column: usize) -> Option<f64> {
    row.cell(column).text().parse().ok()
}
