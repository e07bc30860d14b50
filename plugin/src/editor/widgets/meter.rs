//! Bar meters.

use std::ops::RangeInclusive;

use egui::{Color32, Painter, Rect, remap_clamp};

use crate::editor::layout::Cut;
use crate::editor::paint;
use crate::editor::theme;

const RADIUS: f32 = 1.5;

/// How much of a meter with this `range` a `value` fills.
pub fn share(value: f32, range: RangeInclusive<f32>) -> f32 {
    if value.is_nan() {
        0.0
    } else {
        remap_clamp(value, range, 0.0..=1.0)
    }
}

/// A level, which rises from the bottom and is brightest at its tip.
pub fn rising(painter: &Painter, mut rect: Rect, share: f32, colour: Color32) {
    painter.rect_filled(rect, RADIUS, theme::WELL);
    let lit = rect.cut_bottom(rect.height() * share);
    paint::gradient(painter, lit, colour, colour.lerp_to_gamma(theme::WELL, 0.7));
}

/// Gain reductions, which hang from the top, one under another.
pub fn hanging(painter: &Painter, mut rect: Rect, shares: &[(f32, Color32)]) {
    painter.rect_filled(rect, RADIUS, theme::WELL);
    let height = rect.height();
    for &(share, colour) in shares {
        let bar = rect.cut_top((height * share).min(rect.height()));
        painter.rect_filled(bar, RADIUS, colour);
    }
}

/// A bar that grows from the left.
pub fn across(painter: &Painter, mut rect: Rect, share: f32, colour: Color32) {
    painter.rect_filled(rect, RADIUS, theme::WELL);
    painter.rect_filled(rect.cut_left(rect.width() * share), RADIUS, colour);
}
