//! Hints and instruction sets that speed code up and never change its result.

pub(crate) const CACHE_LINE: usize = 64;

/// Many processors, and most in a cloud, let no load pass a store whose address is still unknown. So a loop that
/// scatters loads this many addresses before it stores to any of them.
pub(crate) const ADDRESSES: usize = 8;

/// Calls `work(k, keys[k])` for each key in turn, and loads [`ADDRESSES`] of them at a time.
#[inline(always)]
pub(crate) fn for_each_key(keys: &[u32], mut work: impl FnMut(usize, u32)) {
    let (batches, rest) = keys.as_chunks::<ADDRESSES>();
    for (number, &batch) in batches.iter().enumerate() {
        for (k, key) in batch.into_iter().enumerate() {
            work(ADDRESSES * number + k, key);
        }
    }
    rest.iter().zip(ADDRESSES * batches.len()..).for_each(|(&key, k)| work(k, key));
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes no memory.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0)
    };
    let _ = address;
}

/// Asks for all of `values`, in order.
pub(crate) fn prefetch_all<T>(values: &[T]) {
    (0..size_of_val(values)).step_by(CACHE_LINE).for_each(|offset| prefetch(values.as_ptr().wrapping_byte_add(offset)));
}

/// Brings all of `values` into cache, in order. It loads them, since a long run of requests may be dropped.
pub(crate) fn fetch_all<T: Copy>(values: &[T]) {
    let step = CACHE_LINE / size_of::<T>().clamp(1, CACHE_LINE);
    values.iter().step_by(step).for_each(|&value| _ = std::hint::black_box(value));
}

/// Like [`prefetch`], for data that is read once and should not push anything else out of cache.
#[inline(always)]
pub(crate) fn prefetch_once<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes no memory.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_NTA)
    };
    let _ = address;
}

/// Whether the processor has AVX2, and the bit instructions that came with it.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn has_wide_vectors() -> bool {
    let has_bit_instructions = is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
    is_x86_feature_detected!("avx2") && has_bit_instructions && is_x86_feature_detected!("popcnt")
}

/// Runs plain Rust, which must be inlined, with the wider vectors that the processor may have.
#[inline(always)]
pub(crate) fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_wide_vectors() {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has these features.
        return unsafe { with_avx2(work) };
    }
    work()
}
