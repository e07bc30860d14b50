//! A session as it comes off the recorder, with something for each clean-up stage to find.
//!
//! The tests of the command, the plugin and the editor all include this file.
#![allow(dead_code, reason = "each of them uses a part")]

use std::f64::consts::TAU;

pub const RATE_HZ: usize = 16_000;
/// Long enough for the last finding: the guitar's, which turns down at [`TURNS_DOWN_S`].
pub const SECONDS: usize = 22;
const TURNS_DOWN_S: f64 = 9.0;
/// How late the bass's amplifier is. It is inverted too.
pub const AMPLIFIER_LAG_S: f64 = 0.005;

pub const NAMES: [&str; 12] = [
    "Bass DI",
    "Bass Amp",
    "Ch 11",
    "Piano",
    "Lead Vox",
    "Guitar",
    "Synth",
    "Vox Reverb",
    "Room",
    "OH L",
    "OH R",
    "Hi-Hat",
];

/// A track, the ID of what is found in it, and the stages that overrule that.
pub type Case = (&'static str, &'static str, &'static str);

/// All but the bass, whose findings depend on whether the future is known.
pub const CASES: [Case; 9] = [
    ("Ch 11", "hum", "screen"),
    ("Piano", "dc-offset", "repair"),
    ("Lead Vox", "expanded", "expand"),
    ("Guitar", "turned-down", "follow"),
    ("Synth", "side-inverted", "repair"),
    ("Vox Reverb", "return", "link"),
    ("Room", "room", "link"),
    ("OH R", "stereo-half", "link"),
    ("Hi-Hat", "placed-by-overheads", "link"),
];

pub fn index_of(name: &str) -> usize {
    NAMES.iter().position(|own| *own == name).unwrap()
}

/// The left and right of each track of [`NAMES`].
pub fn tracks() -> Vec<[Vec<f32>; 2]> {
    let track = |name| {
        let times_s = (0..SECONDS * RATE_HZ).map(|frame| frame as f64 / RATE_HZ as f64);
        let left: Vec<f32> = times_s.map(|time_s| sample(name, time_s) as f32).collect();
        let right_gain = if name == "Synth" { -1.0 } else { 1.0 };
        let right = left.iter().map(|sample| right_gain * sample).collect();
        [left, right]
    };
    NAMES.map(track).into()
}

fn sample(name: &str, time_s: f64) -> f64 {
    let own_noise = noise(time_s, index_of(name) as u64 + 10);
    match name {
        "Bass DI" => 0.2 * bass(time_s),
        "Bass Amp" => -0.1 * bass(time_s - AMPLIFIER_LAG_S) + 0.002 * own_noise,
        "Ch 11" => 0.004 * harmonics(50.0, time_s, 5),
        "Piano" => 0.05 * melody(time_s, 0.6, [262.0, 330.0, 392.0, 349.0]) + 0.02,
        "Lead Vox" => 0.1 * voice(time_s) + 0.008 * (bass(time_s - 0.02) + cymbal(time_s, 0)),
        "Guitar" => {
            let gain = if time_s < TURNS_DOWN_S { 0.2 } else { 0.04 };
            gain * melody(time_s, 0.35, [196.0, 247.0, 294.0, 220.0])
        }
        "Synth" => 0.05 * melody(time_s, 0.45, [587.0, 698.0, 880.0, 784.0]),
        "Vox Reverb" => 0.03 * (voice(time_s - 0.13) + 0.6 * voice(time_s - 0.29)),
        "Room" => 0.03 * struck(time_s, 1.0, 0.5) * own_noise,
        "OH L" => 0.05 * cymbal(time_s, 1) + 0.08 * hi_hat(time_s),
        "OH R" => 0.05 * cymbal(time_s, 2) + 0.03 * hi_hat(time_s),
        _ => 0.2 * hi_hat(time_s),
    }
}

fn bass(time_s: f64) -> f64 {
    let strings = 0.2 * struck(time_s, 0.5, 0.15) * noise(time_s, 3);
    melody(time_s, 0.5, [82.4, 110.0, 73.4, 92.5]) + strings
}

/// Phrases of two seconds, with as long a rest between them.
fn voice(time_s: f64) -> f64 {
    let phrase = (TAU * time_s / 4.0).sin().max(0.0).sqrt();
    let vibrato_s = 0.000_4 * (TAU * 5.5 * time_s).sin();
    phrase * melody(time_s + vibrato_s, 0.4, [233.0, 277.0, 311.0, 370.0])
}

fn cymbal(time_s: f64, seed: u64) -> f64 {
    struck(time_s, 1.0, 0.3) * noise(time_s, seed)
}

fn hi_hat(time_s: f64) -> f64 {
    struck(time_s + 0.25, 0.5, 0.03) * noise(time_s, 4)
}

fn melody(time_s: f64, note_s: f64, pitches_hz: [f64; 4]) -> f64 {
    let hz = pitches_hz[(time_s / note_s) as usize % pitches_hz.len()];
    struck(time_s, note_s, note_s) * harmonics(hz, time_s, 6)
}

fn harmonics(hz: f64, time_s: f64, count: u32) -> f64 {
    let partial = |number: f64| (TAU * number * hz * time_s).sin() / number;
    (1..=count).map(f64::from).map(partial).sum()
}

fn struck(time_s: f64, period_s: f64, decay_s: f64) -> f64 {
    (-time_s.rem_euclid(period_s) / decay_s).exp()
}

/// White noise that depends only on the time, so that it can be heard late.
fn noise(time_s: f64, seed: u64) -> f64 {
    let frame = (time_s * RATE_HZ as f64).round() as u64;
    2.0 * fastrand::Rng::with_seed((seed << 32 | frame).wrapping_mul(0x9e37_79b9_7f4a_7c15)).f64()
        - 1.0
}
