//! exp(-x), without the call and the branches that would keep a loop from vectorizing.

/// It stops at exp(-200), which keeps weights clear of the slow subnormal numbers.
const LARGEST: f64 = 200.0;

/// Adding this rounds to a whole number, and leaves that number in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// ln 2 in two parts, the first so short that its multiples are exact.
const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];

/// P in the Pade approximant exp(r) = P(r) / P(-r), which is exact to rounding for abs(r) <= ln 2 / 2.
const PADE: [f64; 7] = [665_280.0, 332_640.0, 75_600.0, 10_080.0, 840.0, 42.0, 1.0];

/// exp(-x) for x >= 0, as a numerator and a denominator. A caller that divides anyway then needs only one division.
#[inline(always)]
pub(crate) fn exp_minus(x: f64) -> [f64; 2] {
    let x = if x < LARGEST { x } else { LARGEST };
    // exp(-x) = exp(rest) / 2^halvings
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let halvings = shifted - ROUNDER;
    let rest = (halvings * LN_2[0] - x) + halvings * LN_2[1];
    let squared = rest * rest;
    let even = (PADE[0] + PADE[2] * squared) + (PADE[4] + PADE[6] * squared) * (squared * squared);
    let odd = (PADE[1] + (PADE[3] + PADE[5] * squared) * squared) * rest;
    [f64::from_bits((even + odd).to_bits().wrapping_sub(shifted.to_bits() << 52)), even - odd]
}

#[inline]
pub(crate) fn logistic(log_odds: f64) -> f64 {
    let [numerator, denominator] = exp_minus(log_odds.abs());
    (if log_odds < 0.0 { numerator } else { denominator }) / (numerator + denominator)
}

#[cfg(test)]
mod tests {
    use super::exp_minus;

    #[test]
    fn the_quotient_is_the_exponential() {
        let quotient = |x: f64| exp_minus(x)[0] / exp_minus(x)[1];
        for x in (0..20_000).map(|k| f64::from(k) * 0.009_999).chain([1e-300, 1e-9]) {
            assert!((quotient(x) / (-x).exp() - 1.0).abs() < 3.0 * f64::EPSILON, "{x}");
        }
        assert_eq!((quotient(0.0), quotient(f64::INFINITY)), (1.0, quotient(200.0)));
    }
}
