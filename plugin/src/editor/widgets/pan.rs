//! A position between left and right, with its value beneath.

use egui::{Color32, Rect, Ui, lerp, pos2, vec2};

use super::control::Control;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};

/// How far a drag must go from hard left to hard right. The rail itself is too short to aim on.
const DRAG_POINTS: f32 = 160.0;

pub fn show(ui: &mut Ui, mut rect: Rect, control: Control, colour: Color32) {
    let number = rect.cut_bottom(15.0);
    let response = control.interact(ui, rect, vec2(1.0 / DRAG_POINTS, 0.0));
    let (colour, ink) = match control.is_taken_over() {
        true => (theme::AMBER, theme::AMBER),
        false => (colour, theme::TEXT_SOFT),
    };
    let painter = ui.painter();
    let rail = Rect::from_center_size(rect.center(), vec2(rect.width() - 8.0, 4.0));
    let x = lerp(rail.x_range(), control.position_of(control.value()));
    painter.rect_filled(rail.expand2(vec2(2.0, 0.0)), 2.0, theme::WELL);
    painter.vline(
        rail.center().x,
        rail.y_range().expand(3.0),
        paint::hairline(theme::OUTLINE),
    );
    let reach = Rect::from_two_pos(rail.center_top(), pos2(x, rail.bottom()));
    painter.rect_filled(reach, 0.0, colour.gamma_multiply(0.5));
    let radius = if response.hovered() || response.dragged() {
        5.0
    } else {
        4.0
    };
    painter.circle_filled(pos2(x, rail.center().y), radius, colour);
    control.number(ui, number, Pen(Type::Small, ink), &control.text());
}
