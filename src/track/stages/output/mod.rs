//! The stage after the inserts: every gain and the pan in one matrix, and then the guard.

mod rule;

pub use rule::OutputRule;

use fearless_simd::prelude::*;

use super::shape::{Scratch, Stage};
use crate::dsp::frame::{Frame, other_side, raise_peak};
use crate::dsp::guard::Guard;
use crate::dsp::lanes::Vector;
use crate::dsp::ramp::{Position, Ramps};

#[derive(Clone, Copy, Debug, Default)]
pub struct OutputControls {
    /// From each input to the left output, then to the right.
    pub matrix: [[f32; 2]; 2],
    /// The most that may come out of the matrix.
    pub ceiling: Option<f32>,
}

pub struct OutputStage {
    sample_rate_hz: f32,
    /// The matrix: what each side keeps of itself, and what it takes from the other.
    straight: Ramps,
    crossed: Ramps,
    guard: Guard,
}

impl Stage for OutputStage {
    type Controls = OutputControls;

    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(controls: &OutputControls) -> f32 {
        let [to_left, to_right] = controls.matrix.map(|[a, b]| a.abs() + b.abs());
        to_left.max(to_right)
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            straight: Ramps::default(),
            crossed: Ramps::default(),
            guard: Guard::new(sample_rate_hz),
        }
    }

    fn set(&mut self, pair: usize, controls: &OutputControls) {
        let [to_left, to_right] = controls.matrix;
        self.straight.aim(pair, [to_left[0], to_right[1]]);
        self.crossed.aim(pair, [to_left[1], to_right[0]]);
        self.guard.set(pair, controls.ceiling);
    }

    fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.straight.arrive();
            self.crossed.arrive();
            self.guard.arrive();
        }
        self.guard.flush();
    }

    fn is_idle(&self) -> bool {
        false
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], _: &mut Scratch, at: Position) {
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
    }

    fn is_at_rest(&self) -> bool {
        self.guard.is_at_rest()
    }

    fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}
