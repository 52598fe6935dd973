//! Large arrays on huge pages, which cut page faults and address translations.

use super::memory;

/// No system has smaller pages, so a step of this size meets every page.
const SMALLEST_PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

/// A zeroed array. Its pages cost nothing until they are touched, so threads can fault them in parallel.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Vec<T> {
    memory::require(len * size_of::<T>());
    let array = bytemuck::zeroed_vec(len);
    advise_huge(&array);
    array
}

/// Like [`zeroed`], but `None` if there is no room.
#[cfg(feature = "files")]
pub(crate) fn try_zeroed(len: usize) -> Option<Vec<u8>> {
    let array = bytemuck::try_zeroed_vec(len).ok()?;
    advise_huge(&array);
    Some(array)
}

/// Makes room for exactly `more` elements. False if the system has none.
#[cfg(feature = "files")]
pub(crate) fn try_reserve<T>(array: &mut Vec<T>, more: usize) -> bool {
    let is_granted = array.try_reserve_exact(more).is_ok();
    // Advice for a part would split the mapping, which then could not grow in place.
    advise_huge_bytes(array.as_ptr().addr(), array.capacity() * size_of::<T>());
    is_granted
}

/// An empty array with room for `len` elements.
pub(crate) fn with_capacity<T>(len: usize) -> Vec<T> {
    memory::require(len * size_of::<T>());
    let mut array = Vec::with_capacity(len);
    advise_huge(array.spare_capacity_mut());
    array
}

/// Runs `work` while another thread makes the pages of `array`, whose contents are lost.
/// Left to its first use, one huge page would hold up all threads.
pub(crate) fn touch_during<T>(array: &mut [f64], work: impl FnOnce() -> T) -> T {
    if size_of_val(array) < HUGE_PAGE / 4 {
        return work();
    }
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| array.iter_mut().step_by(SMALLEST_PAGE / size_of::<f64>()).for_each(|first| *first = 0.0));
        work()
    })
}

/// Has the allocator keep middling arrays on huge pages and use them again, where it would map each anew on small ones.
/// This changes the whole process, so it is for the command line alone.
#[cfg(all(feature = "cli", target_os = "linux", target_env = "gnu"))]
pub(crate) fn reuse_middling_arrays() {
    const MIDDLING: usize = 12 << 20;
    /// So many blocks are set aside for them. They take addresses at once, and memory only when they are touched.
    const BLOCKS: usize = 8;
    let is_unlimited = |resource| super::rlimit::soft_limit(resource) == Some(libc::RLIM_INFINITY);
    if !is_unlimited(libc::RLIMIT_AS) || !is_unlimited(libc::RLIMIT_DATA) {
        return;
    }
    // SAFETY: these only set limits of the allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, MIDDLING as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * MIDDLING as i32);
    }
    let mut blocks: [Vec<u8>; 1 + BLOCKS] = Default::default();
    // The smallest free block is used first. On small pages, it spares a small job the clearing of a huge one.
    let _ = blocks[0].try_reserve_exact(HUGE_PAGE);
    for block in &mut blocks[1..] {
        if block.try_reserve_exact(MIDDLING - SMALLEST_PAGE).is_ok() {
            advise_huge(block.spare_capacity_mut());
        }
    }
    // A byte of each is kept, so that they do not merge: larger arrays still get fresh pages, zeroed in parallel.
    for mut block in blocks {
        block.shrink_to(1);
        std::mem::forget(block);
    }
}

fn advise_huge<T>(array: &[T]) {
    advise_huge_bytes(array.as_ptr().addr(), size_of_val(array));
}

#[cfg(target_os = "linux")]
fn advise_huge_bytes(address: usize, len: usize) {
    if len < HUGE_PAGE {
        return;
    }
    // The advice must start on a page, and some ARM systems have pages of 16 or 64 KiB.
    // SAFETY: this only reads a constant of the system.
    let page = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(SMALLEST_PAGE);
    let start = address / page * page;
    // SAFETY: this advice changes no contents. If the system refuses it, ordinary pages do the same job.
    unsafe { libc::madvise(start as *mut libc::c_void, address + len - start, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_bytes(_: usize, _: usize) {}
