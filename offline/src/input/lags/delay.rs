//! How far one track is behind another, by their waveforms and by their onsets.

use crate::input::excerpts::dot;
use crate::input::spectra::{Moments, Peak, Spectra};
use crate::input::{InputError, Track};

/// Several times the longest delay, so that most of an excerpt is in the other track's too.
const EXCERPT_S: f64 = 0.8;
const EXCERPTS: usize = 48;
const TOP_HZ: f64 = 8_000.0;
/// 150 ms, and a room's own delay on top.
const REACH_S: f64 = 0.165;
/// Reflections, and the slow start of a drum's wires, spread a peak this far.
const PEAK_WIDTH_S: f64 = 0.012;

const ONSET_RATE_HZ: f64 = 1_000.0;
/// An onset is a rise over the loudest of so many steps, which bridges a low note's period.
const ONSET_MEMORY: usize = 10;

/// Unrelated tracks leave a rival of over half their peak, and so does anything periodic.
const MAX_RIVAL_ALONE: f32 = 0.3;
/// Two parts in a sequencer's time share a little of their waveforms, but less than this.
const MIN_COPY_PEAK: f32 = 0.1;
/// A fainter peak counts if the onsets have theirs in the same place.
const MAX_RIVAL_CONFIRMED: f32 = 0.58;
const MAX_CONFIRMING_RIVAL: f32 = 0.85;
/// Strokes that do not belong together stay under this.
const MIN_ONSET_CORRELATION: f32 = 0.1;

/// What is compared of one track.
pub(super) struct Trace {
    spectra: Spectra,
    onsets: Vec<Vec<f32>>,
}

impl Trace {
    pub fn moments<'a>(tracks: impl IntoIterator<Item = &'a Track>) -> Moments {
        Moments::shared_by(tracks, EXCERPT_S, EXCERPTS)
    }

    pub fn take(track: &Track, moments: &Moments) -> Result<Self, InputError> {
        let mut onsets = Vec::new();
        let spectra = Spectra::take(track, moments, TOP_HZ, |samples| {
            onsets.push(onsets_of(samples));
        })?;
        Ok(Self { spectra, onsets })
    }

    /// How far `other` is behind, to a frame at `rate_hz`, if it plainly holds the same sound.
    pub fn delay_s(&self, other: &Self, rate_hz: f64) -> Option<f64> {
        let wave = self.wave_peak(other, rate_hz);
        (wave.rival < MAX_RIVAL_ALONE && wave.height.abs() > MIN_COPY_PEAK).then_some(wave.delay_s)
    }

    /// The same for a drum, which sounds different from every side.
    pub fn drum_delay_s(&self, other: &Self, rate_hz: f64) -> Option<f64> {
        let wave = self.wave_peak(other, rate_hz);
        let is_confirmed = || {
            self.onset_peak(other, MAX_CONFIRMING_RIVAL)
                .is_some_and(|onset| (onset.delay_s - wave.delay_s).abs() <= PEAK_WIDTH_S)
        };
        (wave.rival < MAX_RIVAL_ALONE || wave.rival < MAX_RIVAL_CONFIRMED && is_confirmed())
            .then_some(wave.delay_s)
    }

    /// The same to a few milliseconds, by strokes alone. A second player would pass this too.
    pub fn stroke_delay_s(&self, other: &Self) -> Option<f64> {
        Some(self.onset_peak(other, MAX_RIVAL_ALONE)?.delay_s)
    }

    fn wave_peak(&self, other: &Self, rate_hz: f64) -> Peak {
        let reach = (REACH_S * rate_hz) as usize;
        let correlation = self.spectra.correlation(&other.spectra, rate_hz, reach);
        Peak::of(&correlation, rate_hz, PEAK_WIDTH_S)
    }

    fn onset_peak(&self, other: &Self, max_rival: f32) -> Option<Peak> {
        let product = |a: &Self, b: &Self, delay: usize| {
            let excerpts = a.onsets.iter().zip(&b.onsets);
            excerpts
                .map(|(a, b)| dot(&a[..a.len() - delay], &b[delay..]))
                .sum::<f64>()
        };
        let scale = (product(self, self, 0) * product(other, other, 0)).sqrt();
        let reach = (REACH_S * ONSET_RATE_HZ) as usize;
        let early = (1..=reach).rev().map(|delay| product(other, self, delay));
        let late = (0..=reach).map(|delay| product(self, other, delay));
        let correlation: Vec<f32> = early
            .chain(late)
            .map(|sum| (sum / scale.max(f64::MIN_POSITIVE)) as f32)
            .collect();
        Some(Peak::of(&correlation, ONSET_RATE_HZ, PEAK_WIDTH_S))
            .filter(|peak| peak.height > MIN_ONSET_CORRELATION && peak.rival < max_rival)
    }
}

/// The rises in an excerpt's treble, where strokes start most sharply.
fn onsets_of(samples: &[f32]) -> Vec<f32> {
    let steps = (EXCERPT_S * ONSET_RATE_HZ).round() as usize;
    let slopes: Vec<f32> = samples.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let level = |step: usize| {
        let slopes = &slopes[step * slopes.len() / steps..(step + 1) * slopes.len() / steps];
        dot(slopes, slopes).sqrt() as f32
    };
    let levels: Vec<f32> = (0..steps).map(level).collect();
    let rise = |levels: &[f32]| {
        let before = levels[..ONSET_MEMORY].iter().copied().fold(0.0, f32::max);
        (levels[ONSET_MEMORY] - before).max(0.0)
    };
    let rises: Vec<f32> = levels.windows(ONSET_MEMORY + 1).map(rise).collect();
    // No two strokes take quite the same time to rise.
    let blur = |rises: &[f32]| dot(rises, &[1.0, 2.0, 3.0, 2.0, 1.0]) as f32;
    rises.windows(5).map(blur).collect()
}
