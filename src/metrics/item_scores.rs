//! Scores by name, matched against true scores or comparisons.

use hashbrown::HashMap;

use super::{Accuracy, check_top, evaluate, share_of_top};
use crate::comparisons::{Rows, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::matrix::upset_rate;
use crate::{Comparisons, Error, Result};

/// A ranking or a truth as (item, score) pairs, from any tool. Higher scores are better.
#[derive(Clone, Debug)]
pub struct ItemScores {
    pub(crate) names: Vec<String>,
    pub(crate) scores: Vec<f64>,
    places: HashMap<String, usize, foldhash::fast::RandomState>,
    ignore_case: bool,
}

/// A ranking measured on the items that it shares with the truth.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The number of shared items.
    pub items: usize,
    /// The measures.
    pub accuracy: Accuracy,
    /// Items that only the truth has.
    pub missing: Vec<String>,
    /// Items that only the ranking has.
    pub extra: Vec<String>,
}

/// How often comparisons contradict a ranking.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Upsets {
    /// Among pairs whose mean margin is not zero, the share whose winner does not have the higher score.
    pub rate: f64,
    /// The number of comparisons between ranked items.
    pub comparisons: usize,
    /// Compared items that the ranking lacks. Their comparisons are left out.
    pub unranked: Vec<String>,
}

impl ItemScores {
    /// Names are trimmed and normalized as in [`Comparisons`]. A repeated name, or a score that is not finite, fails.
    pub fn new(pairs: impl IntoIterator<Item = (impl AsRef<str>, f64)>) -> Result<Self> {
        let mut all = Self::empty(false);
        pairs.into_iter().try_for_each(|(name, score)| all.push(name.as_ref(), score))?;
        Ok(all)
    }

    #[doc(hidden)]
    pub fn empty(ignore_case: bool) -> Self {
        Self { names: Vec::new(), scores: Vec::new(), places: HashMap::default(), ignore_case }
    }

    #[doc(hidden)]
    pub fn push(&mut self, name: &str, score: f64) -> Result<()> {
        let key = normalize_name(name, self.ignore_case);
        if key.is_empty() {
            return Err(Error::data("an item has no name"));
        }
        if !score.is_finite() {
            return Err(Error::data(format!("the score of {} is {score}, not a finite number", quoted(name))));
        }
        if self.places.insert(key.into(), self.names.len()).is_some() {
            return Err(
                Error::data(format!("{} is listed twice", quoted(name))).with_help("keep one score for each item")
            );
        }
        self.names.push(normalize_name(name, false).into());
        self.scores.push(score);
        Ok(())
    }

    pub(crate) fn score_of(&self, name: &str) -> Option<f64> {
        self.places.get(normalize_name(name, self.ignore_case).as_ref()).map(|&place| self.scores[place])
    }

    /// Measures these scores against `truth`, as [`evaluate`] does.
    pub fn against_truth(&self, truth: &Self) -> Result<Evaluation> {
        let mut scores = Vec::new();
        let mut true_scores = Vec::new();
        let mut missing = Vec::new();
        for (name, &true_score) in truth.names.iter().zip(&truth.scores) {
            match self.score_of(name) {
                Some(score) => {
                    scores.push(score);
                    true_scores.push(true_score);
                }
                None => missing.push(name.clone()),
            }
        }
        if scores.len() < 2 {
            return Err(self.mismatch("the truth has fewer than two of the ranking's items", missing.first()));
        }
        let extra = self.names.iter().filter(|name| truth.score_of(name).is_none()).cloned().collect();
        Ok(Evaluation { items: scores.len(), accuracy: evaluate(&scores, &true_scores)?, missing, extra })
    }

    /// The [`top_share`](super::top_share) over all items of `truth`. One that the ranking lacks is not found.
    pub fn top_share(&self, truth: &Self, top: usize) -> Result<f64> {
        check_top(top, truth.scores.len())?;
        let scores: Vec<f64> =
            truth.names.iter().map(|name| self.score_of(name).unwrap_or(f64::NEG_INFINITY)).collect();
        Ok(share_of_top(&scores, &truth.scores, top))
    }

    /// Counts upsets. Repeats of a pair are merged first, and equal scores count as an upset.
    pub fn against_comparisons(&self, comparisons: &Comparisons) -> Result<Upsets> {
        let Comparisons { names, rows, .. } = comparisons;
        let ids = 0..names.len() as u32;
        let found: Vec<Option<f64>> = ids.clone().map(|id| self.score_of(&names.get(id))).collect();
        let unranked: Vec<String> =
            ids.filter(|&id| found[id as usize].is_none()).map(|id| names.get(id).into()).collect();
        let ranked = (!unranked.is_empty()).then(|| among(rows, |id| found[id as usize].is_some()));
        let rows = ranked.as_ref().unwrap_or(rows);
        let scores: Vec<f64> = found.iter().map(|score| score.unwrap_or(0.0)).collect();
        match upset_rate(rows, &scores) {
            Some(rate) => Ok(Upsets { rate, comparisons: rows.len(), unranked }),
            None => Err(self.mismatch("no pair of ranked items has a winner in the comparisons", unranked.first())),
        }
    }

    fn mismatch(&self, cause: &str, unknown: Option<&String>) -> Error {
        let Some((unknown, own)) = unknown.zip(self.names.first()) else { return Error::data(cause) };
        Error::data(cause).with_help(message!(
            "the ranking has names such as {} but lacks {}; check the columns, or try {}",
            quoted(own),
            quoted(unknown),
            Setting::IgnoreCase
        ))
    }
}

/// The rows whose two items are both kept.
fn among(rows: &Rows, keep: impl Fn(u32) -> bool) -> Rows {
    fn pick<T: Copy>(column: &[T], kept: &[usize]) -> Vec<T> {
        kept.iter().map(|&row| column[row]).collect()
    }
    let kept: Vec<usize> = (0..rows.len()).filter(|&row| keep(rows.first[row]) && keep(rows.second[row])).collect();
    Rows {
        items: rows.items,
        first: pick(&rows.first, &kept),
        second: pick(&rows.second, &kept),
        margin: pick(&rows.margin, &kept),
        weight: rows.weight.as_ref().map(|weight| pick(weight, &kept)),
        ..Rows::default()
    }
}
