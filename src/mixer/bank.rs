//! Eight tracks on their way through the mixer, one in each lane.

use std::ops::Range;

use fearless_simd::{prelude::*, u32x8};

use crate::apply::master::FrameGains;
use crate::apply::strips::{Strips, Sums};
use crate::audio::{Channels, Input, Output};
use crate::controls::StripControls;
use crate::dsp::dispatch::kernel;
use crate::dsp::k_weighting::PowerMeter;
use crate::dsp::lanes::{Frame, LANES, Lanes, Vector};
use crate::dsp::ramp::Position;
use crate::dsp::transpose::{Slot, TILE, gather, scatter};
use crate::measure::input::{InputMeter, Reading};

/// The most frames processed at a time: few enough that every buffer stays in the nearest cache.
pub const CHUNK_FRAMES: usize = 64;

pub struct Bank {
    /// The tracks it carries.
    pub tracks: Range<usize>,
    /// The side of its input that feeds each lane's right channel. For a mono track it is the left.
    right_source: [usize; LANES],
    meter: InputMeter,
    pub strips: Strips,
    shaped_meter: PowerMeter,
    frames: [Frame; CHUNK_FRAMES],
    /// A copy of the inputs, kept only while the plain sum goes out.
    untouched: [Frame; CHUNK_FRAMES],
    keeps_untouched: bool,
    /// Whether every filter is at rest and the inputs have been silent since, so that processing
    /// them would give nothing but zeros.
    is_asleep: bool,
}

impl Bank {
    pub fn new(sample_rate_hz: f32, first_track: usize, channels: &[Channels]) -> Self {
        Self {
            tracks: first_track..first_track + channels.len(),
            right_source: std::array::from_fn(|lane| {
                usize::from(channels.get(lane) != Some(&Channels::Mono))
            }),
            meter: InputMeter::new(sample_rate_hz, channels),
            strips: Strips::default(),
            shaped_meter: PowerMeter::new(sample_rate_hz),
            frames: [Frame::default(); CHUNK_FRAMES],
            untouched: [Frame::default(); CHUNK_FRAMES],
            keeps_untouched: false,
            is_asleep: true,
        }
    }

    /// Takes in `frames` of its tracks among `inputs`, cleans them and measures them.
    #[inline(always)]
    pub fn admit<S: Simd>(&mut self, simd: S, inputs: &[Input], frames: Range<usize>) {
        const SILENCE: &[f32] = &[0.0; CHUNK_FRAMES];
        let mut signals = [[SILENCE; LANES]; 2];
        let end = self.tracks.end.min(inputs.len());
        let own = &inputs[self.tracks.start.min(end)..end];
        let or_silence = |part| {
            if <[f32]>::is_empty(part) {
                SILENCE
            } else {
                part
            }
        };
        for (lane, (input, right_source)) in own.iter().zip(&self.right_source).enumerate() {
            signals[0][lane] = or_silence(input.part(0, frames.clone()));
            signals[1][lane] = or_silence(input.part(*right_source, frames.clone()));
        }
        if self.is_asleep && is_silent(simd, signals.as_flattened()) {
            return;
        }
        self.is_asleep = false;
        let chunk = &mut self.frames[..frames.len()];
        for &slot in &Slot::ALL {
            kernel!(
                simd,
                gather(
                    simd,
                    signals[slot.side].as_chunks::<TILE>().0[slot.half],
                    slot,
                    chunk
                )
            );
        }
        kernel!(simd, self.meter.admit(simd, chunk));
    }

    /// The `length` frames that were just admitted.
    pub fn admitted(&self, length: usize) -> &[Frame] {
        static SILENCE: [Frame; CHUNK_FRAMES] = [[Lanes::splat(0.0); 2]; CHUNK_FRAMES];
        if self.is_asleep {
            &SILENCE[..length]
        } else {
            &self.frames[..length]
        }
    }

    /// Processes what was just admitted, and adds it to `sums`.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, sums: &mut [Sums], start: Position) {
        if self.is_asleep {
            return;
        }
        let chunk = &mut self.frames[..sums.len()];
        if self.keeps_untouched {
            self.untouched[..chunk.len()].copy_from_slice(chunk);
        }
        kernel!(simd, self.strips.sum_plain(simd, chunk, sums, start));
        if self.strips.is_shaping() {
            kernel!(simd, self.strips.shape(simd, chunk, start));
            kernel!(simd, self.shaped_meter.add(simd, chunk));
        }
        kernel!(simd, self.strips.mix(simd, chunk, sums, start));
    }

    /// Writes `frames` of its tracks' direct outs, with what the master did to the mix.
    #[inline(always)]
    pub fn deliver<S: Simd>(
        &mut self,
        simd: S,
        gains: &[FrameGains],
        direct: &mut [Output],
        frames: Range<usize>,
        start: Position,
    ) {
        let end = self.tracks.end.min(direct.len());
        let own = &mut direct[self.tracks.start.min(end)..end];
        if self.is_asleep || own.is_empty() {
            for output in own {
                output.part(0, frames.clone()).fill(0.0);
                output.part(1, frames.clone()).fill(0.0);
            }
            return;
        }
        let chunk = &mut self.frames[..frames.len()];
        let untouched = self.keeps_untouched.then_some(&self.untouched[..]);
        kernel!(
            simd,
            self.strips
                .follow_master(simd, chunk, untouched, gains, start)
        );
        for (half, outputs) in own.chunks_mut(TILE).enumerate() {
            for side in 0..2 {
                let mut signals: [&mut [f32]; TILE] = Default::default();
                for (signal, output) in signals.iter_mut().zip(outputs.iter_mut()) {
                    *signal = output.part(side, frames.clone());
                }
                kernel!(simd, scatter(simd, chunk, Slot { side, half }, signals));
            }
        }
    }

    /// Ends the hop. Returns each track's reading, and its power after compression and EQ.
    pub fn end_hop(&mut self, hop_frames: usize) -> ([Reading; LANES], [f32; LANES]) {
        if self.is_asleep {
            return Default::default();
        }
        let readings = self.meter.take(hop_frames);
        let shaped = match self.strips.is_shaping() {
            true => self
                .shaped_meter
                .take(hop_frames)
                .map(|power| power.total()),
            false => {
                self.shaped_meter.clear();
                readings.map(|reading| reading.power.total())
            }
        };
        let is_silent = readings
            .iter()
            .all(|reading| reading.peak == 0.0 && !reading.faulty);
        self.is_asleep = is_silent
            && self.meter.is_at_rest()
            && self.strips.is_at_rest()
            && self.shaped_meter.is_at_rest();
        (readings, shaped)
    }

    pub fn set(
        &mut self,
        controls: &[StripControls],
        sample_rate_hz: f32,
        at_once: bool,
        uses_plain_sum: bool,
    ) {
        self.keeps_untouched = uses_plain_sum;
        self.strips
            .set(&controls[self.tracks.clone()], sample_rate_hz, at_once);
    }

    pub fn clear(&mut self) {
        self.meter.clear();
        self.strips = Strips::default();
        self.shaped_meter.clear();
        self.is_asleep = true;
    }
}

#[inline(always)]
fn is_silent<S: Simd>(simd: S, signals: &[&[f32]]) -> bool {
    let (mut bits, mut last_bits) = (u32x8::splat(simd, 0), 0);
    for signal in signals {
        let (groups, rest) = signal.as_chunks::<LANES>();
        for group in groups {
            bits |= Vector::load_array_ref(simd, group).bitcast::<u32x8<S>>();
        }
        last_bits = rest
            .iter()
            .fold(last_bits, |bits, sample| bits | sample.to_bits());
    }
    bits.reduce_max() | last_bits == 0
}
