//! Loads a song, and mixes it in memory.

use std::path::{Path, PathBuf};

use ebur128::{EbuR128, Mode};
use mixwright::units::db_to_gain;
use mixwright::{Channels, Input, MixSettings, Mixer, Output, Role, TrackStatus, read_names};
use mixwright_offline::input::Recording;

pub const RAW: [&str; 6] = [
    "songs/80srock",
    "songs/beatles",
    "songs/country1",
    "songs/reggae",
    "songs/rock",
    "songs/shadows",
];
pub const PRODUCED: [&str; 2] = ["songs/rubidium", "songs/francium"];
pub const WHOLE: [&str; 2] = ["whole/daisy-daisy", "whole/fragile-thoughts"];

const BLOCK_FRAMES: usize = 4_096;

#[derive(Clone)]
pub struct Track {
    pub name: String,
    pub channels: Vec<Vec<f32>>,
}

#[derive(Clone)]
pub struct Song {
    pub name: String,
    pub rate_hz: u32,
    pub tracks: Vec<Track>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passes {
    Two,
    /// Live, and measured from this many seconds on.
    Live(usize),
}

pub type Stereo = [Vec<f32>; 2];

fn audio_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/audio")
}

/// The folders of all the songs in one collection.
pub fn songs_in(collection: &str) -> Vec<String> {
    let entries = audio_folder().join(collection).read_dir().unwrap();
    let folder = |entry: std::fs::DirEntry| format!("{collection}/{}", entry.file_name().display());
    let mut folders = Vec::from_iter(entries.map(Result::unwrap).map(folder));
    folders.sort();
    folders
}

impl Song {
    pub fn load(folder: &str) -> Self {
        let path = audio_folder().join(folder);
        let recording = Recording::find(&[path]).unwrap();
        let rate_hz = recording.sample_rate_hz();
        let tracks = recording.tracks.iter().map(|track| Track {
            name: track.name().to_owned(),
            channels: track.read_all(rate_hz).unwrap(),
        });
        Self {
            name: folder.to_owned(),
            rate_hz,
            tracks: tracks.collect(),
        }
    }

    pub fn frames(&self) -> usize {
        self.tracks
            .iter()
            .map(|track| track.channels[0].len())
            .max()
            .unwrap()
    }

    pub fn roles(&self) -> Vec<Option<Role>> {
        let names: Vec<_> = self.tracks.iter().map(|track| &track.name).collect();
        read_names(&names).iter().map(|hints| hints.role).collect()
    }

    /// A gain of 12 dB up or down for each track: the worst of the scrambles.
    pub fn scramble(&self, seed: u64) -> Vec<f32> {
        let mut random = fastrand::Rng::with_seed(seed);
        self.tracks
            .iter()
            .map(|_| if random.bool() { 12.0 } else { -12.0 })
            .collect()
    }

    pub fn meter(&self, channels: usize) -> EbuR128 {
        EbuR128::new(channels as u32, self.rate_hz, Mode::I | Mode::LRA).unwrap()
    }

    pub fn measure(&self, channels: &[Vec<f32>]) -> EbuR128 {
        let mut meter = self.meter(channels.len());
        meter
            .add_frames_planar_f32(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>())
            .unwrap();
        meter
    }

    pub fn lufs(&self, channels: &[Vec<f32>]) -> f32 {
        self.measure(channels).loudness_global().unwrap() as f32
    }

    /// Mixes with `gains_db` on the inputs, and hands each block of stems, then the mix, to `hear`.
    pub fn stream(
        &self,
        gains_db: &[f32],
        passes: Passes,
        setup: impl FnOnce(&mut MixSettings),
        mut hear: impl FnMut(&[Stereo]),
    ) -> Vec<TrackStatus> {
        let mut mixer = self.mixer();
        setup(mixer.settings_mut());
        if passes == Passes::Two {
            self.survey(&mut mixer, gains_db);
        }
        let mut starts = (0..).step_by(BLOCK_FRAMES);
        self.play(&mut mixer, gains_db, BLOCK_FRAMES, |_, outputs| {
            let start = starts.next().unwrap();
            if !matches!(passes, Passes::Live(from_s) if start < from_s * self.rate_hz as usize) {
                hear(outputs);
            }
        });
        mixer.track_statuses().collect()
    }

    /// Makes the first of two passes.
    pub fn survey(&self, mixer: &mut Mixer, gains_db: &[f32]) {
        for start in (0..self.frames()).step_by(BLOCK_FRAMES) {
            mixer.listen(
                &inputs(&self.block(start, BLOCK_FRAMES, gains_db)),
                BLOCK_FRAMES,
            );
        }
        mixer.conclude();
    }

    /// Plays it in blocks of so many `frames`, and hands each block of stems, then the mix, to `hear`.
    pub fn play(
        &self,
        mixer: &mut Mixer,
        gains_db: &[f32],
        frames: usize,
        mut hear: impl FnMut(&Mixer, &[Stereo]),
    ) {
        let mut outputs = vec![[vec![0.0; frames], vec![0.0; frames]]; self.tracks.len() + 1];
        for start in (0..self.frames()).step_by(frames) {
            let mut direct: Vec<_> = outputs
                .iter_mut()
                .map(|[left, right]| Output::new(left, right))
                .collect();
            let mix = direct.pop().unwrap();
            mixer.process(
                &inputs(&self.block(start, frames, gains_db)),
                mix,
                &mut direct,
            );
            hear(mixer, &outputs);
        }
    }

    /// The stems, then the mix.
    pub fn render(
        &self,
        gains_db: &[f32],
        passes: Passes,
        setup: impl FnOnce(&mut MixSettings),
    ) -> (Vec<Stereo>, Vec<TrackStatus>) {
        let mut whole = vec![Stereo::default(); self.tracks.len() + 1];
        let statuses = self.stream(gains_db, passes, setup, |block| {
            for (whole, block) in whole
                .as_flattened_mut()
                .iter_mut()
                .zip(block.as_flattened())
            {
                whole.extend(block);
            }
        });
        (whole, statuses)
    }

    /// Each stem's loudness against the mix.
    pub fn balance(
        &self,
        gains_db: &[f32],
        passes: Passes,
        setup: impl FnOnce(&mut MixSettings),
    ) -> Vec<f32> {
        let mut meters: Vec<_> = (0..=self.tracks.len()).map(|_| self.meter(2)).collect();
        self.stream(gains_db, passes, setup, |block| {
            for (meter, [left, right]) in meters.iter_mut().zip(block) {
                meter.add_frames_planar_f32(&[left, right]).unwrap();
            }
        });
        let mix_lufs = meters.pop().unwrap().loudness_global().unwrap();
        meters
            .iter()
            .map(|meter| (meter.loudness_global().unwrap() - mix_lufs) as f32)
            .collect()
    }

    pub fn mixer(&self) -> Mixer {
        let layout = |track: &Track| [Channels::Mono, Channels::Stereo][track.channels.len() - 1];
        let mut mixer = Mixer::new(
            self.rate_hz as f32,
            &self.tracks.iter().map(layout).collect::<Vec<_>>(),
        )
        .unwrap();
        let names: Vec<_> = self.tracks.iter().map(|track| &track.name).collect();
        for (settings, hints) in mixer
            .track_settings_mut()
            .iter_mut()
            .zip(read_names(&names))
        {
            hints.fill(settings);
        }
        mixer
    }

    fn block(&self, start: usize, frames: usize, gains_db: &[f32]) -> Vec<Stereo> {
        let block = |(track, gain_db): (&Track, &f32)| {
            let gain = db_to_gain(*gain_db);
            [0, 1].map(|side| {
                let rest = track
                    .channels
                    .get(side)
                    .and_then(|side| side.get(start..))
                    .unwrap_or_default();
                rest.iter()
                    .take(frames)
                    .map(|sample| sample * gain)
                    .collect()
            })
        };
        self.tracks.iter().zip(gains_db).map(block).collect()
    }
}

fn inputs(block: &[Stereo]) -> Vec<Input<'_>> {
    block
        .iter()
        .map(|[left, right]| Input::stereo(left, right))
        .collect()
}

/// The sum of signals that have the same channels.
pub fn sum<'a>(signals: impl IntoIterator<Item = &'a [Vec<f32>]>) -> Vec<Vec<f32>> {
    let mut total = vec![Vec::new(); 2];
    for signal in signals {
        for (total, side) in total.iter_mut().zip(signal) {
            total.resize(total.len().max(side.len()), 0.0);
            total
                .iter_mut()
                .zip(side)
                .for_each(|(total, sample)| *total += sample);
        }
    }
    total
}
