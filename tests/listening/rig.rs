//! Plays signals through a mixer.

use std::ops::Range;

use mixwright::settings::Preset;
use mixwright::{Channels, Input, Mixer, Output, Role};

use crate::signals::Signal;

pub const PRESETS: [Preset; 2] = [Preset::Equal, Preset::Band];

#[track_caller]
pub fn assert_near(actual: f32, expected: f32, tolerance: f32) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not {expected} ± {tolerance}"
    );
}

/// The largest value less the smallest.
pub fn spread(values: impl IntoIterator<Item = f32>) -> f32 {
    let bounds = |(low, high): (f32, f32), value: f32| (low.min(value), high.max(value));
    let (low, high) = values.into_iter().fold((f32::MAX, f32::MIN), bounds);
    high - low
}

/// A mixer, its inputs, and what has come out of it so far.
pub struct Rig {
    pub mixer: Mixer,
    pub tracks: Vec<Signal>,
    pub mix: Signal,
    pub stems: Vec<Signal>,
    frame: usize,
}

impl Rig {
    pub fn new(preset: Preset, tracks: impl IntoIterator<Item = Signal>) -> Self {
        let tracks: Vec<_> = tracks.into_iter().collect();
        let layout = |track: &Signal| [Channels::Mono, Channels::Stereo][track.channels.len() - 1];
        let channels: Vec<_> = tracks.iter().map(layout).collect();
        let mut mixer = Mixer::new(tracks[0].rate_hz, &channels).unwrap();
        mixer.settings_mut().preset = preset;
        let mix = Signal {
            rate_hz: tracks[0].rate_hz,
            channels: vec![vec![0.0; tracks[0].len()]; 2],
        };
        Self {
            mixer,
            stems: vec![mix.clone(); tracks.len()],
            tracks,
            mix,
            frame: 0,
        }
    }

    pub fn with(mut self, setup: impl FnOnce(&mut Mixer)) -> Self {
        setup(&mut self.mixer);
        self
    }

    /// Gives the first tracks these roles.
    pub fn cast(mut self, roles: &[Role]) -> Self {
        for (track, role) in self.mixer.track_settings_mut().iter_mut().zip(roles) {
            track.role = Some(*role);
        }
        self
    }

    /// What the mix holds besides the direct outs.
    pub fn reverb(&self) -> Signal {
        self.stems.iter().fold(self.mix.clone(), Signal::minus)
    }

    /// Plays one block, and says whether there is more.
    pub fn play_block(&mut self, length: usize) -> bool {
        let frames = self.frame..(self.frame + length).min(self.mix.len());
        let inputs = inputs(&self.tracks, frames.clone());
        let mut direct: Vec<_> = self
            .stems
            .iter_mut()
            .map(|stem| output(stem, frames.clone()))
            .collect();
        self.mixer
            .process(&inputs, output(&mut self.mix, frames.clone()), &mut direct);
        self.frame = frames.end;
        self.frame < self.mix.len()
    }

    pub fn play_until(&mut self, time_s: f32) {
        self.play_block(self.mix.frames(0.0..time_s).end - self.frame);
    }

    /// Plays to the end.
    pub fn played(mut self) -> Self {
        self.play_block(self.mix.len());
        self
    }

    /// Makes the first of two passes.
    pub fn surveyed(mut self) -> Self {
        self.mixer
            .listen(&inputs(&self.tracks, 0..self.mix.len()), self.mix.len());
        self.mixer.conclude();
        self
    }

    pub fn stem_lufs(&self, seconds: Range<f32>) -> Vec<f32> {
        self.stems
            .iter()
            .map(|stem| stem.lufs(seconds.clone()))
            .collect()
    }

    /// A track's gain from its input to its direct out, as the meter hears it.
    pub fn gain_db(&self, track: usize, seconds: Range<f32>) -> f32 {
        self.stems[track].lufs(seconds.clone()) - self.tracks[track].lufs(seconds)
    }

    /// The loudness of some of the tracks together.
    pub fn sum_lufs(&self, tracks: Range<usize>, seconds: Range<f32>) -> f32 {
        let parts = self.stems[tracks]
            .iter()
            .map(|stem| stem.part(seconds.clone()));
        parts
            .reduce(|sum, part| sum.plus(&part))
            .unwrap()
            .lufs(0.0..f32::MAX)
    }

    pub fn status(&self, track: usize) -> mixwright::TrackStatus {
        self.mixer.track_statuses().nth(track).unwrap()
    }
}

pub fn inputs(tracks: &[Signal], frames: Range<usize>) -> Vec<Input<'_>> {
    let inputs = tracks.iter().map(|track| match &track.channels[..] {
        [left, right] => Input::stereo(&left[frames.clone()], &right[frames.clone()]),
        sides => Input::mono(&sides[0][frames.clone()]),
    });
    inputs.collect()
}

fn output(signal: &mut Signal, frames: Range<usize>) -> Output<'_> {
    let [left, right] = &mut signal.channels[..] else {
        unreachable!()
    };
    Output::new(&mut left[frames.clone()], &mut right[frames])
}
