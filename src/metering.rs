//! The sliding windows of EBU R 128, exact to a hop.

use crate::time::HOPS_PER_SECOND;
use crate::units::{SILENCE_DB, power_to_lufs};

/// The mean of the last `HOPS` values.
#[derive(Clone)]
pub struct Window<const HOPS: usize> {
    values: [f32; HOPS],
    next: usize,
    is_full: bool,
    sum: f64,
    /// The sum since `next` was last zero. It replaces `sum` each lap, so rounding cannot build up.
    lap_sum: f64,
}

/// The 400 ms of momentary loudness.
pub type Momentary = Window<{ 4 * HOPS_PER_SECOND / 10 }>;
/// The 3 s of short-term loudness.
pub type ShortTerm = Window<{ 3 * HOPS_PER_SECOND }>;

impl<const HOPS: usize> Default for Window<HOPS> {
    fn default() -> Self {
        Self {
            values: [0.0; HOPS],
            next: 0,
            is_full: false,
            sum: 0.0,
            lap_sum: 0.0,
        }
    }
}

impl<const HOPS: usize> Window<HOPS> {
    pub fn push(&mut self, value: f32) {
        let oldest = std::mem::replace(&mut self.values[self.next], value);
        self.sum += f64::from(value) - f64::from(oldest);
        self.lap_sum += f64::from(value);
        self.next += 1;
        if self.next == HOPS {
            self.next = 0;
            self.is_full = true;
            self.sum = std::mem::take(&mut self.lap_sum);
        }
    }

    /// The mean, taking what came before the first value as silence.
    pub fn mean(&self) -> f32 {
        (self.sum as f32 * (1.0 / HOPS as f32)).max(0.0)
    }

    pub fn lufs(&self) -> f32 {
        power_to_lufs(self.mean()).max(SILENCE_DB)
    }

    pub fn is_full(&self) -> bool {
        self.is_full
    }
}

/// A signal's K-weighted power over three spans of time.
#[derive(Clone, Default)]
pub struct Loudness {
    /// 100 ms: quick enough to catch a stop, and longer than a cycle of any hum.
    pub fast: Window<{ HOPS_PER_SECOND / 10 }>,
    pub momentary: Momentary,
    pub short_term: ShortTerm,
}

impl Loudness {
    pub fn push(&mut self, hop_power: f32) {
        self.fast.push(hop_power);
        self.momentary.push(hop_power);
        self.short_term.push(hop_power);
    }
}

/// A peak reading that falls by 20 dB a second.
#[derive(Clone, Copy, Default)]
pub struct PeakMeter(f32);

impl PeakMeter {
    const FALL_PER_HOP: f32 = 0.977_24;
    const FLOOR: f32 = 1e-10;

    pub fn push(&mut self, hop_peak: f32) {
        let fallen = if self.0 > Self::FLOOR {
            self.0 * Self::FALL_PER_HOP
        } else {
            0.0
        };
        self.0 = fallen.max(hop_peak);
    }

    pub fn peak(self) -> f32 {
        self.0
    }
}
