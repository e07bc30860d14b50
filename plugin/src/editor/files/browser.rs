//! Draws the file dialog.

use std::path::PathBuf;

use egui::{
    Align, Align2, Id, Key, Painter, Pos2, Rect, Role, ScrollArea, Sense, Ui, UiBuilder,
    WidgetInfo, vec2,
};

use super::disk::Entry;
use super::{FileDialog, Outcome, Purpose, file_name};
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::field::text_box;
use crate::editor::widgets::{focus_ring, readout};

const ROW_HEIGHT: f32 = 24.0;
const BUTTON_WIDTH: f32 = 84.0;

/// What the user asked for.
pub enum Action {
    Enter(PathBuf),
    Confirm,
    Close,
}

pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    purpose: Purpose,
    dialog: &mut FileDialog,
) -> Option<Action> {
    let (title, verb) = match (purpose, &dialog.outcome) {
        (_, Outcome::Notes(_)) => ("Settings loaded", ""),
        (Purpose::Follow, _) => ("Choose a reference song", "Choose"),
        (Purpose::Load, _) => ("Load settings", "Load"),
        (Purpose::Save, Outcome::Exists(_)) => ("Save settings", "Replace"),
        (Purpose::Save, _) => ("Save settings", "Save"),
    };
    Pen(Type::Title, theme::TEXT).left(ui.painter(), rect.cut_top(24.0), title);
    rect.cut_top(12.0);
    let mut buttons = rect.cut_bottom(28.0);
    if let Outcome::Notes(notes) = &dialog.outcome {
        rect.cut_bottom(12.0);
        show_notes(ui, rect, notes);
        let done =
            Button::new("Done", "Back to the mix.").show(ui, buttons.cut_right(BUTTON_WIDTH));
        return done.clicked().then_some(Action::Close);
    }
    let up = folder_row(ui, rect.cut_top(ROW_HEIGHT), dialog);
    rect.cut_top(GAP);
    message(ui, rect.cut_bottom(58.0).shrink2(vec2(0.0, 3.0)), dialog);
    let typed_before = dialog.typed.clone();
    let picked = entries(ui, rect, dialog);
    let confirmed = name_row(ui, buttons, verb, &mut dialog.typed);
    // Permission to replace one file must not carry over to another.
    if dialog.typed != typed_before {
        dialog.outcome = Outcome::None;
    }
    up.or(picked).or(confirmed)
}

fn folder_row(ui: &Ui, mut rect: Rect, dialog: &FileDialog) -> Option<Action> {
    let folder = &dialog.listing.folder;
    let up = Button::new("Up", "Go to the folder above.").show(ui, rect.cut_left(44.0));
    rect.cut_left(GAP);
    let path = folder.display().to_string();
    Pen(Type::Body, theme::TEXT_SOFT).left(ui.painter(), rect, &path);
    readout(ui, rect, "Folder", &path).on_hover_text(&path);
    let parent = folder.parent().filter(|_| up.clicked())?;
    Some(Action::Enter(parent.to_owned()))
}

/// Paints a well, and returns a `Ui` to fill it with.
fn list_in(ui: &mut Ui, rect: Rect) -> Ui {
    paint::well(ui.painter(), rect);
    ui.new_child(UiBuilder::new().id_salt("list").max_rect(rect.shrink(4.0)))
}

fn entries(ui: &mut Ui, rect: Rect, dialog: &mut FileDialog) -> Option<Action> {
    let (listing, mut action) = (&dialog.listing, None);
    let area = ScrollArea::vertical()
        .id_salt(&listing.folder)
        .auto_shrink(false);
    area.show_rows(
        &mut list_in(ui, rect),
        ROW_HEIGHT,
        listing.entries.len(),
        |ui, visible| {
            for entry in &listing.entries[visible] {
                let response = entry_row(ui, entry, entry.name == dialog.typed);
                if response.clicked() && entry.is_folder {
                    action = Some(Action::Enter(entry.path.clone()));
                } else if response.double_clicked() && entry.name == dialog.typed {
                    action = Some(Action::Confirm);
                } else if response.clicked() {
                    dialog.typed.clone_from(&entry.name);
                }
            }
        },
    );
    if listing.entries.is_empty() {
        let text = match dialog.is_for_songs {
            true => "No songs here",
            false => "No settings files here",
        };
        Pen(Type::Body, theme::TEXT_FAINT).centre(ui.painter(), rect, text);
    }
    action
}

fn entry_row(ui: &mut Ui, entry: &Entry, is_chosen: bool) -> egui::Response {
    let size = vec2(ui.available_width(), ROW_HEIGHT);
    let (mut rect, response) = ui.allocate_exact_size(size, Sense::click());
    response
        .widget_info(|| WidgetInfo::selected(Role::ListBoxOption, true, is_chosen, &entry.name));
    let painter = ui.painter();
    if is_chosen || response.hovered() {
        painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::CONTROL);
    }
    icon(painter, rect.cut_left(28.0).center(), entry.is_folder);
    let ink = if entry.is_folder {
        theme::TEXT_SOFT
    } else {
        theme::TEXT
    };
    Pen(Type::Body, ink).left(painter, rect, &entry.name);
    focus_ring(ui, &response);
    response
}

fn icon(painter: &Painter, centre: Pos2, is_folder: bool) {
    if is_folder {
        let tab = Rect::from_min_size(centre + vec2(-7.0, -5.5), vec2(6.0, 4.0));
        painter.rect_filled(tab, 1.0, theme::TEXT_FAINT);
        let body = Rect::from_min_size(centre + vec2(-7.0, -3.5), vec2(14.0, 9.0));
        painter.rect_filled(body, 1.5, theme::TEXT_FAINT);
    } else {
        for (y, end) in [(-4.0, 5.0), (0.0, 5.0), (4.0, 1.0)] {
            paint::glyph(painter, centre, &[(-5.0, y), (end, y)], theme::ACCENT);
        }
    }
}

fn message(ui: &Ui, rect: Rect, dialog: &FileDialog) {
    let (text, ink) = match &dialog.outcome {
        Outcome::Failed(why) => (why.clone(), theme::ALARM),
        Outcome::Exists(path) => (
            format!("{} exists. Replace it?", file_name(path)),
            theme::AMBER,
        ),
        _ if dialog.disk.is_busy() && dialog.is_for_songs => {
            ("Reading…".to_owned(), theme::TEXT_FAINT)
        }
        _ if dialog.disk.is_busy() => ("Waiting for the disk…".to_owned(), theme::TEXT_FAINT),
        _ => (
            "Pick a file, or type a name or a path.".to_owned(),
            theme::TEXT_FAINT,
        ),
    };
    Pen(Type::Body, ink).paragraph(ui.painter(), rect, Align2::LEFT_CENTER, &text);
    readout(ui, rect, "Message", &text).on_hover_text(&text);
}

fn name_row(ui: &mut Ui, mut rect: Rect, verb: &str, typed: &mut String) -> Option<Action> {
    let [cancel, confirm] = rect.cut_right(2.0 * BUTTON_WIDTH + GAP).columns(GAP);
    rect.cut_right(GAP);
    let (id, pen) = (Id::unique("File name"), Pen(Type::Body, theme::TEXT));
    let name = text_box(ui, rect, id, "File name", typed, pen, Align::Min);
    let entered = name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if ui.memory(|memory| memory.focused().is_none()) {
        name.request_focus();
    }
    let cancelled = Button::new("Cancel", "Change nothing.")
        .show(ui, cancel)
        .clicked();
    let confirmed = Button::new(verb, "Use the file named in the box.")
        .show(ui, confirm)
        .clicked();
    match cancelled {
        true => Some(Action::Close),
        false => (confirmed || entered).then_some(Action::Confirm),
    }
}

fn show_notes(ui: &mut Ui, rect: Rect, notes: &[String]) {
    ScrollArea::vertical()
        .auto_shrink(false)
        .show(&mut list_in(ui, rect), |ui| {
            for note in notes {
                egui::Frame::new()
                    .inner_margin(GAP)
                    .show(ui, |ui| ui.label(note));
            }
        });
}
