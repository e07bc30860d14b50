//! The plugin and its editor, with a song to play and no host or window.

use anyhow::Context as _;
use egui::{
    ClippedPrimitive, Context, Event, Id, Modifiers, PointerButton, Pos2, RawInput, Rect, Ui, Vec2,
    ViewportId,
};
use mixwright::{Channels, Output};
use mixwright_plugin::editor::{Editor, Headless};
use mixwright_plugin::{Processor, Shared};
use nice_plug::prelude::{Param, ParamSetter};

use super::raster::{Atlas, Canvas};
use crate::song::{self, Stem};

/// The audio between two pictures: the editor draws thirty a second.
pub const BLOCK_FRAMES: usize = song::RATE_HZ as usize / 30;

/// A window in memory.
pub struct Screen {
    pub context: Context,
    size: Vec2,
    scale: f32,
    seconds: f64,
    atlas: Atlas,
}

impl Screen {
    /// A window of `size` points, at `scale` pixels to the point.
    pub fn new(size: Vec2, scale: f32) -> Self {
        Self {
            context: Context::default(),
            size,
            scale,
            seconds: 0.0,
            atlas: Atlas::default(),
        }
    }

    /// Does all of one frame's work but the graphics card's.
    pub fn frame(
        &mut self,
        events: Vec<Event>,
        show: impl FnMut(&mut Ui),
    ) -> Vec<ClippedPrimitive> {
        self.seconds += BLOCK_FRAMES as f64 / f64::from(song::RATE_HZ);
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, self.size)),
            time: Some(self.seconds),
            events,
            ..RawInput::default()
        };
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(self.scale);
        let mut output = self.context.run_ui(input, show);
        for delta in output.textures_delta.set.values().flatten() {
            self.atlas.update(delta);
        }
        output.textures_delta.clear();
        self.context.tessellate(output.shapes, self.scale)
    }

    /// Draws one frame.
    pub fn picture(&mut self, show: impl FnMut(&mut Ui)) -> Canvas {
        let primitives = self.frame(Vec::new(), show);
        Canvas::draw(self.size, self.scale, &primitives, &self.atlas)
    }
}

/// The plugin, playing a song round and round with its editor open.
pub struct Studio {
    processor: Processor,
    editor: Editor,
    host: Headless,
    screen: Screen,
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
        let mut editor = Editor::new(processor.shared().clone());
        editor.open(&screen.context);
        Ok(Self {
            processor,
            editor,
            host: Headless::default(),
            screen,
            tracks,
            position: 0,
        })
    }

    /// Sets the parameter that `which` picks.
    pub fn set<P: Param>(&self, which: impl Fn(&Shared) -> &P, value: P::Plain) {
        ParamSetter::new(&self.host).set_parameter(which(self.processor.shared()), value);
    }

    /// Plays on, with the editor watching.
    pub fn play(&mut self, seconds: f32) {
        for _ in 0..(seconds * song::RATE_HZ as f32) as usize / BLOCK_FRAMES {
            self.mix_block();
            self.frame(Vec::new());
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

    /// Runs the editor for one frame.
    pub fn frame(&mut self, events: Vec<Event>) -> Vec<ClippedPrimitive> {
        let setter = ParamSetter::new(&self.host);
        self.screen
            .frame(events, |ui| self.editor.show(ui, &setter))
    }

    /// Clicks the control with this accessible name, and waits for what it opens.
    pub fn click(&mut self, name: &str) -> anyhow::Result<()> {
        let control = self.screen.context.read_response(Id::unique(name));
        let pos = control
            .with_context(|| format!("no control is called {name}"))?
            .rect
            .center();
        self.frame(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            self.frame(vec![Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            }]);
        }
        self.play(0.5);
        Ok(())
    }

    /// Draws the window as it is now.
    pub fn picture(&mut self) -> Canvas {
        let setter = ParamSetter::new(&self.host);
        self.screen.picture(|ui| self.editor.show(ui, &setter))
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
