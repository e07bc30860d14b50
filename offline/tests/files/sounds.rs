//! Players, talkers and rooms, for the tests of preparing.

use std::ops::Deref;

use mixwright::TrackSettings;
use mixwright_offline::input::{DEFAULT_DENOISE_AMOUNT, Preparation, Recording};

use crate::fixtures::*;
use crate::peers::shared;

pub const SECOND: usize = RATE as usize;
pub const SONG: usize = 12 * SECOND;

/// Notes of noise, at levels and a pace of the seed's own.
pub fn player(seed: u64) -> Vec<f32> {
    // Noises from neighbouring seeds are correlated.
    let mut random = fastrand::Rng::with_seed(seed);
    let mut samples = noise(random.u64(..), SONG);
    for note in samples.chunks_mut(random.usize(SECOND / 8..SECOND / 3)) {
        let gain = 0.15 + 0.85 * random.f32();
        note.iter_mut().for_each(|sample| *sample *= gain);
    }
    samples
}

pub fn add(a: &[f32], b: &[f32], gain: f32) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + gain * b).collect()
}

pub fn late(samples: &[f32], frames: usize) -> Vec<f32> {
    [&vec![0.0; frames], &samples[..samples.len() - frames]].concat()
}

/// Each side hears the other, so many frames late.
pub fn cross_fed(one: &[f32], other: &[f32], gain: f32, frames: usize) -> [Vec<f32>; 2] {
    [
        add(one, &late(other, frames), gain),
        add(other, &late(one, frames), gain),
    ]
}

/// Driven and dull, and as loud as before.
pub fn amplified(samples: &[f32], drive: f32) -> Vec<f32> {
    let level = |samples: &[f32]| {
        (samples.iter().map(|s| s * s).sum::<f32>() / samples.len() as f32).sqrt()
    };
    let (input_level, mut state) = (level(samples), 0.0);
    let filter = |sample: &f32| {
        state += 0.3 * ((drive * sample / input_level).tanh() - state);
        state
    };
    let output: Vec<f32> = samples.iter().map(filter).collect();
    let gain = input_level / level(&output);
    output.iter().map(|sample| sample * gain).collect()
}

pub fn sum(parts: &[(&[f32], f32)]) -> Vec<f32> {
    (0..parts[0].0.len())
        .map(|frame| parts.iter().map(|(part, gain)| part[frame] * gain).sum())
        .collect()
}

pub const REAL_RATE: u32 = 44_100;
pub const BANDS: [&str; 6] = [
    "80srock", "beatles", "country1", "reggae", "rock", "shadows",
];

/// The left side of each track, for up to 45 s.
pub fn real(folder: &str) -> Vec<(String, Vec<f32>)> {
    let recording = Recording::find(&[shared(folder)]).unwrap();
    let frames = recording
        .frames_at(REAL_RATE)
        .min(45 * u64::from(REAL_RATE)) as usize;
    let tracks = recording.tracks.iter().map(|track| {
        let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
        track
            .open(REAL_RATE)
            .unwrap()
            .read(&mut left, &mut right)
            .unwrap();
        (track.name().to_owned(), left)
    });
    tracks.collect()
}

pub fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    sum(&[(samples, gain)])
}

pub fn power_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|it| it * it).sum::<f32>() / samples.len() as f32 + 1e-20).log10()
}

/// White noise at a level in dBFS.
pub fn hiss(seed: u64, frames: usize, level_db: f32) -> Vec<f32> {
    let samples = noise(fastrand::Rng::with_seed(seed).u64(..), frames);
    scaled(&samples, 10f32.powf((level_db - power_db(&samples)) / 20.0))
}

/// The sound, and a dozen reflections over 0.1 s.
pub fn in_a_room(samples: &[f32], seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (1..=12).fold(samples.to_vec(), |heard, index| {
        let delay = index * 128 + random.usize(..64);
        add(
            &heard,
            &late(samples, delay),
            0.3 * (-0.8f32).powi(index as i32),
        )
    })
}

/// Two people who take turns of 3 s, one every 4 s, and never say the same twice.
pub fn conversation(seconds: usize) -> [Vec<f32>; 2] {
    let (mut voices, mut random) = (
        [0; 2].map(|_| vec![0.0; seconds * SECOND]),
        fastrand::Rng::with_seed(1),
    );
    for turn in 0..seconds / 4 {
        let pitch_hz = [110.0, 190.0][turn % 2] + 40.0 * random.f32();
        // A voice that is made for another rate has another pace.
        let rate_hz = RATE as f32 * (0.85 + 0.3 * random.f32());
        let words = crate::synthetic_voice::speech(rate_hz, 4.0, pitch_hz);
        let place = &mut voices[turn % 2][4 * turn * SECOND..][..3 * SECOND];
        for (sample, word) in place.iter_mut().zip(words) {
            // Breath, without which a voice has no sound between its harmonics.
            *sample = word * (0.85 + 0.3 * random.f32());
        }
    }
    voices
}

/// Their microphones in one room: each hears the other 4 ms late, and 14 dB down.
pub fn one_room([host, guest]: &[Vec<f32>; 2]) -> [Vec<f32>; 2] {
    [(host, guest, 1), (guest, host, 2)].map(|(own, other, seed)| {
        let heard = add(own, &late(&in_a_room(other, seed), 64), 0.2);
        add(&heard, &hiss(seed, own.len(), -80.0), 1.0)
    })
}

/// A WAV file for each name, of those channels.
pub fn folder_of(files: &[(&str, &[&[f32]])]) -> Folder {
    let folder = Folder::new();
    for (name, channels) in files {
        folder.put_audio(&format!("{name}.wav"), channels);
    }
    folder
}

pub fn prepare_keeping(folder: &Folder, name: &str) -> Recording {
    let mut preparation = Preparation::default();
    preparation.keep.push(name.into());
    folder.find().prepare(&preparation).unwrap()
}

/// Prepared and cleaned, as under the preset `speech`.
pub fn as_speech(found: Recording) -> Recording {
    let mut preparation = Preparation::default();
    preparation.is_speech = true;
    let mut recording = found.prepare(&preparation).unwrap();
    let settings = vec![TrackSettings::default(); recording.tracks.len()];
    (recording.clean_talkers(&settings, DEFAULT_DENOISE_AMOUNT)).unwrap();
    recording
}

/// A recording, with the folder that it streams from.
pub struct Held {
    recording: Recording,
    _folder: Folder,
}

impl Deref for Held {
    type Target = Recording;

    fn deref(&self) -> &Recording {
        &self.recording
    }
}

impl Folder {
    pub fn into_prepared(self) -> Held {
        Held {
            recording: self.prepare(),
            _folder: self,
        }
    }

    pub fn into_speech(self) -> Held {
        Held {
            recording: as_speech(self.find()),
            _folder: self,
        }
    }
}

/// The first channel of the track with this name.
pub fn heard(recording: &Recording, name: &str) -> Vec<f32> {
    let track = recording.tracks.iter().find(|it| it.name() == name);
    samples(track.expect(name)).remove(0)
}

#[track_caller]
pub fn assert_says(remarks: &[String], words: &str) {
    assert!(
        remarks.iter().any(|it| it.contains(words)),
        "no {words:?} in {remarks:?}"
    );
}

#[track_caller]
pub fn assert_is_silent(recording: &Recording) {
    assert_eq!(
        [&recording.notes[..], &recording.warnings].concat(),
        [""; 0]
    );
}
