//! The rows that a strip has among talkers: a microphone's share and weight, or how far music is ducked.

use egui::{Rect, Ui, vec2};

use crate::editor::desk::Desk;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme;
use crate::editor::widgets::control::Control;
use crate::editor::widgets::{meter, readout};

pub fn show(ui: &mut Ui, share_row: Rect, weight_row: Rect, desk: &Desk, track: &Strip) {
    let Some(share) = track.status.share else {
        let ducked_db = track.status.ducked_db;
        let text = match track.has_had_signal() && !track.is_silenced {
            true if ducked_db >= 0.5 => format!("Duck {}", paint::mark(-ducked_db.round())),
            true => "Music".to_owned(),
            false => "–".to_owned(),
        };
        Pen::SCALE.centre(ui.painter(), share_row, &text);
        let tip = "Music takes no share, and ducks while anyone speaks.";
        readout(ui, share_row, &track.label("share"), &text).on_hover_text(tip);
        return;
    };
    meter::across(
        ui.painter(),
        share_row.shrink2(vec2(2.0, 1.0)),
        share,
        theme::ACCENT,
    );
    let text = format!("{:.0}%", 100.0 * share);
    readout(ui, share_row, &track.label("share"), &text)
        .on_hover_text(format!("It has {text} of the gain."));

    let tip = "How much louder this microphone counts when the gain is shared out.";
    Control::new(desk.of(track, "weight_db"), tip).offset_number(ui, weight_row);
}
