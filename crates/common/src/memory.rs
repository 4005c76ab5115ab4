//! How much memory the process uses, and how much a run may use when nobody says.

use std::fs;
use std::path::{Path, PathBuf};

/// Three quarters of what the machine, or the process's container, has.
pub fn default_limit() -> usize {
    const IF_UNKNOWN: usize = 4 << 30;
    let physical = first_number("/proc/meminfo".into()).map_or(IF_UNKNOWN, |total| total.saturating_mul(1024));
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let limits = Path::new(own).ancestors().map(|group| Path::new("/sys/fs/cgroup").join(group).join("memory.max"));
    let limits = limits.chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".into()]);
    limits.filter_map(first_number).fold(physical, usize::min) / 4 * 3
}

/// The bytes that the process has written to and still holds, where the system tells.
pub fn in_use() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: usize = status.split_once("RssAnon:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes.saturating_mul(1024))
}

fn first_number(file: PathBuf) -> Option<usize> {
    fs::read_to_string(file).ok()?.split_whitespace().find_map(|word| word.parse().ok())
}
