//! How much memory the program can count on.

/// Where Linux states a limit: the file, the start of the line, and the bytes in its unit. They are
/// the machine's, a container's (in two versions) and the process's own.
const LIMITS: [(&str, &str, u64); 4] = [
    ("/proc/meminfo", "MemAvailable:", 1024),
    ("/sys/fs/cgroup/memory.max", "", 1),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1),
    ("/proc/self/limits", "Max address space", 1),
];

/// The lowest limit, or `None` on a system that states none.
pub fn free_bytes() -> Option<u64> {
    let limit = |(path, label, unit): (&str, &str, u64)| {
        let text = std::fs::read_to_string(path).ok()?;
        let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
        let count: u64 = rest.split_whitespace().next()?.parse().ok()?;
        count.checked_mul(unit)
    };
    LIMITS.into_iter().filter_map(limit).min()
}
