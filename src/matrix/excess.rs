//! Weights that are nearly all 1, as where a few pairs met twice. A product then need not read one for every entry.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::pattern::{Pattern, Tile};
use super::traversal::LINE;

/// The few must be at most this share of the entries, since each is visited twice.
const MOST_SHARE: f64 = 0.05;

/// Below this many entries all weights stay in cache.
const FEWEST_ENTRIES: usize = 1 << 16;

/// By tile, the entries that weigh more than 1.
pub(crate) struct Excess(Vec<Heavier>);

#[derive(Clone, Default)]
pub(super) struct Heavier {
    pub index: Vec<u32>,
    /// Each one's weight less 1.
    pub excess: Vec<f64>,
}

impl Excess {
    /// There is none if many weights are not 1, or if one is less: 1 + (w - 1) could then lose it.
    pub(super) fn new(pattern: &Pattern, weight: &[f64]) -> Option<Self> {
        if weight.len() < FEWEST_ENTRIES {
            return None;
        }
        let most = (MOST_SHARE * weight.len() as f64) as usize;
        let found = AtomicUsize::new(0);
        let of_tile = |tile: &Tile| {
            let mut heavier = Heavier::default();
            if found.load(Relaxed) <= most {
                heavier = Heavier::of(tile, &weight[tile.entries.clone()]);
                let is_usable = heavier.excess.iter().all(|&excess| excess > 0.0);
                found.fetch_add(if is_usable { heavier.index.len() } else { most + 1 }, Relaxed);
            }
            (tile.number, heavier)
        };
        let parts = pattern.map_tiles(of_tile);
        if found.into_inner() > most {
            return None;
        }
        let mut by_tile = vec![Heavier::default(); pattern.tiles().count()];
        parts.into_iter().for_each(|(number, heavier)| by_tile[number] = heavier);
        Some(Self(by_tile))
    }

    pub(super) fn in_tile(&self, tile: &Tile) -> &Heavier {
        &self.0[tile.number]
    }
}

impl Heavier {
    fn of(tile: &Tile, weight: &[f64]) -> Self {
        let has_others =
            |(_, weights): &(&[u32], &[f64])| weights.iter().fold(false, |any, &weight| any | (weight != 1.0));
        let lines = tile.index.chunks(LINE).zip(weight.chunks(LINE)).filter(has_others);
        let others = lines.flat_map(|(index, weights)| index.iter().zip(weights)).filter(|(_, weight)| **weight != 1.0);
        let (index, excess) = others.map(|(&index, weight)| (index, weight - 1.0)).unzip();
        Self { index, excess }
    }
}
