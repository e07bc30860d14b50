//! Four channel strips, side by side: compressor, EQ, then gain and pan in one matrix.

use fearless_simd::prelude::*;

use super::equaliser::Equaliser;
use super::master::MasterGains;
use crate::controls::StripControls;
use crate::dsp::compressor::{Compressor, SideChain};
use crate::dsp::dispatch::kernel;
use crate::dsp::frame::{Frame, other_side, raise_peak};
use crate::dsp::guard::Guard;
use crate::dsp::lanes::Vector;
use crate::dsp::ramp::{Position, Ramps};

#[derive(Clone)]
pub struct Strips {
    sample_rate_hz: f32,
    compressor: Compressor,
    is_compressing: bool,
    equaliser: Equaliser,
    /// The matrix: what each side keeps of itself, and what it takes from the other.
    straight: Ramps,
    crossed: Ramps,
    guard: Guard,
    plain_gain: Ramps,
}

impl Strips {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            compressor: Compressor::default(),
            is_compressing: false,
            equaliser: Equaliser::default(),
            straight: Ramps::default(),
            crossed: Ramps::default(),
            guard: Guard::new(sample_rate_hz),
            plain_gain: Ramps::default(),
        }
    }

    /// Aims each strip at its controls for the coming hop, or puts it there `at_once`.
    pub fn set(&mut self, controls: &[StripControls], at_once: bool) {
        for (pair, controls) in controls.iter().enumerate() {
            let [to_left, to_right] = controls.matrix;
            self.compressor
                .set(pair, controls.curve, self.sample_rate_hz);
            self.equaliser.set(pair, controls, self.sample_rate_hz);
            self.straight.aim(pair, [to_left[0], to_right[1]]);
            self.crossed.aim(pair, [to_left[1], to_right[0]]);
            self.guard.set(pair, controls.ceiling);
            self.plain_gain.aim(pair, [controls.plain_gain; 2]);
        }
        if at_once {
            self.straight.arrive();
            self.crossed.arrive();
            self.guard.arrive();
            self.plain_gain.arrive();
        }
        self.compressor.flush();
        self.guard.flush();
        self.is_compressing = !self.compressor.is_idle();
        self.equaliser.begin_hop(at_once);
    }

    /// Applies mute and solo to the untouched `frames`, and adds them to the plain `sum`.
    #[inline(always)]
    pub fn add_plain<S: Simd>(&self, simd: S, frames: &[Frame], sum: &mut [Frame], at: Position) {
        if let Some(gain) = self.plain_gain.steady(simd) {
            for (frame, sum) in frames.iter().zip(sum) {
                sum.store(frame.load(simd).mul_add(gain, sum.load(simd)));
            }
            return;
        }
        let gain = self.plain_gain.load(simd, at);
        for ((frame, sum), &number) in frames.iter().zip(sum).zip(at.numbers()) {
            sum.store(frame.load(simd).mul_add(gain.at(number), sum.load(simd)));
        }
    }

    /// Whether [`Self::shape`] does anything in this hop.
    pub fn is_shaping(&self) -> bool {
        self.is_compressing || !self.equaliser.is_idle()
    }

    /// Compresses and equalises.
    #[inline(always)]
    pub fn shape<S: Simd>(
        &mut self,
        simd: S,
        frames: &mut [Frame],
        side_chain: &mut SideChain,
        at: Position,
    ) {
        if self.is_compressing {
            kernel!(simd, self.compressor.process(simd, frames, side_chain));
        }
        if !self.equaliser.is_idle() {
            kernel!(simd, self.equaliser.process(simd, frames, at));
        }
    }

    /// Applies gain and pan to `frames`, and adds them to the `mix`.
    #[inline(always)]
    pub fn mix<S: Simd>(&mut self, simd: S, frames: &mut [Frame], mix: &mut [Frame], at: Position) {
        let (straight, crossed) = (self.straight.load(simd, at), self.crossed.load(simd, at));
        let zero = Vector::splat(simd, 0.0);
        let (is_crossed, mut peak) = (!self.crossed.is_zero(), zero);
        for (frame, &number) in frames.iter_mut().zip(at.numbers()) {
            let input = frame.load(simd);
            // Adding zero turns −0 into 0, which is what a sleeping bank gives.
            let from_other = match is_crossed {
                true => other_side(input).mul_add(crossed.at(number), zero),
                false => zero,
            };
            let output = input.mul_add(straight.at(number), from_other);
            peak = raise_peak(peak, output);
            frame.store(output);
        }
        self.guard.process(frames, peak);
        for (frame, mix) in frames.iter().zip(mix) {
            mix.add(frame.load(simd));
        }
    }

    /// Turns the `mixed` frames into direct outs, by doing to each track what the master did to the
    /// sum. `untouched` holds the inputs, if any of the plain sum went out.
    #[inline(always)]
    pub fn follow_master<S: Simd>(
        &self,
        simd: S,
        mixed: &mut [Frame],
        untouched: &[Frame],
        gains: &MasterGains,
        at: Position,
    ) {
        for (frame, gain) in mixed.iter_mut().zip(&gains.mix) {
            frame.store(frame.load(simd).mul_add(*gain, 0.0));
        }
        let (in_sum, frames) = (
            self.plain_gain.load(simd, at),
            mixed.iter_mut().zip(untouched),
        );
        for ((frame, input), (gain, &number)) in frames.zip(gains.plain.iter().zip(at.numbers())) {
            frame.add(input.load(simd) * in_sum.at(number) * *gain);
        }
    }

    pub fn reduction_db(&self, pair: usize) -> f32 {
        self.compressor.reduction_db(pair)
    }

    /// Whether silence in would give silence out, and change nothing.
    pub fn is_at_rest(&self) -> bool {
        self.compressor.is_at_rest() && self.guard.is_at_rest() && self.equaliser.is_at_rest()
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}
