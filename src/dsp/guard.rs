//! Eight small peak limiters, for emergencies: they attack at once and let go within a hop.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Vector};
use super::smoothing::share_per_step;

const RELEASE_S: f32 = 0.003;
/// An excess this small is let go of, so that the gain returns to exactly one.
const NEGLIGIBLE: f32 = 1e-4;

#[derive(Clone, Default)]
pub struct Guard {
    /// One over each ceiling, or zero for none: as last set, and as in force.
    requested: Lanes,
    sensitivity: Lanes,
    release_factor: f32,
    /// How far the signal was over the ceiling, as a share of it.
    excess: Lanes,
}

impl Guard {
    /// A ceiling that falls does so one call late, so that a gain ramping down with it stays under.
    pub fn set(&mut self, lane: usize, ceiling: Option<f32>, sample_rate_hz: f32) {
        let requested = ceiling.map_or(0.0, |ceiling| ceiling.max(1e-9).recip());
        self.sensitivity[lane] = requested.min(self.requested[lane]);
        self.requested[lane] = requested;
        self.release_factor = 1.0 - share_per_step(1.0 / sample_rate_hz, RELEASE_S);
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

    /// Takes the limiters into registers. Hand them back with [`Self::finish`].
    #[inline(always)]
    pub fn start<S: Simd>(&self, simd: S) -> Running<S> {
        Running {
            sensitivity: self.sensitivity.load(simd),
            release_factor: self.release_factor,
            excess: self.excess.load(simd),
        }
    }

    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, running: Running<S>) {
        self.excess.store(running.excess);
    }
}

/// A [`Guard`] in registers.
pub struct Running<S: Simd> {
    sensitivity: Vector<S>,
    release_factor: f32,
    excess: Vector<S>,
}

impl<S: Simd> Running<S> {
    #[inline(always)]
    pub fn gain_for(&mut self, peak: Vector<S>) -> Vector<S> {
        self.excess = peak
            .mul_sub(self.sensitivity, 1.0)
            .max(self.excess * self.release_factor);
        (self.excess + 1.0).recip()
    }
}
