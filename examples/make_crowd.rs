//! Writes the sample of crowd votes: `cargo run --example make_crowd > data/crowd.csv`.
//!
//! Thirty invented voters compare ten invented image models on fifteen prompts, each of which suits some models more
//! than others. Two voters always pick the left image, and two pick the model "ochre" whenever they see it.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// From the best to the worst.
const MODELS: [&str; 10] = ["azure", "beryl", "coral", "dun", "ecru", "ochre", "puce", "russet", "sepia", "teal"];
const OCHRE: usize = 5;
const PROMPTS: usize = 15;
const VOTERS: usize = 30;
const VOTES: usize = 1800;
/// The log-odds between neighbours in the list, and the most that a prompt adds or takes.
const STEP: f64 = 0.25;
const BY_PROMPT: f64 = 1.0;

fn main() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut uniform = || (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
    let mut strength = |place: usize| BY_PROMPT * (2.0 * uniform() - 1.0) - STEP * (place % MODELS.len()) as f64;
    let strengths: Vec<f64> = (0..PROMPTS * MODELS.len()).map(&mut strength).collect();
    let mut below = |bound: usize| (uniform() * bound as f64) as usize;
    println!("prompt,voter,left,right,winner");
    for _ in 0..VOTES {
        let (prompt, voter) = (below(PROMPTS), below(VOTERS));
        let is_partisan = voter >= VOTERS - 2;
        let one = if is_partisan { OCHRE } else { below(MODELS.len()) };
        let other = (one + 1 + below(MODELS.len() - 1)) % MODELS.len();
        let [left, right] = if below(2) == 0 { [one, other] } else { [other, one] };
        let lead = strengths[prompt * MODELS.len() + left] - strengths[prompt * MODELS.len() + right];
        let picks_left = match voter {
            0 | 1 => true,
            _ if is_partisan => left == OCHRE,
            _ => (below(1000) as f64) < 1000.0 / (1.0 + libm::exp(-lead)),
        };
        let winner = if picks_left { "left" } else { "right" };
        println!("p{},v{},{},{},{winner}", prompt + 1, voter + 1, MODELS[left], MODELS[right]);
    }
}
