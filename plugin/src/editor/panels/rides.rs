//! The faders' last half minute.

use std::collections::VecDeque;

use egui::{Painter, Pos2, Rect, Stroke, Ui, pos2, remap_clamp, vec2};

use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint;
use crate::editor::strip::Strip;
use crate::editor::theme;

const SPAN_SECONDS: f64 = 30.0;
/// Faders move slowly, so closer points would cost time and show no more.
const STEP_SECONDS: f64 = 0.2;
const GRID_SECONDS: [f64; 2] = [10.0, 20.0];
const MARK_EVERY_DB: f32 = 6.0;
/// More marks than this would crowd the axis.
const MOST_MARKS: f32 = 5.0;

/// Where the faders stood, on the audio's own clock, so that it waits while the host does.
#[derive(Default)]
pub struct Rides {
    points: VecDeque<Point>,
    now_seconds: f64,
    /// The IDs of the tracks that the points are of.
    tracks: Vec<u64>,
}

struct Point {
    seconds: f64,
    /// `None` for a track that had not played yet.
    fader_db: Vec<Option<f32>>,
}

impl Rides {
    pub fn record(&mut self, desk: &Desk) {
        let (seconds, tracks) = (desk.scene.sight.seconds, desk.tracks.iter().map(|it| it.id));
        if seconds < self.now_seconds || !tracks.clone().eq(self.tracks.iter().copied()) {
            self.points.clear();
            self.tracks = tracks.collect();
        }
        self.now_seconds = seconds;
        self.points
            .retain(|point| seconds - point.seconds <= SPAN_SECONDS + STEP_SECONDS);
        if self
            .points
            .back()
            .is_none_or(|last| seconds - last.seconds >= STEP_SECONDS)
        {
            let fader = |track: &Strip| track.has_had_signal().then(|| track.fader_db());
            let fader_db = desk.tracks.iter().map(fader).collect();
            self.points.push_back(Point { seconds, fader_db });
        }
    }

    pub fn show(&self, ui: &Ui, rect: Rect, desk: &Desk, selected: &Strip) {
        let mut rect = paint::panel(ui.painter(), rect);
        paint::heading(ui.painter(), &mut rect, "FADER RIDES", "dB, last 30 s");
        rect.cut_left(24.0);
        let graph = self.graph(rect);
        graph.paint_grid(ui.painter());

        let painter = ui.painter().with_clip_rect(rect);
        for track in desk.in_use().filter(|track| track.index != selected.index) {
            let stroke = Stroke::new(1.0, track.colour().gamma_multiply(0.5));
            painter.line(self.line(&graph, track), stroke);
        }
        let line = self.line(&graph, selected);
        if let Some(&now) = line.last() {
            painter.circle_filled(now, 3.5, selected.colour());
        }
        painter.line(line, Stroke::new(2.2, selected.colour()));
    }

    /// A graph just tall enough for every ride, in whole marks.
    fn graph(&self, rect: Rect) -> Graph {
        let gains = self
            .points
            .iter()
            .flat_map(|point| point.fader_db.iter().flatten());
        let (low_db, high_db) = gains.fold((-MARK_EVERY_DB, MARK_EVERY_DB), |(low, high), &db| {
            (low.min(db), high.max(db))
        });
        let step_db =
            MARK_EVERY_DB * ((high_db - low_db) / MARK_EVERY_DB / (MOST_MARKS - 1.0)).ceil();
        Graph {
            rect,
            step_db,
            lowest_mark: (low_db / step_db).floor() as i32,
            highest_mark: (high_db / step_db).ceil() as i32,
        }
    }

    fn line(&self, graph: &Graph, track: &Strip) -> Vec<Pos2> {
        let past = self.points.iter().filter_map(|point| {
            Some(graph.point(
                self.now_seconds - point.seconds,
                point.fader_db[track.index]?,
            ))
        });
        let now = track
            .has_had_signal()
            .then(|| graph.point(0.0, track.fader_db()));
        // A line that ends in two points at one place has no direction to draw its edge by.
        let is_clear_of_now = |point: &Pos2| now.is_none_or(|now| now.x - point.x > 0.5);
        past.filter(is_clear_of_now).chain(now).collect()
    }
}

struct Graph {
    rect: Rect,
    step_db: f32,
    lowest_mark: i32,
    highest_mark: i32,
}

impl Graph {
    fn point(&self, age_seconds: f64, db: f32) -> Pos2 {
        let inside = self.rect.shrink2(vec2(0.0, 8.0));
        let right = inside.right() - 8.0;
        let x = right - (right - inside.left()) * (age_seconds / SPAN_SECONDS) as f32;
        let marks = self.lowest_mark as f32..=self.highest_mark as f32;
        pos2(
            x,
            remap_clamp(db / self.step_db, marks, inside.bottom()..=inside.top()),
        )
    }

    fn paint_grid(&self, painter: &Painter) {
        paint::well(painter, self.rect);
        for age_seconds in GRID_SECONDS {
            let x = self.point(age_seconds, 0.0).x;
            painter.vline(x, self.rect.y_range(), paint::hairline(theme::GRID));
        }
        for mark in self.lowest_mark..=self.highest_mark {
            let db = mark as f32 * self.step_db;
            paint::gain_line(painter, self.rect, self.point(0.0, db).y, db);
        }
    }
}
