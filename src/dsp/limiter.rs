//! A peak limiter with no look-ahead, and so no latency.

use super::smoothing::share_per_step;

/// Longer than half a cycle of the lowest bass, whose waveform the gain would otherwise follow.
const HOLD_S: f32 = 0.02;
/// Short enough that one stray peak does not duck the band.
const RELEASE_S: f32 = 0.06;
/// Smaller reductions are let go of, so that the gain returns to exactly one.
const NEGLIGIBLE: f32 = 1e-6;

#[derive(Clone)]
pub struct Limiter {
    ceiling: f32,
    hold_frames: u32,
    release_factor: f32,
    frames_to_hold: u32,
    /// One minus the gain, which unlike the gain keeps its precision to the end of a release.
    reduction: f32,
}

impl Limiter {
    pub fn new(ceiling: f32, sample_rate_hz: f32) -> Self {
        Self {
            ceiling,
            hold_frames: (HOLD_S * sample_rate_hz) as u32,
            release_factor: 1.0 - share_per_step(1.0 / sample_rate_hz, RELEASE_S),
            frames_to_hold: 0,
            reduction: 0.0,
        }
    }

    /// Whether it would leave frames up to `peak` as they are, and stay as it is itself.
    pub fn would_pass(&self, peak: f32) -> bool {
        self.frames_to_hold == 0 && self.reduction == 0.0 && peak <= self.ceiling
    }

    /// The gain that keeps a frame whose largest magnitude is `peak` under the ceiling.
    #[inline(always)]
    pub fn gain_for(&mut self, peak: f32) -> f32 {
        if self.frames_to_hold > 0 {
            self.frames_to_hold -= 1;
        } else if self.reduction > NEGLIGIBLE {
            self.reduction *= self.release_factor;
        } else {
            self.reduction = 0.0;
        }
        let mut gain = 1.0 - self.reduction;
        if peak * gain > self.ceiling {
            gain = self.ceiling / peak;
            self.reduction = 1.0 - gain;
            self.frames_to_hold = self.hold_frames;
        }
        gain
    }

    pub fn clear(&mut self) {
        self.frames_to_hold = 0;
        self.reduction = 0.0;
    }
}
