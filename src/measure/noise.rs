//! Knows hum, hiss, line-up tones and time code: sounds that do not change, and are not notes.
//!
//! A held chord or a drone does not change either, so a steady sound is music unless it is shown to
//! be one of these.

use super::activity::FLOOR;
use super::analyser::Peak;
use super::capture::Capture;
use super::features::Features;
use super::input::Reading;
use super::timbre::{BANDS, Snapshot, normalised};
use crate::dsp::lanes::LANES;
use crate::dsp::smoothing::Average;
use crate::status::Noise;
use crate::time::HOP_S;
use crate::units::power_ratio;

/// A level is steady while its 100 ms readings stay within this range, as even those of rumble do.
const STEADY_RANGE: f32 = power_ratio(4.0);

/// How long a sound must be steady before it is looked into: a new one, and one at the level of a
/// proven track, where a held note is far likelier than a fault.
const PATIENCE_S: [f32; 2] = [0.1, 2.5];
/// The readings of a sound that has just begun or ended are still on their way.
const SETTLING_S: f32 = 0.15;
/// A verdict rests on this many spectra.
const SPECTRA: f32 = 4.0;

/// A new noise is known within this many frames.
pub const VERDICT_FRAMES: usize = 8;

const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// A cycle of the mains is cut into this many parts, which keeps its buzz up to about 2 kHz.
const PARTS: usize = 96;
/// Hum is sound of which this share comes back after a whole number of cycles. The nearest notes,
/// G1 and B1, are far enough off to fall short.
const HUM_SHARE: f32 = 0.7;
/// A bass note near the mains can come back as well, but it dies away. Loud hum must stay within this
/// range, unless it lies the second figure under the playing of a proven track.
const HUM_RANGE: f32 = power_ratio(0.7);
const REST: f32 = power_ratio(-10.0);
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
/// Noise has no partials: its tonality is under the first figure. Through a loudspeaker it reaches the
/// second, as a wall of guitars does. It must then be as steady as no player is, and under about −40 LUFS.
const HISS_TONALITY_DB: [f32; 2] = [2.75, 3.15];
const HISS_RANGE: f32 = power_ratio(1.4);
const IDLE_POWER: f32 = power_ratio(-40.0);

/// It fills this many octaves to this share of its strongest.
const HISS_BANDS: usize = 8;
const HISS_BAND_SHARE: f32 = power_ratio(-38.0);

type Cycle = [f32; PARTS];

/// Sums over the spectra of one steady stretch.
#[derive(Clone, Copy, Default)]
struct Evidence {
    spectra: f32,
    band_powers: [f32; BANDS],
    peak: Peak,
    hum_shares: [f32; MAINS_HZ.len()],
    crest_squared: f32,
}

#[derive(Clone, Copy)]
pub struct NoiseWatch {
    /// The least and most power of the present stretch, and how long it has lasted.
    range: [f32; 2],
    steady_s: f32,
    crest_squared: f32,
    /// It is taken over several verdicts, since that of a few spectra scatters.
    tonality_db: Average,
    evidence: Evidence,
    cycles: [Cycle; MAINS_HZ.len()],
    /// What the track holds now, if it is not a performance.
    pub found: Option<Noise>,
    is_patient: bool,
    is_rest: bool,
}

impl Default for NoiseWatch {
    fn default() -> Self {
        Self {
            range: [0.0; 2],
            steady_s: 0.0,
            crest_squared: 0.0,
            tonality_db: Average::default(),
            evidence: Evidence::default(),
            cycles: [[0.0; PARTS]; MAINS_HZ.len()],
            found: None,
            is_patient: false,
            is_rest: false,
        }
    }
}

impl NoiseWatch {
    /// Takes in one hop.
    pub fn add_hop(&mut self, features: &Features, reading: &Reading) {
        let fast_power = features.fast_power;
        // A line-up tone is often far over the music, and must then be known at once.
        let is_at_level = features.momentary_power < features.level.power * power_ratio(6.0);
        let is_proven = features.level.is_proven;
        self.is_rest = is_proven && features.momentary_power < REST * features.level.power;
        self.is_patient = is_proven && is_at_level && self.found.is_none();
        self.crest_squared = reading.peak.powi(2) / reading.mean_square.max(f32::MIN_POSITIVE);
        let [least, most] = self.range;
        let (has_risen, has_fallen) = (
            fast_power > least * STEADY_RANGE,
            fast_power * STEADY_RANGE < most,
        );
        if has_risen || has_fallen || fast_power < FLOOR {
            // A noise that stops is still in the readings for a while.
            self.found
                .take_if(|_| has_risen && fast_power > FLOOR || features.momentary_power < FLOOR);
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
    }

    pub fn clear(&mut self) {
        (self.found, self.steady_s) = (None, 0.0);
    }

    /// Whether a sound has been steady for long enough to be looked into.
    pub fn wants_spectra(&self) -> bool {
        self.steady_s > PATIENCE_S[usize::from(self.is_patient)]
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
        self.tonality_db
            .add(snapshot.tonality_db, 1.0, 5.0 * SPECTRA);
        evidence.crest_squared += self.crest_squared / SPECTRA;
        evidence.peak.hz += peak.hz / SPECTRA;
        evidence.peak.share += peak.share / SPECTRA;
        // Hum is found by comparing a recording with the one before.
        let weight = f32::from(!is_first) / (SPECTRA - 1.0);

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
            self.found = evidence.verdict(self.range, self.tonality_db.value(), self.is_rest);
            // A verdict holds only until the next, so a wrong one does not last.
            (evidence.spectra, self.steady_s) = (0.0, SETTLING_S - HOP_S);
            self.range = [self.range[0].midpoint(self.range[1]); 2];
        }
    }
}

impl Evidence {
    /// What the sound is, given its least and its most power and its tonality.
    fn verdict(&self, [least, most]: [f32; 2], tonality_db: f32, is_rest: bool) -> Option<Noise> {
        let shares = normalised(self.band_powers);
        let may_be_hum = is_rest || most < IDLE_POWER || most < least * HUM_RANGE;
        let hum_share = f32::from(may_be_hum) * self.hum_shares[0].max(self.hum_shares[1]);
        let is_pure = self.peak.share > PURE_SHARE;
        let is_lined_up = |hz: &f32| (self.peak.hz / hz - 1.0).abs() < LINE_UP_TOLERANCE;
        let strongest = shares.into_iter().fold(0.0, f32::max);
        let filled = shares
            .iter()
            .filter(|share| **share > HISS_BAND_SHARE * strongest);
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
            let is_idle = most < least * HISS_RANGE && most < IDLE_POWER;
            let is_noisy = tonality_db < HISS_TONALITY_DB[usize::from(is_idle)];
            (is_noisy && filled.count() >= HISS_BANDS).then_some(Noise::Hiss)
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
