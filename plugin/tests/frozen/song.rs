//! The audio on which the projects were frozen and measured. Not a sample of it may change.

use std::f64::consts::{PI, TAU};

use mixwright_host::Stereo;

/// High enough for sibilants.
pub const RATE_HZ: usize = 32_000;
pub const NAMES: [&str; 16] = [
    "Kick",
    "Snare",
    "Tom",
    "Hi-Hat",
    "OH L",
    "OH R",
    "Room",
    "Bass DI",
    "Bass Amp",
    "Ch 10",
    "Piano",
    "Guitar",
    "Synth",
    "Lead Vox",
    "Backing Vox",
    "Vox Reverb",
];
const GUITAR_TURNS_DOWN_S: f64 = 14.0;

/// A raw session: drums that spill into each other, a late and inverted amplifier, hum, DC, a synth
/// with one side inverted, a guitar that turns down, and voices with sibilants and a return.
pub fn song(seconds: usize) -> Vec<Stereo> {
    let track = |(seed, name)| {
        let times_s = (0..seconds * RATE_HZ).map(|frame| frame as f64 / RATE_HZ as f64);
        let left = Vec::from_iter(times_s.map(|time_s| sample(name, seed, time_s) as f32));
        let right_gain = if name == "Synth" { -0.9 } else { 1.0 };
        let right = left.iter().map(|sample| right_gain * sample).collect();
        [left, right]
    };
    (10..).zip(NAMES).map(track).collect()
}

fn sample(name: &str, seed: u64, time_s: f64) -> f64 {
    let kit = |lag_s: f64| kick(time_s - lag_s) + snare(time_s - lag_s) + tom(time_s - lag_s);
    let cymbal = struck(time_s, 2.0, 0.5) * noise(time_s, seed);
    let swell = |hz: f64, depth_db: f64| 10_f64.powf(depth_db * (sine(hz, time_s) - 1.0) / 40.0);
    match name {
        "Kick" => 0.5 * kick(time_s) + 0.02 * snare(time_s - 0.002),
        "Snare" => 0.4 * snare(time_s) + 0.03 * (kick(time_s - 0.002) + hi_hat(time_s - 0.001)),
        "Tom" => 0.3 * tom(time_s) + 0.02 * (kick(time_s - 0.002) + snare(time_s - 0.002)),
        "Hi-Hat" => 0.2 * hi_hat(time_s) + 0.01 * snare(time_s - 0.001),
        "OH L" => 0.04 * (cymbal + kit(0.003)) + 0.08 * hi_hat(time_s - 0.003),
        "OH R" => 0.04 * (cymbal + kit(0.003)) + 0.03 * hi_hat(time_s - 0.004),
        "Room" => 0.01 * (cymbal + kit(0.015) + kit(0.037)),
        "Bass DI" => 0.2 * swell(0.25, 8.0) * bass(time_s),
        "Bass Amp" => -0.1 * swell(0.25, 8.0) * bass(time_s - 0.005) + 0.002 * cymbal,
        "Ch 10" => 0.004 * harmonics(50.0, time_s, 5),
        "Piano" => {
            let rumble = 0.02 * sine(31.0, time_s);
            0.05 * melody(time_s, 0.6, [262.0, 330.0, 392.0, 349.0]) + rumble + 0.02
        }
        "Guitar" => {
            let gain = if time_s < GUITAR_TURNS_DOWN_S {
                0.2
            } else {
                0.04
            };
            gain * melody(time_s, 0.35, [196.0, 247.0, 294.0, 220.0])
        }
        "Synth" => 0.1 * swell(0.125, 18.0) * melody(time_s, 0.45, [587.0, 698.0, 880.0, 784.0]),
        "Lead Vox" => 0.1 * swell(0.1, 9.0) * voice(time_s, 1.0) + 0.005 * kit(0.012),
        "Backing Vox" => 0.02 * voice(time_s - 0.5, 1.26) + 0.001 * bass(time_s - 0.02),
        _ => 0.03 * (voice(time_s - 0.13, 1.0) + 0.6 * voice(time_s - 0.29, 1.0)),
    }
}

fn kick(time_s: f64) -> f64 {
    struck(time_s, 1.0, 0.06) * (sine(58.0, time_s) + 0.1 * noise(time_s, 1))
}

fn snare(time_s: f64) -> f64 {
    struck(time_s + 0.5, 1.0, 0.04) * (0.5 * sine(190.0, time_s) + noise(time_s, 2))
}

fn tom(time_s: f64) -> f64 {
    struck(time_s + 0.25, 4.0, 0.15) * (sine(110.0, time_s) + 0.1 * noise(time_s, 3))
}

fn hi_hat(time_s: f64) -> f64 {
    struck(time_s + 0.25, 0.5, 0.03) * hiss(time_s, 4)
}

fn bass(time_s: f64) -> f64 {
    let strings = 0.2 * struck(time_s, 0.5, 0.15) * noise(time_s, 5);
    melody(time_s, 0.5, [82.4, 110.0, 73.4, 92.5]) + strings
}

/// Phrases of two seconds with as long a rest, in which every other note ends in an "s".
fn voice(time_s: f64, pitch_ratio: f64) -> f64 {
    let phrase = sine(0.25, time_s).max(0.0).sqrt();
    let vibrato_s = 0.000_4 * sine(5.5, time_s);
    let pitches_hz = [233.0, 277.0, 311.0, 370.0].map(|hz| hz * pitch_ratio);
    let sibilant = (PI * (time_s.rem_euclid(0.8) - 0.68).max(0.0) / 0.12).sin();
    phrase * (melody(time_s + vibrato_s, 0.4, pitches_hz) + 1.5 * sibilant * hiss(time_s, 6))
}

fn melody(time_s: f64, note_s: f64, pitches_hz: [f64; 4]) -> f64 {
    let hz = pitches_hz[(time_s / note_s) as usize % pitches_hz.len()];
    struck(time_s, note_s, note_s) * harmonics(hz, time_s, 6)
}

fn harmonics(hz: f64, time_s: f64, count: u32) -> f64 {
    let partial = |number: f64| sine(number * hz, time_s) / number;
    (1..=count).map(f64::from).map(partial).sum()
}

fn sine(hz: f64, time_s: f64) -> f64 {
    (TAU * (hz * time_s).fract()).sin()
}

fn struck(time_s: f64, period_s: f64, decay_s: f64) -> f64 {
    (-time_s.rem_euclid(period_s) / decay_s).exp()
}

/// Noise that rises by 6 dB an octave.
fn hiss(time_s: f64, seed: u64) -> f64 {
    0.5 * (noise(time_s, seed) - noise(time_s - 1.0 / RATE_HZ as f64, seed))
}

/// White noise that depends only on the time, so that it can be heard late.
fn noise(time_s: f64, seed: u64) -> f64 {
    let mut bits = seed << 32 | (time_s * RATE_HZ as f64).round() as u64;
    for _ in 0..3 {
        bits = (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    (bits >> 32) as f64 / f64::from(1_u32 << 31) - 1.0
}
