//! Days since 1970-01-01 as ISO 8601 text.

use jiff::SignedDuration;
use jiff::civil::DateTime;

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const SECONDS_A_DAY: f64 = 86_400.0;

/// The moment to the nearest second, unless the calendar does not reach that far.
pub(crate) fn moment(day: f64) -> Option<DateTime> {
    let since_epoch = SignedDuration::from_secs((day * SECONDS_A_DAY).round() as i64);
    EPOCH.checked_add(since_epoch).ok()
}

/// The inverse of [`moment`].
#[cfg(feature = "cli")]
pub(crate) fn day_of(moment: DateTime) -> f64 {
    moment.duration_since(EPOCH).as_secs_f64() / SECONDS_A_DAY
}

/// Such as `2024-01-31`.
pub(crate) fn date_text(day: f64) -> String {
    moment(day).map_or_else(|| format!("day {day}"), |moment| moment.date().to_string())
}
