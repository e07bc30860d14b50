//! Where the song's times lie across the timeline.

use std::ops::Range;

use egui::{Rangef, Rect, remap, remap_clamp};
use mixwright::settings::Learning;

use crate::editor::desk::Desk;

/// The distances between marks that read well on a clock.
const STEPS_S: [f32; 11] = [
    1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 900.0, 3600.0,
];
const LEAST_MARK_PITCH: f32 = 56.0;
/// A song that is being heard for the first time has room to grow by this much, so the scale seldom changes.
const GROWTH_S: f32 = 60.0;
/// The plan may have been made from a later block than the playhead was read in.
const LEAD_S: f32 = 1.0;

pub struct Axis {
    x: Rangef,
    pub shown_s: Range<f32>,
}

impl Axis {
    /// One that shows `zoom_s`, or else the whole song and every edit.
    pub fn new(x: Rangef, desk: &Desk, zoom_s: Option<Range<f32>>) -> Self {
        let shown_s = zoom_s.unwrap_or_else(|| whole_s(desk));
        Self { x, shown_s }
    }

    /// Where a time lies, or the edge that it lies beyond.
    pub fn x(&self, at_s: f32) -> f32 {
        remap_clamp(at_s, self.shown_s.start..=self.shown_s.end, self.x)
    }

    pub fn x_in_view(&self, at_s: f32) -> Option<f32> {
        self.shown_s.contains(&at_s).then(|| self.x(at_s))
    }

    pub fn time_s(&self, x: f32) -> f32 {
        remap(
            self.x.clamp(x),
            self.x,
            self.shown_s.start..=self.shown_s.end,
        )
    }

    /// The part of `row` that a stretch covers. It has no width if that is out of view.
    pub fn place(&self, row: Rect, stretch_s: &Range<f32>) -> Rect {
        Rect::from_x_y_ranges(
            self.x(stretch_s.start)..=self.x(stretch_s.end),
            row.y_range(),
        )
    }

    /// The times to write along it.
    pub fn marks_s(&self) -> impl Iterator<Item = f32> {
        let Range { start, end } = self.shown_s;
        let most = self.x.span() / LEAST_MARK_PITCH;
        let least_s = (end - start) / most;
        let step_s = (STEPS_S.into_iter().find(|step_s| *step_s >= least_s)).unwrap_or(least_s);
        let first = (start.max(0.0) / step_s).ceil();
        let marks_s = (0..=most as usize).map(move |mark| (first + mark as f32) * step_s);
        marks_s.take_while(move |at_s| *at_s < end)
    }
}

fn whole_s(desk: &Desk) -> Range<f32> {
    let song = desk.song;
    let at_s = song.playhead_s.unwrap_or_default();
    let mut whole = match song.span_s.is_empty() {
        true => 0.0..at_s.max(1.0),
        false => song.span_s.clone(),
    };
    let is_at_the_end = (song.playhead_s).is_some_and(|at_s| at_s > song.span_s.end - LEAD_S);
    let is_growing = is_at_the_end && desk.settings.learning != Learning::Freeze;
    if song.span_s.is_empty() || is_growing {
        let length_s = whole.end.max(at_s) - whole.start;
        whole.end = whole.start + (length_s / GROWTH_S).ceil() * GROWTH_S;
    }
    for edit in desk.tracks.iter().flat_map(|it| it.entry.edits.all()) {
        whole = whole.start.min(edit.start_s)..whole.end.max(edit.end_s);
    }
    whole
}
