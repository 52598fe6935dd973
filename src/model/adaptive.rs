//! Schedules in which earlier results decide who meets next. They are played game by game, until there are enough.

use std::collections::VecDeque;

use super::Graph;
use super::random::Stream;

/// Pairing by Elo is shaken by this many log-odds. Pairing by points only has its ties broken.
const ELO_SHAKE: f64 = 0.2;
const SWISS_SHAKE: f64 = 0.01;

/// Elo's step falls from 1 by this rate a round, down to the second figure.
const STEP_DECAY: f64 = 0.2;
const LEAST_STEP: f64 = 0.15;

/// In an adaptive test, one item in this many is a question.
const ONE_QUESTION_IN: usize = 6;

/// A question is drawn with this deviation around the student's estimate, as a share of all questions.
const QUESTION_SHAKE: f64 = 0.05;

/// Two items and the first one's margin.
pub(super) type Game = (u32, u32, f64);

struct Games<F> {
    wanted: usize,
    played: Vec<Game>,
    margin: F,
    stream: Stream,
}

/// The first `wanted` games. A knockout or a sort that ends before that starts again, from a new random order.
pub(super) fn play(
    graph: Graph,
    truth: &[f64],
    wanted: usize,
    stream: Stream,
    margin: impl FnMut(u32, u32) -> f64,
) -> Vec<Game> {
    let mut games = Games { wanted, played: Vec::with_capacity(wanted), margin, stream };
    while games.played.len() < wanted {
        let items = games.stream.permutation(truth.len());
        match graph {
            Graph::Swiss => games.swiss(items),
            Graph::EloLadder => games.elo_ladder(items),
            Graph::Knockout => games.knockout(items),
            Graph::Quicksort => games.quicksort(items),
            Graph::InsertionSort => games.insertion_sort(items),
            Graph::AdaptiveTest => games.adaptive_test(items, truth),
            _ => unreachable!("the schedule does not depend on results"),
        };
    }
    games.played
}

/// Each schedule returns `None` as soon as there are enough games.
impl<F: FnMut(u32, u32) -> f64> Games<F> {
    fn beats(&mut self, a: u32, b: u32) -> Option<bool> {
        (self.played.len() < self.wanted).then_some(())?;
        let margin = (self.margin)(a, b);
        self.played.push((a, b, margin));
        Some(margin > 0.0)
    }

    fn winner_and_loser(&mut self, a: u32, b: u32) -> Option<[usize; 2]> {
        Some(if self.beats(a, b)? { [a, b] } else { [b, a] }.map(|item| item as usize))
    }

    /// Neighbours in the shaken order of `ratings` play once. Of an odd number, a random one sits out.
    fn round(&mut self, items: &[u32], ratings: &[f64], shake: f64) -> Option<Vec<[usize; 2]>> {
        let shaken: Vec<f64> = ratings.iter().map(|rating| rating + shake * self.stream.normal()).collect();
        let mut order = items.to_vec();
        if order.len() % 2 == 1 {
            order.swap_remove(self.stream.below(order.len()));
        }
        order.sort_by(|&a, &b| shaken[b as usize].total_cmp(&shaken[a as usize]));
        order.chunks(2).map(|two| self.winner_and_loser(two[0], two[1])).collect()
    }

    fn swiss(&mut self, items: Vec<u32>) -> Option<()> {
        let mut points = vec![0.0; items.len()];
        loop {
            for [winner, _] in self.round(&items, &points, SWISS_SHAKE)? {
                points[winner] += 1.0;
            }
        }
    }

    fn elo_ladder(&mut self, items: Vec<u32>) -> Option<()> {
        let mut ratings = vec![0.0; items.len()];
        let mut rounds = 0.0;
        loop {
            let step = LEAST_STEP.max(1.0 / (1.0 + STEP_DECAY * rounds));
            for [winner, loser] in self.round(&items, &ratings, ELO_SHAKE)? {
                let change = step / (1.0 + libm::exp(ratings[winner] - ratings[loser]));
                ratings[winner] += change;
                ratings[loser] -= change;
            }
            rounds += 1.0;
        }
    }

    fn knockout(&mut self, items: Vec<u32>) -> Option<()> {
        let mut left = VecDeque::from(items);
        while let (Some(a), Some(b)) = (left.pop_front(), left.pop_front()) {
            left.push_back(self.winner_and_loser(a, b)?[0] as u32);
        }
        Some(())
    }

    /// Level by level, so that a sort that is cut short has treated all items alike.
    fn quicksort(&mut self, items: Vec<u32>) -> Option<()> {
        let mut parts = VecDeque::from([items]);
        while let Some(part) = parts.pop_front() {
            let Some((&pivot, rest)) = part.split_first() else { continue };
            let mut sides = [Vec::new(), Vec::new()];
            for &item in rest {
                sides[usize::from(self.beats(item, pivot)?)].push(item);
            }
            parts.extend(sides);
        }
        Some(())
    }

    fn insertion_sort(&mut self, items: Vec<u32>) -> Option<()> {
        let mut sorted = Vec::new();
        for item in items {
            let mut places = 0..sorted.len();
            while !places.is_empty() {
                let middle = places.start.midpoint(places.end);
                places = if self.beats(item, sorted[middle])? { places.start..middle } else { middle + 1..places.end };
            }
            sorted.insert(places.start, item);
        }
        Some(())
    }

    /// The questions' order of difficulty is known. A student's place in it moves by ever smaller steps.
    fn adaptive_test(&mut self, mut students: Vec<u32>, truth: &[f64]) -> Option<()> {
        let mut questions = students.split_off(students.len() - students.len().div_ceil(ONE_QUESTION_IN));
        questions.sort_by(|&a, &b| truth[a as usize].total_cmp(&truth[b as usize]));
        let mut estimates = vec![0.5; students.len()];
        let mut asked = 0.0;
        loop {
            let step = 0.5 / (2.0 + asked);
            for (&student, estimate) in students.iter().zip(&mut estimates) {
                let place = (*estimate + QUESTION_SHAKE * self.stream.normal()) * questions.len() as f64;
                let has_passed = self.beats(student, questions[(place as usize).min(questions.len() - 1)])?;
                *estimate = (*estimate + if has_passed { step } else { -step }).clamp(0.0, 1.0);
            }
            asked += 1.0;
        }
    }
}
