//! Dividing the dates into periods, within which a score stands still.

use std::fmt;
use std::str::FromStr;

use rayon::prelude::*;

use crate::comparisons::date::moment;
use crate::comparisons::quoted;
use crate::{Error, Result};

/// More periods than this cost time, and show nothing that a picture could.
const MOST_PERIODS: usize = 1000;

/// Times of day are used only where there are fewer days, or hours, than this.
const FEW_PERIODS: usize = 30;

/// 1970-01-01 was this many days after a Monday.
const DAYS_FROM_MONDAY: f64 = 3.0;

/// The stretch of the calendar within which an item has one score.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Period {
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

impl Period {
    const ALL: [Self; 7] = [Self::Minute, Self::Hour, Self::Day, Self::Week, Self::Month, Self::Quarter, Self::Year];

    /// The word on the command line.
    pub fn name(self) -> &'static str {
        ["minute", "hour", "day", "week", "month", "quarter", "year"][self as usize]
    }

    /// Which period holds `day`. Weeks start on Monday.
    fn number(self, day: f64) -> i64 {
        let seconds = (day * 86_400.0).round();
        let months = || moment(day).map_or(i64::MAX, |at| 12 * i64::from(at.year()) + i64::from(at.month()) - 1);
        match self {
            Self::Minute => (seconds / 60.0).floor() as i64,
            Self::Hour => (seconds / 3600.0).floor() as i64,
            Self::Day => (seconds / 86_400.0).floor() as i64,
            Self::Week => ((seconds / 86_400.0 + DAYS_FROM_MONDAY) / 7.0).floor() as i64,
            Self::Month => months(),
            Self::Quarter => months().div_euclid(3),
            Self::Year => months().div_euclid(12),
        }
    }

    /// The first and the last of the rising `days` in each period that has any.
    fn spans(self, days: &[f64]) -> Vec<[f64; 2]> {
        let mut spans = Vec::new();
        let mut rest = days;
        while let Some(&first) = rest.first() {
            let number = self.number(first);
            let within = rest.partition_point(|&day| self.number(day) <= number);
            spans.push([first, rest[within - 1]]);
            rest = &rest[within..];
        }
        spans
    }

    fn suited_to(days: &[f64]) -> Self {
        let count = |period: Self| period.spans(days).len();
        let has_times = days.iter().any(|day| day.fract() != 0.0);
        if has_times && count(Self::Day) < FEW_PERIODS {
            return if count(Self::Hour) < FEW_PERIODS { Self::Minute } else { Self::Hour };
        }
        let mut coarse = Self::ALL.into_iter().filter(|&period| period >= Self::Day);
        coarse.find(|&period| count(period) <= MOST_PERIODS).unwrap_or(Self::Year)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|period| period.name() == word).ok_or_else(|| {
            Error::usage(format!("{} is not a period", quoted(word)))
                .with_help(format!("use one of {}", Self::ALL.map(Self::name).join(", ")))
        })
    }
}

/// The periods that hold a comparison, in order.
#[derive(Clone, Debug)]
pub(super) struct Periods {
    pub length: Period,
    /// The first and the last date in each.
    pub spans: Vec<[f64; 2]>,
}

impl Periods {
    pub fn new(days: &[f64], length: Option<Period>) -> Self {
        let mut days = days.to_vec();
        days.par_sort_unstable_by(f64::total_cmp);
        days.dedup();
        let length = length.unwrap_or_else(|| Period::suited_to(&days));
        Self { length, spans: length.spans(&days) }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn of(&self, day: f64) -> u32 {
        self.spans.partition_point(|&[_, last]| last < day) as u32
    }

    pub fn middle(&self, period: u32) -> f64 {
        let [first, last] = self.spans[period as usize];
        first.midpoint(last)
    }

    /// The days from the first date to the last.
    pub fn span(&self) -> f64 {
        self.spans[self.len() - 1][1] - self.spans[0][0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_follow_the_calendar_on_both_sides_of_1970() {
        // From Sunday 1969-12-28 to 1970-04-01.
        let days: Vec<f64> = (-4..=90).map(f64::from).collect();
        assert_eq!(Period::Week.spans(&days)[..2], [[-4.0, -4.0], [-3.0, 3.0]]);
        assert_eq!(Period::Month.spans(&days)[..3], [[-4.0, -1.0], [0.0, 30.0], [31.0, 58.0]]);
        assert_eq!(Period::Quarter.spans(&days), [[-4.0, -1.0], [0.0, 89.0], [90.0, 90.0]]);
    }

    #[test]
    fn the_length_suits_the_dates() {
        let suited =
            |count: u32, step: f64| Period::suited_to(&(0..count).map(|k| f64::from(k) * step).collect::<Vec<_>>());
        let found = [suited(50, 0.001), suited(50, 0.1), suited(500, 0.1), suited(900, 365.0), suited(20_000, 1.0)];
        assert_eq!(found, [Period::Minute, Period::Hour, Period::Day, Period::Day, Period::Month]);
    }
}
