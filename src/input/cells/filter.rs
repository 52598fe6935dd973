//! A condition on one column, such as `season>=2020`.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

use super::date::{read_date, read_period};
use super::number::parse_number;
use super::words::read_truth;
use crate::comparisons::{normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::{Error, Result};

/// Each with the results of a comparison that pass it. One that starts like a shorter one comes first.
const OPERATORS: [(&str, &[Ordering]); 7] = [
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("==", &[Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

#[derive(Clone, Debug)]
pub(in crate::input) struct Filter {
    pub column: String,
    operator: &'static str,
    passing: &'static [Ordering],
    text: String,
    ignore_case: bool,
    number: Option<f64>,
    /// The days of the year, month or day that the value names.
    period: Option<Range<f64>>,
}

impl Filter {
    /// The column's name in a condition.
    pub fn column_of(condition: &str) -> Option<&str> {
        split(condition).map(|(column, ..)| column)
    }

    pub fn parse(condition: &str, options: &ReadOptions) -> Result<Self> {
        let (column, (operator, passing), value) = split(condition).ok_or_else(|| {
            Error::usage(message!("{} in {} is no condition", quoted(condition), Setting::Where))
                .with_help("write a column, one of = != < <= > >=, and a value; a shell needs quotes around < and >")
        })?;
        let days = read_date(value);
        if options.day_first.is_none() && days.day_first.zip(days.month_first).is_some_and(|(one, other)| one != other)
        {
            return Err(Error::usage(message!(
                "{} in {} could have the day or the month first",
                quoted(value),
                Setting::Where
            ))
            .with_help("write the date as in 2024-01-31"));
        }
        Ok(Self {
            column: column.into(),
            operator,
            passing,
            text: normalize_name(value, options.ignore_case).into_owned(),
            ignore_case: options.ignore_case,
            number: parse_number(value),
            period: read_period(value, options.day_first),
        })
    }

    /// Whether it asks which value is greater, and not just whether the two are equal.
    pub fn is_ordering(&self) -> bool {
        self.operator.starts_with(['<', '>'])
    }

    pub fn has_number(&self) -> bool {
        self.number.is_some()
    }

    pub fn has_date(&self) -> bool {
        self.period.is_some()
    }

    pub fn passes_number(&self, number: f64) -> bool {
        self.number.and_then(|own| number.partial_cmp(&own)).is_some_and(|order| self.passing.contains(&order))
    }

    pub fn passes_day(&self, day: f64) -> bool {
        self.period.as_ref().is_some_and(|period| {
            let order = if period.contains(&day) { Ordering::Equal } else { day.total_cmp(&period.start) };
            self.passing.contains(&order)
        })
    }

    /// The spellings of a truth value are equal, since each format has its own.
    pub fn passes_text(&self, text: &str) -> bool {
        let is_truth = |text: &str| text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false");
        let same_truth =
            (is_truth(text) || is_truth(&self.text)) && read_truth(text.as_bytes()) == read_truth(self.text.as_bytes());
        let order =
            if same_truth { Ordering::Equal } else { (*normalize_name(text, self.ignore_case)).cmp(&self.text) };
        self.passing.contains(&order)
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.operator, quoted(&self.text))
    }
}

type Operator = (&'static str, &'static [Ordering]);

fn split(condition: &str) -> Option<(&str, Operator, &str)> {
    condition.char_indices().skip(1).find_map(|(at, _)| {
        let (column, rest) = condition.split_at(at);
        let operator = OPERATORS.into_iter().find(|(operator, _)| rest.starts_with(operator))?;
        Some((column.trim(), operator, rest[operator.0.len()..].trim()))
    })
}
