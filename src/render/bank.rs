//! Four tracks on their way through the mixer, side by side.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::stages::Scratch;
use super::strips::Strips;
use crate::audio::{Channels, Input, Output, is_silent};
use crate::dsp::dispatch::kernel;
use crate::dsp::frame::{CHUNK_FRAMES, Frame, PAIRS};
use crate::dsp::ramp::Position;
use crate::dsp::reverb::Reverb;
use crate::dsp::transpose::scatter;
use crate::master::Master;
use crate::measure::input::{InputMeter, Reading};
use crate::settings::Stages;

static SILENT_FRAMES: [Frame; CHUNK_FRAMES] = [Frame::splat(0.0); CHUNK_FRAMES];

pub struct Bank {
    /// The side of its input that feeds each track's right channel. For a mono track it is the left.
    right_source: [usize; PAIRS],
    /// Whether it has one track, and a copy of it in the next pair, which no stage touches. One run of
    /// the K-weighting, after the inserts, then measures both what came in and what they left.
    is_lone: bool,
    meter: InputMeter,
    pub strips: Strips,
    frames: Box<[Frame; CHUNK_FRAMES]>,
    /// Each channel's largest magnitude in the frames just admitted.
    peak: Frame,
    /// A copy of the inputs, kept only while the plain sum goes out.
    untouched: Vec<Frame>,
    /// Whether every filter is at rest and the inputs have been silent since, so that processing
    /// them would give nothing but zeros.
    is_asleep: bool,
    /// A reverb for each direct out, if they are to carry their own.
    pub reverbs: Vec<Reverb>,
}

impl Bank {
    pub fn new(sample_rate_hz: f32, channels: &[Channels]) -> Self {
        let mut bank = Self {
            right_source: [1; PAIRS],
            is_lone: false,
            meter: InputMeter::new(sample_rate_hz),
            strips: Strips::new(sample_rate_hz),
            frames: Box::new(SILENT_FRAMES),
            peak: Frame::default(),
            untouched: Vec::with_capacity(CHUNK_FRAMES),
            is_asleep: true,
            reverbs: Vec::new(),
        };
        for (pair, &channels) in channels.iter().enumerate() {
            bank.connect(pair, channels);
        }
        bank
    }

    /// A bank for one track, which it measures as it renders.
    pub fn lone(sample_rate_hz: f32, channels: Channels) -> Self {
        Self {
            is_lone: true,
            ..Self::new(sample_rate_hz, &[channels; 2])
        }
    }

    /// Gives a `pair` that has held only silence to a track of so many `channels`.
    pub fn connect(&mut self, pair: usize, channels: Channels) {
        self.right_source[pair] = usize::from(channels != Channels::Mono);
        self.meter.connect(pair, channels);
    }

    /// Takes in a `chunk` of its tracks' `inputs`, cleans it, and measures what the `stages` go by.
    #[inline(always)]
    pub fn admit<S: Simd>(
        &mut self,
        simd: S,
        inputs: &[Input],
        chunk: Range<usize>,
        stages: &Stages,
    ) -> &[Frame] {
        let mut pairs = [[&[][..]; 2]; PAIRS];
        for ((pair, input), right) in pairs.iter_mut().zip(inputs).zip(self.right_source) {
            *pair = [
                input.part(0, chunk.clone()),
                input.part(right, chunk.clone()),
            ];
        }
        if self.is_lone {
            pairs[1] = pairs[0];
        }
        if self.is_asleep && !has_sound(&pairs) {
            return &SILENT_FRAMES[..chunk.len()];
        }
        self.is_asleep = false;
        let frames = &mut self.frames[..chunk.len()];
        self.peak.store(match stages.expand || stages.repair {
            true => kernel!(simd, self.meter.admit::<S, true>(simd, pairs, frames)),
            false => kernel!(simd, self.meter.admit::<S, false>(simd, pairs, frames)),
        });
        if !self.is_lone {
            kernel!(simd, _ = self.meter.power.add(simd, frames));
        }
        frames
    }

    /// Measures the `length` frames just admitted, in a lone bank that is not to render them.
    #[inline(always)]
    pub fn measure_unrendered<S: Simd>(&mut self, simd: S, length: usize) {
        if !self.is_asleep {
            kernel!(simd, _ = self.meter.power.add(simd, &self.frames[..length]));
        }
    }

    /// Processes the `length` frames just admitted, and adds them to the master's buses.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        length: usize,
        master: &mut Master,
        room: &mut Scratch,
        at: Position,
    ) {
        if self.is_asleep {
            return;
        }
        let (frames, strips) = (&mut self.frames[..length], &mut self.strips);
        self.untouched.clear();
        if master.uses_plain_sum() {
            self.untouched.extend_from_slice(frames);
        }
        kernel!(
            simd,
            strips.add_plain(simd, frames, &mut master.plain.frames, at)
        );
        let meter = self.is_lone.then_some(&mut self.meter.power);
        let peak = strips.insert(frames, self.peak.load(simd), meter, room, at);
        let (mix, output) = (master.mix.frames.iter_mut(), &mut strips.output);
        if strips.sends.is_idle() {
            return output.process(
                frames,
                peak,
                at,
                mix,
                #[inline(always)]
                |mix, frame, _| mix.add(frame),
            );
        }
        let (sent, sends) = (master.space.bus(length), strips.sends.gains(simd, at));
        output.process(
            frames,
            peak,
            at,
            mix.zip(sent),
            #[inline(always)]
            |(mix, sent), frame, number| {
                mix.add(frame);
                sent.store(frame.mul_add(sends.at(number), sent.load(simd)));
            },
        );
    }

    /// Processes the frames just admitted, and sends its first track straight `out`.
    #[inline(always)]
    pub fn render_alone<S: Simd>(
        &mut self,
        simd: S,
        out: &mut Output,
        room: &mut Scratch,
        at: Position,
    ) {
        if self.is_asleep {
            out.left.fill(0.0);
            return out.right.fill(0.0);
        }
        let (frames, strips) = (&mut self.frames[..out.left.len()], &mut self.strips);
        let meter = self.is_lone.then_some(&mut self.meter.power);
        let peak = strips.insert(frames, self.peak.load(simd), meter, room, at);
        let sides = out.left.iter_mut().zip(&mut *out.right);
        strips.output.process(
            frames,
            peak,
            at,
            sides,
            #[inline(always)]
            |(left, right), frame, _| (*left, *right) = (frame[0], frame[PAIRS]),
        );
    }

    /// Writes a `chunk` of its tracks' direct outs, with what the master did to the mix.
    #[inline(always)]
    pub fn deliver<S: Simd>(
        &mut self,
        simd: S,
        master: &Master,
        direct: &mut [Output],
        chunk: Range<usize>,
        at: Position,
    ) {
        let mut pairs: [[&mut [f32]; 2]; PAIRS] = Default::default();
        for (pair, output) in pairs.iter_mut().zip(direct) {
            *pair = output.part(chunk.clone());
        }
        if self.is_asleep && self.reverbs.iter().all(Reverb::is_at_rest) {
            (pairs.as_flattened_mut().iter_mut()).for_each(|channel| channel.fill(0.0));
            return;
        }
        if !self.reverbs.is_empty() {
            kernel!(simd, self.add_reverbs(simd, chunk.len(), at));
        }
        let frames = &mut self.frames[..chunk.len()];
        if let Some(gains) = master.gains() {
            (self.strips).follow_master(simd, frames, &self.untouched, gains, at);
        }
        kernel!(simd, scatter(simd, frames, &mut pairs));
    }

    /// Adds to each track the reverb that it has in the mix.
    #[inline(always)]
    fn add_reverbs<S: Simd>(&mut self, simd: S, length: usize, at: Position) {
        let (frames, mut sent) = (&mut self.frames[..length], SILENT_FRAMES);
        if self.is_asleep {
            frames.fill(Frame::default());
            self.untouched.clear();
        }
        let sends = self.strips.sends.gains(simd, at);
        for ((sent, frame), &number) in sent.iter_mut().zip(&*frames).zip(at.numbers()) {
            sent.store(frame.load(simd) * sends.at(number));
        }
        for (pair, reverb) in self.reverbs.iter_mut().enumerate() {
            let input = sent.each_ref().map(|frame| frame.pair(pair).iter().sum());
            let [mut left, mut right] = [[0.0; CHUNK_FRAMES]; 2];
            reverb.process(simd, &input[..length], [&mut left, &mut right], at);
            for (frame, (left, right)) in frames.iter_mut().zip(left.into_iter().zip(right)) {
                let [dry_left, dry_right] = frame.pair(pair);
                frame.set_pair(pair, [dry_left + left, dry_right + right]);
            }
        }
    }

    /// Ends the hop. Returns each track's reading, and its power after the inserts.
    pub fn end_hop(&mut self, hop_frames: usize) -> ([Reading; PAIRS], [f32; PAIRS]) {
        if self.is_asleep {
            return Default::default();
        }
        let mut readings = self.meter.take(hop_frames);
        let mut powers = readings.map(|reading| reading.power);
        match self.is_lone {
            true => readings[0].power = powers[1],
            false => powers = self.strips.end_hop(hop_frames).unwrap_or(powers),
        }
        let is_silent = readings
            .iter()
            .all(|reading| reading.peak == 0.0 && !reading.faulty);
        self.is_asleep = is_silent && self.meter.is_at_rest() && self.strips.is_at_rest();
        (readings, powers.map(|power| power.total()))
    }

    pub fn clear(&mut self) {
        self.meter.clear();
        self.strips.clear();
        self.reverbs.iter_mut().for_each(Reverb::clear);
        self.is_asleep = true;
    }
}

#[inline(always)]
fn has_sound(pairs: &[[&[f32]; 2]]) -> bool {
    // A closure would be compiled apart from the kernel, and so without its instructions.
    for channel in pairs.as_flattened() {
        if !is_silent(channel) {
            return true;
        }
    }
    false
}
