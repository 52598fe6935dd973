//! A label for each row: its cluster, or its voter.

use std::collections::HashMap;
use std::sync::Arc;

use super::Comparisons;
use crate::{Error, Result};

/// Some names may have no row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RowLabels {
    pub names: Arc<[String]>,
    pub of_row: Vec<u32>,
}

/// The rows of each label that has any.
pub(crate) struct RowsByLabel {
    rows: Vec<usize>,
    /// Each such label, and where its rows end.
    ends: Vec<(u32, usize)>,
}

impl RowLabels {
    pub fn select(&self, chosen: &[usize]) -> Self {
        Self { names: self.names.clone(), of_row: chosen.iter().map(|&row| self.of_row[row]).collect() }
    }

    /// The labels that have a row.
    pub fn count(&self) -> usize {
        let mut is_used = vec![false; self.names.len()];
        self.of_row.iter().for_each(|&label| is_used[label as usize] = true);
        is_used.into_iter().filter(|&is_used| is_used).count()
    }

    /// Rows of one label keep their order.
    pub fn by_label(&self) -> RowsByLabel {
        // A small component may have a few of very many labels.
        let mut rows: Vec<usize> = (0..self.of_row.len()).collect();
        if self.names.len() > rows.len() {
            rows.sort_by_key(|&row| self.of_row[row]);
        } else {
            let mut next = vec![0; self.names.len() + 1];
            self.of_row.iter().for_each(|&label| next[label as usize + 1] += 1);
            (1..next.len()).for_each(|label| next[label] += next[label - 1]);
            for (row, &label) in self.of_row.iter().enumerate() {
                rows[next[label as usize]] = row;
                next[label as usize] += 1;
            }
        }
        let mut ends = Vec::new();
        let mut start = 0;
        while let Some(&row) = rows.get(start) {
            let label = self.of_row[row];
            start += rows[start..].partition_point(|&other| self.of_row[other] == label);
            ends.push((label, start));
        }
        RowsByLabel { rows, ends }
    }
}

impl RowsByLabel {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The label at this place among those that have rows, and its rows.
    pub fn get(&self, place: usize) -> (u32, &[usize]) {
        (self.ends[place].0, &self.rows[self.span(place)])
    }

    /// Where those rows are among [`all`](Self::all).
    pub fn span(&self, place: usize) -> std::ops::Range<usize> {
        place.checked_sub(1).map_or(0, |earlier| self.ends[earlier].1)..self.ends[place].1
    }

    pub fn all(&self) -> &[usize] {
        &self.rows
    }

    pub fn into_rows(self) -> Vec<usize> {
        self.rows
    }
}

impl Comparisons {
    /// Says which comparisons are not independent, with a label for each in the order of [`iter`](Self::iter).
    /// Intervals, standard errors and folds then go by cluster.
    pub fn with_clusters(mut self, labels: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        self.rows.clusters = Some(self.labels("clusters", labels)?);
        Ok(self)
    }

    /// Says who made each comparison, in the order of [`iter`](Self::iter). Each voter is then weighed by reliability.
    pub fn with_voters(mut self, labels: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        self.rows.voters = Some(self.labels("voters", labels)?);
        Ok(self)
    }

    fn labels(&self, what: &str, labels: impl IntoIterator<Item: AsRef<str>>) -> Result<RowLabels> {
        let mut ids = HashMap::<String, u32>::new();
        let mut names = Vec::new();
        let mut of_row = Vec::new();
        for label in labels {
            of_row.push(*ids.entry(label.as_ref().into()).or_insert_with_key(|name| {
                names.push(name.clone());
                names.len() as u32 - 1
            }));
        }
        if of_row.len() != self.rows.len() {
            return Err(Error::data(format!("there are {} {what} for {} comparisons", of_row.len(), self.rows.len()))
                .with_help("give one for each comparison, and none for a row that was skipped"));
        }
        Ok(RowLabels { names: names.into(), of_row })
    }
}
