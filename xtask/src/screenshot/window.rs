//! The editor in a window that exists only in memory, with a pointer to work it.

use anyhow::{Context as _, Result};
use egui::{
    ClippedPrimitive, Context, Event, Id, Modifiers, PointerButton, Pos2, RawInput, Rect, Ui, Vec2,
    ViewportId,
};
use mixwright_plugin::editor::Editor;
use nice_plug::prelude::ParamSetter;

use super::raster::{Atlas, Canvas};
use super::test_host::TestHost;
use crate::song;

/// The audio between two pictures: the editor draws thirty a second.
pub const BLOCK_FRAMES: usize = song::RATE_HZ as usize / 30;

/// Long enough for a menu to fade in, and too short for the audio to seem to have stopped.
const FADE_FRAMES: usize = 8;

/// A window in memory.
pub struct Screen {
    context: Context,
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
}

/// An open editor.
pub struct Window {
    editor: Editor,
    host: TestHost,
    screen: Screen,
}

impl Window {
    pub fn open(mut editor: Editor, screen: Screen) -> Self {
        editor.open(&screen.context);
        let host = TestHost::default();
        let mut window = Self {
            editor,
            host,
            screen,
        };
        window.settle();
        window
    }

    pub fn setter(&self) -> ParamSetter<'_> {
        ParamSetter::new(&self.host)
    }

    /// Runs the editor for one frame.
    pub fn frame(&mut self, events: Vec<Event>) -> Vec<ClippedPrimitive> {
        let setter = ParamSetter::new(&self.host);
        (self.screen).frame(events, |ui| self.editor.show(ui, &setter))
    }

    /// Where the control with this accessible name is.
    pub fn place_of(&mut self, name: &str) -> Result<Rect> {
        let (setter, mut found) = (ParamSetter::new(&self.host), None);
        self.screen.frame(Vec::new(), |ui| {
            self.editor.show(ui, &setter);
            found = ui.ctx().read_response(Id::unique(name));
        });
        Ok(found
            .with_context(|| format!("no control is called {name}"))?
            .rect)
    }

    /// Clicks a control, and waits for what it opens.
    pub fn click(&mut self, name: &str) -> Result<()> {
        let centre = self.place_of(name)?.center();
        self.drag(centre, Vec2::ZERO);
        Ok(())
    }

    /// Presses at `from`, moves by `distance`, lets go, and takes the pointer out of the picture.
    pub fn drag(&mut self, from: Pos2, distance: Vec2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        let to = from + distance;
        for event in [
            Event::PointerMoved(from),
            button(from, true),
            Event::PointerMoved(to),
            button(to, false),
            Event::PointerGone,
        ] {
            self.frame(vec![event]);
        }
        self.settle();
    }

    fn settle(&mut self) {
        for _ in 0..FADE_FRAMES {
            self.frame(Vec::new());
        }
    }

    /// Draws the window as it is now.
    pub fn picture(&mut self) -> Canvas {
        let primitives = self.frame(Vec::new());
        let screen = &self.screen;
        Canvas::draw(screen.size, screen.scale, &primitives, &screen.atlas)
    }
}
