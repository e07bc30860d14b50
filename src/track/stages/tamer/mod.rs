//! Holds down a track's highest peaks, so that the master's limiter need not duck the band for them.

mod rule;

pub use rule::TamerRule;

use fearless_simd::prelude::*;

use super::shape::{Scratch, Stage, fall};
use crate::dsp::compressor::{Compressor, Curve};
use crate::dsp::frame::{Frame, PAIRS, raise_peak};
use crate::dsp::lanes::Vector;
use crate::dsp::ramp::Position;

#[derive(Default)]
pub struct Tamer {
    sample_rate_hz: f32,
    compressor: Compressor,
    is_in: bool,
    /// What it has lately taken off each track.
    recent_db: [f32; PAIRS],
}

impl Stage for Tamer {
    type Controls = Curve;

    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(_: &Curve) -> f32 {
        1.0
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            ..Self::default()
        }
    }

    fn set(&mut self, pair: usize, curve: &Curve) {
        fall(
            &mut self.recent_db[pair],
            self.compressor.reduction_db(pair),
        );
        self.compressor.set(pair, *curve, self.sample_rate_hz);
    }

    fn begin_hop(&mut self, _: bool) {
        self.compressor.flush();
        self.is_in = !self.compressor.is_idle();
    }

    fn is_idle(&self) -> bool {
        !self.is_in
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], room: &mut Scratch, _: Position) {
        let mut peak = Vector::splat(simd, 0.0);
        for frame in frames.iter() {
            peak = raise_peak(peak, frame.load(simd));
        }
        if !self.compressor.would_pass(peak) {
            self.compressor.process(simd, frames, room);
        }
    }

    fn is_at_rest(&self) -> bool {
        self.compressor.is_at_rest()
    }

    fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}
