//! Eight channel strips, side by side: compressor, EQ, then gain and pan in one matrix.

use fearless_simd::prelude::*;

use super::equaliser::Equaliser;
use super::master::FrameGains;
use crate::controls::StripControls;
use crate::dsp::compressor::Compressor;
use crate::dsp::guard::Guard;
use crate::dsp::lanes::{Frame, Vector};
use crate::dsp::ramp::{Position, Ramps};

#[derive(Clone, Default)]
pub struct Strips {
    compressor: Compressor,
    is_compressing: bool,
    equaliser: Equaliser,
    matrix: [[Ramps; 2]; 2],
    guard: Guard,
    plain_gain: Ramps,
}

/// One frame's sums over the tracks, still spread across the lanes.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub mix: Frame,
    pub plain: Frame,
}

impl Strips {
    /// Aims each strip at its controls for the coming hop, or puts it there `at_once`.
    pub fn set(&mut self, controls: &[StripControls], sample_rate_hz: f32, at_once: bool) {
        for (lane, controls) in controls.iter().enumerate() {
            self.compressor.set(lane, controls.curve, sample_rate_hz);
            self.equaliser.set(lane, controls, sample_rate_hz);
            let gains = controls.matrix.as_flattened();
            for (ramps, gain) in self.matrix.as_flattened_mut().iter_mut().zip(gains) {
                ramps.aim(lane, *gain);
            }
            self.guard.set(lane, controls.ceiling, sample_rate_hz);
            self.plain_gain.aim(lane, controls.plain_gain);
        }
        if at_once {
            self.matrix
                .as_flattened_mut()
                .iter_mut()
                .for_each(Ramps::arrive);
            self.guard.arrive();
            self.plain_gain.arrive();
        }
        self.compressor.flush();
        self.guard.flush();
        self.is_compressing = !self.compressor.is_idle();
        self.equaliser.begin_hop(at_once);
    }

    /// Whether [`Self::shape`] does anything in this hop.
    pub fn is_shaping(&self) -> bool {
        self.is_compressing || !self.equaliser.is_idle()
    }

    /// Compresses and equalises.
    #[inline(always)]
    pub fn shape<S: Simd>(&mut self, simd: S, frames: &mut [Frame], start: Position) {
        if self.is_compressing {
            self.compressor.process(simd, frames);
        }
        self.equaliser.process(simd, frames, start);
    }

    /// Applies gain and pan to `frames`, and adds them to the mix.
    #[inline(always)]
    pub fn mix<S: Simd>(
        &mut self,
        simd: S,
        frames: &mut [Frame],
        sums: &mut [Sums],
        start: Position,
    ) {
        let [[a, b], [c, d]] = &self.matrix;
        let hop_frames = start.hop_frames;
        let to_left = [a.load(simd, hop_frames), b.load(simd, hop_frames)];
        let to_right = [c.load(simd, hop_frames), d.load(simd, hop_frames)];
        let (mut position, mut guard) = (start.load(simd), self.guard.start(simd));
        for (frame, sums) in frames.iter_mut().zip(sums) {
            let (left, right) = (frame[0].load(simd), frame[1].load(simd));
            let out_left = left.mul_add(to_left[0].at(position), right * to_left[1].at(position));
            let out_right =
                left.mul_add(to_right[0].at(position), right * to_right[1].at(position));
            let gain = guard.gain_for(out_left.abs().max(out_right.abs()));
            let (out_left, out_right) = (out_left * gain, out_right * gain);
            frame[0].store(out_left);
            frame[1].store(out_right);
            sums.mix[0].add(out_left);
            sums.mix[1].add(out_right);
            position += 1.0;
        }
        self.guard.finish(guard);
    }

    /// Applies mute and solo to the untouched `frames`, and adds them to the plain sum.
    #[inline(always)]
    pub fn sum_plain<S: Simd>(
        &self,
        simd: S,
        frames: &[Frame],
        sums: &mut [Sums],
        start: Position,
    ) {
        let gain = self.plain_gain.load(simd, start.hop_frames);
        let mut position = start.load(simd);
        for ([left, right], sums) in frames.iter().zip(sums) {
            sums.plain[0].add(left.load(simd) * gain.at(position));
            sums.plain[1].add(right.load(simd) * gain.at(position));
            position += 1.0;
        }
    }

    /// Turns the `mixed` frames into direct outs, by doing to each track what the master did to the sum.
    /// `untouched` holds the inputs, if any of the plain sum went out.
    #[inline(always)]
    pub fn follow_master<S: Simd>(
        &self,
        simd: S,
        mixed: &mut [Frame],
        untouched: Option<&[Frame]>,
        gains: &[FrameGains],
        start: Position,
    ) {
        let zero = Vector::splat(simd, 0.0);
        for (frame, gains) in mixed.iter_mut().zip(gains) {
            for side in frame {
                // Adding zero turns −0 into 0, which is what a sleeping bank writes.
                side.store(side.load(simd).mul_add(gains.mix, zero));
            }
        }
        let gain = self.plain_gain.load(simd, start.hop_frames);
        let mut position = start.load(simd);
        for ((frame, [left, right]), gains) in mixed
            .iter_mut()
            .zip(untouched.unwrap_or_default())
            .zip(gains)
        {
            frame[0].add(left.load(simd) * gain.at(position) * gains.plain);
            frame[1].add(right.load(simd) * gain.at(position) * gains.plain);
            position += 1.0;
        }
    }

    pub fn reduction_db(&self, lane: usize) -> f32 {
        self.compressor.reduction_db(lane)
    }

    /// Whether silence in would give silence out, and change nothing.
    pub fn is_at_rest(&self) -> bool {
        self.compressor.is_at_rest() && self.guard.is_at_rest() && self.equaliser.is_at_rest()
    }
}
