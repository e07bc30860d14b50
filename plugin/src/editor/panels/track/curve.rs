//! A track's frequency response.

use std::ops::RangeInclusive;

use egui::{Align2, Painter, Pos2, Rect, Stroke, lerp, pos2, remap, remap_clamp};

use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme;

const FREQUENCY_HZ: RangeInclusive<f32> = 20.0..=20_000.0;
const FREQUENCY_MARKS: [(f32, &str); 8] = [
    (50.0, "50"),
    (100.0, "100"),
    (200.0, "200"),
    (500.0, "500"),
    (1000.0, "1k"),
    (2000.0, "2k"),
    (5000.0, "5k"),
    (10_000.0, "10k"),
];
const MARKS_DB: [f32; 5] = [-12.0, -6.0, 0.0, 6.0, 12.0];
/// Tall enough for any band, so that the scale never changes under the user's hand.
const GAIN_DB: RangeInclusive<f32> = -19.0..=19.0;
const CURVE_POINTS: usize = 240;

#[derive(Clone, Copy)]
pub struct Graph {
    pub rect: Rect,
}

impl Graph {
    /// A graph in `rect`, less the room for its scale.
    pub fn new(mut rect: Rect) -> Self {
        rect.cut_left(24.0);
        Self { rect }
    }

    pub fn place(self, hz: f32, db: f32) -> Pos2 {
        let x = remap_clamp(hz.ln(), log_range(), self.rect.x_range());
        pos2(x, remap(db, GAIN_DB, self.rect.bottom()..=self.rect.top()))
    }

    /// The frequency and the gain at `point`.
    pub fn read(self, point: Pos2) -> (f32, f32) {
        let db = remap_clamp(-point.y, -self.rect.bottom()..=-self.rect.top(), GAIN_DB);
        (
            remap_clamp(point.x, self.rect.x_range(), log_range()).exp(),
            db,
        )
    }

    pub fn paint(self, painter: &Painter, desk: &Desk, track: &Strip) {
        self.paint_grid(painter);
        self.paint_curve(&painter.with_clip_rect(self.rect), desk, track);
    }

    fn paint_grid(self, painter: &Painter) {
        let rect = self.rect;
        paint::well(painter, rect);
        for (hz, text) in FREQUENCY_MARKS {
            let x = self.place(hz, 0.0).x;
            painter.vline(x, rect.y_range(), paint::hairline(theme::GRID));
            Pen::SCALE.at(
                painter,
                pos2(x + 3.0, rect.bottom() - 1.0),
                Align2::LEFT_BOTTOM,
                text,
            );
        }
        for db in MARKS_DB {
            paint::gain_line(painter, rect, self.place(1.0, db).y, db);
        }
    }

    fn paint_curve(self, painter: &Painter, desk: &Desk, track: &Strip) {
        if desk.sample_rate_hz == 0.0 {
            return;
        }
        let curve: Vec<_> = (0..=CURVE_POINTS)
            .map(|step| lerp(log_range(), step as f32 / CURVE_POINTS as f32).exp())
            .take_while(|&hz| hz < desk.sample_rate_hz / 2.0)
            .map(|hz| {
                self.place(
                    hz,
                    track
                        .status
                        .eq
                        .response_db(hz, desk.sample_rate_hz)
                        .max(-60.0),
                )
            })
            .collect();
        let (flat_y, tint) = (self.place(1.0, 0.0).y, track.colour().gamma_multiply(0.16));
        paint::area(painter, &curve, flat_y, tint);
        painter.line(curve, Stroke::new(2.0, track.colour()));
    }
}

fn log_range() -> RangeInclusive<f32> {
    FREQUENCY_HZ.start().ln()..=FREQUENCY_HZ.end().ln()
}
