//! What a long piece of work costs, in time and in memory.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::resident;

pub struct Cost {
    pub seconds: f64,
    pub peak_mb: Option<f64>,
}

impl Cost {
    pub fn faster(self, other: Self) -> Self {
        if other.seconds < self.seconds {
            other
        } else {
            self
        }
    }
}

/// The cost of a command that writes `output`, which is removed so that the next run starts alike.
pub fn fresh_cost_of(command: &mut Command, output: &Path) -> Result<Cost> {
    let cost = cost_of(command)?;
    std::fs::remove_file(output)?;
    Ok(cost)
}

pub fn cost_of(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut peak_mb = None;
    loop {
        peak_mb = resident::peak_mb(child.id()).or(peak_mb);
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{command:?} failed");
            return Ok(Cost {
                seconds: start.elapsed().as_secs_f64(),
                peak_mb,
            });
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn best_of_three(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..3).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        work()?;
        Ok(best.min(start.elapsed().as_secs_f64()))
    })
}
