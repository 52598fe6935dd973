//! Choosing the half-life that best forecasts the comparisons' own last periods.

use rayon::prelude::*;

use super::holdout::{Mean, Split, dates};
use crate::comparisons::DAYS_A_YEAR;
use crate::diagnostics::{Setting, message};
use crate::parallel::SharedJoin;
use crate::{Comparisons, Error, Method, Options, Result, Units};

const PERIODS: usize = 10;

/// The latest periods that hold this many rows are enough to tell half-lives apart.
const ENOUGH_ROWS: usize = 30_000;
const FEWEST_PERIODS: usize = 2;

/// From this many rows one fit keeps all threads busy, and running several would only cost memory.
const LARGE: usize = 1 << 18;

/// The search starts at this many periods' length, and goes no lower than the second figure.
const FIRST_TRY: f64 = 2.0;
const SHORTEST: f64 = 1.0 / 64.0;

/// A half-life of this many times the span of the dates hardly differs from none.
const LONGEST: f64 = 2.0;

/// A forecast need only be accurate beside the differences between half-lives.
const TRIAL_TOL: f64 = 1e-5;

/// The options, with `half_life_days` filled in if it is to be chosen.
pub(super) fn resolve(comparisons: &Comparisons, options: &Options) -> Result<Options> {
    if !options.auto_half_life {
        return Ok(options.clone());
    }
    let without_decay = Options { half_life_days: Some(f64::INFINITY), ..options.clone() };
    without_decay.check_against(&comparisons.rows, comparisons.outcome())?;
    let half_life = Search::new(comparisons, &without_decay)?.run()?;
    Ok(Options { half_life_days: Some(half_life), ..without_decay })
}

struct Search<'a> {
    comparisons: &'a Comparisons,
    options: Options,
    periods: Vec<Split>,
    /// The mean length of a period, and the span of all dates, in days.
    period_days: f64,
    span_days: f64,
}

/// One half-life, and how it forecast.
struct Trial {
    days: f64,
    /// Each tested row, and its loss.
    losses: Vec<(usize, f64)>,
    mean_loss: f64,
}

impl<'a> Search<'a> {
    fn new(comparisons: &'a Comparisons, options: &Options) -> Result<Self> {
        let rows = &comparisons.rows;
        let mut periods = Split::periods(rows, PERIODS, Setting::HalfLife)?;
        let last = periods[periods.len() - 1];
        let rows_a_period = (0..rows.len()).filter(|&row| last.holds_out(rows, row)).count();
        let needed = ENOUGH_ROWS.div_ceil(rows_a_period).max(FEWEST_PERIODS);
        periods.drain(..periods.len().saturating_sub(needed));

        let days = dates(rows, Setting::HalfLife)?;
        let is_held_out = |row: usize| periods.iter().any(|period| period.holds_out(rows, row));
        let earliest = days.iter().copied().fold(f64::MAX, f64::min);
        let latest = days.iter().copied().fold(f64::MIN, f64::max);
        let first_held_out =
            (0..rows.len()).filter(|&row| is_held_out(row)).map(|row| days[row]).fold(latest, f64::min);
        let last_seen = days.iter().copied().filter(|&day| day < first_held_out).fold(earliest, f64::max);
        let progress = options.progress.within("choosing the half-life");
        // An order of past results gives no probabilities, so Bradley-Terry judges the spans for it.
        let predicts = options.method.units() != Some(Units::ItemsBelow);
        let method = if predicts { options.method } else { Method::BradleyTerry };
        Ok(Self {
            comparisons,
            options: Options { method, progress, tol: options.tol.max(TRIAL_TOL), ..options.clone() },
            period_days: (latest - last_seen) / periods.len() as f64,
            span_days: latest - earliest,
            periods,
        })
    }

    /// Doubles or halves the half-life while the loss falls, and then interpolates. Infinity stands for no decay.
    fn run(&self) -> Result<f64> {
        let range = SHORTEST * self.period_days..=LONGEST * self.span_days;
        let mut behind = self.trial(FIRST_TRY * self.period_days)?;
        let mut best = self.trial(2.0 * behind.days)?;
        if behind.mean_loss < best.mean_loss {
            std::mem::swap(&mut behind, &mut best);
        }
        let factor = best.days / behind.days;
        let mut chosen = best.days;
        while range.contains(&(best.days * factor)) {
            let ahead = self.trial(best.days * factor)?;
            if ahead.mean_loss >= best.mean_loss {
                let steps = lowest_point(behind.mean_loss, best.mean_loss, ahead.mean_loss);
                chosen = best.days * libm::pow(factor, steps);
                break;
            }
            behind = std::mem::replace(&mut best, ahead);
            chosen = best.days;
        }

        // Decay throws evidence away, so it must earn its place by more than a standard error.
        let mut gain = Mean::new(&self.comparisons.rows);
        for (&(row, without), &(_, with)) in self.trial(f64::INFINITY)?.losses.iter().zip(&best.losses) {
            gain.add(row, without - with);
        }
        let is_evident = gain.estimate().is_some_and(|gain| gain.value > gain.standard_error);
        Ok(if is_evident { two_digits(chosen) } else { f64::INFINITY })
    }

    fn trial(&self, days: f64) -> Result<Trial> {
        let options = Options { half_life_days: Some(days), ..self.options.clone() };
        let rows = &self.comparisons.rows;
        let mut losses = Vec::new();
        for batch in self.periods.chunks(if rows.len() >= LARGE { 1 } else { PERIODS }) {
            let results: Vec<_> =
                batch.par_iter().shared_join().map(|period| period.test(self.comparisons, &options)).collect();
            for result in results {
                let tested = result?.0.into_iter();
                losses.extend(tested.filter_map(|tested| Some((tested.row, tested.log_loss()?))));
            }
        }
        let mut mean = Mean::new(rows);
        losses.iter().for_each(|&(row, loss)| mean.add(row, loss));
        let mean = mean.estimate().ok_or_else(|| {
            Error::data("too few of the latest comparisons are between items that earlier ones link, so no half-life can be chosen")
                .with_help(message!("give a span, such as {}", Setting::HalfLife.to("2y")))
        })?;
        Ok(Trial { days, losses, mean_loss: mean.value })
    }
}

/// Where the parabola through the values at -1, 0 and 1 is lowest.
fn lowest_point(before: f64, middle: f64, after: f64) -> f64 {
    let curvature = before - 2.0 * middle + after;
    if curvature > 0.0 { (before - after) / (2.0 * curvature) } else { 0.0 }
}

/// The loss is too flat to justify more digits, and a short figure can be passed back in.
fn two_digits(days: f64) -> f64 {
    format!("{days:.1e}").parse().expect("a formatted number parses")
}

/// A chosen half-life, for the summary.
pub(super) fn describe(days: f64) -> String {
    let years = days / DAYS_A_YEAR;
    match days {
        f64::INFINITY => "none, since no half-life clearly improves forecasts of the latest comparisons".into(),
        _ if years < 1.0 => format!("a half-life of {days} days forecasts the latest comparisons best"),
        _ => format!("a half-life of {days} days ({years:.1} years) forecasts the latest comparisons best"),
    }
}
