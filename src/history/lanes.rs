//! Arithmetic on several interleaved vectors. Solving them at once hides the wait for each step of a path.

/// One entry of each of `LANES` vectors.
pub(super) type Lanes<const LANES: usize> = [f64; LANES];

#[inline(always)]
pub(super) fn difference<const LANES: usize>(a: Lanes<LANES>, b: Lanes<LANES>) -> Lanes<LANES> {
    let mut result = a;
    add(&mut result, -1.0, b);
    result
}

#[inline(always)]
pub(super) fn scaled<const LANES: usize>(factor: f64, mut values: Lanes<LANES>) -> Lanes<LANES> {
    for value in &mut values {
        *value *= factor;
    }
    values
}

#[inline(always)]
pub(super) fn add<const LANES: usize>(sum: &mut Lanes<LANES>, factor: f64, values: Lanes<LANES>) {
    for lane in 0..LANES {
        sum[lane] += factor * values[lane];
    }
}
