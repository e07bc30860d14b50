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
//! the sum of the reverbs, and there is a greatest gain. Every loop is longer than a chunk, so
//! it is vectorised along time.

use std::array::from_fn;
use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::delay_line::{DelayLine, RUN_FRAMES};
use super::filter::STATE_FLOOR;
use super::frame::{CHUNK_FRAMES, Channel};
use super::lanes::{LANES, Vector};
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
/// The lines that are heard on the left and on the right.
const OUTPUTS: [usize; 2] = [5, 10];
/// The damping's taps lie no further apart at any rate.
const MOST_SPACING: usize = (RUN_FRAMES - CHUNK_FRAMES) / 2;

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

#[repr(align(32))]
struct Channels([Channel; LINES]);

struct Delay {
    line: DelayLine,
    frames: usize,
}

impl Delay {
    /// What came out while the last `length` frames went in.
    #[inline(always)]
    fn output(&self, length: usize) -> &[f32] {
        self.line.past(self.frames + length)
    }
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
    /// A chunk of every line: between the two rounds of a mix, and on its way into the loops' mix.
    channels: Box<[Channels; 2]>,
    decay_s: f32,
    from: Gains,
    to: Gains,
    silent_hops: u32,
    is_empty: bool,
}

impl Reverb {
    pub fn new(sample_rate_hz: f32) -> Self {
        let frames = |time_s: f32| (time_s * sample_rate_hz) as usize;
        let spacing = ((sample_rate_hz / 44_100.0).round() as usize).clamp(1, MOST_SPACING);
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
            channels: Box::new(from_fn(|_| Channels([[0.0; CHUNK_FRAMES]; LINES]))),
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

    /// Adds the reverb of a chunk of `input` to `left` and `right`, which are at least as long.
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
        let (input, numbers) = (&input[start..], &at.numbers()[start..input.len()]);
        if input.is_empty() {
            return;
        }
        let ramp = |from: f32, to: f32| {
            let step = (to - from) / at.hop_frames as f32;
            numbers.iter().map(move |number| from + step * number)
        };
        let (from, to, length) = (self.from, self.to, input.len());

        let gains = ramp(from.input, to.input);
        for ((filtered, &sample), gain) in self.input.room().iter_mut().zip(input).zip(gains) {
            *filtered = self.filters.next(sample) * gain;
        }
        self.input.advance(length);

        let [channels, looped] = &mut *self.channels;
        let [first, second] = &mut self.diffusers;
        let tapped = self.taps.map(|tap| self.input.past(tap + length));
        channels.mix(simd, tapped, first, length);
        channels.mix(
            simd,
            first.each_ref().map(|it| it.output(length)),
            second,
            length,
        );
        // The diffuser's last mix is left to the loops, which need the same.
        for (line, (delay, diffuser)) in self.loops.iter().zip(&*second).enumerate() {
            let (spacing, past) = (self.spacing, delay.line.past(delay.frames + self.spacing));
            let taps = past.iter().zip(&past[spacing..]).zip(&past[2 * spacing..]);
            let (gains, damping) = (ramp(from.loops[line], to.loops[line]), self.damping[line]);
            let samples = looped.0[line]
                .iter_mut()
                .zip(diffuser.output(length))
                .zip(gains);
            for (((sample, fed), gain), ((before, middle), after)) in samples.zip(taps) {
                *sample =
                    fed + ((before + after) * damping + middle * (1.0 - 2.0 * damping)) * gain;
            }
        }
        channels.mix(
            simd,
            looped.0.each_ref().map(|it| &it[..]),
            &mut self.loops,
            length,
        );

        let mut has_sound = is_heard(input);
        for (line, side) in OUTPUTS.into_iter().zip([left, right]) {
            let wet = &self.loops[line].line.past(length)[..length];
            let gains = ramp(from.output, to.output);
            for ((out, wet), gain) in side[start..].iter_mut().zip(wet).zip(gains) {
                *out += wet * gain;
            }
            has_sound |= is_heard(wet);
        }
        if has_sound {
            (self.silent_hops, self.is_empty) = (0, false);
        }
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

/// With no early exit, the search is vectorised.
#[inline(always)]
fn is_heard(samples: &[f32]) -> bool {
    (samples.iter()).fold(false, |any, sample| any | (sample.abs() >= SILENCE))
}

impl Channels {
    /// Mixes `length` frames of every source into every one of the `delays`, in two rounds of four
    /// each. Signs that follow no pattern keep the echoes of one input from all adding up in one output.
    #[inline(always)]
    fn mix<S: Simd>(
        &mut self,
        simd: S,
        sources: [&[f32]; LINES],
        delays: &mut [Delay; LINES],
        length: usize,
    ) {
        const INVERTED: u16 = 0b0111_1000_1000_1000;
        let rows = sources
            .as_chunks()
            .0
            .iter()
            .zip(self.0.as_chunks_mut::<4>().0);
        for (row, (sources, channels)) in rows.enumerate() {
            let gain = |place: usize| 0.25 - 0.5 * f32::from(INVERTED >> (4 * row + place) & 1);
            let channels = channels.each_mut().map(|it| &mut it[..]);
            mix_four(simd, *sources, from_fn(gain), channels, length);
        }
        let [a, b, c, d] = delays.as_chunks_mut::<4>().0 else {
            return;
        };
        for column in 0..4 {
            let channels = from_fn(|row| &self.0[4 * row + column][..]);
            let rooms = [&mut *a, b, c, d].map(|row| row[column].line.room());
            mix_four(simd, channels, [1.0; 4], rooms, length);
        }
        delays
            .iter_mut()
            .for_each(|delay| delay.line.advance(length));
    }
}

/// The Hadamard matrix of four, after `gains`. It may pass `length` by a few frames.
#[inline(always)]
fn mix_four<S: Simd>(
    simd: S,
    inputs: [&[f32]; 4],
    gains: [f32; 4],
    outputs: [&mut [f32]; 4],
    length: usize,
) {
    let count = length.div_ceil(LANES);
    let [a, b, c, d] = inputs.map(|it| &it.as_chunks().0[..count]);
    let inputs = a.iter().zip(b).zip(c.iter().zip(d));
    let [a, b, c, d] = outputs.map(|it| &mut it.as_chunks_mut().0[..count]);
    let outputs = a.iter_mut().zip(b).zip(c.iter_mut().zip(d));
    for (((first, second), (third, fourth)), ((a, b), (c, d))) in inputs.zip(outputs) {
        let first = Vector::load_array_ref(simd, first) * gains[0];
        let second = Vector::load_array_ref(simd, second) * gains[1];
        let third = Vector::load_array_ref(simd, third) * gains[2];
        let fourth = Vector::load_array_ref(simd, fourth) * gains[3];
        let sums = (first + second, third + fourth);
        let differences = (first - second, third - fourth);
        (sums.0 + sums.1).store_array(a);
        (differences.0 + differences.1).store_array(b);
        (sums.0 - sums.1).store_array(c);
        (differences.0 - differences.1).store_array(d);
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
            *pole = *pole * (1.0 - self.high_pass_share) + sample * self.high_pass_share;
            sample -= *pole;
        }
        // A low-pass this high would reach the denormals within a hop, but for the offset.
        for pole in highs {
            *pole =
                *pole * (1.0 - self.low_pass_share) + (sample * self.low_pass_share + STATE_FLOOR);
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
