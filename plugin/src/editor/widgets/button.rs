//! Buttons, switches and rows of choices.

use egui::{Align2, Color32, Id, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2};

use super::focus_ring;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::setting::Setting;
use crate::editor::theme::{self, Type};
use crate::params::Options;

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
    is_enabled: bool,
    /// Whether it is the one thing to do next.
    is_primary: bool,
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
            is_enabled: true,
            is_primary: false,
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

    /// Greys a button that has nothing to do.
    pub fn enabled(self, is_enabled: bool) -> Self {
        Self { is_enabled, ..self }
    }

    /// Fills the button that is the next thing to do.
    pub fn primary(self) -> Self {
        let is_primary = true;
        Self { is_primary, ..self }
    }

    /// Shows the button as the switch of `setting`.
    pub fn switch(self, ui: &Ui, rect: Rect, setting: Setting) {
        let (name, is_on) = (setting.name(), setting.is_on());
        let button = Button {
            name: &name,
            ..self
        };
        if button.lit(is_on).show(ui, rect).clicked() {
            setting.set(!is_on);
        }
    }

    pub fn show(self, ui: &Ui, rect: Rect) -> Response {
        let sense = match self.is_enabled {
            true => Sense::click(),
            false => Sense::hover(),
        };
        let response = ui.interact(rect, Id::unique(self.name), sense);
        response.widget_info(|| match self.on {
            Some(on) => WidgetInfo::selected(Role::CheckBox, self.is_enabled, on, self.name),
            None => WidgetInfo::labeled(Role::Button, self.is_enabled, self.name),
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
            _ if !self.is_enabled => (
                theme::CONTROL.gamma_multiply(0.45),
                Pen(Type::Body, theme::TEXT_FAINT.gamma_multiply(0.7)),
            ),
            _ if self.is_primary => {
                let fill =
                    theme::ACCENT.lerp_to_gamma(theme::TEXT, if hovered { 0.4 } else { 0.0 });
                (fill, Pen(Type::Title, theme::BACKDROP))
            }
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

/// Shows every value of `setting` side by side, with a tooltip for each.
pub fn choices<T: Options>(ui: &Ui, rect: Rect, setting: Setting, tips: &[&str]) {
    let tips = tips.iter().copied().chain(std::iter::repeat(""));
    let options = T::VALUES.iter().zip(T::NAMES).zip(tips);
    let options = Vec::from_iter(options.map(|((&value, &text), tip)| (value, text, tip)));
    let chosen = setting.get().unwrap_or(T::VALUES[0]);
    if let Some(value) = tabs(ui, rect, &setting.name(), &options, chosen) {
        setting.set(value);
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
