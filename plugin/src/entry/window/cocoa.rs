//! What the framework does not offer of a window, on macOS.

use egui::{Vec2, vec2};
use nice_plug_egui::baseview::WindowContext;

// SAFETY: these are their signatures, and each returns zero for a display that is not there.
#[link(name = "CoreGraphics", kind = "framework")]
unsafe extern "C" {
    safe fn CGMainDisplayID() -> u32;
    safe fn CGDisplayPixelsWide(display: u32) -> usize;
    safe fn CGDisplayPixelsHigh(display: u32) -> usize;
}

pub struct Screen {
    pub points: Vec2,
    pub pixels_per_point: f32,
}

/// These functions count points, and so do hosts.
pub fn screen() -> Option<Screen> {
    let display = CGMainDisplayID();
    let (width, height) = (CGDisplayPixelsWide(display), CGDisplayPixelsHigh(display));
    (width > 0).then(|| Screen {
        points: vec2(width as f32, height as f32),
        pixels_per_point: 1.0,
    })
}

/// There is none: here the framework hands the host the keys that the editor ignores.
pub enum Native {}

impl Native {
    pub fn of(_: &WindowContext) -> Option<Self> {
        None
    }

    pub fn is_in_view(&self) -> bool {
        match *self {}
    }

    pub fn listen_to_keys(&self, _listens: bool) {
        match *self {}
    }

    pub fn watch_focus(&mut self) {
        match *self {}
    }

    pub fn return_focus(&self) {
        match *self {}
    }
}
