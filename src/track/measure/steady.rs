//! Knows hum, hiss, line-up tones and time code: sounds that do not change, and are not notes.
//!
//! A held chord or a drone does not change either, so a steady sound is music unless it is shown to
//! be one of these.

use super::activity::FLOOR;
use super::analyser::Peak;
use super::capture::Capture;
use super::timbre::{BANDS, Snapshot, normalised};
use crate::dsp::lanes::LANES;
use crate::status::Noise;
use crate::time::HOP_S;

/// A level is steady while its 100 ms readings stay within 4 dB, as even those of rumble do.
const STEADY_RANGE: f32 = 2.5;
/// The readings of a sound that has just begun or ended are still on their way.
const SETTLING_S: f32 = 0.15;
/// A verdict rests on this many spectra.
const SPECTRA: f32 = 4.0;

const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// A cycle of the mains is cut into this many parts, which keeps its buzz up to about 2 kHz.
const PARTS: usize = 96;
/// Hum is sound of which this share comes back after a whole number of cycles. The nearest notes,
/// G1 and B1, are far enough off to fall short.
const HUM_SHARE: f32 = 0.7;
/// A lone sine is hum only at the mains' own frequency, or twice that.
const PURE_HUM_HZ: f32 = 130.0;
/// What recorders and test sets use. 440 Hz is also a note, and so is left alone.
const LINE_UP_HZ: [f32; 4] = [400.0, 1_000.0, 10_000.0, 15_000.0];
const LINE_UP_TOLERANCE: f32 = 0.008;
const PURE_SHARE: f32 = 0.95;
/// Time code is a square wave that switches between two rates, in the octaves of 1 and 2 kHz.
const TIMECODE_BANDS: std::ops::Range<usize> = 5..7;
const TIMECODE_SHARE: f32 = 0.7;
const TIMECODE_CREST_SQUARED: f32 = 3.0;
const TIMECODE_PEAK_SHARE: f32 = 0.7;
/// Noise has no partials, differs from one spectrum to the next, and fills most octaves to −30 dB.
const NOISE_TONALITY_DB: f32 = 3.6;
const NOISE_FLUX: f32 = 0.06;
const NOISE_BAND_SHARE: f32 = 1e-3;
const NOISE_BANDS: usize = 7;
/// Those include the octave of 8 kHz. The crowded partials of a low, detuned pad stop short of it.
const HISS_BAND: usize = 8;

type Cycle = [f32; PARTS];

/// Sums over the spectra of one steady stretch.
#[derive(Clone, Copy, Default)]
struct Evidence {
    spectra: f32,
    band_powers: [f32; BANDS],
    tonality_db: f32,
    flux: f32,
    peak: Peak,
    hum_shares: [f32; MAINS_HZ.len()],
    crest_squared: f32,
}

#[derive(Clone, Copy)]
pub struct SteadyWatch {
    /// The least and most power of the present stretch, and how long it has lasted.
    range: [f32; 2],
    steady_s: f32,
    crest_squared: f32,
    evidence: Evidence,
    cycles: [Cycle; MAINS_HZ.len()],
    /// What the track holds now, if it is not a performance.
    pub noise: Option<Noise>,
    /// Whether the sound has shown itself to be none of these.
    pub is_cleared: bool,
}

impl Default for SteadyWatch {
    fn default() -> Self {
        Self {
            range: [0.0; 2],
            steady_s: 0.0,
            crest_squared: 0.0,
            evidence: Evidence::default(),
            cycles: [[0.0; PARTS]; MAINS_HZ.len()],
            noise: None,
            is_cleared: false,
        }
    }
}

impl SteadyWatch {
    /// Takes in one hop: the power of the last 100 ms, and the hop's peak power over its mean.
    pub fn add_hop(&mut self, fast_power: f32, crest_squared: f32) {
        let [least, most] = self.range;
        let (has_risen, has_fallen) = (
            fast_power > least * STEADY_RANGE,
            fast_power * STEADY_RANGE < most,
        );
        if has_risen || has_fallen || fast_power < FLOOR {
            // A noise that stops is still in the readings for a while.
            self.noise.take_if(|_| has_risen && fast_power > FLOOR);
            self.is_cleared |= has_fallen && self.noise.is_none();
            (self.range, self.steady_s) = ([fast_power; 2], 0.0);
            self.evidence.spectra = 0.0;
        } else {
            // A sound that is still filling the readings has not changed.
            let least = if self.steady_s < SETTLING_S {
                fast_power
            } else {
                least
            };
            self.range = [least.min(fast_power), most.max(fast_power)];
            self.steady_s += HOP_S;
        }
        self.crest_squared = crest_squared;
    }

    /// Whether a sound has been steady for `patience_s`, and is yet to be judged.
    pub fn wants_spectra(&self, patience_s: f32) -> bool {
        self.steady_s > patience_s && self.evidence.spectra < SPECTRA
    }

    pub fn add_spectrum(&mut self, snapshot: &Snapshot, peak: Peak, capture: &Capture) {
        let evidence = &mut self.evidence;
        let is_first = evidence.spectra == 0.0;
        if is_first {
            *evidence = Evidence::default();
        }
        evidence.spectra += 1.0;
        for (sum, power) in evidence.band_powers.iter_mut().zip(snapshot.band_powers) {
            *sum += power;
        }
        evidence.tonality_db += snapshot.tonality_db / SPECTRA;
        evidence.crest_squared += self.crest_squared / SPECTRA;
        evidence.peak.hz += peak.hz / SPECTRA;
        evidence.peak.share += peak.share / SPECTRA;
        // These two compare a spectrum with the one before.
        let weight = f32::from(!is_first) / (SPECTRA - 1.0);
        evidence.flux += weight * snapshot.flux;
        let (samples, ..) = capture.timed();
        let mean = mean_of(samples, |sample| sample);
        let mean_square = mean_of(samples, |sample| (sample - mean).powi(2));
        let mains = MAINS_HZ.iter().zip(&mut self.cycles);
        for ((hz, last), share) in mains.zip(&mut evidence.hum_shares) {
            let cycle = fold(capture, *hz, mean);
            let product: f32 = cycle.iter().zip(&*last).map(|(a, b)| a * b).sum();
            *share += weight * product / (PARTS as f32 * mean_square).max(f32::MIN_POSITIVE);
            *last = cycle;
        }
        if evidence.spectra == SPECTRA {
            self.noise = evidence.verdict();
            self.is_cleared = self.noise.is_none();
        }
    }
}

impl Evidence {
    fn verdict(&self) -> Option<Noise> {
        let shares = normalised(self.band_powers);
        let hum_share = self.hum_shares[0].max(self.hum_shares[1]);
        let is_pure = self.peak.share > PURE_SHARE;
        let is_lined_up = |hz: &f32| (self.peak.hz / hz - 1.0).abs() < LINE_UP_TOLERANCE;
        let strongest = shares.into_iter().fold(0.0, f32::max);
        let filled = shares.map(|share| share > NOISE_BAND_SHARE * strongest);
        let is_broad = filled[HISS_BAND] && filled.iter().filter(|is| **is).count() >= NOISE_BANDS;
        if is_pure && LINE_UP_HZ.iter().any(is_lined_up) {
            Some(Noise::Tone)
        } else if hum_share > HUM_SHARE && !is_pure
            || hum_share > PURE_SHARE && self.peak.hz < PURE_HUM_HZ
        {
            Some(Noise::Hum)
        } else if shares[TIMECODE_BANDS].iter().sum::<f32>() > TIMECODE_SHARE
            && self.crest_squared < TIMECODE_CREST_SQUARED
            && self.peak.share < TIMECODE_PEAK_SHARE
        {
            Some(Noise::Timecode)
        } else {
            let is_noisy = self.tonality_db < NOISE_TONALITY_DB && self.flux > NOISE_FLUX;
            (is_noisy && is_broad).then_some(Noise::Hiss)
        }
    }
}

/// The mean cycle of `hz` in a capture, on the clock of the whole run, less the capture's `mean`.
fn fold(capture: &Capture, hz: f64, mean: f32) -> Cycle {
    let (samples, start_s, step_s) = capture.timed();
    let first = (start_s * hz).fract() * PARTS as f64;
    let frames_per_part = (step_s * hz * PARTS as f64).recip();
    let (mut sums, mut counts) = ([0.0; PARTS], [0.0f32; PARTS]);
    let (mut part, mut start) = (first as usize, 0);
    while start < samples.len() {
        let last = ((part + 1) as f64 - first) * frames_per_part;
        let run = &samples[start..samples.len().min(last as usize + 1)];
        sums[part % PARTS] += run.iter().map(|sample| sample - mean).sum::<f32>();
        counts[part % PARTS] += run.len() as f32;
        (part, start) = (part + 1, start + run.len());
    }
    std::array::from_fn(|part| sums[part] / counts[part].max(1.0))
}

/// The mean of what `of` makes of the `samples`. Separate sums let it be vectorised.
fn mean_of(samples: &[f32], of: impl Fn(f32) -> f32) -> f32 {
    let (mut sums, (groups, rest)) = ([0.0; LANES], samples.as_chunks::<LANES>());
    for group in groups {
        sums = std::array::from_fn(|lane| sums[lane] + of(group[lane]));
    }
    let rest = rest.iter().map(|sample| of(*sample));
    sums.into_iter().chain(rest).sum::<f32>() / samples.len() as f32
}
