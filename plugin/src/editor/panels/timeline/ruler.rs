//! The times and the sections, above the lanes.

use egui::{Align2, Id, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use mixwright_offline::mix::clock;

use super::axis::Axis;
use super::{View, hand};
use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::editor::widgets::focus_ring;

pub const HEIGHT: f32 = 44.0;
pub const TIMES_HEIGHT: f32 = 18.0;
/// What the last time needs to its right.
const TIME_WIDTH: f32 = 40.0;

pub fn show(ui: &Ui, mut rect: Rect, desk: &Desk, axis: &Axis, view: &mut View) {
    let painter = ui.painter();
    let times = rect.cut_top(TIMES_HEIGHT);
    rect.cut_bottom(4.0);
    for at_s in axis.marks_s() {
        let x = axis.x(at_s);
        painter.vline(
            x,
            times.y_range().shrink(2.0),
            paint::hairline(theme::OUTLINE),
        );
        if x + TIME_WIDTH < times.right() {
            let place = pos2(x + 4.0, times.center().y - 1.0);
            Pen::SCALE.at(painter, place, Align2::LEFT_CENTER, &clock(at_s));
        }
    }
    let response = ui.interact(times, Id::unique("Ruler"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Ruler"));
    if response.clicked() {
        view.selection_s = None;
    }
    hand::on_ruler(ui, &response, axis, view);

    painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::WELL);
    for (number, section) in (1..).zip(&desk.song.sections) {
        let stretch_s = section.start_s..section.end_s;
        let place = axis.place(rect, &stretch_s).shrink2(vec2(1.0, 0.0));
        if !place.is_positive() {
            continue;
        }
        let (name, is_chosen) = (
            format!("Section {number}"),
            view.selection_s.as_ref() == Some(&stretch_s),
        );
        let response = ui.interact(place, Id::unique(&name), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, &name));
        hand::on_ruler(ui, &response, axis, view);

        let featured = section.featured.and_then(|index| desk.tracks.get(index));
        let colour = featured.map_or(theme::TEXT_SOFT, |track| track.colour());
        let strength = if is_chosen || response.hovered() {
            0.3
        } else {
            0.14
        };
        painter.rect_filled(
            place,
            theme::CONTROL_RADIUS,
            colour.gamma_multiply(strength),
        );
        let (pen, room) = (Pen(Type::Small, colour), place.shrink2(vec2(5.0, 0.0)));
        let texts = featured.map(|track| format!("{number}  {}", track.name));
        let mut texts = texts.into_iter().chain([number.to_string()]);
        if let Some(text) = texts.find(|text| pen.width(painter, text) < room.width()) {
            pen.left(painter, room, &text);
        }
        focus_ring(ui, &response);
        let front = featured.map_or(String::new(), |track| {
            format!(", with {} in front", track.name)
        });
        let tip = format!(
            "{name}: {}{front}. Click to select it.",
            explain::stretch(&stretch_s)
        );
        if response.on_hover_text(tip).clicked() {
            view.selection_s = Some(stretch_s);
        }
    }
}
