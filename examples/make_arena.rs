//! Writes the sample votes: `cargo run --example make_arena > data/arena.csv`.
//!
//! Eight invented chat assistants are compared in pairs for two years. Their strengths take random walks, and a vote
//! leans to the longer answer.

use std::io::{self, Write};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// Each one's name, its first strength in log-odds, and the usual words in its answers.
const ASSISTANTS: [(&str, f64, f64); 8] = [
    ("tamarack", 0.9, 180.0),
    ("larkspur", 0.3, 420.0),
    ("quillwort", 0.4, 220.0),
    ("bracken", 0.0, 300.0),
    ("sorrel", -0.1, 140.0),
    ("yarrow", -0.4, 340.0),
    ("teasel", -0.5, 200.0),
    ("burdock", -0.8, 260.0),
];
const YEARS: std::ops::Range<u32> = 2023..2025;
const VOTES_A_WEEK: usize = 30;
/// The standard deviations of a week's change in strength, and of the words in an answer.
const STEP: f64 = 0.07;
const WORDS_SPREAD: f64 = 60.0;
const LOG_ODDS_A_WORD: f64 = 0.004;
/// A vote is a tie within this distance of even odds.
const TIE_BAND: f64 = 0.2;

struct Random(Xoshiro256PlusPlus);

impl Random {
    fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }

    /// Twelve uniform values add up to nearly a normal one.
    fn normal(&mut self) -> f64 {
        (0..12).map(|_| self.uniform()).sum::<f64>() - 6.0
    }

    fn logistic(&mut self) -> f64 {
        let share = self.uniform();
        libm::log(share / (1.0 - share))
    }
}

fn main() -> io::Result<()> {
    let mut random = Random(Xoshiro256PlusPlus::seed_from_u64(1));
    let mut strengths = ASSISTANTS.map(|(_, strength, _)| strength);
    let mut out = io::stdout().lock();
    writeln!(out, "date,model_a,model_b,winner,extra_words")?;
    // Four voting days a month.
    for (year, week) in YEARS.flat_map(|year| (0..48).map(move |week| (year, week))) {
        let date = format!("{year}-{:02}-{:02}", 1 + week / 4, 4 + 7 * (week % 4));
        for _ in 0..VOTES_A_WEEK {
            let a = random.below(ASSISTANTS.len());
            let b = (a + 1 + random.below(ASSISTANTS.len() - 1)) % ASSISTANTS.len();
            let [words_a, words_b] = [a, b].map(|side| ASSISTANTS[side].2 + WORDS_SPREAD * random.normal());
            let extra_words = (words_a - words_b).round() as i32;
            let lead = strengths[a] - strengths[b] + LOG_ODDS_A_WORD * f64::from(extra_words) + random.logistic();
            let winner = match lead {
                _ if lead.abs() < TIE_BAND => "tie",
                0.0.. => "model_a",
                _ => "model_b",
            };
            writeln!(out, "{date},{},{},{winner},{extra_words}", ASSISTANTS[a].0, ASSISTANTS[b].0)?;
        }
        strengths.iter_mut().for_each(|strength| *strength += STEP * random.normal());
    }
    Ok(())
}
