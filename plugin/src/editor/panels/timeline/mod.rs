//! The song from left to right: its sections, and a lane for each track with its rides and the user's edits.

mod axis;
mod bar;
mod hand;
mod lane;
mod ruler;

use std::ops::Range;

use egui::{Id, Rect, Role, ScrollArea, Sense, Stroke, Ui, UiBuilder, WidgetInfo, pos2, vec2};
use mixwright_offline::mix::clock;

use super::Page;
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::{name_tag, readout};
use axis::Axis;

const NAME_WIDTH: f32 = 124.0;
const LANE_HEIGHT: Range<f32> = 26.0..72.0;
const SCROLL_BAR_WIDTH: f32 = 10.0;

/// What the user has chosen in the timeline.
#[derive(Default)]
pub struct View {
    selection_s: Option<Range<f32>>,
    /// The part that fills the width, if that is not the whole song.
    zoom_s: Option<Range<f32>>,
    drag: Option<hand::Drag>,
}

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, selected: &Strip, view: &mut super::View) {
    let mut rect = paint::panel(ui.painter(), rect);
    // The click that ends some typing may also select, and what was typed is for the old selection.
    let selection_s = view.timeline.selection_s.clone();
    let bar_rect = rect.cut_bottom(bar::HEIGHT);
    rect.cut_bottom(GAP);
    let mut ruler_rect = rect.cut_top(ruler::HEIGHT);
    let tracks = view.shown(desk);
    let pitch = (rect.height() / tracks.len() as f32).floor();
    let pitch = pitch.clamp(LANE_HEIGHT.start, LANE_HEIGHT.end);
    let height = pitch * tracks.len() as f32;
    let overflows = height > rect.height();
    ruler_rect.cut_left(NAME_WIDTH);
    ruler_rect.cut_right(if overflows { SCROLL_BAR_WIDTH } else { 0.0 });
    let axis = Axis::new(ruler_rect.x_range(), desk, view.timeline.zoom_s.clone());
    ruler::show(ui, ruler_rect, desk, &axis, &mut view.timeline);

    let mut child = ui.new_child(UiBuilder::new().id_salt("lanes").max_rect(rect));
    child.shrink_clip_rect(rect);
    ScrollArea::new([false, overflows]).show(&mut child, |ui| {
        let (_, mut all) = ui.allocate_space(vec2(ruler_rect.right() - rect.left(), height));
        for track in tracks {
            let mut row = all.cut_top(pitch);
            let is_selected = track.id == selected.id;
            if is_selected {
                view.reveal(ui, row);
            }
            row.cut_bottom(2.0);
            let name = name_tag(ui, row.cut_left(NAME_WIDTH - 4.0), track, is_selected);
            row.cut_left(4.0);
            if name.double_clicked() {
                view.turn_to(Page::Track);
            }
            let label = track.label("lane");
            let response = ui.interact(row, Id::unique(&label), Sense::CLICK | Sense::DRAG);
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &label));
            if name.clicked() || response.clicked() || response.drag_started() {
                view.selection = Some(track.id);
            }
            hand::on_lane(ui, response, desk, track, &axis, &mut view.timeline);
            if ui.is_rect_visible(row) {
                lane::show(ui, row, desk, track, &axis);
                if let Some(selection_s) = &view.timeline.selection_s {
                    paint_selection(ui, axis.place(row, selection_s), is_selected);
                }
                lane::edits(ui, row, track, &axis);
            }
        }
    });

    let lanes = rect.cut_top(height.min(rect.height()));
    if let Some(x) = (desk.song.playhead_s).and_then(|at_s| axis.x_in_view(at_s)) {
        let top = ruler_rect.top() + ruler::TIMES_HEIGHT;
        (ui.painter()).vline(x, top..=lanes.bottom(), Stroke::new(1.5, theme::TEXT));
        ui.painter().circle_filled(pos2(x, top), 3.0, theme::TEXT);
        let line = Rect::from_x_y_ranges(x..=x, lanes.y_range());
        let time = clock(axis.time_s(x));
        readout(ui, line, "Playhead", &time);
    }
    if desk.song.span_s.is_empty() {
        let note = Rect::from_center_size(
            pos2(ruler_rect.center().x, lanes.center().y),
            vec2(340.0, 36.0),
        );
        ui.painter()
            .rect_filled(note, theme::PANEL_RADIUS, theme::SELECTED);
        let text = "The song's sections and rides will appear here.";
        Pen(Type::Large, theme::TEXT_SOFT).centre(ui.painter(), note, text);
    }
    bar::show(
        ui,
        bar_rect,
        desk,
        selected,
        selection_s,
        &mut view.timeline,
    );
}

/// It crosses every lane, and is outlined in the one that the bar below speaks of.
fn paint_selection(ui: &Ui, rect: Rect, is_selected: bool) {
    if rect.is_positive() {
        let edge = paint::hairline(theme::TEXT.gamma_multiply(if is_selected { 0.9 } else { 0.0 }));
        let fill = theme::TEXT.gamma_multiply(0.07);
        (ui.painter()).rect(rect, 0.0, fill, edge, egui::StrokeKind::Outside);
    }
}
