//! A stereo reverb: a diffuser, and then a network of sixteen delays that feed each other.
//!
//! ```text
//! in ─► filters ─► pre-delay ─► 3 × (delays ─► mix) ─► + ─┬─► left, right
//!                                                      ▲  ▼
//!                                        mix ◄─ loss ◄─ delays
//! ```
//!
//! Every mix is a Hadamard matrix. It loses nothing, so the losses alone set the decay, and its rows
//! are orthogonal, so any two channels are uncorrelated. Nothing is modulated: the reverb of a sum is
//! the sum of the reverbs, and there is a greatest gain. All delays are long, so it is vectorised
//! along time.

use std::array::from_fn;
use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::delay_line::DelayLine;
use super::filter::STATE_FLOOR;
use super::lanes::{LANES, Lanes, Vector};
use super::ramp::Position;
use super::smoothing::share_per_step;
use crate::units::db_to_gain;

/// The most that either output can hold of any frequency in the input. A tail's spectrum is as uneven
/// as that of noise, so this is far over its mean gain.
pub const GREATEST_GAIN: f32 = 3.5;

const LINES: usize = 16;
/// The gap that keeps a word clear of its own reverb.
const PRE_DELAY_S: f32 = 0.02;
/// The spans over which the diffuser's steps spread their delays. Each multiplies the echoes by 16.
const DIFFUSION_S: [f32; 3] = [0.011, 0.023, 0.047];
/// The shortest and longest loop. Together they last over a second, which puts the modes closer than
/// the ear can tell apart.
const LOOPS_S: [f32; 2] = [0.043, 0.131];
/// Two poles at each keep the low end clean, and sibilants from splashing.
const HIGH_PASS_HZ: f32 = 170.0;
const LOW_PASS_HZ: f32 = 8_000.0;
/// At 8 kHz, the tail loses this much more than at 500 Hz, as a share.
const DAMPED_HZ: f32 = 8_000.0;
const DAMPING: f32 = 0.4;
/// After this many hops under about −180 dBFS, in and out, there is nothing left to work on.
const SILENCE: f32 = 1e-9;
const SILENT_HOPS: u32 = 30;

/// Where the reverb's controls must be by the end of the next hop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Room {
    pub decay_s: f32,
    /// At 1, the two outputs together have the input's power, less what the filters take.
    pub gain: f32,
}

/// What a [`Room`] comes to.
#[derive(Clone, Copy, Default)]
struct Gains {
    input: f32,
    loops: [f32; LINES],
    output: f32,
}

struct Delay {
    line: DelayLine,
    frames: usize,
}

/// Only [`Reverb::new`] allocates.
pub struct Reverb {
    sample_rate_hz: f32,
    filters: InputFilters,
    /// The first step of the diffuser reads one line at many places.
    input: DelayLine,
    taps: [usize; LINES],
    diffusers: [[Delay; LINES]; 2],
    loops: [Delay; LINES],
    /// Each loop's low-pass takes this much from the samples `spacing` before and after.
    damping: [f32; LINES],
    spacing: usize,
    decay_s: f32,
    from: Gains,
    to: Gains,
    silent_hops: u32,
    is_empty: bool,
}

impl Reverb {
    pub fn new(sample_rate_hz: f32) -> Self {
        let frames = |time_s: f32| (time_s * sample_rate_hz) as usize;
        let spacing = (sample_rate_hz / 44_100.0).round().max(1.0) as usize;
        let delay = |frames| Delay {
            line: DelayLine::new(frames + spacing),
            frames,
        };
        let diffused_s = |step: usize, line| DIFFUSION_S[step] * scattered(step, line);
        let looped_s = |line| LOOPS_S[0] * (LOOPS_S[1] / LOOPS_S[0]).powf(scattered(3, line));
        Self {
            sample_rate_hz,
            filters: InputFilters::new(sample_rate_hz),
            input: DelayLine::new(frames(PRE_DELAY_S + DIFFUSION_S[0])),
            taps: from_fn(|line| frames(PRE_DELAY_S + diffused_s(0, line))),
            diffusers: [1, 2].map(|step| from_fn(|line| delay(frames(diffused_s(step, line))))),
            loops: from_fn(|line| delay(frames(looped_s(line)))),
            damping: [0.0; LINES],
            spacing,
            decay_s: 0.0,
            from: Gains::default(),
            to: Gains::default(),
            silent_hops: SILENT_HOPS,
            is_empty: true,
        }
    }

    /// Starts a hop, over which it moves to `room`, unless it goes there `at_once`.
    pub fn set(&mut self, room: Room, at_once: bool) {
        self.from = self.to;
        self.to.output = room.gain;
        if room.decay_s != self.decay_s {
            self.tune(room.decay_s);
        }
        if at_once {
            self.from = self.to;
        }
        self.filters.flush();
        self.silent_hops = self.silent_hops.saturating_add(1);
    }

    fn tune(&mut self, decay_s: f32) {
        self.decay_s = decay_s;
        let turn = TAU * DAMPED_HZ * self.spacing as f32 / self.sample_rate_hz;
        let dip = 2.0 - 2.0 * turn.min(0.5 * TAU).cos();
        let mut kept_power = 0.0;
        for (line, delay) in self.loops.iter().enumerate() {
            let loss_db = 60.0 * delay.frames as f32 / (self.sample_rate_hz * decay_s);
            let gain = db_to_gain(-loss_db);
            self.to.loops[line] = gain;
            self.damping[line] = ((1.0 - db_to_gain(-DAMPING * loss_db)) / dip).min(0.25);
            kept_power += gain * gain / LINES as f32;
        }
        // A longer tail is no louder.
        self.to.input = (0.5 * (1.0 - kept_power)).sqrt();
    }

    /// Whether silence in would give silence out.
    pub fn is_at_rest(&self) -> bool {
        self.silent_hops >= SILENT_HOPS
    }

    /// Adds the reverb of `input` to `left` and `right`, which are at least as long.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        input: &[f32],
        [left, right]: [&mut [f32]; 2],
        at: Position,
    ) {
        // It wakes at the very sample, so that the size of the blocks has no say.
        let start = match self.is_at_rest() {
            true => input.iter().take_while(|x| x.abs() < SILENCE).count(),
            false => 0,
        };
        for start in (start..input.len()).step_by(LANES) {
            let piece = start..input.len().min(start + LANES);
            let (mut filtered, mut peak) = (Lanes::default(), 0.0f32);
            for (filtered, &sample) in filtered.0.iter_mut().zip(&input[piece.clone()]) {
                *filtered = self.filters.next(sample);
                peak = peak.max(sample.abs());
            }
            let numbers = Lanes(from_fn(|lane| (at.frame + start + lane) as f32)).load(simd);
            let progress = numbers * (1.0 / at.hop_frames as f32);
            let gain = between(self.from.output, self.to.output, progress);
            let wet = self.step(filtered.load(simd), progress, piece.len());
            for (wet, side) in wet.into_iter().zip([&mut *left, &mut *right]) {
                let (mut raw, mut scaled) = (Lanes::default(), Lanes::default());
                raw.store(wet.abs());
                scaled.store(wet * gain);
                for (lane, out) in side[piece.clone()].iter_mut().enumerate() {
                    *out += scaled[lane];
                    peak = peak.max(raw[lane]);
                }
            }
            if peak >= SILENCE {
                (self.silent_hops, self.is_empty) = (0, false);
            }
        }
    }

    /// Takes the first `frames` of `input`, which lie at `progress` through the hop.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        input: Vector<S>,
        progress: Vector<S>,
        frames: usize,
    ) -> [Vector<S>; 2] {
        let (simd, from, to) = (input.simd, &self.from, &self.to);
        let mut channels = [input; LINES];
        self.input
            .write(input * between(from.input, to.input, progress));
        for (channel, &tap) in channels.iter_mut().zip(&self.taps) {
            *channel = self.input.read(simd, tap);
        }
        self.input.advance(frames);
        mix(&mut channels);
        for delays in &mut self.diffusers {
            for (channel, delay) in channels.iter_mut().zip(delays) {
                delay.line.write(*channel);
                *channel = delay.line.read(simd, delay.frames);
                delay.line.advance(frames);
            }
            mix(&mut channels);
        }

        let mut echoes = [input; LINES];
        for (index, Delay { line, frames }) in self.loops.iter().enumerate() {
            let around =
                line.read(simd, frames - self.spacing) + line.read(simd, frames + self.spacing);
            let (middle, damping) = (line.read(simd, *frames), self.damping[index]);
            let damped = around.mul_add(damping, middle * (1.0 - 2.0 * damping));
            echoes[index] = damped * between(from.loops[index], to.loops[index], progress);
        }
        mix(&mut echoes);
        for ((channel, echo), delay) in channels.iter_mut().zip(echoes).zip(&mut self.loops) {
            *channel += echo;
            delay.line.write(*channel);
            delay.line.advance(frames);
        }
        [channels[5], channels[10]]
    }

    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_empty, true) {
            let delays = self.diffusers.iter_mut().flatten().chain(&mut self.loops);
            delays.for_each(|delay| delay.line.clear());
            self.input.clear();
        }
        self.filters = InputFilters::new(self.sample_rate_hz);
        self.silent_hops = SILENT_HOPS;
    }
}

/// How much of the power at `frequency_hz` reaches the tail.
pub fn power_gain(frequency_hz: f32) -> f32 {
    let [low, high] = [HIGH_PASS_HZ / frequency_hz, frequency_hz / LOW_PASS_HZ];
    ((1.0 + low * low) * (1.0 + high * high)).powi(-2)
}

/// A number from 0 to 1. Each line of a step has its own sixteenth, and no two distances are alike.
fn scattered(step: usize, line: usize) -> f32 {
    const GOLDEN: f32 = 0.618_034;
    let number = (step * LINES + line + 1) as f32;
    let slot = (line * [7, 11, 5, 3][step] + 3 * step) % LINES;
    (slot as f32 + (number * number * GOLDEN).fract()) / LINES as f32
}

#[inline(always)]
fn between<S: Simd>(from: f32, to: f32, progress: Vector<S>) -> Vector<S> {
    progress.mul_add(to - from, from)
}

/// Mixes every channel into every other. Signs that follow no pattern keep the echoes of one input
/// from all adding up in one output.
#[inline(always)]
fn mix<S: Simd>(channels: &mut [Vector<S>; LINES]) {
    const INVERTED: u16 = 0b0111_1000_1000_1000;
    for (line, channel) in channels.iter_mut().enumerate() {
        *channel *= if INVERTED >> line & 1 == 1 {
            -0.25
        } else {
            0.25
        };
    }
    for distance in [1, 2, 4, 8] {
        for line in 0..LINES {
            if line & distance == 0 {
                let (a, b) = (channels[line], channels[line + distance]);
                (channels[line], channels[line + distance]) = (a + b, a - b);
            }
        }
    }
}

struct InputFilters {
    high_pass_share: f32,
    low_pass_share: f32,
    poles: [f32; 4],
}

impl InputFilters {
    fn new(sample_rate_hz: f32) -> Self {
        let share = |hz: f32| share_per_step(sample_rate_hz.recip(), (TAU * hz).recip());
        Self {
            high_pass_share: share(HIGH_PASS_HZ),
            low_pass_share: share(LOW_PASS_HZ),
            poles: [0.0; 4],
        }
    }

    #[inline(always)]
    fn next(&mut self, mut sample: f32) -> f32 {
        let (lows, highs) = self.poles.split_at_mut(2);
        for pole in lows {
            *pole += (sample - *pole) * self.high_pass_share;
            sample -= *pole;
        }
        // A low-pass this high would reach the denormals within a hop, but for the offset.
        for pole in highs {
            *pole += (sample - *pole) * self.low_pass_share + STATE_FLOOR;
            sample = *pole;
        }
        sample
    }

    fn flush(&mut self) {
        self.poles = self
            .poles
            .map(|x| if x.abs() < STATE_FLOOR { 0.0 } else { x });
    }
}
