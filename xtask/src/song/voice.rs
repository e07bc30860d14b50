//! A singer without words: a buzzing source, shaped by the resonances of vowels.

use fastrand::Rng;

use super::FRAMES;
use super::dsp::{Filter, RATE, frequency_hz, noise, sine};
use super::score::Note;

/// A vowel's first three formants, in hertz.
pub type Vowel = [f32; 3];
pub const AH: Vowel = [800.0, 1200.0, 2800.0];
pub const EH: Vowel = [550.0, 1900.0, 2700.0];
pub const OH: Vowel = [500.0, 900.0, 2800.0];
pub const OO: Vowel = [370.0, 800.0, 2600.0];

const FORMANT_GAINS: [f32; 3] = [1.0, 0.7, 0.5];
const VIBRATO_HZ: f32 = 5.4;
/// The vocal tract is moved once a millisecond.
const STEP_FRAMES: usize = 48;
const STEP_SECONDS: f32 = STEP_FRAMES as f32 / RATE;

/// Sings `notes`, taking `vowels` in turn.
pub fn sing(notes: &[Note], vowels: &[Vowel], seed: u64) -> Vec<f32> {
    let mut tract = VocalTract {
        pitch: notes[0].pitch,
        vowel: vowels[0],
        rng: Rng::with_seed(seed),
        ..VocalTract::default()
    };
    let mut samples = vec![0.0; FRAMES];
    for (step, chunk) in samples.chunks_mut(STEP_FRAMES).enumerate() {
        let time = step as f32 * STEP_SECONDS;
        let index = notes.partition_point(|note| note.start <= time);
        if let Some(index) = index.checked_sub(1) {
            tract.follow(notes[index], vowels[index % vowels.len()], time);
            chunk.fill_with(|| tract.sample());
        }
    }
    samples
}

#[derive(Default)]
struct VocalTract {
    pitch: f32,
    level: f32,
    vowel: Vowel,
    phase: f32,
    phase_step: f32,
    formants: [Filter; 3],
    chest: Filter,
    rng: Rng,
}

impl VocalTract {
    /// Slides towards `note`. Vibrato comes only once a note is held, and high notes are louder.
    fn follow(&mut self, note: Note, vowel: Vowel, time: f32) {
        let age = time - note.start;
        let effort = 1.0 + 0.04 * (note.pitch - 64.0);
        let is_sung = age < note.length - 0.04;
        approach(&mut self.level, if is_sung { effort } else { 0.0 }, 0.025);
        approach(&mut self.pitch, note.pitch, 0.025);
        let vibrato = 0.35 * (2.5 * age - 0.5).clamp(0.0, 1.0) * sine(VIBRATO_HZ * age);
        self.phase_step = frequency_hz(self.pitch + vibrato) / RATE;
        for ((now, goal), formant) in self.vowel.iter_mut().zip(vowel).zip(&mut self.formants) {
            approach(now, goal, 0.04);
            formant.tune(*now, 5.0);
        }
        self.chest.tune(500.0, 0.7);
    }

    fn sample(&mut self) -> f32 {
        self.phase = (self.phase + self.phase_step).fract();
        let breath = 0.06 * noise(&mut self.rng);
        let source = self.level * (sawtooth(self.phase, self.phase_step) + breath);
        let formants = self.formants.iter_mut().zip(FORMANT_GAINS);
        let vowel: f32 = formants.map(|(f, gain)| gain * f.band_pass(source)).sum();
        vowel + 0.25 * self.chest.low_pass(source)
    }
}

fn approach(value: &mut f32, goal: f32, seconds: f32) {
    let gap = goal - *value;
    *value = if gap.abs() < 1e-6 {
        goal
    } else {
        *value + gap * STEP_SECONDS / seconds
    };
}

/// A sawtooth with its edge rounded off, or high notes would alias.
fn sawtooth(phase: f32, step: f32) -> f32 {
    let after_edge = (1.0 - phase / step).max(0.0);
    let before_edge = (1.0 - (1.0 - phase) / step).max(0.0);
    2.0 * phase - 1.0 + after_edge * after_edge - before_edge * before_edge
}
