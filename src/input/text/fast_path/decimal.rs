//! Digits to numbers, eight bytes at a time.

use crate::input::search::digits;

/// The most digits that always fit in 64 bits.
pub(super) const MOST_DIGITS: usize = 19;

const POWERS_OF_TEN: [u64; MOST_DIGITS + 1] = {
    let mut powers = [1; MOST_DIGITS + 1];
    let mut k = 1;
    while k <= MOST_DIGITS {
        powers[k] = 10 * powers[k - 1];
        k += 1;
    }
    powers
};

/// For each 10^k: 2^shift / 10^k rounded down, and the shift that gives it 64 bits.
const RECIPROCALS: [(u64, u32); MOST_DIGITS + 1] = {
    let mut reciprocals = [(0, 0); MOST_DIGITS + 1];
    let mut k = 0;
    while k <= MOST_DIGITS {
        let shift = 127 - (POWERS_OF_TEN[k] - 1).leading_zeros();
        reciprocals[k] = (((1u128 << shift) / POWERS_OF_TEN[k] as u128) as u64, shift);
        k += 1;
    }
    reciprocals
};

/// The number whose `length` digits before the point are `whole`, and whose others start `fraction`; and the count
/// of those. `None` leaves it to a full parser: there is an exponent or too many digits, or the rounding is too close.
#[inline(always)]
pub(super) fn with_fraction(whole: u64, length: usize, fraction: &[u8]) -> Option<(f64, usize)> {
    let mut all = whole;
    let mut places = 0;
    for word in fraction.first_chunk::<24>()?.as_chunks::<8>().0 {
        let (value, count) = digits(u64::from_le_bytes(*word));
        all = all.wrapping_mul(POWERS_OF_TEN[count]).wrapping_add(value);
        places += count;
        if count < 8 {
            break;
        }
    }
    (length + places <= MOST_DIGITS && !fraction[places].eq_ignore_ascii_case(&b'e')).then_some(())?;
    Some((divide(all, places)?, places))
}

/// `number / 10^places`, correctly rounded.
#[inline(always)]
pub(super) fn divide(number: u64, places: usize) -> Option<f64> {
    if number == 0 {
        return Some(0.0);
    }
    let ((reciprocal, shift), zeros) = (RECIPROCALS[places], number.leading_zeros());
    // Two roundings down leave the scaled quotient between `least` and `least + 2`. If both round alike, so does it.
    let least = ((u128::from(number << zeros) * u128::from(reciprocal)) >> 65) as i64;
    let power_of_two = f64::from_bits(u64::from(1023 + 65 - shift - zeros) << 52);
    (least as f64 == (least + 2) as f64).then_some(least as f64 * power_of_two)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::CounterRng;

    /// Checks `text` against the standard library, and returns whether the quick way took it.
    fn is_taken(text: &str) -> bool {
        let (whole, fraction) = text.split_once('.').unwrap();
        let read = with_fraction(whole.parse().unwrap(), whole.len(), format!("{fraction:\n<40}").as_bytes());
        assert!(read.is_none_or(|read| read == (text.parse().unwrap(), fraction.len())), "{text}: {read:?}");
        read.is_some()
    }

    #[test]
    fn decimals_round_as_the_standard_library_does() {
        let (noise, cases) = (CounterRng::new(1), 200_000);
        let random = |k: u64| {
            let all = format!("{:020}", noise.bits(k));
            let whole = 1 + k as usize % 8;
            format!("{}.{}", &all[1..][..whole], &all[1 + whole..][..k as usize / 8 % (20 - whole)])
        };
        assert!((0..cases).filter(|&k| is_taken(&random(k))).count() as u64 > cases * 99 / 100);
        // Around the midpoint of two neighbouring doubles, which are 2^-26 apart here.
        for k in 0..5000 {
            let midpoint = (2 * u128::from(noise.bits(k) % (1 << 26)) + 1) * 10u128.pow(11) / (1 << 27);
            (midpoint - 1..midpoint + 3).for_each(|fraction| _ = is_taken(&format!("70000000.{fraction:011}")));
        }
        assert!(["0.0", "0.", "1.5", "99999999.99999999999", "0.000000000000000001"].into_iter().all(is_taken));
        assert!(!["1.5e3", "1.E3", "1.0000000000000000001", "0.000000000000000000000000001"].into_iter().any(is_taken));
    }
}
