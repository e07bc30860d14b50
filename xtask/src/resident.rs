//! How much memory a process holds. Only Linux says.

/// The most that it has held.
pub fn peak_mb(process: u32) -> Option<f64> {
    megabytes(process, "VmHWM:")
}

/// What this process holds now.
pub fn own_mb() -> Option<f64> {
    megabytes(std::process::id(), "VmRSS:")
}

fn megabytes(process: u32, label: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.split_once(label)?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
