//! Days since 1970-01-01 as text.

#[cfg(feature = "files")]
use jiff::{SignedDuration, civil::DateTime};

pub(crate) const DAYS_A_YEAR: f64 = 365.25;

#[cfg(feature = "files")]
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
#[cfg(feature = "files")]
const SECONDS_A_DAY: f64 = 86_400.0;

/// The moment to the nearest second, unless the calendar does not reach that far.
#[cfg(feature = "files")]
pub(crate) fn moment(day: f64) -> Option<DateTime> {
    let since_epoch = SignedDuration::from_secs((day * SECONDS_A_DAY).round() as i64);
    EPOCH.checked_add(since_epoch).ok()
}

/// The inverse of [`moment`].
#[cfg(feature = "cli")]
pub(crate) fn day_of(moment: DateTime) -> f64 {
    moment.duration_since(EPOCH).as_secs_f64() / SECONDS_A_DAY
}

/// How the input wrote its dates, so that they are written back the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DateStyle {
    /// The days that 1 stands for, where dates are counted.
    pub unit_days: Option<f64>,
}

impl DateStyle {
    /// Such as `2024-01-31`, or the count.
    pub fn date(self, day: f64) -> String {
        self.text(day, false)
    }

    /// With the time of day if it is not midnight.
    pub fn exact(self, day: f64) -> String {
        self.text(day, day.fract() != 0.0)
    }

    #[cfg_attr(not(feature = "files"), expect(unused_variables, reason = "only files have dates"))]
    pub fn text(self, day: f64, with_time: bool) -> String {
        if let Some(unit) = self.unit_days {
            // Fourteen digits undo the rounding on the way to days and back.
            let count: f64 = format!("{:.13e}", day / unit).parse().expect("a formatted number parses");
            return count.to_string();
        }
        #[cfg(feature = "files")]
        if let Some(moment) = moment(day) {
            return if with_time { moment.to_string() } else { moment.date().to_string() };
        }
        format!("day {day}")
    }
}
