//! The K-weighting of ITU-R BS.1770, designed for any sample rate.

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;

use super::filter::STATE_FLOOR;
use super::lanes::{Frame, LANES, Lanes, Vector};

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
    /// The shelf's b1 and b2, with b0 moved into the gain, and its −a1 and −a2.
    forward: [f32; 2],
    back: [f32; 2],
    /// One minus the high-pass's pole.
    leak: f32,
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
            forward: [b[1], b[2]].map(|b_n| (b_n / b[0]) as f32),
            back: [a[1], a[2]].map(|a_n| (-a_n / a[0]) as f32),
            leak: (2.0 * g / (1.0 + g)) as f32,
            power_gain: (gain * gain) as f32,
        }
    }

    /// Takes one sample through the shelf, whose state is its two delays.
    #[inline(always)]
    fn shelf<S: Simd>(&self, state: &mut [Vector<S>; 2], input: Vector<S>) -> Vector<S> {
        let output = input + state[0];
        *state = [
            output.mul_add(self.back[0], input.mul_add(self.forward[0], state[1])),
            output.mul_add(self.back[1], input * self.forward[1]),
        ];
        output
    }

    /// Takes one sample through the high-pass, whose state is what each half has taken away.
    #[inline(always)]
    fn high_pass<S: Simd>(&self, state: &mut [Vector<S>; 2], input: Vector<S>) -> Vector<S> {
        let once = input - state[0];
        let twice = once - state[1];
        *state = [
            once.mul_add(self.leak, state[0]),
            twice.mul_add(self.leak, state[1]),
        ];
        twice
    }
}

/// The weighting's power gain at one frequency.
pub fn power_gain(frequency_hz: f32) -> f32 {
    const REFERENCE_RATE_HZ: f32 = 48_000.0;
    let design = Design::new(REFERENCE_RATE_HZ);
    let delay = Complex32::cis(-std::f32::consts::TAU * frequency_hz / REFERENCE_RATE_HZ);
    let taps = |[first, second]: [f32; 2]| delay * (delay * second + first);
    let shelf = (1.0 + taps(design.forward)) / (1.0 - taps(design.back));
    let high_pass = (1.0 - delay) / (1.0 - delay * (1.0 - design.leak));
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

/// Measures the K-weighted power of eight stereo signals.
#[derive(Clone)]
pub struct PowerMeter {
    design: Design,
    /// The shelf's state, then the high-pass's: two values for the left, and two for the right.
    states: [[Lanes; 4]; 2],
    /// Sums of left², right² and left × right.
    sums: [Lanes; 3],
}

impl PowerMeter {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            design: Design::new(sample_rate_hz),
            states: Default::default(),
            sums: Default::default(),
        }
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, frames: &[Frame]) {
        // Both filters in one loop need more registers than AVX2 has, and run slower than in turns.
        let mut shelved = [Frame::default(); 16];
        for frames in frames.chunks(shelved.len()) {
            self.shelve(simd, frames, &mut shelved);
            self.sum(simd, &shelved[..frames.len()]);
        }
    }

    #[inline(always)]
    fn shelve<S: Simd>(&mut self, simd: S, frames: &[Frame], shelved: &mut [Frame]) {
        let design = self.design;
        let [mut left, mut right] = load(simd, &self.states[0]);
        for (frame, shelved) in frames.iter().zip(shelved) {
            shelved[0].store(design.shelf(&mut left, frame[0].load(simd)));
            shelved[1].store(design.shelf(&mut right, frame[1].load(simd)));
        }
        store(&mut self.states[0], [left, right]);
    }

    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, shelved: &[Frame]) {
        let design = self.design;
        let [mut left_state, mut right_state] = load(simd, &self.states[1]);
        let [left_sum, right_sum, cross_sum] = &mut self.sums;
        let mut sums = [
            left_sum.load(simd),
            right_sum.load(simd),
            cross_sum.load(simd),
        ];
        for [left, right] in shelved {
            let left = design.high_pass(&mut left_state, left.load(simd));
            let right = design.high_pass(&mut right_state, right.load(simd));
            sums = [
                left.mul_add(left, sums[0]),
                right.mul_add(right, sums[1]),
                left.mul_add(right, sums[2]),
            ];
        }
        left_sum.store(sums[0]);
        right_sum.store(sums[1]);
        cross_sum.store(sums[2]);
        store(&mut self.states[1], [left_state, right_state]);
    }

    /// Each lane's power over the `frames` frames since the last call.
    pub fn take(&mut self, frames: usize) -> [StereoPower; LANES] {
        for lanes in self.states.as_flattened_mut() {
            lanes.flush_below(STATE_FLOOR);
        }
        let [left, right, cross] = std::mem::take(&mut self.sums);
        let scale = self.design.power_gain / frames as f32;
        std::array::from_fn(|lane| StereoPower {
            left: left[lane] * scale,
            right: right[lane] * scale,
            cross: cross[lane] * scale,
        })
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
        self.sums = Default::default();
    }

    pub fn is_at_rest(&self) -> bool {
        self.states.as_flattened().iter().all(Lanes::is_zero)
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [a, b, c, d]: &[Lanes; 4]) -> [[Vector<S>; 2]; 2] {
    [[a.load(simd), b.load(simd)], [c.load(simd), d.load(simd)]]
}

#[inline(always)]
fn store<S: Simd>([a, b, c, d]: &mut [Lanes; 4], [left, right]: [[Vector<S>; 2]; 2]) {
    a.store(left[0]);
    b.store(left[1]);
    c.store(right[0]);
    d.store(right[1]);
}
