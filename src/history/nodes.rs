//! The unknowns of a history: a node for each item in each period in which it played.

use rayon::prelude::*;

use super::periods::Periods;
use crate::comparisons::{Names, Rows};
use crate::parallel::SharedJoin;
use crate::solver::laplacian::Paths;

/// Nodes are never closer in time than this share of the whole span, which bounds the stiffness of a walk.
const LEAST_GAP: f64 = 1e-6;

/// Items are in the order of their names, so that neither sums nor samples depend on the order of the rows.
pub(super) struct Nodes {
    /// Each path's item.
    pub items: Vec<u32>,
    pub paths: Paths,
    /// For each of the paths' periods, its component and its place among the calendar's.
    pub periods: Vec<(u32, u32)>,
    /// The day of each node's last comparison.
    pub played: Vec<f64>,
}

impl Nodes {
    /// Also returns each row's first nodes and second nodes. `component` and `centres` go by item.
    pub fn new(
        names: &Names,
        (rows, days): (&Rows, &[f64]),
        calendar: &Periods,
        component: &[u32],
        centres: &[f64],
    ) -> (Self, [Vec<u32>; 2]) {
        let of_row = |row: usize| (component[rows.first[row] as usize], calendar.of(days[row]));
        let mut periods: Vec<_> = (0..rows.len()).into_par_iter().shared_join().map(of_row).collect();
        periods.par_sort_unstable();
        periods.dedup();
        periods.shrink_to_fit();
        let mut by_name: Vec<u32> = (0..rows.items as u32).collect();
        by_name.par_sort_by_cached_key(|&item| names.get(item));
        let mut place = vec![0; rows.items];
        by_name.iter().zip(0..).for_each(|(&item, at)| place[item as usize] = at);

        // Both ends of every row, as (item's place, period, row, side), so that sorting gathers each node's.
        let ends_of = |row: usize| {
            let period = periods.partition_point(|&period| period < of_row(row)) as u32;
            [(rows.first[row], 0), (rows.second[row], 1)]
                .map(|(item, side)| (place[item as usize], period, row as u32, side))
        };
        let mut ends: Vec<[(u32, u32, u32, u8); 2]> =
            (0..rows.len()).into_par_iter().shared_join().map(ends_of).collect();
        let ends = ends.as_flattened_mut();
        ends.par_sort_unstable_by_key(|&(place, period, ..)| u64::from(place) << 32 | u64::from(period));

        let dates = periods.iter().map(|&(_, period)| calendar.middle(period)).collect();
        let paths = Paths { dates, ..Paths::default() };
        let mut nodes = Self { items: Vec::new(), paths, periods, played: Vec::new() };
        let mut of_rows = [vec![0; rows.len()], vec![0; rows.len()]];
        for (same, node) in ends.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).zip(0..) {
            same.iter().for_each(|&(.., row, side)| of_rows[usize::from(side)][row as usize] = node);
            nodes.played.push(same.iter().map(|&(.., row, _)| days[row as usize]).fold(f64::NEG_INFINITY, f64::max));
            let item = by_name[same[0].0 as usize];
            nodes.add(item, same[0].1, centres[item as usize], LEAST_GAP * calendar.span());
        }
        nodes.paths.starts.push(nodes.len());
        (nodes, of_rows)
    }

    fn add(&mut self, item: u32, period: u32, centre: f64, least_gap: f64) {
        let paths = &mut self.paths;
        if let Some(&before) = paths.period.last().filter(|_| self.items.last() == Some(&item)) {
            let gap = paths.dates[period as usize] - paths.dates[before as usize];
            paths.closeness.push(1.0 / gap.max(least_gap));
        } else {
            self.items.push(item);
            paths.starts.push(paths.period.len());
            paths.centres.push(centre);
            paths.closeness.push(0.0);
        }
        paths.period.push(period);
    }

    pub fn len(&self) -> usize {
        self.paths.period.len()
    }

    /// A node's component, and its place among the calendar's periods.
    pub fn period_of(&self, node: usize) -> (u32, u32) {
        self.periods[self.paths.period[node] as usize]
    }
}
