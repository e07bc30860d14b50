//! The editor's window: the framework's, made anew at each opening and with a few of its calls wrapped.
//!
//! The framework fixes a window's size before any state has loaded, and never says that it has closed.

mod app;
#[cfg(target_os = "macos")]
mod cocoa;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::{ParentWindowHandle, PluginApi, ResizeHint, TrackInfo};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, RepaintNotifier, baseview,
    create_egui_editor,
};

use super::vst3_courier;
use crate::editor::geometry::{self, LEAST_ZOOM};
use crate::editor::{Editor, SMALLEST_SIZE, Subject};
use crate::mutex::lock;
use crate::shared;
use app::{App, Contents};
#[cfg(target_os = "macos")]
use cocoa as native;
use native::Screen;
#[cfg(windows)]
use win32 as native;
#[cfg(target_os = "linux")]
use x11 as native;

/// The framework looks this often for a request to draw. Only a window that is shown again makes one.
const POLL_TIME: Duration = Duration::from_millis(250);
/// The longest that a host is kept waiting for a window whose graphics driver has hung.
const CLOSING_TIME: Duration = Duration::from_secs(10);

/// Makes the windows of one plugin, one at a time.
pub struct Windows(Arc<Contents>);

impl Windows {
    /// Windows that show `editor`.
    pub fn new(editor: Editor) -> Self {
        Self(Arc::new(Contents::new(editor)))
    }

    /// The geometry of the next window.
    fn opening(&self, screen: Option<&Screen>) -> shared::Window {
        let saved = *lock(self.0.subject.geometry());
        geometry::opening(saved, screen.map(|screen| screen.points))
    }
}

fn resize_hint(zoom: f32) -> ResizeHint {
    let smallest = SMALLEST_SIZE * zoom;
    ResizeHint::resizable().with_min_logical_size(LogicalSize::new(smallest.x, smallest.y))
}

impl nice_plug::prelude::Editor for Windows {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        waits_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let screen = native::screen();
        let geometry = self.opening(screen.as_ref());
        let size = LogicalSize::new(geometry.width, geometry.height);
        let settings = EguiNiceSettings::new()
            .with_tile("Mixwright")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(POLL_TIME);
        let api = context.param_setter().raw_context.plugin_api();
        let (life, thread_end) = crossbeam_channel::bounded(0);
        let editor = create_egui_editor(
            EguiEditorState::from_size(size, geometry.zoom),
            RepaintNotifier::new(),
            settings,
            App::new(self.0.clone(), geometry, api, life),
        );
        let editor = editor.ok_or("the framework made no editor")?;
        let spawned = editor.spawn(parent, waits_for_parent, fallback_scale, context, host)?;
        if cfg!(target_os = "linux") {
            // This waits for the window's thread. Closed before it has started, it would never end.
            spawned.window.hide()?;
        }
        Ok(SpawnedEditor {
            handle: Handle {
                inner: spawned.handle,
                contents: self.0.clone(),
            },
            window: Window {
                inner: spawned.window,
                _closing: Closing { api, thread_end },
            },
        })
    }

    fn size(&self) -> NativeSize<u32> {
        let open = *lock(&self.0.extent);
        open.map_or_else(
            || {
                let screen = native::screen();
                let it = self.opening(screen.as_ref());
                let scale = screen.map_or(1.0, |screen| screen.pixels_per_point);
                let size = LogicalSize::new(it.width * it.zoom, it.height * it.zoom);
                NativeSize::from_size(size.into(), scale.into())
            },
            |extent| extent.size,
        )
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint(LEAST_ZOOM)
    }

    /// The framework calls this whether or not a window is open.
    fn track_info_updated(&self, info: TrackInfo) {
        if let Subject::Track(instance) = &self.0.subject {
            let colour = info.color().map(|colour| colour.rgba());
            let colour = colour.map(|(red, green, blue, _)| [red, green, blue]);
            instance.set_track_info(info.name(), colour);
        }
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller makes the same promise.
        unsafe { baseview::assume_standalone_in_process() }
    }
}

/// An open window, which the host's thread closes by dropping it.
pub struct Window {
    inner: baseview::Window,
    _closing: Closing,
}

/// What must follow the dropping of a window.
struct Closing {
    api: PluginApi,
    /// It is cut off when the window's thread has ended.
    thread_end: crossbeam_channel::Receiver<()>,
}

impl Drop for Closing {
    fn drop(&mut self) {
        // The framework seldom waits for that thread, and the host may unload the library next.
        if cfg!(target_os = "linux") {
            let _ = self.thread_end.recv_timeout(CLOSING_TIME);
        }
        // The window's last act may have been to end a gesture.
        if self.api == PluginApi::Vst3 {
            vst3_courier::deliver_round();
        }
    }
}

/// The host's hold on an open window.
pub struct Handle {
    inner: EguiEditorHandle,
    contents: Arc<Contents>,
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.contents.hide();
    }
}

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        window.inner.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_parent(parent, &window.inner)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        self.contents.show();
        self.inner.show(&window.inner)
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        self.contents.hide();
        self.inner.hide(&window.inner)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_size(size, &window.inner)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        let (extent, scale) = (
            (*lock(&self.contents.extent)),
            window.inner.size().scale_factor,
        );
        Some(extent.map_or(size, |it| {
            resize_hint(it.zoom).adjust_size(size, it.size, scale)
        }))
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_fallback_scale_factor(scale, &window.inner)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        self.inner.host_main_thread_callback(&window.inner);
    }

    /// A window that is in view draws all the time, and one that is not must not be woken.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
