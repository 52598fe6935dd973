//! Comparisons from values in memory.

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use sprs::{CsMatViewI, SpIndex};

use super::{Comparisons, Names, Outcome, Rows, Skip, Skipped, Source, normalize_name};
use crate::{Error, Result};

/// Ids are 32 bits wide, and the readers keep the top bit for themselves.
pub(crate) const MOST_ITEMS: usize = i32::MAX as usize;

/// How far two mirrored entries of a matrix may be from cancelling, relative to their size.
const ANTISYMMETRY: f64 = 1e-12;

impl Comparisons {
    /// From rows (a, b, margin): a beat b by the margin. A negative margin means that b won, and 0 is a draw.
    ///
    /// Names are trimmed and Unicode-normalized. Rows that compare an item with itself are skipped and counted.
    pub fn from_margins(rows: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, f64)>) -> Result<Self> {
        Self::from_named(Outcome::Margins, rows.into_iter().map(|(a, b, margin)| (a, b, margin, 1.0)))
    }

    /// From rows (a, b, margin, weight), where the weight says how many times the row counts.
    pub fn from_weighted_margins(
        rows: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, f64, f64)>,
    ) -> Result<Self> {
        Self::from_named(Outcome::Margins, rows)
    }

    /// From rows (winner, loser).
    pub fn from_wins(rows: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Result<Self> {
        Self::from_named(Outcome::Wins, rows.into_iter().map(|(winner, loser)| (winner, loser, 1.0, 1.0)))
    }

    /// From rows (winner, loser, count). A draw is half a win for each side.
    pub fn from_weighted_wins(rows: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, f64)>) -> Result<Self> {
        Self::from_named(Outcome::Wins, rows.into_iter().map(|(winner, loser, count)| (winner, loser, 1.0, count)))
    }

    /// From rows (a, b, margin) over the items `0..items`, which are named by their numbers.
    pub fn from_indices(items: usize, rows: impl IntoIterator<Item = (u32, u32, f64)>) -> Result<Self> {
        check_item_count(items)?;
        let mut list = List::default();
        for (a, b, margin) in rows {
            if list.admits(a == b, margin, 1.0)? {
                list.push(a, b, margin, 1.0);
            }
            if a.max(b) as usize >= items {
                return Err(list.fault(format!("item {} is not below the item count, {items}", a.max(b))));
            }
        }
        list.finish(numbered(items))
    }

    /// From an antisymmetric matrix, whose entry (a, b) is the margin by which a beat b.
    ///
    /// A stored zero is a draw. Items are named by their row numbers, from 0.
    pub fn from_matrix<I: SpIndex, P: SpIndex>(matrix: CsMatViewI<'_, f64, I, P>) -> Result<Self> {
        let (items, columns) = matrix.shape();
        if items != columns {
            return Err(Error::data(format!("the matrix is {items} x {columns}, but must be square")));
        }
        check_item_count(items)?;
        let mut rows = Rows { items, ..Rows::default() };
        for (&margin, (a, b)) in matrix.iter() {
            let (a, b) = (a.index(), b.index());
            if !margin.is_finite() {
                return Err(Error::data(format!("entry ({a}, {b}) is {margin}, but must be finite")));
            }
            let mirror = matrix.get(b, a).copied();
            let opposite = mirror.unwrap_or(0.0);
            if (margin + opposite).abs() > ANTISYMMETRY * margin.abs() {
                let entries = format!("entry ({a}, {b}) is {margin} and entry ({b}, {a}) is {opposite}");
                return Err(Error::data(format!("the matrix is not antisymmetric: {entries}"))
                    .with_help("if A holds each result once, pass A minus its transpose"));
            }
            if a < b || mirror.is_none() {
                rows.first.push(a as u32);
                rows.second.push(b as u32);
                rows.margin.push(margin);
            }
        }
        Source::default().require_rows(rows.len())?;
        Ok(Self::from_rows(rows))
    }

    /// Names the items by their ids.
    pub(crate) fn from_rows(rows: Rows) -> Self {
        Self { names: numbered(rows.items), rows, source: Source::default(), groups: None }
    }

    fn from_named(
        outcome: Outcome,
        rows: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, f64, f64)>,
    ) -> Result<Self> {
        let mut list = List::default();
        list.source.outcome = outcome;
        let mut ids: HashMap<String, u32, RandomState> = HashMap::default();
        for (a, b, margin, weight) in rows {
            let names = [a.as_ref(), b.as_ref()].map(|name| normalize_name(name, false));
            let admitted = list.admits(names[0] == names[1], margin, weight)?;
            if names.iter().any(|name| name.is_empty()) {
                return Err(list.fault("an item has no name".into()));
            }
            if admitted {
                let [a, b] = names.map(|name| {
                    let next = ids.len() as u32;
                    *ids.entry_ref(name.as_ref()).or_insert(next)
                });
                check_item_count(ids.len())?;
                list.push(a, b, margin, weight);
            }
        }
        let mut texts = vec![""; ids.len()];
        ids.iter().for_each(|(name, &id)| texts[id as usize] = name);
        list.finish(Names::from_texts(texts))
    }
}

fn numbered(items: usize) -> Names {
    Names::from_integers((0..items as i64).collect())
}

pub(crate) fn check_item_count(items: usize) -> Result<()> {
    if items > MOST_ITEMS {
        return Err(Error::data(format!("there are {items} items, and the limit is {MOST_ITEMS}")));
    }
    Ok(())
}

/// Rows being checked and collected.
#[derive(Default)]
struct List {
    rows: Rows,
    source: Source,
    skipped: Skipped,
    offered: u64,
}

impl List {
    /// Counts one more row, and says whether it is to be kept.
    fn admits(&mut self, same_item: bool, margin: f64, weight: f64) -> Result<bool> {
        self.offered += 1;
        if !margin.is_finite() {
            return Err(self.fault(format!("the margin is {margin}, but must be finite")));
        }
        if !(weight.is_finite() && weight >= 0.0) {
            return Err(self.fault(format!("the weight is {weight}, but must be finite and not negative")));
        }
        let why = match (same_item, weight == 0.0) {
            (true, _) => Skip::SelfComparison,
            (_, true) => Skip::ZeroWeight,
            _ => return Ok(true),
        };
        self.skipped.add(why, 1, || format!("row {}", self.offered));
        Ok(false)
    }

    fn fault(&self, cause: String) -> Error {
        Error::data(cause).at(format_args!("row {}", self.offered))
    }

    fn push(&mut self, a: u32, b: u32, margin: f64, weight: f64) {
        let row = self.rows.len();
        self.source.note_line(row, self.offered);
        if weight != 1.0 || self.rows.weight.is_some() {
            self.rows.weight.get_or_insert_with(|| vec![1.0; row]).push(weight);
        }
        self.rows.first.push(a);
        self.rows.second.push(b);
        self.rows.margin.push(margin);
    }

    fn finish(self, names: Names) -> Result<Comparisons> {
        let Self { mut rows, mut source, skipped, .. } = self;
        source.note_skipped(skipped);
        source.require_rows(rows.len())?;
        rows.items = names.len();
        Ok(Comparisons { names, rows, source, groups: None })
    }
}
