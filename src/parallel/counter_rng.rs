//! Seeded noise addressed by position, so that any thread or process draws the same value there.

/// A seeded source of values, each a function of its position alone.
#[derive(Clone, Copy)]
pub(crate) struct CounterRng(u64);

impl CounterRng {
    pub fn new(seed: u64) -> Self {
        Self(mix(seed))
    }

    /// An independent source for each `stream`.
    pub fn fork(self, stream: u64) -> Self {
        Self(self.bits(stream))
    }

    pub fn bits(self, at: u64) -> u64 {
        mix(self.0 ^ at.wrapping_mul(GOLDEN))
    }

    /// Uniform on [0, 1).
    pub fn uniform(self, at: u64) -> f64 {
        (self.bits(at) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Close to a standard normal: four uniform values, added and scaled to variance 1.
    pub fn normal(self, at: u64) -> f64 {
        let bits = self.bits(at);
        let total: u32 = [0, 16, 32, 48].map(|shift| u32::from((bits >> shift) as u16)).iter().sum();
        (f64::from(total) - 2.0 * 65535.0) * (3f64.sqrt() / 65536.0)
    }
}

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The SplitMix64 finalizer.
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(GOLDEN);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
