//! How much memory the process may take.

use std::fs::read_to_string;

/// The least of free memory, the container's limit and the address-space limit, where Linux tells them.
pub(crate) fn available() -> Option<f64> {
    let limits = [
        number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024.0),
        number_after("/proc/self/limits", "Max address space").map(|limit| limit - address_space_in_use()),
        number_after("/sys/fs/cgroup/memory.max", ""),
        number_after("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
    ];
    limits.into_iter().flatten().reduce(f64::min)
}

fn address_space_in_use() -> f64 {
    number_after("/proc/self/status", "VmSize:").map_or(0.0, |kib| kib * 1024.0)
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
