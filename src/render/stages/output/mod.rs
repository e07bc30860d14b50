//! The stage after the inserts: every gain and the pan in one matrix, and then the guard.

mod rule;

pub use rule::OutputRule;

use fearless_simd::prelude::*;

use crate::dsp::dispatch::kernel;
use crate::dsp::frame::{Frame, other_side};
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

impl OutputControls {
    /// The most that the matrix can multiply a signal by.
    pub fn greatest_gain(&self) -> f32 {
        let [to_left, to_right] = self.matrix.map(|[a, b]| a.abs() + b.abs());
        to_left.max(to_right)
    }
}

pub struct OutputStage {
    sample_rate_hz: f32,
    /// The matrix: what each side keeps of itself, and what it takes from the other.
    straight: Ramps,
    crossed: Ramps,
    guard: Guard,
}

impl OutputStage {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            straight: Ramps::default(),
            crossed: Ramps::default(),
            guard: Guard::new(sample_rate_hz),
        }
    }

    pub fn set(&mut self, pair: usize, controls: &OutputControls) {
        let [to_left, to_right] = controls.matrix;
        self.straight.aim(pair, [to_left[0], to_right[1]]);
        self.crossed.aim(pair, [to_left[1], to_right[0]]);
        self.guard.set(pair, controls.ceiling);
    }

    pub fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.straight.arrive();
            self.crossed.arrive();
            self.guard.arrive();
        }
        self.guard.flush();
    }

    /// Processes `frames`, whose channels are no louder than `peak`, and has `put` take each to its
    /// place, with its number in the hop.
    #[inline(always)]
    pub fn process<S: Simd, Place>(
        &mut self,
        frames: &mut [Frame],
        peak: Vector<S>,
        at: Position,
        places: impl Iterator<Item = Place>,
        put: impl Fn(Place, Vector<S>, f32),
    ) {
        let (simd, must_guard) = (peak.simd, self.must_guard(peak));
        if !must_guard && self.crossed.is_zero() {
            // Nearly always, one loop can do it all.
            return kernel!(simd, {
                let straight = self.straight.load(simd, at);
                for ((frame, &number), place) in frames.iter_mut().zip(at.numbers()).zip(places) {
                    // Adding zero turns −0 into 0, which is what a sleeping bank gives.
                    let output = frame.load(simd).mul_add(straight.at(number), 0.0);
                    frame.store(output);
                    put(place, output, number);
                }
            });
        }
        kernel!(simd, self.apply_matrix(simd, frames, at));
        if must_guard {
            kernel!(simd, self.guard.process(simd, frames));
        }
        for ((frame, &number), place) in frames.iter().zip(at.numbers()).zip(places) {
            put(place, frame.load(simd), number);
        }
    }

    /// Whether the guard may have to act on inputs up to `peak`.
    #[inline(always)]
    fn must_guard<S: Simd>(&self, peak: Vector<S>) -> bool {
        /// More than rounding can add.
        const MARGIN: f32 = 1.001;
        let from_other = other_side(peak) * self.crossed.greatest(peak.simd);
        let most = peak.mul_add(self.straight.greatest(peak.simd), from_other);
        !self.guard.would_pass(most * MARGIN)
    }

    #[inline(always)]
    fn apply_matrix<S: Simd>(&self, simd: S, frames: &mut [Frame], at: Position) {
        let (straight, crossed) = (self.straight.load(simd, at), self.crossed.load(simd, at));
        for (frame, &number) in frames.iter_mut().zip(at.numbers()) {
            let from_other = other_side(frame.load(simd)).mul_add(crossed.at(number), 0.0);
            frame.store(frame.load(simd).mul_add(straight.at(number), from_other));
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.guard.is_at_rest()
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}
