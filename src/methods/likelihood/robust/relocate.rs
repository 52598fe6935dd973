//! A rescue for the robust fit. As the noise narrows, an item in the wrong place sees all its comparisons
//! as outliers and no gradient leads it back. Its good comparisons still agree on where it belongs.

use rayon::prelude::*;

use crate::matrix::Tile;
use crate::methods::Problem;
use crate::methods::likelihood::mixture::Mixture;
use crate::methods::likelihood::objective::Objective;
use crate::parallel::vector;

/// An item is lost if its share of good comparisons is below this share of the usual one.
const LOST_BELOW: f64 = 0.4;

/// The most places tried for one item.
const CANDIDATES: usize = 48;

/// The log-likelihood that a move must gain.
const LEAST_GAIN: f64 = 1.0;

/// The prior can pull a moved item back for ever. So an item moves only this often until the noise has narrowed
/// by that factor.
const MOST_MOVES: u8 = 4;
const NARROWER: f64 = 0.9;

/// How often each of this process's items has moved since the noise was last this wide.
#[derive(Default)]
pub(super) struct Moves {
    counts: Vec<u8>,
    noise: f64,
}

/// The score that one comparison implies for a lost item.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Hint {
    item: u64,
    score: f64,
    weight: f64,
}

/// Moves items that few comparisons support to a likelier place.
pub(super) fn lost_items(objective: &mut Objective, mixture: Mixture, made: &mut Moves) {
    let Problem { graph, comm, .. } = objective.problem;
    if made.counts.is_empty() || mixture.noise < NARROWER * made.noise {
        *made = Moves { counts: vec![0; graph.len()], noise: mixture.noise };
    }
    let degree = &objective.terms.degree;
    let is_lost = |i: usize| degree[i] < LOST_BELOW * mixture.good * graph.totals[i].weight;
    let lost = vector::from_fn(graph.len(), |i| f64::from(is_lost(i) && made.counts[i] < MOST_MOVES));
    if comm.max(vector::largest(&lost)) == 0.0 {
        return;
    }
    let lost: Vec<bool> = comm.gather(&lost).iter().map(|&flag| flag > 0.0).collect();
    let scores = &*comm.gather(&objective.scores);
    let effects = &objective.effects;
    let of_tile = |tile: &Tile| {
        let mut hints = Vec::new();
        for (a, b, entry) in tile.pairs().filter(|&(a, b, _)| lost[a] | lost[b]) {
            let residual = graph.margin[entry] - graph.gap(scores, effects, (a, b, entry));
            let weight = graph.weight_of(entry);
            let both = [(a, scores[a] + residual), (b, scores[b] - residual)];
            let wanted = both.into_iter().filter(|&(item, _)| lost[item]);
            hints.extend(wanted.map(|(item, score)| Hint { item: item as u64, score, weight }));
        }
        hints
    };
    let own_hints = graph.pattern.map_tiles(of_tile).concat();
    let mut hints: Vec<Hint> = bytemuck::cast_slice(&comm.concatenate(bytemuck::cast_slice(&own_hints))).to_vec();
    let owned = comm.owned(graph.items());
    hints.retain(|hint| owned.contains(&(hint.item as usize)));
    hints.par_sort_by(|a, b| a.item.cmp(&b.item).then(a.score.total_cmp(&b.score)));

    let variance = comm.dot(&objective.scores, &objective.scores) / graph.items() as f64;
    let better_place = |hints: &[Hint]| {
        let item = hints[0].item as usize;
        let likelihood = |score: f64| {
            let support: f64 = hints.iter().map(|hint| hint.weight * mixture.odds(hint.score - score).ln_1p()).sum();
            support - 0.5 * score * score / variance
        };
        let candidates = hints.iter().step_by(hints.len().div_ceil(CANDIDATES));
        let (best, place) =
            candidates.map(|hint| (likelihood(hint.score), hint.score)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (best > likelihood(scores[item]) + LEAST_GAIN).then_some((item - owned.start, place))
    };
    let moves: Vec<_> = hints.par_chunk_by(|a, b| a.item == b.item).filter_map(better_place).collect();
    moves.iter().for_each(|&(item, _)| made.counts[item] += 1);
    if comm.total([moves.len() as f64]) != [0.0] {
        objective.change(|scores, _| {
            moves.iter().for_each(|&(item, place)| scores[item] = place);
            comm.centre(scores);
        });
    }
}
