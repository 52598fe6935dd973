//! One ranking for each group of rows.

use pyo3::prelude::*;
use skewrank::Warning;

use crate::keywords::Keywords;
use crate::messages::as_keyword;
use crate::page::page;
use crate::ranking::Ranking;
use crate::reading::Comparisons;
use crate::work;

#[pyclass(frozen, module = "skewrank._native")]
pub struct GroupRankings(skewrank::GroupRankings);

#[pyfunction]
pub fn rank_groups(comparisons: &Comparisons, keywords: Keywords<'_>) -> PyResult<GroupRankings> {
    let mut options = keywords.fit_options()?;
    let comparisons = comparisons.get()?;
    work::run(&keywords, |progress| {
        options.progress = progress;
        skewrank::rank_groups(comparisons, &options).map(GroupRankings)
    })
}

#[pymethods]
impl GroupRankings {
    fn groups(&self) -> Vec<(&str, Ranking)> {
        self.0.iter().map(|(name, ranking)| (name, Ranking(ranking.clone()))).collect()
    }

    fn report_json(&self, read_seconds: f64) -> String {
        self.0.to_worded_json(as_keyword, read_seconds)
    }

    fn page(&self, keywords: Keywords<'_>) -> PyResult<String> {
        page(&keywords, |page| Ok(page.of_groups(&self.0)))
    }

    fn summary(&self) -> String {
        self.0.summary().worded(as_keyword)
    }

    /// Each warning, and whether it is about convergence.
    fn warnings(&self) -> Vec<(String, bool)> {
        let mut all: Vec<_> = self.0.warning_messages().map(|message| (message.worded(as_keyword), false)).collect();
        // The groups' own warnings come last.
        let own: Vec<_> = self.0.iter().flat_map(|(_, ranking)| &ranking.report().warnings).collect();
        for ((_, is_unfinished), warning) in all.iter_mut().rev().zip(own.into_iter().rev()) {
            *is_unfinished = matches!(warning, Warning::NotConverged { .. });
        }
        all
    }
}
