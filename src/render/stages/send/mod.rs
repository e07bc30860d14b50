//! What each track sends to the reverb. It is taken last, and changes nothing in the track.

mod rule;

pub use rule::SendRule;

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use crate::dsp::ramp::{Line, Position, Ramps};
use crate::dsp::reverb::GREATEST_GAIN;

#[derive(Clone, Copy, Debug, Default)]
pub struct Sending {
    /// The reverb's amplitude against the track's.
    pub level: f32,
    /// The master's share of the track's gain. It is taken out here and put back after the reverb, so
    /// that the master's fader and feedback-safe lower the tail at once too.
    pub before_gain: f32,
}

impl Sending {
    /// The most that a track and its reverb can be, against the track alone.
    pub fn greatest_gain(&self) -> f32 {
        1.0 + self.level * GREATEST_GAIN / FRAC_1_SQRT_2
    }
}

/// Four tracks' sends. The reverb takes the sum of a frame's two sides.
#[derive(Default)]
pub struct Sends(Ramps);

impl Sends {
    pub fn set(&mut self, pair: usize, sending: &Sending) {
        let gain = FRAC_1_SQRT_2 * sending.level / sending.before_gain.max(f32::MIN_POSITIVE);
        self.0.aim(pair, [gain; 2]);
    }

    pub fn arrive(&mut self) {
        self.0.arrive();
    }

    pub fn is_idle(&self) -> bool {
        self.0.is_zero()
    }

    /// The share of each channel that is sent.
    #[inline(always)]
    pub fn gains<S: Simd>(&self, simd: S, at: Position) -> Line<S> {
        self.0.load(simd, at)
    }
}
