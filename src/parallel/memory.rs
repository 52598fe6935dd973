//! How much memory the process may take.

use std::fs::read_to_string;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use crate::{Error, Result};

/// Below this many bytes, asking the system costs more than the work.
pub(crate) const ALWAYS_FITS: usize = 32 << 20;

/// The least of free memory and of what the container's limit and the address-space limit leave, where Linux tells them.
pub(crate) fn available() -> Option<f64> {
    let free = |label| number_after("/proc/meminfo", label).map(|kib| kib * 1024.0);
    let container = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    let limits = [
        free("MemAvailable:").map(|memory| memory + free("SwapFree:").unwrap_or(0.0)),
        number_after("/proc/self/limits", "Max address space").map(|limit| limit - in_use("VmSize:")),
        container.iter().find_map(|path| number_after(path, "")).map(|limit| limit - in_use("RssAnon:")),
    ];
    limits.into_iter().flatten().reduce(f64::min).map(|bytes| bytes.max(0.0))
}

fn in_use(label: &str) -> f64 {
    number_after("/proc/self/status", label).map_or(0.0, |kib| kib * 1024.0)
}

/// The calls of [`guarded`] that are under way.
static GUARDS: AtomicUsize = AtomicUsize::new(0);

/// A large array that did not fit: its bytes, those in use beside it, and those that were left.
struct Shortage([f64; 3]);

/// Runs `work`, and fails in its place if one of its large arrays would not fit.
///
/// Otherwise the process would be killed once it touched the array. No kernel returns a `Result`, so the error unwinds.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    GUARDS.fetch_add(1, SeqCst);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    GUARDS.fetch_sub(1, SeqCst);
    outcome.unwrap_or_else(|cause| match cause.downcast::<Shortage>() {
        Ok(shortage) => {
            let Shortage([wanted, used, left]) = *shortage;
            let [need, room] = [used + wanted, used + left].map(size_text);
            Err(Error::data(format!("this needs at least {need} of memory, but there is room for {room}"))
                .with_help("use fewer rows, or a machine with more memory"))
        }
        Err(panic) => resume_unwind(panic),
    })
}

/// Ends the work that is [`guarded`], unless there is room for an array of so many `bytes`.
pub(crate) fn require(bytes: usize) {
    if bytes > ALWAYS_FITS
        && GUARDS.load(SeqCst) > 0
        && let Some(left) = available().filter(|&left| left < (bytes + ALWAYS_FITS) as f64)
    {
        // Smaller arrays are not checked, so room is kept for one.
        resume_unwind(Box::new(Shortage([(bytes + ALWAYS_FITS) as f64, in_use("RssAnon:"), left])));
    }
}

/// Such as `380 MB` or `16.2 GB`.
pub(crate) fn size_text(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}

fn number_after(path: &str, label: &str) -> Option<f64> {
    read_to_string(path)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(label))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
