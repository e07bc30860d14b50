//! Mixes a song as the command does: from files, with planned rides, and back from its stems.

use std::ops::Range;

use mixwright::units::{db_to_gain, power_to_db};
use mixwright::{Channels, Finding};
use mixwright_offline::SILENTLY;
use mixwright_offline::input::{self, Preparation, Recording};
use mixwright_offline::mix::{Plan, TrackSummary, mix};
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth, stem_paths};

use crate::song::{Song, Track};

pub type Audio = Vec<Vec<f32>>;

pub struct Mixed {
    pub tracks: Vec<TrackSummary>,
    pub stems: Vec<Audio>,
    pub mix: Audio,
    pub master_gain_db: f32,
    pub warnings: Vec<String>,
}

impl Mixed {
    fn index(&self, name: &str) -> usize {
        let found = self
            .tracks
            .iter()
            .position(|track| track.name.contains(name));
        found.unwrap_or_else(|| panic!("no {name}"))
    }

    pub fn stem(&self, name: &str) -> &Audio {
        &self.stems[self.index(name)]
    }

    pub fn findings(&self, name: &str) -> Vec<Finding> {
        let findings = self.tracks[self.index(name)].findings.iter();
        findings.map(|found| found.finding).collect()
    }

    /// Whether any track's findings have these words.
    pub fn tells_of(&self, words: &str) -> bool {
        let mut findings = self.tracks.iter().flat_map(|track| &track.findings);
        findings.any(|found| found.describe(|_| String::new()).contains(words))
    }

    pub fn warns_of(&self, words: &str) -> bool {
        self.warnings.iter().any(|warning| warning.contains(words))
    }
}

impl Song {
    pub fn gained(&self, gains_db: &[f32]) -> Self {
        let mut song = self.clone();
        for (track, db) in song.tracks.iter_mut().zip(gains_db) {
            track
                .channels
                .iter_mut()
                .flatten()
                .for_each(|sample| *sample *= db_to_gain(*db));
        }
        song
    }

    pub fn mixed(&self, live: bool, setup: impl FnOnce(&mut Plan)) -> Mixed {
        let (inputs, outputs) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        for (number, Track { name, channels }) in self.tracks.iter().enumerate() {
            let layout = [Channels::Mono, Channels::Stereo][channels.len() - 1];
            let spec = AudioSpec::new(self.rate_hz, layout).depth(Depth::Float32);
            let name =
                name.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ' ');
            let path = inputs.path().join(format!("{number:02} {name}.wav"));
            let mut writer = AudioWriter::create(path, spec).unwrap();
            writer
                .write(&channels[0], channels.get(1).map_or(&[], |right| right))
                .unwrap();
            writer.finish().unwrap();
        }
        let recording = Recording::find(&[inputs.path()]).unwrap();
        let recording = recording.prepare(&Preparation::default()).unwrap();
        let mut plan = Plan::new(&recording);
        // So low a target leaves the limiter out of the measurements.
        (plan.stems, plan.offline.live, plan.offline.target_lufs) = (true, live, -26.0);
        setup(&mut plan);
        let mixed = mix(&recording, &plan, SILENTLY).unwrap();
        let tracks = recording.tracks.iter().filter(|_| plan.stems);
        let paths = stem_paths(outputs.path(), tracks.map(input::Track::name));
        let mix_path = outputs.path().join("mix.wav");
        let mut files = mixed.write_stems(&paths, SILENTLY).unwrap();
        files.push(mixed.write(&mix_path, Depth::Float32, SILENTLY).unwrap());
        files.into_iter().for_each(|file| file.commit().unwrap());
        let read = |path| {
            input::Track::from_file(path)
                .unwrap()
                .read_all(self.rate_hz)
                .unwrap()
        };
        let stems: Vec<Audio> = paths.iter().map(read).collect();
        Mixed {
            mix: read(&mix_path),
            master_gain_db: mixed.levels.master_gain_db,
            stems,
            tracks: mixed.tracks,
            warnings: mixed.warnings,
        }
    }

    pub fn seconds(&self) -> f32 {
        self.frames() as f32 / self.rate_hz as f32
    }

    pub fn part(&self, audio: &[Vec<f32>], seconds: Range<f32>) -> Audio {
        let frame = |time_s: f32| ((time_s * self.rate_hz as f32) as usize).min(audio[0].len());
        audio
            .iter()
            .map(|side| side[frame(seconds.start)..frame(seconds.end)].to_vec())
            .collect()
    }

    /// How much louder `a` is than `b` during `seconds`.
    pub fn over_lu(&self, a: &[Vec<f32>], b: &[Vec<f32>], seconds: Range<f32>) -> f32 {
        self.lufs(&self.part(a, seconds.clone())) - self.lufs(&self.part(b, seconds))
    }

    /// The same by plain energy, for what is too short or too quiet for a loudness meter.
    pub fn over_db(&self, a: &[Vec<f32>], b: &[Vec<f32>], seconds: Range<f32>) -> f32 {
        let [a, b] = [a, b].map(|audio| self.part(audio, seconds.clone()).concat());
        power_to_db(dot(&a, &a) / dot(&b, &b))
    }
}

pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>() as f32
}

pub fn correlation(a: &[f32], b: &[f32]) -> f32 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

/// How much louder the right is than the left.
pub fn lean_db(audio: &[Vec<f32>]) -> f32 {
    power_to_db(dot(&audio[1], &audio[1]) / dot(&audio[0], &audio[0]))
}
