//! A number that is no parameter. It can be dragged, typed, and stepped with the arrow keys.

use std::ops::RangeInclusive;

use egui::{DragValue, Rect, Stroke, Ui, UiBuilder, vec2};

use crate::editor::paint;
use crate::editor::theme;
use crate::params::read_number;

/// How far a drag of one point moves a level, and any other number as a share of itself.
const DECIBELS_PER_POINT: f32 = 0.1;
const SHARE_PER_POINT: f32 = 0.01;

pub struct Number {
    value: f32,
    range: RangeInclusive<f32>,
    decimals: usize,
    per_point: f32,
    prefix: &'static str,
    suffix: &'static str,
    has_off: bool,
}

impl Number {
    /// A frequency, a time or a ratio, which moves in proportion to itself.
    pub fn scaled(value: f32, range: RangeInclusive<f32>, decimals: usize) -> Self {
        Self {
            value,
            range,
            decimals,
            per_point: (SHARE_PER_POINT * value).max(0.2 / 10f32.powi(decimals as i32)),
            prefix: "",
            suffix: "",
            has_off: false,
        }
    }

    pub fn decibels(value: f32, range: RangeInclusive<f32>) -> Self {
        Self {
            per_point: DECIBELS_PER_POINT,
            ..Self::scaled(value, range, 1).between("", " dB")
        }
    }

    pub fn between(self, prefix: &'static str, suffix: &'static str) -> Self {
        Self {
            prefix,
            suffix,
            ..self
        }
    }

    /// Has it read "Off" at the low end of its range.
    pub fn off_at_least(self) -> Self {
        Self {
            has_off: true,
            ..self
        }
    }

    /// Returns the new value, in a frame in which the user changes it. One that `is_own` is amber.
    pub fn show(self, ui: &mut Ui, rect: Rect, name: &str, is_own: bool) -> Option<f32> {
        let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
        let style = child.style_mut();
        style.spacing.interact_size = rect.size();
        style.spacing.button_padding = vec2(2.0, 0.0);
        style.visuals.override_text_color = Some(if is_own { theme::AMBER } else { theme::TEXT });
        let widgets = &mut style.visuals.widgets;
        for (look, fill) in [
            (&mut widgets.inactive, theme::WELL),
            (&mut widgets.hovered, theme::CONTROL),
            (&mut widgets.active, theme::CONTROL),
        ] {
            (look.weak_bg_fill, look.bg_stroke) = (fill, Stroke::NONE);
        }

        let (mut value, least) = (self.value, f64::from(*self.range.start()));
        let write = |value: f64, _| match self.has_off && value <= least {
            true => "Off".to_owned(),
            false => {
                let digits = paint::true_minus(&format!("{value:.*}", self.decimals));
                format!("{}{digits}{}", self.prefix, self.suffix)
            }
        };
        let read = |text: &str| match text.trim() {
            text if text.eq_ignore_ascii_case("off") => Some(least),
            text => read_number(text.trim_start_matches(self.prefix)).map(f64::from),
        };
        let field = DragValue::new(&mut value)
            .range(self.range.clone())
            .clamp_existing_to_range(false)
            .speed(self.per_point)
            .fixed_decimals(self.decimals)
            .update_while_editing(false)
            .custom_formatter(write)
            .custom_parser(read);
        let response = child.put(rect, field).accessible_name(name);
        let is_changed = response.changed();
        response.on_hover_text(format!("{name}. Drag or type to make it yours."));
        is_changed.then_some(value)
    }
}
