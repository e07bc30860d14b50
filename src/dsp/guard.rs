//! Four small peak limiters, for emergencies: they attack at once and let go within a hop.

use fearless_simd::prelude::*;

use super::frame::{Frame, other_side};
use super::lanes::Vector;
use super::smoothing::share_per_step;

const RELEASE_S: f32 = 0.003;
/// An excess this small is let go of, so that the gain returns to exactly one.
const NEGLIGIBLE: f32 = 1e-4;

#[derive(Clone)]
pub struct Guard {
    /// One over each ceiling, or zero for none: as last set, and as in force.
    requested: Frame,
    sensitivity: Frame,
    release_factor: f32,
    /// How far the signal was over the ceiling, as a share of it.
    excess: Frame,
}

impl Guard {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            requested: Frame::default(),
            sensitivity: Frame::default(),
            release_factor: 1.0 - share_per_step(1.0 / sample_rate_hz, RELEASE_S),
            excess: Frame::default(),
        }
    }

    /// A ceiling that falls does so one call late, so that a gain ramping down with it stays under.
    pub fn set(&mut self, pair: usize, ceiling: Option<f32>) {
        let requested = ceiling.map_or(0.0, |ceiling| ceiling.max(1e-9).recip());
        let in_force = requested.min(self.requested[pair]);
        self.sensitivity.set_pair(pair, [in_force; 2]);
        self.requested.set_pair(pair, [requested; 2]);
    }

    /// Skips the lag of [`Self::set`].
    pub fn arrive(&mut self) {
        self.sensitivity = self.requested;
    }

    pub fn flush(&mut self) {
        self.excess.flush_below(NEGLIGIBLE);
    }

    pub fn is_at_rest(&self) -> bool {
        self.excess.is_zero()
    }

    /// Whether it would leave frames as they are, given a bound on each channel's magnitude in them.
    #[inline(always)]
    pub fn would_pass<S: Simd>(&self, peak: Vector<S>) -> bool {
        let (sensitivity, excess) = (
            self.sensitivity.load(peak.simd),
            self.excess.load(peak.simd),
        );
        !peak
            .mul_sub(sensitivity, 1.0)
            .max(excess)
            .simd_gt(0.0)
            .any_true()
    }

    /// Holds `frames` under their ceilings.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame]) {
        let (sensitivity, mut excess) = (self.sensitivity.load(simd), self.excess.load(simd));
        for frame in frames {
            let samples = frame.load(simd);
            let louder = samples.abs().max(other_side(samples.abs()));
            excess = louder
                .mul_sub(sensitivity, 1.0)
                .max(excess * self.release_factor);
            frame.store(samples / (excess + 1.0));
        }
        self.excess.store(excess);
    }
}
