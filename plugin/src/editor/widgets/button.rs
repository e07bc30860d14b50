//! Buttons, switches and rows of choices.

use egui::{Align2, Color32, Id, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2};
use nice_plug::prelude::{BoolParam, Param};

use super::focus_ring;
use crate::editor::host::Host;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::params::{Choice, ChoiceParam, Options};

/// A narrower button takes smaller type.
const NARROW_WIDTH: f32 = 30.0;

/// A button, which can be lit.
#[derive(Clone, Copy)]
pub struct Button<'a> {
    text: &'a str,
    name: &'a str,
    tip: &'a str,
    /// The colour that fills it while it is on. Without one, it lights a small lamp instead.
    alert: Option<Color32>,
    on: Option<bool>,
    /// Off, but as good as on.
    is_implied: bool,
    opens_menu: bool,
}

impl<'a> Button<'a> {
    pub fn new(text: &'a str, tip: &'a str) -> Self {
        Self {
            text,
            name: text,
            tip,
            alert: None,
            on: None,
            is_implied: false,
            opens_menu: false,
        }
    }

    /// Gives it an accessible name other than its text.
    pub fn named(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    /// For a switch that is usually off, and must be noticed when it is on.
    pub fn alert(self, colour: Color32) -> Self {
        let alert = Some(colour);
        Self { alert, ..self }
    }

    pub fn lit(self, on: bool) -> Self {
        let on = Some(on);
        Self { on, ..self }
    }

    /// Tints the text of a switch that is off while something else does its job.
    pub fn implied(self, is_implied: bool) -> Self {
        Self { is_implied, ..self }
    }

    pub fn with_chevron(self) -> Self {
        let opens_menu = true;
        Self { opens_menu, ..self }
    }

    /// Shows the button as the switch of `param`.
    pub fn switch(self, ui: &Ui, rect: Rect, host: Host, param: &'a BoolParam) -> Response {
        let response = self.named(param.name()).lit(param.value()).show(ui, rect);
        if response.clicked() {
            host.set(param, !param.value());
        }
        response
    }

    pub fn show(self, ui: &Ui, rect: Rect) -> Response {
        let response = ui.interact(rect, Id::unique(self.name), Sense::click());
        response.widget_info(|| match self.on {
            Some(on) => WidgetInfo::selected(Role::CheckBox, true, on, self.name),
            None => WidgetInfo::labeled(Role::Button, true, self.name),
        });
        self.paint(ui, rect, response.hovered());
        focus_ring(ui, &response);
        response.on_hover_text(self.tip)
    }

    fn paint(self, ui: &Ui, mut rect: Rect, hovered: bool) {
        let painter = ui.painter();
        let ground = if hovered {
            theme::HOVERED
        } else {
            theme::CONTROL
        };
        let (fill, pen) = match (self.on, self.alert) {
            (Some(true), Some(colour)) => (colour, Pen(Type::Strong, theme::BACKDROP)),
            (_, Some(colour)) if self.is_implied => (ground, Pen(Type::Strong, colour)),
            (Some(false), _) => (ground, Pen(Type::Body, theme::TEXT_SOFT)),
            _ => (ground, Pen(Type::Body, theme::TEXT)),
        };
        painter.rect_filled(rect, theme::CONTROL_RADIUS, fill);
        let mut align = Align2::CENTER_CENTER;
        if let (Some(on), None) = (self.on, self.alert) {
            align = Align2::LEFT_CENTER;
            let lamp = pos2(rect.cut_left(17.0).right() - 7.5, rect.center().y);
            match on {
                true => painter.circle_filled(lamp, 3.0, theme::ACCENT),
                false => painter.circle_stroke(lamp, 2.5, paint::hairline(theme::TEXT_FAINT)),
            };
        }
        if self.opens_menu {
            let place = pos2(rect.cut_right(14.0).left() + 1.0, rect.center().y);
            paint::chevron(painter, place, theme::TEXT_SOFT);
        }
        let size = if rect.width() < NARROW_WIDTH {
            Type::Small
        } else {
            pen.0
        };
        Pen(size, pen.1).write(painter, rect, align, self.text);
    }
}

/// Shows every value of `param` side by side, with a tooltip for each.
pub fn choices<T: Options>(ui: &Ui, rect: Rect, host: Host, param: &ChoiceParam<T>, tips: &[&str]) {
    let tips = tips.iter().copied().chain(std::iter::repeat(""));
    let options = T::VALUES.iter().zip(T::NAMES).zip(tips);
    let options = Vec::from_iter(options.map(|((&value, &text), tip)| (value, text, tip)));
    if let Some(value) = tabs(ui, rect, param.name(), &options, param.value().0) {
        host.set(param, Choice(value));
    }
}

/// Shows `options` side by side, each a value with its text and its tooltip. Returns one that is clicked.
pub fn tabs<T: Copy + PartialEq>(
    ui: &Ui,
    rect: Rect,
    title: &str,
    options: &[(T, &str, &str)],
    chosen: T,
) -> Option<T> {
    let (painter, mut clicked) = (ui.painter(), None);
    painter.rect_filled(rect, theme::CONTROL_RADIUS + 1.0, theme::WELL);
    for (index, &(value, text, tip)) in options.iter().enumerate() {
        let cell = rect.shrink(2.0).column(index, options.len(), 2.0);
        let (name, is_chosen) = (format!("{title}: {text}"), value == chosen);
        let response = ui.interact(cell, Id::unique(&name), Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, &name));
        if response.clicked() {
            clicked = Some(value);
        }
        let pen = if is_chosen {
            painter.rect_filled(
                cell,
                theme::CONTROL_RADIUS,
                theme::ACCENT.gamma_multiply(0.22),
            );
            Pen(Type::Strong, theme::ACCENT)
        } else if response.hovered() {
            Pen(Type::Body, theme::TEXT)
        } else {
            Pen(Type::Body, theme::TEXT_FAINT)
        };
        pen.centre(painter, cell, text);
        focus_ring(ui, &response);
        if !tip.is_empty() {
            response.on_hover_text(tip);
        }
    }
    clicked
}
