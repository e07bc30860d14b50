//! The master: the choice between mix and plain sum, and the limiter.

use fearless_simd::{f32x4, prelude::*};

use super::strips::Sums;
use crate::CEILING_DB;
use crate::audio::Output;
use crate::controls::MasterControls;
use crate::dsp::k_weighting::PowerMeter;
use crate::dsp::lanes::{Frame, Lanes, Vector};
use crate::dsp::limiter::Limiter;
use crate::dsp::ramp::Position;
use crate::dsp::transpose::transposed;
use crate::measure::output::OutputReading;
use crate::units::db_to_gain;

/// The limiter aims a hair low, so that rounding cannot take a sample over the ceiling.
const ROUNDING_MARGIN: f32 = 0.999_99;

/// The master meters its three signals in these lanes.
const MIX: usize = 0;
const PLAIN: usize = 1;
const OUT: usize = 2;

/// What the master did to one frame. The direct outs get the same, so that they sum to the output.
#[derive(Clone, Copy, Default)]
pub struct FrameGains {
    pub mix: f32,
    pub plain: f32,
}

pub struct Master {
    limiter: Limiter,
    pub is_limiting: bool,
    /// The controls at the start of the hop, and at its end.
    from: MasterControls,
    to: MasterControls,
    meter: PowerMeter,
    metered: Vec<Frame>,
    mix_peak: f32,
    out_peak: f32,
    limiter_gain: f32,
}

impl Master {
    pub fn new(sample_rate_hz: f32, most_frames: usize) -> Self {
        Self {
            limiter: Limiter::new(db_to_gain(CEILING_DB) * ROUNDING_MARGIN, sample_rate_hz),
            is_limiting: true,
            from: MasterControls::default(),
            to: MasterControls::default(),
            meter: PowerMeter::new(sample_rate_hz),
            metered: vec![Frame::default(); most_frames],
            mix_peak: 0.0,
            out_peak: 0.0,
            limiter_gain: 1.0,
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

    /// Turns `sums` into the output, and notes in `gains` what was done to each frame.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        sums: &[Sums],
        start: Position,
        out: Output,
        gains: &mut [FrameGains],
    ) {
        let metered = &mut self.metered[..sums.len()];
        let is_fading = self.from != self.to;
        let outputs = out.left.iter_mut().zip(out.right).zip(gains);
        for (index, ((sums, metered), ((left, right), gains))) in
            sums.iter().zip(metered.iter_mut()).zip(outputs).enumerate()
        {
            let [mix_left, mix_right, plain_left, plain_right] = totals(simd, sums);
            let controls = match is_fading {
                true => between(
                    &self.from,
                    &self.to,
                    (start.frame + index) as f32 / start.hop_frames as f32,
                ),
                false => self.to,
            };
            let blend =
                |mix: f32, plain: f32| mix * controls.mix_gain + plain * controls.plain_gain;
            let unlimited = [blend(mix_left, plain_left), blend(mix_right, plain_right)];
            let peak = larger(unlimited[0].abs(), unlimited[1].abs());
            let mut gain = if self.is_limiting {
                self.limiter.gain_for(peak)
            } else {
                1.0
            };
            if controls.limiter_depth != 1.0 {
                gain = 1.0 + (gain - 1.0) * controls.limiter_depth;
            }
            (*left, *right) = (unlimited[0] * gain, unlimited[1] * gain);
            *gains = FrameGains {
                mix: controls.mix_gain * gain,
                plain: controls.plain_gain * gain,
            };
            (metered[0][MIX], metered[0][PLAIN], metered[0][OUT]) = (mix_left, plain_left, *left);
            (metered[1][MIX], metered[1][PLAIN], metered[1][OUT]) =
                (mix_right, plain_right, *right);
            self.mix_peak = larger(self.mix_peak, larger(mix_left.abs(), mix_right.abs()));
            self.out_peak = larger(self.out_peak, peak * gain);
            self.limiter_gain = -larger(-self.limiter_gain, -gain);
        }
        self.meter.add(simd, metered);
    }

    /// Ends the hop.
    pub fn take(&mut self, hop_frames: usize) -> OutputReading {
        let powers = self.meter.take(hop_frames);
        OutputReading {
            mix_power: powers[MIX].total(),
            mix_peak: std::mem::take(&mut self.mix_peak),
            plain_power: powers[PLAIN].total(),
            out_power: powers[OUT].total(),
            out_peak: std::mem::take(&mut self.out_peak),
            limiter_gain: std::mem::replace(&mut self.limiter_gain, 1.0),
        }
    }

    pub fn clear(&mut self) {
        self.limiter.clear();
        self.meter.clear();
        (self.mix_peak, self.out_peak, self.limiter_gain) = (0.0, 0.0, 1.0);
    }
}

/// One instruction, where `f32::max` takes three to deal with NaN, which cannot get this far.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn between(from: &MasterControls, to: &MasterControls, share: f32) -> MasterControls {
    let at = |from: f32, to: f32| from + (to - from) * share;
    MasterControls {
        mix_gain: at(from.mix_gain, to.mix_gain),
        plain_gain: at(from.plain_gain, to.plain_gain),
        limiter_depth: at(from.limiter_depth, to.limiter_depth),
    }
}

/// Adds up the lanes of the mix and of the plain sum, left and right.
#[inline(always)]
fn totals<S: Simd>(simd: S, sums: &Sums) -> [f32; 4] {
    #[inline(always)]
    fn halved<S: Simd>(simd: S, lanes: &Lanes) -> f32x4<S> {
        let (low, high) = Vector::split(lanes.load(simd));
        low + high
    }
    let [a, b, c, d] = transposed([
        halved(simd, &sums.mix[0]),
        halved(simd, &sums.mix[1]),
        halved(simd, &sums.plain[0]),
        halved(simd, &sums.plain[1]),
    ]);
    ((a + b) + (c + d)).to_array()
}
