//! The controls. Each is given its rectangle, paints itself, and takes its identity from its
//! accessible name, which must therefore be unique.

pub mod button;
pub mod control;
pub mod dialog;
pub mod fader;
pub mod field;
pub mod knob;
pub mod menu;
pub mod meter;
pub mod number;
pub mod pan;

use egui::{Id, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use super::theme;

/// Makes painted text known to screen readers, and lets it have a tooltip.
pub fn readout(ui: &Ui, rect: Rect, name: &str, value: &str) -> Response {
    let response = ui.interact(rect, Id::unique(name), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name}: {value}")));
    response
}

/// Shows where the keyboard is, and brings that place into view.
pub fn focus_ring(ui: &Ui, response: &Response) {
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    if response.has_focus() {
        let (radius, stroke) = (theme::CONTROL_RADIUS, Stroke::new(1.5, theme::TEXT));
        ui.painter()
            .rect_stroke(response.rect, radius, stroke, StrokeKind::Middle);
    }
}
