//! Second-order filters, eight at a time.
//!
//! These are trapezoidal state-variable filters. They have the response of a bilinear-transform
//! biquad, but stay accurate in single precision at 20 Hz and 384 kHz, and can be retuned while
//! they run.

use std::f32::consts::PI;

use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;

use super::lanes::{Lanes, Vector};

/// About −300 dB: inaudible at any gain, and its square is still a normal number.
pub const STATE_FLOOR: f32 = 1e-15;

/// A filter whose output is its input plus some of its band-pass and low-pass signals.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Design {
    /// The pre-warped frequency, tan(πf/fs).
    tuning: f32,
    /// 1/Q.
    damping: f32,
    band: f32,
    low: f32,
}

impl Design {
    pub fn high_pass(frequency_hz: f32, q: f32, sample_rate_hz: f32) -> Self {
        Self {
            low: -1.0,
            ..Self::notch(frequency_hz, q, sample_rate_hz)
        }
    }

    /// Blended with its input, a notch is a peaking cut whose depth can change at every sample.
    pub fn notch(frequency_hz: f32, q: f32, sample_rate_hz: f32) -> Self {
        Self {
            tuning: tuning(frequency_hz, sample_rate_hz),
            damping: 1.0 / q,
            band: -1.0 / q,
            low: 0.0,
        }
    }

    /// Any pair of poles over any pair of zeros, with unity gain at the top. The zeros lie at
    /// `zero_ratio` times the poles' pre-warped frequency, `tuning`, which is tan(πf/fs).
    pub fn section(tuning: f32, pole_q: f32, zero_ratio: f32, zero_q: f32) -> Self {
        Self {
            tuning,
            damping: 1.0 / pole_q,
            band: zero_ratio / zero_q - 1.0 / pole_q,
            low: zero_ratio * zero_ratio - 1.0,
        }
    }

    /// The power gain at `frequency_hz`, with the filter blended in by `depth`, from 0 to 1.
    pub fn power_gain(&self, depth: f32, frequency_hz: f32, sample_rate_hz: f32) -> f32 {
        let s = Complex32::new(0.0, tuning(frequency_hz, sample_rate_hz) / self.tuning);
        let added = (s * self.band + self.low) / (s * s + s * self.damping + 1.0);
        (added * depth + 1.0).norm_sqr()
    }
}

fn tuning(frequency_hz: f32, sample_rate_hz: f32) -> f32 {
    (PI * (frequency_hz / sample_rate_hz).clamp(1e-6, 0.499)).tan()
}

/// Eight stereo filters, each with a design of its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    /// The recursion's three coefficients, then the output's three.
    coefficients: [Lanes; 6],
    /// The two integrators of each side.
    state: [[Lanes; 2]; 2],
}

impl Filter {
    pub fn set(&mut self, lane: usize, design: Design) {
        let Design {
            tuning,
            damping,
            band,
            low,
        } = design;
        let a1 = 1.0 / (1.0 + tuning * (tuning + damping));
        let (a2, a3) = (tuning * a1, tuning * tuning * a1);
        // The output is read from the state before its update, which keeps it off the critical path.
        let coefficients = [
            -2.0 * tuning * (tuning + damping) * a1,
            2.0 * a2,
            2.0 * a3,
            band * a1 + low * a2,
            band * a2 + low * a3,
            low,
        ];
        for (lanes, value) in self.coefficients.iter_mut().zip(coefficients) {
            lanes[lane] = value;
        }
    }

    pub fn clear(&mut self) {
        self.state = Default::default();
    }

    pub fn clear_lane(&mut self, lane: usize) {
        for lanes in self.state.as_flattened_mut() {
            lanes[lane] = 0.0;
        }
    }

    /// Lets faded signals reach zero. Call it every few milliseconds.
    pub fn flush(&mut self) {
        for lanes in self.state.as_flattened_mut() {
            lanes.flush_below(STATE_FLOOR);
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.state.as_flattened().iter().all(Lanes::is_zero)
    }

    /// Takes the filter into registers for a run of samples. Hand it back with [`Self::finish`].
    #[inline(always)]
    pub fn start<S: Simd>(&self, simd: S) -> Running<S> {
        let [c0, c1, c2, c3, c4, c5] = &self.coefficients;
        let [[left_band, left_low], [right_band, right_low]] = &self.state;
        Running {
            recursion: [c0.load(simd), c1.load(simd), c2.load(simd)],
            output: [c3.load(simd), c4.load(simd), c5.load(simd)],
            state: [
                [left_band.load(simd), left_low.load(simd)],
                [right_band.load(simd), right_low.load(simd)],
            ],
        }
    }

    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, running: Running<S>) {
        let [[left_band, left_low], [right_band, right_low]] = &mut self.state;
        left_band.store(running.state[0][0]);
        left_low.store(running.state[0][1]);
        right_band.store(running.state[1][0]);
        right_low.store(running.state[1][1]);
    }
}

/// A [`Filter`] in registers.
pub struct Running<S: Simd> {
    recursion: [Vector<S>; 3],
    output: [Vector<S>; 3],
    state: [[Vector<S>; 2]; 2],
}

impl<S: Simd> Running<S> {
    /// Takes one sample of one side, and returns what the filter adds to it.
    #[inline(always)]
    pub fn added(&mut self, side: usize, input: Vector<S>) -> Vector<S> {
        let [decay, couple, charge] = self.recursion;
        let [from_band, from_error, from_low] = self.output;
        let [band, low] = self.state[side];
        let error = input - low;
        self.state[side] = [
            error.mul_add(couple, band.mul_add(decay, band)),
            error.mul_add(charge, band.mul_add(couple, low)),
        ];
        error.mul_add(from_error, band.mul_add(from_band, low * from_low))
    }

    /// Takes one sample of one side, and returns twice its band-pass signal, which is all that a notch
    /// adds and costs two multiplications less.
    #[inline(always)]
    pub fn twice_band(&mut self, side: usize, input: Vector<S>) -> Vector<S> {
        let before = self.state[side][0];
        self.added(side, input);
        before + self.state[side][0]
    }

    /// Filters one sample of one side.
    #[inline(always)]
    pub fn tick(&mut self, side: usize, input: Vector<S>) -> Vector<S> {
        input + self.added(side, input)
    }
}
