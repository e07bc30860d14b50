//! Text that turns into a box to type in.

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;
use egui::{
    Align, Align2, CursorIcon, Frame, Id, Key, Rect, Response, Role, Sense, StrokeKind, TextEdit,
    Ui, UiBuilder, WidgetInfo, vec2,
};

use super::focus_ring;
use crate::editor::paint::{self, Pen};
use crate::editor::theme;

/// Text that the user can replace. Enter or a click elsewhere accepts, and Escape cancels.
pub struct Field<'a> {
    name: &'a str,
    text: &'a str,
    pen: Pen,
    tip: &'a str,
    align: Align,
    needs_double_click: bool,
}

impl<'a> Field<'a> {
    pub fn new(name: &'a str, text: &'a str, pen: Pen, tip: &'a str) -> Self {
        Self {
            name,
            text,
            pen,
            tip,
            align: Align::Center,
            needs_double_click: false,
        }
    }

    pub fn flush_left(self) -> Self {
        let align = Align::Min;
        Self { align, ..self }
    }

    /// For text where a single click means something else.
    pub fn on_double_click(mut self) -> Self {
        self.needs_double_click = true;
        self
    }

    /// Returns the new text, in the frame in which the user accepts a change.
    pub fn show(self, ui: &mut Ui, rect: Rect) -> Option<String> {
        let id = Id::unique((self.name, "draft"));
        let Some(mut draft) = ui.data(|data| data.get_temp::<String>(id)) else {
            if self.show_closed(ui, rect) {
                self.open(ui, id);
            }
            return None;
        };
        text_box(ui, rect, id, self.name, &mut draft, self.pen, self.align);
        if ui.memory(|memory| memory.has_focus(id)) {
            ui.data_mut(|data| data.insert_temp(id, draft));
            return None;
        }
        ui.data_mut(|data| data.remove::<String>(id));
        let cancelled = ui.input(|input| input.key_pressed(Key::Escape));
        (!cancelled && draft != self.text).then_some(draft)
    }

    /// Returns whether the user asked to type.
    fn show_closed(&self, ui: &Ui, rect: Rect) -> bool {
        let response = ui.interact(rect, Id::unique(self.name), Sense::click());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(self.text.to_owned()),
            ..WidgetInfo::labeled(Role::Button, true, self.name)
        });
        if response.hovered() {
            ui.painter()
                .rect_filled(rect, theme::CONTROL_RADIUS, theme::CONTROL);
        }
        let align = Align2([self.align, Align::Center]);
        self.pen.paragraph(ui.painter(), rect, align, self.text);
        focus_ring(ui, &response);
        let by_pointer = response.clicked_by(egui::PointerButton::Primary);
        let opens = match by_pointer && self.needs_double_click {
            // egui counts a double click that closely follows a single one as a triple.
            true => response.double_clicked() || response.triple_clicked(),
            false => response.clicked(),
        };
        response
            .on_hover_cursor(CursorIcon::Text)
            .on_hover_text(self.tip);
        opens
    }

    /// Starts with all the text selected, so that typing replaces it.
    fn open(&self, ui: &Ui, id: Id) {
        let mut state = TextEditState::default();
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(self.text.chars().count()));
        state.cursor.set_char_range(Some(all));
        state.store(ui.ctx(), id);
        ui.data_mut(|data| data.insert_temp(id, self.text.to_owned()));
        ui.memory_mut(|memory| memory.request_focus(id));
    }
}

/// A box with one line of text to edit.
pub fn text_box(
    ui: &mut Ui,
    rect: Rect,
    id: Id,
    name: &str,
    text: &mut String,
    pen: Pen,
    align: Align,
) -> Response {
    let has_focus = ui.memory(|memory| memory.has_focus(id));
    let edge = paint::hairline(if has_focus {
        theme::ACCENT
    } else {
        theme::HOVERED
    });
    let radius = theme::CONTROL_RADIUS;
    ui.painter()
        .rect(rect, radius, theme::WELL, edge, StrokeKind::Inside);
    let inside = rect.shrink2(vec2(rect.height() / 5.0, 0.0));
    let edit = TextEdit::singleline(text)
        .id(id)
        .font(pen.0.font())
        .frame(Frame::NONE)
        .margin(0.0)
        .desired_width(inside.width())
        .align(Align2([align, Align::Center]));
    let mut child = ui.new_child(UiBuilder::new().id_salt(id).max_rect(inside));
    child.put(inside, edit).accessible_name(name)
}
