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

use super::layout::Cut;
use super::paint::Pen;
use super::strip::Strip;
use super::theme::{self, Type};

/// Makes painted text known to screen readers, and lets it have a tooltip.
pub fn readout(ui: &Ui, rect: Rect, name: &str, value: &str) -> Response {
    let response = ui.interact(rect, Id::unique(name), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name}: {value}")));
    response
}

/// A track's lamp and name, to pick it by.
pub fn name_tag(ui: &Ui, mut rect: Rect, track: &Strip, is_selected: bool) -> Response {
    let (painter, label) = (ui.painter(), format!("Select track {}", track.index + 1));
    let response = ui.interact(rect, Id::unique(&label), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_selected, &label));
    if is_selected || response.hovered() {
        painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::CONTROL);
    }
    let lamp = rect.cut_left(20.0).center();
    match track.is_heard() {
        true => painter.circle_filled(lamp, 4.0, track.colour()),
        false => painter.circle_stroke(lamp, 3.0, Stroke::new(1.2, track.colour())),
    };
    let pen = match is_selected {
        true => Pen(Type::Strong, theme::TEXT),
        false => Pen(Type::Body, theme::TEXT_SOFT),
    };
    pen.left(painter, rect, &track.name);
    focus_ring(ui, &response);
    response.on_hover_text(&track.name)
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
