//! A small mixing desk, written plainly in the time domain.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, TAU};

use mixwright_reverse::{Model, Options, Recovery, ReverseError, Signal, recover};

use crate::tracks::Song;

/// A second-order section from Bristow-Johnson's cookbook. Frequencies are in cycles per sample.
#[derive(Clone, Copy)]
pub struct Biquad {
    b: [f64; 3],
    a: [f64; 3],
}

impl Biquad {
    pub fn low_pass(frequency: f64) -> Self {
        let (sin, cos) = (TAU * frequency).sin_cos();
        let alpha = sin * FRAC_1_SQRT_2;
        Self {
            b: [0.5, 1.0, 0.5].map(|b| b * (1.0 - cos)),
            a: [1.0 + alpha, -2.0 * cos, 1.0 - alpha],
        }
    }

    pub fn bell(frequency: f64, gain_db: f64, q: f64) -> Self {
        let (sin, cos) = (TAU * frequency).sin_cos();
        let (alpha, root) = (sin / (2.0 * q), gain(gain_db / 2.0));
        Self {
            b: [1.0 + alpha * root, -2.0 * cos, 1.0 - alpha * root],
            a: [1.0 + alpha / root, -2.0 * cos, 1.0 - alpha / root],
        }
    }

    pub fn run(self, samples: &mut [f64]) {
        let ([b0, b1, b2], [a0, a1, a2]) = (self.b, self.a);
        let (mut x1, mut x2, mut y1, mut y2) = (0.0, 0.0, 0.0, 0.0);
        for sample in samples {
            let y = (b0 * *sample + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2) / a0;
            (x2, x1, y2, y1) = (x1, *sample, y1, y);
            *sample = y;
        }
    }

    pub fn gain_db(self, frequency: f64) -> f64 {
        let magnitude = |[c0, c1, c2]: [f64; 3]| {
            let (sin, cos) = (TAU * frequency).sin_cos();
            (c1 + (c0 + c2) * cos).hypot((c0 - c2) * sin)
        };
        db(magnitude(self.b) / magnitude(self.a))
    }
}

/// One track's channel on the desk.
#[derive(Clone, Default)]
pub struct Channel {
    pub gain_db: f64,
    pub pan: f64,
    pub delay: isize,
    pub inverted: bool,
    pub eq: Vec<Biquad>,
    pub fir: Vec<f64>,
}

impl Channel {
    pub fn at(gain_db: f64, pan: f64) -> Self {
        Self {
            gain_db,
            pan,
            ..Self::default()
        }
    }

    pub fn delayed(self, delay: isize) -> Self {
        Self { delay, ..self }
    }

    pub fn with(mut self, section: Biquad) -> Self {
        self.eq.push(section);
        self
    }

    /// The track after the delay and the EQ, as long as it was.
    pub fn equalise(&self, track: &[f32]) -> Vec<f64> {
        let at = |n: isize| track.get(n as usize).map_or(0.0, |&x| f64::from(x));
        let fir = if self.fir.is_empty() {
            &[1.0]
        } else {
            &self.fir[..]
        };
        let sample = |n: isize| {
            (0..)
                .zip(fir)
                .map(|(i, tap)| tap * at(n - self.delay - i))
                .sum()
        };
        let mut samples: Vec<f64> = (0..track.len() as isize).map(sample).collect();
        self.eq.iter().for_each(|section| section.run(&mut samples));
        samples
    }

    /// The gains to the left and the right.
    pub fn sides(&self) -> [f64; 2] {
        let (sin, cos) = ((self.pan + 1.0) * FRAC_PI_4).sin_cos();
        let fader = gain(self.gain_db) * if self.inverted { -1.0 } else { 1.0 };
        [fader * cos, fader * sin]
    }
}

/// Channels with seeded faders and pans.
pub fn random_channels(seed: u64, count: usize) -> Vec<Channel> {
    let mut random = fastrand::Rng::with_seed(seed);
    let channel = |_| Channel::at(-12.0 * random.f64(), 1.8 * random.f64() - 0.9);
    (0..count).map(channel).collect()
}

/// Sums signals through their channels' faders and pans.
pub fn sum(signals: &[Vec<f64>], channels: &[Channel]) -> Vec<Vec<f32>> {
    let mut mix = vec![vec![0.0; signals.iter().map(Vec::len).max().unwrap()]; 2];
    for (signal, channel) in signals.iter().zip(channels) {
        for (side, gain) in mix.iter_mut().zip(channel.sides()) {
            (side.iter_mut().zip(signal)).for_each(|(sum, sample)| *sum += gain * sample);
        }
    }
    let narrow = |side: &Vec<f64>| side.iter().map(|&sample| sample as f32).collect();
    mix.iter().map(narrow).collect()
}

pub fn mix(song: &Song, channels: &[Channel]) -> Vec<Vec<f32>> {
    let pairs = song.tracks.iter().zip(channels);
    let signals: Vec<_> = pairs
        .map(|(track, channel)| channel.equalise(track))
        .collect();
    sum(&signals, channels)
}

pub fn to_16_bits(mut mix: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
    (mix.iter_mut().flatten()).for_each(|sample| *sample = (*sample * 32768.0).round() / 32768.0);
    mix
}

pub fn options(model: Model, taps: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.model, options.taps) = (model, taps);
    options
}

pub fn signal<'a>(name: &'a str, channels: &'a [Vec<f32>]) -> Signal<'a> {
    match channels {
        [left, right] => Signal::stereo(name, left, right),
        _ => Signal::mono(name, &channels[0]),
    }
}

pub fn try_reverse(
    song: &Song,
    mix: &[Vec<f32>],
    options: &Options,
) -> Result<Recovery, ReverseError> {
    let names = Vec::from_iter((0..song.tracks.len()).map(|index| format!("track {index}")));
    let tracks = names.iter().zip(&song.tracks);
    let tracks: Vec<_> = tracks
        .map(|(name, track)| Signal::mono(name, track))
        .collect();
    recover(
        &tracks,
        &signal("mix", mix),
        song.rate_hz,
        options,
        mixwright_offline::SILENTLY,
    )
}

/// Reverses a mix, and checks that nothing in the answer is NaN or infinite.
pub fn reverse(song: &Song, mix: &[Vec<f32>], options: &Options) -> Recovery {
    let mut recovery = try_reverse(song, mix, options).unwrap();
    let leftover = std::mem::take(&mut recovery.leftover);
    assert!(leftover.iter().flatten().all(|sample| sample.is_finite()));
    let text = format!("{recovery:?}");
    assert!(!text.contains("NaN") && !text.contains("inf"));
    println!("residual {:.2} dB", recovery.residual_db);
    recovery.leftover = leftover;
    recovery
}

pub fn gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

pub fn db(gain: f64) -> f64 {
    20.0 * gain.log10()
}

#[track_caller]
pub fn assert_near(what: &str, found: impl Into<f64>, expected: f64, tolerance: f64) {
    let found = found.into();
    println!("{what}: {found:.5} for {expected:.5}");
    assert!(
        (found - expected).abs() <= tolerance,
        "{what}: {found}, not {expected}"
    );
}
