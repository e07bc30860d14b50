//! Listens to the mix.

use super::loudness::{Loudness, PeakMeter};

/// What the master held during one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct OutputReading {
    /// The K-weighted power and the peak of the automatic mix, before the limiter.
    pub mix_power: f32,
    pub mix_peak: f32,
    /// The K-weighted power of the plain sum.
    pub plain_power: f32,
    /// The K-weighted power and the peak of what went out.
    pub out_power: f32,
    pub out_peak: f32,
    /// The limiter's lowest gain.
    pub limiter_gain: f32,
}

/// The master's meters.
#[derive(Clone, Default)]
pub struct OutputMeter {
    pub loudness: Loudness,
    pub peak: PeakMeter,
    /// The reciprocal of the limiter's gain.
    pub limiting: PeakMeter,
}

impl OutputMeter {
    pub fn add(&mut self, reading: &OutputReading) {
        self.loudness.push(reading.out_power);
        self.peak.push(reading.out_peak);
        self.limiting.push(reading.limiter_gain.max(1e-6).recip());
    }
}
