//! Which method predicts held-out comparisons best.

use std::borrow::Cow;
use std::time::Instant;

use super::Prediction;
use crate::comparisons::{Comparisons, Outcome, Rows, quoted};
use crate::diagnostics::{Setting, message};
use crate::fit::fit_named;
use crate::{Error, Method, Options, Result, matrix};

/// Log loss caps a wrong certainty at this probability.
const LEAST_PROBABILITY: f64 = 1e-6;

/// A mean over the held-out comparisons.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub value: f64,
    /// Its standard error.
    pub standard_error: f64,
}

/// How a method's accuracy stands to the best one's, on the same comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Ahead of every other method by more than two standard errors of the difference.
    Best,
    /// The lead is shared, within two standard errors of the difference.
    Tied,
    /// Behind by more than that.
    Worse,
}

impl Verdict {
    /// The word in the command line's output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Best => "best",
            Self::Tied => "tied",
            Self::Worse => "worse",
        }
    }
}

/// One method's cross-validated results.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MethodScore {
    /// The method.
    pub method: Method,
    /// The share of decided comparisons whose winner has the higher score; equal scores count half.
    pub accuracy: Estimate,
    /// How that accuracy stands to the best.
    pub verdict: Verdict,
    /// The mean of minus the log of the probability given to what happened.
    pub log_loss: Option<Estimate>,
    /// The mean absolute error of the expected margin, for data with margins.
    pub margin_error: Option<Estimate>,
    /// The upset rate of a fit to all comparisons.
    pub upsets: Option<f64>,
    /// The time of that fit.
    pub seconds: f64,
    /// Whether every fit converged.
    pub converged: bool,
}

/// Cross-validates `methods`, the most accurate first. Row k is held out in fold k modulo `folds`.
///
/// If `methods` is empty, every method that can honour `options` is tried. A held-out comparison
/// counts only if its fold's other comparisons link its two items.
pub fn compare(
    comparisons: &Comparisons,
    methods: &[Method],
    folds: usize,
    options: &Options,
) -> Result<Vec<MethodScore>> {
    if !(2..=100).contains(&folds) {
        return Err(Error::usage(message!("{} must be from 2 to 100", Setting::Folds)));
    }
    let progress = options.progress.within("comparing");
    let with = |&method: &Method| Options {
        method,
        intervals: false,
        outliers: false,
        progress: progress.clone(),
        ..options.clone()
    };
    let mut candidates: Vec<Options> = methods.iter().map(with).collect();
    if methods.is_empty() {
        Options { method: Method::Auto, ..options.clone() }.check()?;
        let named = Method::ALL.iter().filter(|method| method.spec().is_some_and(|spec| spec.compared_by_default));
        candidates = named.map(with).filter(|options| options.check().is_ok()).collect();
    }
    let mut results = Vec::new();
    for (done, candidate) in candidates.iter().enumerate() {
        options.progress.report("comparing", Some(done as f64 / candidates.len() as f64))?;
        results.push(cross_validate(comparisons, folds, candidate)?);
    }
    results.sort_by(|a, b| b.0.accuracy.value.total_cmp(&a.0.accuracy.value));

    let best_hits = results[0].1.clone();
    for (score, hits) in &mut results {
        let mut lead = Mean::default();
        let scored = hits.iter().zip(&best_hits).enumerate().filter(|(_, (hit, _))| !hit.is_nan());
        scored.for_each(|(row, (hit, best))| lead.add(f64::from(best - hit), comparisons.rows.weight_of(row)));
        let behind = lead.estimate().is_some_and(|lead| lead.value > 2.0 * lead.standard_error);
        score.verdict = if behind { Verdict::Worse } else { Verdict::Tied };
    }
    if results[1..].iter().all(|(score, _)| score.verdict == Verdict::Worse) {
        results[0].0.verdict = Verdict::Best;
    }
    Ok(results.into_iter().map(|(score, _)| score).collect())
}

/// The method's results, and its hit on each row: NaN where the row does not count.
fn cross_validate(comparisons: &Comparisons, folds: usize, options: &Options) -> Result<(MethodScore, Vec<f32>)> {
    let (rows, outcome) = (&comparisons.rows, comparisons.outcome());
    let fit = |rows: Cow<Rows>, upsets: bool| {
        fit_named(rows, outcome, &Options { upsets, ..options.clone() }, &|item| quoted(&comparisons.names.get(item)))
    };
    let started = Instant::now();
    let whole = fit(Cow::Borrowed(rows), true)?;
    let seconds = started.elapsed().as_secs_f64();
    let mut converged = whole.reports.iter().all(|report| report.converged);
    let mut hits = vec![f32::NAN; rows.len()];
    let [mut accuracy, mut log_loss, mut margin_error] = [Mean::default(); 3];
    for fold in 0..folds {
        let training: Vec<usize> = (0..rows.len()).filter(|row| row % folds != fold).collect();
        let fitted = fit(Cow::Owned(matrix::select(rows, &training, rows.items, |item| item)), false)
            .map_err(|error| error.at(format_args!("without fold {}", fold + 1)))?;
        converged &= fitted.reports.iter().all(|report| report.converged);
        for row in (fold..rows.len()).step_by(folds) {
            let [component, other] = [rows.first[row], rows.second[row]].map(|item| fitted.component[item as usize]);
            if component != other {
                continue;
            }
            let gap = rows.expected(&fitted.scores, fitted.home_edge.unwrap_or(0.0), row);
            let (margin, weight) = (rows.margin[row], rows.weight_of(row));
            let result = if outcome == Outcome::Wins { margin } else { sign(margin) };
            if result != 0.0 {
                hits[row] = (0.5 + 0.5 * result * sign(gap)) as f32;
                accuracy.add(0.5 + 0.5 * result * sign(gap), weight);
            }
            let Some(prediction) = Prediction::new(gap, &fitted.reports[component as usize], outcome) else { continue };
            let (won, chance) =
                (0.5 + 0.5 * result, prediction.win_probability.clamp(LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY));
            log_loss.add(-(won * chance.ln() + (1.0 - won) * (1.0 - chance).ln()), weight);
            if let (Outcome::Margins, Some(expected)) = (outcome, prediction.expected_margin) {
                margin_error.add((margin - expected).abs(), weight);
            }
        }
    }
    let accuracy = accuracy.estimate().ok_or_else(|| {
        Error::data("too few held-out comparisons have a winner and two items that the rest still link")
            .with_help(message!("cross-validation needs several comparisons an item; more {} may help", Setting::Folds))
    })?;
    let (log_loss, margin_error, upsets) = (log_loss.estimate(), margin_error.estimate(), whole.upsets.rate());
    let method = options.method;
    Ok((
        MethodScore { method, accuracy, verdict: Verdict::Tied, log_loss, margin_error, upsets, seconds, converged },
        hits,
    ))
}

fn sign(value: f64) -> f64 {
    f64::from(value > 0.0) - f64::from(value < 0.0)
}

/// A running weighted mean. A row is one observation whatever its weight, since it is held out whole.
#[derive(Clone, Copy, Default)]
struct Mean {
    count: f64,
    weight: f64,
    sum: f64,
    /// The sums of w^2, w^2 v and w^2 v^2.
    squared: [f64; 3],
}

impl Mean {
    fn add(&mut self, value: f64, weight: f64) {
        let (term, [a, b, c]) = (weight * value, self.squared);
        let squared = [a + weight * weight, b + weight * term, c + term * term];
        *self = Self { count: self.count + 1.0, weight: self.weight + weight, sum: self.sum + term, squared };
    }

    fn estimate(&self) -> Option<Estimate> {
        let (value, [a, b, c]) = (self.sum / self.weight, self.squared);
        let spread = (c - 2.0 * value * b + value * value * a).max(0.0) * self.count / (self.count - 1.0);
        (self.count >= 2.0).then(|| Estimate { value, standard_error: spread.sqrt() / self.weight })
    }
}
