//! The sparse antisymmetric matrix H: building it, splitting it into components, and multiplying by it.

mod bucket;
mod build;
mod colours;
mod components;
mod cuts;
mod excess;
mod graph;
mod hermitian;
mod kernel;
mod opponents;
mod partition;
mod pattern;
mod product;
mod schedule;
mod short_sort;
mod sweep;
mod teams;
#[cfg(test)]
mod tests;
mod tiler;
mod traversal;

use std::borrow::Cow;

use rayon::prelude::*;
use sprs::CsMatI;

use crate::comparisons::{Comparisons, Rows};
use crate::parallel::SingleProcess;
use crate::parallel::cpu::with_wide_vectors;
pub(crate) use build::{Entries, Repeats, RowStatistics};
pub(crate) use colours::COLOUR_PRODUCTS;
pub(crate) use components::Forest;
pub(crate) use components::{Components, select};
pub(crate) use graph::{Graph, Tiled, Totals, Upsets};
pub(crate) use hermitian::HermitianProduct;
pub(crate) use kernel::Values;
pub(crate) use opponents::Opponents;
pub(crate) use pattern::{Pattern, Tile};
pub(crate) use product::Product;
pub(crate) use short_sort::sort_distinct;
pub(crate) use sweep::Endpoints;
pub(crate) use teams::Teams;

/// The rows that one thread checks at a time.
const CHECKED_ROWS: usize = 1 << 12;

/// A CSR matrix with 32-bit column indices.
pub type SparseMatrix = CsMatI<f64, u32, usize>;

/// H, whose entry (a, b) is the weighted mean margin of a over b. A drawn pair is a stored zero.
pub(crate) struct Matrix {
    /// The entries below the diagonal. Those above are their negatives.
    pub lower: SparseMatrix,
    /// The summed weight behind each entry; absent if all are 1.
    pub weight: Option<Vec<f64>>,
    statistics: RowStatistics,
}

impl Matrix {
    pub fn new<'a>(rows: impl Into<Cow<'a, Rows>>) -> Self {
        Self::checked(Entries::new(rows, Repeats::Merge))
    }

    /// The entries must hold each pair once.
    pub fn checked(Entries { starts, columns, margin, weight, statistics, .. }: Entries) -> Self {
        let items = starts.len() - 1;
        assert!(starts[0] == 0 && starts[items] == columns.len() && margin.len() == columns.len());
        // This is what `sprs` would check, on one thread and an entry at a time.
        let check_block = |block: usize| {
            let starts = &starts[block * CHECKED_ROWS..=items.min((block + 1) * CHECKED_ROWS)];
            assert!(are_sound_rows(starts, &columns, items), "each row is sorted, without repeats and in range");
        };
        match items.div_ceil(CHECKED_ROWS) {
            1 => check_block(0),
            blocks => (0..blocks).into_par_iter().for_each(check_block),
        }
        // SAFETY: the blocks cover all rows and entries, and each has passed the check.
        let lower = unsafe { CsMatI::new_unchecked(sprs::CSR, (items, items), starts, columns, margin) };
        Self { lower, weight, statistics }
    }

    /// Both triangles.
    fn to_whole(&self) -> SparseMatrix {
        let upper = self.lower.transpose_view().to_csr();
        let mut starts = vec![0];
        let mut columns = Vec::with_capacity(2 * upper.nnz());
        let mut values = Vec::with_capacity(2 * upper.nnz());
        for (below, above) in self.lower.outer_iterator().zip(upper.outer_iterator()) {
            columns.extend(below.indices().iter().chain(above.indices()));
            values.extend(below.data());
            values.extend(above.data().iter().map(|margin| -margin));
            starts.push(columns.len());
        }
        CsMatI::new(self.lower.shape(), starts, columns, values)
    }
}

/// Whether the columns of each of these rows ascend, and are below `items`.
fn are_sound_rows(starts: &[usize], columns: &[u32], items: usize) -> bool {
    if !starts.is_sorted() {
        return false;
    }
    let all = &columns[starts[0]..starts[starts.len() - 1]];
    let neighbours = all.iter().zip(all.get(1..).unwrap_or_default());
    let falls = with_wide_vectors(move || neighbours.filter(|(one, next)| one >= next).count());
    // Columns may fall only where a row ends.
    let mut falls_at_ends = 0;
    for row in starts.windows(2).filter(|row| row[0] < row[1]) {
        let end = row[1] - starts[0];
        if all[end - 1] as usize >= items {
            return false;
        }
        falls_at_ends += usize::from(all.get(end).is_some_and(|&next| all[end - 1] >= next));
    }
    falls == falls_at_ends
}

impl Comparisons {
    /// The antisymmetric matrix H, whose entry (a, b) is the weighted mean margin of a over b, and the name of each row.
    /// A drawn pair is a stored zero. [`top_eigenpair`](crate::top_eigenpair) solves on such a matrix.
    ///
    /// H knows only pairs, so a game between teams counts for every two opponents in it.
    ///
    /// ```
    /// let games = skewrank::Comparisons::from_margins([("Ash", "Birch", 2.0), ("Birch", "Ash", 1.0)])?;
    /// let (h, names) = games.to_matrix();
    /// assert_eq!(names, ["Ash", "Birch"]);
    /// assert_eq!((h.get(0, 1), h.get(1, 0)), (Some(&0.5), Some(&-0.5)));
    /// # Ok::<(), skewrank::Error>(())
    /// ```
    pub fn to_matrix(&self) -> (SparseMatrix, Vec<String>) {
        let names = (0..self.rows.items as u32).map(|item| self.names.get(item).into_owned());
        let rows = &self.rows;
        let opponents = |row: usize| {
            let [first, second] = rows.sides(row);
            first.iter().flat_map(move |&a| second.iter().map(move |&b| (row, [a, b])))
        };
        let of_teams = rows.lineups.as_ref().map(|_| {
            let (chosen, pairs): (Vec<usize>, Vec<[u32; 2]>) = (0..rows.len()).flat_map(opponents).unzip();
            let [first, second] = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect());
            Rows { first, second, lineups: None, ..select(rows, &chosen, rows.items, |item| item) }
        });
        (Matrix::new(of_teams.as_ref().unwrap_or(rows)).to_whole(), names.collect())
    }
}

impl From<Matrix> for Entries {
    fn from(Matrix { lower, weight, statistics }: Matrix) -> Self {
        let (starts, columns, margin) = lower.into_raw_storage();
        Self { starts, columns, margin, weight, covariates: Vec::new(), statistics }
    }
}

/// Among pairs with a non-zero mean margin, the share whose scores do not put the winner ahead.
pub(crate) fn upset_rate(rows: &Rows, scores: &[f64]) -> Option<f64> {
    Graph::new(Matrix::new(rows), &SingleProcess).upsets(&SingleProcess, scores).rate()
}
