//! Songs to play, and the command's mix of each.

use std::path::{Path, PathBuf};

use mixwright::Channels;
use mixwright::document::Reference;
use mixwright_host::Stereo;
use mixwright_offline::SILENTLY;
use mixwright_offline::input::{Preparation, Recording, Track};
use mixwright_offline::mix::{Plan, measure_reference, mix};
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth};

use crate::meter::{Bounce, Steps};
use crate::raw_session;

#[derive(Clone)]
pub struct Song {
    pub rate_hz: usize,
    pub names: Vec<String>,
    /// Each has one channel or two, all of one length.
    pub tracks: Vec<Vec<Vec<f32>>>,
}

pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../shared/audio")
        .join(path)
}

fn stereo(channels: &[Vec<f32>]) -> Stereo {
    [0, channels.len() - 1].map(|side| channels[side].clone())
}

fn write(path: &Path, rate_hz: u32, channels: &[Vec<f32>]) {
    let kind = if channels.len() == 1 {
        Channels::Mono
    } else {
        Channels::Stereo
    };
    let mut file =
        AudioWriter::create(path, AudioSpec::new(rate_hz, kind).depth(Depth::Float32)).unwrap();
    file.write(&channels[0], &channels[channels.len() - 1])
        .unwrap();
    file.finish().unwrap();
}

/// A mix, measured as a reference is.
pub fn measured(rate_hz: usize, mix: &Stereo) -> Reference {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("reference.wav");
    write(&path, rate_hz as u32, mix);
    measure_reference(&path).unwrap()
}

impl Song {
    pub fn synthetic() -> Self {
        Self {
            rate_hz: raw_session::RATE_HZ,
            names: raw_session::NAMES.map(String::from).into(),
            tracks: raw_session::tracks().into_iter().map(Vec::from).collect(),
        }
    }

    /// The tracks in these folders or files, as the command prepares them. Short ones are repeated.
    pub fn real(paths: &[PathBuf]) -> Self {
        let recording = Recording::find(paths)
            .unwrap()
            .prepare(&Preparation::default())
            .unwrap();
        let rate_hz = recording.sample_rate_hz();
        let mut tracks = Vec::from_iter(
            recording
                .tracks
                .iter()
                .map(|it| it.read_all(rate_hz).unwrap()),
        );
        let frames = tracks.iter().map(|track| track[0].len()).max().unwrap();
        for side in tracks.iter_mut().flatten() {
            let repeats = if 4 * side.len() < 3 * frames {
                frames
            } else {
                side.len()
            };
            *side = side.iter().copied().cycle().take(repeats).collect();
            side.resize(frames, 0.0);
        }
        let names = recording.tracks.iter().map(|track| track.name().to_owned());
        Self {
            rate_hz: rate_hz as usize,
            names: names.collect(),
            tracks,
        }
    }

    pub fn frames(&self) -> usize {
        self.tracks[0][0].len()
    }

    pub fn index_of(&self, name: &str) -> usize {
        self.names.iter().position(|it| it.contains(name)).unwrap()
    }

    pub fn input_lufs(&self, track: usize) -> Vec<f32> {
        Steps::of(self.rate_hz, &stereo(&self.tracks[track]))
    }

    /// What the command makes of it, with these changes to its plan.
    pub fn by_the_command(&self, change: impl FnOnce(&mut Plan)) -> Bounce {
        let (folder, rate_hz) = (tempfile::tempdir().unwrap(), self.rate_hz as u32);
        let path = |name: &str| folder.path().join(format!("{name}.wav"));

        for (name, channels) in self.names.iter().zip(&self.tracks) {
            write(&path(name), rate_hz, channels);
        }
        let recording =
            Recording::find(&Vec::from_iter(self.names.iter().map(|name| path(name)))).unwrap();
        let mut plan = Plan::new(&recording);
        plan.stems = true;
        change(&mut plan);
        let mixed = mix(&recording, &plan, SILENTLY).unwrap();
        let stems =
            Vec::from_iter((0..self.names.len()).map(|track| path(&format!("stem {track}"))));
        for file in mixed.write_stems(&stems, SILENTLY).unwrap() {
            file.commit().unwrap();
        }
        let mut bounce = Bounce {
            rate_hz: self.rate_hz,
            mix: [(); 2].map(|()| vec![0.0; self.frames()]),
            ..Bounce::default()
        };
        for stem in stems {
            let stem = stereo(&Track::from_file(&stem).unwrap().read_all(rate_hz).unwrap());
            bounce
                .mix
                .iter_mut()
                .flatten()
                .zip(stem.iter().flatten())
                .for_each(|(sum, it)| *sum += it);
            bounce.tracks_lufs.push(Steps::of(self.rate_hz, &stem));
        }
        bounce.sum_lufs = Steps::of(self.rate_hz, &bounce.mix);
        bounce
    }
}
