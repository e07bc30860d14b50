//! The gated loudness of ITU-R BS.1770, from readings that were made elsewhere, in fixed memory.

use crate::units::{lufs_to_power, power_to_lufs};

const ABSOLUTE_GATE_LUFS: f32 = -70.0;
const RELATIVE_GATE_LU: f32 = -10.0;
/// Only the gate's place is rounded to a bin. The powers inside a bin add up exactly.
const BINS_PER_LU: f32 = 10.0;
const BINS: usize = 1000;

/// Collects the powers of 400 ms blocks.
#[derive(Clone, Debug)]
pub struct GatedLoudness {
    /// For each level, the number of blocks and the sum of their powers.
    bins: Vec<(u32, f64)>,
}

impl Default for GatedLoudness {
    fn default() -> Self {
        let bins = vec![(0, 0.0); BINS];
        Self { bins }
    }
}

impl GatedLoudness {
    pub fn clear(&mut self) {
        self.bins.fill((0, 0.0));
    }

    pub fn add_power(&mut self, power: f32) {
        let lufs = power_to_lufs(power);
        if lufs > ABSOLUTE_GATE_LUFS {
            let (count, sum) = &mut self.bins[bin(lufs)];
            *count += 1;
            *sum += f64::from(power);
        }
    }

    pub fn add_lufs(&mut self, lufs: f32) {
        self.add_power(lufs_to_power(lufs));
    }

    /// The integrated loudness, unless there was only silence.
    pub fn lufs(&self) -> Option<f32> {
        let gate_lufs = self.mean_lufs_from(0)? + RELATIVE_GATE_LU;
        self.mean_lufs_from(bin(gate_lufs + 0.5 / BINS_PER_LU))
    }

    fn mean_lufs_from(&self, first_bin: usize) -> Option<f32> {
        let bins = &self.bins[first_bin..];
        let count: u32 = bins.iter().map(|bin| bin.0).sum();
        let sum: f64 = bins.iter().map(|bin| bin.1).sum();
        (count > 0).then(|| power_to_lufs((sum / f64::from(count)) as f32))
    }
}

fn bin(lufs: f32) -> usize {
    (((lufs - ABSOLUTE_GATE_LUFS) * BINS_PER_LU) as usize).min(BINS - 1)
}
