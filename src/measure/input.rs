//! The first thing every sample meets: a check that it is audio at all, and the meters.

use fearless_simd::prelude::*;

use crate::audio::Channels;
use crate::dsp::k_weighting::{PowerMeter, StereoPower};
use crate::dsp::lanes::{Frame, LANES, Lanes, Vector};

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
    /// Whether it held NaN, infinite or absurd samples, or did so in the hop before.
    pub faulty: bool,
}

/// Cleans and measures eight tracks.
#[derive(Clone)]
pub struct InputMeter {
    /// A mono track arrives in both channels, and is heard 3 dB down in each.
    centre_gain: Lanes,
    /// The same, but zero from a track's first bad sample to the end of the hop. The rest of a corrupt
    /// buffer is garbage too, even where it happens to look like audio.
    gain: Lanes,
    /// Zero for a track that had bad samples in the last hop, and otherwise one.
    trust: Lanes,
    peak: Lanes,
    square_sum: Lanes,
    power: PowerMeter,
}

impl InputMeter {
    pub fn new(sample_rate_hz: f32, tracks: &[Channels]) -> Self {
        let centre_gain = std::array::from_fn(|lane| match tracks.get(lane) {
            Some(Channels::Mono) => std::f32::consts::FRAC_1_SQRT_2,
            _ => 1.0,
        });
        Self {
            centre_gain: Lanes(centre_gain),
            trust: Lanes::splat(1.0),
            gain: Lanes(centre_gain),
            peak: Lanes::default(),
            square_sum: Lanes::default(),
            power: PowerMeter::new(sample_rate_hz),
        }
    }

    /// Makes `frames` safe to process, and adds them to the hop's reading.
    #[inline(always)]
    pub fn admit<S: Simd>(&mut self, simd: S, frames: &mut [Frame]) {
        let zero = Vector::splat(simd, 0.0);
        let trust = self.trust.load(simd);
        let mut gain = self.gain.load(simd);
        let (mut peak, mut square_sum) = (self.peak.load(simd), self.square_sum.load(simd));
        for frame in frames.iter_mut() {
            let (left, right) = (frame[0].load(simd), frame[1].load(simd));
            // NaN fails every comparison.
            let is_audio = left.abs().simd_lt(ABSURD) & right.abs().simd_lt(ABSURD);
            gain = is_audio.select(gain, zero);
            let left = (is_audio & left.abs().simd_gt(FAINT)).select(left, zero) * (gain * trust);
            let right =
                (is_audio & right.abs().simd_gt(FAINT)).select(right, zero) * (gain * trust);
            let square = (left * left).max(right * right);
            peak = peak.max(square);
            square_sum += square;
            frame[0].store(left);
            frame[1].store(right);
        }
        self.gain.store(gain);
        self.peak.store(peak);
        self.square_sum.store(square_sum);
        self.power.add(simd, frames);
    }

    /// Ends the hop.
    pub fn take(&mut self, hop_frames: usize) -> [Reading; LANES] {
        let powers = self.power.take(hop_frames);
        let readings = std::array::from_fn(|lane| {
            let peak = self.peak[lane].sqrt();
            Reading {
                power: powers[lane],
                peak,
                raw_peak: peak / self.centre_gain[lane],
                mean_square: self.square_sum[lane] / hop_frames as f32,
                faulty: self.trust[lane] * self.gain[lane] == 0.0,
            }
        });
        self.trust = Lanes(self.gain.0.map(|gain| f32::from(gain > 0.0)));
        self.gain = self.centre_gain;
        (self.peak, self.square_sum) = Default::default();
        readings
    }

    pub fn clear(&mut self) {
        self.power.clear();
        (self.trust, self.gain) = (Lanes::splat(1.0), self.centre_gain);
        (self.peak, self.square_sum) = Default::default();
    }

    pub fn is_at_rest(&self) -> bool {
        self.power.is_at_rest()
    }
}
