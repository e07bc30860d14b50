//! Menus that drop from a button.

use egui::{Id, Popup, Rect, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::focus_ring;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::setting::Setting;
use crate::editor::theme::{self, Type};
use crate::params::Options;

const WIDTH: f32 = 176.0;
const ROW_HEIGHT: f32 = 22.0;
/// Enough for every role. A longer list scrolls.
const MOST_ROWS: f32 = 15.5;
const INDENT: f32 = 24.0;

/// Shows `contents` under `button` from one click to the next.
pub fn drop_down(button: &Response, contents: impl FnOnce(&mut Ui)) {
    Popup::menu(button).gap(4.0).show(contents);
}

/// A row to pick. Returns whether it was picked.
pub fn item(ui: &mut Ui, text: &str, ticked: bool) -> bool {
    let (mut rect, response) = ui.allocate_exact_size(vec2(WIDTH, ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, true, ticked, text));
    if response.hovered() {
        ui.painter()
            .rect_filled(rect, theme::CONTROL_RADIUS, theme::HOVERED);
    }
    let margin = rect.cut_left(INDENT);
    if ticked {
        paint::tick(ui.painter(), margin.center(), theme::ACCENT);
    }
    Pen(Type::Body, theme::TEXT).left(ui.painter(), rect, text);
    focus_ring(ui, &response);
    if response.clicked() {
        ui.close();
    }
    response.clicked()
}

/// A heading over the rows that follow.
pub fn section(ui: &mut Ui, title: &str) {
    let (_, mut rect) = ui.allocate_space(vec2(WIDTH, ROW_HEIGHT + 2.0));
    rect.cut_left(INDENT);
    Pen::CAPTION.left(ui.painter(), rect.cut_bottom(ROW_HEIGHT - 4.0), title);
}

/// A row for each value of `setting`.
pub fn options<T: Options>(ui: &mut Ui, setting: Setting) {
    for (&value, text) in T::VALUES.iter().zip(T::NAMES) {
        if item(ui, text, setting.get() == Some(value)) {
            setting.set(value);
        }
    }
}

/// Bare `text` that opens the values of `setting`.
pub fn picker<T: Options>(ui: &Ui, rect: Rect, setting: Setting, pen: Pen, text: &str) -> Response {
    let name = setting.name();
    let response = ui.interact(rect, Id::unique(&name), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, &name)
    });
    let strength = if response.hovered() { 0.26 } else { 0.12 };
    ui.painter()
        .rect_filled(rect, theme::CONTROL_RADIUS, pen.1.gamma_multiply(strength));
    pen.centre(ui.painter(), rect, text);
    focus_ring(ui, &response);
    drop_down(&response, |ui| {
        let list = ScrollArea::vertical().max_height(MOST_ROWS * ROW_HEIGHT);
        list.show(ui, |ui| options::<T>(ui, setting));
    });
    response
}
