//! A rescue for the robust fit. As the noise narrows, an item in the wrong place sees all its comparisons
//! as outliers and no gradient leads it back. Its good comparisons still agree on where it belongs.

use rayon::prelude::*;

use super::mixture::Mixture;
use super::newton::Newton;
use crate::matrix::Tile;

/// The most places tried for one item.
const CANDIDATES: usize = 48;

/// Moves items that few comparisons support to a likelier place. Returns whether any moved.
pub(super) fn lost_items(newton: &mut Newton, mixture: Mixture) -> bool {
    let (graph, scores, home) = (newton.graph, &newton.scores, newton.home);
    let is_lost = |i: usize| newton.item_terms[i].curvature < 0.4 * mixture.good * graph.totals[i].weight;
    let lost: Vec<bool> = (0..graph.len()).map(is_lost).collect();
    if !lost.contains(&true) {
        return false;
    }
    // Each comparison of a lost item, as the score that it implies and its weight.
    let mut implied: Vec<Vec<(f64, f64)>> = vec![Vec::new(); graph.len()];
    let of_tile = |tile: &Tile| {
        let mut found = Vec::new();
        for (a, b, entry) in tile.pairs().filter(|&(a, b, _)| lost[a] | lost[b]) {
            let gap = graph.margin[entry] - graph.side.as_ref().map_or(0.0, |side| home * side[entry]);
            let endpoints = [(a, scores[b] + gap), (b, scores[a] - gap)].into_iter().filter(|&(item, _)| lost[item]);
            found.extend(endpoints.map(|(item, score)| (item, (score, graph.weight_of(entry)))));
        }
        found
    };
    graph.pattern.map_tiles(of_tile).into_iter().flatten().for_each(|(item, hint)| implied[item].push(hint));
    let variance = scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64;
    let better_place = |(item, implied): (usize, &mut Vec<(f64, f64)>)| {
        implied.sort_by(|a, b| a.0.total_cmp(&b.0));
        let likelihood = |score: f64| {
            let support: f64 = implied.iter().map(|&(at, weight)| weight * mixture.odds(at - score).ln_1p()).sum();
            support - 0.5 * score * score / variance
        };
        let candidates = implied.iter().step_by(implied.len().div_ceil(CANDIDATES).max(1));
        let (best, place) = candidates.map(|&(at, _)| (likelihood(at), at)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (best > likelihood(scores[item]) + 1.0).then_some((item, place))
    };
    let moves: Vec<_> = implied.par_iter_mut().enumerate().filter_map(better_place).collect();
    moves.iter().for_each(|&(item, place)| newton.scores[item] = place);
    newton.problem.comm.centre(&mut newton.scores);
    !moves.is_empty()
}
