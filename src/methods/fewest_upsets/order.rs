//! An order of items in which one can move at the cost of its own results.
//!
//! Places are whole numbers with room between them, so a move shifts nobody else. Items are numbered by strength,
//! which is also the order in which the search visits them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::matrix::{Graph, sort_distinct};
use crate::parallel::SharedJoin;
use crate::parallel::{CounterRng, pages};

/// Places lie strictly between these. Twice a place fits in an `i32`.
const TOP: i32 = -(1 << 30);
const BOTTOM: i32 = (1 << 30) - 1;

/// The items whose moves are looked for side by side. In a large sparse graph few of them have met.
const BLOCK: usize = 768;

/// The fewest items worth a task.
const TASK_ITEMS: usize = 32;

pub(super) struct Order {
    starts: Vec<usize>,
    /// For each item, its decided pairs: twice the opponent, plus 1 if the item won.
    results: Vec<u32>,
    /// Lower is better.
    place: Vec<i32>,
    /// Whether an item has an opponent before it in its block, and so must wait for that one's move.
    must_wait: Vec<bool>,
}

/// A new place, and the upsets that it saves.
#[derive(Clone, Copy)]
struct Move {
    place: i32,
    gain: usize,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// One item's results, with each opponent's place in its stead.
    met: Vec<i32>,
    /// The upsets in each gap between those opponents, less those at the top.
    costs: Vec<i32>,
}

impl Order {
    /// Starts in the order `by_strength`, which also gives the items their numbers here.
    pub fn new(h: &Graph, by_strength: &[u32]) -> Self {
        let items = by_strength.len();
        let mut number = vec![0; items];
        by_strength.iter().zip(0u32..).for_each(|(&item, new)| number[item as usize] = new);
        let decided = || h.pattern.pairs().filter(|&(_, _, entry)| h.margin[entry] != 0.0);
        // Counted and filled under the old numbers, whose tiles are in cache.
        let mut cursors = vec![0; items];
        decided().for_each(|(a, b, _)| [a, b].into_iter().for_each(|item| cursors[item] += 1));
        let mut starts = vec![0];
        for &item in by_strength {
            let start = starts[starts.len() - 1];
            starts.push(start + std::mem::replace(&mut cursors[item as usize], start));
        }
        let mut results = pages::zeroed(starts[items]);
        decided().for_each(|(a, b, entry)| {
            let a_won = h.margin[entry] > 0.0;
            for (item, opponent, won) in [(a, b, a_won), (b, a, !a_won)] {
                results[cursors[item]] = number[opponent] << 1 | u32::from(won);
                cursors[item] += 1;
            }
        });
        let mut order = Self { starts, results, place: vec![0; items], must_wait: Vec::new() };
        let must_wait = |item: usize| order.opponents(item).any(|other| (item / BLOCK * BLOCK..item).contains(&other));
        order.must_wait = (0..items).into_par_iter().with_min_len(BLOCK).shared_join().map(must_wait).collect();
        order.place_evenly(&(0..items).collect::<Vec<_>>());
        order
    }

    fn results_of(&self, item: usize) -> &[u32] {
        &self.results[self.starts[item]..self.starts[item + 1]]
    }

    pub fn opponents(&self, item: usize) -> impl Iterator<Item = usize> {
        self.results_of(item).iter().map(|&result| result as usize >> 1)
    }

    fn beaten_by(&self, item: usize) -> impl Iterator<Item = usize> {
        self.results_of(item).iter().filter(|&result| result & 1 == 1).map(|&result| result as usize >> 1)
    }

    pub fn upsets(&self) -> usize {
        let of_item = |item: usize| self.beaten_by(item).filter(|&other| self.place[other] < self.place[item]).count();
        (0..self.place.len()).into_par_iter().with_min_len(1 << 12).shared_join().map(of_item).sum()
    }

    pub fn best_first(&self) -> Vec<usize> {
        let key = |(item, &place): (usize, &i32)| i64::from(place) << 32 | item as i64;
        let mut keys: Vec<i64> = self.place.iter().enumerate().map(key).collect();
        keys.par_sort_unstable();
        keys.into_iter().map(|key| key as u32 as usize).collect()
    }

    /// Makes room again, before repeated moves into one gap use it up.
    pub fn respace(&mut self) {
        self.place_evenly(&self.best_first());
    }

    fn place_evenly(&mut self, best_first: &[usize]) {
        let spacing = ((i64::from(BOTTOM) - i64::from(TOP)) / (best_first.len() as i64 + 1)).max(1);
        for (&item, above) in best_first.iter().zip(1..) {
            self.place[item] = (i64::from(TOP) + above * spacing) as i32;
        }
    }

    /// Moves each item in turn to any of its best gaps, and returns the upsets saved.
    /// The result is that of one thread: a move is found early only if none before it in its block can change it.
    pub fn wander(&mut self, draws: CounterRng) -> usize {
        let items = self.place.len();
        let mut scratch = Scratch::default();
        let mut gain = 0;
        for block in (0..items).step_by(BLOCK).map(|start| start..items.min(start + BLOCK)) {
            let bits = |item: usize| Some(draws.bits(item as u64));
            let find_early = |scratch: &mut Scratch, item: usize| {
                (!self.must_wait[item]).then(|| self.best_move(item, bits(item), scratch))
            };
            let tasks = block.clone().into_par_iter().with_min_len(TASK_ITEMS).shared_join();
            let early: Vec<_> = tasks.map_init(Scratch::default, find_early).collect();
            for (item, early) in block.zip(early) {
                let found = early.unwrap_or_else(|| self.best_move(item, bits(item), &mut scratch));
                gain += self.make(item, found);
            }
        }
        gain
    }

    /// Moves `item` to the nearest of its best gaps if that saves upsets, and returns how many.
    pub fn improve(&mut self, item: usize, scratch: &mut Scratch) -> usize {
        self.make(item, self.best_move(item, None, scratch))
    }

    fn make(&mut self, item: usize, found: Option<Move>) -> usize {
        let Some(Move { place, gain }) = found else { return 0 };
        self.place[item] = place;
        gain
    }

    /// A move to a best gap between the item's opponents.
    /// With random `bits` it takes any of the best; without, it moves only for a gain, and to the nearest.
    fn best_move(&self, item: usize, bits: Option<u64>, Scratch { met, costs }: &mut Scratch) -> Option<Move> {
        let place = &self.place[..];
        met.clear();
        let results = self.results_of(item);
        met.extend(results.iter().map(|&result| place[result as usize >> 1] << 1 | (result & 1) as i32));
        sort_distinct(met);

        // Dropping below a beaten opponent adds an upset, and dropping below a better one takes one away.
        let mut cost = 0;
        let after = |key: &i32| {
            cost += 2 * (key & 1) - 1;
            cost
        };
        costs.clear();
        costs.push(0);
        costs.extend(met.iter().map(after));
        let own_gap = met.iter().filter(|&&key| key >> 1 < place[item]).count();
        let least = costs.iter().copied().fold(0, i32::min);
        let gain = (costs[own_gap] - least) as usize;
        let mut best = (0..costs.len()).filter(|&gap| costs[gap] == least);
        let (gap, share) = match bits {
            Some(bits) => {
                let ties = costs.iter().filter(|&&cost| cost == least).count() as u64;
                (best.nth((((bits >> 32) * ties) >> 32) as usize), i64::from(bits as u16))
            }
            None if gain > 0 => (best.min_by_key(|gap| gap.abs_diff(own_gap)), 1 << 15),
            None => return None,
        };
        let gap = gap.expect("some gap has the least cost");

        // Past the last opponent, there is no reason to go further than the next item.
        let reach = i64::from(BOTTOM) * 4 / (place.len() as i64 + 1);
        let opponent = |k: usize| met.get(k).map(|&key| i64::from(key >> 1));
        let (low, high) = match (opponent(gap.wrapping_sub(1)), opponent(gap)) {
            (Some(low), Some(high)) => (low, high),
            (Some(low), None) => (low, (low + reach).min(BOTTOM.into())),
            (None, Some(high)) => ((high - reach).max(TOP.into()), high),
            (None, None) => return None,
        };
        let between = low + 1 + (((high - low - 1) * share) >> 16);
        (high - low >= 2).then_some(Move { place: between as i32, gain })
    }

    /// Keeps every result that the order respects, and otherwise follows strength.
    /// Wandering leaves loosely tied items anywhere; this puts them where they are likeliest.
    pub fn follow_strength(&mut self) {
        let items = self.place.len();
        let place = &self.place;
        let below = |item: usize| self.beaten_by(item).filter(move |&other| place[other] > place[item]);
        let mut waiting = vec![0u32; items];
        (0..items).flat_map(below).for_each(|other| waiting[other] += 1);
        let mut ready: BinaryHeap<_> = (0..items).filter(|&item| waiting[item] == 0).map(Reverse).collect();
        let mut best_first = Vec::with_capacity(items);
        while let Some(Reverse(item)) = ready.pop() {
            best_first.push(item);
            for other in below(item) {
                waiting[other] -= 1;
                ready.extend((waiting[other] == 0).then_some(Reverse(other)));
            }
        }
        self.place_evenly(&best_first);
    }
}
