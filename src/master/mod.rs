//! The master: the reverb, the choice between mix and plain sum, and the limiter.

mod finisher;
mod look_ahead;
mod meter;
mod monitor;
mod safe_bypass;
mod space;

pub use finisher::{Finisher, Orders, Tone};
pub use meter::{OutputMeter, OutputReading};
pub use monitor::{Crossfade, MasterControls};

use fearless_simd::prelude::*;

use crate::audio::Output;
use crate::dsp::dispatch::kernel;
use crate::dsp::frame::{CHUNK_FRAMES, Channel, Frame};
use crate::dsp::limiter::Limiter;
use crate::dsp::ramp::Position;
use crate::dsp::transpose::add_pairs;
use crate::units::db_to_gain;

/// No sample of the mix exceeds this level, in dBFS.
pub const CEILING_DB: f32 = -1.0;

/// The limiter aims a hair low, so that rounding cannot take a sample over the ceiling.
const ROUNDING_MARGIN: f32 = 0.999_99;

/// A chunk of a sum over the tracks.
pub struct Bus {
    /// Each bank adds its frames to these.
    pub frames: [Frame; CHUNK_FRAMES],
    sides: [Channel; 2],
}

impl Bus {
    /// The left and right totals, once the master has processed the chunk.
    pub fn sides(&self) -> [&[f32]; 2] {
        [&self.sides[0], &self.sides[1]]
    }
}

impl Default for Bus {
    fn default() -> Self {
        Self {
            frames: [Frame::default(); CHUNK_FRAMES],
            sides: [[0.0; CHUNK_FRAMES]; 2],
        }
    }
}

/// What the master did to each frame. The direct outs get the same, so that they sum to the output.
pub struct MasterGains {
    pub mix: Channel,
    pub plain: Channel,
}

pub struct Master {
    /// The automatic mix, and the tracks as they came.
    pub mix: Bus,
    pub plain: Bus,
    pub space: space::SharedReverb,
    pub is_limiting: bool,
    /// While it is in, it takes the place of the limiter. Only a linked instance has one.
    pub finisher: Option<Box<Finisher>>,
    limiter: Limiter,
    entry_limiter: safe_bypass::EntryLimiter,
    /// The controls at the start of the hop, and at its end.
    from: MasterControls,
    to: MasterControls,
    gains: MasterGains,
    /// Whether the last chunk of the mix went out just as it was.
    was_transparent: bool,
    lowest_limiter_gain: f32,
}

impl Master {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            mix: Bus::default(),
            plain: Bus::default(),
            space: space::SharedReverb::new(sample_rate_hz),
            is_limiting: true,
            finisher: None,
            limiter: Limiter::new(db_to_gain(CEILING_DB) * ROUNDING_MARGIN, sample_rate_hz),
            entry_limiter: safe_bypass::EntryLimiter::new(sample_rate_hz),
            from: MasterControls::default(),
            to: MasterControls::default(),
            gains: MasterGains {
                mix: [0.0; CHUNK_FRAMES],
                plain: [0.0; CHUNK_FRAMES],
            },
            was_transparent: false,
            lowest_limiter_gain: 1.0,
        }
    }

    pub fn set(&mut self, controls: MasterControls, at_once: bool) {
        self.from = if at_once { controls } else { self.to };
        self.to = controls;
    }

    /// Whether any of the plain sum goes out in this hop.
    pub fn uses_plain_sum(&self) -> bool {
        self.from.plain_gain != 0.0 || self.to.plain_gain != 0.0
    }

    /// Whether all that it would do in this hop, if nothing is sent to the reverb, is to add up the tracks.
    pub fn only_adds(&self) -> bool {
        !self.is_limiting
            && !self.uses_plain_sum()
            && self.has_unity_gain()
            && self.space.is_at_rest()
    }

    fn has_unity_gain(&self) -> bool {
        self.from.mix_gain == 1.0 && self.to.mix_gain == 1.0
    }

    /// Empties the buses for a chunk of `length` frames.
    pub fn begin_chunk(&mut self, length: usize) {
        self.mix.frames[..length].fill(Frame::default());
        self.plain.frames[..length].fill(Frame::default());
    }

    /// Puts the first pair of these `frames`, which is a mix already, on both buses.
    pub fn take_whole_mix(&mut self, frames: &[Frame]) {
        for bus in [&mut self.mix, &mut self.plain] {
            for (sum, frame) in bus.frames.iter_mut().zip(frames) {
                sum.set_pair(0, frame.pair(0));
            }
        }
    }

    /// Turns the buses into a chunk of output.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, out: &mut Output, at: Position) {
        let length = out.left.len();
        add_pairs(simd, &self.mix.frames, length, &mut self.mix.sides);
        kernel!(
            simd,
            self.space.process(simd, &mut self.mix.sides, length, at)
        );
        add_pairs(simd, &self.plain.frames, length, &mut self.plain.sides);
        let (from, to) = (self.from, self.to);
        ramp(
            [from.mix_gain, to.mix_gain],
            at,
            &mut self.gains.mix[..length],
        );
        ramp(
            [from.plain_gain, to.plain_gain],
            at,
            &mut self.gains.plain[..length],
        );
        if from.limits_entries || to.limits_entries {
            let gains = &mut self.gains.plain[..length];
            (self.entry_limiter).process(self.mix.sides(), self.plain.sides(), gains);
        } else {
            self.entry_limiter.clear();
        }
        let peak = self.blend(0, out.left).max(self.blend(1, out.right));
        if let Some(finisher) = self.finisher.as_mut().filter(|it| it.is_in()) {
            let depths = depths([from, to], at, length);
            let gain = finisher.process(out, &depths, at);
            self.lowest_limiter_gain = self.lowest_limiter_gain.min(gain);
            return;
        }
        let must_limit = self.is_limiting && !self.limiter.would_pass(peak);
        if must_limit {
            self.limit(out, at);
        }
        self.was_transparent = !must_limit && !self.uses_plain_sum() && self.has_unity_gain();
    }

    /// Writes one side of the output, and returns its largest magnitude.
    #[inline(always)]
    fn blend(&self, side: usize, out: &mut [f32]) -> f32 {
        let mix = self.mix.sides[side].iter().zip(&self.gains.mix);
        let plain = self.plain.sides[side].iter().zip(&self.gains.plain);
        // Magnitudes sort as their bits do, and only a search among integers is vectorised.
        let mut peak_bits = 0;
        for (out, ((mix, mix_gain), (plain, plain_gain))) in out.iter_mut().zip(mix.zip(plain)) {
            *out = mix * mix_gain + plain * plain_gain;
            peak_bits = out.abs().to_bits().max(peak_bits);
        }
        f32::from_bits(peak_bits)
    }

    fn limit(&mut self, out: &mut Output, at: Position) {
        let depths = depths([self.from, self.to], at, out.left.len());
        let frames = out.left.iter_mut().zip(out.right.iter_mut());
        let gains = self.gains.mix.iter_mut().zip(&mut self.gains.plain);
        for (((left, right), (mix_gain, plain_gain)), depth) in frames.zip(gains).zip(depths) {
            let full_gain = self.limiter.gain_for(left.abs().max(right.abs()));
            let gain = match depth {
                1.0 => full_gain,
                _ => 1.0 + (full_gain - 1.0) * depth,
            };
            for value in [left, right, mix_gain, plain_gain] {
                *value *= gain;
            }
            self.lowest_limiter_gain = self.lowest_limiter_gain.min(gain);
        }
    }

    /// What was done to the last chunk, unless the mix went out just as it was.
    pub fn gains(&self) -> Option<&MasterGains> {
        (!self.was_transparent).then_some(&self.gains)
    }

    /// The limiter's lowest gain since the last call.
    pub fn take_limiter_gain(&mut self) -> f32 {
        std::mem::replace(&mut self.lowest_limiter_gain, 1.0)
    }

    pub fn clear(&mut self) {
        self.space.clear();
        self.limiter.clear();
        self.finisher.iter_mut().for_each(|it| it.clear());
        self.entry_limiter.clear();
        self.lowest_limiter_gain = 1.0;
    }
}

/// How far the limiter is in, for a chunk of `length`.
fn depths(ends: [MasterControls; 2], at: Position, length: usize) -> Channel {
    let mut depths = [0.0; CHUNK_FRAMES];
    ramp(ends.map(|end| end.limiter_depth), at, &mut depths[..length]);
    depths
}

/// Fills `values` with part of a line that runs between two ends over the hop.
#[inline(always)]
fn ramp([from, to]: [f32; 2], at: Position, values: &mut [f32]) {
    let step = (to - from) / at.hop_frames as f32;
    for (value, number) in values.iter_mut().zip(at.numbers()) {
        *value = from + step * number;
    }
}
