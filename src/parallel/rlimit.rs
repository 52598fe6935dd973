//! The limits that `ulimit` sets.

/// The limit in force on a resource such as `RLIMIT_AS`, whose type differs between systems.
pub(crate) fn soft_limit(resource: impl TryInto<libc::c_int>) -> Option<libc::rlim_t> {
    let resource = resource.try_into().ok()?;
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call only fills in `limit`.
    let is_known = unsafe { libc::getrlimit(resource as _, &mut limit) } == 0;
    is_known.then_some(limit.rlim_cur)
}
