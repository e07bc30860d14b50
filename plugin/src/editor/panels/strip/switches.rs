//! The buttons at the foot of a strip.

use egui::{Rect, Ui};

use super::{ROOMY_WIDTH, Rows, SPACIOUS_WIDTH};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::strip::Strip;
use crate::editor::theme;
use crate::editor::widgets::button::Button;

pub fn show(ui: &Ui, rows: &Rows, desk: &Desk, track: &Strip) {
    let [lead, manual] = rows.lead_and_manual.columns(2.0);
    let [mute, solo] = rows.mute_and_solo.columns(2.0);
    let [manual_text, mute_text, solo_text] = match rows.mute_and_solo.width() {
        SPACIOUS_WIDTH.. => ["Manual", "Mute", "Solo"],
        ROOMY_WIDTH.. => ["Man", "Mute", "Solo"],
        _ => ["Man", "M", "S"],
    };

    let button = Button::new("Lead", "Boost the track and keep it in the centre.");
    button
        .alert(theme::ACCENT)
        .implied(track.status.lead)
        .switch(ui, lead, desk.of(track, "lead"));
    let button = Button::new(manual_text, "Manual: only you move the fader.");
    button
        .alert(theme::AMBER)
        .switch(ui, manual, desk.of(track, "manual"));
    mute_and_solo(ui, [(mute, mute_text), (solo, solo_text)], desk, track);
}

/// Each of the two has its place and its text.
pub fn mute_and_solo(ui: &Ui, buttons: [(Rect, &str); 2], desk: &Desk, track: &Strip) {
    let [(mute, mute_text), (solo, solo_text)] = buttons;
    let button = Button::new(mute_text, "Mute the track.");
    button
        .alert(theme::ALARM)
        .implied(track.is_silenced)
        .switch(ui, mute, desk.of(track, "mute"));
    let button = Button::new(solo_text, "Solo the track.");
    button
        .alert(theme::AMBER)
        .switch(ui, solo, desk.of(track, "solo"));
}
