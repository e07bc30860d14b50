//! What runs on the window's own thread: its frames, while anyone can see them, and its keyboard.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crossbeam_channel::Sender;
use egui::{Context, Key, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::PluginApi;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, NiceEguiApp};

use super::native::Native;
use crate::editor::{Editor, SMALLEST_SIZE, Subject, geometry};
use crate::entry::vst3_courier;
use crate::mutex::lock;
use crate::shared;

/// Smooth enough for meters, at half the cost of a screen's own rate.
const FRAME_TIME: Duration = Duration::from_millis(33);
/// A field opens a frame or two after its click, and must not lose the keyboard in between.
const KEYBOARD_GRACE_FRAMES: u8 = 3;

thread_local! {
    /// On X11 each window has a thread of its own, which drops this as it ends.
    static LIFE: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// What outlives each window.
pub struct Contents {
    pub subject: Subject,
    /// That of the window, while there is one.
    pub extent: Mutex<Option<Extent>>,
    is_hidden: AtomicBool,
    view: Mutex<View>,
}

#[derive(Clone, Copy)]
pub struct Extent {
    pub size: NativeSize<u32>,
    pub zoom: f32,
}

struct View {
    editor: Editor,
    /// The way to the host, while the editor is open.
    host: Option<GuiContext>,
}

impl View {
    fn open(&mut self, context: &Context, host: &GuiContext) {
        if self.host.is_none() {
            self.editor.open(context);
            self.host = Some(host.clone());
        }
    }

    fn close(&mut self) {
        if let Some(host) = self.host.take() {
            self.editor.close(&host.param_setter());
        }
    }
}

impl Contents {
    pub fn new(editor: Editor) -> Self {
        Self {
            subject: editor.subject(),
            extent: Mutex::default(),
            is_hidden: AtomicBool::default(),
            view: Mutex::new(View { editor, host: None }),
        }
    }

    pub fn show(&self) {
        self.is_hidden.store(false, Ordering::SeqCst);
    }

    pub fn hide(&self) {
        self.is_hidden.store(true, Ordering::SeqCst);
        // If a frame is being drawn, the next one closes the editor.
        if let Ok(mut view) = self.view.try_lock() {
            view.close();
        }
    }
}

/// One window. The framework drops it when that closes.
pub struct App {
    contents: Arc<Contents>,
    geometry: shared::Window,
    api: PluginApi,
    life: Option<Sender<()>>,
    host: Option<GuiContext>,
    native: Option<Native>,
    /// Whether the user has been moving among the controls by Tab since the last click.
    is_tabbing: bool,
    /// The frames until the keyboard goes back to the host.
    keyboard_frames: u8,
}

impl App {
    pub fn new(
        contents: Arc<Contents>,
        geometry: shared::Window,
        api: PluginApi,
        life: Sender<()>,
    ) -> Self {
        contents.show();
        Self {
            contents,
            geometry,
            api,
            life: Some(life),
            host: None,
            native: None,
            is_tabbing: false,
            keyboard_frames: 0,
        }
    }

    fn note_extent(&self, size: WindowSize, system_scale: f64) {
        *lock(&self.contents.extent) = Some(Extent {
            size: NativeSize::from_size(size.physical.into(), system_scale),
            zoom: self.geometry.zoom,
        });
    }

    fn save_geometry(&self) {
        *lock(self.contents.subject.geometry()) = Some(self.geometry);
    }

    /// The framework takes the keyboard at every click, and then drops the keys that nothing wants,
    /// the host's space bar among them.
    fn share_keyboard(&mut self, context: &Context, frame: &Frame) {
        let Some(native) = (self.native.as_mut()).filter(|_| self.api != PluginApi::Standalone)
        else {
            return;
        };
        native.watch_focus();
        let (is_clicking, has_tabbed) = context.input(|input| {
            let is_clicking = input.pointer.any_down() || input.pointer.any_released();
            (is_clicking, input.key_pressed(Key::Tab))
        });
        self.is_tabbing = has_tabbed || self.is_tabbing && !is_clicking;
        let wants_keys =
            context.text_edit_focused() || self.is_tabbing && context.egui_wants_keyboard_input();
        let had_keys = self.keyboard_frames > 0;
        self.keyboard_frames = match wants_keys {
            true => KEYBOARD_GRACE_FRAMES,
            false => self.keyboard_frames.saturating_sub(1),
        };
        let (has_keys, window) = (self.keyboard_frames > 0, frame.baseview_window());
        if has_keys != had_keys {
            native.listen_to_keys(has_keys);
        }
        if has_keys && !had_keys {
            // Without the focus, the field waits for the user's next click.
            let _ = window.focus();
        } else if !has_keys && !is_clicking && window.has_focus() {
            native.return_focus();
        }
    }
}

impl Drop for App {
    fn drop(&mut self) {
        lock(&self.contents.view).close();
        *lock(&self.contents.extent) = None;
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if cfg!(target_os = "linux") {
            LIFE.set(self.life.take());
        }
        let window = frame.baseview_window();
        self.native = Native::of(window);
        if let Some(native) = &self.native {
            native.listen_to_keys(self.api == PluginApi::Standalone);
        }
        self.note_extent(window.size(), window.scale_factor());
        // The fonts must be there before the first frame.
        lock(&self.contents.view).open(&context, &host);
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let is_hidden = self.contents.is_hidden.load(Ordering::SeqCst);
        // Some hosts close a window by hiding its parent, and tell the plugin nothing.
        let is_in_view = !is_hidden && self.native.as_ref().is_none_or(Native::is_in_view);
        let mut view = lock(&self.contents.view);
        match self.host.as_ref().filter(|_| is_in_view) {
            Some(host) => {
                view.open(ui.ctx(), host);
                view.editor.show(ui, &host.param_setter());
                drop(view);
                geometry::grip(ui);
                self.share_keyboard(ui.ctx(), frame);
                ui.ctx().request_repaint_after(FRAME_TIME);
            }
            // The system asks for a frame when the window comes back into view.
            None => view.close(),
        }
        if self.api == PluginApi::Vst3 && !self.contents.is_hidden.load(Ordering::SeqCst) {
            vst3_courier::post_round(self.contents.subject.host_line());
        }
    }

    /// The framework's scale and logical size both count the zoom.
    fn resized(&mut self, size: WindowSize) {
        self.geometry.width = (size.logical.width as f32).max(SMALLEST_SIZE.x);
        self.geometry.height = (size.logical.height as f32).max(SMALLEST_SIZE.y);
        self.save_geometry();
        self.note_extent(size, size.scale_factor / f64::from(self.geometry.zoom));
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.geometry.zoom = zoom;
        self.save_geometry();
    }
}
