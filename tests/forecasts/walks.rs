//! Games among items whose scores take random walks.

use std::fmt::Write;

use skewrank::Comparisons;
use skewrank::input::{self, ReadOptions};

use crate::random::{Random, logistic};
use crate::workspace::Workspace;

/// 2000-01-03, a Monday, in days since 1970 and as a spreadsheet's serial number.
pub const FIRST_DAY: f64 = 10_959.0;
const FIRST_SERIAL: usize = FIRST_DAY as usize + 25_569;

#[derive(Clone, Copy)]
pub struct Walks {
    pub items: usize,
    pub weeks: usize,
    pub games_a_week: usize,
    /// The standard deviation of a week's step.
    pub step: f64,
    /// The standard deviation of a margin; without it, the games are wins.
    pub noise: Option<f64>,
    pub home_edge: f64,
    /// Opponents are at most this many places apart in the first week's order.
    pub reach: Option<usize>,
    pub seed: u64,
}

pub const WALKS: Walks = Walks {
    items: 40,
    weeks: 150,
    games_a_week: 30,
    step: 0.1,
    noise: Some(1.5),
    home_edge: 0.0,
    reach: None,
    seed: 1,
};

#[derive(Clone)]
pub struct Game {
    pub week: usize,
    pub items: (usize, usize),
    pub margin: f64,
}

#[derive(Clone)]
pub struct Played {
    /// By week and item, with a mean of 0 in each week.
    pub truth: Vec<Vec<f64>>,
    pub games: Vec<Game>,
    are_wins: bool,
}

impl Walks {
    pub fn play(self) -> Played {
        let mut random = Random::new(self.seed);
        let mut scores = random.normals(self.items);
        scores.sort_by(f64::total_cmp);
        let mut played = Played { truth: Vec::new(), games: Vec::new(), are_wins: self.noise.is_none() };
        for week in 0..self.weeks {
            for _ in 0..self.games_a_week {
                let mut pairs = std::iter::repeat_with(|| random.pair(self.items));
                let (a, b) = pairs.find(|(a, b)| self.reach.is_none_or(|reach| a.abs_diff(*b) <= reach)).unwrap();
                let gap = scores[a] - scores[b] + self.home_edge;
                let margin = match self.noise {
                    Some(noise) => gap + noise * random.normal(),
                    None => (logistic(gap) - random.uniform()).signum(),
                };
                played.games.push(Game { week, items: (a, b), margin });
            }
            let mean = scores.iter().sum::<f64>() / self.items as f64;
            played.truth.push(scores.iter().map(|score| score - mean).collect());
            scores.iter_mut().for_each(|score| *score += self.step * random.normal());
        }
        played
    }
}

impl Played {
    pub fn csv(&self) -> String {
        let mut text = format!("date,a,b,{}\n", if self.are_wins { "winner" } else { "margin" });
        for &Game { week, items: (a, b), margin } in &self.games {
            let winner = format!("p{}", if margin > 0.0 { a } else { b });
            let outcome = if self.are_wins { winner } else { margin.to_string() };
            writeln!(text, "{},p{a},p{b},{outcome}", FIRST_SERIAL + 7 * week).unwrap();
        }
        text
    }

    pub fn comparisons(&self) -> Comparisons {
        read_dated(&self.csv())
    }
}

pub fn read_dated(csv: &str) -> Comparisons {
    let workspace = Workspace::new();
    workspace.write("games.csv", csv);
    let mut reading = ReadOptions::default();
    reading.items = Some(["a".into(), "b".into()]);
    reading.date = Some("date".into());
    input::read(&[workspace.path("games.csv")], &reading).unwrap()
}
