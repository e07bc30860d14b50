//! Holds down a track's highest peaks, so that the master's limiter need not duck the band for them.

mod rule;

pub use rule::TamerRule;

use fearless_simd::prelude::*;

use super::dc_filter::corner_share;
use super::shape::{Scratch, Stage, fall};
use crate::dsp::compressor::{Compressor, Curve};
use crate::dsp::filter::STATE_FLOOR;
use crate::dsp::frame::{Frame, PAIRS, peak_of};
use crate::dsp::ramp::Position;

/// How many frames are kept at a time, to see what was taken off them.
const PIECE_FRAMES: usize = 32;

#[derive(Default)]
pub struct Tamer {
    sample_rate_hz: f32,
    compressor: Compressor,
    /// A kick drum peaks to one side, so what is taken off it has DC. That is given back.
    taken_dc: Frame,
    dc_share: f32,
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
            dc_share: corner_share(sample_rate_hz),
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
        self.taken_dc.flush_below(STATE_FLOOR);
        self.compressor.flush();
        self.is_in = !self.compressor.is_idle() || !self.taken_dc.is_zero();
        if !self.is_in {
            self.recent_db = [0.0; PAIRS];
        }
    }

    fn is_idle(&self) -> bool {
        !self.is_in
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], room: &mut Scratch, _: Position) {
        let acts = !self.compressor.would_pass(peak_of(simd, frames));
        if !acts && self.taken_dc.is_zero() {
            return;
        }
        let mut taken_dc = self.taken_dc.load(simd);
        let mut inputs = [Frame::default(); PIECE_FRAMES];
        for piece in frames.chunks_mut(PIECE_FRAMES) {
            inputs[..piece.len()].copy_from_slice(piece);
            if acts {
                self.compressor.process(simd, piece, room);
            }
            for (frame, input) in piece.iter_mut().zip(&inputs) {
                let output = frame.load(simd);
                taken_dc = (input.load(simd) - output - taken_dc).mul_add(self.dc_share, taken_dc);
                frame.store(output + taken_dc);
            }
        }
        self.taken_dc.store(taken_dc);
    }

    fn is_at_rest(&self) -> bool {
        self.compressor.is_at_rest() && self.taken_dc.is_zero()
    }

    fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}
