//! The K-weighting of ITU-R BS.1770, designed for any sample rate.

use std::f64::consts::PI;
use std::mem::take;

use fearless_simd::{f32x4, prelude::*};
use num_complex::Complex32;

use super::filter::STATE_FLOOR;
use super::frame::{Frame, PAIRS, raise_peak};
use super::lanes::{Lanes, Vector};

const SHELF_HZ: f64 = 1_681.974;
const SHELF_DB: f64 = 3.999_84;
const SHELF_Q: f64 = 0.707_18;
/// The standard's high-pass has a Q of 0.5003, which two one-pole filters match within 0.006 dB at
/// a third of the cost. Every sample passes through this filter, most of them twice.
const HIGH_PASS_HZ: f64 = 38.135_5;
/// That high-pass, which the standard gives for 48 kHz, has this much gain in its pass band.
const HIGH_PASS_DB: f64 = 0.043_3;

/// The filter at one sample rate, by the bilinear transform.
#[derive(Clone, Copy)]
struct Design {
    /// The shelf's b1 − a1 and b2 − a2, with b0 moved into the gain, and its −a1 and −a2.
    forward: [f32; 2],
    back: [f32; 2],
    /// The high-pass's double pole.
    pole: f32,
    power_gain: f32,
}

impl Design {
    fn new(sample_rate_hz: f32) -> Self {
        let tuning = |hz: f64| (PI * hz / f64::from(sample_rate_hz)).tan();
        let (k, top) = (tuning(SHELF_HZ), 10f64.powf(SHELF_DB / 20.0));
        let polynomial = |top: f64| {
            let middle = top.sqrt() * k / SHELF_Q;
            [
                top + middle + k * k,
                2.0 * (k * k - top),
                top - middle + k * k,
            ]
        };
        let (b, a, g) = (polynomial(top), polynomial(1.0), tuning(HIGH_PASS_HZ));
        let gain = b[0] / a[0] / (1.0 + g).powi(2) * 10f64.powf(HIGH_PASS_DB / 20.0);
        Self {
            forward: [1, 2].map(|n| (b[n] / b[0] - a[n] / a[0]) as f32),
            back: [a[1], a[2]].map(|a_n| (-a_n / a[0]) as f32),
            pole: ((1.0 - g) / (1.0 + g)) as f32,
            power_gain: (gain * gain) as f32,
        }
    }

    /// Weights one frame. Poles come before zeros, so each recursion waits for only one
    /// multiplication. That form is too noisy to listen through, and precise enough for a meter.
    #[inline(always)]
    fn weigh<S: Simd>(&self, state: &mut [Vector<S>; 4], input: Vector<S>) -> Vector<S> {
        let [last, before_last, last_once, last_twice] = *state;
        let inner = last.mul_add(self.back[0], before_last.mul_add(self.back[1], input));
        let shelved = last.mul_add(self.forward[0], before_last.mul_add(self.forward[1], input));
        let once = last_once.mul_add(self.pole, shelved);
        let twice = last_twice.mul_add(self.pole, once - last_once);
        *state = [inner, last, once, twice];
        twice - last_twice
    }
}

/// The weighting's power gain at one frequency.
pub fn power_gain(frequency_hz: f32) -> f32 {
    const REFERENCE_RATE_HZ: f32 = 48_000.0;
    let design = Design::new(REFERENCE_RATE_HZ);
    let delay = Complex32::cis(-std::f32::consts::TAU * frequency_hz / REFERENCE_RATE_HZ);
    let taps = |[first, second]: [f32; 2]| delay * (delay * second + first);
    let shelf = 1.0 + taps(design.forward) / (1.0 - taps(design.back));
    let high_pass = (1.0 - delay) / (1.0 - delay * design.pole);
    design.power_gain * (shelf * high_pass * high_pass).norm_sqr()
}

/// Mean products of a stereo signal's K-weighted channels.
#[derive(Clone, Copy, Debug, Default)]
pub struct StereoPower {
    pub left: f32,
    pub right: f32,
    /// The mean of left times right.
    pub cross: f32,
}

impl StereoPower {
    pub fn total(&self) -> f32 {
        self.left + self.right
    }
}

/// Measures the K-weighted power of four stereo signals, and their cross term if asked to.
#[derive(Clone)]
pub struct PowerMeter<const WITH_CROSS: bool = true> {
    design: Design,
    state: [Lanes; 4],
    /// Sums of each channel times itself, and of each left times its right.
    squares: Frame,
    products: [f32; PAIRS],
}

impl<const WITH_CROSS: bool> PowerMeter<WITH_CROSS> {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            design: Design::new(sample_rate_hz),
            state: Default::default(),
            squares: Frame::default(),
            products: [0.0; PAIRS],
        }
    }

    /// Also returns each channel's largest magnitude, which costs little while the filter waits.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, frames: &[Frame]) -> Vector<S> {
        let (mut running, mut peak) = (self.start(simd), Vector::splat(simd, 0.0));
        in_twos(
            frames,
            #[inline(always)]
            |frame| {
                running.add(frame.load(simd));
                peak = raise_peak(peak, frame.load(simd));
            },
        );
        self.finish(running);
        peak
    }

    /// Takes the meter into registers for a run of frames. Hand it back with [`Self::finish`].
    #[inline(always)]
    pub fn start<S: Simd>(&self, simd: S) -> Running<S, WITH_CROSS> {
        let [a, b, c, d] = &self.state;
        Running {
            design: self.design,
            state: [a.load(simd), b.load(simd), c.load(simd), d.load(simd)],
            squares: self.squares.load(simd),
            products: f32x4::load_array_ref(simd, &self.products),
        }
    }

    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, running: Running<S, WITH_CROSS>) {
        let [a, b, c, d] = &mut self.state;
        a.store(running.state[0]);
        b.store(running.state[1]);
        c.store(running.state[2]);
        d.store(running.state[3]);
        self.squares.store(running.squares);
        running.products.store_array(&mut self.products);
    }

    /// Each pair's power over the `frames` frames since the last call.
    pub fn take(&mut self, frames: usize) -> [StereoPower; PAIRS] {
        for lanes in &mut self.state {
            lanes.flush_below(STATE_FLOOR);
        }
        let (squares, products) = (take(&mut self.squares), take(&mut self.products));
        let scale = self.design.power_gain / frames as f32;
        std::array::from_fn(|pair| {
            let [left, right] = squares.pair(pair).map(|sum| sum * scale);
            let cross = products[pair] * scale;
            StereoPower { left, right, cross }
        })
    }

    pub fn clear(&mut self) {
        (self.state, self.squares, self.products) = Default::default();
    }

    pub fn is_at_rest(&self) -> bool {
        self.state.iter().all(Lanes::is_zero)
    }
}

/// A [`PowerMeter`] in registers.
pub struct Running<S: Simd, const WITH_CROSS: bool> {
    design: Design,
    state: [Vector<S>; 4],
    squares: Vector<S>,
    products: f32x4<S>,
}

impl<S: Simd, const WITH_CROSS: bool> Running<S, WITH_CROSS> {
    #[inline(always)]
    pub fn add(&mut self, frame: Vector<S>) {
        let weighted = self.design.weigh(&mut self.state, frame);
        self.squares = weighted.mul_add(weighted, self.squares);
        if WITH_CROSS {
            let (left, right) = weighted.split();
            self.products = left.mul_add(right, self.products);
        }
    }
}

/// Visits every frame, two to a turn of the loop, so that the state need not change registers.
#[inline(always)]
fn in_twos(frames: &[Frame], mut visit: impl FnMut(&Frame)) {
    let (twos, rest) = frames.as_chunks();
    for [first, second] in twos {
        visit(first);
        visit(second);
    }
    if let [last] = rest {
        visit(last);
    }
}

#[cfg(test)]
mod tests {
    use ebur128::{EbuR128, Mode};

    use super::*;
    use crate::dsp::dispatch::{Instructions, dispatch};
    use crate::units::power_to_lufs;

    /// A faint tone on a large offset at the highest rate is the worst case for rounding.
    #[test]
    fn it_agrees_with_ebur128_at_any_rate_even_on_an_offset() {
        for rate_hz in [8_000, 44_100, 384_000] {
            for (hz, gain, offset) in [(25.0, 0.5, 0.0), (3e3, 0.5, 0.0), (1e3, 1e-3, 0.1)] {
                let step = 2.0 * PI * hz / f64::from(rate_hz);
                let tone =
                    (0..rate_hz).map(|n| (offset + gain * (step * f64::from(n)).sin()) as f32);
                let tone: Vec<f32> = tone.collect();
                let mut oracle = EbuR128::new(2, rate_hz, Mode::M).unwrap();
                oracle.add_frames_planar_f32(&[&tone, &tone]).unwrap();

                let frames: Vec<_> = tone.into_iter().map(Frame::splat).collect();
                let mut meter = PowerMeter::<true>::new(rate_hz as f32);
                let mut lufs = 0.0;
                for part in frames.chunks(frames.len() / 5) {
                    dispatch!(Instructions::best(), simd => _ = meter.add(simd, part));
                    lufs = power_to_lufs(meter.take(part.len())[0].total());
                }
                let error = f64::from(lufs) - oracle.loudness_momentary().unwrap();
                // That crate does not normalise its high-pass, whose gain so rises at low rates.
                let tolerance = if rate_hz < 44_100 { 0.25 } else { 0.06 };
                assert!(
                    error.abs() < tolerance,
                    "{hz} Hz at {rate_hz} Hz: {error} LU"
                );
            }
        }
    }
}
