//! Comparisons between numbered items, one column per field.

use std::borrow::Cow;

use super::labels::RowLabels;
use super::lineups::Lineups;
use super::source::Outcome;
use crate::parallel::pages;
use crate::parallel::vector::{self, copy};

/// Old comparisons keep a trace of weight, so that they still link their items.
const FAINTEST_DECAY: f64 = 1e-12;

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
    /// Whether each weight is a number of equal rows in the input, which are held once.
    pub counts_repeats: bool,
    /// The share of each row's weight that is draws. Present if the rows come from win counts, whose mean margin
    /// does not tell: 5 wins and 5 losses have the margin of 10 draws.
    pub drawn: Option<Vec<f64>>,
    /// Whether the first item had no home edge.
    pub neutral: Option<Vec<bool>>,
    /// Days since 1970-01-01.
    pub day: Option<Vec<f64>>,
    /// Present if the rows are the pairs of larger contests. Those of one contest follow each other.
    pub contest: Option<Vec<Contest>>,
    pub covariates: Vec<Covariate>,
    /// Present if some side has several players. `first` and `second` then hold only the first of each side.
    pub lineups: Option<Lineups>,
    pub clusters: Option<RowLabels>,
    pub voters: Option<RowLabels>,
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
            counts_repeats: self.counts_repeats,
            drawn: self.drawn.as_deref().map(copy),
            neutral: self.neutral.as_deref().map(copy),
            day: self.day.as_deref().map(copy),
            contest: self.contest.as_deref().map(copy),
            covariates: self
                .covariates
                .iter()
                .map(|covariate| covariate.with_values(copy(&covariate.values)))
                .collect(),
            lineups: self.lineups.clone(),
            clusters: self.clusters.clone(),
            voters: self.voters.clone(),
        }
    }
}

impl Rows {
    pub fn len(&self) -> usize {
        self.first.len()
    }

    /// The rows of the input that these stand for.
    pub fn comparisons(&self) -> usize {
        let counts = self.weight.as_deref().filter(|_| self.counts_repeats);
        counts.map_or(self.len(), |counts| vector::total(counts) as usize)
    }

    /// The rows of the input that one stands for.
    #[cfg(feature = "files")]
    pub fn repeats_of(&self, row: usize) -> usize {
        if self.counts_repeats { self.weight_of(row) as usize } else { 1 }
    }

    /// The largest weight of one row of the input.
    pub fn heaviest(&self) -> f64 {
        self.weight.as_deref().filter(|_| !self.counts_repeats).map_or(1.0, vector::largest)
    }

    /// How many contests each item entered, counted with their weights. `None` unless the rows come from contests.
    pub fn contests_per_item(&self) -> Option<Vec<f64>> {
        let contests = self.contest.as_ref()?;
        let mut counts = vec![0.0; self.items];
        let mut latest = vec![None; self.items];
        for (row, contest) in contests.iter().enumerate() {
            for item in self.players(row).map(|(item, _)| item as usize) {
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

    /// Each row's weight, halved for every half-life by which it is older than the newest. `None` without dates.
    pub fn decayed_weights(&self, half_life_days: f64) -> Option<Vec<f64>> {
        let day = self.day.as_ref()?;
        let [_, newest] = vector::range(day).unwrap_or_default();
        let mut weights = pages::zeroed(self.len());
        vector::for_blocks(&mut weights, |rows, weights| {
            // Logs are in order of date, so most rows have the decay of the row above.
            let mut above = (f64::NAN, 0.0);
            for (row, weight) in rows.zip(weights) {
                if day[row] != above.0 {
                    above = (day[row], ((day[row] - newest) / half_life_days).exp2().max(FAINTEST_DECAY));
                }
                *weight = self.weight_of(row) * above.1;
            }
        });
        Some(weights)
    }

    /// The share of the row's weight that is draws. `None` for a share of a win, such as 0.7, which does not say.
    pub fn drawn_share(&self, row: usize, outcome: Outcome) -> Option<f64> {
        match &self.drawn {
            Some(drawn) => Some(drawn[row]),
            None => outcome.drawn_share(self.margin[row]),
        }
    }

    /// The total weight of the drawn games. `None` if some row does not say.
    pub fn drawn_weight(&self, outcome: Outcome) -> Option<f64> {
        let [drawn, unknown] = vector::sum(self.len(), |row| match self.drawn_share(row, outcome) {
            Some(share) => [share * self.weight_of(row), 0.0],
            None => [0.0, 1.0],
        });
        (unknown == 0.0).then_some(drawn)
    }
}

/// 1, 0 or -1.
pub(crate) fn sign(value: f64) -> f64 {
    f64::from(value > 0.0) - f64::from(value < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weighted(margin: [f64; 3]) -> Rows {
        let weight = Some(vec![2.0, 8.0, 32.0]);
        Rows { items: 2, first: vec![0; 3], second: vec![1; 3], margin: margin.into(), weight, ..Rows::default() }
    }

    #[test]
    fn draws_are_counted_unless_a_row_is_a_share_of_a_win() {
        assert_eq!(weighted([1.0, 0.0, -1.0]).drawn_weight(Outcome::Wins), Some(8.0));
        let shares = weighted([0.5, 0.0, -1.0]);
        assert_eq!(shares.drawn_weight(Outcome::Wins), None);
        assert_eq!(shares.drawn_weight(Outcome::Margins), Some(8.0));
        let counts = Rows { drawn: Some(vec![0.5, 0.25, 0.0]), ..shares };
        assert_eq!(counts.clone().drawn_weight(Outcome::Wins), Some(3.0));
    }

    #[test]
    fn a_weight_halves_in_a_half_life_and_never_vanishes() {
        let undated = weighted([1.0; 3]);
        assert_eq!(undated.decayed_weights(10.0), None);
        let dated = Rows { day: Some(vec![-1e6, 20.0, 0.0]), ..undated };
        assert_eq!(dated.decayed_weights(10.0), Some(vec![2e-12, 8.0, 8.0]));
    }
}
