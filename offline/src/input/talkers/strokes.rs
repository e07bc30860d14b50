//! Key strokes, told from speech by their shape: they start at once, and do not last.

use crate::input::excerpts::{Excerpts, dot};
use crate::input::measure::{RATE_HZ, SILENCE, correlation, decimated, quantile};
use crate::input::{InputError, Track};

/// Times below are counted in these.
pub(super) const STEP_S: f64 = 0.005;
/// A passage, and the margin on each side that it is judged with.
pub(super) const PASSAGE_STEPS: usize = 800;
const MARGIN_STEPS: usize = 100;
/// A syllable holds its level for this long to either side of its middle.
const SUSTAIN_STEPS: usize = 7;
/// A consonant is no further than this from its vowel.
const SYLLABLE_STEPS: usize = 40;
/// A stroke and its ring in the room last no longer than this.
const RING_STEPS: usize = 80;

/// A stroke rises by 10 dB at once, and stands 12 dB over the noise and 9 over any syllable nearby.
const RISE: f64 = 10.0;
const OVER_FLOOR: f64 = 16.0;
const OVER_SYLLABLES: f64 = 8.0;

/// A voice's period, in samples of a sketch, and how well it repeats.
const PERIODS: std::ops::Range<usize> = 15..86;
const VOICED: f64 = 0.7;
/// Two strokes in quick succession repeat too, but do not stay within 12 dB as a vowel does.
const STEADY: f64 = 0.06;
/// A whisper is no voice by that test, but stays within 9 dB of any sound nearby, as a stroke's ring does not.
const WHISPER: f64 = 0.125;
/// It also stays within 5 dB for as long as a syllable.
const EVEN: f64 = 0.3;
/// What may be a consonant is held to 6 dB over its vowel, unless it starts 3 dB over that vowel.
/// Away from speech, a stroke is held to 3 dB over the noise.
const SPEECH_HEADROOM: f64 = 4.0;
const OVER_VOWEL: f64 = 2.0;
const FLOOR_HEADROOM: f64 = 2.0;

/// Four seconds of a track, with their margins.
pub(super) struct Passage {
    samples: Vec<f32>,
    rate_hz: f64,
    /// For each step, the power at its peak, and that which is held as a syllable is.
    peaks: Vec<f64>,
    sustained: Vec<f64>,
    /// The steps at which something starts at once.
    onsets: Vec<usize>,
}

impl Passage {
    pub fn read(excerpts: &mut Excerpts, track: &Track, index: usize) -> Result<Self, InputError> {
        let (rate_hz, steps) = (
            f64::from(track.sample_rate_hz()),
            PASSAGE_STEPS + 2 * MARGIN_STEPS,
        );
        let start_s = ((index * PASSAGE_STEPS) as f64 - MARGIN_STEPS as f64) * STEP_S;
        let samples = excerpts.mono(start_s, steps as f64 * STEP_S)?.to_vec();
        // The variance leaves out DC and rumble.
        let variance = |step: usize| {
            let run = &samples[step * samples.len() / steps..(step + 1) * samples.len() / steps];
            let mean = dot(run, &ONES[..run.len()]) / run.len() as f64;
            (dot(run, run) / run.len() as f64 - mean * mean).max(0.0)
        };
        let powers = Vec::from_iter((0..steps).map(variance));
        // Three steps bridge the period of a low voice.
        let peaks = around(&powers, 1, f64::max);
        let is_rising = |step: usize| powers[step] > RISE * peaks[step - 3] + SILENCE;
        let is_onset = |&step: &usize| is_rising(step) && !is_rising(step - 1);
        Ok(Self {
            onsets: (4..steps - 3).filter(is_onset).collect(),
            sustained: around(&peaks, SUSTAIN_STEPS, f64::min),
            peaks,
            samples,
            rate_hz,
        })
    }

    /// The power of its quietest moments.
    pub fn floor(&self) -> f64 {
        quantile(self.peaks.iter().copied(), 0.1)
    }

    /// How many of its onsets belong to no syllable.
    pub fn stroke_count(&self) -> usize {
        let floor = self.floor();
        let is_stroke = |&&step: &&usize| {
            let near = &self.sustained[step.saturating_sub(SYLLABLE_STEPS)..];
            let syllable = near
                .iter()
                .take(2 * SYLLABLE_STEPS)
                .copied()
                .fold(0.0, f64::max);
            self.peaks[step + 1] > (OVER_FLOOR * floor).max(OVER_SYLLABLES * syllable)
        };
        self.onsets.iter().filter(is_stroke).count()
    }

    /// For each step of the passage, the gain that holds its strokes down to `floor` or to the speech.
    pub fn gains(&self, floor: f64) -> Vec<f32> {
        let nearby = around(&self.peaks, SUSTAIN_STEPS, f64::max);
        let loudest = around(&self.peaks, SYLLABLE_STEPS, f64::max);
        let step = self.rate_hz / RATE_HZ;
        let sketch = decimated(
            &self.samples,
            step,
            (self.samples.len() as f64 / step) as usize,
        );
        let speech = |(step, &power): (usize, &f64)| {
            let may_be_voice = step % 2 == 0 && power > floor.max(STEADY * nearby[step]);
            // A flurry of strokes holds its level too.
            let is_struck = |&onset: &usize| onset.abs_diff(step) <= 2 * SUSTAIN_STEPS;
            let is_whisper = power > (WHISPER * loudest[step]).max(EVEN * nearby[step])
                && !self.onsets.iter().any(is_struck);
            let is_speech = is_whisper
                || may_be_voice
                    && is_voiced(&sketch, step - step.min(3))
                    && is_voiced(&sketch, step + 3);
            f64::from(is_speech) * power
        };
        let speech = Vec::from_iter(self.sustained.iter().enumerate().map(speech));
        let present = around(&speech, SUSTAIN_STEPS + 1, f64::max);
        let speech = around(&speech, SYLLABLE_STEPS, f64::max);
        let gain = |step: usize| {
            let ringing = || {
                self.onsets
                    .iter()
                    .filter(|&&it| (it - 4..it + RING_STEPS).contains(&step))
            };
            // No consonant is so much louder than its vowel, so nothing needs room here.
            let is_stroke = |&it: &usize| {
                step < it + 2 * SUSTAIN_STEPS && self.peaks[it + 1] > OVER_VOWEL * speech[it]
            };
            let allowed = match ringing().any(is_stroke) {
                true => present[step],
                false => SPEECH_HEADROOM * speech[step],
            };
            let (follows_onset, ceiling) = (
                ringing().next().is_some(),
                allowed.max(FLOOR_HEADROOM * floor),
            );
            match follows_onset && self.peaks[step] > ceiling {
                true => (ceiling / self.peaks[step]).sqrt(),
                false => 1.0,
            }
        };
        let gains = around(
            &Vec::from_iter((0..self.peaks.len()).map(gain)),
            1,
            f64::min,
        );
        Vec::from_iter(
            gains[MARGIN_STEPS..][..PASSAGE_STEPS]
                .iter()
                .map(|&it| it as f32),
        )
    }
}

/// Enough for a step at the highest rate.
static ONES: [f32; 4_096] = [1.0; 4_096];

/// The least or the greatest of each value and those within `reach` of it.
fn around(values: &[f64], reach: usize, pick: impl Fn(f64, f64) -> f64 + Copy) -> Vec<f64> {
    let near = |at: usize| &values[at.saturating_sub(reach)..values.len().min(at + reach + 1)];
    Vec::from_iter((0..values.len()).map(|at| near(at).iter().copied().fold(values[at], pick)))
}

/// Whether the 40 ms round a step repeat at the period of a voice.
fn is_voiced(sketch: &[f32], step: usize) -> bool {
    const LENGTH: usize = 240;
    let start = ((step as f64 * STEP_S * RATE_HZ) as usize).saturating_sub(LENGTH * 2 / 3);
    sketch
        .get(start..start + LENGTH + PERIODS.end)
        .is_some_and(|samples| {
            let repeats =
                |period: usize| correlation(&samples[..LENGTH], &samples[period..][..LENGTH]);
            PERIODS.into_iter().any(|period| repeats(period) > VOICED)
        })
}
