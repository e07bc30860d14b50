//! The compressor.

mod rule;

pub use rule::CompressorRule;

use fearless_simd::Simd;

use super::shape::{Scratch, Stage};
use crate::dsp::compressor::{Compressor, Curve};
use crate::dsp::frame::Frame;
use crate::dsp::ramp::Position;

pub struct CompressorStage {
    sample_rate_hz: f32,
    compressor: Compressor,
    is_idle: bool,
}

impl Stage for CompressorStage {
    type Controls = Curve;

    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(_: &Curve) -> f32 {
        1.0
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            compressor: Compressor::default(),
            is_idle: true,
        }
    }

    fn set(&mut self, pair: usize, curve: &Curve) {
        self.compressor.set(pair, *curve, self.sample_rate_hz);
    }

    fn begin_hop(&mut self, _: bool) {
        self.compressor.flush();
        self.is_idle = self.compressor.is_idle();
    }

    fn is_idle(&self) -> bool {
        self.is_idle
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], room: &mut Scratch, _: Position) {
        self.compressor.process(simd, frames, room);
    }

    fn is_at_rest(&self) -> bool {
        self.compressor.is_at_rest()
    }

    fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}
