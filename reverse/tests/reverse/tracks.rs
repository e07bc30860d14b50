//! Tracks to mix: seeded imitations of instruments, and real songs.

use std::f64::consts::TAU;
use std::path::PathBuf;

use mixwright_offline::input::{Recording, Track};

use crate::studio::Biquad;

/// Mono tracks at one rate.
pub struct Song {
    pub tracks: Vec<Vec<f32>>,
    pub rate_hz: u32,
}

impl Song {
    /// Plucked notes over noise, each track in its own register and rhythm.
    pub fn synthetic(seed: u64, tracks: usize, seconds: f64) -> Self {
        const RATE_HZ: u32 = 16_000;
        let mut random = fastrand::Rng::with_seed(seed);
        let length = (seconds * f64::from(RATE_HZ)) as usize;
        let track = |index: usize| {
            let register_hz = 60.0 * 1.5f64.powi(index as i32 % 6);
            instrument(&mut random, register_hz / f64::from(RATE_HZ), length)
        };
        Self {
            tracks: (0..tracks).map(track).collect(),
            rate_hz: RATE_HZ,
        }
    }

    /// The rhythms of [`synthetic`](Self::synthetic), with no pitch.
    pub fn shakers(seed: u64, tracks: usize, seconds: f64) -> Self {
        let mut song = Self::synthetic(seed, tracks, seconds);
        let mut random = fastrand::Rng::with_seed(seed);
        for track in &mut song.tracks {
            let mut noise =
                Vec::from_iter(track.iter().map(|&it| f64::from(it) * (random.f64() - 0.5)));
            Biquad::low_pass(0.1).run(&mut noise);
            *track = noise.iter().map(|&sample| 4.0 * sample as f32).collect();
        }
        song
    }

    /// The raw tracks of some real songs together, cut to a length. Those that do not play by then
    /// are left out.
    pub fn real(names: &[&str], seconds: f64) -> Self {
        const RATE_HZ: u32 = 44_100;
        let folders = Vec::from_iter(names.iter().map(|name| audio(&format!("songs/{name}"))));
        let read = |track: &Track| {
            let mut samples = track.read_all(RATE_HZ).unwrap().remove(0);
            samples.truncate((seconds * f64::from(RATE_HZ)) as usize);
            samples
        };
        let recording = Recording::find(&folders).expect("the real songs are in ../shared");
        let plays = |track: &Vec<f32>| track.iter().any(|sample| sample.abs() > 0.01);
        Self {
            tracks: recording.tracks.iter().map(read).filter(plays).collect(),
            rate_hz: RATE_HZ,
        }
    }

    pub fn first(mut self, tracks: usize) -> Self {
        assert!(self.tracks.len() >= tracks);
        self.tracks.truncate(tracks);
        self
    }

    pub fn rate(&self) -> f64 {
        self.rate_hz.into()
    }
}

/// The finished mix that an engineer made of a song.
pub fn engineers_mix(song: &str) -> Vec<Vec<f32>> {
    let track = Track::from_file(audio(&format!("engineer/{song}/mix.flac"))).unwrap();
    track.read_all(track.sample_rate_hz()).unwrap()
}

pub fn audio(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../shared/audio", path]
        .iter()
        .collect()
}

/// `register` is the lowest pitch, in cycles per sample.
fn instrument(random: &mut fastrand::Rng, register: f64, length: usize) -> Vec<f32> {
    let mut samples = Vec::with_capacity(length);
    while samples.len() < length {
        let pitch = register * random.f64().exp2();
        let (level, duration) = (0.02 + 0.2 * random.f64(), random.usize(2500..7000));
        for n in 0..duration.min(length - samples.len()) {
            let saw = (pitch * n as f64).fract() - 0.5 + (TAU * pitch * n as f64).sin();
            let decay = (-3.0 * n as f64 / duration as f64).exp() * (n as f64 / 200.0).min(1.0);
            samples.push(level * decay * (saw + 0.6 * (random.f64() - 0.5)));
        }
    }
    Biquad::low_pass(12.0 * register.min(0.03)).run(&mut samples);
    let hiss = |sample: f64| (sample + 1e-4 * (random.f64() - 0.5)) as f32;
    samples.into_iter().map(hiss).collect()
}
