//! The X display, as a user has it: something to look at, a pointer and a keyboard.

use std::collections::HashSet;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use egui::{Pos2, Rect, Vec2};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self, ConnectionExt, EventMask, Window};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

/// The character whose number is the Return key's symbol.
pub const RETURN: char = '\u{ff0d}';
/// A blank or half-made window has a handful of colours. Smooth text alone has more than this.
const DRAWN_COLOURS: usize = 100;
/// A drag is seen only if a frame is drawn between its parts.
const DRAG_PAUSE: Duration = Duration::from_millis(700);
/// Long enough for software rendering on a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

pub fn wait_for(what: &str, mut is_there: impl FnMut() -> Result<bool>) -> Result<()> {
    let start = Instant::now();
    while !is_there()? {
        ensure!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(50));
    }
    Ok(())
}

pub struct Desktop {
    x11: RustConnection,
    root: Window,
}

impl Desktop {
    pub fn connect() -> Result<Self> {
        let (x11, screen) = x11rb::connect(None).context("no X display: try `xvfb-run -a`")?;
        let root = x11.setup().roots[screen].root;
        Ok(Self { x11, root })
    }

    /// A host's window, which listens to keys. No window manager moves it.
    pub fn open_frame(&self, [width, height]: [u16; 2]) -> Result<Window> {
        let (frame, class) = (self.x11.generate_id()?, xproto::WindowClass::INPUT_OUTPUT);
        let plain = xproto::CreateWindowAux::new()
            .background_pixel(0)
            .override_redirect(1);
        let plain = plain.event_mask(EventMask::KEY_PRESS);
        (self.x11).create_window(
            0, frame, self.root, 0, 0, width, height, 0, class, 0, &plain,
        )?;
        self.show(frame)?;
        Ok(frame)
    }

    pub fn show(&self, window: Window) -> Result<()> {
        Ok(self.x11.map_window(window)?.check()?)
    }

    pub fn hide(&self, window: Window) -> Result<()> {
        Ok(self.x11.unmap_window(window)?.check()?)
    }

    pub fn destroy(&self, window: Window) -> Result<()> {
        Ok(self.x11.destroy_window(window)?.check()?)
    }

    /// Presses the close button of the application's window that `window` lies in.
    pub fn close(&self, mut window: Window) -> Result<()> {
        let atom =
            |name: &str| anyhow::Ok(self.x11.intern_atom(false, name.as_bytes())?.reply()?.atom);
        // A window manager marks the windows that it manages.
        let is_managed = atom("WM_STATE")?;
        while !self
            .x11
            .list_properties(window)?
            .reply()?
            .atoms
            .contains(&is_managed)
        {
            window = self.parent(window)?;
        }
        let data = [atom("WM_DELETE_WINDOW")?, 0, 0, 0, 0];
        let request = xproto::ClientMessageEvent::new(32, window, atom("WM_PROTOCOLS")?, data);
        Ok((self
            .x11
            .send_event(false, window, EventMask::NO_EVENT, request)?)
        .check()?)
    }

    pub fn parent(&self, window: Window) -> Result<Window> {
        Ok(self.x11.query_tree(window)?.reply()?.parent)
    }

    pub fn size(&self, window: Window) -> Result<[u16; 2]> {
        let geometry = self.x11.get_geometry(window)?.reply()?;
        Ok([geometry.width, geometry.height])
    }

    /// The editor that is in view, if one is.
    pub fn editor(&self) -> Option<Window> {
        self.editor_in(self.root)
    }

    /// Any window may go while this looks at it. A host's own may have the editor's name, so the innermost counts.
    fn editor_in(&self, window: Window) -> Option<Window> {
        let state = self
            .x11
            .get_window_attributes(window)
            .ok()?
            .reply()
            .ok()?
            .map_state;
        if state != xproto::MapState::VIEWABLE {
            return None;
        }
        let children = self.x11.query_tree(window).ok()?.reply().ok()?.children;
        let (key, kind) = (xproto::AtomEnum::WM_NAME, xproto::AtomEnum::STRING);
        let name = self
            .x11
            .get_property(false, window, key, kind, 0, 8)
            .ok()?
            .reply()
            .ok()?
            .value;
        let is_editor = children.is_empty() && name == b"Mixwright";
        (children.into_iter().find_map(|child| self.editor_in(child)))
            .or(is_editor.then_some(window))
    }

    /// Waits until an editor is in view and has drawn itself.
    pub fn drawn_editor(&self) -> Result<Window> {
        let mut found = None;
        wait_for("the window to draw", || {
            found = self.editor().filter(|it| self.picture(*it).is_some());
            Ok(found.is_some())
        })?;
        found.context("no window")
    }

    /// The top left of a window, which fits on the smallest screen, unless that is blank or out of view.
    pub fn picture(&self, window: Window) -> Option<Vec<u8>> {
        let format = xproto::ImageFormat::Z_PIXMAP;
        let image = self.x11.get_image(format, window, 0, 0, 640, 480, u32::MAX);
        let pixels = image.ok()?.reply().ok()?.data;
        (pixels.chunks(4).collect::<HashSet<_>>().len() > DRAWN_COLOURS).then_some(pixels)
    }

    /// The red, green and blue of a part of a window, row by row.
    pub fn pixels(&self, window: Window, part: Rect) -> Result<Vec<[u8; 3]>> {
        let (x, y, format) = (
            part.left() as i16,
            part.top() as i16,
            xproto::ImageFormat::Z_PIXMAP,
        );
        let (width, height) = (part.width() as u16, part.height() as u16);
        let image = (self.x11).get_image(format, window, x, y, width, height, u32::MAX)?;
        let rgb = |&[blue, green, red, _]: &[u8; 4]| [red, green, blue];
        Ok(image.reply()?.data.as_chunks().0.iter().map(rgb).collect())
    }

    /// The frame, with its title bar, that a window lies in.
    pub fn outermost(&self, window: Window) -> Result<Window> {
        match self.parent(window)? {
            parent if parent == self.root => Ok(window),
            parent => self.outermost(parent),
        }
    }

    pub fn click(&self, window: Window, at: Pos2) -> Result<()> {
        self.point(window, at)?;
        self.tap(
            &[xproto::BUTTON_PRESS_EVENT, xproto::BUTTON_RELEASE_EVENT],
            1,
        )
    }

    pub fn drag(&self, window: Window, from: Pos2, distance: Vec2) -> Result<()> {
        self.point(window, from)?;
        self.tap(&[xproto::BUTTON_PRESS_EVENT], 1)?;
        thread::sleep(DRAG_PAUSE);
        self.point(window, from + distance)?;
        thread::sleep(DRAG_PAUSE);
        self.tap(&[xproto::BUTTON_RELEASE_EVENT], 1)
    }

    fn point(&self, window: Window, at: Pos2) -> Result<()> {
        let moved =
            (self.x11).warp_pointer(x11rb::NONE, window, 0, 0, 0, 0, at.x as i16, at.y as i16);
        Ok(moved?.check()?)
    }

    /// Presses the key that gives `symbol` with no modifier.
    pub fn press(&self, symbol: char) -> Result<()> {
        let (first, last) = (self.x11.setup().min_keycode, self.x11.setup().max_keycode);
        let map = self
            .x11
            .get_keyboard_mapping(first, last - first + 1)?
            .reply()?;
        let mut keys = map.keysyms.chunks(map.keysyms_per_keycode.into());
        let index = keys.position(|symbols| symbols[0] == u32::from(symbol));
        let code = first + index.with_context(|| format!("no key gives {symbol:?}"))? as u8;
        self.tap(&[xproto::KEY_PRESS_EVENT, xproto::KEY_RELEASE_EVENT], code)
    }

    fn tap(&self, events: &[u8], code: u8) -> Result<()> {
        for &event in events {
            (self
                .x11
                .xtest_fake_input(event, code, 0, self.root, 0, 0, 0)?)
            .check()?;
        }
        Ok(())
    }

    pub fn set_focus(&self, window: Window) -> Result<()> {
        let otherwise = xproto::InputFocus::POINTER_ROOT;
        Ok((self
            .x11
            .set_input_focus(otherwise, window, x11rb::CURRENT_TIME)?)
        .check()?)
    }

    pub fn focus(&self) -> Result<Window> {
        Ok(self.x11.get_input_focus()?.reply()?.focus)
    }

    /// Whether a window has the focus and listens to keys.
    pub fn has_keyboard(&self, window: Window) -> Result<bool> {
        let events = self
            .x11
            .get_window_attributes(window)?
            .reply()?
            .all_event_masks;
        Ok(events.contains(EventMask::KEY_PRESS) && self.focus()? == window)
    }

    /// Whether a key has reached one of our frames since the last call.
    pub fn take_keys(&self) -> Result<bool> {
        let mut has_key = false;
        while let Some(event) = self.x11.poll_for_event()? {
            has_key |= matches!(event, Event::KeyPress(_));
        }
        Ok(has_key)
    }
}
