//! Controls that move left and right from a centre.

use egui::{Color32, Rect, Ui, Vec2, lerp, pos2, vec2};

use super::control::Control;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};

/// How far a drag must go from hard left to hard right. The rail itself is too short to aim on.
const DRAG_POINTS: f32 = 160.0;

/// A track's position, with its value beneath.
pub fn show(ui: &mut Ui, mut rect: Rect, control: Control, colour: Color32) {
    let number = rect.cut_bottom(15.0);
    let (colour, ink) = match control.is_taken_over() {
        true => (theme::AMBER, theme::AMBER),
        false => (colour, theme::TEXT_SOFT),
    };
    rail(ui, rect, control, colour, DRAG_POINTS, Vec2::splat(8.0));
    control.number(ui, number, Pen(Type::Small, ink), &control.text());
}

/// A rail with a cap of `cap_size`, which a drag of `drag_points` takes from end to end.
pub fn rail(
    ui: &Ui,
    rect: Rect,
    control: Control,
    colour: Color32,
    drag_points: f32,
    cap_size: Vec2,
) {
    let response = control.interact(ui, rect, vec2(1.0 / drag_points, 0.0));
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
    let is_held = response.hovered() || response.dragged();
    let cap = Rect::from_center_size(pos2(x, rail.center().y), cap_size).expand(f32::from(is_held));
    painter.rect_filled(cap, theme::CONTROL_RADIUS, colour);
}
