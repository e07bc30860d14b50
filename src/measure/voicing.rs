//! Tells a voice from an instrument, and speech from singing, from a few seconds of playing.
//!
//! A detector of speech fires on many instruments too. But only a voice keeps sliding between pitches,
//! further than a vibrato and less far than a step to the next note.

use earshot::Detector;

use crate::dsp::pitch::{Pitch, PitchFinder, RATE_HZ, WINDOW_FRAMES};
use crate::dsp::smoothing::fraction;
pub use crate::saved::v2::Sound;
use crate::saved::{stored_as, v2};
use crate::time::{HOP_S, HOPS_PER_SECOND};
use crate::units::power_to_db;

/// How many tracks may be listened to at once, live. Each has its own place in a step.
pub const LISTENERS: usize = 6;
/// The detector's step: 16 ms.
const STEP_FRAMES: usize = 256;
const STEP_S: f32 = STEP_FRAMES as f32 / RATE_HZ;
/// The detector is given every track at this power, and a step 10 dB under it is a gap.
const POWER: f32 = 0.005;
const GAP: f32 = 0.1 * POWER;
/// A step slides if the pitch is clear at both ends, and moves by this many cents. Under the last it is held.
const CLEAR: f32 = 0.8;
const SLIDE_CENTS: std::ops::Range<f32> = 20.0..160.0;
const HELD_CENTS: f32 = 9.0;
/// The detector's mean counts for nothing at the first, and in full at the second.
const DETECTED: [f32; 2] = [0.6, 0.9];
/// A look ends after the first time if its score lies outside the bounds, and else after the second.
const LOOK_S: [f32; 2] = [2.0, 4.0];
const IN_DOUBT: std::ops::Range<f32> = 0.03..0.2;
/// The least score of a voice, at the first look and at a later one.
const VOICE: [f32; 2] = [0.09, 0.13];
/// What scores less than that, but has this mean from the detector, may be a talker far from the microphone.
const MAYBE_SPEECH: f32 = 0.86;
/// Speech changes its level by more than this from step to step, and holds its pitch in fewer steps than this.
const SPOKEN_CHANGE_DB: f32 = 2.0;
const SPOKEN_HELD: f32 = 0.2;
/// A singer may open with humming or a held note, so a track is heard again after this much more playing.
const SECOND_LOOKS_S: [f32; 3] = [3.0, 15.0, 45.0];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Voicing {
    pub sound: Sound,
    /// How often it has been listened to.
    pub looks: u8,
}

stored_as!(Voicing => v2::Voicing { sound, looks });

impl Voicing {
    pub fn is_voice(&self) -> bool {
        matches!(self.sound, Sound::Sung | Sound::Spoken)
    }

    /// Has a track heard again that has proved far louder. A voice stays one meanwhile: it may be a shout.
    pub fn doubt(&mut self) {
        self.looks = 0;
        if !self.is_voice() {
            self.sound = Sound::Unknown;
        }
    }
}

/// Sums over the steps of one look.
#[derive(Clone, Copy, Default)]
struct Evidence {
    steps: f32,
    detected: f32,
    sliding: f32,
    held: f32,
    change_db: f32,
}

impl Evidence {
    /// What the track is, once that can be said. It was found to be as `before`.
    fn sound(&self, before: &Voicing) -> Option<Sound> {
        let mean = |sum: f32| sum / self.steps.max(1.0);
        let score = mean(self.sliding) * fraction(mean(self.detected), DETECTED[0], DETECTED[1]);
        if self.steps * STEP_S < LOOK_S[usize::from(IN_DOUBT.contains(&score))] {
            return None;
        }
        let is_spoken = mean(self.change_db) > SPOKEN_CHANGE_DB && mean(self.held) < SPOKEN_HELD;
        let least = match before.is_voice() {
            true => IN_DOUBT.start,
            false => VOICE[usize::from(before.looks > 0)],
        };
        Some(match score >= least {
            true if is_spoken => Sound::Spoken,
            true => Sound::Sung,
            false if mean(self.detected) > MAYBE_SPEECH => Sound::Unclear,
            false => Sound::Instrument,
        })
    }
}

/// Listens to one track while it has a listener. Only `new` allocates.
pub struct VoiceListener {
    detector: Box<Detector>,
    /// The latest samples at the detector's rate. The last step's worth is being filled.
    window: Box<[f32; WINDOW_FRAMES]>,
    filled: usize,
    /// Each of those is the mean of this many input frames. The next has had `gathered` of them.
    frames_per_sample: f32,
    gathered: f32,
    sum: f32,
    /// The gain that brings the track to the detector's level, while it is listened to.
    gain: Option<f32>,
    last: (Pitch, f32),
    evidence: Evidence,
    /// The playing since the last look.
    played_s: f32,
}

impl VoiceListener {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            detector: Detector::default_boxed(),
            window: Box::new([0.0; WINDOW_FRAMES]),
            filled: 0,
            frames_per_sample: sample_rate_hz / RATE_HZ,
            gathered: 0.0,
            sum: 0.0,
            gain: None,
            last: Default::default(),
            evidence: Evidence::default(),
            played_s: 0.0,
        }
    }

    /// Whether a track with this `voicing` should be listened to.
    pub fn is_due(&self, voicing: &Voicing) -> bool {
        let Some(earlier) = usize::from(voicing.looks).checked_sub(1) else {
            return true;
        };
        !voicing.is_voice()
            && SECOND_LOOKS_S
                .get(earlier)
                .is_some_and(|s| self.played_s >= *s)
    }

    pub fn is_listening(&self) -> bool {
        self.gain.is_some()
    }

    /// Ends a hop, and gives `voicing` any verdict.
    pub fn end_hop(&mut self, voicing: &mut Voicing, has_played: bool) {
        self.played_s += f32::from(has_played) * HOP_S;
        if let Some(sound) = self.evidence.sound(voicing) {
            // What may have been a talker is not ducked on the strength of one later look.
            if voicing.sound != Sound::Unclear || sound != Sound::Instrument {
                voicing.sound = sound;
            }
            voicing.looks = voicing.looks.saturating_add(1);
            self.forget();
        }
    }

    /// Starts the hop of this number in a `listener`, for a track that usually has this mean square.
    pub fn begin_hop(&mut self, listener: Option<usize>, hop: u64, mean_square: f32) {
        if let Some(listener) = listener.filter(|_| !self.is_listening()) {
            // Steps that end at different moments keep any one block from being heavy.
            let elapsed = hop * (RATE_HZ as u64 / HOPS_PER_SECOND as u64);
            self.filled =
                (elapsed as usize % STEP_FRAMES + listener * STEP_FRAMES / LISTENERS) % STEP_FRAMES;
            (self.gathered, self.sum, self.last) = Default::default();
            self.window.fill(0.0);
            self.detector.reset();
        }
        self.gain = listener.map(|_| (POWER / mean_square.max(1e-12)).sqrt());
    }

    /// Drops the evidence so far.
    pub fn forget(&mut self) {
        (self.evidence, self.played_s, self.gain) = Default::default();
    }

    /// Takes in `frames` frames, of which `samples` are the first. The rest are silent.
    pub fn hear(&mut self, samples: &[f32], frames: usize, finder: &mut PitchFinder) {
        let Some(gain) = self.gain else { return };
        for &sample in samples.iter().chain(std::iter::repeat(&0.0)).take(frames) {
            // NaN fails the comparison, as do the denormals.
            let sample = if sample.abs() > 1e-12 {
                (gain * sample).clamp(-1.0, 1.0)
            } else {
                0.0
            };
            let mut left = 1.0;
            while self.gathered + left >= self.frames_per_sample {
                let part = self.frames_per_sample - self.gathered;
                self.push((self.sum + part * sample) / self.frames_per_sample, finder);
                (self.sum, self.gathered, left) = (0.0, 0.0, left - part);
            }
            (self.sum, self.gathered) = (self.sum + left * sample, self.gathered + left);
        }
    }

    fn push(&mut self, sample: f32, finder: &mut PitchFinder) {
        self.window[WINDOW_FRAMES - STEP_FRAMES + self.filled] = sample.clamp(-1.0, 1.0);
        self.filled = (self.filled + 1) % STEP_FRAMES;
        if self.filled == 0 {
            self.step(finder);
            self.window.copy_within(STEP_FRAMES.., 0);
        }
    }

    fn step(&mut self, finder: &mut PitchFinder) {
        let latest = &self.window[WINDOW_FRAMES - STEP_FRAMES..];
        let power = latest.iter().map(|sample| sample * sample).sum::<f32>() / STEP_FRAMES as f32;
        let detected = self.detector.predict_f32(latest);
        let now = (finder.find(&self.window), power_to_db(power + 0.01 * GAP));
        let before = std::mem::replace(&mut self.last, now);
        if power > GAP {
            let is_clear = now.0.clarity.min(before.0.clarity) > CLEAR;
            let (moved_cents, evidence) =
                ((now.0.cents - before.0.cents).abs(), &mut self.evidence);
            evidence.steps += 1.0;
            evidence.detected += detected;
            evidence.sliding += f32::from(is_clear && SLIDE_CENTS.contains(&moved_cents));
            evidence.held += f32::from(is_clear && moved_cents < HELD_CENTS);
            evidence.change_db += (now.1 - before.1).abs().min(20.0);
        }
    }
}
