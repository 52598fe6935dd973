//! Holding comparisons out of a fit, by row number or by date, and predicting them.

use super::Prediction;
use super::trained::Trained;
use crate::comparisons::{Comparisons, DAYS_A_YEAR, Outcome, Rows, sign};
use crate::diagnostics::{Message, Setting, message};
use crate::{Error, Options, Result, matrix};

/// Log loss caps a wrong certainty at this probability.
const LEAST_PROBABILITY: f64 = 1e-6;

/// The periods hold out at most one row in this many, so that the first fit is much like a fit to all.
const ROWS_PER_HELD_OUT: usize = 3;

/// A period may last more than a year if it would otherwise have fewer rows than this.
const FEW_ROWS: usize = 100;

/// Which rows a fit sees, and which it is tested on.
#[derive(Clone, Copy)]
pub(super) enum Split {
    /// Row k is held out if k modulo `of` is `number`. The pairs of a contest go by its number, and so stay together.
    Fold { number: usize, of: usize },
    /// The fit sees the days before `start`, and is tested on those from there to before `end`.
    Period { start: f64, end: f64 },
}

/// A held-out row whose items the fit links.
pub(super) struct Tested {
    pub row: usize,
    /// The first item's lead, in the method's own units.
    pub gap: f64,
    /// From 1 for a win of the first item to -1 for a loss.
    pub result: f64,
    pub prediction: Option<Prediction>,
}

impl Tested {
    pub fn log_loss(&self) -> Option<f64> {
        let won = 0.5 + 0.5 * self.result;
        let chance = self.prediction?.share().clamp(LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY);
        Some(-(won * chance.ln() + (1.0 - won) * (1.0 - chance).ln()))
    }
}

impl Split {
    pub fn folds(count: usize) -> Vec<Self> {
        (0..count).map(|number| Self::Fold { number, of: count }).collect()
    }

    /// Up to `count` periods of about equally many rows, which cover the last third of the rows or, if that is
    /// shorter, a year each. A date is never divided. `asker` is the setting that needs them.
    pub fn periods(rows: &Rows, count: usize, asker: Setting) -> Result<Vec<Self>> {
        let mut days = dates(rows, asker)?.to_vec();
        days.sort_unstable_by(f64::total_cmp);
        let last = days[days.len() - 1];
        let recent = days.len() - days.partition_point(|&day| day <= last - count as f64 * DAYS_A_YEAR);
        let held_out = recent.max(count * FEW_ROWS).min(days.len().div_ceil(ROWS_PER_HELD_OUT));
        let second_date = days[days.partition_point(|&day| day == days[0])];
        let start_of = |period: usize| days[days.len() - held_out + period * held_out / count].max(second_date);
        let mut starts: Vec<f64> = (0..count).map(start_of).collect();
        starts.dedup();
        let ends = starts[1..].iter().copied().chain([f64::INFINITY]);
        Ok(starts.iter().zip(ends).map(|(&start, end)| Self::Period { start, end }).collect())
    }

    pub fn training(self, comparisons: &Comparisons) -> Rows {
        let rows = &comparisons.rows;
        let is_seen = |&row: &usize| match self {
            Self::Fold { .. } => !self.holds_out(rows, row),
            Self::Period { start, .. } => rows.day.as_ref().is_some_and(|day| day[row] < start),
        };
        matrix::select(rows, &(0..rows.len()).filter(is_seen).collect::<Vec<_>>(), rows.items, |item| item)
    }

    pub fn holds_out(self, rows: &Rows, row: usize) -> bool {
        match self {
            Self::Fold { number, of } => observation_number(rows, row) % of == number,
            Self::Period { start, end } => rows.day.as_ref().is_some_and(|day| (start..end).contains(&day[row])),
        }
    }

    /// Fits the rows that this split sees, and predicts the others. Also returns whether the fit converged.
    pub fn test(self, comparisons: &Comparisons, options: &Options) -> Result<(Vec<Tested>, bool)> {
        let (rows, outcome) = (&comparisons.rows, comparisons.outcome());
        let options = Options { upsets: false, intervals: false, outliers: false, ..options.clone() };
        let trained =
            Trained::new(comparisons, self.training(comparisons).into(), &options).map_err(|error| match self {
                Self::Fold { number, .. } => error.at(format_args!("without fold {}", number + 1)),
                Self::Period { .. } => error.at("without the latest comparisons"),
            })?;
        let component = |item: u32| trained.fitted.component[item as usize];
        let is_linked = |&row: &usize| rows.players(row).all(|(item, _)| component(item) == component(rows.first[row]));
        let test = |row: usize| {
            let (gap, prediction) = trained.predict(rows, row, outcome);
            let result = if outcome == Outcome::Wins { rows.margin[row] } else { sign(rows.margin[row]) };
            Tested { row, gap, result, prediction }
        };
        let tested = (0..rows.len()).filter(|&row| self.holds_out(rows, row)).filter(is_linked).map(test).collect();
        Ok((tested, trained.converged()))
    }
}

/// The number of the row's cluster, or else of its contest, or else its own.
fn observation_number(rows: &Rows, row: usize) -> usize {
    let cluster = rows.clusters.as_ref().map(|clusters| clusters.of_row[row]);
    cluster.or_else(|| Some(rows.contest.as_ref()?[row].number)).map_or(row, |number| number as usize)
}

/// The rows' dates, of which there are at least two different ones.
pub(crate) fn dates(rows: &Rows, asker: impl Into<Message>) -> Result<&[f64]> {
    let days = rows.day.as_ref().ok_or_else(|| Error::needs_dates(asker))?;
    if days.iter().all(|&day| day == days[0]) {
        return Err(Error::data("every comparison has the same date, so nothing can be learnt about time")
            .with_help(message!("check that {} names the right column", Setting::Date)));
    }
    Ok(days)
}

/// A mean over the held-out comparisons.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub value: f64,
    /// Its standard error, in which a contest of many or a cluster counts once. It is infinite if only one was tested.
    pub standard_error: f64,
}

/// A running weighted mean over rows. What is held out whole is one observation: a row whatever its weight, or all
/// the pairs of a contest, which share its entrants' luck.
#[derive(Clone, Copy)]
pub(super) struct Mean<'a> {
    rows: &'a Rows,
    added: usize,
    /// The observations before the latest.
    earlier: Sums,
    latest: Option<Observation>,
}

#[derive(Clone, Copy)]
struct Observation {
    number: usize,
    weight: f64,
    /// The weighted sum of its values.
    total: f64,
}

/// Sums over observations with the weight w and the total t.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    weight: f64,
    total: f64,
    /// Of w^2, w t and t^2.
    products: [f64; 3],
}

impl Sums {
    fn add(&mut self, Observation { weight, total, .. }: Observation) {
        self.count += 1.0;
        self.weight += weight;
        self.total += total;
        self.products[0] += weight * weight;
        self.products[1] += weight * total;
        self.products[2] += total * total;
    }
}

impl<'a> Mean<'a> {
    pub fn new(rows: &'a Rows) -> Self {
        Self { rows, added: 0, earlier: Sums::default(), latest: None }
    }

    /// The pairs of one contest must follow each other, as they do among the rows.
    pub fn add(&mut self, row: usize, value: f64) {
        let number = observation_number(self.rows, row);
        if let Some(finished) = self.latest.take_if(|latest| latest.number != number) {
            self.earlier.add(finished);
        }
        let latest = self.latest.get_or_insert(Observation { number, weight: 0.0, total: 0.0 });
        let weight = self.rows.weight_of(row);
        latest.weight += weight;
        latest.total += weight * value;
        self.added += 1;
    }

    /// `None` for fewer than two rows.
    pub fn estimate(&self) -> Option<Estimate> {
        if self.added < 2 {
            return None;
        }
        let mut sums = self.earlier;
        sums.add(self.latest?);
        let Sums { count, weight, total, products } = sums;
        let value = total / weight;
        if count < 2.0 {
            return Some(Estimate { value, standard_error: f64::INFINITY });
        }
        // The sum of (t - value w)^2.
        let squares = (products[2] - 2.0 * value * products[1] + value * value * products[0]).max(0.0);
        let spread = squares * count / (count - 1.0);
        Some(Estimate { value, standard_error: spread.sqrt() / weight })
    }
}
