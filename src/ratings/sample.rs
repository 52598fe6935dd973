//! The games that the parameters are learned on: all of them or, in a long log, those among a random set of items.
//!
//! Leaving out items keeps whole careers, which the first or the last games of a log would not.

use super::batch::{Batch, Career, Log};
use super::seen::Fingerprinter;
use crate::parallel::CounterRng;
use crate::solver::laplacian::Anchor;

/// Learning k parameters from N games adds about k / 2N to the log loss, which is under 0.0001 from this many.
pub(super) const MOST_GAMES: usize = 200_000;

/// Fewer items than this would tell too little about newcomers and about the spread of skill, so games are left out
/// instead.
const FEWEST_ITEMS: usize = 2000;

/// Its items have ids of their own.
pub(super) struct Sample {
    pub batches: Vec<Batch>,
    pub items: usize,
    pub anchors: Vec<Anchor>,
}

impl Sample {
    /// The choice rests on names and dates alone, so neither the results nor the order of the rows change it.
    pub fn new(log: Log, names: &Fingerprinter, anchors: &[Anchor], most_games: usize) -> Self {
        let rows = log.rows;
        let share = (most_games as f64 / rows.len() as f64).min(1.0);
        // Hardly a game between teams has all of its players in a random set.
        let least_share = if rows.lineups.is_some() { 1.0 } else { FEWEST_ITEMS as f64 / rows.items as f64 };
        let item_share = share.sqrt().max(least_share).min(1.0);
        let row_share = share / (item_share * item_share);
        let rng = CounterRng::new(0);
        let mut is_chosen: Vec<bool> = names.of_items().iter().map(|&name| rng.uniform(name) < item_share).collect();
        anchors.iter().for_each(|anchor| is_chosen[anchor.item] = true);

        let mut careers = vec![Career::UNPLAYED; rows.items];
        let mut batches = vec![Batch::default()];
        for run in log.runs() {
            let batch = batches.last_mut().expect("there is always one");
            for row in run.clone() {
                let is_among_chosen = rows.players(row).all(|(item, _)| is_chosen[item as usize]);
                if is_among_chosen && (row_share >= 1.0 || rng.uniform(names.of_fixture(log, row)) < row_share) {
                    log.push(batch, row, &mut careers);
                } else {
                    // Experience comes from all games.
                    rows.players(row).for_each(|(item, _)| careers[item as usize].games += rows.weight_of(row));
                }
            }
            if batch.games.len() >= run.len() {
                batches.push(Batch::default());
            }
        }
        Self::renumbered(batches, rows.items, anchors)
    }

    fn renumbered(mut batches: Vec<Batch>, all_items: usize, anchors: &[Anchor]) -> Self {
        let mut ids = vec![None; all_items];
        let mut items = 0;
        for visit in batches.iter_mut().flat_map(|batch| &mut batch.visits) {
            visit.item = *ids[visit.item as usize].get_or_insert_with(|| {
                items += 1;
                items as u32 - 1
            });
        }
        let renumber = |anchor: &Anchor| Some(Anchor { item: ids[anchor.item]? as usize, ..*anchor });
        Self { batches, items, anchors: anchors.iter().filter_map(renumber).collect() }
    }

    pub fn games(&self) -> impl Iterator<Item = &super::batch::Game> {
        self.batches.iter().flat_map(|batch| &batch.games)
    }
}
