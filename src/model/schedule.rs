//! Who met whom in real data, as a graph to simulate outcomes on.

use std::sync::Arc;

use super::pairs::pairs_among;
use super::random::Stream;
use super::{Scores, fingerprint};
use crate::comparisons::{Names, quoted};
use crate::metrics::ItemScores;
use crate::{Comparisons, Error, Result};

/// The pairs of some comparisons, with their repeats and without their results.
///
/// At its own [`p`](Self::p), an instance has just these meetings. At a lower one they are thinned at random, and at a
/// higher one repeated.
#[derive(Clone, Debug)]
pub struct Schedule(Arc<Meetings>);

#[derive(Debug)]
struct Meetings {
    label: String,
    names: Names,
    /// Each as the higher item, the lower one and how often they met, in rising order.
    pairs: Vec<(u32, u32, f64)>,
    total: f64,
}

impl PartialEq for Schedule {
    fn eq(&self, other: &Self) -> bool {
        self.0.pairs == other.0.pairs
    }
}

impl Schedule {
    /// A comparison's weight counts as so many meetings. The `name` labels it in a table of runs.
    pub fn new(name: &str, comparisons: &Comparisons) -> Result<Self> {
        let Comparisons { names, rows, .. } = comparisons;
        if rows.lineups.is_some() {
            return Err(Error::data("games between teams cannot be simulated").with_help("use a schedule of pairs"));
        }
        comparisons.source.require_rows(rows.len())?;
        let meeting = |row: usize| {
            let (a, b) = (rows.first[row], rows.second[row]);
            (a.max(b), a.min(b), rows.weight_of(row))
        };
        let mut pairs: Vec<_> = (0..rows.len()).map(meeting).collect();
        pairs.sort_by_key(|&(a, b, _)| (a, b));
        let total = pairs.iter().map(|pair| pair.2).sum();
        let hash =
            fingerprint(pairs.iter().flat_map(|&(a, b, times)| [u64::from(a) << 32 | u64::from(b), times.to_bits()]));
        // The label needs no quotes in CSV. Its hash keeps a sweep from being resumed on a file that has changed.
        let plain = |c: char| if c.is_alphanumeric() || matches!(c, '.' | '-') { c } else { '_' };
        let name: String = name.trim_start_matches('-').chars().map(plain).take(60).collect();
        let label = format!("{name}#{:08x}", hash >> 32);
        Ok(Self(Arc::new(Meetings { label, names: names.clone(), pairs, total })))
    }

    /// From any file that [`input::read`](crate::input::read) understands without options, or a list of pairs.
    #[cfg(feature = "files")]
    pub fn read(path: &std::path::Path) -> Result<Self> {
        use crate::input::{ReadOptions, read};
        let as_pairs = |error: Error| {
            let help = "give a schedule the two columns a and b, with a row for each meeting";
            let is_about_columns = error.kind() == crate::ErrorKind::Data;
            read(&[path], &ReadOptions { wins: true, ..ReadOptions::default() })
                .map_err(|_| if is_about_columns { error.with_help(help) } else { error })
        };
        let comparisons = read(&[path], &ReadOptions::default()).or_else(as_pairs)?;
        Self::new(&path.file_name().unwrap_or_default().to_string_lossy(), &comparisons)
    }

    /// The number of items.
    pub fn n(&self) -> usize {
        self.0.names.len()
    }

    /// The number of meetings.
    pub fn comparisons(&self) -> f64 {
        self.0.total
    }

    /// The mean number of meetings of a pair.
    pub fn p(&self) -> f64 {
        self.0.total / pairs_among(self.n())
    }

    /// `p n / ln n`.
    pub fn density(&self) -> f64 {
        self.p() * self.n() as f64 / libm::log(self.n() as f64)
    }

    /// The items' names, in the order of an instance's true scores.
    pub fn items(&self) -> impl Iterator<Item = String> {
        (0..self.n() as u32).map(|item| self.0.names.get(item).into_owned())
    }

    /// True scores for these items, found by name. They may come from a ranking of the real results.
    pub fn scores_from(&self, scores: &ItemScores) -> Result<Scores> {
        let score = |name: String| {
            scores.score_of(&name).ok_or_else(|| {
                Error::data(format!("the schedule has {}, which has no true score", quoted(&name)))
                    .with_help("give a score for each item of the schedule")
            })
        };
        self.items().map(score).collect::<Result<_>>().map(Scores::Given)
    }

    pub(crate) fn label(&self) -> &str {
        &self.0.label
    }

    /// Visits the lower partners of `item`, each so many `times` as often as they met.
    pub(super) fn partners(&self, item: usize, times: f64, stream: &mut Stream, mut visit: impl FnMut(usize)) {
        let start = self.0.pairs.partition_point(|pair| (pair.0 as usize) < item);
        for &(_, other, met) in self.0.pairs[start..].iter().take_while(|pair| pair.0 as usize == item) {
            (0..stream.rounded(times * met)).for_each(|_| visit(other as usize));
        }
    }
}
