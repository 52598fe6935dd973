//! Ticks at round moments of the calendar.

use jiff::civil::DateTime;
use jiff::{Span, ToSpan};

use crate::comparisons::date::{day_of, moment};

const MOST_TICKS: f64 = 8.0;

/// A unit of time: its usual length in days, its round multiples, and how a tick is written.
struct Unit {
    days: f64,
    multiples: &'static [i64],
    span: fn(i64) -> Span,
    format: &'static str,
}

const UNITS: [Unit; 5] = [
    Unit { days: 1.0 / 1440.0, multiples: &[1, 2, 5, 10, 15, 30], span: i64::minutes, format: "%H:%M" },
    Unit { days: 1.0 / 24.0, multiples: &[1, 2, 3, 6, 12], span: i64::hours, format: "%b %-d %H:%M" },
    Unit { days: 1.0, multiples: &[1, 2, 4, 7], span: i64::days, format: "%Y-%m-%d" },
    Unit { days: 30.44, multiples: &[1, 2, 3, 6], span: i64::months, format: "%b %Y" },
    Unit { days: 365.25, multiples: &[1, 2, 5, 10, 20, 50, 100, 200, 500, 5000], span: i64::years, format: "%Y" },
];

/// Each tick's day and label, between two days since 1970.
pub(super) fn ticks(first: f64, last: f64) -> Vec<(f64, String)> {
    let mut steps = UNITS.iter().flat_map(|unit| unit.multiples.iter().map(move |&multiple| (unit, multiple)));
    let step = steps.find(|&(unit, multiple)| last - first <= MOST_TICKS * unit.days * multiple as f64);
    let (Some((unit, multiple)), Some(start)) = (step, moment(first)) else { return Vec::new() };
    let year = i64::from(start.year());
    let round_start = match unit.days {
        ..30.0 => start.start_of_day(),
        ..365.0 => start.first_of_year().start_of_day(),
        _ => DateTime::new((year - year.rem_euclid(multiple)) as i16, 1, 1, 0, 0, 0, 0).unwrap_or(start),
    };
    let moments = round_start.series((unit.span)(multiple)).skip_while(|&at| day_of(at) < first);
    moments.take_while(|&at| day_of(at) <= last).map(|at| (day_of(at), at.strftime(unit.format).to_string())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_suit_the_span() {
        let labels = |first, last| ticks(first, last).into_iter().map(|(_, label)| label).collect::<Vec<_>>();
        assert_eq!(labels(-4000.0, 8000.0), ["1960", "1965", "1970", "1975", "1980", "1985", "1990"]);
        assert_eq!(labels(40.0, 130.0), ["Mar 1970", "Apr 1970", "May 1970"]);
        assert_eq!(labels(0.5, 5.0).first().unwrap(), "1970-01-02");
        assert_eq!(labels(0.5, 0.54)[..2], ["12:00", "12:10"]);
    }
}
