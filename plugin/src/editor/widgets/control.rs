//! How every continuous control behaves, whatever it looks like.

use egui::accesskit::{Action, ActionData};
use egui::{CursorIcon, EventFilter, Id, Key, Rect, Response, Sense, Ui, Vec2, WidgetInfo};
use mixwright::settings::SettingType;

use super::field::Field;
use super::focus_ring;
use crate::editor::paint::{self, Pen};
use crate::editor::setting::Setting;
use crate::editor::theme::{self, Type};
use crate::params::Taper;

/// How much slower a drag is with shift held.
const FINE: f32 = 0.1;
const HABITS: &str = "Shift drags finely. Double-click resets. Click the number to type.";

/// What a drag's distance counts for.
pub fn drag_pace(ui: &Ui) -> f32 {
    match ui.input(|input| input.modifiers.shift) {
        true => FINE,
        false => 1.0,
    }
}

/// A number that can be dragged, typed, stepped with the arrow keys, and reset.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    setting: Setting<'a>,
    taper: Taper,
    tip: &'a str,
    /// What it shows while the setting has no number.
    fallback: f32,
    /// Whether that is the mixer's own value, which a reset gives back.
    is_automatic: bool,
}

impl<'a> Control<'a> {
    pub fn new(setting: Setting<'a>, tip: &'a str) -> Self {
        Self {
            setting,
            taper: Taper::of(setting.row),
            tip,
            fallback: 0.0,
            is_automatic: false,
        }
    }

    /// A control that shows the mixer's value until the user sets one.
    pub fn automatic(self, value: f32) -> Self {
        Self {
            is_automatic: true,
            ..self.or(value)
        }
    }

    /// A control for something that can be off, and then shows this value.
    pub fn or(self, fallback: f32) -> Self {
        Self { fallback, ..self }
    }

    /// Whether the user has taken the control from the mixer.
    pub fn is_taken_over(self) -> bool {
        self.is_automatic && self.setting.get::<f32>().is_some()
    }

    pub fn value(self) -> f32 {
        self.setting.get().unwrap_or(self.fallback)
    }

    /// Where `value` lies along the control's travel, from 0 to 1.
    pub fn position_of(self, value: f32) -> f32 {
        self.taper.range.normalize(value)
    }

    /// The value with its unit.
    pub fn text(self) -> String {
        paint::true_minus(&(self.taper.show)(self.value())) + self.taper.unit
    }

    /// Makes `rect` the control's handle. Dragging by one point moves it by `travel_per_point`.
    pub fn interact(self, ui: &Ui, rect: Rect, travel_per_point: Vec2) -> Response {
        let id = Id::unique(self.setting.name());
        let response = ui.interact(rect, id, Sense::click_and_drag());
        if response.double_clicked() {
            self.reset();
        } else if response.dragged_by(egui::PointerButton::Primary) {
            let travel = drag_pace(ui) * response.drag_delta().dot(travel_per_point);
            self.drag(ui, &response, travel);
        }
        self.obey_keys(ui, &response);
        self.serve_screen_readers(ui, &response);
        focus_ring(ui, &response);
        let cursor = match travel_per_point.y == 0.0 {
            true => CursorIcon::ResizeHorizontal,
            false => CursorIcon::ResizeVertical,
        };
        response.on_hover_and_drag_cursor(cursor).on_hover_ui(|ui| {
            ui.label(self.tip);
            ui.add_space(4.0);
            ui.colored_label(Pen::SCALE.1, HABITS);
        })
    }

    /// Shows `text` in `rect`, where a click lets the user type a value.
    pub fn number(self, ui: &mut Ui, rect: Rect, pen: Pen, text: &str) {
        let name = format!("{} value", self.setting.name());
        let field = Field::new(&name, text, pen, "Click to type a value.");
        let Some(typed) = field.show(ui, rect) else {
            return;
        };
        if typed.trim().eq_ignore_ascii_case("auto") {
            self.reset();
        } else if let Some(value) = (self.taper.read)(&typed) {
            self.set(value);
        }
    }

    /// Shows an offset in decibels as a small [number](Self::number), amber once it is not zero.
    pub fn offset_number(self, ui: &mut Ui, rect: Rect) {
        let ink = if self.value() == 0.0 {
            theme::TEXT_FAINT
        } else {
            theme::AMBER
        };
        self.number(
            ui,
            rect,
            Pen(Type::Small, ink),
            &paint::signed(self.value()),
        );
    }

    /// The position is kept from frame to frame, since the setting rounds to its step.
    fn drag(self, ui: &Ui, response: &Response, travel: f32) {
        let kept = ui.data(|data| data.get_temp::<f32>(response.id));
        let kept = kept.filter(|_| !response.drag_started());
        let from = kept.unwrap_or_else(|| self.position_of(self.value()));
        let position = (from + travel).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id, position));
        if kept != Some(position) {
            self.set(self.taper.range.unnormalize(position));
        }
    }

    fn set(self, value: f32) {
        self.setting.set(self.taper.nearest(value));
    }

    /// Only its switch turns a thing off, so a number that has no default of its own takes its fallback.
    fn reset(self) {
        match f32::from_value(&self.setting.row.default) {
            None if !self.is_automatic => self.set(self.fallback),
            _ => self.setting.reset(),
        }
    }

    fn step(self, ups: usize, downs: usize, finer: bool) {
        let (range, step) = (self.taper.range, Some(self.taper.step));
        if ups != downs {
            let raised = (downs..ups).fold(self.value(), |at, _| range.next_step(at, step, finer));
            self.set((ups..downs).fold(raised, |at, _| range.previous_step(at, step, finer)));
        }
    }

    fn obey_keys(self, ui: &Ui, response: &Response) {
        if !response.has_focus() {
            return;
        }
        let arrows = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            ..EventFilter::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
        let presses = |key| ui.input(|input| input.num_presses(key));
        let ups = presses(Key::ArrowUp) + presses(Key::ArrowRight);
        let downs = presses(Key::ArrowDown) + presses(Key::ArrowLeft);
        self.step(ups, downs, ui.input(|input| input.modifiers.shift));
        if presses(Key::Delete) + presses(Key::Backspace) > 0 {
            self.reset();
        }
    }

    fn serve_screen_readers(self, ui: &Ui, response: &Response) {
        let (id, range) = (response.id, self.taper.range);
        response.widget_info(|| WidgetInfo::slider(true, self.value().into(), self.setting.name()));
        ui.ctx().accesskit_node_builder(id, |node| {
            node.set_min_numeric_value(range.unnormalize(0.0).into());
            node.set_max_numeric_value(range.unnormalize(1.0).into());
            for action in [Action::SetValue, Action::Increment, Action::Decrement] {
                node.add_action(action);
            }
        });
        let count = |action| ui.input(|input| input.num_accesskit_action_requests(id, action));
        self.step(count(Action::Increment), count(Action::Decrement), false);
        let request = ui.input(|input| {
            let last = input.accesskit_action_requests(id, Action::SetValue).last();
            last.and_then(|request| request.data.clone())
        });
        if let Some(ActionData::NumericValue(value)) = request {
            self.set(value as f32);
        }
    }
}
