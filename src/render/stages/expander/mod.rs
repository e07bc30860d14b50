//! Lowers a track while it is under a threshold. It never mutes, and it needs no look-ahead.
//!
//! How far it opens, and for how long, grows with how far the sound passes the threshold. So a
//! stroke or a word opens it at once and holds it, and a peak of the spill barely stirs it.

mod rule;

pub use rule::ExpanderRule;

use fearless_simd::prelude::*;

use super::shape::{SILENCE, Scratch, Stage};
use crate::dsp::frame::{Frame, other_side};
use crate::dsp::key_filter::KeyFilter;
use crate::dsp::ramp::{Position, Ramps};
use crate::dsp::smoothing::share_per_step;

/// It starts to open at this share of the power that opens it fully: 4 dB under.
const KNEE: f32 = 0.4;
/// It can open this far past fully, which holds it open while it falls back.
const WIDEST: f32 = 1.6;
/// The time to open, and to close, all the way. A faster opening would tick.
const ATTACK_S: f32 = 0.000_5;
const RELEASE_S: f32 = 0.2;

#[derive(Clone, Copy, Debug, Default)]
pub struct Expansion {
    /// The power that opens it fully.
    threshold: f32,
    /// The time constant of the detector.
    detector_s: f32,
    /// The detector does not listen under this.
    key_hz: f32,
    /// How much of the signal it takes when closed, from 0 to 1.
    depth: f32,
}

#[derive(Default)]
pub struct Expander {
    step_s: f32,
    sensitivity: Frame,
    detector_share: Frame,
    depth: Ramps,
    key: KeyFilter,
    power: Frame,
    opening: Frame,
}

impl Stage for Expander {
    type Controls = Expansion;

    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(_: &Expansion) -> f32 {
        1.0
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            step_s: sample_rate_hz.recip(),
            ..Self::default()
        }
    }

    fn set(&mut self, pair: usize, controls: &Expansion) {
        self.depth.aim(pair, [controls.depth; 2]);
        let sensitivity = (controls.threshold.max(SILENCE) * (1.0 - KNEE)).recip();
        self.sensitivity.set_pair(pair, [sensitivity; 2]);
        let share = share_per_step(self.step_s, controls.detector_s);
        self.detector_share.set_pair(pair, [share; 2]);
        self.key.set(pair, controls.key_hz, self.step_s);
        // It comes in open, whether or not other tracks have kept it running.
        if self.depth.starts_at_zero(pair) {
            self.key.clear(pair);
            self.power.set_pair(pair, [0.0; 2]);
            self.opening
                .set_pair(pair, [f32::from(controls.depth > 0.0); 2]);
        }
    }

    fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.depth.arrive();
        }
        self.key.flush();
        self.power.flush_below(SILENCE);
    }

    fn is_idle(&self) -> bool {
        self.depth.is_zero()
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], _: &mut Scratch, at: Position) {
        let (rise, fall) = (self.step_s / ATTACK_S, self.step_s / RELEASE_S);
        let (sensitivity, share) = (self.sensitivity.load(simd), self.detector_share.load(simd));
        let (depth, keep) = (self.depth.load(simd, at), -share + 1.0);
        let (mut power, mut opening) = (self.power.load(simd), self.opening.load(simd));
        let mut key = self.key.load(simd);
        for (frame, &number) in frames.iter_mut().zip(at.numbers()) {
            let input = frame.load(simd);
            let highs = key.highs(input);
            let square = highs * highs;
            power = power.mul_add(keep, square.max(other_side(square)) * share);
            let wanted = power
                .mul_sub(sensitivity, KNEE / (1.0 - KNEE))
                .max(0.0)
                .min(WIDEST);
            opening = wanted.max(opening - fall).min(opening + rise);
            let closed = (-opening + 1.0).max(0.0);
            frame.store(input - input * closed * depth.at(number));
        }
        self.key.store(key);
        self.power.store(power);
        self.opening.store(opening);
    }

    fn is_at_rest(&self) -> bool {
        self.key.is_at_rest() && self.power.is_zero() && self.opening.is_zero()
    }

    fn clear(&mut self) {
        *self = Self {
            step_s: self.step_s,
            ..Self::default()
        };
    }
}
