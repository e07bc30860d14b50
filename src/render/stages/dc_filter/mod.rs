//! Removes DC, with a high-pass far under anything that is heard.

mod rule;

pub use rule::DcRule;

use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::shape::{Scratch, Stage};
use crate::dsp::filter::STATE_FLOOR;
use crate::dsp::frame::Frame;
use crate::dsp::ramp::{Position, Ramps};
use crate::dsp::smoothing::share_per_step;

/// It costs a low E 0.02 dB.
const CORNER_HZ: f32 = 3.0;

/// The share per sample of a one-pole low-pass at the corner.
pub fn corner_share(sample_rate_hz: f32) -> f32 {
    share_per_step(sample_rate_hz.recip(), (TAU * CORNER_HZ).recip())
}

#[derive(Default)]
pub struct DcFilter {
    share: f32,
    /// How far it is blended in, as the factor on `low` that is added to the input.
    depth: Ramps,
    /// What lies under the corner, over `share`.
    low: Frame,
}

impl Stage for DcFilter {
    /// How far it is blended in, from 0 to 1.
    type Controls = f32;

    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(_: &f32) -> f32 {
        1.0
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            // Rounded as its complement is, so that all of an offset goes.
            share: 1.0 - (1.0 - corner_share(sample_rate_hz)),
            ..Self::default()
        }
    }

    fn set(&mut self, pair: usize, depth: &f32) {
        self.depth.aim(pair, [-depth * self.share; 2]);
        // Otherwise its state would depend on whether other tracks had kept the filter running.
        if self.depth.starts_at_zero(pair) {
            self.low.set_pair(pair, [0.0; 2]);
        }
    }

    fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.depth.arrive();
        }
        self.low.flush_below(STATE_FLOOR);
    }

    fn is_idle(&self) -> bool {
        self.depth.is_zero()
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], _: &mut Scratch, at: Position) {
        let (depth, mut low) = (self.depth.load(simd, at), self.low.load(simd));
        let keep = 1.0 - self.share;
        for (frame, &number) in frames.iter_mut().zip(at.numbers()) {
            let input = frame.load(simd);
            low = low.mul_add(keep, input);
            frame.store(low.mul_add(depth.at(number), input));
        }
        self.low.store(low);
    }

    fn is_at_rest(&self) -> bool {
        self.low.is_zero()
    }

    fn clear(&mut self) {
        (self.depth, self.low) = Default::default();
    }
}
