//! A rotary control, with its name above and its value below.

use std::f32::consts::{FRAC_PI_2, PI};

use egui::{Color32, Painter, Pos2, Rect, Stroke, Ui, Vec2, lerp, vec2};

use super::control::Control;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};

/// How far the pointer turns from upright, either way.
const SWEEP_RADIANS: f32 = 0.75 * PI;
/// How far a drag must go to cover the whole range.
const DRAG_POINTS: f32 = 200.0;
const TEXT_HEIGHT: f32 = 16.0;

pub struct Knob<'a> {
    title: &'a str,
    control: Control<'a>,
    origin: f32,
    in_effect: bool,
}

impl<'a> Knob<'a> {
    pub fn new(title: &'a str, control: Control<'a>) -> Self {
        Self {
            title,
            control,
            origin: 0.0,
            in_effect: true,
        }
    }

    /// Starts the lit arc at a value other than zero.
    pub fn lit_from(self, origin: f32) -> Self {
        Self { origin, ..self }
    }

    /// Dims the knob while it has no effect. It can still be turned.
    pub fn in_effect(self, in_effect: bool) -> Self {
        Self { in_effect, ..self }
    }

    pub fn show(self, ui: &mut Ui, mut rect: Rect) {
        let control = self.control;
        let (ink, arc) = match (self.in_effect, control.is_taken_over()) {
            (false, _) => (theme::TEXT_FAINT, theme::OUTLINE),
            (true, true) => (theme::AMBER, theme::AMBER),
            (true, false) => (theme::TEXT, theme::ACCENT),
        };
        let title = rect.cut_top(TEXT_HEIGHT);
        Pen(Type::Body, theme::TEXT_SOFT).centre(ui.painter(), title, self.title);
        let number = rect.cut_bottom(TEXT_HEIGHT);
        let response = control.interact(ui, rect, vec2(1.0, -1.0) / DRAG_POINTS);

        let dial = Dial {
            centre: rect.center() + vec2(0.0, 4.0),
            radius: rect.height() / 2.0 - 3.5,
        };
        let painter = ui.painter();
        let position = control.position_of(control.value());
        dial.arc(painter, 0.0, 1.0, theme::WELL);
        dial.arc(painter, control.position_of(self.origin), position, arc);
        let is_held = response.hovered() || response.dragged();
        let body = if is_held {
            theme::HOVERED
        } else {
            theme::CONTROL
        };
        painter.circle(
            dial.centre,
            dial.radius - 5.5,
            body,
            paint::hairline(theme::HOVERED),
        );
        let pointer = [0.2, 0.68].map(|reach| dial.point(position, reach));
        painter.line_segment(pointer, Stroke::new(2.0, ink));

        control.number(ui, number, Pen(Type::Strong, ink), &control.text());
    }
}

struct Dial {
    centre: Pos2,
    radius: f32,
}

impl Dial {
    fn point(&self, position: f32, reach: f32) -> Pos2 {
        let angle = lerp(-SWEEP_RADIANS..=SWEEP_RADIANS, position) - FRAC_PI_2;
        self.centre + Vec2::angled(angle) * self.radius * reach
    }

    fn arc(&self, painter: &Painter, from: f32, to: f32, colour: Color32) {
        const SEGMENTS_PER_SWEEP: f32 = 40.0;
        const THICKNESS: f32 = 3.5;
        let segments = ((to - from).abs() * SEGMENTS_PER_SWEEP).ceil() as usize;
        let point = |step| self.point(lerp(from..=to, step as f32 / segments as f32), 1.0);
        if segments > 0 {
            painter.line(
                (0..=segments).map(point).collect(),
                Stroke::new(THICKNESS, colour),
            );
        }
        for end in [from, to] {
            painter.circle_filled(self.point(end, 1.0), THICKNESS / 2.0, colour);
        }
    }
}
