//! What the framework does not offer of a window, on Windows.

use egui::{Vec2, vec2};
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

/// The resolution at which a point is a pixel.
const USUAL_DPI: f32 = 96.0;
/// `SM_CXVIRTUALSCREEN` and `SM_CYVIRTUALSCREEN`: the size of all the monitors together.
const DESKTOP_METRICS: [i32; 2] = [78, 79];
const LOGPIXELSX: i32 = 88;

// SAFETY: these are their signatures, and each only fails when it is given a handle that is stale.
#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetSystemMetrics(index: i32) -> i32;
    safe fn GetDC(window: isize) -> isize;
    safe fn ReleaseDC(window: isize, device: isize) -> i32;
    safe fn IsWindowVisible(window: isize) -> i32;
    safe fn GetParent(window: isize) -> isize;
    safe fn SetFocus(window: isize) -> isize;
}

// SAFETY: as above.
#[link(name = "gdi32")]
unsafe extern "system" {
    safe fn GetDeviceCaps(device: isize, index: i32) -> i32;
}

pub struct Screen {
    pub points: Vec2,
    pub pixels_per_point: f32,
}

pub fn screen() -> Option<Screen> {
    let device = GetDC(0);
    let scale = GetDeviceCaps(device, LOGPIXELSX) as f32 / USUAL_DPI;
    ReleaseDC(0, device);
    let [width, height] = DESKTOP_METRICS.map(|index| GetSystemMetrics(index) as f32);
    (scale > 0.0 && width > 0.0).then(|| Screen {
        points: vec2(width, height) / scale,
        pixels_per_point: scale,
    })
}

pub struct Native(isize);

impl Native {
    pub fn of(window: &WindowContext) -> Option<Self> {
        match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Win32(handle) => Some(Self(handle.hwnd.get())),
            _ => None,
        }
    }

    /// Whether it is shown, and all the windows that it lies in.
    pub fn is_in_view(&self) -> bool {
        IsWindowVisible(self.0) != 0
    }

    /// Here keys go by the focus alone.
    pub fn listen_to_keys(&self, _listens: bool) {}

    /// The parent passes keys on to the host, so there is nothing to remember.
    pub fn watch_focus(&mut self) {}

    pub fn return_focus(&self) {
        SetFocus(GetParent(self.0));
    }
}
