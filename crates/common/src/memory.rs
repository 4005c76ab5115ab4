//! How much memory the process uses, and how much a run may use when nobody says.

use std::fs;
use std::path::{Path, PathBuf};

/// Three quarters of what the machine, or the process's container, has.
pub fn default_limit() -> usize {
    const IF_UNKNOWN: usize = 4 << 30;
    let physical = first_number("/proc/meminfo".into()).map_or(IF_UNKNOWN, |total| total.saturating_mul(1024));
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    limit_files(&groups).into_iter().filter_map(first_number).fold(physical, usize::min) / 4 * 3
}

/// Where the limits of these control groups are, and of those above them, in either version of cgroups. Inside a
/// container only the topmost may exist.
fn limit_files(groups: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for line in groups.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (folder, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|each| each == "memory") => ("memory", "memory.limit_in_bytes"),
            _ => continue,
        };
        let root = Path::new("/sys/fs/cgroup").join(folder);
        files.extend(Path::new(group.trim_start_matches('/')).ancestors().map(|group| root.join(group).join(file)));
    }
    files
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

#[cfg(test)]
mod tests {
    #[test]
    fn limits_are_sought_in_both_versions_of_cgroups() {
        let files = super::limit_files("5:cpu,cpuacct:/other\n4:memory:/slurm/job7\n0::/user\n");
        let expected = [
            "memory/slurm/job7/memory.limit_in_bytes",
            "memory/slurm/memory.limit_in_bytes",
            "memory/memory.limit_in_bytes",
            "user/memory.max",
            "memory.max",
        ];
        assert_eq!(files, expected.map(|file| std::path::Path::new("/sys/fs/cgroup").join(file)));
    }
}
