//! Comparisons between numbered items, one column per field.

use std::borrow::Cow;

use crate::parallel::vector::copy;

/// The contest that a pair was part of.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Zeroable)]
pub(crate) struct Contest {
    pub number: u32,
    /// How many times the contest counts, as when several voters cast the same ballot.
    pub weight: f64,
}

/// A quantity that may favour one side. Like a margin, it changes its sign where the two items change places.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Covariate {
    pub name: String,
    /// One for each row; all are finite.
    pub values: Vec<f64>,
}

impl Covariate {
    /// The same quantity for other rows.
    pub fn with_values(&self, values: Vec<f64>) -> Self {
        Self { name: self.name.clone(), values }
    }
}

/// Row `k` says that `first[k]` beat `second[k]` by `margin[k]`.
///
/// The two ids differ and are below `items`, margins are finite, and weights are finite and positive.
/// A win probability p is held as the margin 2p - 1.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Rows {
    pub items: usize,
    pub first: Vec<u32>,
    pub second: Vec<u32>,
    pub margin: Vec<f64>,
    /// Absent if every row counts once.
    pub weight: Option<Vec<f64>>,
    /// Whether the first item had no home edge.
    pub neutral: Option<Vec<bool>>,
    /// Days since 1970-01-01.
    pub day: Option<Vec<f64>>,
    /// Present if the rows are the pairs of larger contests. Those of one contest follow each other.
    pub contest: Option<Vec<Contest>>,
    pub covariates: Vec<Covariate>,
}

impl From<Rows> for Cow<'_, Rows> {
    fn from(rows: Rows) -> Self {
        Cow::Owned(rows)
    }
}

impl<'a> From<&'a Rows> for Cow<'a, Rows> {
    fn from(rows: &'a Rows) -> Self {
        Cow::Borrowed(rows)
    }
}

// Derived, it would copy on one thread and onto small pages.
impl Clone for Rows {
    fn clone(&self) -> Self {
        Self {
            items: self.items,
            first: copy(&self.first),
            second: copy(&self.second),
            margin: copy(&self.margin),
            weight: self.weight.as_deref().map(copy),
            neutral: self.neutral.as_deref().map(copy),
            day: self.day.as_deref().map(copy),
            contest: self.contest.as_deref().map(copy),
            covariates: self
                .covariates
                .iter()
                .map(|covariate| covariate.with_values(copy(&covariate.values)))
                .collect(),
        }
    }
}

impl Rows {
    pub fn len(&self) -> usize {
        self.first.len()
    }

    /// How many contests each item entered, counted with their weights. `None` unless the rows come from contests.
    pub fn contests_per_item(&self) -> Option<Vec<f64>> {
        let contests = self.contest.as_ref()?;
        let mut counts = vec![0.0; self.items];
        let mut latest = vec![None; self.items];
        for (row, contest) in contests.iter().enumerate() {
            for item in [self.first[row] as usize, self.second[row] as usize] {
                if latest[item].replace(contest.number) != Some(contest.number) {
                    counts[item] += contest.weight;
                }
            }
        }
        Some(counts)
    }

    pub fn weight_of(&self, row: usize) -> f64 {
        self.weight.as_ref().map_or(1.0, |weight| weight[row])
    }
}
