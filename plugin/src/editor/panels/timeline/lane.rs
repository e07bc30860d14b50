//! Draws one track's lane: its level wherever it plays, the user's edits, and what is to be played again.

use egui::{Align2, Painter, Pos2, Rect, Stroke, Ui, pos2, remap, vec2};

use super::axis::Axis;
use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::readout;

/// The width that one point of a ride stands for.
const COLUMN_WIDTH: f32 = 2.0;
/// A gain of this much is three quarters of the way to the lane's edge, and none reaches it.
const KNEE_DB: f32 = 6.0;
/// A shorter rest, as between the strokes of a drum, does not break the line.
const SHORTEST_REST_S: f32 = 1.5;
const STRIPE_PITCH: usize = 7;

pub fn show(ui: &Ui, rect: Rect, desk: &Desk, track: &Strip, axis: &Axis) {
    let painter = &ui.painter().with_clip_rect(rect);
    painter.rect_filled(rect, 2.0, theme::WELL);
    if track.is_passing() {
        Pen::SCALE.left(painter, rect.shrink2(vec2(8.0, 0.0)), explain::PASSING);
        readout(ui, rect, &track.label("state"), explain::PASSING);
        return;
    }
    let colour = match track.is_silenced {
        true => theme::OUTLINE,
        false => track.colour(),
    };
    for run in runs(rect, desk, track, axis) {
        paint::area(painter, &run, rect.bottom(), colour.gamma_multiply(0.2));
        painter.line(run, Stroke::new(1.5, colour));
    }
    for section in desk.song.sections.iter().skip(1) {
        if let Some(x) = axis.x_in_view(section.start_s) {
            painter.vline(x, rect.y_range(), paint::hairline(theme::PANEL));
        }
    }
    for (number, stretch_s) in (1..).zip(track.lane.iter().flat_map(|lane| &lane.to_play_s)) {
        let (place, text) = (axis.place(rect, stretch_s), explain::stretch(stretch_s));
        paint_stripes(painter, place);
        readout(
            ui,
            place,
            &track.label(&format!("unheard stretch {number}")),
            &text,
        )
        .on_hover_text(format!("Play {text} in Ride."));
    }
}

fn y(rect: Rect, gain_db: f32) -> f32 {
    rect.center().y - (rect.height() / 2.0 - 1.0) * (gain_db / KNEE_DB).tanh()
}

/// The track's level with its edits, as one line for each stretch in which it plays.
fn runs(rect: Rect, desk: &Desk, track: &Strip, axis: &Axis) -> Vec<Vec<Pos2>> {
    let (span_s, rides_db) = (
        &desk.song.span_s,
        track.lane.map_or(&[][..], |it| &it.rides_db),
    );
    let point = |column: usize| {
        let x = rect.left() + column as f32 * COLUMN_WIDTH;
        let at_s = Some(axis.time_s(x)).filter(|at_s| span_s.contains(at_s))?;
        let step = remap(at_s, span_s.start..=span_s.end, 0.0..=rides_db.len() as f32);
        let ride_db = (*rides_db.get(step as usize)?)?;
        Some(pos2(x, y(rect, ride_db + track.entry.edits.gain_db(at_s))))
    };
    let points = Vec::from_iter((0..=(rect.width() / COLUMN_WIDTH) as usize).filter_map(point));
    let rest_width = axis.x(axis.shown_s.start + SHORTEST_REST_S) - rect.left();
    let runs = points.chunk_by(|last, next| next.x - last.x < COLUMN_WIDTH + rest_width);
    // A single stroke of a drum would be no line at all.
    let line = |run: &[Pos2]| [run, &[run[run.len() - 1] + vec2(COLUMN_WIDTH / 2.0, 0.0)]].concat();
    runs.map(line).collect()
}

/// Stripes, so that the meaning does not rest on colour.
fn paint_stripes(painter: &Painter, rect: Rect) {
    let painter = painter.with_clip_rect(rect);
    painter.rect_filled(rect, 0.0, theme::ALARM.gamma_multiply(0.08));
    let stroke = paint::hairline(theme::ALARM.gamma_multiply(0.45));
    for offset in (0..(rect.width() + rect.height()) as usize).step_by(STRIPE_PITCH) {
        let top = rect.left_top() + vec2(offset as f32, 0.0);
        painter.line_segment([top, top + vec2(-rect.height(), rect.height())], stroke);
    }
}

pub fn edits(ui: &Ui, rect: Rect, track: &Strip, axis: &Axis) {
    if track.is_passing() {
        return;
    }
    let painter = ui.painter();
    let (pen, mut tags) = (Pen(Type::Small, theme::BACKDROP), Vec::<Rect>::new());
    // The latest edit has the first claim to room for its number.
    for (index, edit) in track.entry.edits.all().iter().enumerate().rev() {
        let stretch_s = edit.start_s..edit.end_s;
        let place = axis.place(rect, &stretch_s);
        if !place.is_positive() {
            continue;
        }
        let (fill, edge) = (
            theme::AMBER.gamma_multiply(0.12),
            paint::hairline(theme::AMBER),
        );
        painter.rect(place, 2.0, fill, edge, egui::StrokeKind::Inside);
        let gain = paint::signed(edit.gain_db);
        let text = format!("{gain} dB, {}", explain::stretch(&stretch_s));
        readout(
            ui,
            place,
            &track.label(&format!("edit {}", index + 1)),
            &text,
        );

        // The number keeps to the half of the lane that the level has left.
        let corner = if edit.gain_db > 0.0 {
            Align2::LEFT_BOTTOM
        } else {
            Align2::LEFT_TOP
        };
        let tag = corner.align_size_within_rect(vec2(pen.width(painter, &gain) + 8.0, 13.0), place);
        if place.contains_rect(tag) && !tags.iter().any(|other| other.intersects(tag)) {
            painter.rect_filled(tag, 2.0, theme::AMBER);
            pen.centre(painter, tag, &gain);
            tags.push(tag);
        }
    }
}
