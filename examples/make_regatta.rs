//! Writes the sample regatta: `cargo run --example make_regatta > data/regatta.csv`.
//!
//! Ten invented boats sail forty races, in fields of four to eight. They finish in the order of their speed plus
//! Gumbel noise, which is the Plackett-Luce model, and now and then the last does not finish.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// From the fastest to the slowest.
const BOATS: [&str; 10] =
    ["Petrel", "Halcyon", "Skua", "Marigold", "Tern", "Bramble", "Curlew", "Dunlin", "Pipit", "Old Barnacle"];
const RACES: usize = 40;
/// The log-odds between neighbours in the list.
const STEP: f64 = 0.35;
const RETIREMENTS_A_RACE: f64 = 0.2;

fn main() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut uniform = || ((random.next_u64() >> 11) as f64 + 0.5) / (1u64 << 53) as f64;
    println!("race,boat,place");
    for race in 1..=RACES {
        let size = 4 + (5.0 * uniform()) as usize;
        let mut field: Vec<usize> = (0..BOATS.len()).collect();
        field.sort_by_cached_key(|_| uniform().to_bits());
        let sail = |&boat: &usize| (STEP * boat as f64 + libm::log(-libm::log(uniform())), BOATS[boat]);
        let mut times: Vec<(f64, &str)> = field[..size].iter().map(sail).collect();
        times.sort_by(|one, other| one.0.total_cmp(&other.0));
        let finishers = size - usize::from(uniform() < RETIREMENTS_A_RACE);
        for ((_, boat), place) in times.into_iter().zip(1..) {
            println!("{race},{boat},{}", if place <= finishers { place.to_string() } else { "DNF".into() });
        }
    }
}
