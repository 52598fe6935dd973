//! Large arrays on huge pages, which cut page faults and address translations.

const HUGE_PAGE: usize = 2 << 20;

/// A zeroed array. Its pages cost nothing until they are touched, so threads can fault them in parallel.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Vec<T> {
    let array = bytemuck::zeroed_vec(len);
    if size_of_val(array.as_slice()) >= HUGE_PAGE {
        advise_huge(&array);
    }
    array
}

#[cfg(target_os = "linux")]
fn advise_huge<T>(array: &[T]) {
    const PAGE: usize = 4096;
    let start = array.as_ptr() as usize / PAGE * PAGE;
    let end = array.as_ptr_range().end as usize;
    // SAFETY: this advice changes no contents, and every page in the range holds part of `array`.
    // If the system refuses it, ordinary pages do the same job.
    unsafe { libc::madvise(start as *mut libc::c_void, end - start, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise_huge<T>(_: &[T]) {}
