//! Random numbers that are the same on every platform and in every release.
//!
//! Only the generator's raw bits come from `rand`, whose distributions may change between versions,
//! and logarithms come from `libm`, because the system's differ in the last digit.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// What a stream is for. Separate streams keep the graph the same when only the margins change.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Scores = 1,
    Labels = 2,
    Pairs = 3,
    Margins = 4,
    Points = 5,
}

pub(super) struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub fn new(seed: u64, purpose: Purpose, trial: u32, row: u32) -> Self {
        let key = [purpose as u64, trial.into(), row.into()].into_iter().fold(seed, |key, part| scramble(key) ^ part);
        Self(Xoshiro256PlusPlus::seed_from_u64(scramble(key)))
    }

    /// Uniform strictly between 0 and 1, so that its logarithm is finite and negative.
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    /// Box and Muller's transform.
    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * libm::cos(std::f64::consts::TAU * self.uniform())
    }

    pub fn logistic(&mut self) -> f64 {
        let share = self.uniform();
        libm::log(share / (1.0 - share))
    }

    /// Uniform on `0..len`.
    pub fn below(&mut self, len: usize) -> usize {
        ((u128::from(self.0.next_u64()) * len as u128) >> 64) as usize
    }

    /// One of the two whole numbers around `mean`, and `mean` on average.
    pub fn rounded(&mut self, mean: f64) -> usize {
        (mean + self.uniform()) as usize
    }

    /// The arrivals of a Poisson process within the time `mean`.
    pub fn poisson(&mut self, mean: f64) -> usize {
        let mut time = self.exponential();
        let mut arrivals = 0;
        while time < mean {
            time += self.exponential();
            arrivals += 1;
        }
        arrivals
    }

    pub fn permutation(&mut self, len: usize) -> Vec<u32> {
        let mut order: Vec<u32> = (0..len as u32).collect();
        for last in 1..len {
            order.swap(last, self.below(last + 1));
        }
        order
    }
}

/// One step of SplitMix64: neighbouring keys give unrelated results.
fn scramble(key: u64) -> u64 {
    let key = key.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let key = (key ^ (key >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let key = (key ^ (key >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    key ^ (key >> 31)
}
