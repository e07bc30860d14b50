//! The first thing every sample meets: a check that it is audio at all, and the meters.

use fearless_simd::{f32x4, i32x8, prelude::*};

use crate::audio::Channels;
use crate::dsp::frame::{Frame, PAIRS};
use crate::dsp::k_weighting::{PowerMeter, StereoPower};
use crate::dsp::key_filter::{KeyFilter, VOICE_KEY_HZ};
use crate::dsp::lanes::Vector;
use crate::dsp::transpose::gather;

/// +36 dBFS. Hot floating-point tracks pass full scale, but no audio gets here.
const ABSURD: f32 = 64.0;
/// −240 dBFS. Fainter samples count as silence, which keeps denormals out of the filters.
const FAINT: f32 = 1e-12;

/// What one track's input held during one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub power: StereoPower,
    /// The largest magnitude in either channel, as the track is heard in the centre.
    pub peak: f32,
    /// The same, as it arrived.
    pub raw_peak: f32,
    /// The unweighted mean square of the louder channel.
    pub mean_square: f32,
    /// The same as a voice's expander hears it, without the lows.
    pub key_power: f32,
    /// The mean of each channel.
    pub means: [f32; 2],
    /// Whether it held NaN, infinite or absurd samples, or did so in the hop before.
    pub faulty: bool,
}

/// Cleans and measures four tracks.
#[derive(Clone)]
pub struct InputMeter {
    /// A mono track arrives in both channels, and is heard 3 dB down in each.
    centre_gain: Frame,
    /// What is no louder is silenced: [`FAINT`], or everything from a track's first bad sample to the
    /// end of the next hop. The rest of a corrupt buffer is garbage too, even where it looks like audio.
    floor: Frame,
    /// Whether each track has had a bad sample in this hop.
    have_faults: [bool; PAIRS],
    peak: Frame,
    sum: Frame,
    /// Of the louder channel.
    square_sum: [f32; PAIRS],
    key: KeyFilter,
    key_sum: Frame,
    /// The caller feeds it the frames that were admitted. One loop for both would run out of registers.
    pub power: PowerMeter,
}

impl InputMeter {
    pub fn new(sample_rate_hz: f32) -> Self {
        let mut key = KeyFilter::default();
        (0..PAIRS).for_each(|pair| key.set(pair, VOICE_KEY_HZ, sample_rate_hz.recip()));
        Self {
            centre_gain: Frame::splat(1.0),
            floor: Frame::splat(FAINT),
            have_faults: [false; PAIRS],
            peak: Frame::default(),
            sum: Frame::default(),
            square_sum: [0.0; PAIRS],
            key,
            key_sum: Frame::default(),
            power: PowerMeter::new(sample_rate_hz),
        }
    }

    /// Has a silent `pair` measure a track of so many `channels`.
    pub fn connect(&mut self, pair: usize, channels: Channels) {
        let gain = match channels {
            Channels::Mono => std::f32::consts::FRAC_1_SQRT_2,
            Channels::Stereo => 1.0,
        };
        self.centre_gain.set_pair(pair, [gain; 2]);
    }

    /// Fills `frames` with what is safe to process of the `pairs`, adds that to the hop's reading, and
    /// returns each channel's largest magnitude. The means and the key's power are read only `IN_FULL`.
    #[inline(always)]
    pub fn admit<S: Simd, const IN_FULL: bool>(
        &mut self,
        simd: S,
        mut pairs: [[&[f32]; 2]; PAIRS],
        frames: &mut [Frame],
    ) -> Vector<S> {
        loop {
            if let Some(peak) = self.try_to_admit::<S, IN_FULL>(simd, pairs, frames) {
                self.silence_faulty();
                return peak;
            }
            self.cut_at_faults(&mut pairs);
        }
    }

    /// Measures the samples before it knows whether they are audio. If one is not, it keeps nothing.
    #[inline(always)]
    fn try_to_admit<S: Simd, const IN_FULL: bool>(
        &mut self,
        simd: S,
        pairs: [[&[f32]; 2]; PAIRS],
        frames: &mut [Frame],
    ) -> Option<Vector<S>> {
        let (gain, floor) = (self.centre_gain.load(simd), self.floor.load(simd));
        let mut square_sum = f32x4::load_array_ref(simd, &self.square_sum);
        let mut sum = self.sum.load(simd);
        let (mut key, mut key_sum) = (self.key.load(simd), self.key_sum.load(simd));
        let peak = gather(
            simd,
            pairs,
            frames,
            #[inline(always)]
            |frame| {
                let clean = above(floor, frame) * gain;
                let (left, right) = (clean * clean).split();
                square_sum += left.max(right);
                if IN_FULL {
                    let highs = key.highs(clean);
                    (sum, key_sum) = (sum + clean, highs.mul_add(highs, key_sum));
                }
                clean
            },
        );
        if !peak.simd_lt(ABSURD).all_true() {
            return None;
        }
        let peak = above(floor, peak) * gain;
        self.peak.store(peak.max(self.peak.load(simd)));
        self.sum.store(sum);
        match IN_FULL {
            true => self.key.store(key),
            false => (0..PAIRS).for_each(|pair| self.key.clear(pair)),
        }
        self.key_sum.store(key_sum);
        square_sum.store_array(&mut self.square_sum);
        Some(peak)
    }

    /// Ends each track before its first bad sample.
    #[cold]
    fn cut_at_faults(&mut self, pairs: &mut [[&[f32]; 2]; PAIRS]) {
        let is_bad = |sample: &f32| sample.is_nan() || sample.abs() >= ABSURD;
        for (sides, has_fault) in pairs.iter_mut().zip(&mut self.have_faults) {
            let faults = sides.iter().filter_map(|side| side.iter().position(is_bad));
            if let Some(good) = faults.min() {
                *sides = sides.map(|side| &side[..good.min(side.len())]);
                *has_fault = true;
            }
        }
    }

    #[inline(always)]
    fn silence_faulty(&mut self) {
        for pair in (0..PAIRS).filter(|pair| self.have_faults[*pair]) {
            self.floor.set_pair(pair, [f32::INFINITY; 2]);
        }
    }

    /// Ends the hop.
    pub fn take(&mut self, hop_frames: usize) -> [Reading; PAIRS] {
        let powers = self.power.take(hop_frames);
        let readings = std::array::from_fn(|pair| {
            let peak = self.peak.louder(pair);
            Reading {
                power: powers[pair],
                peak,
                raw_peak: peak / self.centre_gain[pair],
                mean_square: self.square_sum[pair] / hop_frames as f32,
                key_power: self.key_sum.louder(pair) / hop_frames as f32,
                means: self.sum.pair(pair).map(|sum| sum / hop_frames as f32),
                faulty: self.floor[pair] > FAINT,
            }
        });
        self.begin_hop();
        readings
    }

    pub fn clear(&mut self) {
        self.power.clear();
        (0..PAIRS).for_each(|pair| self.key.clear(pair));
        self.have_faults = [false; PAIRS];
        self.begin_hop();
    }

    fn begin_hop(&mut self) {
        self.floor = Frame::splat(FAINT);
        self.silence_faulty();
        self.have_faults = [false; PAIRS];
        (self.peak, self.sum, self.square_sum, self.key_sum) = Default::default();
        self.key.flush();
    }

    pub fn is_at_rest(&self) -> bool {
        self.power.is_at_rest() && self.key.is_at_rest()
    }
}

/// Silences what is not above the `floor`. On the bits, that takes an instruction less than a selection.
#[inline(always)]
fn above<S: Simd>(floor: Vector<S>, samples: Vector<S>) -> Vector<S> {
    let magnitude: i32x8<S> = samples.abs().bitcast();
    let is_sound = magnitude.simd_gt(floor.bitcast::<i32x8<S>>());
    (samples.bitcast::<i32x8<S>>() & is_sound.to_vector()).bitcast()
}
