//! The pairs that are most worth comparing next.
//!
//! A pair's gain is p (1 - p) (v + v'), where p is the chance of a win and v and v' are the variances of the two
//! log-odds: close pairs of unsure items teach the most. Each choice lowers the variances of its two items.
//! A few pairs are drawn blindly instead.

use std::collections::{BinaryHeap, HashSet};

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::Ranking;
use crate::comparisons::normalize_name;
use crate::methods::likelihood::exponential::logistic;
use crate::parallel::vector::inverse_or_zero;
use crate::ratings::LOGIT_A_PROBIT;
use crate::{Error, Outcome, Result, Units};

/// An item's partner is sought among this many neighbours in the order, on each side.
const NEIGHBOURS: usize = 32;

/// One pair in this many is drawn blindly. If only neighbours met, the next fit would take the schedule for one that knows
/// the true strengths, and choose its prior accordingly. This keeps the schedule's trend above `CLOSER_THAN_RESULTS`.
const ONE_BLIND_IN: usize = 10;

/// With nothing to go by, log-odds are taken to have this variance.
const UNKNOWN_VARIANCE: f64 = 1.0;

/// No caller can use more pairs than this at once, and a slip of the finger should not fill the memory.
const MOST_PAIRS: usize = 10_000_000;

/// A pair to compare.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suggestion {
    /// One item.
    pub a: String,
    /// The other.
    pub b: String,
    /// How much it is expected to teach, once the pairs before it have been compared. Only its order has a meaning.
    pub gain: f64,
}

#[derive(Clone)]
struct Candidate {
    name: String,
    /// In log-odds.
    score: f64,
    variance: f64,
    component: usize,
}

/// The `count` pairs that are most worth comparing, the best first. Those that join components come before all others.
///
/// They are among the items that the `ranking` shows and the `new_items`, which have no comparison yet. No item is in
/// many more pairs than the others, and no pair comes twice while there are others.
pub fn next_pairs(ranking: Option<&Ranking>, new_items: &[impl AsRef<str>], count: usize) -> Result<Vec<Suggestion>> {
    if count > MOST_PAIRS {
        return Err(Error::usage(format!("{count} pairs are too many to choose at once"))
            .with_help("ask for 10 million at most"));
    }
    let mut items = ranking.map(Ranking::candidates).transpose()?.unwrap_or_default();
    let main = items.iter().take_while(|item| item.component == items[0].component).count();
    let mean = items[..main].iter().map(|item| item.score / main as f64).sum::<f64>();
    let squares: f64 = items[..main].iter().map(|item| (item.score - mean).powi(2) + item.variance).sum();
    let spread = if main == 0 { UNKNOWN_VARIANCE } else { squares / main as f64 };
    let mut listed = HashSet::new();
    for name in new_items.iter().map(|name| normalize_name(name.as_ref(), false)) {
        if !name.is_empty() && ranking.is_none_or(|ranking| ranking.id(&name).is_none()) && listed.insert(name.clone())
        {
            let component = items.last().map_or(0, |last| last.component + 1);
            items.push(Candidate { name: name.into_owned(), score: mean, variance: spread, component });
        }
    }
    if items.len() < 2 {
        return Err(Error::data("there are fewer than two items to pair"));
    }

    let has_margins = ranking
        .is_some_and(|ranking| ranking.source.outcome == Outcome::Margins && ranking.report.units == Units::Margin);
    let mut plan = Plan { uses: vec![0; items.len()], items, has_margins, chosen: Vec::new(), taken: HashSet::new() };
    plan.join_components(spread, count);
    let joins = plan.chosen.len();
    // Counted along the whole log, so that a few pairs at a time get their share too.
    let so_far = ranking.map_or(0, |ranking| ranking.report.comparisons);
    let blind = (so_far % ONE_BLIND_IN + count - joins) / ONE_BLIND_IN;
    plan.choose_blindly(blind, so_far as u64);
    // An item may be in one pair more than its share, and in further ones only when no other pair is left.
    let mut most_uses = (2 * count).div_ceil(plan.items.len()) + 1;
    let mut order: Vec<usize> = (0..plan.items.len()).collect();
    order.sort_by(|&a, &b| plan.items[a].score.total_cmp(&plan.items[b].score));
    while plan.chosen.len() < count {
        let before = plan.chosen.len();
        plan.choose_greedily(&order, most_uses, count);
        most_uses += 1;
        if plan.chosen.len() == before && plan.uses.iter().all(|&uses| uses + 1 < most_uses) {
            plan.taken.clear();
        }
    }
    plan.chosen[joins..].sort_by(|a, b| b.1.total_cmp(&a.1));
    // A link makes two components comparable at all, which is worth more than any refinement.
    let least_for_joins = plan.chosen.get(joins).map_or(0.0, |best| best.1);
    let suggestion = |(place, &([a, b], gain)): (usize, &([usize; 2], f64))| Suggestion {
        a: plan.items[a].name.clone(),
        b: plan.items[b].name.clone(),
        gain: if place < joins { gain + least_for_joins } else { gain },
    };
    Ok(plan.chosen.iter().enumerate().map(suggestion).collect())
}

struct Plan {
    /// By component, and then by falling score.
    items: Vec<Candidate>,
    has_margins: bool,
    uses: Vec<usize>,
    chosen: Vec<([usize; 2], f64)>,
    taken: HashSet<[usize; 2]>,
}

impl Plan {
    fn closeness(&self, [a, b]: [usize; 2]) -> f64 {
        let chance = logistic(self.items[a].score - self.items[b].score);
        chance * (1.0 - chance)
    }

    fn gain(&self, [a, b]: [usize; 2]) -> f64 {
        self.closeness([a, b]) * (self.items[a].variance + self.items[b].variance)
    }

    fn is_taken(&self, [a, b]: [usize; 2]) -> bool {
        self.taken.contains(&[a.min(b), a.max(b)])
    }

    fn take(&mut self, pair: [usize; 2], gain: f64) {
        // A margin tells as much whoever is ahead.
        let information = if self.has_margins { LOGIT_A_PROBIT.powi(-2) } else { self.closeness(pair) };
        for item in pair {
            self.items[item].variance /= 1.0 + self.items[item].variance * information;
            self.uses[item] += 1;
        }
        self.taken.insert([pair[0].min(pair[1]), pair[0].max(pair[1])]);
        // Sides take turns, in case the first has an edge.
        self.chosen.push((if self.chosen.len().is_multiple_of(2) { pair } else { [pair[1], pair[0]] }, gain));
    }

    /// Links the middle item of each further component to an item that is linked already: to each in turn, from the
    /// middle of the first component outwards. Two components may be `spread` apart.
    fn join_components(&mut self, spread: f64, count: usize) {
        let mut components = Vec::new();
        for members in self.items.chunk_by(|a, b| a.component == b.component) {
            let start = components.last().map_or(0, |last: &std::ops::Range<usize>| last.end);
            components.push(start..start + members.len());
        }
        let mut linked: Vec<usize> = components[0].clone().collect();
        linked.sort_by_key(|item| item.abs_diff(components[0].len() / 2));
        for (turn, members) in components[1..].iter().take(count).enumerate() {
            let middle = members.start + members.len() / 2;
            self.take([linked[turn], middle], 0.5 * spread);
            linked.push(middle);
        }
    }

    /// Takes up to `count` pairs from random matchings of the items.
    fn choose_blindly(&mut self, count: usize, seed: u64) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut items: Vec<usize> = (0..self.items.len()).collect();
        let mut left = count;
        while left > 0 {
            items.shuffle(&mut random);
            for &pair in items.as_chunks().0.iter().take(left) {
                left -= 1;
                if !self.is_taken(pair) {
                    self.take(pair, self.gain(pair));
                }
            }
        }
    }

    /// The best partner of the item at this place of the `order`, and the pair's gain.
    fn best_partner(&self, order: &[usize], place: usize, most_uses: usize) -> Option<(usize, f64)> {
        let item = order[place];
        let near = &order[place.saturating_sub(NEIGHBOURS)..order.len().min(place + NEIGHBOURS + 1)];
        let mut best: Option<(usize, f64)> = None;
        for &other in near.iter().filter(|&&other| other != item && self.uses[other] < most_uses) {
            let gain = self.gain([item, other]);
            if best.is_none_or(|best| gain > best.1) && !self.is_taken([item, other]) {
                best = Some((other, gain));
            }
        }
        best.filter(|_| self.uses[item] < most_uses)
    }

    /// Takes the best pair again and again, until there are `count` or none is left.
    fn choose_greedily(&mut self, order: &[usize], most_uses: usize, count: usize) {
        // No pair gains more than half of its larger variance, and gains only fall, so each key is an upper bound.
        // The bits of a number that is not negative sort as it does.
        let bound = |place: usize| ((0.5 * self.items[order[place]].variance).to_bits(), place);
        let mut queue: BinaryHeap<_> = (0..order.len()).map(bound).collect();
        while let Some((_, place)) = queue.pop().filter(|_| self.chosen.len() < count) {
            let Some((partner, gain)) = self.best_partner(order, place, most_uses) else { continue };
            if queue.peek().is_none_or(|&(rival, _)| gain.to_bits() >= rival) {
                self.take([order[place], partner], gain);
            }
            queue.push((gain.to_bits(), place));
        }
    }
}

impl Ranking {
    /// The items that are shown, in their order.
    fn candidates(&self) -> Result<Vec<Candidate>> {
        if self.report.units == Units::ItemsBelow {
            return Err(Error::no_predictor());
        }
        let candidate = |&(item, _): &(u32, u32)| {
            let (id, component) = (item as usize, self.fitted.component[item as usize] as usize);
            let report = &self.report.components[component];
            let (score, deviation) = match &self.dated {
                Some(dated) => dated.ratings.log_odds_of(id, self.fitted.comparisons[id]),
                None => {
                    let is_odds = report.method.units() == Some(Units::LogOdds);
                    let slope = if is_odds { 1.0 } else { LOGIT_A_PROBIT * inverse_or_zero(report.forecast_noise) };
                    let fitted = self.fitted.conditional_deviations.as_ref().map(|deviations| slope * deviations[id]);
                    // Where the method has no variances, each comparison counts as one between equals.
                    let counted = || 2.0 / (self.fitted.comparisons[id] + 1.0).sqrt();
                    (
                        slope * self.fitted.scores[id],
                        fitted.filter(|&deviation| deviation > 0.0).unwrap_or_else(counted),
                    )
                }
            };
            Candidate { name: self.names.get(item).into_owned(), score, variance: deviation * deviation, component }
        };
        Ok(self.order.iter().map(candidate).collect())
    }
}
