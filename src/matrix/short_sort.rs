//! Sorting a short row by comparing all its keys with each other, which takes no branches.

/// Up to this length that beats radix passes.
pub(super) const SHORT_ROW: usize = 128;

/// Below this length the standard sort is as fast.
const SORTED_BY_NETWORK: usize = 12;

/// For each of the first `len` keys, how many of them are smaller.
pub(super) fn count_smaller(keys: &[i32; SHORT_ROW], len: usize, counts: &mut [i32; SHORT_ROW]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { count_avx2(keys, len, counts) };
    }
    count_portable(&keys[..len], counts);
}

fn count_portable(keys: &[i32], counts: &mut [i32]) {
    for (key, count) in keys.iter().zip(counts) {
        *count = keys.iter().map(|other| i32::from(other < key)).sum();
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn count_avx2(keys: &[i32; SHORT_ROW], len: usize, counts: &mut [i32; SHORT_ROW]) {
    use std::arch::x86_64::*;
    let groups = keys[..len.next_multiple_of(32)].as_chunks::<32>().0;
    for (&group, counts) in groups.iter().zip(counts.as_chunks_mut::<32>().0) {
        let (group, mut smaller): ([__m256i; 4], _) = (bytemuck::cast(group), [_mm256_setzero_si256(); 4]);
        for &other in &keys[..len] {
            for k in 0..4 {
                // A comparison that holds is -1.
                smaller[k] = _mm256_sub_epi32(smaller[k], _mm256_cmpgt_epi32(group[k], _mm256_set1_epi32(other)));
            }
        }
        *counts = bytemuck::cast(smaller);
    }
}

/// Puts each value of `row` at its place, by way of `moved`.
pub(super) fn move_to<T: Copy>(row: &mut [T], places: &[i32], moved: &mut [T; SHORT_ROW]) {
    row.iter().zip(places).for_each(|(&value, &place)| moved[place as usize % SHORT_ROW] = value);
    row.copy_from_slice(&moved[..row.len()]);
}

/// Sorts `keys`, fastest if they are few and distinct.
pub(crate) fn sort_distinct(keys: &mut [i32]) {
    let len = keys.len();
    if (SORTED_BY_NETWORK..=SHORT_ROW).contains(&len) {
        let [mut padded, mut places, mut moved] = [[0; SHORT_ROW]; 3];
        padded[..len].copy_from_slice(keys);
        count_smaller(&padded, len, &mut places);
        // Equal keys get one place, and leave the sum short.
        if places[..len].iter().sum::<i32>() as usize == len * (len - 1) / 2 {
            return move_to(keys, &places, &mut moved);
        }
    }
    keys.sort_unstable();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::CounterRng;

    #[test]
    fn the_kernel_counts_as_its_twin_does_for_every_length() {
        let keys = std::array::from_fn(|k| (CounterRng::new(1).bits(k as u64) % 1000) as i32);
        for len in 0..=SHORT_ROW {
            let (mut expected, mut actual) = ([0; SHORT_ROW], [0; SHORT_ROW]);
            count_portable(&keys[..len], &mut expected);
            count_smaller(&keys, len, &mut actual);
            assert_eq!(actual[..len], expected[..len]);
        }
    }
}
