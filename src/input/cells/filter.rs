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
const OPERATORS: [(&str, &[Ordering]); 9] = [
    ("not in", &[Ordering::Less, Ordering::Greater]),
    ("in", &[Ordering::Equal]),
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
    /// Several for a list. A row passes `in` if it passes any, and `not in` if it passes all.
    tests: Vec<Test>,
}

/// A comparison with one value.
#[derive(Clone, Debug)]
pub(super) struct Test {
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
                .with_help("write a column, one of = != < <= > >= in, and a value; a shell needs quotes around < and >")
        })?;
        let values: Vec<&str> =
            if operator.ends_with("in") { value.split(',').map(str::trim).collect() } else { vec![value] };
        let tests = values.into_iter().map(|value| Test::new((operator, passing), value, options));
        Ok(Self { column: column.into(), tests: tests.collect::<Result<_>>()? })
    }

    pub fn has_date(&self) -> bool {
        self.tests.iter().any(Test::has_date)
    }

    pub(super) fn passes_with<E>(
        &self,
        mut passes: impl FnMut(&Test) -> std::result::Result<bool, E>,
    ) -> std::result::Result<bool, E> {
        let needs_all = self.tests[0].operator == "not in";
        for test in &self.tests {
            if passes(test)? != needs_all {
                return Ok(!needs_all);
            }
        }
        Ok(needs_all)
    }

    /// For a table without dates.
    #[cfg(feature = "cli")]
    pub fn passes_cell(&self, cell: &str) -> bool {
        let passes = |test: &Test| match parse_number(cell) {
            Some(number) if test.has_number() => Ok::<_, ()>(test.passes_number(number)),
            _ => Ok(test.passes_text(cell)),
        };
        self.passes_with(passes) == Ok(true)
    }
}

impl Test {
    fn new((operator, passing): Operator, value: &str, options: &ReadOptions) -> Result<Self> {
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

    /// Whether the value is a year, or a date such as 20240131.
    pub fn is_calendar_number(&self) -> bool {
        self.has_number() && self.has_date() && [4, 8].contains(&self.text.len())
    }

    pub fn has_time(&self) -> bool {
        self.text.contains(':')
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
        write!(f, "{}", self.tests[0])?;
        self.tests[1..].iter().try_for_each(|test| write!(f, ", {}", quoted(&test.text)))
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.operator, quoted(&self.text))
    }
}

type Operator = (&'static str, &'static [Ordering]);

/// A sign goes first, since a column's name may hold the word "in".
fn split(condition: &str) -> Option<(&str, Operator, &str)> {
    let find = |operators: &[Operator], space: &str| {
        condition.char_indices().skip(1).find_map(|(at, _)| {
            let (column, rest) = condition.split_at(at);
            let after = |operator: &Operator| {
                Some((*operator, rest.strip_prefix(space)?.strip_prefix(operator.0)?.strip_prefix(space)?))
            };
            operators.iter().find_map(after).map(|(operator, value)| (column.trim(), operator, value.trim()))
        })
    };
    find(&OPERATORS[2..], "").or_else(|| find(&OPERATORS[..2], " "))
}
