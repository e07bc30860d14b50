//! The line under the lanes: the selected track's edit for the selection, in numbers.

use std::ops::Range;

use egui::{Rect, Ui, UiBuilder};
use mixwright::document::{Edits, Refusal};
use mixwright::settings::OFFSET_DB;

use super::{View, hand};
use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::Pen;
use crate::editor::strip::Strip;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::number::Number;
use crate::editor::widgets::readout;

pub const HEIGHT: f32 = 24.0;
const HINT: &str =
    "Drag a track up or down to change it in one section. Drag sideways to select any stretch.";

pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    desk: &Desk,
    track: &Strip,
    selection_s: Option<Range<f32>>,
    view: &mut View,
) {
    zoom(ui, rect.cut_right(84.0), view);
    rect.cut_right(GAP);
    let count = track.entry.edits.all().len();
    if count > 0 {
        let text = format!("Clear {count} edit{}", if count == 1 { "" } else { "s" });
        let tip = format!("Remove every edit of {}.", track.name);
        let button = Button::new(&text, &tip).named("Clear the track's edits");
        if button.show(ui, rect.cut_right(96.0)).clicked() {
            desk.change(|document| document.tracks[track.index].edits = Edits::default());
        }
        rect.cut_right(GAP);
    }
    let selection_s = selection_s.as_ref().filter(|_| !track.is_passing());
    let has_edit = selection_s.is_some_and(|it| hand::edit_db(track, it) != 0.0);
    let (text, ink) = match selection_s {
        _ if count == Edits::MOST && !has_edit => (Refusal::TooManyEdits.to_string(), theme::AMBER),
        Some(selection_s) => return edit(ui, rect, desk, track, selection_s),
        None if desk.song.span_s.is_empty() => return,
        None => (HINT.to_owned(), theme::TEXT_FAINT),
    };
    Pen(Type::Body, ink).left(ui.painter(), rect, &text);
    readout(ui, rect, "Timeline", &text);
}

fn edit(ui: &mut Ui, mut rect: Rect, desk: &Desk, track: &Strip, selection_s: &Range<f32>) {
    let text = format!("{}, {}", track.name, explain::stretch(selection_s));
    let room = rect.with_max_x(rect.right() - 170.0);
    let covered = Pen(Type::Strong, theme::TEXT).left(ui.painter(), room, &text);
    readout(ui, covered, "Selection", &text);
    rect.cut_left(covered.width() + 1.5 * GAP);

    // Each stretch has a number of its own, so that half-typed text never lands on another.
    let subject = (
        track.id,
        [selection_s.start, selection_s.end].map(f32::to_bits),
    );
    let ui = &mut ui.new_child(UiBuilder::new().id_salt(subject));
    let gain_db = hand::edit_db(track, selection_s);
    let number =
        Number::decibels(gain_db, OFFSET_DB).between(if gain_db > 0.0 { "+" } else { "" }, " dB");
    if let Some(db) = number.show(ui, rect.cut_left(68.0), "Edit gain", gain_db != 0.0) {
        hand::set_edit(desk, track, selection_s, db);
    }
    rect.cut_left(GAP);
    let remove = Button::new("Remove", "Leave this stretch to the mixer again.");
    let remove = remove.named("Remove the edit").enabled(gain_db != 0.0);
    if remove.show(ui, rect.cut_left(68.0)).clicked() {
        hand::set_edit(desk, track, selection_s, 0.0);
    }
}

fn zoom(ui: &Ui, rect: Rect, view: &mut View) {
    let (button, wanted_s) = match (&view.zoom_s, &view.selection_s) {
        (Some(_), _) => (
            Button::new("Whole song", "Show the whole song again."),
            None,
        ),
        (None, selection_s) => {
            let with_margins = |it: &Range<f32>| {
                let margin_s = 0.1 * (it.end - it.start);
                it.start - margin_s..it.end + margin_s
            };
            let button = Button::new("Zoom in", "Fill the timeline with the selection.");
            (
                button.enabled(selection_s.is_some()),
                selection_s.as_ref().map(with_margins),
            )
        }
    };
    if button.show(ui, rect).clicked() {
        view.zoom_s = wanted_s;
    }
}
