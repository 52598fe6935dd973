//! Named items and the comparisons between them.

mod construct;
mod contests;
mod covariates;
pub(crate) mod date;
#[cfg(feature = "files")]
mod example;
mod labels;
mod lineups;
mod names;
mod records;
mod rows;
mod source;
#[cfg(feature = "files")]
pub(crate) mod unbounded;
mod visible;

#[cfg(feature = "files")]
pub(crate) use contests::{Entrants, UNPLACED};
pub(crate) use covariates::{Effect, Term};
pub(crate) use date::{DAYS_A_YEAR, DateStyle};
pub(crate) use labels::RowLabels;
pub(crate) use lineups::Lineups;
#[cfg(feature = "files")]
pub(crate) use lineups::PLUS;
pub(crate) use names::{Names, normalize_name};
pub(crate) use records::Record;
pub(crate) use rows::{Contest, Covariate, Rows, sign};
pub(crate) use source::{Account, Skip, Skipped, Source};
pub use source::{Notice, Outcome};
pub(crate) use visible::for_terminal;
pub(crate) use visible::quoted;
#[cfg(feature = "files")]
pub(crate) use {construct::check_item_count, names::canonical_integer};

/// A checked list of pairwise comparisons, ready to be ranked.
///
/// ```
/// let games = skewrank::Comparisons::from_margins([("Ada", "Bo", 2.0), ("Bo", "Cy", -1.0)])?;
/// assert_eq!((games.len(), games.items()), (2, 3));
/// # Ok::<(), skewrank::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparisons {
    pub(crate) names: Names,
    pub(crate) rows: Rows,
    pub(crate) source: Source,
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only files have groups"))]
    pub(crate) groups: Option<Groups>,
}

/// A division of the rows into sets that are ranked apart.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only files have groups"))]
pub(crate) struct Groups {
    pub names: Vec<String>,
    pub of_row: Vec<u32>,
}

impl Comparisons {
    /// The number of comparisons, without the rows that were skipped.
    pub fn len(&self) -> usize {
        self.rows.comparisons()
    }

    /// Whether there are no comparisons.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of items.
    pub fn items(&self) -> usize {
        self.rows.items
    }

    /// Whether the outcomes are margins, or wins and losses.
    pub fn outcome(&self) -> Outcome {
        self.source.outcome
    }

    /// What was skipped or assumed on the way in.
    pub fn notices(&self) -> &[Notice] {
        self.source.notices()
    }

    /// Adds a [`Notice::Assumed`].
    #[doc(hidden)]
    pub fn assume(&mut self, assumption: &str) {
        self.source.assume(assumption);
    }

    /// One for each of the [`notices`](Self::notices).
    #[doc(hidden)]
    pub fn notice_messages(&self) -> impl Iterator<Item = crate::diagnostics::Message> {
        self.source.messages()
    }

    /// How the columns were read, one sentence for each distinct way.
    #[doc(hidden)]
    pub fn reading_messages(&self) -> impl Iterator<Item = crate::diagnostics::Message> {
        self.source.reading_messages()
    }

    /// Each comparison as (first item, second item, margin, weight). A win is the margin 1, a draw 0 and a loss -1.
    /// A side of several players is their names with `+`, or the input's own sign, between them.
    pub fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = (std::borrow::Cow<'_, str>, std::borrow::Cow<'_, str>, f64, f64)> {
        let Self { names, rows, source, .. } = self;
        (0..rows.len()).map(|row| {
            let [first, second] = rows.sides(row).map(|side| names.of_side(side, source.team_separator.as_deref()));
            (first, second, rows.margin[row], rows.weight_of(row))
        })
    }
}
