//! The default on schedules in which earlier results decide who meets next.

use skewrank::{Method, Options, Ranking, Warning, metrics};

use crate::simulated::*;

/// Wins among items with Gaussian log-odds, in the order played.
struct Games {
    draws: Draws,
    truth: Vec<f64>,
    rows: Vec<Row>,
}

impl Games {
    fn new(items: u32, spread: f64, seed: u64) -> Self {
        let mut draws = Draws::new(seed);
        let truth = draws.league(items, 0, logistic_win).0.iter().map(|score| spread * score).collect();
        Self { draws, truth, rows: Vec::new() }
    }

    /// Returns the winner and the loser.
    fn play(&mut self, a: usize, b: usize) -> (usize, usize) {
        let won = logistic_win(self.truth[a] - self.truth[b], &mut self.draws) > 0.0;
        let (winner, loser) = if won { (a, b) } else { (b, a) };
        self.rows.push((winner as u32, loser as u32, 1.0));
        (winner, loser)
    }

    /// Neighbours in the order of `ratings`, each shaken by this much `noise`, play once.
    fn round(&mut self, ratings: &[f64], noise: f64) -> Vec<(usize, usize)> {
        let shaken: Vec<f64> = ratings.iter().map(|rating| rating + noise * self.draws.normal()).collect();
        let mut order: Vec<usize> = (0..ratings.len()).collect();
        order.sort_by(|&a, &b| shaken[a].total_cmp(&shaken[b]));
        order.chunks(2).map(|two| self.play(two[0], two[1])).collect()
    }

    fn rank(&self, change: impl FnOnce(&mut Options)) -> Ranking {
        rank(self.truth.len(), &self.rows, &options(Method::BradleyTerry, change))
    }

    fn tau(&self, ranking: &Ranking) -> f64 {
        metrics::evaluate(&scores_by_id(ranking), &self.truth).unwrap().kendall_tau
    }

    fn best_ridge(&self) -> f64 {
        let tau = |ridge: f64| self.tau(&self.rank(|options| options.prior = Some(ridge)));
        [0.03, 0.15, 0.5, 1.5].map(tau).into_iter().fold(f64::MIN, f64::max)
    }
}

fn knockout(seed: u64) -> Games {
    let mut games = Games::new(1024, 1.0, seed);
    let mut left: Vec<usize> = (0..1024).collect();
    while left.len() > 1 {
        left = left.chunks(2).map(|two| games.play(two[0], two[1]).0).collect();
    }
    games
}

fn swiss(rounds: usize, spread: f64, seed: u64) -> Games {
    let mut games = Games::new(1000, spread, seed);
    let mut points = vec![0.0; 1000];
    for _ in 0..rounds {
        games.round(&points, 0.01).into_iter().for_each(|(winner, _)| points[winner] += 1.0);
    }
    games
}

/// Twenty rounds of pairing by Elo, after some that the file has not `seen`.
fn elo_ladder(unseen: usize, seed: u64) -> Games {
    let mut games = Games::new(1000, 1.5, seed);
    let mut ratings = vec![0.0; 1000];
    for round in 0..unseen + 20 {
        let step = (1.0 / (1.0 + 0.2 * round as f64)).max(0.15);
        for (winner, loser) in games.round(&ratings, 0.2) {
            let change = step / (1.0 + f64::exp(ratings[winner] - ratings[loser]));
            ratings[winner] += change;
            ratings[loser] -= change;
        }
    }
    games.rows.drain(..500 * unseen);
    games
}

fn quicksort(items: usize, seed: u64) -> Games {
    let mut games = Games::new(items as u32, 2.0, seed);
    let mut parts: Vec<Vec<usize>> = vec![(0..items).collect()];
    while let Some(part) = parts.pop() {
        if let [pivot, ref rest @ ..] = part[..] {
            let (above, below) = rest.iter().partition(|&&item| games.play(item, pivot).0 == item);
            parts.extend([above, below]);
        }
    }
    games
}

fn insertion_sort(seed: u64) -> Games {
    let mut games = Games::new(1000, 2.0, seed);
    let mut sorted = Vec::new();
    for item in 0..1000 {
        let mut places = 0..sorted.len();
        while !places.is_empty() {
            let middle = places.start.midpoint(places.end);
            let is_above = games.play(item, sorted[middle]).0 == item;
            places = if is_above { places.start..middle } else { middle + 1..places.end };
        }
        sorted.insert(places.start, item);
    }
    games
}

/// The first 200 items are questions of known difficulty. Each of the others gets 20 near its estimate so far.
fn adaptive_test(seed: u64) -> Games {
    let mut games = Games::new(1200, 1.3, seed);
    for student in 200..1200 {
        let mut estimate = 0.0;
        for asked in 0..20 {
            let wanted = estimate + 0.3 * games.draws.normal();
            let distance = |question: &usize| (games.truth[*question] - wanted).abs();
            let question = (0..200).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
            let expected = 1.0 / (1.0 + f64::exp(games.truth[question] - estimate));
            estimate +=
                (f64::from(games.play(student, question).0 == student) - expected) / (0.6 + 0.25 * f64::from(asked));
        }
    }
    games
}

#[test]
fn results_that_made_the_schedule_count_once() {
    type Draw = fn(u64) -> Games;
    let kinds: [(&str, Draw); 8] = [
        ("knockout", knockout),
        ("4 Swiss rounds", |seed| swiss(4, 1.0, seed)),
        ("9 Swiss rounds", |seed| swiss(9, 1.0, seed)),
        ("11 Swiss rounds", |seed| swiss(11, 1.5, seed)),
        ("new ladder", |seed| elo_ladder(0, seed)),
        ("quicksort", |seed| quicksort(1000, seed)),
        ("insertion sort", insertion_sort),
        ("adaptive test", adaptive_test),
    ];
    for (kind, draw) in kinds {
        let covered = |seed| {
            let games = draw(seed);
            let ranking = games.rank(|options| (options.intervals, options.replicates) = (true, 40));
            let (tau, best) = (games.tau(&ranking), games.best_ridge());
            assert!(tau >= best - 0.02, "{kind}, seed {seed}: {tau} against {best}");
            coverage(&ranking, &games.truth)[0]
        };
        let share = (0..3).map(covered).sum::<f64>() / 3.0;
        println!("{kind}: scores {share:.3}");
        assert!((0.9..=0.98).contains(&share), "{kind}: {share}");
    }
}

#[test]
fn an_old_ladder_keeps_its_order_and_warns_of_its_spread() {
    let tau = |seed| {
        let games = elo_ladder(60, seed);
        let ranking = games.rank(|_| {});
        assert_eq!(ranking.report().warnings, [Warning::FollowsResults], "seed {seed}");
        games.tau(&ranking)
    };
    assert!((0..3).map(tau).sum::<f64>() / 3.0 >= 0.87);
    assert_eq!(elo_ladder(0, 0).rank(|_| {}).report().warnings, []);
}

#[test]
fn a_small_sort_is_taken_at_its_word_and_says_so() {
    for (items, is_taken_at_its_word) in [(200, true), (201, false)] {
        let ranking = quicksort(items, 1).rank(|_| {});
        assert_eq!(ranking.report().upsets == Some(0.0), is_taken_at_its_word);
        assert_eq!(ranking.report().warnings.contains(&Warning::NoUpsets), is_taken_at_its_word);
    }
}
