//! A sport of single players who come and go, and in which results decide who meets next.

use std::fmt::Write;

use crate::random::{Random, logistic};
use crate::workspace::Workspace;

pub const HEADER: &str = "date,a,b,margin,winner,wind\n";

/// How the columns are read, as margins and as wins. A date counts weeks.
pub const MARGINS: &str = "--items a,b --margin margin --date date --date-unit 1w";
pub const WINS: &str = "--items a,b --winner winner --date date --date-unit 1w";

#[derive(Clone, Copy)]
pub struct Careers {
    pub players: usize,
    pub weeks: usize,
    /// Each round of a week pairs all players.
    pub rounds: usize,
    /// The first player's edge, in the first week and in the last.
    pub home_edge: [f64; 2],
    /// The effect of the column `wind`.
    pub wind: f64,
    pub seed: u64,
}

pub const CAREERS: Careers = Careers { players: 40, weeks: 60, rounds: 2, home_edge: [0.0; 2], wind: 0.0, seed: 1 };

struct Player {
    id: usize,
    talent: f64,
    weeks: f64,
    /// An Elo rating, by which the pairings are made.
    standing: f64,
}

impl Careers {
    /// A line for each game, in order of date.
    pub fn lines(self) -> Vec<String> {
        let mut random = Random::new(self.seed);
        let recruit =
            |id: usize, random: &mut Random| Player { id, talent: random.normal(), weeks: 0.0, standing: 0.0 };
        let mut players: Vec<Player> = (0..self.players).map(|id| recruit(id, &mut random)).collect();
        let mut recruits = self.players..;
        let mut lines = Vec::new();
        for week in 0..self.weeks {
            let edge = self.home_edge[0] + (self.home_edge[1] - self.home_edge[0]) * week as f64 / self.weeks as f64;
            for _ in 0..self.rounds {
                let mut order: Vec<_> =
                    players.iter().map(|player| player.standing + 2.0 * random.normal()).zip(0..).collect();
                order.sort_by(|a, b| a.0.total_cmp(&b.0));
                for &[(_, a), (_, b)] in order.as_chunks().0 {
                    let (a, b): (usize, usize) = if random.uniform() < 0.5 { (a, b) } else { (b, a) };
                    let skill = |player: &Player| player.talent + 0.3 * player.weeks.ln_1p();
                    let wind = (4.0 * random.normal()).round() / 4.0;
                    let lead = skill(&players[a]) - skill(&players[b]) + edge + self.wind * wind;
                    let margin = (2.0 * (lead + 1.7 * random.normal())).round() + 0.0;
                    let winner = if margin == 0.0 {
                        "tie"
                    } else if margin > 0.0 {
                        "a"
                    } else {
                        "b"
                    };
                    lines.push(format!("{week},p{},p{},{margin},{winner},{wind}\n", players[a].id, players[b].id));
                    let surprise = logistic(1e3 * margin) - logistic(players[a].standing - players[b].standing);
                    players[a].standing += 0.2 * surprise;
                    players[b].standing -= 0.2 * surprise;
                }
            }
            for player in &mut players {
                player.talent += 0.05 * random.normal();
                player.weeks += 1.0;
                if random.uniform() < 0.02 * logistic(-player.standing) {
                    *player = recruit(recruits.next().unwrap(), &mut random);
                }
            }
        }
        lines
    }
}

impl Workspace {
    pub fn write_games(&self, name: &str, lines: &[String]) {
        let mut text = HEADER.to_owned();
        lines.iter().for_each(|line| write!(text, "{line}").unwrap());
        self.write(name, text);
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }
}

/// Each item's score in a ranking, by name.
pub fn scores(ranking: &str) -> std::collections::BTreeMap<String, f64> {
    let items = crate::workspace::column(ranking, "item").into_iter().map(String::from);
    items.zip(crate::workspace::numbers(ranking, "score")).collect()
}

#[track_caller]
pub fn assert_same_scores(one: &str, other: &str, tolerance: f64) {
    let (one, other) = (scores(one), scores(other));
    assert!(one.keys().eq(other.keys()));
    let furthest = one.values().zip(other.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(furthest <= tolerance, "{furthest}");
}
