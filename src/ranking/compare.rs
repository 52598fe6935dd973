//! Which method predicts held-out comparisons best.

use std::time::Instant;

use super::half_life;
use super::holdout::{Estimate, Mean, Split};
use super::trained::Trained;
use crate::comparisons::{Comparisons, Outcome, sign};
use crate::diagnostics::{Setting, message};
use crate::{Error, Method, Options, Result, Scale, matrix};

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
    /// The half-life used, as in [`Report::half_life_days`](crate::Report::half_life_days).
    pub half_life_days: Option<f64>,
    /// Predicted against observed results, for each tenth of the predicted chance that has any.
    pub calibration: Vec<CalibrationBin>,
}

/// The held-out comparisons in which the first item's chance, with a draw as half a win, was within one tenth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CalibrationBin {
    /// Which tenth, from 0 to 9.
    pub tenth: usize,
    /// How many there were.
    pub comparisons: usize,
    /// The mean of the chances.
    pub predicted: f64,
    /// The share of the wins that the first items took.
    pub observed: Estimate,
}

/// Cross-validates `methods`, the most accurate first. Row k, or cluster k, is held out in fold k
/// modulo `folds`.
///
/// If `methods` is empty, every method that can honour `options` is tried. A held-out comparison
/// counts only if its fold's other comparisons link its two items.
pub fn compare(
    comparisons: &Comparisons,
    methods: &[Method],
    folds: usize,
    options: &Options,
) -> Result<Vec<MethodScore>> {
    check_folds(folds)?;
    if let Some(method) = methods.iter().find(|method| method.follows_time()) {
        return Err(Error::usage(format!("{method} forecasts later dates, so it cannot be tested on folds"))
            .with_help(message!("add {}", Setting::Forward)));
    }
    compare_on(comparisons, methods, &Split::folds(folds), options)
}

/// Like [`compare`], but each fit sees only the past and is tested on the period that follows.
///
/// The comparisons need dates. The `periods` hold about equally many rows, and cover the last third of the rows or,
/// if that is shorter, a year each. The methods that follow time are tried too, without any half-life.
pub fn compare_forward(
    comparisons: &Comparisons,
    methods: &[Method],
    periods: usize,
    options: &Options,
) -> Result<Vec<MethodScore>> {
    check_folds(periods)?;
    compare_on(comparisons, methods, &Split::periods(&comparisons.rows, periods, Setting::Forward)?, options)
}

/// The first day of each period of [`compare_forward`].
#[cfg(feature = "cli")]
pub(crate) fn period_starts(comparisons: &Comparisons, periods: usize) -> Result<Vec<f64>> {
    let start = |split| if let Split::Period { start, .. } = split { Some(start) } else { None };
    Ok(Split::periods(&comparisons.rows, periods, Setting::Forward)?.into_iter().filter_map(start).collect())
}

fn check_folds(folds: usize) -> Result<()> {
    if !(2..=100).contains(&folds) {
        return Err(Error::usage(message!("{} must be from 2 to 100", Setting::Folds)));
    }
    Ok(())
}

fn compare_on(
    comparisons: &Comparisons,
    methods: &[Method],
    splits: &[Split],
    options: &Options,
) -> Result<Vec<MethodScore>> {
    // A mean takes the rows of one cluster together, so they must follow each other.
    let by_cluster = comparisons.rows.clusters.as_ref().map(|clusters| {
        let rows =
            matrix::select(&comparisons.rows, &clusters.by_label().into_rows(), comparisons.rows.items, |item| item);
        Comparisons { names: comparisons.names.clone(), rows, source: comparisons.source.clone(), groups: None }
    });
    let comparisons = by_cluster.as_ref().unwrap_or(comparisons);
    let progress = options.progress.within("comparing");
    let with = |&method: &Method| Options {
        method,
        intervals: false,
        outliers: false,
        // No figure here depends on the units in which scores are shown.
        scale: Scale::Natural,
        half_life_days: options.half_life_days.filter(|_| !method.follows_time()),
        auto_half_life: options.auto_half_life && !method.follows_time(),
        progress: progress.clone(),
        ..options.clone()
    };
    let mut candidates: Vec<Options> = methods.iter().map(with).collect();
    if methods.is_empty() {
        Options { method: Method::Auto, ..options.clone() }.check()?;
        let named = Method::ALL.iter().filter(|method| method.spec().is_some_and(|spec| spec.compared_by_default));
        let named = named.chain(Method::DATED.iter().filter(|_| matches!(splits[0], Split::Period { .. })));
        let able = named.filter(|method| comparisons.rows.demands().all(|setting| method.offers(setting)));
        candidates = able.map(with).filter(|options| options.check().is_ok()).collect();
    }
    let mut results = Vec::new();
    for (done, candidate) in candidates.iter().enumerate() {
        options.progress.report("comparing", Some(done as f64 / candidates.len() as f64))?;
        results.push(cross_validate(comparisons, splits, candidate)?);
    }
    results.sort_by(|a, b| b.0.accuracy.value.total_cmp(&a.0.accuracy.value));

    let best_hits = results[0].1.clone();
    for (score, hits) in &mut results {
        let mut lead = Mean::new(&comparisons.rows);
        let scored = hits.iter().zip(&best_hits).enumerate().filter(|(_, (hit, _))| !hit.is_nan());
        scored.for_each(|(row, (hit, best))| lead.add(row, f64::from(best - hit)));
        let behind = lead.estimate().is_some_and(|lead| lead.value > 2.0 * lead.standard_error);
        score.verdict = if behind { Verdict::Worse } else { Verdict::Tied };
    }
    if results[1..].iter().all(|(score, _)| score.verdict == Verdict::Worse) {
        results[0].0.verdict = Verdict::Best;
    }
    Ok(results.into_iter().map(|(score, _)| score).collect())
}

/// The options with an automatic half-life chosen. No period that is tested has a say in it.
fn with_half_life(comparisons: &Comparisons, splits: &[Split], options: &Options) -> Result<Options> {
    match splits[0] {
        first @ Split::Period { .. } if options.auto_half_life => {
            let (names, source) = (comparisons.names.clone(), comparisons.source.clone());
            let past = Comparisons { names, rows: first.training(comparisons), source, groups: None };
            half_life::resolve(&past, options).map_err(|error| error.at("before the periods that are tested"))
        }
        _ => half_life::resolve(comparisons, options),
    }
}

/// The method's results, and its hit on each row: NaN where the row does not count.
fn cross_validate(comparisons: &Comparisons, splits: &[Split], options: &Options) -> Result<(MethodScore, Vec<f32>)> {
    let rows = &comparisons.rows;
    let options = with_half_life(comparisons, splits, options)?;
    let started = Instant::now();
    let whole = Trained::new(comparisons, rows.into(), &Options { upsets: true, ..options.clone() })?;
    let seconds = started.elapsed().as_secs_f64();
    let mut converged = whole.converged();
    let mut hits = vec![f32::NAN; rows.len()];
    let [mut accuracy, mut log_loss, mut margin_error] = [Mean::new(rows); 3];
    let mut tenths = [(0, Mean::new(rows), Mean::new(rows)); 10];
    for split in splits {
        let (tested, split_converged) = split.test(comparisons, &options)?;
        converged &= split_converged;
        for tested in tested {
            if tested.result != 0.0 {
                let hit = 0.5 + 0.5 * tested.result * sign(tested.gap);
                hits[tested.row] = hit as f32;
                accuracy.add(tested.row, hit);
            }
            if let Some(loss) = tested.log_loss() {
                log_loss.add(tested.row, loss);
            }
            if let Some(chance) = tested.prediction.map(|prediction| prediction.share()) {
                let (count, predicted, observed) = &mut tenths[((10.0 * chance) as usize).min(9)];
                *count += 1;
                predicted.add(tested.row, chance);
                observed.add(tested.row, 0.5 + 0.5 * tested.result);
            }
            let expected_margin = tested.prediction.and_then(|prediction| prediction.expected_margin);
            if let (Outcome::Margins, Some(expected)) = (comparisons.outcome(), expected_margin) {
                margin_error.add(tested.row, (rows.margin[tested.row] - expected).abs());
            }
        }
    }
    let accuracy = accuracy.estimate().ok_or_else(|| {
        Error::data("too few held-out comparisons have a winner and two items that the rest still link")
            .with_help(message!("cross-validation needs several comparisons an item; more {} may help", Setting::Folds))
    })?;
    let bin = |(tenth, (comparisons, predicted, observed)): (usize, (usize, Mean, Mean))| {
        Some(CalibrationBin {
            tenth,
            comparisons,
            predicted: predicted.estimate()?.value,
            observed: observed.estimate()?,
        })
    };
    let score = MethodScore {
        method: options.method,
        accuracy,
        verdict: Verdict::Tied,
        log_loss: log_loss.estimate(),
        margin_error: margin_error.estimate(),
        upsets: whole.fitted.upsets.rate(),
        seconds,
        converged,
        half_life_days: options.half_life_days,
        calibration: tenths.into_iter().enumerate().filter_map(bin).collect(),
    };
    Ok((score, hits))
}
