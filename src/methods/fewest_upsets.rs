//! Local search for the Kemeny order: move one item to its best place, and repeat.
//!
//! Places are real numbers, so a move touches only the item's own opponents and costs one small sort.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::likelihood::bradley_terry;
use super::method::Method;
use super::problem::Problem;
use super::solution::Solution;
use super::spec::{Reads, Spec, Units};
use crate::Result;
use crate::diagnostics::Setting;
use crate::matrix::Opponents;
use crate::parallel::CounterRng;
use crate::solver::{Convergence, StopReason};

pub(super) const SPEC: Spec = Spec {
    reads: Reads::SignsAndH,
    units: Units::ItemsBelow,
    offers: &[Setting::HalfLife, Setting::Prior],
    compared_by_default: true,
    solve: fit,
};

/// Wandering ends when this many sweeps together remove under half a percent of the upsets.
const PLATEAU_SWEEPS: usize = 8;

/// Reorders the Bradley-Terry fit. A score is the number of items placed below.
fn fit(problem: &Problem) -> Result<Solution> {
    let start = bradley_terry::fit(problem)?;
    let met = &Opponents::new(problem.h.expect("the method reads H"));
    let items = start.scores.len();
    let mut by_strength: Vec<usize> = (0..items).collect();
    by_strength.sort_by(|&a, &b| start.scores[b].total_cmp(&start.scores[a]));
    let mut search = Search { met, place: vec![0.0; items], opponents: Vec::new() };
    search.place_in_order(&by_strength);

    // Moves that cost nothing carry the search across plateaus.
    let mut history = vec![search.upsets()];
    while history.len() <= PLATEAU_SWEEPS
        || 200 * history[history.len() - 1] < 199 * history[history.len() - 1 - PLATEAU_SWEEPS]
    {
        problem.options.progress.report("reordering", None)?;
        let draws = CounterRng::new(problem.options.seed).fork(history.len() as u64);
        let gain: i64 = by_strength.iter().map(|&item| search.relocate(item, Some(draws.fork(item as u64)))).sum();
        history.push(history[history.len() - 1] - gain);
        search.respace();
    }
    search.follow(&by_strength);
    let mut unsettled = vec![true; items];
    while unsettled.contains(&true) {
        problem.options.progress.report("reordering", None)?;
        for &item in &by_strength {
            if std::mem::take(&mut unsettled[item]) && search.relocate(item, None) > 0 {
                met.of(item).for_each(|(other, _)| unsettled[other] = true);
            }
        }
        search.respace();
    }
    let scores = search.place.iter().map(|place| (items - 1) as f64 - place).collect();
    let stop = if start.report.converged { StopReason::Converged } else { StopReason::OutOfProducts };
    let residual = if start.report.converged { 0.0 } else { start.report.residual };
    Ok(Solution::new(Method::FewestUpsets, items, scores, Convergence::new(stop, residual, start.report.products)))
}

struct Search<'a> {
    met: &'a Opponents,
    /// Lower is better.
    place: Vec<f64>,
    /// An item's opponents: their places, and 1 where it won or -1 where it lost.
    opponents: Vec<(f64, i64)>,
}

impl Search<'_> {
    fn place_in_order(&mut self, order: &[usize]) {
        order.iter().enumerate().for_each(|(place, &item)| self.place[item] = place as f64);
    }

    /// Back to whole numbers, before repeated halving uses up the digits.
    fn respace(&mut self) {
        let mut order: Vec<usize> = (0..self.place.len()).collect();
        order.sort_by(|&a, &b| self.place[a].total_cmp(&self.place[b]));
        self.place_in_order(&order);
    }

    fn beaten_by(&self, item: usize) -> impl Iterator<Item = usize> {
        self.met.of(item).filter(|&(_, margin)| margin > 0.0).map(|(other, _)| other)
    }

    fn upsets(&self) -> i64 {
        let of_item = |item: usize| self.beaten_by(item).filter(|&other| self.place[other] < self.place[item]).count();
        (0..self.place.len()).map(of_item).sum::<usize>() as i64
    }

    /// Moves `item` to a best gap between its opponents, and returns the upsets saved.
    /// With `draws` it takes a random one of the best; without, it moves only for a gain.
    fn relocate(&mut self, item: usize, draws: Option<CounterRng>) -> i64 {
        let Self { met, place, opponents } = self;
        opponents.clear();
        let decided = met.of(item).filter(|&(_, margin)| margin != 0.0);
        opponents.extend(decided.map(|(other, margin)| (place[other], if margin > 0.0 { 1 } else { -1 })));
        opponents.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

        // Costs are counted from the top place: dropping below a beaten opponent adds an upset.
        let here: i64 = opponents.iter().take_while(|&&(at, _)| at < place[item]).map(|&(_, won)| won).sum();
        let (mut cost, mut best) = (0, None);
        for gap in 0..=opponents.len() {
            let low =
                if gap == 0 { opponents.first().map_or(0.0, |first| first.0) - 2.0 } else { opponents[gap - 1].0 };
            let high = opponents.get(gap).map_or(low + 2.0, |next| next.0);
            if best.is_none_or(|(least, _, _)| cost <= least) {
                let share = draws.map_or(0.5, |draws| 0.05 + 0.9 * draws.uniform(2 * gap as u64));
                let at = low + share * (high - low);
                let preference = draws.map_or((at - place[item]).abs(), |draws| draws.uniform(2 * gap as u64 + 1));
                if low < at && at < high && best.is_none_or(|(least, liked, _)| (cost, preference) < (least, liked)) {
                    best = Some((cost, preference, at));
                }
            }
            cost += opponents.get(gap).map_or(0, |&(_, won)| won);
        }
        match best {
            Some((cost, _, at)) if cost < here || (cost == here && draws.is_some()) => {
                place[item] = at;
                here - cost
            }
            _ => 0,
        }
    }

    /// Keeps every result that the order respects, and otherwise follows `by_strength`.
    /// Wandering leaves loosely tied items anywhere; this puts them where they are likeliest.
    fn follow(&mut self, by_strength: &[usize]) {
        let items = self.place.len();
        let below = |item: usize| {
            self.beaten_by(item).filter({
                let place = &self.place;
                move |&other| place[other] > place[item]
            })
        };
        let (mut waiting, mut strength_rank) = (vec![0usize; items], vec![0; items]);
        by_strength.iter().enumerate().for_each(|(rank, &item)| strength_rank[item] = rank);
        (0..items).flat_map(below).for_each(|other| waiting[other] += 1);
        let mut ready: BinaryHeap<_> =
            (0..items).filter(|&item| waiting[item] == 0).map(|item| Reverse(strength_rank[item])).collect();
        let mut order = Vec::with_capacity(items);
        while let Some(Reverse(rank)) = ready.pop() {
            order.push(by_strength[rank]);
            for other in below(by_strength[rank]) {
                waiting[other] -= 1;
                ready.extend((waiting[other] == 0).then_some(Reverse(strength_rank[other])));
            }
        }
        self.place_in_order(&order);
    }
}
