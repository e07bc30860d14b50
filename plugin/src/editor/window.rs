//! The editor's window in a host: opening, closing, resizing and zoom.

use std::time::Duration;

use egui::{CursorIcon, Id, Rect, Sense, Ui, Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::{ResizeHint, TrackInfo};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use super::{DEFAULT_SIZE, Editor, SMALLEST_SIZE, ZOOMS, paint, theme};
use crate::mutex::lock;
use crate::shared;

/// Beyond any screen. It keeps a damaged project from asking for a window that cannot be made.
const LARGEST_SIZE: Vec2 = vec2(7680.0, 4320.0);
/// Smooth enough for meters, at half the cost of a screen's own rate.
const FRAME_TIME: Duration = Duration::from_millis(33);

/// The editor, as the plugin framework drives it.
pub struct Window {
    editor: Editor,
    /// The way to the host, while the window is open.
    host: Option<GuiContext>,
    geometry: shared::Window,
}

/// Makes the editor's window, at the size that the project saved.
pub fn create(editor: Editor) -> Option<EguiEditor<Window>> {
    let saved = *lock(editor.geometry());
    let geometry = usable(saved);
    let state = EguiEditorState::from_size(
        LogicalSize::new(geometry.width, geometry.height),
        geometry.zoom,
    );
    let smallest = LogicalSize::new(SMALLEST_SIZE.x, SMALLEST_SIZE.y);
    let settings = EguiNiceSettings::new()
        .with_tile("Mixwright")
        .with_resize_hint(ResizeHint::resizable().with_min_logical_size(smallest));
    let window = Window {
        editor,
        host: None,
        geometry,
    };
    create_egui_editor(state, RepaintNotifier::new(), settings, window)
}

fn usable(saved: Option<shared::Window>) -> shared::Window {
    let is_usable = |saved: &shared::Window| {
        let size = vec2(saved.width, saved.height);
        size.is_finite()
            && size == size.clamp(SMALLEST_SIZE, LARGEST_SIZE)
            && (ZOOMS[0]..=ZOOMS[ZOOMS.len() - 1]).contains(&saved.zoom)
    };
    saved.filter(is_usable).unwrap_or(shared::Window {
        width: DEFAULT_SIZE.x,
        height: DEFAULT_SIZE.y,
        zoom: 1.0,
    })
}

impl Window {
    fn save_geometry(&self) {
        let saved = self.editor.geometry();
        *lock(saved) = Some(self.geometry);
    }
}

impl NiceEguiApp for Window {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.editor.open(&context);
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        if let Some(host) = &self.host {
            self.editor.show(ui, &host.param_setter());
        }
        grip(ui);
        ui.ctx().request_repaint_after(FRAME_TIME);
    }

    fn resized(&mut self, size: WindowSize) {
        self.geometry.width = (size.logical.width as f32).max(SMALLEST_SIZE.x);
        self.geometry.height = (size.logical.height as f32).max(SMALLEST_SIZE.y);
        self.save_geometry();
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.geometry.zoom = zoom;
        self.save_geometry();
    }

    /// The framework calls this whether or not the window is open.
    fn track_info_changed(&mut self, info: TrackInfo) {
        if let Some(mirror) = &self.editor.mirror {
            let colour = info.color().map(|colour| colour.rgba());
            (mirror.instance).set_track_info(
                info.name(),
                colour.map(|(red, green, blue, _)| [red, green, blue]),
            );
        }
    }

    fn editor_closed(&mut self) {
        if let Some(host) = self.host.take() {
            self.editor.close(&host.param_setter());
        }
    }
}

/// A corner to resize by, for hosts whose plugin windows have no frame to drag.
fn grip(ui: &Ui) {
    let window = ui.ctx().content_rect();
    let rect = Rect::from_min_max(window.max - Vec2::splat(18.0), window.max);
    let response = ui.interact(rect, Id::unique("grip"), Sense::DRAG);
    for reach in [4.0, 8.0] {
        let corner = window.max - Vec2::splat(4.0);
        paint::glyph(
            ui.painter(),
            corner,
            &[(-reach, 0.0), (0.0, -reach)],
            theme::OUTLINE,
        );
    }
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
    {
        let size = (pointer.to_vec2() + rect.size() / 2.0).clamp(SMALLEST_SIZE, LARGEST_SIZE);
        ui.send_viewport_cmd(ViewportCommand::InnerSize(size.round()));
    }
    response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_size_gives_way_to_the_default() {
        let saved = |width, height, zoom| {
            Some(shared::Window {
                width,
                height,
                zoom,
            })
        };
        assert_eq!(
            Some(usable(saved(1500.0, 900.0, 1.5))),
            saved(1500.0, 900.0, 1.5)
        );
        for damaged in [
            saved(f32::NAN, 900.0, 1.0),
            saved(1500.0, 1e9, 1.0),
            saved(1500.0, 900.0, 0.0),
        ] {
            assert_eq!(usable(damaged), usable(None));
        }
    }
}
