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

/// The screen's size in points, which is what these functions count, and what hosts count windows in.
pub fn screen() -> Option<(Vec2, f32)> {
    let display = CGMainDisplayID();
    let (width, height) = (CGDisplayPixelsWide(display), CGDisplayPixelsHigh(display));
    (width > 0).then(|| (vec2(width as f32, height as f32), 1.0))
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
