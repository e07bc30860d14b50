//! A voice for the tests that must run without recordings: syllables of sliding pitch through three formants.

use std::f32::consts::{PI, TAU};

/// The formants of "a", "e", "o" and "i".
const VOWELS_HZ: [[f32; 3]; 4] = [
    [730.0, 1_090.0, 2_440.0],
    [530.0, 1_840.0, 2_480.0],
    [570.0, 840.0, 2_410.0],
    [390.0, 1_990.0, 2_550.0],
];
const SYLLABLE_S: f32 = 0.23;

/// Speech around `pitch_hz`, with peaks of 0.2.
pub fn speech(rate_hz: f32, seconds: f32, pitch_hz: f32) -> Vec<f32> {
    let (mut turns, mut states) = (0.0f32, [[0.0f32; 2]; 3]);
    let mut samples = Vec::from_iter((0..(seconds * rate_hz) as usize).map(|frame| {
        let time_s = frame as f32 / rate_hz;
        let octaves = 0.2 * (TAU * 2.3 * time_s).sin() + 0.15 * (TAU * 0.7 * time_s).sin();
        turns = (turns + pitch_hz * octaves.exp2() / rate_hz).fract();
        let syllables = time_s / SYLLABLE_S;
        let mut sample = (turns - 0.5) * (PI * syllables).sin().abs();
        for (state, hz) in states.iter_mut().zip(VOWELS_HZ[syllables as usize % 4]) {
            let radius = (-PI * 110.0 / rate_hz).exp();
            let [first, second] = [2.0 * radius * (TAU * hz / rate_hz).cos(), -radius * radius];
            sample = (1.0 - first - second) * sample + first * state[0] + second * state[1];
            *state = [sample, state[0]];
        }
        sample
    }));
    let peak = samples
        .iter()
        .fold(0.0, |peak, sample| sample.abs().max(peak));
    samples.iter_mut().for_each(|sample| *sample *= 0.2 / peak);
    samples
}
