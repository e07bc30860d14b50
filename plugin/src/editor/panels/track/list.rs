//! The tracks to choose from, beside the one that is shown.

use egui::{Rect, ScrollArea, Ui, UiBuilder, vec2};

use crate::editor::desk::Desk;
use crate::editor::paint;
use crate::editor::panels::View;
use crate::editor::strip::Strip;
use crate::editor::widgets::name_tag;

pub const WIDTH: f32 = 140.0;
const ROW_HEIGHT: f32 = 26.0;

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, selected: &Strip, view: &mut View) {
    let rect = paint::panel(ui.painter(), rect).expand(6.0);
    let mut child = ui.new_child(UiBuilder::new().id_salt("tracks").max_rect(rect));
    ScrollArea::vertical().show(&mut child, |ui| {
        for track in view.shown(desk) {
            let (_, row) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
            if track.id == selected.id {
                view.reveal(ui, row);
            }
            if name_tag(
                ui,
                row.shrink2(vec2(0.0, 1.0)),
                track,
                track.id == selected.id,
            )
            .clicked()
            {
                view.selection = Some(track.id);
            }
        }
    });
}
