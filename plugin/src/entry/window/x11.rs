//! What the framework does not offer of a window, on X11. A request that fails is of a window that
//! is going, so errors are dropped.

use egui::{Vec2, vec2};
use nice_plug_egui::baseview::{PlatformHandle, WindowContext};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::present::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt as _, EventMask, GetWindowAttributesReply, InputFocus,
    MapState, Window,
};
use x11rb::rust_connection::RustConnection;
use x11rb::xcb_ffi::XCBConnection;

/// The resolution at which a point is a pixel.
const USUAL_DPI: f32 = 96.0;

pub struct Screen {
    pub points: Vec2,
    pub pixels_per_point: f32,
    /// A server that is left with no client resets, and would turn the framework away.
    _x11: RustConnection,
}

pub fn screen() -> Option<Screen> {
    let (x11, number) = x11rb::connect(None).ok()?;
    let resources = x11rb::resource_manager::new_from_default(&x11).ok()?;
    let dpi = resources.get_value::<u32>("Xft.dpi", "").ok().flatten();
    let scale = (dpi.filter(|dpi| *dpi > 0)).map_or(1.0, |dpi| dpi as f32 / USUAL_DPI);
    let screen = x11.setup().roots.get(number)?;
    let pixels = vec2(
        screen.width_in_pixels.into(),
        screen.height_in_pixels.into(),
    );
    Some(Screen {
        points: pixels / scale,
        pixels_per_point: scale,
        _x11: x11,
    })
}

/// The framework's window, on the framework's connection, since each connection has its own events.
pub struct Native {
    x11: XCBConnection,
    window: Window,
    hosts_focus: Option<Window>,
    /// It keeps the connection open, and so is dropped last.
    _handle: PlatformHandle,
}

impl Native {
    pub fn of(window: &WindowContext) -> Option<Self> {
        let handle = window.platform_handle();
        let raw = (
            handle.display_handle().ok()?.as_raw(),
            handle.window_handle().ok()?.as_raw(),
        );
        let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(window)) = raw else {
            return None;
        };
        // SAFETY: the handle keeps the connection open, and this does not take it over.
        let x11 =
            unsafe { XCBConnection::from_raw_xcb_connection(display.connection?.as_ptr(), false) };
        let native = Self {
            x11: x11.ok()?,
            window: window.window.get(),
            hosts_focus: None,
            _handle: handle,
        };
        native.listen_to_frames();
        Some(native)
    }

    /// The framework asks the server for a frame and waits for the answer, but listens only once the
    /// window is mapped. If it has asked before that, as on a busy machine, the window stays blank for good.
    fn listen_to_frames(&self) -> Option<()> {
        let (id, answers) = (
            self.x11.generate_id().ok()?,
            present::EventMask::COMPLETE_NOTIFY,
        );
        (self
            .x11
            .present_select_input(id, self.window, answers)
            .ok()?
            .check())
        .ok()
    }

    fn attributes(&self) -> Option<GetWindowAttributesReply> {
        self.x11
            .get_window_attributes(self.window)
            .ok()?
            .reply()
            .ok()
    }

    /// Whether it is mapped, and all the windows that it lies in.
    pub fn is_in_view(&self) -> bool {
        (self.attributes()).is_some_and(|it| it.map_state == MapState::VIEWABLE)
    }

    /// A window under the pointer gets keys even without the focus. Those that it does not listen to
    /// go on to the host's.
    pub fn listen_to_keys(&self, listens: bool) {
        let change = || {
            let keys = u32::from(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
            let others = u32::from(self.attributes()?.your_event_mask) & !keys;
            let events = EventMask::from(if listens { others | keys } else { others });
            let change = ChangeWindowAttributesAux::new().event_mask(events);
            (self
                .x11
                .change_window_attributes(self.window, &change)
                .ok()?
                .check())
            .ok()
        };
        change();
    }

    fn parent(&self) -> Option<Window> {
        Some(self.x11.query_tree(self.window).ok()?.reply().ok()?.parent)
    }

    /// Remembers which of the host's windows has the focus, if one has.
    pub fn watch_focus(&mut self) {
        let hosts = || {
            let focus = self.x11.get_input_focus().ok()?.reply().ok()?.focus;
            // The high bits of an ID name the program that made the window.
            let is_hosts = (focus ^ self.parent()?) & !self.x11.setup().resource_id_mask == 0;
            is_hosts.then_some(focus)
        };
        self.hosts_focus = hosts().or(self.hosts_focus);
    }

    /// The parent comes second, since a toolkit's socket, such as Ardour's, passes its keys to nobody.
    pub fn return_focus(&self) {
        let focus = |window: Option<Window>| {
            let request =
                (self.x11).set_input_focus(InputFocus::PARENT, window?, x11rb::CURRENT_TIME);
            request.ok()?.check().ok()
        };
        focus(self.hosts_focus).or_else(|| focus(self.parent()));
    }
}
