//! The plugin and its editor, with a song to play and no host or window.

use mixwright::{Channels, Output};
use mixwright_plugin::editor::Editor;
use mixwright_plugin::{Processor, Shared};
use nice_plug::prelude::Param;

use super::raster::Canvas;
use super::window::{BLOCK_FRAMES, Screen, Window};
use crate::song::{self, Stem};

/// The plugin, playing a song round and round with its editor open.
pub struct Studio {
    processor: Processor,
    pub window: Window,
    tracks: Vec<Stem>,
    position: usize,
}

impl Studio {
    /// Routes and names `tracks`.
    pub fn new(tracks: Vec<Stem>, screen: Screen) -> anyhow::Result<Self> {
        let mut processor = Processor::default();
        processor.activate(song::RATE_HZ as f32, Channels::Stereo)?;
        for (index, track) in tracks.iter().enumerate() {
            processor.shared().sheet.set_name(index, &track.name);
        }
        let window = Window::open(Editor::new(processor.shared().clone()), screen);
        Ok(Self {
            processor,
            window,
            tracks,
            position: 0,
        })
    }

    /// Sets the parameter that `which` picks.
    pub fn set<P: Param>(&self, which: impl Fn(&Shared) -> &P, value: P::Plain) {
        self.window
            .setter()
            .set_parameter(which(self.processor.shared()), value);
    }

    /// Plays on, with the editor watching.
    pub fn play(&mut self, seconds: f32) {
        for _ in 0..(seconds * song::RATE_HZ as f32) as usize / BLOCK_FRAMES {
            self.mix_block();
            self.window.frame(Vec::new());
        }
    }

    /// Mixes the audio between one picture and the next.
    pub fn mix_block(&mut self) {
        let frames = self.position..self.position + BLOCK_FRAMES;
        let inputs: Vec<_> = self
            .tracks
            .iter()
            .map(|track| track.input(frames.clone()))
            .collect();
        let [mut left, mut right] = [[0.0; BLOCK_FRAMES]; 2];
        self.processor
            .process(&inputs, Output::new(&mut left, &mut right), &mut []);
        self.position = frames.end % song::FRAMES;
    }

    /// Clicks each of these controls, plays on a little, and draws the window.
    pub fn picture_after(&mut self, controls: &[&str]) -> anyhow::Result<Canvas> {
        for control in controls {
            self.window.click(control)?;
            self.play(1.0);
        }
        Ok(self.window.picture())
    }
}

/// The song as a worse recording: the voice has DC and spill, the bass has an amplifier that is
/// late and inverted, and a spare channel hums.
pub fn raw_band() -> Vec<Stem> {
    const LAG_FRAMES: usize = song::RATE_HZ as usize / 200;
    let mut tracks = song::synthesise();
    let part = |name| {
        tracks
            .iter()
            .find(|track| track.name == name)
            .map(|track| track.left.clone())
    };
    let [bass, guitar] = ["Bass", "Acoustic Guitar"].map(|name| part(name).unwrap_or_default());
    for voice in tracks.iter_mut().filter(|track| track.name == "Lead Vocal") {
        for (sample, spill) in voice.left.iter_mut().zip(&guitar) {
            *sample += 0.002 + 0.01 * spill;
        }
        voice.right.clone_from(&voice.left);
    }
    let mut amplifier: Vec<f32> = bass
        .iter()
        .map(|sample| -(120.0 * sample).tanh() / 8.0)
        .collect();
    amplifier.rotate_right(LAG_FRAMES);
    let mains = |frame: usize| (50 * frame % song::RATE_HZ as usize) as f32 / song::RATE_HZ as f32;
    let hum = (0..song::FRAMES).map(|frame| 0.01 * (mains(frame) - 0.5));
    for (name, left) in [("Bass Amp", amplifier), ("Ch 14", hum.collect())] {
        let (name, right) = (name.to_owned(), left.clone());
        tracks.push(Stem { name, left, right });
    }
    tracks
}

/// A band of `count` tracks: the song's, and then the same parts again, each time a little later.
pub fn band_of(count: usize) -> Vec<Stem> {
    const SHIFT_FRAMES: usize = 2 * song::RATE_HZ as usize;
    let parts = song::synthesise();
    let player = |index: usize| {
        let (mut track, round) = (parts[index % parts.len()].clone(), index / parts.len());
        if round > 0 {
            track.name = format!("{} {}", track.name, round + 1);
            track.left.rotate_right(round * SHIFT_FRAMES);
            track.right.rotate_right(round * SHIFT_FRAMES);
        }
        track
    };
    (0..count).map(player).collect()
}
