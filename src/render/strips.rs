//! Four channel strips, side by side: the stages, and the way round them to the plain sum.

use fearless_simd::prelude::*;

use super::stages::deesser::{Deesser, Deessing};
use super::stages::output::{OutputControls, OutputStage};
use super::stages::send::{Sending, Sends};
use super::stages::{InsertControls, Inserts, Scratch, Stage};
use crate::dsp::dispatch::kernel;
use crate::dsp::frame::{Frame, PAIRS, peak_of};
use crate::dsp::k_weighting::{PowerMeter, StereoPower};
use crate::dsp::lanes::Vector;
use crate::dsp::ramp::{Position, Ramps};
use crate::master::MasterGains;

const _: () = assert!(
    Inserts::LATENCY_FRAMES + Deesser::LATENCY_FRAMES == 0,
    "hosts are told that there is no latency"
);

/// Where one strip's controls must be by the end of the next hop.
#[derive(Clone, Copy)]
pub struct StripControls<'a> {
    pub inserts: &'a InsertControls,
    pub last: LastControls,
}

/// Those that follow the inserts.
#[derive(Clone, Copy, Debug, Default)]
pub struct LastControls {
    pub output: OutputControls,
    pub deesser: Deessing,
    pub send: Sending,
    /// The gain into the plain sum.
    pub plain_gain: f32,
}

impl StripControls<'_> {
    pub fn greatest_gain(&self) -> f32 {
        Inserts::greatest_gain(self.inserts)
            * self.last.output.greatest_gain()
            * Deesser::greatest_gain(&self.last.deesser)
            * self.last.send.greatest_gain()
    }
}

pub struct Strips {
    pub inserts: Inserts,
    /// Measures what the inserts leave, for the makeup gain.
    insert_meter: PowerMeter<false>,
    pub output: OutputStage,
    pub deesser: Deesser,
    pub sends: Sends,
    plain_gain: Ramps,
}

impl Strips {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            inserts: Inserts::new(sample_rate_hz),
            insert_meter: PowerMeter::new(sample_rate_hz),
            output: OutputStage::new(sample_rate_hz),
            deesser: Deesser::new(sample_rate_hz),
            sends: Sends::default(),
            plain_gain: Ramps::default(),
        }
    }

    /// Aims each strip at its controls for the coming hop, or puts it there `at_once`.
    pub fn set<'a>(&mut self, controls: impl Iterator<Item = StripControls<'a>>, at_once: bool) {
        for (pair, controls) in controls.enumerate() {
            self.aim(pair, &controls);
        }
        self.begin_hop(at_once);
    }

    /// Puts one silent strip at its `controls`, and lets the others go on with their hop.
    pub fn jump(&mut self, pair: usize, controls: &StripControls) {
        // A ramp starts where the last one ended.
        self.aim(pair, controls);
        self.aim(pair, controls);
        self.begin_hop(false);
    }

    fn aim(&mut self, pair: usize, StripControls { inserts, last }: &StripControls) {
        self.inserts.set(pair, inserts);
        self.output.set(pair, &last.output);
        self.deesser.set(pair, &last.deesser);
        self.sends.set(pair, &last.send);
        self.plain_gain.aim(pair, [last.plain_gain; 2]);
    }

    fn begin_hop(&mut self, at_once: bool) {
        self.inserts.begin_hop(at_once);
        self.output.begin_hop(at_once);
        self.deesser.begin_hop(at_once);
        if at_once {
            self.sends.arrive();
            self.plain_gain.arrive();
        }
    }

    /// Applies mute and solo to the untouched `frames`, and adds them to the plain `sum`.
    #[inline(always)]
    pub fn add_plain<S: Simd>(&self, simd: S, frames: &[Frame], sum: &mut [Frame], at: Position) {
        let (gain, moves) = (self.plain_gain.load(simd, at), !self.plain_gain.is_still());
        for ((frame, sum), &number) in frames.iter().zip(sum).zip(at.numbers()) {
            let gain = gain.at_if(moves, number);
            sum.store(frame.load(simd).mul_add(gain, sum.load(simd)));
        }
    }

    /// Takes `frames` through every stage before the output. Given each channel's largest magnitude
    /// in them, it returns the same of what it leaves. A `meter` hears the inserts in place of its own.
    #[inline(always)]
    pub fn insert<S: Simd>(
        &mut self,
        frames: &mut [Frame],
        mut peak: Vector<S>,
        meter: Option<&mut PowerMeter>,
        room: &mut Scratch,
        at: Position,
    ) -> Vector<S> {
        let simd = peak.simd;
        self.inserts.process(simd, frames, room, at);
        if let Some(meter) = meter {
            peak = kernel!(simd, meter.add(simd, frames));
        } else if !self.inserts.is_idle() {
            peak = kernel!(simd, self.insert_meter.add(simd, frames));
        }
        if !self.deesser.is_idle() {
            kernel!(simd, self.deesser.process(simd, frames, room, at));
            peak = peak_of(simd, frames);
        }
        peak
    }

    /// Turns the `mixed` frames into direct outs, by doing to each track what the master did to the
    /// sum. `untouched` holds the inputs, if any of the plain sum went out.
    #[inline(always)]
    pub fn follow_master<S: Simd>(
        &self,
        simd: S,
        mixed: &mut [Frame],
        untouched: &[Frame],
        gains: &MasterGains,
        at: Position,
    ) {
        for (frame, gain) in mixed.iter_mut().zip(&gains.mix) {
            frame.store(frame.load(simd).mul_add(*gain, 0.0));
        }
        let (in_sum, frames) = (
            self.plain_gain.load(simd, at),
            mixed.iter_mut().zip(untouched),
        );
        for ((frame, input), (gain, &number)) in frames.zip(gains.plain.iter().zip(at.numbers())) {
            frame.add(input.load(simd) * in_sum.at(number) * *gain);
        }
    }

    /// Ends a hop, and returns the power that the inserts left of each track, unless they were idle.
    pub fn end_hop(&mut self, hop_frames: usize) -> Option<[StereoPower; PAIRS]> {
        if self.inserts.is_idle() {
            self.insert_meter.clear();
            return None;
        }
        Some(self.insert_meter.take(hop_frames))
    }

    /// Whether silence in would give silence out, and change nothing.
    pub fn is_at_rest(&self) -> bool {
        self.inserts.is_at_rest()
            && self.insert_meter.is_at_rest()
            && self.output.is_at_rest()
            && (self.deesser.is_idle() || self.deesser.is_at_rest())
    }

    pub fn clear(&mut self) {
        self.inserts.clear();
        self.insert_meter.clear();
        self.output.clear();
        self.deesser.clear();
        (self.sends, self.plain_gain) = Default::default();
    }
}
