//! What the pointer does in the timeline: sideways it selects, and up or down it edits a track's level.

use std::ops::Range;

use egui::{CursorIcon, PointerButton, Response, Ui};
use mixwright::document::{Command, Edit};
use mixwright::settings::OFFSET_DB;

use super::View;
use super::axis::Axis;
use crate::editor::desk::Desk;
use crate::editor::strip::Strip;
use crate::editor::widgets::control::drag_pace;

const DECIBELS_PER_POINT: f32 = 0.1;
/// A slip of the hand must not be a blast. More than this has to be typed.
const MOST_DRAGGED_DB: f32 = 12.0;
/// An edit fades in and out, and would be lost in its own fades if it were shorter.
const SHORTEST_S: f32 = 0.2;

pub enum Drag {
    Selecting {
        from_s: f32,
    },
    /// The gain is kept here, since the edit has it rounded.
    Editing {
        stretch_s: Range<f32>,
        gain_db: f32,
        most_db: f32,
    },
}

/// What the user's edit for exactly this stretch adds to a track.
pub fn edit_db(track: &Strip, stretch_s: &Range<f32>) -> f32 {
    let mut edits = track.entry.edits.all().iter();
    let edit = edits.find(|edit| (edit.start_s..edit.end_s) == *stretch_s);
    edit.map_or(0.0, |edit| edit.gain_db)
}

pub fn set_edit(desk: &Desk, track: &Strip, stretch_s: &Range<f32>, gain_db: f32) {
    let edit = Edit {
        start_s: stretch_s.start,
        end_s: stretch_s.end,
        gain_db: (10.0 * gain_db).round() / 10.0,
    };
    desk.issue(Command::Edit(track.id, edit));
}

/// What the pointer means at a time: the shortest of the selection and the track's edits there, or else the section.
fn stretch_at(
    desk: &Desk,
    track: &Strip,
    at_s: f32,
    selection_s: Option<Range<f32>>,
) -> Option<Range<f32>> {
    let edits = track.entry.edits.all().iter();
    let chosen = selection_s
        .into_iter()
        .chain(edits.map(|it| it.start_s..it.end_s));
    let sections = desk.song.sections.iter().map(|it| it.start_s..it.end_s);
    let is_here = |stretch_s: &Range<f32>| stretch_s.contains(&at_s);
    (chosen.filter(is_here))
        .min_by(|one, other| (one.end - one.start).total_cmp(&(other.end - other.start)))
        .or_else(|| sections.chain([desk.song.span_s.clone()]).find(is_here))
}

pub fn on_lane(
    ui: &Ui,
    response: Response,
    desk: &Desk,
    track: &Strip,
    axis: &Axis,
    view: &mut View,
) {
    if track.is_passing() {
        return;
    }
    let Some(pointer) = response.interact_pointer_pos() else {
        response.on_hover_cursor(CursorIcon::ResizeVertical);
        return;
    };
    let origin = ui
        .input(|input| input.pointer.press_origin())
        .unwrap_or(pointer);
    let (at_s, moved) = (axis.time_s(origin.x), pointer - origin);
    if response.clicked() {
        view.selection_s = stretch_at(desk, track, at_s, None);
    }
    if let Some(stretch_s) = view
        .selection_s
        .as_ref()
        .filter(|_| response.double_clicked())
    {
        set_edit(desk, track, stretch_s, 0.0);
    }
    let mut rise = -response.drag_delta().y;
    if response.drag_started() {
        rise = -moved.y;
        view.drag = match moved.x.abs() > moved.y.abs() {
            true => Some(Drag::Selecting { from_s: at_s }),
            false => stretch_at(desk, track, at_s, view.selection_s.clone()).map(|stretch_s| {
                let gain_db = edit_db(track, &stretch_s);
                // Edits that overlap add up.
                let others_db = track.entry.edits.gain_db(at_s) - gain_db;
                let most_db = gain_db.max(MOST_DRAGGED_DB - others_db.max(0.0));
                Drag::Editing {
                    stretch_s,
                    gain_db,
                    most_db,
                }
            }),
        };
    }
    if !response.dragged_by(PointerButton::Primary) {
        return;
    }
    match &mut view.drag {
        Some(Drag::Editing {
            stretch_s,
            gain_db,
            most_db,
        }) if rise != 0.0 => {
            *gain_db += DECIBELS_PER_POINT * drag_pace(ui) * rise;
            *gain_db = gain_db.clamp(*OFFSET_DB.start(), *most_db);
            set_edit(desk, track, stretch_s, *gain_db);
            view.selection_s = Some(stretch_s.clone());
        }
        _ => select_to(axis.time_s(pointer.x), view),
    }
}

/// In the ruler, every drag selects.
pub fn on_ruler(ui: &Ui, response: &Response, axis: &Axis, view: &mut View) {
    let origin = ui.input(|input| input.pointer.press_origin());
    if let Some(origin) = origin.filter(|_| response.drag_started()) {
        let from_s = axis.time_s(origin.x);
        view.drag = Some(Drag::Selecting { from_s });
    }
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
    {
        select_to(axis.time_s(pointer.x), view);
    }
}

fn select_to(to_s: f32, view: &mut View) {
    if let Some(Drag::Selecting { from_s }) = view.drag {
        let stretch_s = from_s.min(to_s)..from_s.max(to_s);
        view.selection_s = Some(stretch_s).filter(|it| it.end - it.start >= SHORTEST_S);
    }
}
