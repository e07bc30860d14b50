//! How a track's time is spread over loudness.

use crate::units::{lufs_to_power, power_to_lufs};

const LOWEST_LUFS: f32 = -90.0;
const BIN_LU: f32 = 0.5;
const BINS: usize = 256;

#[derive(Clone, Copy, Default)]
struct Bin {
    count: f32,
    /// The mean of the powers counted, so that sums do not suffer from the bins' width.
    power: f32,
}

#[derive(Clone)]
pub struct Histogram {
    bins: [Bin; BINS],
    /// No bin outside these has ever counted. They are seldom more than a quarter.
    lowest: usize,
    end: usize,
}

impl Default for Histogram {
    fn default() -> Self {
        Self {
            bins: [Bin::default(); BINS],
            lowest: BINS,
            end: 0,
        }
    }
}

impl Histogram {
    pub fn add(&mut self, power: f32) {
        let position = (power_to_lufs(power) - LOWEST_LUFS) / BIN_LU;
        if position >= 0.0 {
            let index = (position as usize).min(BINS - 1);
            (self.lowest, self.end) = (self.lowest.min(index), self.end.max(index + 1));
            let bin = &mut self.bins[index];
            bin.count += 1.0;
            bin.power += (power - bin.power) / bin.count;
        }
    }

    /// Makes all that was counted so far weigh `factor` times as much.
    pub fn fade(&mut self, factor: f32) {
        const FORGOTTEN: f32 = 1e-3;
        for bin in &mut self.bins[self.lowest.min(self.end)..self.end] {
            bin.count = if bin.count > FORGOTTEN {
                bin.count * factor
            } else {
                0.0
            };
        }
    }

    /// The part of the histogram from `power` up.
    pub fn above(&self, power: f32) -> Tail<'_> {
        let position = (power_to_lufs(power) - LOWEST_LUFS) / BIN_LU;
        let first = (position.round() as usize).max(self.lowest);
        Tail(&self.bins[first.min(self.end)..self.end])
    }

    /// What passes a gate `gate_lu` under the mean of all above `floor_power`, as in EBU R 128.
    pub fn gated(&self, floor_power: f32, gate_lu: f32) -> Tail<'_> {
        let mean_lufs = power_to_lufs(self.above(floor_power).mean_power());
        self.above(lufs_to_power(mean_lufs - gate_lu))
    }
}

/// The louder part of a [`Histogram`].
pub struct Tail<'a>(&'a [Bin]);

impl Tail<'_> {
    pub fn count(&self) -> f32 {
        self.0.iter().map(|bin| bin.count).sum()
    }

    pub fn mean_power(&self) -> f32 {
        let energy: f32 = self.0.iter().map(|bin| bin.count * bin.power).sum();
        energy / self.count().max(f32::MIN_POSITIVE)
    }

    /// The power that `share` of the counts do not exceed.
    pub fn percentile(&self, share: f32) -> f32 {
        let mut to_pass = share * self.count();
        let mut power = 0.0;
        for bin in self.0.iter().filter(|bin| bin.count > 0.0) {
            power = bin.power;
            to_pass -= bin.count;
            if to_pass <= 0.0 {
                break;
            }
        }
        power
    }
}
