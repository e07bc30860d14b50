//! Takes a loudspeaker's echo out of a microphone.
//!
//! In each bin, a Kalman filter learns the way from the loudspeaker and subtracts the echo, which
//! keeps a talker who speaks over it. The filter's own uncertainty then says how much may be left,
//! and that is suppressed.

use std::collections::VecDeque;

use realfft::num_complex::Complex32;

use super::stft::{self, OVERLAP, smooth};

/// The filter starts so many hops before the echo, for a call whose delay wanders, and spans 0.2 s.
pub(super) const EARLY_HOPS: usize = 3;
const TAPS: usize = 25;
/// Above this, the echo is only suppressed, as it is in the octave below.
const TOP_HZ: f64 = 8_000.0;
/// At first, the direct sound is taken to be this share of the echo, and each later tap to be less.
const FIRST_SHARE: f32 = 0.25;
const TAP_DECAY: f32 = 0.8;
/// How much a tap may change in a hop, and what counts of its first guess towards that.
const WANDER: f32 = 0.003;
const GUESS_KEPT: f32 = 0.1;
/// The room beyond the last tap, and the loudspeaker's distortion: their share, and its fall in a hop.
const TAIL_SHARE: f32 = 0.03;
const TAIL_KEPT: f32 = 0.88;
/// What is this many times the expected echo is the talker's own.
const OWN_MARGIN: f32 = 3.0;
/// The microphone closes and opens between these shares of its own sound, and closes by this much a hop.
const OWN_SHARES: [f32; 2] = [0.25, 0.5];
const OPEN_KEPT: f32 = 0.96;
/// The talker masks what is left of the echo, so this much less is suppressed while it is open.
const SPARED: f32 = 0.75;
/// Keeps the arithmetic clear of denormal numbers.
const TINY: f32 = 1e-18;

/// One delay of the filter, for all its bins.
struct Tap {
    weights: Vec<Complex32>,
    /// The variance of each weight's error.
    doubts: Vec<f32>,
    first_doubt: f32,
}

pub(super) struct Canceller {
    taps: Vec<Tap>,
    /// The loudspeaker's spectra, the latest first.
    played: VecDeque<Vec<Complex32>>,
    echo: Vec<Complex32>,
    /// For each bin: the power that is left, that of the echo expected in it, and the room's part of that.
    left: Vec<f32>,
    expected: Vec<f32>,
    tail: Vec<f32>,
    scratch: [Vec<f32>; 2],
    openness: f32,
}

impl Canceller {
    pub fn new(power_gain: f32, sample_rate_hz: u32) -> Self {
        let bins = (TOP_HZ / stft::bin_hz(sample_rate_hz)) as usize;
        let bins = bins.min(OVERLAP * stft::hop_frames(sample_rate_hz) / 2);
        let tap = |tap: usize| {
            let first_doubt =
                FIRST_SHARE * power_gain * TAP_DECAY.powi(tap.abs_diff(EARLY_HOPS) as i32);
            Tap {
                weights: vec![Complex32::ZERO; bins],
                doubts: vec![first_doubt; bins],
                first_doubt,
            }
        };
        Self {
            taps: (0..TAPS).map(tap).collect(),
            played: vec![vec![Complex32::ZERO; bins]; TAPS].into(),
            echo: vec![Complex32::ZERO; bins],
            left: vec![0.0; bins],
            expected: vec![0.0; bins],
            tail: vec![0.0; bins],
            scratch: [vec![0.0; bins], vec![0.0; bins]],
            openness: 1.0,
        }
    }

    pub fn process(&mut self, heard: &mut [Complex32], played: &[Complex32]) {
        let bins = self.echo.len();
        self.played.rotate_right(1);
        self.played[0].copy_from_slice(&played[..bins]);
        self.subtract(&mut heard[..bins]);
        self.learn(&heard[..bins]);
        self.suppress(heard);
    }

    fn subtract(&mut self, heard: &mut [Complex32]) {
        self.echo.fill(Complex32::ZERO);
        self.expected.fill(0.0);
        for (tap, played) in self.taps.iter().zip(&self.played) {
            let sums = self.echo.iter_mut().zip(&mut self.expected);
            for (((echo, expected), played), (weight, doubt)) in
                sums.zip(played).zip(tap.weights.iter().zip(&tap.doubts))
            {
                *echo += weight * played;
                *expected += doubt * played.norm_sqr();
            }
        }
        for ((heard, echo), left) in heard.iter_mut().zip(&self.echo).zip(&mut self.left) {
            *heard -= echo;
            *left = 0.5 * (*left + heard.norm_sqr()) + TINY;
        }
    }

    fn learn(&mut self, errors: &[Complex32]) {
        // Whatever else the microphone holds slows the learning, so a talker does not upset it.
        let steps = &mut self.scratch[0];
        for ((step, expected), left) in steps.iter_mut().zip(&self.expected).zip(&self.left) {
            *step = (expected + 2.0 * left).recip();
        }
        for (tap, played) in self.taps.iter_mut().zip(&self.played) {
            let (guess, most) = (GUESS_KEPT * tap.first_doubt, tap.first_doubt / FIRST_SHARE);
            let state = tap.weights.iter_mut().zip(&mut tap.doubts);
            for ((weight, doubt), ((played, error), step)) in
                state.zip(played.iter().zip(errors).zip(&*steps))
            {
                let gain = *doubt * step;
                *weight += played.conj() * error * gain;
                // Overlapping windows tell much the same, so each counts for a part.
                *doubt *= 1.0 - gain * played.norm_sqr() / OVERLAP as f32;
                // The bound keeps a long silence from making the filter doubt everything.
                let power = weight.norm_sqr();
                *doubt = (*doubt + WANDER * (power + guess)).min(most.max(power));
            }
        }
    }

    fn suppress(&mut self, heard: &mut [Complex32]) {
        for ((expected, tail), echo) in self.expected.iter_mut().zip(&mut self.tail).zip(&self.echo)
        {
            *tail = (*tail * TAIL_KEPT)
                .max(TAIL_SHARE * echo.norm_sqr())
                .max(1e-3 * TINY);
            *expected += *tail;
        }
        let [left, expected] = &mut self.scratch;
        smooth(&self.left, 1, left);
        smooth(&self.expected, 1, expected);
        let powers = || left.iter().zip(&*expected);
        let own: f32 = powers()
            .map(|(left, echo)| (left - OWN_MARGIN * echo).max(0.0))
            .sum();
        let own_share = own / left.iter().sum::<f32>();
        let openness = (own_share - OWN_SHARES[0]) / (OWN_SHARES[1] - OWN_SHARES[0]);
        self.openness = openness.clamp(1e-3, 1.0).max(self.openness * OPEN_KEPT);

        let suppressed = 1.0 - SPARED * self.openness;
        let gains = || {
            powers().map(|(left, echo)| self.openness * (1.0 - suppressed * echo / left).max(0.0))
        };
        let upper = left.len() / 2;
        let upper_gain = gains().skip(upper).sum::<f32>() / (left.len() - upper) as f32;
        let gains = gains().chain(std::iter::repeat(upper_gain));
        heard
            .iter_mut()
            .zip(gains)
            .for_each(|(bin, gain)| *bin *= gain);
    }
}
