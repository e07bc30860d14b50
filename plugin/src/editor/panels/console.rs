//! The strips side by side, with one legend for all their rows.

use egui::{Rect, ScrollArea, Ui, UiBuilder, vec2};

use super::View;
use super::strip::{self, Rows};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::Pen;
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::fader::Scale;

const LEGEND_WIDTH: f32 = 62.0;
const STRIP_GAP: f32 = 2.0;
/// The least and the most room for a strip and the gap after it.
const NARROWEST_PITCH: f32 = 60.0;
const WIDEST_PITCH: f32 = 128.0;
const SCROLL_BAR_HEIGHT: f32 = 10.0;
/// Less room than this beside the last strip is left blank.
const ROOM_FOR_A_NOTE: f32 = 150.0;

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &Desk, view: &mut View) {
    let tracks = view.shown(desk);
    let mut legend_rect = rect.cut_left(LEGEND_WIDTH);
    let room = rect.width() + STRIP_GAP;
    let pitch = (room / tracks.len() as f32).clamp(NARROWEST_PITCH, WIDEST_PITCH);
    let mut size = vec2(pitch * tracks.len() as f32 - STRIP_GAP, rect.height());
    let overflows = size.x > rect.width() + 0.5;
    if overflows {
        size.y -= SCROLL_BAR_HEIGHT;
        legend_rect.cut_bottom(SCROLL_BAR_HEIGHT);
    }
    legend(ui, legend_rect, desk, view);

    let mut child = ui.new_child(UiBuilder::new().id_salt("console").max_rect(rect));
    child.shrink_clip_rect(rect);
    child.style_mut().always_scroll_the_only_direction = true;
    ScrollArea::new([overflows, false]).show(&mut child, |ui| {
        let (_, all) = ui.allocate_space(size);
        strips(ui, all, desk, &tracks, view);
    });

    rect.cut_left(size.x + STRIP_GAP);
    if rect.width() > STRIP_GAP {
        blank_panel(ui, rect, desk.tracks.len() - tracks.len());
    }
}

fn strips(ui: &mut Ui, rect: Rect, desk: &Desk, tracks: &[&Strip], view: &mut View) {
    let selected = view.selected(desk).map(|track| track.id);
    for (place, track) in tracks.iter().enumerate() {
        let rect = rect.column(place, tracks.len(), STRIP_GAP);
        let is_selected = selected == Some(track.id);
        if is_selected {
            view.reveal(ui, rect);
        }
        if strip::show(ui, rect, desk, track, is_selected) {
            view.selection = Some(track.id);
        }
    }
}

fn legend(ui: &Ui, mut rect: Rect, desk: &Desk, view: &mut View) {
    rect.cut_right(STRIP_GAP);
    let painter = ui.painter();
    painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::PANEL);
    let rows = Rows::new(rect);
    for (row, title) in rows.titled(desk) {
        Pen::CAPTION.right(painter, row.with_max_x(rect.right() - 7.0), title);
    }
    Scale::new(rows.fader).label(painter, rect.right() - 7.0);

    if desk.link.is_some() {
        return;
    }
    let tip = "Show all the inputs, even those that have never had signal.";
    let count = format!("All {}", desk.tracks.len());
    let button = Button::new(&count, tip)
        .named("Show all inputs")
        .alert(theme::ACCENT);
    if button
        .lit(view.shows_all)
        .show(ui, rows.mute_and_solo)
        .clicked()
    {
        view.shows_all = !view.shows_all;
    }
}

fn blank_panel(ui: &Ui, rect: Rect, folded: usize) {
    let painter = ui.painter();
    painter.rect_filled(
        rect,
        theme::CONTROL_RADIUS,
        theme::PANEL.gamma_multiply(0.5),
    );
    if folded > 0 && rect.width() >= ROOM_FOR_A_NOTE {
        let mut note = Rect::from_center_size(rect.center(), vec2(rect.width(), 40.0));
        let title = format!("{folded} more inputs");
        Pen(Type::Large, theme::TEXT_SOFT).centre(painter, note.cut_top(22.0), &title);
        Pen::SCALE.centre(painter, note, "Each appears when it plays");
    }
}
