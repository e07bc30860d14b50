//! Second-order filters, four stereo pairs at a time.
//!
//! These are trapezoidal state-variable filters. They have the response of a bilinear-transform
//! biquad, but stay accurate in single precision at 20 Hz and 384 kHz, and can be retuned while
//! they run.

use std::f32::consts::PI;

use fearless_simd::prelude::*;
use num_complex::Complex32;

use super::frame::Frame;
use super::lanes::Vector;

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

    /// Multiplies `frequency_hz` by `gain`. A cut is the mirror image of a boost.
    pub fn bell(frequency_hz: f32, q: f32, gain: f32, sample_rate_hz: f32) -> Self {
        let damping = 1.0 / (q * gain.sqrt());
        Self {
            tuning: tuning(frequency_hz, sample_rate_hz),
            damping,
            band: damping * (gain - 1.0),
            low: 0.0,
        }
    }

    /// Multiplies the lows by `gain`, and `frequency_hz` by its root.
    pub fn low_shelf(frequency_hz: f32, q: f32, gain: f32, sample_rate_hz: f32) -> Self {
        Self {
            tuning: tuning(frequency_hz, sample_rate_hz) / gain.sqrt().sqrt(),
            damping: 1.0 / q,
            band: (gain.sqrt() - 1.0) / q,
            low: gain - 1.0,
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

/// Four stereo filters, each with a design of its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    /// The band-pass signal is kept divided by `band_scale`, which saves a multiplication.
    band_scale: Frame,
    ringing: Frame,
    charge: Frame,
    /// How much of the band-pass signal and of [`State::low`] is added to the input.
    out_band: Frame,
    out_low: Frame,
    /// As in [`State`].
    ahead: Frame,
    low: Frame,
}

/// A [`Filter`]'s two integrators, in registers. In this form, a frame waits for only two operations
/// of the one before, where the usual form has three.
pub struct State<S: Simd> {
    /// The next frame's band-pass signal, less its input.
    ahead: Vector<S>,
    low: Vector<S>,
}

impl<S: Simd> State<S> {
    /// Twice the second integrator, before the next frame.
    #[inline(always)]
    pub fn low(&self) -> Vector<S> {
        self.low
    }
}

impl Filter {
    pub fn set(&mut self, pair: usize, design: Design) {
        let tuning = design.tuning;
        let kept = 1.0 / (1.0 + tuning * (tuning + design.damping));
        let scale = kept * tuning;
        // The integrators keep their values. Of them, `ahead` holds the first over the tuning.
        let last_tuning = 0.25 * self.charge[pair] / self.band_scale[pair].max(f32::MIN_POSITIVE);
        let (ahead, low) = (self.ahead.pair(pair), self.low.pair(pair));
        let change = last_tuning / tuning - 1.0;
        let retuned = |side: usize| ahead[side] + (ahead[side] + 0.5 * low[side]) * change;
        self.ahead.set_pair(pair, [0, 1].map(retuned));
        for (lanes, value) in [
            (&mut self.band_scale, scale),
            (&mut self.ringing, 2.0 * (kept - scale * tuning)),
            (&mut self.charge, 4.0 * scale * tuning),
            (
                &mut self.out_band,
                scale * (design.band + design.low * tuning),
            ),
            (&mut self.out_low, 0.5 * design.low),
        ] {
            lanes.set_pair(pair, [value; 2]);
        }
    }

    /// The [`Self::weights`] of the design that it has now.
    pub fn own_weights(&self, pair: usize) -> [f32; 2] {
        [self.out_band[pair], self.out_low[pair]]
    }

    /// The factors on [`Self::band`] and on [`State::low`] that add what `design` adds, at the
    /// tuning that the filter has now. With them, a change of design can be ramped.
    pub fn weights(&self, pair: usize, design: &Design) -> [f32; 2] {
        let band = self.band_scale[pair] * design.band + 0.25 * self.charge[pair] * design.low;
        [band, 0.5 * design.low]
    }

    pub fn clear(&mut self) {
        (self.ahead, self.low) = Default::default();
    }

    pub fn clear_pair(&mut self, pair: usize) {
        self.ahead.set_pair(pair, [0.0; 2]);
        self.low.set_pair(pair, [0.0; 2]);
    }

    /// Lets faded signals reach zero. Call it every few milliseconds.
    pub fn flush(&mut self) {
        self.ahead.flush_below(STATE_FLOOR);
        self.low.flush_below(STATE_FLOOR);
    }

    pub fn is_at_rest(&self) -> bool {
        self.ahead.is_zero() && self.low.is_zero()
    }

    /// Takes the state into registers for a run of frames. Hand it back with [`Self::finish`].
    #[inline(always)]
    pub fn start<S: Simd>(&self, simd: S) -> State<S> {
        State {
            ahead: self.ahead.load(simd),
            low: self.low.load(simd),
        }
    }

    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, state: State<S>) {
        self.ahead.store(state.ahead);
        self.low.store(state.low);
    }

    /// Takes one frame, and returns its scaled band-pass signal.
    #[inline(always)]
    pub fn band<S: Simd>(&self, state: &mut State<S>, input: Vector<S>) -> Vector<S> {
        let simd = input.simd;
        let band = state.ahead + input;
        state.ahead = band.mul_sub(self.ringing.load(simd), state.ahead + state.low);
        state.low = band.mul_add(self.charge.load(simd), state.low);
        band
    }

    /// Takes one frame, and returns its low-pass signal, and its band-pass signal at unity gain.
    /// The filter must be a notch. What the two leave of the input is its high-pass signal.
    #[inline(always)]
    pub fn split<S: Simd>(&self, state: &mut State<S>, input: Vector<S>) -> [Vector<S>; 2] {
        let before = state.low;
        let band = self.band(state, input);
        [
            (before + state.low) * 0.25,
            -band * self.out_band.load(input.simd),
        ]
    }

    /// Takes one frame, and returns what the filter adds to it.
    #[inline(always)]
    pub fn added<S: Simd>(&self, state: &mut State<S>, input: Vector<S>) -> Vector<S> {
        let low = state.low * self.out_low.load(input.simd);
        self.band(state, input)
            .mul_add(self.out_band.load(input.simd), low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::{Instructions, dispatch};
    use crate::units::power_to_db;

    fn play(filter: &mut Filter, samples: &mut [f32]) {
        dispatch!(Instructions::best(), simd => {
            let mut state = filter.start(simd);
            for sample in samples {
                *sample += filter.added(&mut state, Vector::splat(simd, *sample))[0];
            }
            filter.finish(state);
        });
    }

    fn sine(hz: f32, rate_hz: f32) -> Vec<f32> {
        let step = std::f64::consts::TAU * f64::from(hz / rate_hz);
        Vec::from_iter((0..rate_hz as u32).map(|n| (step * f64::from(n)).sin() as f32))
    }

    #[test]
    fn what_comes_out_follows_the_design_at_any_rate() {
        for rate_hz in [8_000.0, 48_000.0, 384_000.0] {
            let designs = [
                Design::high_pass(20.0, 0.7, rate_hz),
                Design::notch(63.0, 1.4, rate_hz),
            ];
            for (design, hz) in designs
                .into_iter()
                .flat_map(|d| [(d, 20.0), (d, 80.0), (d, 3e3)])
            {
                let (mut filter, mut samples) = (Filter::default(), sine(hz, rate_hz));
                filter.set(0, design);
                play(&mut filter, &mut samples);
                let late = &samples[samples.len() / 2..];
                let energy: f64 = late.iter().map(|x| f64::from(x * x)).sum();
                let gain = 2.0 * energy as f32 / late.len() as f32;
                let error_db = power_to_db(gain / design.power_gain(1.0, hz, rate_hz));
                assert!(
                    error_db.abs() < 0.02,
                    "{design:?} at {hz} Hz: {error_db} dB"
                );
            }
        }
    }

    #[test]
    fn retuning_makes_no_step() {
        let (mut filter, mut samples) = (Filter::default(), sine(50.0, 48_000.0));
        for (piece, hz) in samples.chunks_mut(1_001).zip([40.0, 160.0].repeat(24)) {
            filter.set(0, Design::high_pass(hz, 0.7, 48_000.0));
            play(&mut filter, piece);
        }
        let steepest = samples.windows(2).map(|two| (two[1] - two[0]).abs());
        assert!(steepest.fold(0.0, f32::max) < 0.04);
    }
}
