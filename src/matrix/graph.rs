//! A matrix laid out for repeated products, with each item's sums.

use super::{Entries, Pattern, RowStatistics, Tile, kernel};
use crate::parallel::{Communicator, pages};

/// Each pair, or each comparison, once: as its higher item sees it, in the order of `pattern`.
pub(crate) struct Graph {
    pub pattern: Pattern,
    pub margin: Vec<f64>,
    /// Absent if every weight is 1.
    pub weight: Option<Vec<f64>>,
    /// 1 where the row's item was at home, -1 where the column's was, and 0 on neutral ground.
    pub side: Option<Vec<f64>>,
    /// For the items that this process owns.
    pub totals: Vec<Totals>,
    pub statistics: RowStatistics,
}

/// Sums over the entries of one item.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Totals {
    /// The row sum of abs(H), which is D.
    pub absolute: f64,
    /// The sum of w.
    pub weight: f64,
    /// The sum of w y.
    pub net: f64,
    /// The sum of w y^2.
    pub squares: f64,
}

/// A [`Graph`] that still lacks its totals.
pub(crate) struct Tiled(Graph);

impl Tiled {
    pub fn new(Entries { starts, columns, mut margin, mut weight, mut side, statistics }: Entries) -> Self {
        let values =
            [Some(&mut margin), weight.as_mut(), side.as_mut()].into_iter().flatten().map(|array| &mut array[..]);
        let pattern = Pattern::new(&starts, columns, values.collect());
        Self(Graph { pattern, margin, weight, side, totals: Vec::new(), statistics })
    }

    pub fn add_up(self, comm: &dyn Communicator) -> Graph {
        Graph { totals: self.0.totals_with(&self.0.margin, comm), ..self.0 }
    }
}

impl Graph {
    pub fn new(entries: impl Into<Entries>, comm: &dyn Communicator) -> Self {
        Tiled::new(entries.into()).add_up(comm)
    }

    /// The number of items in all processes.
    pub fn items(&self) -> usize {
        self.pattern.items()
    }

    /// The number of items that this process owns.
    pub fn len(&self) -> usize {
        self.totals.len()
    }

    pub fn weight_of(&self, entry: usize) -> f64 {
        self.weight.as_ref().map_or(1.0, |weight| weight[entry])
    }

    /// Absent if every weight is 1.
    pub fn weights_in(&self, tile: &Tile) -> Option<&[f64]> {
        self.weight.as_ref().map(|weight| &weight[tile.entries.clone()])
    }

    /// The totals that these margins, one an entry, would give.
    pub fn totals_with(&self, margin: &[f64], comm: &dyn Communicator) -> Vec<Totals> {
        let mut totals = pages::zeroed(self.items());
        self.pattern.sweep(&mut totals, |tile, endpoints| {
            kernel::add_totals(tile, &margin[tile.entries.clone()], self.weights_in(tile), endpoints);
        });
        bytemuck::cast_vec(comm.reduce_scatter(totals))
    }

    /// The sum of w (x_a - x_b)^2.
    pub fn squared_gaps(&self, comm: &dyn Communicator, x: &[f64]) -> f64 {
        let x = &*comm.gather(x);
        let parts = self.pattern.map_tiles(|tile| kernel::squared_gaps(tile, self.weights_in(tile), x));
        comm.total([parts.iter().sum()])[0]
    }

    /// Counts upsets. The graph must hold one entry a pair.
    pub fn upsets(&self, comm: &dyn Communicator, scores: &[f64]) -> Upsets {
        let scores = &*comm.gather(scores);
        let counts = self.pattern.map_tiles(|tile| {
            let (high, low) = (&scores[tile.rows.clone()], &scores[tile.columns.clone()]);
            let pairs = tile.places().zip(&self.margin[tile.entries.clone()]);
            pairs.fold([0, 0], |[decided, upset], ((row, column), &margin)| {
                let (won, lost, a, b) = (margin > 0.0, margin < 0.0, high[row], low[column]);
                [decided + u64::from(won | lost), upset + u64::from(won & (a <= b) | lost & (b <= a))]
            })
        });
        let [decided, upset] = comm.sum_over(counts.len(), |tile| counts[tile].map(|count| count as f64));
        Upsets { decided, upset }
    }
}

/// How many pairs have a winner, and in how many the scores do not put it ahead.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Upsets {
    pub decided: f64,
    pub upset: f64,
}

impl Upsets {
    pub fn rate(self) -> Option<f64> {
        (self.decided > 0.0).then(|| self.upset / self.decided)
    }
}
