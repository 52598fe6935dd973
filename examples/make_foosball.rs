//! Writes the sample of doubles: `cargo run --example make_foosball > data/foosball.csv`.
//!
//! Twelve invented colleagues play to ten goals, with new partners each time. A side scores the next goal with log-odds
//! equal to its players' summed skill less the other side's.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// From the best to the worst.
const PLAYERS: [&str; 12] =
    ["Alder", "Beech", "Cedar", "Damson", "Elm", "Fir", "Gum", "Hazel", "Ivy", "Juniper", "Kauri", "Larch"];
const GAMES: usize = 300;
/// The skill between neighbours in the list.
const STEP: f64 = 0.06;

fn main() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut uniform = || (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
    println!("red_1,red_2,blue_1,blue_2,red_score,blue_score");
    for _ in 0..GAMES {
        let mut players: Vec<usize> = (0..PLAYERS.len()).collect();
        players.sort_by_cached_key(|_| uniform().to_bits());
        let lead = STEP * ((players[2] + players[3]) as f64 - (players[0] + players[1]) as f64);
        let mut goals = [0; 2];
        while !goals.contains(&10) {
            goals[usize::from(uniform() > 1.0 / (1.0 + libm::exp(-lead)))] += 1;
        }
        let names: Vec<&str> = players[..4].iter().map(|&player| PLAYERS[player]).collect();
        println!("{},{},{}", names.join(","), goals[0], goals[1]);
    }
}
