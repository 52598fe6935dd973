//! Dates and spans of time, in days.

use std::ops::Range;
use std::sync::LazyLock;

use jiff::civil::Date;

use crate::comparisons::quoted;
use crate::{Error, Result};

const YEAR: f64 = 365.25;
const SECONDS_A_DAY: f64 = 86_400.0;
/// The serial number that spreadsheets give 1970-01-01.
const SERIAL_EPOCH: f64 = 25_569.0;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The days in a span such as `2y`, `6m`, `3w` or `90d`. A year has 365.25 days, and a month a twelfth of that.
pub fn parse_duration_days(text: &str) -> Result<f64> {
    let lower = text.trim().to_ascii_lowercase();
    let count = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = match &lower[count.len()..] {
        "y" | "year" | "years" => YEAR,
        "m" | "month" | "months" => YEAR / 12.0,
        "w" | "week" | "weeks" => 7.0,
        "d" | "day" | "days" => 1.0,
        _ => f64::NAN,
    };
    let days = count.trim().parse::<f64>().map(|count| count * unit);
    days.ok().filter(|days| days.is_finite() && *days > 0.0).ok_or_else(|| {
        Error::usage(format!("{} is not a span of time", quoted(text)))
            .with_help("give a positive number and a unit, as in 2y, 6m, 3w or 90d")
    })
}

/// Days since 1970-01-01 if the day comes before the month, and if it comes after. Most spellings give one answer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::input) struct Days {
    pub day_first: Option<f64>,
    pub month_first: Option<f64>,
}

impl Days {
    fn certain(day: Option<f64>) -> Self {
        Self { day_first: day, month_first: day }
    }
}

pub(in crate::input) fn read_date(text: &str) -> Days {
    let text = text.trim();
    if let Ok(number) = text.parse() {
        return Days::certain(from_number(number));
    }
    if let Some(rewritten) = in_usual_form(text) {
        return read_date(&rewritten);
    }
    let (date, time) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len()),
        None => (text, ""),
    };
    let (Some(days), Some(time)) = (calendar_days(date.trim_end_matches(['T', 't'])), time_of_day(time)) else {
        return Days::default();
    };
    Days { day_first: days.day_first.map(|day| day + time), month_first: days.month_first.map(|day| day + time) }
}

/// 20230131T100000Z and C's "Tue Jan 31 10:00:00 2023" as a date and then a time.
fn in_usual_form(text: &str) -> Option<String> {
    let is_number = |text: &str, digits: usize| text.len() == digits && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some((date, time)) = text.split_once(['T', 't']).filter(|(date, _)| is_number(date, 8)) {
        let (clock, zone) = time.split_at(time.find(|c: char| !c.is_ascii_digit()).unwrap_or(time.len()));
        let clock = format!("{}:{}:{:0>2}", clock.get(..2)?, clock.get(2..4)?, clock.get(4..)?);
        return Some(format!("{}-{}-{} {clock}{zone}", &date[..4], &date[4..6], &date[6..]));
    }
    let (rest, year) = text.rsplit_once(' ').filter(|(rest, year)| is_number(year, 4) && rest.contains(':'))?;
    let (date, time) = rest.split_at(rest[..rest.find(':')?].rfind(' ')?);
    (time.split_whitespace().count() <= 2 && !is_number(rest.rsplit(' ').next()?, 4))
        .then(|| format!("{date} {year}{time}"))
}

/// The day in 23-01-31, unless that is none or is still to come.
pub(super) fn year_first(text: &str) -> Option<f64> {
    let [_, _, b'-', _, _, b'-', _, _, rest @ ..] = text.as_bytes() else { return None };
    let year = text.get(..2)?.parse().ok().filter(|_| !rest.first().is_some_and(u8::is_ascii_digit))?;
    let is_plausible = full_year(year) >= 2000 || year > 31;
    read_date(&format!("{}{}", full_year(year), &text[2..])).day_first.filter(|_| is_plausible)
}

/// A result is never in the future, so a year of two digits is the latest such that has begun.
fn full_year(year: i64) -> i64 {
    static THIS_YEAR: LazyLock<i64> =
        LazyLock::new(|| jiff::tz::Offset::MAX.to_datetime(jiff::Timestamp::now()).year().into());
    *THIS_YEAR - (*THIS_YEAR - year).rem_euclid(100)
}

/// How far the zone at the end of a time is ahead of UTC, in days.
pub(super) fn zone_days(text: &str) -> f64 {
    let zone = text.find([':', 'T']).and_then(|time| text[time..].find(['+', '-']).map(|sign| &text[time + sign..]));
    zone.and_then(|zone| time_of_day(&format!("0:00{zone}"))).map_or(0.0, |utc| -utc)
}

/// The day in 2024-01-31, 2024.01.31 or 2024-01-31T18:00:00Z, which most dates are. [`read_date`] gives the same.
#[inline]
pub(in crate::input) fn plain_date(text: &[u8]) -> Option<f64> {
    let two = |at: usize| {
        let [tens, ones] = [text[at], text[at + 1]].map(|byte| i64::from(byte.wrapping_sub(b'0')));
        (tens <= 9 && ones <= 9).then_some(10 * tens + ones)
    };
    let &[_, _, _, _, b'-' | b'.' | b'/', _, _, b'-' | b'.' | b'/', _, _, ref time @ ..] = text else { return None };
    let day = civil(100 * two(0)? + two(2)?, two(5)?, two(8)?)?;
    let [b'T' | b' ', _, _, b':', _, _, b':', _, _, zone @ ..] = time else { return time.is_empty().then_some(day) };
    let (hour, minute, second) = (two(11)?, two(14)?, two(17)?);
    let is_plain = matches!(zone, b"" | b"Z" | b"+00:00") && hour < 24 && minute < 60 && second < 60;
    is_plain.then(|| day + (3600 * hour + 60 * minute + second) as f64 / SECONDS_A_DAY)
}

/// The size of a number tells a year, a spreadsheet serial, 20240131, and Unix seconds or milliseconds apart.
fn from_number(number: f64) -> Option<f64> {
    let whole = number as i64;
    match whole {
        // Smaller numbers count days or rounds.
        1500..2200 if number.fract() == 0.0 => civil(whole, 1, 1),
        _ if let Some(day) = with_time_of_day(whole) => Some(day),
        3000..100_000 => Some(number - SERIAL_EPOCH),
        10_000_000..30_000_000 => civil(whole / 10_000, whole / 100 % 100, whole % 100),
        100_000_000..10_000_000_000 => Some(number / SECONDS_A_DAY),
        100_000_000_000..10_000_000_000_000 => Some(number / 1000.0 / SECONDS_A_DAY),
        _ => None,
    }
}

pub(super) fn is_calendar_number(number: f64) -> bool {
    ((1e7..3e7).contains(&number) && from_number(number).is_some()) || with_time_of_day(number as i64).is_some()
}

/// 202301311000 or 20230131100000. As Unix times they would lie in 1976 and in 1970.
fn with_time_of_day(number: i64) -> Option<f64> {
    let number = if number < 1_000_000_000_000 { 100 * number.max(0) } else { number };
    let field = |unit: i64| number / unit % 100;
    let day = civil(number / 10_000_000_000, field(100_000_000), field(1_000_000))
        .filter(|_| (19..=20).contains(&(number / 1_000_000_000_000)))?;
    (field(10_000) < 24 && field(100) < 60 && field(1) < 60)
        .then(|| day + (3600 * field(10_000) + 60 * field(100) + field(1)) as f64 / SECONDS_A_DAY)
}

/// The unit of Unix times up to this size: seconds, milliseconds, microseconds or nanoseconds.
pub(super) fn unix_ticks_a_day(largest: f64) -> Option<f64> {
    let units = [(1e8..1e10, 1.0), (1e10..1e13, 1e3), (1e13..1e16, 1e6), (1e16..1e19, 1e9)];
    units.into_iter().find(|(sizes, _)| sizes.contains(&largest)).map(|(_, ticks)| ticks * SECONDS_A_DAY)
}

/// Whether the text is a date, or what a spreadsheet makes of a score: 3-Jan from 3-1, or 03:01:00 from 3:1.
pub(in crate::input) fn is_date(text: &str) -> bool {
    let is_month = |word: &str| word.len() == 3 && MONTHS.iter().any(|month| month[..3].eq_ignore_ascii_case(word));
    let is_small = |word: &str| word.parse::<u8>().is_ok();
    let is_day_and_month = |(a, b)| (is_small(a) && is_month(b)) || (is_month(a) && is_small(b));
    read_date(text) != Days::default()
        || text.split_once('-').is_some_and(is_day_and_month)
        || (text.matches(':').count() == 2 && time_of_day(text).is_some())
}

/// The days of the year, month or day that the text names, or the second if it has a time.
pub(super) fn read_period(text: &str, day_first: Option<bool>) -> Option<Range<f64>> {
    let year = |text: &str| text.parse::<i64>().ok().filter(|_| text.len() == 4);
    if let Some(year) = year(text) {
        return Some(civil(year, 1, 1)?..civil(year + 1, 1, 1)?);
    }
    if let Some((Some(year), Ok(month @ 1..=12))) = text.split_once('-').map(|(a, b)| (year(a), b.parse::<i64>())) {
        return Some(civil(year, month, 1)?..civil(year + month / 12, month % 12 + 1, 1)?);
    }
    let days = read_date(text);
    let start = if day_first == Some(false) { days.month_first } else { days.day_first.or(days.month_first) }?;
    Some(start..start + if text.contains(':') { 1.0 / SECONDS_A_DAY } else { 1.0 })
}

/// Days since 1970 as 2024-01-31, with the time if there is one.
pub(in crate::input) fn spell_day(day: f64) -> Option<String> {
    let moment = jiff::Timestamp::from_second((day * SECONDS_A_DAY).round() as i64).ok()?;
    let moment = jiff::tz::Offset::UTC.to_datetime(moment);
    let is_midnight = moment.time() == jiff::civil::Time::midnight();
    Some(if is_midnight { moment.date().to_string() } else { format!("{} {}", moment.date(), moment.time()) })
}

#[inline]
fn civil(year: i64, month: i64, day: i64) -> Option<f64> {
    let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(Date::constant(1970, 1, 1)).as_secs() as f64 / SECONDS_A_DAY)
}

fn calendar_days(text: &str) -> Option<Days> {
    let abbreviates = |word: &str, name: &str| {
        word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    // Each number with its count of digits.
    let mut numbers = [(0, 0); 3];
    let mut count = 0;
    let mut month = None;
    for word in text.split([' ', '-', '/', '.', ',', '年', '月', '日']).filter(|word| !word.is_empty()) {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word);
        if let Ok(number) = digits.parse::<u16>() {
            *numbers.get_mut(count)? = (i64::from(number), digits.len());
            count += 1;
        } else if let Some(index) = MONTHS.iter().position(|name| month.is_none() && abbreviates(word, name)) {
            month = Some(index as i64 + 1);
        } else if !WEEKDAYS.iter().any(|name| abbreviates(word, name)) {
            return None;
        }
    }
    let full = |year, digits| if digits == 4 { year } else { full_year(year) };
    Some(match (month, &numbers[..count]) {
        (None, &[(year, 4), (month, _), (day, _)]) | (Some(month), &[(year, 4), (day, _)]) => {
            Days::certain(civil(year, month, day))
        }
        (None, &[(year, 4), (month, 2)]) if text.contains('-') => Days::certain(civil(year, month, 1)),
        (Some(month), &[(day, _), (year, digits @ (2 | 4))]) => Days::certain(civil(full(year, digits), month, day)),
        (None, &[(one, _), (other, _), (year, digits @ (2 | 4))]) => {
            let year = full(year, digits);
            Days { day_first: civil(year, other, one), month_first: civil(year, one, other) }
        }
        _ => return None,
    })
}

/// The share of a day in 15:30, 3:30:05 PM or 15:30:05.25+02:00.
fn time_of_day(text: &str) -> Option<f64> {
    if text.is_empty() {
        return Some(0.0);
    }
    let (clock, rest) = text.split_at(text.find(|c: char| !matches!(c, '0'..='9' | ':' | '.')).unwrap_or(text.len()));
    let mut fields = clock.splitn(3, ':').map(|field| field.parse::<f64>().ok());
    let (hour, minute, second) = (fields.next()??, fields.next()??, fields.next().unwrap_or(Some(0.0))?);
    let rest = rest.trim();
    let is = |word: &str| rest.eq_ignore_ascii_case(word);
    let utc_hour = match rest.split_at_checked(1) {
        _ if is("") || is("z") || is("utc") || is("gmt") => hour,
        _ if is("am") || is("pm") => hour % 12.0 + if is("pm") { 12.0 } else { 0.0 },
        Some((sign @ ("+" | "-"), offset)) => {
            let (hours, minutes) = offset.split_at_checked(2)?;
            let minutes = if minutes.is_empty() { 0 } else { minutes.trim_start_matches(':').parse::<u8>().ok()? };
            let ahead = f64::from(hours.parse::<u8>().ok()?) + f64::from(minutes) / 60.0;
            if sign == "+" { hour - ahead } else { hour + ahead }
        }
        _ => return None,
    };
    (hour <= 24.0 && minute < 60.0 && second < 61.0)
        .then(|| (utc_hour * 3600.0 + minute * 60.0 + second) / SECONDS_A_DAY)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_day_agree() {
        // `date -ud 2024-01-31 +%s` prints 1706659200, which is 19753 days.
        let midnight = "2024-01-31|2024/1/31|20240131|31 Jan 2024|Wed, January 31st, 2024|31-Jan-24|45322|1706659200";
        for text in midnight.split('|') {
            assert_eq!(read_date(text), Days::certain(Some(19753.0)), "{text}");
        }
        for text in ["2024-01-31T18:00:00Z", "2024-01-31 6:00 PM", "2024-01-31 20:00:00.0+02:00", "1706724000000"] {
            assert_eq!(read_date(text), Days::certain(Some(19753.75)), "{text}");
        }
        assert_eq!(read_date("01/02/2024"), Days { day_first: Some(19754.0), month_first: Some(19724.0) });
        for text in ["2023-02-29", "soon", "", "12", "2024-01-31 25:00", "nan"] {
            assert_eq!(read_date(text), Days::default(), "{text}");
        }
    }

    #[test]
    fn spans_need_a_unit() {
        assert_eq!(
            ["2y", "6m", "3w", "90 days"].map(|text| parse_duration_days(text).unwrap()),
            [730.5, 182.625, 21.0, 90.0]
        );
        assert!(["2", "0d", "-1y", "y", "infd"].iter().all(|text| parse_duration_days(text).is_err()));
    }
}
